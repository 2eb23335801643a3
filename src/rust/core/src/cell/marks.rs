//! Decimal commas and thousands marks.

use super::{Window, digits, text};

/// The digits of a number that has at most one point or comma, and nothing else but a minus.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numeral {
    /// The digits before the mark.
    pub(crate) whole_len: usize,
    pub(crate) mark: Option<u8>,
    /// The digits after it.
    pub(crate) fraction_len: usize,
    pub(crate) first_digit: u8,
    pub(crate) last_digit: u8,
}

impl Numeral {
    /// Scans one of up to 31 bytes. A mark that is `sep` ends it.
    #[inline(always)]
    pub(crate) fn scan(window: &Window, sep: u8) -> Option<(Self, usize)> {
        let sign = usize::from(window[0] == b'-');
        let others = |at: usize| digits::other_bytes(text::load(window, at)) << at;
        let ends = u64::from((others(0) | others(16)) ^ sign as u32) | (3 << 32);
        let whole_end = ends.trailing_zeros() as usize;
        let has_mark = matches!(window[whole_end], b'.' | b',') & (window[whole_end] != sep);
        let end = (ends & (ends - u64::from(has_mark))).trailing_zeros() as usize;
        if whole_end == sign || end >= 32 {
            return None;
        }
        let numeral = Self {
            whole_len: whole_end - sign,
            mark: has_mark.then_some(window[whole_end]),
            fraction_len: end - whole_end - usize::from(has_mark),
            first_digit: window[sign],
            last_digit: window[end - 1],
        };
        Some((numeral, end))
    }

    /// Reads a whole cell.
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let mut window = [0; super::WIDTH];
        window.get_mut(..text.len())?.copy_from_slice(text);
        let (numeral, len) = Self::scan(&window, 0)?;
        (len == text.len()).then_some(numeral)
    }

    /// Whether its mark could also stand between thousands, as in `1,234`.
    #[inline(always)]
    pub(crate) fn has_two_readings(self) -> bool {
        (self.fraction_len == 3) & (self.whole_len <= 3) & (self.first_digit != b'0')
    }
}

/// The other of point and comma.
pub fn other(dec: u8) -> u8 {
    if dec == b'.' { b',' } else { b'.' }
}

/// Respells a number whose decimal mark is `dec` with a point and no grouping. Gives nothing
/// unless all grouping is regular: one kind of mark, and three digits in the last group.
pub fn respell(text: &[u8], dec: u8) -> Option<Vec<u8>> {
    let (negative, text) = match text.strip_prefix("\u{2212}".as_bytes()) {
        Some(rest) => (true, rest),
        None => digits::split_sign(text),
    };
    let (first, mut rest) = digits::split(text);
    let mut plain = [if negative { &b"-"[..] } else { b"" }, first].concat();
    let other = [other(dec)];
    let marks = [
        &other,
        &b" "[..],
        b"'",
        "\u{a0}".as_bytes(),
        "\u{202f}".as_bytes(),
        "\u{2019}".as_bytes(),
    ];
    if let Some(mark) = marks.into_iter().find(|mark| rest.starts_with(mark)) {
        let mut sizes = Vec::new();
        while let Some((group, after)) = rest.strip_prefix(mark).map(digits::split) {
            sizes.push(group.len());
            plain.extend_from_slice(group);
            rest = after;
        }
        // Indian grouping has pairs before the last three digits.
        let (last, middle) = sizes.split_last()?;
        let is_regular =
            |size| middle.iter().all(|it| *it == size) && (1..=size).contains(&first.len());
        if *last != 3 || !(is_regular(3) || is_regular(2)) || first[0] == b'0' {
            return None;
        }
    }
    if let Some(fraction) = rest.strip_prefix(&[dec]) {
        plain.push(b'.');
        rest = fraction;
    }
    let is_rest_plain = rest.iter().all(|byte| byte.is_ascii_digit() || b"eE+-".contains(byte));
    plain.extend_from_slice(rest);
    (is_rest_plain && plain.iter().any(u8::is_ascii_digit)).then_some(plain)
}

/// Respells a number whose marks a header declares.
pub(crate) fn respell_declared(text: &str, dec: &str, group: Option<&str>) -> Option<Vec<u8>> {
    let (whole, fraction) = text.split_once(dec).map_or((text, None), |(a, b)| (a, Some(b)));
    let whole = group.map_or_else(|| whole.to_owned(), |group| whole.replace(group, ""));
    let plain = fraction.map_or_else(|| whole.clone(), |fraction| format!("{whole}.{fraction}"));
    (!whole.contains('.')).then(|| plain.into_bytes())
}

/// Strips what stands round a number, as in `-$3` or `95 %`, and keeps its sign.
pub(crate) fn bare_number(text: &[u8], dec: u8) -> Option<Vec<u8>> {
    let mut start = text.iter().position(u8::is_ascii_digit)?;
    let end = text.iter().rposition(u8::is_ascii_digit)? + 1;
    // The point of `Rs.5` ends a word; that of `$.5` starts the number.
    if matches!(text[..start], [.., mark] if mark == dec)
        && !matches!(text[..start], [.., letter, _] if letter.is_ascii_alphabetic())
    {
        start -= 1;
    }
    let before = &text[..start];
    let negative =
        before.contains(&b'-') || memchr::memmem::find(before, "\u{2212}".as_bytes()).is_some();
    // An accountant's `(3)` and `3-` may be negative, and no specification says so.
    let is_unclear = before.contains(&b'(') || text[end..].starts_with(b"-");
    (!is_unclear).then(|| [if negative { &b"-"[..] } else { b"" }, &text[start..end]].concat())
}
