//! The passes over a body, and the order in which they are tried.

use std::io::Read;
use std::sync::Mutex;

use super::blocks::{Block, Framing, Run, Totals};
use super::census::Census;
use super::options::Options;
use super::plan::Plan;
use super::selection::Selection;
use super::table::Table;
use super::texts::Batch;
use super::tile::Tiles;
use super::{Host, Target};
use crate::error::Notice;
use crate::input::{Position, Source};
use crate::pool::Monitor;
use crate::{Error, ErrorKind, Result};

/// The most rows that a data frame can have.
const MAX_ROWS: u64 = i32::MAX as u64;

/// A body, and how to read it.
pub(super) struct Reader<'a> {
    pub(super) table: Table,
    pub(super) plan: Plan,
    options: &'a Options,
    /// Taken only once the header's count is in doubt.
    pub(super) census: Option<Census>,
}

/// One pass that parses cells.
struct Fill<'a> {
    run: Run<'a>,
    selection: &'a Selection,
    targets: &'a [Target<'a>],
    /// Where every so many rows start is noted in the batches.
    chunk_rows: Option<u64>,
}

impl Fill<'_> {
    fn over(
        &self,
        plan: &Plan,
        source: &Source,
        consume: impl FnMut(Batch) -> Result<()>,
    ) -> Result<Totals> {
        let Self { selection, targets, chunk_rows, .. } = *self;
        let worker = |number| {
            let (mut tiles, mut picked) = (Tiles::new(plan, targets, number), Vec::new());
            move |block: &Block| {
                let first_row = selection.pick(block, &mut picked);
                tiles.read(block, &picked, first_row as usize)?;
                let mut batch = tiles.texts.take();
                if let Some(size) = chunk_rows {
                    for row in (first_row.next_multiple_of(size)..first_row + picked.len() as u64)
                        .step_by(size as usize)
                    {
                        let record = picked[(row - first_row) as usize];
                        batch.chunk_starts.push((
                            row,
                            Position { offset: block.offset(record), line: block.line(record, 0) },
                        ));
                    }
                }
                Ok(batch)
            }
        };
        self.run.for_each_block(source, worker, consume)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(mut table: Table, options: &'a Options, chosen: &[usize]) -> Result<Self> {
        table.summary.chosen = chosen.to_vec();
        Ok(Self { plan: Plan::new(&table, options, chosen)?, table, options, census: None })
    }

    pub(super) fn into_notices(mut self) -> Vec<Notice> {
        self.table.notices.extend(self.plan.notices());
        self.table.notices
    }

    pub(super) fn run<'m>(&self, monitor: &'m dyn Monitor) -> Run<'m> {
        Run {
            framing: self.table.framing,
            threads: self.options.threads.max(1),
            limit: u64::MAX,
            monitor,
        }
    }

    pub(super) fn source(&self) -> Result<Source<'_>> {
        self.table.input.source(self.table.body_offset)
    }

    fn promised(&self) -> Option<u64> {
        self.table.summary.schema.rows
    }

    pub(super) fn skipped(&self) -> &[u64] {
        self.census.as_ref().map_or(&[], |census| &census.skipped)
    }

    pub(super) fn count(&self, monitor: &dyn Monitor, limit: u64) -> Result<Census> {
        Census::take(
            Run { limit, ..self.run(monitor) },
            &self.source()?,
            self.table.width,
            self.promised(),
        )
    }

    fn take_census(&mut self, monitor: &dyn Monitor) -> Result<()> {
        let census = self.count(monitor, u64::MAX)?;
        if let Some(promised) = self.promised() {
            if self.table.traces.guessed_names && census.rows() + 1 == promised {
                let line = self.table.summary.lines_above + 1;
                return Err(Error::header("the row of names is missing.").at_line(line));
            }
            self.table.notices.extend(census.compare(promised)?);
        }
        self.census = Some(census);
        Ok(())
    }

    pub(super) fn settle(&mut self, monitor: &dyn Monitor, forgives: bool) -> Result<()> {
        self.plan.settled = true;
        let evidence =
            self.plan.survey(self.run(monitor), &self.source()?, self.skipped(), forgives)?;
        self.plan.settle(evidence, self.table.summary.version == 1, &mut self.table.notices);
        for rule in &self.plan.rules {
            self.table.summary.schema.columns[rule.index] = rule.column.clone();
        }
        Ok(())
    }

    /// The rows to expect without counting, if the header's number can be believed.
    fn believed_rows(&self, monitor: &dyn Monitor) -> Result<Option<u64>> {
        let Some(promised) = self.promised() else {
            let Some(first) = self.options.first else { return Ok(None) };
            let start = self.count(monitor, first.max(1))?;
            return Ok((start.skipped.is_empty() && start.rows() >= first).then_some(first));
        };
        // Each cell takes a byte. Gzip may shrink text further than this, at the cost of a count.
        let input = &self.table.input;
        let room = input.len.saturating_mul(if input.gzip { 32 } else { 1 })
            / self.table.width.max(1) as u64;
        if promised > MAX_ROWS && promised > room.saturating_mul(32) {
            let message = format!(
                "the header counts {promised} rows, which a file of this size cannot hold."
            );
            return Err(Error::header(message).at_line(1));
        }
        let is_in_range = self
            .options
            .rows
            .as_ref()
            .and_then(|rows| rows.last())
            .is_none_or(|last| *last <= promised);
        Ok(Some(promised).filter(|_| (promised <= room || self.table.width == 0) && is_in_range))
    }

    fn select(&self, rows: u64) -> Result<Selection> {
        let selection = match &self.options.rows {
            Some(wanted) if wanted.last().is_some_and(|last| *last > rows) => {
                let message = format!(
                    "`subset` asks for row {}, but the table has {rows} rows.",
                    wanted[wanted.len() - 1]
                );
                return Err(Error::new(ErrorKind::Argument, message));
            }
            Some(wanted) => {
                Selection::new(wanted.iter().map(|row| row.saturating_sub(1)..*row), self.skipped())
            }
            None => Selection::new(
                std::iter::once(0..rows.min(self.options.first.unwrap_or(rows))),
                self.skipped(),
            ),
        };
        if selection.len() > MAX_ROWS && self.options.chunk_rows.is_none() {
            let message = format!("the table has {rows} rows, more than a data frame can hold.");
            return Err(Error::new(ErrorKind::Memory, message).advise("Use `read_rcsv_chunked()`."));
        }
        Ok(selection)
    }

    /// Runs `pass` until it has seen the rows that it expected, and understood all their cells.
    fn converge<H: Host>(
        &mut self,
        host: &mut H,
        mut pass: impl FnMut(&Self, &mut H, &Selection, u64) -> Result<Totals>,
    ) -> Result<Selection> {
        let is_legacy = self.table.summary.version == 1;
        let mut needs_survey = self.plan.rules.iter().any(|rule| rule.needs_survey(is_legacy))
            || (self.table.traces.changed_sep && !self.plan.dec_is_given);
        let mut believed =
            self.believed_rows(host)?.filter(|_| !needs_survey || self.table.width == 0);
        loop {
            if believed.is_none() && self.census.is_none() {
                self.take_census(host)?;
                // A stray quote in a row that is passed over would shift the rows after it.
                needs_survey |= self.options.rows.is_some();
            }
            if needs_survey && !self.plan.settled {
                self.settle(host, false)?;
            }
            let counted = self.census.as_ref().map(|census| (census.rows(), census.totals.records));
            let (rows, records) = believed.map(|rows| (rows, rows)).or(counted).unwrap_or_default();
            let selection = self.select(rows)?;
            let stops_early = self.options.first.is_some_and(|first| first <= rows);
            let limit = if stops_early { selection.end().max(1) } else { u64::MAX };
            match pass(self, host, &selection, limit) {
                Ok(_) if self.table.width == 0 && believed.is_some() => return Ok(selection),
                Ok(totals)
                    if stops_early
                        && totals.records >= selection.end()
                        && totals.open_line.is_none() =>
                {
                    return Ok(selection);
                }
                Ok(totals) if totals.records == records => return Ok(selection),
                Ok(_) if believed.is_some() => {}
                Ok(_) => {
                    return Err(Error::new(
                        ErrorKind::Changed,
                        "the file changed while it was being read.",
                    ));
                }
                Err(error) if error.kind == ErrorKind::Unsettled && !self.plan.settled => {
                    needs_survey = true
                }
                // The last row of a file that was cut short is often broken too.
                Err(error)
                    if believed.is_some()
                        && matches!(
                            error.kind,
                            ErrorKind::Row
                                | ErrorKind::Cell
                                | ErrorKind::Quote
                                | ErrorKind::Encoding
                        )
                        && self.options.first.is_none() =>
                {
                    return Err(self
                        .take_census(host)
                        .err()
                        .filter(|it| it.kind != ErrorKind::Truncated || it.line <= error.line)
                        .unwrap_or(error));
                }
                Err(error) => return Err(error),
            }
            believed = None;
        }
    }

    fn fill(
        &self,
        host: &mut impl Host,
        source: &Source,
        framing: Framing,
        selection: &Selection,
        limit: u64,
    ) -> Result<Totals> {
        let storages: Vec<_> = self.plan.rules.iter().map(|rule| rule.column.storage()).collect();
        host.allocate(&storages, selection.len() as usize)?;
        let run = Run { framing, limit, ..self.run(host) };
        let fill = Fill { run, selection, targets: &host.targets(), chunk_rows: None };
        fill.over(&self.plan, source, |batch| host.store(&batch))
    }

    pub(super) fn read_whole(&mut self, host: &mut impl Host) -> Result<()> {
        let selection = self.converge(host, |reader, host, selection, limit| {
            let mut framing = reader.table.framing;
            if limit < 1000 && reader.options.chunk_bytes.is_none() {
                framing.chunk_size /= 16;
            }
            reader.fill(host, &reader.source()?, framing, selection, limit)
        })?;
        self.table.summary.rows_read = selection.len();
        host.deliver(&self.table.summary, 0)
    }

    /// A first pass checks the whole body and notes where chunks start, so that all chunks have
    /// the same levels and types, and none is delivered from a file that proves to be broken.
    pub(super) fn read_chunks(&mut self, host: &mut impl Host, size: u64) -> Result<()> {
        let mut starts = Vec::new();
        let selection = self.converge(host, |reader, host, selection, _| {
            starts.clear();
            let fill =
                Fill { run: reader.run(host), selection, targets: &[], chunk_rows: Some(size) };
            fill.over(&reader.plan, &reader.source()?, |batch| {
                starts.try_reserve(batch.chunk_starts.len())?;
                starts.extend(batch.chunk_starts);
                Ok(())
            })
        })?;
        starts.sort_unstable_by_key(|(row, _)| *row);
        let input = self.table.input.try_clone()?;
        let mut stream =
            input.stream(self.table.body_offset + starts.first().map_or(0, |(_, at)| at.offset))?;
        for (index, (row, start)) in starts.iter().enumerate() {
            let next = starts.get(index + 1);
            let part = selection.within(
                selection.record_of(*row)
                    ..next.map_or(u64::MAX, |(row, _)| selection.record_of(*row)),
            );
            let len = next.map_or(u64::MAX, |(_, next)| next.offset - start.offset);
            let source = match input.source_in_place(self.table.body_offset + start.offset, len) {
                Some(source) => source,
                None => Source::Stream(
                    Mutex::new(Box::new(stream.by_ref().take(len))),
                    len.min(input.likely_len()),
                ),
            };
            let framing = Framing { first_line: start.line, ..self.table.framing };
            let totals = self.fill(host, &source, framing, &part, u64::MAX);
            // The caller has had chunks already, so no fault here may lead to a second attempt.
            match totals {
                Ok(totals) if totals.records >= part.end() => {}
                Err(error)
                    if matches!(
                        error.kind,
                        ErrorKind::Host
                            | ErrorKind::Memory
                            | ErrorKind::File
                            | ErrorKind::Truncated
                    ) =>
                {
                    return Err(error);
                }
                _ => {
                    return Err(Error::new(
                        ErrorKind::Changed,
                        "the file changed while it was being read.",
                    ));
                }
            }
            self.table.summary.rows_read = part.len();
            host.deliver(&self.table.summary, *row)?;
        }
        Ok(())
    }
}
