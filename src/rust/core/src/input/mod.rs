//! A file as UTF-8 text that can be read more than once, whatever it was on disk.
//!
//! Plain UTF-8 is read in place by many threads. Anything else goes through a stream: gzip, then
//! the encoding, then the rewriting of a foreign dialect.

mod code_page;
mod decode;
mod foreign;
pub mod front_matter;
pub(crate) mod gzip;
mod lines;
mod pieces;
mod snapshot;

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use code_page::Likely;
use decode::{Decoded, encoding_named};
pub(crate) use foreign::COMMENT_FILLER;
pub use foreign::{Foreign, Quoting};
pub(crate) use lines::MAX_HEADER_BYTES;
pub use lines::{Lines, Position};
use pieces::{Joined, Pieces};
use snapshot::Snapshot;
pub(crate) use snapshot::{Sidecar, UNCOMMITTED_LEVELS, is_at, open_file};

use crate::error::{Notice, Remedy};
use crate::{Error, ErrorKind, Result};

pub(crate) type Stream<'a> = Box<dyn Read + Send + 'a>;

/// Reads a range of a file without moving its cursor.
pub(crate) struct Span<'a> {
    pub(crate) file: &'a File,
    pub(crate) range: Range<u64>,
}

impl Read for Span<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let wanted = self.range.end.saturating_sub(self.range.start).min(out.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        #[cfg(unix)]
        let len =
            std::os::unix::fs::FileExt::read_at(self.file, &mut out[..wanted], self.range.start)?;
        #[cfg(windows)]
        let len = std::os::windows::fs::FileExt::seek_read(
            self.file,
            &mut out[..wanted],
            self.range.start,
        )?;
        if len == 0 {
            let shrank =
                Error::new(ErrorKind::Truncated, "the file shrank while it was being read.");
            return Err(io::Error::other(shrank));
        }
        self.range.start += len as u64;
        Ok(len)
    }
}

