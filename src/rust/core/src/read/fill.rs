//! One pass that parses cells.

use super::frame::selection::Selection;
use super::frame::{Block, Record, Run, Totals};
use super::plan::{Plan, Step};
use super::quick::{Batch, Tiles};
use super::stop::Attempt;
use super::{Host, Target};
use crate::Result;
use crate::input::{Position, Source};

#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) run: Run<'a>,
    pub(super) plan: &'a Plan,
    pub(super) steps: &'a [Step],
    pub(super) selection: &'a Selection,
}

/// A row of the result, and where it lies in the body.
pub(super) type RowStart = (u64, Position);

/// Where those of `records` start whose row is a multiple of `every`.
fn starts(block: &Block, records: &[Record], first_row: u64, every: u64) -> Vec<RowStart> {
    let rows = first_row.next_multiple_of(every)..first_row + records.len() as u64;
    let start = |row: u64| {
        let record = records[(row - first_row) as usize];
        (row, Position { offset: block.offset(record), line: block.line(record, 0) })
    };
    rows.step_by(every as usize).map(start).collect()
}

impl Pass<'_> {
    fn parse<T: Send>(
        &self,
        source: &Source,
        targets: &[Target],
        outcome: impl Fn(&Block, &[Record], u64, Batch) -> T + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Attempt<Totals> {
        let (Self { plan, steps, selection, .. }, outcome) = (*self, &outcome);
        let worker = |number| {
            let (mut tiles, mut picked) = (Tiles::new(plan, steps, targets, number), Vec::new());
            move |block: &Block| -> Attempt<T> {
                let first_row = selection.pick(block, &mut picked);
                let batch = tiles.read(block, &picked, first_row as usize)?;
                Ok(outcome(block, &picked, first_row, batch))
            }
        };
        self.run.for_each_block(source, worker, consume)
    }

    /// Puts the values into the host's vectors.
    pub(super) fn fill(&self, source: &Source, host: &impl Host) -> Attempt<Totals> {
        self.parse(source, &host.targets(), |_, _, _, batch| batch, |batch| host.store(&batch))
    }

    /// Keeps no value.
    pub(super) fn check(&self, source: &Source) -> Attempt<Totals> {
        self.parse(source, &[], |_, _, _, _| (), Ok)
    }

    /// Like [`Pass::check`], and notes where `every` so many rows start.
    pub(super) fn check_and_mark(
        &self,
        source: &Source,
        every: u64,
        all_starts: &mut Vec<RowStart>,
    ) -> Attempt<Totals> {
        all_starts.clear();
        let mark = |block: &Block, records: &[Record], row, _| starts(block, records, row, every);
        self.parse(source, &[], mark, |found| {
            all_starts.try_reserve(found.len())?;
            all_starts.extend(found);
            Ok(())
        })
    }
}
