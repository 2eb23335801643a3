//! Rewrites the dialects of other programs as RFC 4180, so that the scanner needs to know only
//! one. Every line keeps its number.

use std::io::{self, BufRead, BufReader, Read};

use super::Stream;
use crate::{Error, ErrorKind, Result};

/// Stands between cells in place of a separator of several bytes.
const UNIT_SEPARATOR: u8 = 0x1f;

/// A dialect beyond RFC 4180. A quote in the middle of an unquoted cell is plain text.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default)]
pub struct Foreign {
    /// What stands between cells.
    pub sep: String,
    /// What encloses a cell; nothing if empty.
    pub quote: String,
    /// What makes the next character plain text; nothing if empty.
    pub escape: String,
    /// What starts a line that is no row; nothing if empty.
    pub comment: String,
    /// Whether spaces at the start of a cell mean nothing.
    pub skips_initial_space: bool,
    /// Whether a quote in an unquoted cell stays a fault. It is doubled, so that the fault does
    /// not spread to the lines below.
    #[serde(skip)]
    pub(crate) keeps_stray_quotes: bool,
}

impl Foreign {
    /// RFC 4180, with each stray quote kept to its own line.
    pub(crate) fn strict(sep: u8) -> Self {
        let sep = char::from(sep).into();
        Self { sep, quote: "\"".into(), keeps_stray_quotes: true, ..Self::default() }
    }

    /// Whether well-formed text in this dialect needs no rewriting.
    pub(crate) fn is_standard(&self) -> bool {
        let is_sep_kept = self.sep.is_empty() || self.new_sep() != UNIT_SEPARATOR;
        is_sep_kept && self.quote == "\"" && self.escape.is_empty() && self.comment.is_empty()
    }

    /// The separator of the rewritten text.
    pub(crate) fn new_sep(&self) -> u8 {
        match self.sep.as_bytes() {
            [only] if crate::schema::can_separate(char::from(*only)) => *only,
            _ => UNIT_SEPARATOR,
        }
    }

    pub(super) fn rewrite<'a>(&'a self, stream: Stream<'a>) -> impl Read + Send + 'a {
        let (cell, text) = Default::default();
        Rewriter {
            dialect: self,
            stream: BufReader::new(stream),
            state: State::Bare,
            in_record: false,
            was_quoted: false,
            cell,
            text,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Bare,
    Quoted,
    Closed,
}

struct Rewriter<'a> {
    dialect: &'a Foreign,
    stream: BufReader<Stream<'a>>,
    state: State,
    in_record: bool,
    was_quoted: bool,
    cell: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

fn after<'a>(text: &'a [u8], start: &str) -> Option<&'a [u8]> {
    text.strip_prefix(start.as_bytes()).filter(|_| !start.is_empty())
}

impl Rewriter<'_> {
    /// Writes the cell, and `end` after it. A cell whose quote was left open, or that goes on
    /// after its closing quote, keeps that fault for the reader to report.
    fn finish_cell(&mut self, end: &[u8]) -> Result<()> {
        let sep = self.dialect.new_sep();
        let out = self.text.get_mut();
        out.try_reserve(2 * self.cell.len() + 4)?;
        let is_special = |byte: &u8| *byte == sep || b"\"\r\n".contains(byte);
        let quoted = self.was_quoted
            || (!self.dialect.keeps_stray_quotes && self.cell.iter().any(is_special));
        out.extend(quoted.then_some(b'"'));
        for byte in self.cell.drain(..) {
            out.extend(std::iter::repeat_n(byte, 1 + usize::from(byte == b'"')));
        }
        out.extend((quoted && self.state != State::Quoted).then_some(b'"'));
        out.extend_from_slice(end);
        (self.state, self.was_quoted) = (State::Bare, false);
        Ok(())
    }

    fn rewrite_line(&mut self, mut rest: &[u8]) -> Result<()> {
        let Foreign { sep, quote, escape, comment, .. } = self.dialect;
        self.cell.try_reserve(rest.len())?;
        while let [byte, following @ ..] = rest {
            if !std::mem::replace(&mut self.in_record, true) && after(rest, comment).is_some() {
                rest = &rest[crate::record::first_line(rest).len()..];
                continue;
            }
            let closing = after(rest, quote).filter(|_| self.state == State::Quoted);
            let opens = self.state == State::Bare && self.cell.iter().all(|byte| *byte == b' ');
            rest = if let Some([plain, following @ ..]) =
                after(rest, escape).filter(|_| escape != quote)
            {
                self.cell.push(*plain);
                following
            } else if let Some(following) = closing.and_then(|following| after(following, quote)) {
                self.cell.extend_from_slice(quote.as_bytes());
                following
            } else if let Some(following) = closing {
                self.state = State::Closed;
                following
            } else if self.state == State::Quoted {
                self.cell.push(*byte);
                following
            } else if let Some(following) = after(rest, sep) {
                self.finish_cell(&[self.dialect.new_sep()])?;
                following
            } else if matches!(byte, b'\r' | b'\n') {
                self.finish_cell(&[*byte])?;
                self.in_record = false;
                following
            } else if let Some(following) = after(rest, quote).filter(|_| opens) {
                self.cell.clear();
                (self.state, self.was_quoted) = (State::Quoted, true);
                following
            } else {
                match self.state {
                    State::Closed if *byte == b' ' => {}
                    _ if *byte == b' ' && opens && self.dialect.skips_initial_space => {}
                    State::Closed => self.finish_cell(&[*byte])?,
                    _ => self.cell.push(*byte),
                }
                following
            };
        }
        Ok(())
    }

    fn refill(&mut self) -> Result<()> {
        const MAX_LINE: u64 = 256 << 20;
        self.text.get_mut().clear();
        self.text.set_position(0);
        let mut line = Vec::new();
        while self.text.get_ref().len() < 1 << 14 {
            line.clear();
            match self.stream.by_ref().take(MAX_LINE).read_until(b'\n', &mut line)? as u64 {
                0 => return self.finish_cell(b""),
                MAX_LINE => {
                    return Err(Error::new(ErrorKind::Row, "a line is longer than 256 MB."));
                }
                _ => self.rewrite_line(&line)?,
            }
        }
        Ok(())
    }
}

impl Read for Rewriter<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.text.fill_buf()?.is_empty() {
            self.refill().map_err(io::Error::other)?;
        }
        self.text.read(out)
    }
}
