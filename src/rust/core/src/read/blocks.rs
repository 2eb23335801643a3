//! Hands a body to several threads as blocks of whole records, reading each byte once.
//!
//! Each thread reads a fixed-size chunk and scans it without knowing whether it starts inside
//! quotes. Then a baton passes from chunk to chunk in file order. It carries the quote state, the
//! record and line counts, and the bytes of the record that is still open. Holding it takes only
//! a walk over the line ends, so reading, scanning and parsing all overlap.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::cell::WIDTH;
use crate::error::{extend, grow};
use crate::input::{Source, Span, read_fully};
use crate::pool::{self, Monitor, OnExit, lock};
use crate::scan::{self, LineEnd};
use crate::{Error, ErrorKind, Result};

/// Room before a chunk for the start of its first record, which saves copying the chunk.
const HEADROOM: usize = 1 << 17;

/// R's longest string, less room for a chunk.
pub const MAX_RECORD: usize = (1 << 31) - (1 << 25);

/// How a body divides into records.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    /// The byte between cells.
    pub sep: u8,
    /// The last byte of a line end.
    pub newline: u8,
    /// Whether an empty line is a record.
    pub keeps_blanks: bool,
    /// The line on which the body starts.
    pub first_line: u64,
    /// The bytes that a thread takes at a time.
    pub chunk_size: usize,
    /// The longest record, at most [`MAX_RECORD`].
    pub max_record: usize,
}

/// Where a record lies in its block, without its line end.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// Whole records.
pub struct Block<'a> {
    /// A separator stands in place of each record's line end, so that every cell ends alike, and
    /// a [`crate::cell::Window`] can be read from any cell.
    pub(crate) bytes: &'a [u8],
    /// The records in `bytes`.
    pub records: &'a [Record],
    /// How many records come before.
    pub first_record: u64,
    line_ends: &'a [LineEnd],
    /// Where the chunk starts in the body.
    chunk_offset: u64,
    /// Where the chunk starts in `bytes`, and on which line.
    chunk_start: (usize, u64),
    /// The same for the first record, which may have begun in an earlier chunk.
    carried_start: (usize, u64),
    newline: u8,
}

impl Block<'_> {
    /// A record's text.
    pub fn text(&self, record: Record) -> &[u8] {
        &self.bytes[record.start as usize..record.end as usize]
    }

    /// Where a record starts in the body.
    pub(crate) fn offset(&self, record: Record) -> u64 {
        self.chunk_offset + u64::from(record.start) - self.chunk_start.0 as u64
    }

    /// The line on which an offset in a record lies.
    pub fn line(&self, record: Record, offset: usize) -> u64 {
        let at = record.start as usize + offset;
        match at.checked_sub(self.chunk_start.0) {
            Some(at) => {
                self.chunk_start.1 + self.line_ends.partition_point(|end| end.at() < at) as u64
            }
            None => {
                let before = &self.bytes[self.carried_start.0..at];
                self.carried_start.1 + memchr::memchr_iter(self.newline, before).count() as u64
            }
        }
    }
}

/// What a run over a body found.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The number of records.
    pub records: u64,
    /// The line on which the last record starts, if the text ends without a line end.
    pub open_line: Option<u64>,
}

struct Baton {
    quoted: bool,
    line: u64,
    carry: Vec<u8>,
    carry_line: u64,
    totals: Totals,
}

struct Shared<'a, 's> {
    source: &'a Source<'s>,
    framing: Framing,
    /// The run may end once this many records have been handed out.
    limit: u64,
    /// The next chunk to read, until the last one is taken.
    next_chunk: Mutex<Option<u64>>,
    baton: Mutex<Baton>,
    /// The chunk whose turn it is. Changes only while the baton is held.
    turn: AtomicU64,
    baton_moved: Condvar,
    /// No further chunk is started. Those under way finish, so the first error is the file's.
    stopping: AtomicBool,
    /// A chunk will never pass the baton on.
    broken: AtomicBool,
}

#[derive(Default)]
struct Buffers {
    chunk: Vec<u8>,
    /// Holds the block when its first record is longer than the headroom.
    joined: Vec<u8>,
    line_ends: Vec<LineEnd>,
    records: Vec<Record>,
}

impl Source<'_> {
    fn likely_len(&self) -> u64 {
        match self {
            Self::File(span) => span.range.end.saturating_sub(span.range.start),
            Self::Memory(bytes) => bytes.len() as u64,
            Self::Stream(_, len) => *len,
        }
    }
}

impl Shared<'_, '_> {
    fn headroom(&self) -> usize {
        if self.source.likely_len() < self.framing.chunk_size as u64 { 0 } else { HEADROOM }
    }

