//! The record scanner, with chunks whose size the first byte gives.

#![no_main]

#[path = "../../core/tests/checks/mod.rs"]
mod checks;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [size, text @ ..] = bytes {
        checks::records::check(text, usize::from(*size) + 1, 1);
    }
});
