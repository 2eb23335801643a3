//! Doubles under 10^8 that need no exponent.

use super::{BATCH, floor, four_digits, round, spread_all, to_u32};
use crate::cell::digits::{self, POWERS_OF_TEN, ZEROS};
use crate::cell::{Slot, double};
use crate::with_wide_vectors;

/// The sizes that have at most eight digits before the point and 19 after it.
const SIZES: std::ops::Range<f64> = 1.0 / 2048.0..99_999_999.0;

/// The digits of a batch of doubles. Their places come in runs of 7, 8 and 4.
pub(crate) struct Decimals {
    is_ready: [bool; BATCH],
    /// Whether any has more than seven places.
    has_long: bool,
    whole: [u32; BATCH],
    places: [[u32; BATCH]; 3],
    whole_digits: [u64; BATCH],
    place_digits: [[u64; BATCH]; 3],
}

impl Default for Decimals {
    fn default() -> Self {
        Self {
            is_ready: [false; BATCH],
            has_long: false,
            whole: [0; BATCH],
            places: [[0; BATCH]; 3],
            whole_digits: [0; BATCH],
            place_digits: [[0; BATCH]; 3],
        }
    }
}

impl Decimals {
    /// Takes up to [`BATCH`] values.
    pub(crate) fn prepare(&mut self, values: &[f64]) {
        with_wide_vectors(
            #[inline(always)]
            || self.spell(values),
        );
    }

    #[inline(always)]
    fn spell(&mut self, values: &[f64]) {
        let count = values.len().min(BATCH);
        self.split_short(&values[..count]);
        if self.has_long {
            self.split_long(&values[..count]);
            spread_all(&self.places[1][..count], &mut self.place_digits[1]);
            for (places, digits) in self.places[2][..count].iter().zip(&mut self.place_digits[2]) {
                *digits = four_digits(*places).into();
            }
        }
        spread_all(&self.whole[..count], &mut self.whole_digits);
        spread_all(&self.places[0][..count], &mut self.place_digits[0]);
    }

    #[inline(always)]
    fn split_short(&mut self, values: &[f64]) {
        let mut has_long = false;
        for (index, x) in values.iter().enumerate() {
            let is_short = double::is_short(x.abs());
            has_long |= !is_short & (x.abs() >= SIZES.start) & (x.abs() < SIZES.end);
            let size = if is_short { x.abs() } else { 0.0 };
            self.is_ready[index] = is_short;
            self.whole[index] = to_u32(floor(size));
            self.places[0][index] = to_u32(round(size * 1e7) - floor(size) * 1e7);
        }
        self.has_long = has_long;
    }

    #[inline(always)]
    fn split_long(&mut self, values: &[f64]) {
        for (index, x) in values.iter().enumerate() {
            if !SIZES.contains(&x.abs()) {
                (self.places[1][index], self.places[2][index]) = (0, 0);
                continue;
            }
            let (whole, fraction, places) = double::shortest_places(x.abs());
            let all_places = fraction * POWERS_OF_TEN[19 - places];
            let (first, rest) = (all_places / POWERS_OF_TEN[12], all_places % POWERS_OF_TEN[12]);
            self.is_ready[index] = true;
            self.whole[index] = whole as u32;
            self.places[0][index] = first as u32;
            self.places[1][index] = (rest / 10_000) as u32;
            self.places[2][index] = (rest % 10_000) as u32;
        }
    }

    /// Prints the value at `index`, or gives nothing if it is of another size.
    #[inline(always)]
    pub(crate) fn print(&self, index: usize, is_negative: bool, out: &mut Slot) -> Option<usize> {
        if !self.is_ready[index] {
            return None;
        }
        out[0] = b'-';
        let point = digits::put_whole(self.whole_digits[index], out, usize::from(is_negative));
        let end = digits::put_seven_places(self.place_digits[0][index], out, point);
        if !self.has_long {
            return Some(end);
        }
        let (middle, last) = (self.place_digits[1][index], self.place_digits[2][index]);
        digits::store(middle | ZEROS, out, point + 8);
        digits::store(last | ZEROS, out, point + 16);
        match u128::from(middle) | (u128::from(last) << 64) {
            0 => Some(end),
            later => Some(point + 24 - (later.leading_zeros() / 8) as usize),
        }
    }
}
