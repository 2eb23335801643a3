//! Dates, as `2024-11-03`, counted in days since 1970.
//!
//! The calendar arithmetic is Neri and Schneider's, from "Euclidean affine functions and their
//! application to calendar algorithms". The tests compare every day with jiff.

use super::{Slot, Window, digits, double, spelled};

/// The days of the years 0001 to 9999, which every reader of ISO 8601 takes.
pub(super) const RANGE: std::ops::RangeInclusive<i64> = -719_162..=2_932_896;

/// Days from 1 March of the year -400, where the arithmetic starts, to 1970.
pub(crate) const EPOCH: i32 = 719_468 + 146_097;

/// The year, month and day of a day in [`RANGE`], given with [`EPOCH`] added.
#[inline(always)]
pub(super) fn to_parts(day: u32) -> (u32, u32, u32) {
    let quarters = 4 * day + 3;
    let (century, in_century) = (quarters / 146_097, (quarters % 146_097) | 3);
    let (year, day_of_year) = (in_century / 1461, in_century % 1461 / 4);
    // Years start in March here.
    let is_next_year = u32::from(day_of_year >= 306);
    let scaled = 2141 * day_of_year + 197_913;
    let (month, day) = (scaled >> 16, u32::from(scaled as u16 / 2141) + 1);
    (100 * century + year + is_next_year - 400, month - 12 * is_next_year, day)
}

/// Prints a day in [`RANGE`].
#[inline(always)]
pub(super) fn print_day(day: i64, out: &mut Slot) -> usize {
    let (year, month, day) = to_parts((day as i32 + EPOCH) as u32);
    let dashes = u64::from_le_bytes(*b"\0\0\0\0-\0\0-");
    digits::store(digits::four(year) | (digits::pair(month) << 40) | dashes, out, 0);
    digits::store(digits::pair(day), out, 8);
    10
}

/// The day that `x` is, if the text of a date can hold it exactly.
#[inline(always)]
pub fn as_day(x: f64) -> Option<i64> {
    digits::whole(x).filter(|day| RANGE.contains(day))
}

/// Prints a date, or else the plain number.
#[inline(always)]
pub fn print(x: f64, out: &mut Slot) -> usize {
    match as_day(x) {
        Some(day) => print_day(day, out),
        None => print_number(x, out),
    }
}

/// Prints a date or date-time as a number that cannot pass for `20241103`.
#[cold]
pub(super) fn print_number(x: f64, out: &mut Slot) -> usize {
    let len = double::print(x, out);
    if spelled::parse(&out[..len]).is_none() {
        return len;
    }
    let suffix = if out[..len].contains(&b'.') { b"e0" } else { b".0" };
    len + super::put(suffix, &mut out[len..])
}

/// Reads such a number. Some files of format 2 have `.0` after a fraction too.
pub(crate) fn parse_number(text: &[u8]) -> Option<f64> {
    let unmarked = text.strip_suffix(b".0").filter(|number| spelled::parse(number).is_some());
    double::parse(unmarked.unwrap_or(text))
}

/// The day of a date in the years 0 to 9999, if there is such a date.
#[inline(always)]
pub fn from_parts(year: u32, month: u32, day: u32) -> Option<i64> {
    const LENGTHS: [u8; 13] = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    if day.wrapping_sub(1) >= u32::from(*LENGTHS.get(month as usize)?) {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        if !(is_leap && month == 2 && day == 29) {
            return None;
        }
    }
    let is_early = u32::from(month < 3);
    let (year, month) = (year + 400 - is_early, month + 12 * is_early);
    let days = 1461 * year / 4 - year / 100 + year / 400 + (979 * month - 2919) / 32 + day - 1;
    Some(i64::from(days) - i64::from(EPOCH))
}

/// Scans `yyyy-mm-dd`.
#[inline(always)]
pub fn scan(window: &Window) -> Option<(i64, usize)> {
    let [year, month, day] = digits::three_pairs(digits::load(window, 2), b'-')?;
    let [thousands, hundreds] = [0, 1].map(|at| u32::from(window[at] ^ b'0'));
    if thousands > 9 || hundreds > 9 {
        return None;
    }
    Some((from_parts(thousands * 1000 + hundreds * 100 + year, month, day)?, 10))
}
