//! The scanners and parsers of every type of cell.

#![no_main]

#[path = "../../core/tests/checks/mod.rs"]
mod checks;

libfuzzer_sys::fuzz_target!(|text: &[u8]| checks::cells::check(text));
