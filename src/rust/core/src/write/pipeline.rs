//! Shares the rows among threads, and sends their text to the file in order.
//!
//! Each thread waits for its turn and sends its own text, which then stays in its core's cache.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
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

#[derive(Default)]
struct State<'a> {
    waiting: VecDeque<Job<'a>>,
    spare_jobs: Vec<Job<'a>>,
    /// The first in the file, since only the job whose turn it is can fail.
    error: Option<Error>,
    stopping: bool,
}

struct Shared<'a, 's, 'f> {
    state: Mutex<State<'a>>,
    /// The job whose turn it is. Changes only while `state` is held.
    turn: AtomicUsize,
    changed: Condvar,
    sink: Mutex<&'s mut Sink<'f>>,
}

/// What one thread keeps from job to job.
struct Worker<'s> {
    tiles: Tiles<'s>,
    compressor: Option<Compressor>,
    packet: Packet,
    text_columns: usize,
}

impl Worker<'_> {
    fn print(&mut self, job: &Job) -> Result<()> {
        self.packet.len = 0;
        let mut texts = &job.texts[..];
        for rows in &job.tiles {
            let (tile_texts, later_texts) = texts.split_at(rows.len() * self.text_columns);
            texts = later_texts;
            self.tiles.print(rows.clone(), tile_texts, &mut self.packet)?;
        }
        self.compressor.as_mut().map_or(Ok(()), |it| it.compress(&mut self.packet))
    }
}

impl<'a> Shared<'a, '_, '_> {
    fn stop(&self) {
        lock(&self.state).stopping = true;
        self.changed.notify_all();
    }

    /// Waits until all jobs before this one are in the file. Says no if the work stops first.
    fn await_turn(&self, number: usize, tick: &dyn Fn() -> Result<()>) -> Result<bool> {
        let has_turn = || self.turn.load(Relaxed) == number;
        pool::linger(has_turn);
        while !has_turn() {
            tick()?;
            let state = lock(&self.state);
            if state.stopping {
                return Ok(false);
            }
            let is_waiting = |state: &mut State| !has_turn() && !state.stopping;
            drop(self.changed.wait_timeout_while(state, Duration::from_millis(50), is_waiting));
        }
        Ok(true)
    }

    /// Prints a job and sends it. Fails only if `tick` does, which it calls while it waits.
    fn work(&self, worker: &mut Worker, job: Job<'a>, tick: &dyn Fn() -> Result<()>) -> Result<()> {
        let printed = worker.print(&job);
        if !self.await_turn(job.number, tick)? {
            return Ok(());
        }
        let sent = printed.and_then(|()| lock(&self.sink).put(&worker.packet));
        let mut state = lock(&self.state);
        match sent {
            Ok(()) => self.turn.store(job.number + 1, Relaxed),
            Err(error) => (state.error, state.stopping) = (Some(error), true),
        }
        state.spare_jobs.push(job);
        drop(state);
        self.changed.notify_all();
        Ok(())
    }

    fn help(&self, mut worker: Worker) {
        let _stop = OnExit(|| self.stop());
        loop {
            let is_idle = |state: &mut State| state.waiting.is_empty() && !state.stopping;
            pool::linger(|| !is_idle(&mut lock(&self.state)));
            let waited = self.changed.wait_while(lock(&self.state), is_idle);
            let mut state = waited.unwrap_or_else(PoisonError::into_inner);
            let Some(job) = state.waiting.pop_front().filter(|_| !state.stopping) else { return };
            drop(state);
            self.work(&mut worker, job, &|| Ok(())).expect("this tick never fails");
        }
    }

    /// Keeps a job waiting for each helper, and prints one itself when there are enough.
    fn lead(
        &self,
        mut worker: Worker,
        mut cutter: Cutter,
        threads: usize,
        host: &impl Host<'a>,
    ) -> Result<()> {
        let _stop = OnExit(|| self.stop());
        let mut made = 0;
        loop {
            let done = cutter.next_row as f64 / cutter.table.rows() as f64;
            let tick = || host.tick(done);
            tick()?;
            let mut state = lock(&self.state);
            if state.stopping {
                return Ok(());
            }
            if !cutter.is_done() && state.waiting.len() < 2 * threads - 1 {
                let mut job = Job { number: made, ..state.spare_jobs.pop().unwrap_or_default() };
                drop(state);
                cutter.fill(&mut job, host)?;
                made += 1;
                lock(&self.state).waiting.push_back(job);
                self.changed.notify_all();
            } else if let Some(job) = state.waiting.pop_front() {
                drop(state);
                self.work(&mut worker, job, &tick)?;
            } else {
                drop(state);
                return self.await_turn(made, &tick).map(drop);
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
    let (compresses, text_count) = (sink.compresses(), text_columns.len());
    let worker = || Worker {
        tiles: Tiles::new(table, styles),
        compressor: compresses.then(Compressor::new),
        packet: Packet::default(),
        text_columns: text_count,
    };
    let cutter =
        Cutter { table, row_width: styles.row_width, text_columns, next_row: 0, tile_rows: 4 };
    let (state, turn, changed) = Default::default();
    let shared = Shared { state, turn, changed, sink: Mutex::new(sink) };
    let helpers = (1..threads).map(|_| || shared.help(worker())).collect();
    pool::run_beside(helpers, || shared.lead(worker(), cutter, threads, host))?;
    let first_error = lock(&shared.state).error.take();
    first_error.map_or(Ok(()), Err)
}
