//! R's strings as UTF-8.

use std::borrow::Cow;
use std::ffi::CStr;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rcsv_core::cell::text;
use rcsv_core::write::Text;
use rcsv_core::{Error, ErrorKind, Result};

use super::Object;
use super::api;
use super::unwind::protect;

/// Whether strings without a mark are known to be UTF-8 already, which saves looking at them.
static NATIVE_IS_UTF8: AtomicBool = AtomicBool::new(false);

/// Objects of R's internal string type.
#[derive(Clone, Copy)]
pub enum Strings<'a> {
    Vector(&'a [Object<'a>]),
    One(Object<'a>),
}

/// R writes `<e9>` for a byte that it cannot translate. Bytes that are UTF-8 as they stand, as in
/// a C locale, are then kept; others are an error.
#[cold]
fn translate<'a>(string: Object<'a>, bytes: &'a [u8], is_latin1: bool) -> Result<Cow<'a, [u8]>> {
    let string = string.0;
    // SAFETY: this is a string, and not one marked as bytes. A failed allocation is caught.
    let (mark, translated) =
        protect(|| unsafe { (api::vmaxget(), api::Rf_translateCharUTF8(string)) })?;
    // SAFETY: the text ends with NUL, and is copied before its memory is given back.
    let translated = unsafe {
        let copy = CStr::from_ptr(translated).to_bytes().to_vec();
        api::vmaxset(mark);
        copy
    };
    let brackets = |text: &[u8]| text.iter().filter(|byte| **byte == b'<').count();
    match brackets(&translated) == brackets(bytes) {
        true => Ok(translated.into()),
        false if is_latin1 => Err(Error::new(
            ErrorKind::Encoding,
            "the text has a byte that is no character in Latin-1.",
        )),
        false => Ok(bytes.into()),
    }
}

#[inline(always)]
fn utf8(string: Object<'_>, native_is_utf8: bool) -> Result<Text<'_>> {
    if string.0 == api::missing_string() {
        return Ok(None);
    }
    // SAFETY: this is a live string, which never changes. None of these calls jumps on a string.
    let (bytes, mark) = unsafe {
        let bytes = std::slice::from_raw_parts(
            api::R_CHAR(string.0).cast::<u8>(),
            api::LENGTH(string.0) as usize,
        );
        (bytes, api::Rf_getCharCE(string.0))
    };
    if mark == api::CE_LATIN1 || (!native_is_utf8 && mark == api::CE_NATIVE && !bytes.is_ascii()) {
        return translate(string, bytes, mark == api::CE_LATIN1).map(Some);
    }
    Ok(Some(bytes.into()))
}

impl<'a> Strings<'a> {
    pub fn set_native_is_utf8(is_utf8: bool) {
        NATIVE_IS_UTF8.store(is_utf8, Relaxed);
    }

    fn all(&self) -> &[Object<'a>] {
        match self {
            Self::Vector(strings) => strings,
            Self::One(string) => std::slice::from_ref(string),
        }
    }

    pub fn len(&self) -> usize {
        self.all().len()
    }

    /// The addresses of a vector's strings. R keeps equal strings in one place.
    pub fn identities(&self) -> &'a [usize] {
        let Self::Vector(strings) = self else { return &[] };
        // SAFETY: an object is a pointer, which has the size and alignment of a `usize`.
        unsafe { std::slice::from_raw_parts(strings.as_ptr().cast(), strings.len()) }
    }

    /// Adds some of the strings to `out`. They are not yet checked to be valid.
    pub fn fetch(&self, rows: Range<usize>, out: &mut Vec<Text<'a>>) -> Result<()> {
        // Distinct strings lie all over the heap, and waiting for each is most of the cost.
        const AHEAD: usize = 24;
        let (all, native_is_utf8) = (self.all(), NATIVE_IS_UTF8.load(Relaxed));
        out.try_reserve(rows.len())?;
        for row in rows {
            all.get(row + AHEAD).inspect(|string| api::prefetch(string.0));
            out.push(utf8(all[row], native_is_utf8).map_err(|error| error.at_row(row))?);
        }
        Ok(())
    }

    pub fn position(&self, text: &str) -> Option<usize> {
        self.all().iter().position(|string| {
            utf8(*string, true).is_ok_and(|own| own.as_deref() == Some(text.as_bytes()))
        })
    }

    pub fn to_vec(self) -> Result<Vec<Option<String>>> {
        let string = |string: &Object| {
            let Some(bytes) = utf8(*string, false)? else { return Ok(None) };
            text::check(&bytes).map(|()| Some(String::from_utf8_lossy(&bytes).into_owned()))
        };
        self.all().iter().map(string).collect()
    }
}
