//! Shares the rows among threads, and sends their text to the file in order.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::sink::{Compressor, Packet, Sink};
use super::style::Styles;
use super::tile::{TILE_ROWS, Tiles};
use super::{Host, Options, Table, Text};
use crate::pool::{self, OnExit, lock};
use crate::{Error, Result};

/// The most text that a job may print as. Most print a third of it, which a core's cache holds.
const JOB_BYTES: usize = 1 << 20;

/// A tile of a wide table has this many rows at least, so as to use whole cache lines.
const WIDE_TILE_BYTES: usize = 4 << 20;

/// Vector instructions take whole multiples of this many rows.
const VECTOR_ROWS: usize = 16;

/// The file is the limit well before this, and each thread holds a few jobs in memory.
const MAX_THREADS: usize = 12;

/// Rows for one thread to print.
#[derive(Default)]
struct Job<'a> {
    number: usize,
    tiles: Vec<Range<usize>>,
    /// Tile by tile, and within each, column by column.
    texts: Vec<Text<'a>>,
}

/// Cuts a table into jobs, at places that do not depend on the number of threads.
struct Cutter<'t> {
    table: &'t Table<'t>,
    row_width: usize,
    /// The index and the host's number of each text column.
    text_columns: Vec<(usize, usize)>,
    next_row: usize,
    /// Starts small and follows the size of the text, which is not known before it is fetched.
    tile_rows: usize,
}

impl Cutter<'_> {
    fn is_done(&self) -> bool {
        self.next_row == self.table.rows()
    }

    fn fill<'a>(&mut self, job: &mut Job<'a>, host: &impl Host<'a>) -> Result<()> {
        job.tiles.clear();
        job.texts.clear();
        let mut bytes = 0;
        while bytes < JOB_BYTES && !self.is_done() {
            let rows = self.next_row..self.table.rows().min(self.next_row + self.tile_rows);
            let first = job.texts.len();
            for (index, number) in &self.text_columns {
                let name = &self.table.schema.columns[*index].name;
                host.fetch(*number, rows.clone(), &mut job.texts)
                    .map_err(|error| error.in_column(name))?;
            }
            let texts = job.texts[first..].iter();
            let text_bytes: usize = texts
                .map(|text| size_of::<Text>() + text.as_ref().map_or(0, |text| text.len()))
                .sum();
            let row_bytes = self.row_width + text_bytes / rows.len();
            bytes += row_bytes * rows.len();
            let mut fitting = WIDE_TILE_BYTES / row_bytes;
            if fitting >= VECTOR_ROWS / 2 {
                fitting = fitting.next_multiple_of(VECTOR_ROWS);
            }
            self.tile_rows = fitting.clamp(1, TILE_ROWS.min(4 * self.tile_rows));
            self.next_row = rows.end;
            job.tiles.push(rows);
        }
        Ok(())
    }
}

struct State<'a, 's, 'f> {
    waiting: VecDeque<Job<'a>>,
    printed: BTreeMap<usize, Packet>,
    /// The number of the next packet for the file.
    sent: usize,
    /// Absent while a thread is sending.
    sink: Option<&'s mut Sink<'f>>,
    spare_jobs: Vec<Job<'a>>,
    spare_packets: Vec<Packet>,
    /// With the number of its job; the lowest is kept.
    error: Option<(usize, Error)>,
    stopping: bool,
}

struct Shared<'a, 's, 'f> {
    state: Mutex<State<'a, 's, 'f>>,
    changed: Condvar,
    table: &'s Table<'a>,
    styles: &'s Styles<'a>,
    compresses: bool,
}

type Guard<'g, 'a, 's, 'f> = MutexGuard<'g, State<'a, 's, 'f>>;

impl<'a, 's, 'f> Shared<'a, 's, 'f> {
    fn stop(&self) {
        lock(&self.state).stopping = true;
        self.changed.notify_all();
    }

    /// Returns a function that prints a job, and sends whatever is then next in order.
    fn worker(&self) -> impl FnMut(Job<'a>, Packet) + use<'_, 'a, 's, 'f> {
        let mut tiles = Tiles::new(self.table, self.styles);
        let mut compressor = self.compresses.then(Compressor::new);
        let text_columns =
            self.styles.columns.iter().filter_map(|style| style.text_number()).count();
        move |job, mut packet| {
            packet.len = 0;
            let mut texts = &job.texts[..];
            let printed = job.tiles.iter().try_for_each(|rows| {
                let (tile_texts, later_texts) = texts.split_at(rows.len() * text_columns);
                texts = later_texts;
                tiles.print(rows.clone(), tile_texts, &mut packet)
            });
            let packed = printed
                .and_then(|()| compressor.as_mut().map_or(Ok(()), |it| it.compress(&mut packet)));
            let number = job.number;
            let sent = packed.and_then(|()| {
                let mut state = lock(&self.state);
                state.spare_jobs.push(job);
                state.printed.insert(number, packet);
                self.send(state)
            });
            if let Err(error) = sent {
                self.fail(number, error);
            }
            self.changed.notify_all();
        }
    }

