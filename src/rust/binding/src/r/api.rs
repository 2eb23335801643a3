//! R's C API: what extendr declares, and the rest.

use std::ffi::{c_char, c_int, c_void};

pub use extendr_ffi::{
    ALTREP, CAR, CDR, COMPLEX, DATAPTR_OR_NULL, DATAPTR_RO, INTEGER, LENGTH, LOGICAL, PRINTNAME,
    R_BaseEnv, R_CHAR, R_GlobalEnv, R_NaString, R_NilValue, R_PreserveObject, R_ReleaseObject, RAW,
    REAL, Rf_allocVector, Rf_cons, Rf_getAttrib, Rf_install, Rf_lcons, Rf_mkCharLenCE, Rf_protect,
    Rf_setAttrib, Rf_unprotect, Rf_xlength, SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE, TAG,
    TYPEOF, XLENGTH, cetype_t,
};

pub const CE_NATIVE: c_int = 0;
pub const CE_LATIN1: c_int = 2;

#[allow(improper_ctypes, reason = "a SEXP is an opaque pointer")]
unsafe extern "C" {
    pub static R_NamesSymbol: SEXP;

    pub fn R_CheckUserInterrupt();
    pub fn Rf_asS4(object: SEXP, flag: c_int, complete: c_int) -> SEXP;
    pub fn Rf_eval(call: SEXP, environment: SEXP) -> SEXP;
    pub fn Rf_getCharCE(string: SEXP) -> c_int;
    pub fn Rf_installTrChar(name: SEXP) -> SEXP;
    pub fn Rf_lang2(function: SEXP, argument: SEXP) -> SEXP;
    pub fn Rf_translateCharUTF8(string: SEXP) -> *const c_char;
    pub fn vmaxget() -> *mut c_void;
    pub fn vmaxset(mark: *const c_void);

    /// In `entry.c`. Returns 0 unless R has tried to jump during this entry.
    pub fn rcsv_protect(body: extern "C" fn(*mut c_void) -> SEXP, data: *mut c_void) -> c_int;
    /// In `entry.c`. Makes a vector that nothing keeps, and catches R's error if there is no room.
    pub fn rcsv_try_allocating(bytes: isize);
    /// In `entry.c`, since the function's type differs between versions of R.
    pub fn rcsv_is_s4(object: SEXP) -> c_int;
    /// In `entry.c`, since older versions of R have no function for it.
    pub fn rcsv_has_attributes(object: SEXP) -> c_int;
}

pub fn null() -> SEXP {
    // SAFETY: R sets this once, before any package is loaded.
    unsafe { R_NilValue }
}

pub fn missing_string() -> SEXP {
    // SAFETY: R sets this once, before any package is loaded.
    unsafe { R_NaString }
}

/// Asks the processor for the head of an object, and what follows it.
#[inline(always)]
pub fn prefetch(object: SEXP) {
    #[cfg(target_arch = "x86_64")]
    for offset in [0, 63] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it never faults.
        unsafe { _mm_prefetch(object.cast::<i8>().wrapping_add(offset).cast_const(), _MM_HINT_T0) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = object;
}
