//! Scanners for a column whose type is in doubt. They take only cells that prove it, and so
//! decline those that a number would spoil: leading zeros, and ids too long for a double.

use crate::cell::{Window, integer, text};

#[inline(always)]
pub(super) fn has_leading_zero(window: &Window, start: usize) -> bool {
    (window[start] == b'0') & window[start + 1].is_ascii_digit()
}

#[inline(always)]
pub(super) fn is_number(window: &Window) -> bool {
    let start = usize::from(window[0] == b'-');
    !has_leading_zero(window, start) & !text::are_sixteen_digits(window, start)
}

#[inline(always)]
pub(super) fn integer(window: &Window) -> Option<(i32, usize)> {
    let start = usize::from(window[0] == b'-');
    integer::scan_narrow(window).filter(|_| !has_leading_zero(window, start))
}

/// A row name that is a number, with or without quotes.
#[inline(always)]
pub(super) fn row_number(window: &Window) -> Option<(i32, usize)> {
    if window[0] != b'"' {
        return integer(window);
    }
    let (number, len) = integer::scan_short(window, 1)?;
    (window[len + 1] == b'"' && !has_leading_zero(window, 1)).then_some((number, len + 2))
}
