//! Bytes, as two hexadecimal digits.

use super::Slot;

/// Prints two lower-case digits.
pub fn print(byte: u8, out: &mut Slot) -> usize {
    const DIGITS: &[u8; 16] = b"0123456789abcdef";
    super::put(&[DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 15)]], out)
}

/// Also takes one digit, since a spreadsheet turns `07` into `7`.
pub fn parse(text: &[u8]) -> Option<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    match text {
        [low] => digit(low),
        [high, low] => Some((digit(high)? << 4) | digit(low)?),
        _ => None,
    }
}
