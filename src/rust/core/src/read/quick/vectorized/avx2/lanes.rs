//! Four words of eight bytes, one from each of four cells. A word's first byte is its lowest.
//!
//! A test gives a mask: all ones in each word or byte that passes, and zeros in the others.

use std::arch::x86_64::{__m128i, __m256d, __m256i};
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Not, Shl, Shr, Sub};

use pulp::cast;
use pulp::x86::V3;

use crate::cell::Window;

/// Adding this leaves a whole number smaller than 2^51 in a double's lowest bits.
const SHIFT: f64 = (3u64 << 51) as f64;

/// Four cells.
#[derive(Clone, Copy)]
pub(super) struct Windows<'a>(pub(super) V3, pub(super) [&'a Window; 4]);

impl Windows<'_> {
    /// The word that starts `at` this byte of each cell, and the word after it.
    #[inline(always)]
    pub(super) fn words(self, at: usize) -> [Lanes; 2] {
        let Self(simd, windows) = self;
        let load = |row: usize| -> __m128i {
            cast(<[u8; 16]>::try_from(&windows[row][at..at + 16]).expect("16 bytes"))
        };
        let even = simd.avx._mm256_set_m128i(load(2), load(0));
        let odd = simd.avx._mm256_set_m128i(load(3), load(1));
        [
            Lanes(simd, simd.avx2._mm256_unpacklo_epi64(even, odd)),
            Lanes(simd, simd.avx2._mm256_unpackhi_epi64(even, odd)),
        ]
    }
}

/// Four whole numbers. The first field shows that the processor has the instructions.
#[derive(Clone, Copy)]
pub(super) struct Lanes(V3, __m256i);

/// Four doubles.
#[derive(Clone, Copy)]
pub(super) struct Doubles(V3, __m256d);

/// An operator that takes four numbers on its right, or one for all lanes.
macro_rules! operator {
    ($type:ident, $one:ident, $trait:ident, $method:ident, $set:ident.$instruction:ident) => {
        impl $trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$set.$instruction(self.1, other.1))
            }
        }

        impl $trait<$one> for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: $one) -> Self {
                $trait::$method(self, self.all(other))
            }
        }
    };
}

operator!(Lanes, u64, BitAnd, bitand, avx2._mm256_and_si256);
operator!(Lanes, u64, BitOr, bitor, avx2._mm256_or_si256);
operator!(Lanes, u64, BitXor, bitxor, avx2._mm256_xor_si256);
operator!(Lanes, u64, Add, add, avx2._mm256_add_epi64);
operator!(Lanes, u64, Sub, sub, avx2._mm256_sub_epi64);
// Both factors must be under 2^32.
operator!(Lanes, u64, Mul, mul, avx2._mm256_mul_epu32);
// A shift by 64 or more, or by less than 0, leaves nothing.
operator!(Lanes, u64, Shl, shl, avx2._mm256_sllv_epi64);
operator!(Lanes, u64, Shr, shr, avx2._mm256_srlv_epi64);
operator!(Doubles, f64, Add, add, avx._mm256_add_pd);
operator!(Doubles, f64, Sub, sub, avx._mm256_sub_pd);
operator!(Doubles, f64, Mul, mul, avx._mm256_mul_pd);
operator!(Doubles, f64, Div, div, avx._mm256_div_pd);

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u64::MAX
    }
}

impl Lanes {
    /// One word in every lane.
    #[inline(always)]
    pub(super) fn all(self, word: u64) -> Self {
        Self(self.0, cast([word; 4]))
    }

    #[inline(always)]
    pub(super) fn to_array(self) -> [u64; 4] {
        cast(self.1)
    }

    /// One bit for each lane of a mask.
    #[inline(always)]
    pub(super) fn to_bits(self) -> u64 {
        self.0.avx._mm256_movemask_pd(cast(self.1)) as u64
    }

