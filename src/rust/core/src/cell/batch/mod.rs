//! Prints many doubles, dates or times at once.
//!
//! The digits of a whole batch are worked out first, in loops without branches or tables, which the
//! compiler turns into vector instructions. Printing a cell then only stores them. Each value that
//! those loops cannot take goes to its type's own printer, whose text is the same for all the rest.

mod decimals;
mod moments;

pub(crate) use decimals::Decimals;
pub(crate) use moments::Moments;

/// The most values in a batch.
pub(crate) const BATCH: usize = 128;

/// Adding this leaves a number's nearest integer in its lowest bits.
const SHIFT: f64 = (3u64 << 51) as f64;

/// Rounds a size below 2^51. A tie goes to the even number.
#[inline(always)]
fn round(x: f64) -> f64 {
    (x + SHIFT) - SHIFT
}

#[inline(always)]
fn floor(x: f64) -> f64 {
    let rounded = round(x);
    rounded - if rounded > x { 1.0 } else { 0.0 }
}

/// For a whole number that fits.
#[inline(always)]
fn to_u32(x: f64) -> u32 {
    (x + SHIFT).to_bits() as u32
}

/// The digit values of two numbers under 100, first digit in the lowest byte.
#[inline(always)]
fn two_pairs(first: u32, second: u32) -> u32 {
    let pairs = first | (second << 16);
    let tens = ((pairs * 103) >> 10) & 0x000f_000f;
    tens | ((pairs - 10 * tens) << 8)
}

/// The digit values of `n < 10^4`.
#[inline(always)]
fn four_digits(n: u32) -> u32 {
    let hundreds = (n * 5243) >> 19;
    two_pairs(hundreds, n - 100 * hundreds)
}

/// The digit values of each number, which is under 10^8. Each loop halves the groups of digits,
/// and works on numbers no wider than it needs, so that a vector holds the most of them.
#[inline(always)]
fn spread_all(numbers: &[u32], digits: &mut [u64; BATCH]) {
    let count = numbers.len().min(BATCH);
    let mut fours = [[0u16; 2]; BATCH];
    for (n, fours) in numbers.iter().zip(&mut fours) {
        *fours = [(n / 10_000) as u16, (n % 10_000) as u16];
    }
    let pairs: &mut [[u16; 2]] = bytemuck::cast_slice_mut(&mut digits[..count]);
    for (four, pairs) in fours.as_flattened().iter().zip(&mut *pairs) {
        *pairs = [four / 100, four % 100];
    }
    for pair in pairs.as_flattened_mut() {
        *pair = (*pair / 10) | ((*pair % 10) << 8);
    }
    if cfg!(target_endian = "big") {
        for word in &mut digits[..count] {
            let [a, b, c, d] = bytemuck::cast::<u64, [u16; 4]>(*word).map(u64::from);
            *word = a | (b << 16) | (c << 32) | (d << 48);
        }
    }
}
