//! Complex numbers, as `1.5-2i`.

use super::{Slot, WIDTH, double};

/// Prints both parts, a missing one as `NA`.
pub fn print([real, imaginary]: [f64; 2], out: &mut Slot) -> usize {
    let mut part = [0; WIDTH];
    let part_len = double::print(imaginary, &mut part);
    let mut len = double::print(real, out);
    if part[0] != b'-' {
        len += super::put(b"+", &mut out[len..]);
    }
    len += super::put(&part[..part_len], &mut out[len..]);
    len + super::put(b"i", &mut out[len..])
}

/// Also takes a real number alone.
pub fn parse(text: &[u8]) -> Option<[f64; 2]> {
    let Some(parts) = text.strip_suffix(b"i") else {
        return Some([double::parse(text)?, 0.0]);
    };
    let is_joint = |at: &usize| b"+-".contains(&parts[*at]) && !b"eE".contains(&parts[at - 1]);
    let (real, imaginary) = parts.split_at((1..parts.len()).rfind(is_joint)?);
    Some([double::parse(real)?, double::parse(imaginary.strip_prefix(b"+").unwrap_or(imaginary))?])
}
