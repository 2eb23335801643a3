//! Turns R's jumps into errors, so that Rust's destructors run and its threads stop. The C entry
//! point resumes the jump afterwards.

use std::ffi::c_void;

use rcsv_core::{Error, ErrorKind, Result};

use super::api;

/// Runs `body`, which may call R functions that jump.
///
/// A jump leaves `body` without running destructors, so it must own nothing that has one; `Copy`
/// sees to that for what it captures and returns. It must not panic, which would abort.
pub(super) fn protect<T: Copy, F: Fn() -> T + Copy>(body: F) -> Result<T> {
    extern "C" fn run<T, F: Fn() -> T>(data: *mut c_void) -> api::SEXP {
        // SAFETY: `protect` passes its own pair of this type, which outlives the call.
        let (body, result) = unsafe { &mut *data.cast::<(F, Option<T>)>() };
        *result = Some(body());
        api::null()
    }
    let mut data = (body, None);
    // SAFETY: this is R's thread, inside an entry point, and a jump ends in `rcsv_protect`.
    let jumped = unsafe { api::rcsv_protect(run::<T, F>, (&raw mut data).cast()) };
    data.1
        .filter(|_| jumped == 0)
        .ok_or_else(|| Error::new(ErrorKind::Host, "R has stopped the work."))
}

/// Fails if the user has pressed Ctrl-C, or a time limit has passed.
pub fn check_interrupt() -> Result<()> {
    // SAFETY: it takes no arguments, and its jump is caught.
    protect(|| unsafe { api::R_CheckUserInterrupt() })
}
