//! Whole numbers times powers of ten, as the nearest double.

use std::ops::RangeInclusive;

/// The powers of ten by which no 64-bit number leaves the normal doubles.
const POWERS: RangeInclusive<i32> = -300..=280;

const COUNT: usize = (*POWERS.end() - *POWERS.start() + 1) as usize;

/// Each power of ten as `factor / 2^shift`. The factor has 64 bits, and is short by at most 1 and
/// the trifle that rounding to 125 bits at each step adds.
static FACTORS: [(u64, i32); COUNT] = {
    let mut table = [(0, 0); COUNT];
    let mut direction = -1;
    while direction <= 1 {
        let (mut power, mut factor, mut shift) = (0, 1u128 << 124, 124);
        while *POWERS.start() <= power && power <= *POWERS.end() {
            table[(power - *POWERS.start()) as usize] = ((factor >> 61) as u64, shift - 61);
            (factor, shift) =
                if direction < 0 { (factor * 8 / 5, shift + 4) } else { (factor * 5, shift - 1) };
            let surplus = 3 - factor.leading_zeros();
            (factor, shift) = (factor >> surplus, shift - surplus as i32);
            power += direction;
        }
        direction += 2;
    }
    table
};

/// `n * 10^power`, correctly rounded. The power is one of [`POWERS`].
#[inline(always)]
pub(super) fn scale(n: u64, power: i32) -> f64 {
    let (factor, shift) = FACTORS[(power - POWERS.start()) as usize];
    let zeros = (n | 1).leading_zeros();
    // The exact product lies in `high..high + 3`, which nearly always decides the rounding.
    let high = ((u128::from(n << zeros) * u128::from(factor)) >> 64) as u64;
    let spare = 10 + (high >> 63) as u32;
    let half = 1 << (spare - 1);
    if (high & (2 * half - 1)).wrapping_sub(half - 2) <= 2 {
        return scale_slowly(n.into(), power);
    }
    let significand = ((high >> (spare - 1)) + 1) >> 1;
    let exponent = (1074 + 64 + spare as i32 - shift - zeros as i32) as u64;
    // Adding lets a significand that rounded up to 2^53 carry into the exponent.
    f64::from_bits(if n == 0 { 0 } else { (exponent << 52) + significand })
}

/// The same for any number and power.
#[cold]
pub(super) fn scale_slowly(n: i128, power: i32) -> f64 {
    fast_float2::parse(format!("{n}e{power}")).expect("a decimal number")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_power_is_rounded_as_the_standard_library_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for power in POWERS {
            for _ in 0..500 {
                let n = rng.u64(..) >> rng.u32(..64);
                let wanted: f64 = format!("{n}e{power}").parse().unwrap();
                assert_eq!(scale(n, power).to_bits(), wanted.to_bits(), "{n}e{power}");
            }
        }
    }
}
