//! Dates, date-times and times of day.

use super::{BATCH, floor, four_digits, round, spread_all, to_u32, two_pairs};
use crate::cell::clock::DAY;
use crate::cell::datetime::{self, Suffix};
use crate::cell::digits;
use crate::cell::{Slot, date};
use crate::with_wide_vectors;
use crate::zone::Offsets;

/// From 1987 to 2242, seven places tell all instants apart, and six do not.
const SEVEN_PLACES: std::ops::Range<f64> = (1u64 << 29) as f64..(1u64 << 33) as f64;

/// The text of a batch of dates or times. Each `print` gives nothing for a value that it lacks.
pub(crate) struct Moments {
    is_ready: [bool; BATCH],
    whole_seconds: [f64; BATCH],
    /// From the day on which the calendar's arithmetic starts.
    day: [u32; BATCH],
    second_of_day: [u32; BATCH],
    places: [u32; BATCH],
    /// `yyyy-mm-` and `ddT`.
    month_text: [u64; BATCH],
    day_text: [u32; BATCH],
    clock_text: [u64; BATCH],
    place_digits: [u64; BATCH],
    suffixes: [Suffix; BATCH],
}

impl Default for Moments {
    fn default() -> Self {
        Self {
            is_ready: [false; BATCH],
            whole_seconds: [0.0; BATCH],
            day: [0; BATCH],
            second_of_day: [0; BATCH],
            places: [0; BATCH],
            month_text: [0; BATCH],
            day_text: [0; BATCH],
            clock_text: [0; BATCH],
            place_digits: [0; BATCH],
            suffixes: [Suffix::UTC; BATCH],
        }
    }
}

/// Whether `x` is to the bit a whole number from `first` up to `end`. A negative zero is none.
#[inline(always)]
fn is_whole_in(x: f64, first: i64, end: i64) -> bool {
    (round(x).to_bits() == x.to_bits()) & (x >= first as f64) & (x < end as f64)
}

impl Moments {
    /// Takes up to [`BATCH`] days since 1970.
    pub(crate) fn prepare_dates(&mut self, values: &[f64]) {
        with_wide_vectors(
            #[inline(always)]
            || self.spell_dates(values),
        );
    }

    #[inline(always)]
    fn spell_dates(&mut self, values: &[f64]) {
        let count = values.len().min(BATCH);
        for (index, x) in values[..count].iter().enumerate() {
            let is_ready = is_whole_in(*x, *date::RANGE.start(), *date::RANGE.end() + 1);
            self.is_ready[index] = is_ready;
            self.day[index] = to_u32(f64::from(date::EPOCH) + if is_ready { *x } else { 0.0 });
        }
        self.spell_days(count);
    }

    /// Takes up to [`BATCH`] times of day, of which one unit is this many seconds.
    pub(crate) fn prepare_clocks(&mut self, values: &[f64], unit: f64) {
        with_wide_vectors(
            #[inline(always)]
            || self.spell_times(values, unit),
        );
    }

    #[inline(always)]
    fn spell_times(&mut self, values: &[f64], unit: f64) {
        const HUNDRED_HOURS: f64 = 360_000.0;
        let count = values.len().min(BATCH);
        for (index, x) in values[..count].iter().enumerate() {
            let seconds = round(x * unit);
            let is_ready = ((seconds / unit).to_bits() == x.to_bits())
                & (0.0..HUNDRED_HOURS).contains(&seconds);
            self.is_ready[index] = is_ready;
            self.second_of_day[index] = to_u32(if is_ready { seconds } else { 0.0 });
        }
        self.spell_clocks(count);
    }

    /// Takes up to [`BATCH`] seconds since 1970, and their zone unless that is UTC.
    pub(crate) fn prepare_instants(&mut self, values: &[f64], offsets: Option<&mut Offsets>) {
        with_wide_vectors(
            #[inline(always)]
            || self.spell_instants(values, offsets),
        );
    }