    /// Reads the next chunk, and returns its number and length. The last is short or empty.
    fn read_chunk(&self, buffer: &mut Vec<u8>) -> Result<Option<(u64, usize)>> {
        let size = self.framing.chunk_size;
        let mut next = lock(&self.next_chunk);
        let Some(number) = next.take().filter(|_| !self.stopping.load(Relaxed)) else {
            return Ok(None);
        };
        let offset = number * size as u64;
        let mut len = match self.source {
            Source::Stream(..) => size,
            _ => (self.source.likely_len() - offset).min(size as u64) as usize,
        };
        grow(buffer, self.headroom() + len + 2 * WIDTH)?;
        let chunk = &mut buffer[self.headroom()..][..len];
        if let Source::Stream(stream, _) = self.source {
            len = read_fully(&mut *lock(stream), chunk)?;
        }
        *next = (len == size).then_some(number + 1);
        drop(next);
        match self.source {
            Source::File(span) => {
                let range = span.range.start + offset..span.range.end;
                read_fully(&mut Span { file: span.file, range }, chunk)?;
            }
            Source::Memory(bytes) => chunk.copy_from_slice(&bytes[offset as usize..][..len]),
            Source::Stream(..) => {}
        }
        Ok(Some((number, len)))
    }

    fn await_turn(&self, number: u64) -> Option<std::sync::MutexGuard<'_, Baton>> {
        pool::linger(|| self.turn.load(Relaxed) == number);
        let is_waiting =
            |_: &mut Baton| self.turn.load(Relaxed) != number && !self.broken.load(Relaxed);
        let baton = self.baton_moved.wait_while(lock(&self.baton), is_waiting);
        Some(baton.unwrap_or_else(PoisonError::into_inner))
            .filter(|_| self.turn.load(Relaxed) == number)
    }

    /// Takes the next chunk through to a block, which has no records if none ends in the chunk.
    fn next_block<'b>(&self, buffers: &'b mut Buffers) -> Result<Option<Block<'b>>> {
        let passed_on = AtomicBool::new(false);
        let _wake_others = OnExit(|| {
            if !passed_on.load(Relaxed) {
                let _baton = lock(&self.baton);
                self.broken.store(true, Relaxed);
            }
            self.baton_moved.notify_all();
        });
        let Buffers { chunk, joined, line_ends, records } = buffers;
        let Framing { sep, newline, keeps_blanks, chunk_size, .. } = self.framing;
        let Some((number, len)) = self.read_chunk(chunk)? else {
            passed_on.store(true, Relaxed);
            return Ok(None);
        };
        let room = self.headroom();
        let flips = scan::line_ends(&chunk[room..room + len], newline, line_ends);

        let Some(mut baton) = self.await_turn(number) else { return Ok(None) };
        let (quoted, first_record, line, carry_line) =
            (baton.quoted, baton.totals.records, baton.line, baton.carry_line);
        let is_last = len < chunk_size;
        let last_closing = line_ends.iter().rposition(|end| end.closes_record(quoted));
        let closed_len =
            if is_last { len } else { last_closing.map_or(0, |index| line_ends[index].at() + 1) };
        let carried = baton.carry.len();
        if carried > self.framing.max_record {
            let message = "a row is longer than 2 GB, or a quote is never closed.";
            return Err(Error::new(ErrorKind::Quote, message).at_line(carry_line));
        }
        records.clear();
        let (mut bytes, mut origin) = (&mut chunk[..], room);
        if closed_len == 0 && !is_last {
            extend(&mut baton.carry, &bytes[room..room + len])
                .map_err(|error| error.at_line(carry_line))?;
        } else {
            if carried <= room {
                bytes[room - carried..room].copy_from_slice(&baton.carry);
            } else {
                std::mem::swap(joined, &mut baton.carry);
                joined.try_reserve_exact(len + 2 * WIDTH)?;
                joined.extend_from_slice(&bytes[room..room + len + 2 * WIDTH]);
                (bytes, origin) = (&mut joined[..], carried);
            }
            baton.carry.clear();
            extend(&mut baton.carry, &bytes[origin + closed_len..origin + len])?;
            let mut start = origin - carried;
            let mut close = |at: usize, is_line: bool| {
                let end = at - usize::from(at > start && bytes[at - 1] == b'\r');
                let is_record = end > start || (keeps_blanks && is_line);
                if is_record {
                    records.push(Record { start: start as u32, end: end as u32 });
                }
                start = at + 1;
                is_record
            };
            for end in line_ends.iter().filter(|end| end.closes_record(quoted)) {
                close(origin + end.at(), true);
            }
            if let Some(index) = last_closing {
                baton.carry_line = line + index as u64 + 1;
            }
            // After a quote that is never closed, the last line may be whole and its record open.
            if is_last && close(origin + len, false) && bytes[origin + len - 1] != newline {
                baton.totals.open_line = Some(baton.carry_line);
            }
        }
        baton.quoted ^= flips;
        baton.line += line_ends.len() as u64;
        baton.totals.records += records.len() as u64;
        self.turn.store(number + 1, Relaxed);
        if baton.totals.records >= self.limit {
            self.stopping.store(true, Relaxed);
        }
        drop(baton);
        passed_on.store(true, Relaxed);
        self.baton_moved.notify_all();

        for record in records.iter() {
            bytes[record.end as usize] = sep;
        }
        bytes[origin + len + 1..][..WIDTH].fill(0);
        let carried_start = (origin.saturating_sub(carried), carry_line);
        Ok(Some(Block {
            bytes,
            records,
            first_record,
            line_ends,
            chunk_offset: number * chunk_size as u64,
            chunk_start: (origin, line),
            carried_start,
            newline,
        }))
    }
}

