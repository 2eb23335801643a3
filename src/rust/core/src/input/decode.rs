//! Encodings other than UTF-8.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::Stream;
use crate::error::Setting;
use crate::{Error, ErrorKind, Result};

pub(super) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    let known = match label.to_ascii_lowercase().as_str() {
        "latin-1" => Some(WINDOWS_1252),
        "utf-8-bom" | "utf-8-sig" => Some(UTF_8),
        "macroman" => Some(encoding_rs::MACINTOSH),
        label => Encoding::for_label_no_replacement(label.as_bytes()),
    };
    known.ok_or_else(|| Error::bad_setting(Setting::Encoding, format!("{label:?} is not known.")))
}

/// Decodes to UTF-8, with an error where a lenient decoder would put U+FFFD.
pub(super) struct Decoded<'a> {
    bytes: BufReader<Stream<'a>>,
    decoder: Option<encoding_rs::Decoder>,
    text: io::Cursor<Vec<u8>>,
    line: u64,
}

impl<'a> Decoded<'a> {
    pub(super) fn new(bytes: Stream<'a>, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_without_bom_handling());
        Self { bytes: BufReader::new(bytes), decoder, text: io::Cursor::default(), line: 1 }
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty() {
            let Some(decoder) = &mut self.decoder else { return Ok(0) };
            let bytes = self.bytes.fill_buf()?;
            let is_last = bytes.is_empty();
            let mut text = vec![0; 3 * bytes.len() + 16];
            let (result, used, len) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_last);
            text.truncate(len);
            self.line += memchr::memchr_iter(b'\n', &text).count() as u64;
            if matches!(result, encoding_rs::DecoderResult::Malformed(..)) {
                let message = format!("the text is not valid {}.", decoder.encoding().name());
                return Err(io::Error::other(
                    Error::new(ErrorKind::Encoding, message).at_line(self.line),
                ));
            }
            self.bytes.consume(used);
            self.text = io::Cursor::new(text);
            self.decoder.take_if(|_| is_last);
        }
        self.text.read(out)
    }
}
