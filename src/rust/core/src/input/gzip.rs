//! Gzip, as `gunzip` takes it: any number of members, and zeros after the last.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// The text of all members of a file.
pub(super) struct Members<R> {
    /// Absent after the last.
    current: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Members<R> {
    pub(super) fn new(bytes: R) -> Self {
        Self { current: Some(GzDecoder::new(BufReader::with_capacity(1 << 15, bytes))) }
    }
}

/// Passes over the zeros with which tapes and archives fill a block, and says whether more follows.
fn skip_padding(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let buffer = bytes.fill_buf()?;
        let zeros = buffer.iter().take_while(|byte| **byte == 0).count();
        if zeros == 0 {
            return Ok(!buffer.is_empty());
        }
        bytes.consume(zeros);
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let len = member.read(out)?;
            if len > 0 || out.is_empty() {
                return Ok(len);
            }
            let has_more = skip_padding(member.get_mut())?;
            let rest = self.current.take().map(GzDecoder::into_inner);
            if has_more {
                self.current = rest.map(GzDecoder::new);
            }
        }
        Ok(0)
    }
}
