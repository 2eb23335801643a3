//! R objects that something else keeps alive.

use std::borrow::Cow;
use std::ffi::CStr;
use std::marker::PhantomData;

use extendr_api::{GetSexp, Robj};
use rcsv_core::{Error, ErrorKind, Result};

use super::api::{self, SEXP, SEXPTYPE};
use super::owned::{check_text, new_symbol};
use super::unwind::protect;
use super::{Owned, Strings};

/// An object that is safe from the garbage collector for `'a`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Object<'a>(pub(super) SEXP, pub(super) PhantomData<&'a ()>);

/// An object's contents.
pub enum View<'a> {
    Null,
    Logical(&'a [i32]),
    Integer(&'a [i32]),
    Double(&'a [f64]),
    Complex(&'a [[f64; 2]]),
    Raw(&'a [u8]),
    Strings(Strings<'a>),
    List(&'a [Object<'a>]),
    Symbol(Strings<'a>),
    /// The function and its arguments, none of which has a name.
    Call(Vec<Object<'a>>),
    /// What it is, for a message.
    Other(&'static str),
}

/// The elements of a list, by name.
pub struct Fields<'a> {
    names: Option<Strings<'a>>,
    items: &'a [Object<'a>],
}

impl<'a> Fields<'a> {
    /// The element by this name, or else `NULL`.
    pub fn get(&self, name: &str) -> Object<'a> {
        match self.names.and_then(|names| names.position(name)) {
            Some(index) => self.items[index],
            None => Object(api::null(), PhantomData),
        }
    }
}

impl<'a> Object<'a> {
    pub fn of(object: &'a Robj) -> Self {
        // SAFETY: the pointer is used only while `object` is borrowed, which protects it.
        Self(unsafe { object.get() }, PhantomData)
    }

    pub fn global_environment() -> Self {
        // SAFETY: R sets this once, before any package is loaded, and never collects it.
        Self(unsafe { api::R_GlobalEnv }, PhantomData)
    }

    pub fn is_null(self) -> bool {
        self.0 == api::null()
    }

    pub fn is_s4(self) -> bool {
        // SAFETY: it reads a bit of a live object.
        unsafe { api::rcsv_is_s4(self.0) != 0 }
    }

    pub fn is_list(self) -> bool {
        // SAFETY: it reads the type of a live object.
        unsafe { api::TYPEOF(self.0) == SEXPTYPE::VECSXP }
    }

    pub fn is_atomic(self) -> bool {
        use SEXPTYPE::{CPLXSXP, INTSXP, LGLSXP, RAWSXP, REALSXP, STRSXP};
        // SAFETY: it reads the type of a live object.
        let kind = unsafe { api::TYPEOF(self.0) };
        matches!(kind, LGLSXP | INTSXP | REALSXP | CPLXSXP | STRSXP | RAWSXP)
    }

    pub fn has_attributes(self) -> bool {
        // SAFETY: it reads a field of a live object.
        unsafe { api::rcsv_has_attributes(self.0) != 0 }
    }

    pub fn has_any_attribute(self, names: &[&CStr]) -> Result<bool> {
        let object = self.0;
        // SAFETY: the object is alive, the names end with NUL, and a jump is caught.
        let has = |name: &&CStr| unsafe {
            api::Rf_getAttrib(object, api::Rf_install(name.as_ptr())) != api::null()
        };
        Ok(self.has_attributes() && protect(|| names.iter().any(has))?)
    }

    /// The attribute by this name, or else `NULL`. R computes some, so it is kept anew.
    pub fn attribute(self, name: &CStr) -> Result<Owned> {
        if !self.has_attributes() {
            return Ok(Owned::null());
        }
        let object = self.0;
        // SAFETY: the object is alive, the name ends with NUL, and a jump is caught.
        Owned::make(|| unsafe { api::Rf_getAttrib(object, api::Rf_install(name.as_ptr())) })
    }

    /// Runs `access`, which may jump only if the object is an ALTREP, whose methods are any code.
    fn protect_if_compact<T: Copy>(self, access: impl Fn() -> T + Copy) -> Result<T> {
        // SAFETY: it reads a bit of a live object.
        if unsafe { api::ALTREP(self.0) } == 0 { Ok(access()) } else { protect(access) }
    }

    /// What `length()` gives, whatever the class says.
    pub fn length(self) -> Result<usize> {
        let object = self.0;
        // SAFETY: it takes any live object, and only an ALTREP can make it jump.
        self.protect_if_compact(|| unsafe { api::Rf_xlength(object) as usize })
    }

    /// # Safety
    /// The object must be a vector whose elements have the layout of `T`.
    unsafe fn elements<T>(self) -> Result<&'a [T]> {
        let vector = self.0;
        // SAFETY: the object is a vector. Only one that is held in compact form can jump, as it
        // expands.
        let (start, len) = self.protect_if_compact(|| unsafe {
            let start = api::DATAPTR_OR_NULL(vector);
            (if start.is_null() { api::DATAPTR_RO(vector) } else { start }, api::XLENGTH(vector))
        })?;
        // An empty vector's pointer may be invalid.
        if len == 0 {
            return Ok(&[]);
        }
        // SAFETY: R neither moves nor changes the elements of a vector that it has lent.
        Ok(unsafe { std::slice::from_raw_parts(start.cast(), len as usize) })
    }

    pub fn view(self) -> Result<View<'a>> {
        // SAFETY: each arm asks for the layout of the type that it has matched. The parts of a
        // live object are alive.
        Ok(unsafe {
            match api::TYPEOF(self.0) {
                SEXPTYPE::NILSXP => View::Null,
                SEXPTYPE::LGLSXP => View::Logical(self.elements()?),
                SEXPTYPE::INTSXP => View::Integer(self.elements()?),
                SEXPTYPE::REALSXP => View::Double(self.elements()?),
                SEXPTYPE::CPLXSXP => View::Complex(self.elements()?),
                SEXPTYPE::RAWSXP => View::Raw(self.elements()?),
                SEXPTYPE::STRSXP => View::Strings(Strings::Vector(self.elements()?)),
                SEXPTYPE::VECSXP => View::List(self.elements()?),
                SEXPTYPE::SYMSXP => {
                    View::Symbol(Strings::One(Self(api::PRINTNAME(self.0), PhantomData)))
                }
                SEXPTYPE::LANGSXP => {
                    let (mut parts, mut rest) = (Vec::new(), self.0);
                    while rest != api::null() && api::TAG(rest) == api::null() {
                        parts.push(Self(api::CAR(rest), PhantomData));
                        rest = api::CDR(rest);
                    }
                    if rest == api::null() { View::Call(parts) } else { View::Other("a call") }
                }
                SEXPTYPE::CLOSXP | SEXPTYPE::BUILTINSXP | SEXPTYPE::SPECIALSXP => {
                    View::Other("a function")
                }
                SEXPTYPE::ENVSXP => View::Other("an environment"),
                SEXPTYPE::EXTPTRSXP | SEXPTYPE::WEAKREFSXP => View::Other("a pointer"),
                _ => View::Other("an object that is not a vector"),
            }
        })
    }

    /// The elements of a character vector, or `None` for any other object.
    pub fn strings(self) -> Result<Option<Strings<'a>>> {
        Ok(match self.view()? {
            View::Strings(strings) => Some(strings),
            _ => None,
        })
    }

    /// The strings of a character vector, with invalid bytes replaced; none for another object.
    pub fn texts(self) -> Result<Vec<Option<Cow<'a, str>>>> {
        let mut texts = Vec::new();
        if let Some(strings) = self.strings()? {
            strings.fetch(0..strings.len(), &mut texts)?;
        }
        let as_str = |bytes: Cow<'a, [u8]>| match bytes {
            Cow::Borrowed(bytes) => String::from_utf8_lossy(bytes),
            Cow::Owned(bytes) => Cow::Owned(String::from_utf8_lossy(&bytes).into_owned()),
        };
        Ok(texts.into_iter().map(|text| text.map(as_str)).collect())
    }

    /// The elements of a list; none for `NULL`.
    pub fn items(self) -> Result<&'a [Self]> {
        match self.view()? {
            View::List(items) => Ok(items),
            View::Null => Ok(&[]),
            _ => Err(Error::new(ErrorKind::Internal, "a list was expected.")),
        }
    }

    fn name_strings(self) -> Result<Option<Strings<'a>>> {
        self.items()?;
        let list = self.0;
        // SAFETY: this is a list or `NULL`, whose names are not computed, but live as long as it.
        let names = protect(|| unsafe { api::Rf_getAttrib(list, api::R_NamesSymbol) })?;
        Self(names, PhantomData).strings()
    }

    /// The names of a list, if it has them.
    pub fn names(self) -> Result<Option<Vec<Option<String>>>> {
        self.name_strings()?.map(Strings::to_vec).transpose()
    }

    /// The elements of a named list, each with its name.
    pub fn entries(self) -> Result<Vec<(String, Self)>> {
        if self.is_null() {
            return Ok(Vec::new());
        }
        let names = self.names()?.unwrap_or_default().into_iter().map(Option::unwrap_or_default);
        Ok(names.zip(self.items()?.iter().copied()).collect())
    }

    /// A list, ready to be asked for several of its elements by name.
    pub fn fields(self) -> Result<Fields<'a>> {
        Ok(Fields { names: self.name_strings()?, items: self.items()? })
    }

    /// The element of a list by this name, or else `NULL`.
    pub fn field(self, name: &str) -> Result<Self> {
        Ok(self.fields()?.get(name))
    }

    /// What `attributes()` gives.
    pub fn attributes(self) -> Result<Owned> {
        if !self.has_attributes() {
            return Ok(Owned::null());
        }
        // SAFETY: symbols are never collected.
        let function = protect(|| unsafe { api::Rf_install(c"attributes".as_ptr()) })?;
        Self(function, PhantomData).call(&[self])
    }

    /// Calls a function. Its arguments are quoted, so that none is evaluated.
    pub fn call(self, arguments: &[Object]) -> Result<Owned> {
        let function = self.0;
        // SAFETY: each new cell is protected before the next allocation, and the count is undone.
        // After a jump, R resets its protection stack itself.
        Owned::make(|| unsafe {
            let quote = api::Rf_install(c"quote".as_ptr());
            let list = arguments.iter().rev().fold(api::null(), |rest, argument| {
                api::Rf_protect(api::Rf_cons(api::Rf_lang2(quote, argument.0), rest))
            });
            let result =
                api::Rf_eval(api::Rf_protect(api::Rf_lcons(function, list)), api::R_BaseEnv);
            api::Rf_unprotect(arguments.len() as i32 + 1);
            result
        })
    }

    /// Sets attributes in place and in order, with R's own checks.
    pub fn set_attributes(self, attributes: &[(&str, Object)]) -> Result<()> {
        attributes.iter().try_for_each(|(name, _)| check_text(name))?;
        let object = self.0;
        protect(|| {
            for (name, value) in attributes {
                // SAFETY: the name was checked, both objects are alive, symbols are never
                // collected, and a refusal is a jump, which is caught.
                unsafe { api::Rf_setAttrib(object, new_symbol(name), value.0) };
            }
        })
    }

    /// The object marked as S4. R copies it if it is shared.
    pub fn as_s4(self) -> Result<Owned> {
        let object = self.0;
        // SAFETY: the object is alive, and a failed allocation is caught.
        Owned::make(|| unsafe { api::Rf_asS4(object, 1, 0) })
    }
}