    #[inline(always)]
    fn spell_instants(&mut self, values: &[f64], offsets: Option<&mut Offsets>) {
        let count = values.len().min(BATCH);
        self.split_instants(&values[..count]);
        self.suffixes[..count].fill(Suffix::UTC);
        if let Some(offsets) = offsets {
            for (suffix, seconds) in self.suffixes.iter_mut().zip(&mut self.whole_seconds[..count])
            {
                *suffix = offsets.at(digits::round(*seconds).0);
                *seconds += f64::from(suffix.seconds);
            }
        }
        for (index, seconds) in self.whole_seconds[..count].iter().enumerate() {
            let day = floor(seconds / DAY as f64);
            self.day[index] = to_u32(day + f64::from(date::EPOCH));
            self.second_of_day[index] = to_u32(seconds - day * DAY as f64);
        }
        self.spell_days(count);
        self.spell_clocks(count);
        spread_all(&self.places[..count], &mut self.place_digits);
    }

    /// As `double::shortest_places`. These fractions have so few bits that each step is exact.
    #[inline(always)]
    fn split_instants(&mut self, values: &[f64]) {
        const EXPONENT_BITS: u64 = 0x7ff << 52;
        for (index, x) in values.iter().enumerate() {
            let is_ready = is_whole_in(*x, datetime::RANGE.start, datetime::RANGE.end)
                | ((*x >= SEVEN_PLACES.start) & (*x < SEVEN_PLACES.end));
            let x = if is_ready { *x } else { 0.0 };
            let fraction = x - floor(x);
            let half_gap = f64::from_bits(x.to_bits() & EXPONENT_BITS) * (f64::EPSILON / 2.0);
            let six_places = round(fraction * 1e6);
            let reads_back = (fraction * 1e6 - six_places).abs() < half_gap * 1e6;
            self.is_ready[index] = is_ready;
            self.whole_seconds[index] = floor(x);
            self.places[index] =
                to_u32(if reads_back { six_places * 10.0 } else { fraction * 1e7 });
        }
    }

    #[inline(always)]
    fn spell_days(&mut self, count: usize) {
        for index in 0..count {
            let (year, month, day) = date::to_parts(self.day[index]);
            let month_and_day = two_pairs(month, day);
            let month_digits = u64::from(month_and_day & 0xffff) << 40;
            self.month_text[index] =
                u64::from(four_digits(year)) | month_digits | u64::from_le_bytes(*b"0000-00-");
            self.day_text[index] = (month_and_day >> 16) | u32::from_le_bytes(*b"00T\0");
        }
    }

    #[inline(always)]
    fn spell_clocks(&mut self, count: usize) {
        for (seconds, text) in self.second_of_day[..count].iter().zip(&mut self.clock_text) {
            let (hours, minutes) = (seconds / 3600, seconds / 60);
            let outer = u64::from(two_pairs(hours, seconds - 60 * minutes));
            let middle = u64::from(two_pairs(minutes - 60 * hours, 0));
            *text = (outer & 0xffff)
                | (middle << 24)
                | ((outer >> 16) << 48)
                | u64::from_le_bytes(*b"00:00:00");
        }
    }

    /// Prints the date at `index`.
    #[inline(always)]
    pub(crate) fn print_date(&self, index: usize, out: &mut Slot) -> Option<usize> {
        digits::store(self.month_text[index], out, 0);
        digits::store(self.day_text[index].into(), out, 8);
        self.is_ready[index].then_some(10)
    }

    /// Prints the time of day at `index`.
    #[inline(always)]
    pub(crate) fn print_clock(&self, index: usize, out: &mut Slot) -> Option<usize> {
        digits::store(self.clock_text[index], out, 0);
        self.is_ready[index].then_some(8)
    }

    /// Prints the date-time at `index`.
    #[inline(always)]
    pub(crate) fn print_instant(&self, index: usize, out: &mut Slot) -> Option<usize> {
        self.print_date(index, out)?;
        digits::store(self.clock_text[index], out, 11);
        let end = digits::put_seven_places(self.place_digits[index], out, 19);
        Some(self.suffixes[index].print(out, end))
    }
}
