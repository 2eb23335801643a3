//! Counts a body's rows, and holds the count against the header's.

use super::blocks::{Block, Run, Totals};
use crate::error::Notice;
use crate::input::Source;
use crate::record::{self, check_conflict, is_empty};
use crate::{Error, ErrorKind, Result};

/// The records of a body.
#[derive(Default)]
pub(super) struct Census {
    pub(super) totals: Totals,
    /// The records that are no rows, in order.
    pub(super) skipped: Vec<u64>,
}

/// The records of a block that have only empty cells, and whether each has `width` of them.
fn empty_records(block: &Block, sep: u8, width: usize) -> Result<Vec<(u64, bool)>> {
    let mut empty = Vec::new();
    for (number, record) in (block.first_record..).zip(block.records) {
        let text = block.text(*record);
        check_conflict(text).map_err(|error| error.at_line(block.line(*record, 0)))?;
        let may_be_empty = text.iter().all(|byte| *byte == sep || b" \t\"".contains(byte));
        if may_be_empty && is_empty(text, sep) {
            empty.push((number, record::fields(text, sep).count() == width));
        }
    }
    Ok(empty)
}

impl Census {
    /// A record of empty cells is a row of missing values, unless it has the wrong width, or it
    /// comes after the last value and the `promised` number of rows.
    pub(super) fn take(
        run: Run,
        source: &Source,
        width: usize,
        promised: Option<u64>,
    ) -> Result<Self> {
        let (mut empty, sep) = (Vec::new(), run.framing.sep);
        let worker = |_| move |block: &Block| empty_records(block, sep, width);
        let totals = run.for_each_block(source, worker, |found| {
            // Without a promise all of full width are rows, and there is no need to hold them.
            let found = found.into_iter().filter(|(_, is_full)| !is_full || promised.is_some());
            empty.try_reserve(found.clone().count())?;
            empty.extend(found);
            Ok(())
        })?;
        empty.sort_unstable();
        let mut rows = totals.records - empty.iter().filter(|(_, is_full)| !is_full).count() as u64;
        for (last, (number, is_row)) in (0..totals.records).rev().zip(empty.iter_mut().rev()) {
            if *number != last || promised.is_none_or(|promised| rows <= promised) {
                break;
            }
            rows -= u64::from(std::mem::take(is_row));
        }
        let skipped = empty.into_iter().filter(|(_, is_row)| !is_row).map(|(number, _)| number);
        Ok(Self { totals, skipped: skipped.collect() })
    }

    pub(super) fn rows(&self) -> u64 {
        self.totals.records - self.skipped.len() as u64
    }

    /// A warning if the rows are not as promised, or an error if the file was cut short.
    pub(super) fn compare(&self, promised: u64) -> Result<Option<Notice>> {
        let rows = self.rows();
        match self.totals.open_line {
            Some(line) if rows < promised => {
                let message = format!(
                    "the file stops in mid-line, at row {rows} of {promised}; it was cut short."
                );
                Err(Error::new(ErrorKind::Truncated, message).at_line(line))
            }
            _ => Ok((rows != promised).then(|| {
                Notice::warning(
                    "rows",
                    format!("The header counts {promised} rows, but the file has {rows}."),
                )
            })),
        }
    }
}
