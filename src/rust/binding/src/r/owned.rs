//! R objects that Rust has made.

use std::marker::PhantomData;

use extendr_api::Robj;
use rcsv_core::{Error, ErrorKind, Result};

use super::Object;
use super::api::{self, SEXP, SEXPTYPE};
use super::keeper::{self, Place};
use super::unwind::protect;

/// An object that is safe from the garbage collector until this is dropped.
pub struct Owned(SEXP, Place);

/// # Safety
/// The text must be UTF-8 and shorter than 2 GiB, and a jump must be caught.
#[inline(always)]
pub(super) unsafe fn new_string(text: &[u8]) -> SEXP {
    // SAFETY: the caller vouches for the text, and R copies it.
    unsafe { api::Rf_mkCharLenCE(text.as_ptr().cast(), text.len() as i32, api::cetype_t::CE_UTF8) }
}

/// # Safety
/// The name must have passed [`check_text`], and a jump must be caught.
pub(super) unsafe fn new_symbol(name: &str) -> SEXP {
    // SAFETY: the caller vouches for the text, which is protected while the symbol is made.
    unsafe {
        let symbol = api::Rf_installTrChar(api::Rf_protect(new_string(name.as_bytes())));
        api::Rf_unprotect(1);
        symbol
    }
}

pub(super) fn check_text(text: &str) -> Result<()> {
    if text.contains('\0') || i32::try_from(text.len()).is_err() {
        return Err(Error::new(
            ErrorKind::Header,
            "a string holds a NUL character, or is too long for R.",
        ));
    }
    Ok(())
}

impl Owned {
    /// Keeps what `make` returns. It runs under the rules of [`protect`].
    pub(super) fn make(make: impl Fn() -> SEXP + Copy) -> Result<Self> {
        let (object, place) = protect(move || {
            let object = make();
            // SAFETY: nothing was allocated since the object was made, and a jump is caught.
            (object, unsafe { keeper::keep(object) })
        })?;
        Ok(Self(object, place))
    }

    /// Keeps an object alive beyond its owner.
    pub fn keep(object: Object) -> Result<Self> {
        let object = object.0;
        Self::make(|| object)
    }

    pub fn null() -> Self {
        Self(api::null(), Place::Nowhere)
    }

    pub fn object(&self) -> Object<'_> {
        Object(self.0, PhantomData)
    }

    pub fn into_robj(self) -> Robj {
        // SAFETY: the object is alive until extendr has protected it too.
        unsafe { Robj::from_sexp(self.0) }
    }

    pub(super) fn vector(kind: SEXPTYPE, len: usize) -> Result<Self> {
        // SAFETY: callers pass vector types. R refuses a length that is too large with a jump.
        Self::make(|| unsafe { api::Rf_allocVector(kind, len as isize) })
    }

    /// `start` must give the memory of a vector of this `kind`, whose elements are like `T`.
    fn filled<T: Copy>(
        kind: SEXPTYPE,
        values: &[T],
        start: impl Fn(SEXP) -> *mut T,
    ) -> Result<Self> {
        let vector = Self::vector(kind, values.len())?;
        if !values.is_empty() {
            // SAFETY: the new vector has as many elements, and nothing else refers to it.
            unsafe { start(vector.0).copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        }
        Ok(vector)
    }

    pub fn logicals(values: &[i32]) -> Result<Self> {
        // SAFETY: the accessor is that of the type.
        Self::filled(SEXPTYPE::LGLSXP, values, |vector| unsafe { api::LOGICAL(vector) })
    }

    pub fn integers(values: &[i32]) -> Result<Self> {
        // SAFETY: the accessor is that of the type.
        Self::filled(SEXPTYPE::INTSXP, values, |vector| unsafe { api::INTEGER(vector) })
    }

    pub fn doubles(values: &[f64]) -> Result<Self> {
        // SAFETY: the accessor is that of the type.
        Self::filled(SEXPTYPE::REALSXP, values, |vector| unsafe { api::REAL(vector) })
    }

    pub fn complexes(values: &[[f64; 2]]) -> Result<Self> {
        // SAFETY: the accessor is that of the type, whose elements are two doubles.
        Self::filled(SEXPTYPE::CPLXSXP, values, |vector| unsafe { api::COMPLEX(vector).cast() })
    }

    pub fn raw(values: &[u8]) -> Result<Self> {
        // SAFETY: the accessor is that of the type.
        Self::filled(SEXPTYPE::RAWSXP, values, |vector| unsafe { api::RAW(vector) })
    }

    pub fn strings<'t>(texts: impl IntoIterator<Item = Option<&'t str>>) -> Result<Self> {
        let texts: Vec<_> = texts.into_iter().collect();
        texts.iter().flatten().try_for_each(|text| check_text(text))?;
        let vector = Self::vector(SEXPTYPE::STRSXP, texts.len())?;
        protect(|| {
            for (index, text) in (0..).zip(&texts) {
                // SAFETY: the text was checked, the index is in range, and nothing is allocated
                // between making a string and storing it.
                unsafe {
                    api::SET_STRING_ELT(
                        vector.0,
                        index,
                        text.map_or(api::missing_string(), |text| new_string(text.as_bytes())),
                    )
                };
            }
        })?;
        Ok(vector)
    }

    /// A list of what `item` makes for each index. Only one item need be kept at a time.
    pub fn list(len: usize, mut item: impl FnMut(usize) -> Result<Self>) -> Result<Self> {
        let list = Self::vector(SEXPTYPE::VECSXP, len)?;
        for index in 0..len {
            let item = item(index)?;
            // SAFETY: the index is in range, and both objects are alive.
            unsafe { api::SET_VECTOR_ELT(list.0, index as isize, item.0) };
        }
        Ok(list)
    }

    pub fn named<'t>(self, names: impl IntoIterator<Item = &'t str>) -> Result<Self> {
        let names = Self::strings(names.into_iter().map(Some))?;
        // SAFETY: both objects are alive, and R checks the length.
        protect(|| unsafe {
            api::Rf_setAttrib(self.0, api::Rf_install(c"names".as_ptr()), names.0)
        })?;
        Ok(self)
    }

    pub fn record(fields: &[(&str, &Self)]) -> Result<Self> {
        let list = Self::list(fields.len(), |index| Self::keep(fields[index].1.object()))?;
        list.named(fields.iter().map(|(name, _)| *name))
    }

    pub fn symbol(name: &str) -> Result<Self> {
        check_text(name)?;
        // SAFETY: the text was checked, and a jump is caught.
        Self::make(|| unsafe { new_symbol(name) })
    }

    /// A function of rcsv's own R code.
    pub fn package_function(name: &str) -> Result<Self> {
        let (package, name) = (Self::strings([Some("rcsv")])?, Self::strings([Some(name)])?);
        let namespace = Self::symbol("asNamespace")?.object().call(&[package.object()])?;
        Self::symbol("get")?.object().call(&[name.object(), namespace.object()])
    }

    /// An unevaluated call.
    pub fn language(function: &Self, arguments: &[Self]) -> Result<Self> {
        // SAFETY: all parts are alive, and each constructor protects its own two arguments.
        Self::make(|| unsafe {
            let list = arguments
                .iter()
                .rev()
                .fold(api::null(), |rest, argument| api::Rf_cons(argument.0, rest));
            api::Rf_lcons(function.0, list)
        })
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: this is the object's place, and nothing else releases it.
        unsafe { keeper::release(self.0, self.1) }
    }
}
