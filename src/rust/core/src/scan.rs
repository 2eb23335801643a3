//! Finds where records end, 64 bytes at a time.
//!
//! A line end closes a record when an even number of quotes came before it. A chunk from the
//! middle of a file does not know how many quotes came before its start, so the scan notes every
//! line end with the parity since the start, and the choice is made afterwards. That is what lets
//! all chunks be scanned at once.

use crate::cell::text::{load, matches};

/// A line end in a chunk.
#[derive(Clone, Copy)]
pub struct LineEnd(u32);

impl LineEnd {
    /// The offset in the chunk.
    #[inline(always)]
    pub fn at(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it closes a record, given whether the chunk starts inside quotes.
    #[inline(always)]
    pub fn closes_record(self, starts_quoted: bool) -> bool {
        (self.0 & 1 == 1) == starts_quoted
    }
}

#[inline(always)]
fn mask(block: &[u8; 64], byte: u8) -> u64 {
    (0..4).fold(0, |mask, part| {
        mask | (u64::from(matches(load(block, 16 * part), [byte])) << (16 * part))
    })
}

/// Replaces `ends` with the line ends of a chunk under 2 GiB, and says whether it has an odd
/// number of quotes.
pub fn line_ends(chunk: &[u8], newline: u8, ends: &mut Vec<LineEnd>) -> bool {
    crate::with_wide_vectors(
        #[inline(always)]
        move || find_line_ends(chunk, newline, ends),
    )
}

#[inline(always)]
fn find_line_ends(chunk: &[u8], newline: u8, ends: &mut Vec<LineEnd>) -> bool {
    let mut found = Found { ends, count: 0, parity: 0 };
    let blocks = chunk.chunks_exact(64);
    let mut last = [0; 64];
    last[..blocks.remainder().len()].copy_from_slice(blocks.remainder());
    let mut start = 0;
    for block in blocks {
        found.add(block.try_into().expect("64 bytes"), start, newline);
        start += 64;
    }
    found.add(&last, start, newline);
    found.ends.truncate(found.count);
    found.parity != 0
}

/// The line ends so far.
struct Found<'a> {
    /// Has room after them, so that ends can be stored before it is known whether there are any.
    ends: &'a mut Vec<LineEnd>,
    count: usize,
    /// All ones while the count of quotes is odd.
    parity: u64,
}

impl Found<'_> {
    #[inline(always)]
    fn add(&mut self, block: &[u8; 64], start: u32, newline: u8) {
        let (mut lines, quotes) = (mask(block, newline), mask(block, b'"'));
        // A bit for each byte that an odd number of quotes come before.
        let mut odd = self.parity;
        if quotes != 0 {
            odd ^= [1, 2, 4, 8, 16, 32].iter().fold(quotes, |sums, shift| sums ^ (sums << shift));
            self.parity = ((odd as i64) >> 63) as u64;
        }
        if self.ends.len() < self.count + 64 {
            self.ends.resize(self.count + 1024, LineEnd(0));
        }
        // Two at a time, since it cannot be foreseen whether a block has none, one or two.
        for places in self.ends[self.count..][..64].chunks_exact_mut(2) {
            for place in places {
                let bit = lines.trailing_zeros() % 64;
                *place = LineEnd(((start + bit) << 1) | ((odd >> bit) & 1) as u32);
                self.count += usize::from(lines != 0);
                lines &= lines.wrapping_sub(1);
            }
            if lines == 0 {
                break;
            }
        }
    }
}

/// Passes over `count` cells from `at` and returns where the next one starts. Declines cells with
/// quotes, and a run that goes past `end`. Reads up to 64 bytes past `end`.
#[inline(always)]
pub(crate) fn skip_cells(
    bytes: &[u8],
    mut at: usize,
    end: usize,
    sep: u8,
    mut count: u32,
) -> Option<usize> {
    while at <= end {
        let block: &[u8; 64] = bytes[at..].first_chunk()?;
        let (mut seps, quotes) = (mask(block, sep), mask(block, b'"'));
        let found = seps.count_ones();
        if found >= count {
            for _ in 1..count {
                seps &= seps - 1;
            }
            let len = seps.trailing_zeros();
            return Some(at + len as usize + 1)
                .filter(|next| quotes.trailing_zeros() > len && *next <= end + 1);
        }
        if quotes != 0 {
            return None;
        }
        (at, count) = (at + 64, count - found);
    }
    None
}