    fn fail(&self, number: usize, error: Error) {
        let mut state = lock(&self.state);
        state.stopping = true;
        if state.error.as_ref().is_none_or(|(first, _)| number < *first) {
            state.error = Some((number, error));
        }
    }

    fn send<'g>(&'g self, mut state: Guard<'g, 'a, 's, 'f>) -> Result<()> {
        let Some(sink) = state.sink.take() else { return Ok(()) };
        loop {
            let next = state.sent;
            let Some(mut packet) = state.printed.remove(&next) else { break };
            drop(state);
            sink.put(&mut packet)?;
            state = lock(&self.state);
            state.sent += 1;
            state.spare_packets.push(packet);
            self.changed.notify_all();
        }
        state.sink = Some(sink);
        Ok(())
    }

    fn help(&self) {
        let _stop = OnExit(|| self.stop());
        let mut work = self.worker();
        loop {
            let is_idle = |state: &mut State| state.waiting.is_empty() && !state.stopping;
            pool::linger(|| !is_idle(&mut lock(&self.state)));
            let waited = self.changed.wait_while(lock(&self.state), is_idle);
            let mut state = waited.unwrap_or_else(PoisonError::into_inner);
            let Some(job) = state.waiting.pop_front().filter(|_| !state.stopping) else { return };
            let packet = state.spare_packets.pop().unwrap_or_default();
            drop(state);
            work(job, packet);
        }
    }

    /// Keeps a job waiting for each helper, and prints one itself when there are enough.
    fn lead(&self, mut cutter: Cutter, threads: usize, host: &impl Host<'a>) -> Result<()> {
        let _stop = OnExit(|| self.stop());
        let (mut work, mut made) = (self.worker(), 0);
        loop {
            host.tick(cutter.next_row as f64 / self.table.rows() as f64)?;
            let mut state = lock(&self.state);
            if state.stopping || (cutter.is_done() && state.sent == made) {
                return Ok(());
            }
            if !cutter.is_done()
                && state.waiting.len() < 2 * threads - 1
                && made - state.sent < 3 * threads + 2
            {
                let mut job = Job { number: made, ..state.spare_jobs.pop().unwrap_or_default() };
                drop(state);
                cutter.fill(&mut job, host)?;
                made += 1;
                lock(&self.state).waiting.push_back(job);
                self.changed.notify_all();
            } else if let Some(job) = state.waiting.pop_front() {
                let packet = state.spare_packets.pop().unwrap_or_default();
                drop(state);
                work(job, packet);
            } else {
                let sent = state.sent;
                drop(state);
                let is_stuck = |state: &mut State| state.sent == sent && !state.stopping;
                pool::linger(|| !is_stuck(&mut lock(&self.state)));
                drop(self.changed.wait_timeout_while(
                    lock(&self.state),
                    Duration::from_millis(50),
                    is_stuck,
                ));
            }
        }
    }
}

pub(super) fn write_rows<'a>(
    table: &Table<'a>,
    styles: &Styles<'a>,
    options: &Options,
    host: &impl Host<'a>,
    sink: &mut Sink,
) -> Result<()> {
    if table.rows() == 0 || styles.columns.is_empty() {
        return Ok(());
    }
    let numbers = styles
        .columns
        .iter()
        .enumerate()
        .filter_map(|(index, style)| Some((index, style.text_number()?)));
    let text_columns: Vec<_> = numbers.collect();
    let likely_bytes = table.rows().saturating_mul(styles.row_width + 64 * text_columns.len());
    let threads = options.threads.min(likely_bytes / JOB_BYTES).clamp(1, MAX_THREADS);
    let cutter =
        Cutter { table, row_width: styles.row_width, text_columns, next_row: 0, tile_rows: 4 };
    let compresses = sink.compresses();
    let (waiting, printed, spare_jobs, spare_packets) = Default::default();
    let state = State {
        waiting,
        printed,
        sent: 0,
        sink: Some(sink),
        spare_jobs,
        spare_packets,
        error: None,
        stopping: false,
    };
    let shared =
        Shared { state: Mutex::new(state), changed: Condvar::new(), table, styles, compresses };
    let helpers = (1..threads).map(|_| || shared.help()).collect();
    pool::run_beside(helpers, || shared.lead(cutter, threads, host))?;
    let first_error = lock(&shared.state).error.take();
    first_error.map_or(Ok(()), |(_, error)| Err(error))
}
