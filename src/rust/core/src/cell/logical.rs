//! True and false.

use super::{Slot, Window, digits};
use crate::schema::Cells;

/// The words for false and true, as they lie in a register.
#[derive(Clone, Copy)]
pub struct Words([(u64, usize); 2]);

impl Words {
    /// The words that a column's cells hold.
    pub fn of(cells: Option<Cells>) -> Self {
        let words = match cells {
            Some(Cells::Numbers) => ["0", "1"],
            Some(Cells::Letters) => ["F", "T"],
            _ => ["FALSE", "TRUE"],
        };
        let pack =
            |word: &str| word.bytes().rev().fold(0, |bits, byte| (bits << 8) | u64::from(byte));
        Self(words.map(|word| (pack(word), word.len())))
    }

    /// Prints one of the words.
    #[inline(always)]
    pub fn print(&self, truth: bool, out: &mut Slot) -> usize {
        let (word, len) = self.0[usize::from(truth)];
        digits::store(word, out, 0);
        len
    }

    /// Scans one of the words.
    #[inline(always)]
    pub fn scan(&self, window: &Window) -> Option<(bool, usize)> {
        let truth = window[0] == self.0[1].0 as u8;
        let (word, len) = self.0[usize::from(truth)];
        (digits::load(window, 0) & ((1 << (8 * len)) - 1) == word).then_some((truth, len))
    }
}

/// Takes `true`, `t`, `yes` and `1`, and their opposites, in any case.
pub fn parse(text: &[u8]) -> Option<bool> {
    let is_any = |words: [&str; 5]| words.iter().any(|it| text.eq_ignore_ascii_case(it.as_bytes()));
    let truth = is_any(["true", "t", "yes", "1", "1.0"]);
    (truth || is_any(["false", "f", "no", "0", "0.0"])).then_some(truth)
}
