//! True and false.

use super::{Slot, Window, digits};

/// The words for false and true, as they lie in a register.
#[derive(Clone, Copy)]
pub struct Words([(u64, usize); 2]);

impl Words {
    /// Takes the word for false first. Neither is longer than seven bytes.
    pub fn new(words: [&str; 2]) -> Self {
        let pack =
            |word: &str| word.bytes().rev().fold(0, |bits, byte| (bits << 8) | u64::from(byte));
        Self(words.map(|word| (pack(word), word.len())))
    }

    /// Each word with its length, false first.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn packed(self) -> [(u64, usize); 2] {
        self.0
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

/// What spreadsheets write for true and false in other languages.
const LOCAL_WORDS: [[&str; 2]; 20] = [
    ["wahr", "falsch"],
    ["vrai", "faux"],
    ["verdadero", "falso"],
    ["verdadeiro", "falso"],
    ["vero", "falso"],
    ["cert", "fals"],
    ["adevărat", "fals"],
    ["waar", "onwaar"],
    ["sant", "falskt"],
    ["sand", "falsk"],
    ["sann", "usann"],
    ["tosi", "epätosi"],
    ["prawda", "fałsz"],
    ["pravda", "nepravda"],
    ["igaz", "hamis"],
    ["doğru", "yanliş"],
    ["doğru", "yanlış"],
    ["истина", "ложь"],
    ["істина", "хибність"],
    ["αληθες", "ψευδες"],
];

/// Takes `true`, `t`, `yes` and `1`, their opposites, and the words of spreadsheets, in any case.
pub fn parse(text: &[u8]) -> Option<bool> {
    let is_any = |words: [&str; 5]| words.iter().any(|it| text.eq_ignore_ascii_case(it.as_bytes()));
    if is_any(["true", "t", "yes", "1", "1.0"]) {
        return Some(true);
    }
    if is_any(["false", "f", "no", "0", "0.0"]) {
        return Some(false);
    }
    parse_local(text)
}

/// Takes only the words of spreadsheets in other languages than English.
pub fn parse_local(text: &[u8]) -> Option<bool> {
    let word = std::str::from_utf8(text).ok()?.to_lowercase();
    let [truth, _] = LOCAL_WORDS.iter().find(|pair| pair.contains(&word.as_str()))?;
    Some(word == *truth)
}
