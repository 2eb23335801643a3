//! Puts together a header line that a spreadsheet took for a row of cells.
//!
//! A spreadsheet cuts the line at its commas, quotes the pieces and pads the row. LibreOffice
//! also takes a piece such as ` "type": "factor"` for a quoted cell and drops its outer quotes.
//! The printer escapes every string that could then pass for anything but a string.

use crate::record;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The line's pieces, without the padding.
pub(super) fn pieces(line: &[u8], sep: u8) -> Vec<Vec<u8>> {
    let mut pieces: Vec<Vec<u8>> = match record::split(line, sep) {
        Ok(fields) => fields.into_iter().map(|field| field.text.into_owned()).collect(),
        Err(_) => line.split(|byte| *byte == sep).map(<[u8]>::to_vec).collect(),
    };
    while pieces.last().is_some_and(|piece| piece.trim_ascii().is_empty()) {
        pieces.pop();
    }
    pieces
}

/// The lines that `line` may have been, the likeliest first.
pub(super) fn rejoin(line: &[u8]) -> impl Iterator<Item = Vec<u8>> + '_ {
    // No spreadsheet has the columns for a longer line, and its pieces would take much memory.
    let separators = SEPARATORS.into_iter().filter(|_| line.len() < 1 << 22);
    separators.map(|sep| join(&pieces(line, sep)))
}

/// Follows JSON far enough to know what may come after a comma.
#[derive(Default)]
struct Context {
    in_string: bool,
    escaped: bool,
    last_string: Vec<u8>,
    /// For each open bracket, whether its bare pieces are strings.
    wants_strings: Vec<bool>,
}

impl Context {
    fn advance(&mut self, text: &[u8]) {
        const NOT_STRINGS: [&[u8]; 5] = [b"logical", b"integer", b"double", b"raw", b"parts"];
        for byte in text {
            match byte {
                _ if std::mem::take(&mut self.escaped) => {}
                b'\\' => self.escaped = true,
                b'"' if self.in_string => self.in_string = false,
                b'"' => (self.in_string, self.last_string) = (true, Vec::new()),
                _ if self.in_string => self.last_string.push(*byte),
                b'{' => self.wants_strings.push(true),
                b'[' => self.wants_strings.push(!NOT_STRINGS.contains(&&self.last_string[..])),
                b']' | b'}' => drop(self.wants_strings.pop()),
                _ => {}
            }
        }
    }

    fn lost_its_quotes(&self, piece: &[u8]) -> bool {
        let bare = piece.trim_ascii_start();
        let is_word = |word: &[u8]| matches!(bare.strip_prefix(word), Some([] | [b']' | b',', ..]));
        let is_whole = matches!(bare, [b'"' | b'{' | b'[', ..])
            || [&b"null"[..], b"true", b"false"].into_iter().any(is_word);
        let is_number =
            self.wants_strings.last() == Some(&false) && matches!(bare, [b'0'..=b'9' | b'-', ..]);
        !(self.in_string || is_whole || is_number)
    }
}

fn join(pieces: &[Vec<u8>]) -> Vec<u8> {
    let (mut line, mut context) = (Vec::new(), Context::default());
    for (index, piece) in pieces.iter().enumerate() {
        let start = line.len();
        let quote: &[u8] = if index > 0 && context.lost_its_quotes(piece) { b"\"" } else { b"" };
        line.extend((index > 0).then_some(b','));
        line.extend([quote, &restore_empty_strings(piece), quote].concat());
        context.advance(&line[start..]);
    }
    line
}

/// LibreOffice takes the `""` of an empty string for one escaped quote.
fn restore_empty_strings(piece: &[u8]) -> Vec<u8> {
    let piece = String::from_utf8_lossy(piece);
    piece.replace("\": \", ", "\": \"\", ").replace("[\", ", "[\"\", ").into_bytes()
}