/// How to go over a body.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// How the body divides into records.
    pub framing: Framing,
    /// The most threads to use.
    pub threads: usize,
    /// The run may end once this many records have been seen.
    pub limit: u64,
    /// Hears of progress.
    pub monitor: &'a dyn Monitor,
}

impl Run<'_> {
    /// Calls a worker on each block, and `consume` on this thread with each result. Each thread
    /// makes its own worker, given its number; one thread's results arrive in order. The error
    /// is the one nearest the start of the body.
    pub(crate) fn for_each_block<W: FnMut(&Block) -> Result<T>, T: Send>(
        &self,
        source: &Source,
        worker: impl Fn(usize) -> W + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<Totals> {
        let line = self.framing.first_line;
        let baton = Baton {
            quoted: false,
            line,
            carry: Vec::new(),
            carry_line: line,
            totals: Totals::default(),
        };
        let shared = Shared {
            source,
            framing: self.framing,
            limit: self.limit,
            next_chunk: Mutex::new(Some(0)),
            baton: Mutex::new(baton),
            turn: AtomicU64::new(0),
            baton_moved: Condvar::new(),
            stopping: AtomicBool::new(false),
            broken: AtomicBool::new(false),
        };
        let first_error = Mutex::new(None::<(u64, Error)>);
        let step = |work: &mut W, buffers: &mut Buffers| {
            let (place, error) = match shared.next_block(buffers) {
                Ok(None) => return None,
                Ok(Some(block)) if block.records.is_empty() => return Some(None),
                Ok(Some(block)) => match work(&block) {
                    Ok(result) => return Some(Some(result)),
                    Err(error) => (block.first_record, error),
                },
                Err(error) => (u64::MAX, error),
            };
            shared.stopping.store(true, Relaxed);
            let mut first = lock(&first_error);
            if first.as_ref().is_none_or(|(first, _)| place < *first) {
                *first = Some((place, error));
            }
            None
        };

        let chunks = source.likely_len() / self.framing.chunk_size as u64 + 1;
        let threads = (self.threads as u64).min(chunks.div_ceil(2)) as usize;
        let (sender, results) = sync_channel(4 * threads);
        let (step, worker) = (&step, &worker);
        let helpers = (1..threads).map(|number| {
            let sender = sender.clone();
            move || {
                let (mut work, mut buffers) = (worker(number), Buffers::default());
                while let Some(result) = step(&mut work, &mut buffers) {
                    if result.is_some_and(|result| sender.send(result).is_err()) {
                        break;
                    }
                }
            }
        });
        let helpers = helpers.collect();
        drop(sender);
        let tick =
            || self.monitor.tick((shared.turn.load(Relaxed) as f64 / chunks as f64).min(1.0));
        pool::run_beside(helpers, || {
            // Owning the receiver here frees any helper that is waiting to send when this ends.
            let results = results;
            let _stop = OnExit(|| shared.stopping.store(true, Relaxed));
            let (mut work, mut buffers) = (worker(0), Buffers::default());
            loop {
                // Only this thread can consume, so that comes before taking a share of the work.
                let next =
                    results.try_recv().ok().map(Some).or_else(|| step(&mut work, &mut buffers));
                let wait = || results.recv_timeout(Duration::from_millis(50)).map(Some);
                let next = match next.map_or_else(wait, Ok) {
                    Err(RecvTimeoutError::Disconnected) => return Ok::<_, Error>(()),
                    next => next.unwrap_or_default(),
                };
                next.map_or(Ok(()), &mut consume)?;
                tick()?;
            }
        })?;
        let totals = lock(&shared.baton).totals;
        let first_error = lock(&first_error).take();
        first_error.map_or(Ok(totals), |(_, error)| Err(error))
    }

    /// Calls `visit` on each block of text in memory.
    pub fn visit(&self, text: &[u8], visit: impl Fn(&Block) + Sync) -> Result<Totals> {
        let worker = |_| {
            |block: &Block| {
                visit(block);
                Ok(())
            }
        };
        self.for_each_block(&Source::Memory(text), worker, Ok)
    }
}