    #[inline(always)]
    pub(super) fn is(self, word: u64) -> Self {
        Self(self.0, self.0.avx2._mm256_cmpeq_epi64(self.1, self.all(word).1))
    }

    /// Words have a sign here.
    #[inline(always)]
    pub(super) fn is_below(self, limit: Self) -> Self {
        Self(self.0, self.0.avx2._mm256_cmpgt_epi64(limit.1, self.1))
    }

    #[inline(always)]
    pub(super) fn starts_with(self, byte: u8) -> Self {
        (self & 0xff).is(byte.into())
    }

    /// A mask of the bytes that are `byte`.
    #[inline(always)]
    pub(super) fn find(self, byte: u8) -> Self {
        Self(self.0, self.0.avx2._mm256_cmpeq_epi8(self.1, cast([byte; 32])))
    }

    /// By how much each byte is above the same byte of `limits`, if at all.
    #[inline(always)]
    pub(super) fn excess(self, limits: [u8; 8]) -> Self {
        Self(self.0, self.0.avx2._mm256_subs_epu8(self.1, cast([limits; 4])))
    }

    /// The bytes that come before the first one in a mask.
    #[inline(always)]
    pub(super) fn before(self) -> Self {
        (self - 1) & !self
    }

    /// The number of bytes in a mask.
    #[inline(always)]
    pub(super) fn count(self) -> Self {
        let ones = self & 0x0101_0101_0101_0101;
        Self(self.0, self.0.avx2._mm256_sad_epu8(ones.1, self.all(0).1))
    }

    /// Takes `passed` in the lanes of a mask, and `failed` in the others.
    #[inline(always)]
    pub(super) fn choose(self, passed: Self, failed: Self) -> Self {
        let (mask, passed, failed) = (cast(self.1), cast(passed.1), cast(failed.1));
        Self(self.0, cast(self.0.avx._mm256_blendv_pd(failed, passed, mask)))
    }

    /// Negates the lanes of a mask.
    #[inline(always)]
    pub(super) fn negate_where(self, mask: Self) -> Self {
        (self ^ mask) - mask
    }

    /// The entry of each index under eight.
    #[inline(always)]
    pub(super) fn look_up(self, table: [u32; 8]) -> Self {
        Self(self.0, self.0.avx2._mm256_permutevar8x32_epi32(cast(table), self.1)) & 0xffff_ffff
    }

    /// Turns eight digit values into four numbers under 100, of 16 bits each.
    #[inline(always)]
    pub(super) fn pairs(self) -> Self {
        Self(self.0, self.0.avx2._mm256_maddubs_epi16(self.1, cast([[10u8, 1]; 16])))
    }

    /// The number that eight digit values spell.
    #[inline(always)]
    pub(super) fn add_up(self) -> Self {
        let fours = self.pairs().weigh([100, 1, 100, 1]);
        (fours | (fours >> 16)).weigh([10_000, 1, 0, 0])
    }

    /// Multiplies each 16 bits by a weight, and adds neighbours into 32 bits.
    #[inline(always)]
    fn weigh(self, weights: [i16; 4]) -> Self {
        Self(self.0, self.0.avx2._mm256_madd_epi16(self.1, cast([weights; 4])))
    }

    /// For sizes under 2^51.
    #[inline(always)]
    pub(super) fn to_doubles(self) -> Doubles {
        Doubles(self.0, cast((self + SHIFT.to_bits()).1)) - SHIFT
    }
}

impl Doubles {
    #[inline(always)]
    fn all(self, x: f64) -> Self {
        Self(self.0, cast([x; 4]))
    }

    #[inline(always)]
    pub(super) fn to_bits(self) -> Lanes {
        Lanes(self.0, cast(self.1))
    }

    /// `self - first * second`, rounded only once.
    #[inline(always)]
    pub(super) fn minus_product(self, first: Self, second: Self) -> Self {
        Self(self.0, self.0.fma._mm256_fnmadd_pd(first.1, second.1, self.1))
    }
}
