//! The lines that git leaves in a file that it could not merge.

/// Whether a line opens or closes a conflict.
#[inline]
pub(crate) fn is_marker(line: &[u8]) -> bool {
    let starts_with = |marker: &[u8]| matches!(line.strip_prefix(marker), Some([] | [b' ', ..]));
    starts_with(b"<<<<<<<") || starts_with(b">>>>>>>")
}