/// Fills `out` unless the stream ends first, and returns the length read.
pub(crate) fn read_fully(stream: &mut dyn Read, out: &mut [u8]) -> Result<usize> {
    let mut len = 0;
    while len < out.len() {
        match stream.read(&mut out[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(len)
}

/// Text for the reader's threads.
pub(crate) enum Source<'a> {
    File(Span<'a>),
    Memory(&'a [u8]),
    /// With a guess at its length.
    Stream(SharedStream<'a>, u64),
}

/// A stream that threads read in turn.
pub(crate) struct SharedStream<'a> {
    stream: Mutex<Stream<'a>>,
    /// What feeds the stream, if any thread can help with that.
    pieces: Option<Arc<Pieces<'a>>>,
}

impl<'a> std::ops::Deref for SharedStream<'a> {
    type Target = Mutex<Stream<'a>>;

    fn deref(&self) -> &Self::Target {
        &self.stream
    }
}

impl<'a> Source<'a> {
    /// Any stream, with a guess at its length.
    pub(crate) fn stream(stream: Stream<'a>, likely_len: u64) -> Self {
        Self::Stream(SharedStream { stream: Mutex::new(stream), pieces: None }, likely_len)
    }

    /// Inflates text that will soon be read. A thread calls this before it waits for its turn.
    pub(crate) fn work_ahead(&self) {
        if let Self::Stream(SharedStream { pieces: Some(pieces), .. }, _) = self {
            while pieces.inflate_next() {}
        }
    }
}

/// How often a file is opened again because a writer changed it just then.
const MAX_OPENINGS: usize = 1000;

/// An open file.
pub(crate) struct Input {
    pub(crate) file: File,
    pub(crate) len: u64,
    pub(crate) gzip: bool,
    pub(crate) encoding: &'static Encoding,
    /// The length of the byte-order mark.
    pub(crate) mark: u64,
    /// The part of the decoded text that holds the table.
    pub(crate) range: Range<u64>,
    pub(crate) foreign: Option<Foreign>,
    /// Stands in for the file's first bytes, which an append may change.
    header: Arc<Vec<u8>>,
    pub(crate) sidecar: Option<Arc<Sidecar>>,
}

impl Input {
    pub(crate) fn open(path: &Path, encoding: Option<&str>) -> Result<Self> {
        let cannot_open = |why: String| {
            Error::new(
                ErrorKind::File,
                format!("cannot open {:?}: {why}.", path.display().to_string()),
            )
        };
        // Opening a pipe would wait for its writer, so look first.
        if std::fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            let error = cannot_open("it is not an ordinary file".into());
            return Err(error.with_remedy(Remedy::OpenFirst));
        }
        for _ in 0..MAX_OPENINGS {
            let file = open_file(path).map_err(|error| cannot_open(error.to_string()))?;
            if let Some(snapshot) = Snapshot::take(&file, path)? {
                return Self::new(file, snapshot, encoding);
            }
        }
        Err(snapshot::keeps_changing())
    }

    /// The file at `path`, for the writer that has its turn.
    pub(crate) fn to_extend(file: File, path: &Path) -> Result<Self> {
        let snapshot = Snapshot::take(&file, path)?.ok_or_else(snapshot::keeps_changing)?;
        Self::new(file, snapshot, None)
    }

    /// A file that no other process knows of.
    pub(crate) fn of_draft(file: File) -> Result<Self> {
        let snapshot = Snapshot { len: file.metadata()?.len(), ..Snapshot::default() };
        Self::new(file, snapshot, None)
    }

    fn new(file: File, snapshot: Snapshot, encoding: Option<&str>) -> Result<Self> {
        let mut input = Self {
            file,
            len: snapshot.len,
            gzip: false,
            encoding: UTF_8,
            mark: 0,
            range: 0..u64::MAX,
            foreign: None,
            header: Arc::new(snapshot.header),
            sidecar: snapshot.sidecar.map(Arc::new),
        };
        let mut start = [0; 4];
        let mut len = read_fully(&mut input.bytes(), &mut start)?;
        if start.starts_with(&[0x1f, 0x8b]) {
            input.gzip = true;
            len = read_fully(&mut input.bytes(), &mut start)?;
        }
        (input.encoding, input.mark) =
            match (Encoding::for_bom(&start[..len]), encoding, &start[..len]) {
                (Some((encoding, mark)), ..) => (encoding, mark as u64),
                (None, Some(label), _) => (encoding_named(label)?, 0),
                (None, None, [1..=255, 0, 1..=255, 0]) => (UTF_16LE, 0),
                (None, None, [0, 1..=255, 0, 1..=255]) => (UTF_16BE, 0),
                _ => (UTF_8, 0),
            };
        Ok(input)
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            file: self.file.try_clone()?,
            range: self.range.clone(),
            foreign: self.foreign.clone(),
            header: self.header.clone(),
            sidecar: self.sidecar.clone(),
            ..*self
        })
    }

    /// Whether offsets in the text are offsets in the file.
    pub(crate) fn is_plain(&self) -> bool {
        !self.gzip && self.encoding == UTF_8 && self.foreign.is_none()
    }

    fn bytes(&self) -> Stream<'_> {
        let bytes = self.stored_bytes(0..self.len);
        if self.gzip { Box::new(gzip::Members::new(bytes)) } else { bytes }
    }

    /// Part of the file as it was when it was opened.
    fn stored_bytes(&self, range: Range<u64>) -> Stream<'_> {
        let header_end = range.end.min(self.header.len() as u64);
        let header = &self.header[range.start.min(header_end) as usize..header_end as usize];
        let rest = Span { file: &self.file, range: range.start.max(header_end)..range.end };
        Box::new(header.chain(rest))
    }

    fn span(&self, offset: u64) -> Span<'_> {
        let end = self.range.end.saturating_add(self.mark).min(self.len);
        Span { file: &self.file, range: self.mark + self.range.start + offset..end }
    }

    /// The table's text from `offset` on.
    pub(crate) fn stream(&self, offset: u64) -> Result<Stream<'_>> {
        if self.is_plain() {
            return Ok(self.stored_bytes(self.span(offset).range));
        }
        self.decode(self.bytes(), offset)
    }

    /// The same, given the file's bytes after gzip.
    fn decode<'a>(&'a self, bytes: Stream<'a>, offset: u64) -> Result<Stream<'a>> {
        fn skip(mut stream: Stream<'_>, count: u64) -> Result<Stream<'_>> {
            io::copy(&mut stream.by_ref().take(count), &mut io::sink())?;
            Ok(stream)
        }
        let mut stream = skip(bytes, self.mark)?;
        if self.encoding != UTF_8 {
            stream = Box::new(Decoded::new(stream, self.encoding));
        }
        stream = Box::new(skip(stream, self.range.start)?.take(self.range.end - self.range.start));
        if let Some(foreign) = &self.foreign {
            stream = Box::new(foreign.rewrite(stream));
        }
        skip(stream, offset)
    }

    /// Up to `len` bytes from `offset`, if they can be read where they lie.
    pub(crate) fn source_in_place(&self, offset: u64, len: u64) -> Option<Source<'_>> {
        let mut span = self.span(offset);
        span.range.end = span.range.end.min(span.range.start.saturating_add(len));
        self.is_plain().then_some(Source::File(span))
    }

    pub(crate) fn source(&self, offset: u64) -> Result<Source<'_>> {
        if let Some(source) = self.source_in_place(offset, u64::MAX) {
            return Ok(source);
        }
        let pieces = Pieces::of(&self.file, self.len);
        let stream = match &pieces {
            Some(pieces) => self.decode(Box::new(Joined::new(Arc::clone(pieces))), offset)?,
            None => self.stream(offset)?,
        };
        Ok(Source::Stream(SharedStream { stream: Mutex::new(stream), pieces }, self.likely_len()))
    }

    /// A guess at the length of the text.
    pub(crate) fn likely_len(&self) -> u64 {
        self.len * if self.gzip { 4 } else { 1 }
    }
}

/// Runs `read` on the file, and again as Windows-1252 if it proves not to be UTF-8.
pub(crate) fn with_encoding<T>(
    path: &Path,
    encoding: Option<&str>,
    notices: &mut Vec<Notice>,
    mut read: impl FnMut(Input) -> Result<T>,
) -> Result<T> {
    let error = match read(Input::open(path, encoding)?) {
        Err(error) if error.kind == ErrorKind::Encoding => error,
        result => return result,
    };
    let mut input = Input::open(path, encoding)?;
    if encoding.is_some() || input.encoding != UTF_8 || input.mark > 0 {
        return Err(error.with_remedy(Remedy::GiveEncoding));
    }
    let notice = match code_page::judge(input.stream(0)?)? {
        Likely::Utf8 => {
            let error = error.advise("Other text is UTF-8, so this line may need mending.");
            return Err(error.with_remedy(Remedy::GiveEncoding));
        }
        Likely::Western => {
            let message = "The file is not UTF-8, so it was read as Windows-1252.";
            Notice::message("encoding", message.into())
        }
        Likely::Other => {
            let message = "The file is not UTF-8, so it was read as Windows-1252, but its text does not look Western European.";
            Notice::warning("encoding", message.into())
        }
    };
    notices.push(notice.with_remedy(Remedy::GiveEncoding));
    input.encoding = WINDOWS_1252;
    read(input)
}
