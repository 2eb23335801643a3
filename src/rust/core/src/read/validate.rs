//! Lists all that is wrong with a file, and keeps none of its values.

use std::path::Path;

use super::blocks::Block;
use super::passes::Reader;
use super::{Options, Table, with_table};
use crate::error::Notice;
use crate::input::Foreign;
use crate::pool::Monitor;
use crate::record::stray_quote;
use crate::{Error, ErrorKind, Result};

/// A longer record is likely to be the work of a stray quote, and is not held in memory.
const LIKELY_RECORD: usize = 1 << 23;

fn by_line(problems: &mut Vec<Error>, most: usize) {
    problems.sort_by_key(|problem| problem.line);
    problems.truncate(most);
}

/// Undoes the doubling by which a stray quote was confined.
fn as_in_file(problem: Error) -> Error {
    match (&problem.found, problem.line, &problem.column) {
        (Some(found), Some(line), Some(column))
            if problem.kind == ErrorKind::Quote && !found.starts_with('"') =>
        {
            stray_quote(found.replace("\"\"", "\"").as_bytes()).at_line(line).in_column(column)
        }
        _ => problem,
    }
}

fn list(table: Table, options: &Options, most: usize, monitor: &dyn Monitor) -> Result<Vec<Error>> {
    let chosen = table.summary.present_columns();
    let mut reader = Reader::new(table, options, &chosen)?;
    let mut problems = std::mem::take(&mut reader.table.problems);
    match reader.count(monitor, u64::MAX) {
        Ok(census) => {
            let (rows, promised) = (census.rows(), reader.table.summary.schema.rows);
            if let Some(promised) =
                promised.filter(|promised| *promised != rows && reader.table.width > 0)
            {
                problems.extend(census.compare(promised).err());
                problems.push(
                    Error::mismatch(
                        ErrorKind::Row,
                        &format!("{promised} rows"),
                        &format!("{rows} rows"),
                    )
                    .at_line(1),
                );
            }
            reader.census = Some(census);
        }
        // Each marker is listed below, and no count means anything until they are gone.
        Err(error) if error.kind == ErrorKind::Conflict => {}
        Err(error) => return Err(error),
    }
    reader.settle(monitor, true)?;
    let (plan, skipped) = (&reader.plan, reader.skipped());
    let worker = |_| {
        |block: &Block| {
            let rows = (block.first_record..)
                .zip(block.records)
                .filter(|(number, _)| skipped.binary_search(number).is_err());
            Ok(rows
                .flat_map(|(_, record)| plan.problems(block, *record))
                .take(most)
                .collect::<Vec<_>>())
        }
    };
    reader.run(monitor).for_each_block(&reader.source()?, worker, |found| {
        problems.try_reserve(found.len())?;
        problems.extend(found);
        if problems.len() > most.saturating_add(most / 4) {
            by_line(&mut problems, most);
        }
        Ok(())
    })?;
    by_line(&mut problems, most);
    Ok(problems)
}

/// The first `most` problems of a file. A fault that hides all else is the only problem.
pub fn validate(
    path: &Path,
    options: &Options,
    most: usize,
    monitor: &dyn Monitor,
) -> Result<(Vec<Error>, Vec<Notice>)> {
    let mut undecoded = None;
    let listed = with_table(path, options, |mut table| {
        let mut again = Table::open(table.input.try_clone()?, options, false)?;
        table.framing.max_record = LIKELY_RECORD;
        let is_quote = |error: &Error| error.kind == ErrorKind::Quote;
        let mut problems = list(table, options, most, monitor);
        if problems.as_ref().map_or_else(is_quote, |problems| problems.iter().any(is_quote)) {
            again.confine_stray_quotes();
            problems = list(again, options, most, monitor)
                .map(|problems| problems.into_iter().map(as_in_file).collect());
        }
        let problems = problems?;
        // Raising this gives the file its chance to be Windows-1252.
        let Some(error) = problems.iter().find(|error| error.kind == ErrorKind::Encoding).cloned()
        else {
            return Ok(problems);
        };
        undecoded = Some(problems);
        Err(error)
    });
    match listed {
        Err(error)
            if matches!(
                error.kind,
                ErrorKind::File | ErrorKind::Argument | ErrorKind::Memory | ErrorKind::Host
            ) =>
        {
            Err(error)
        }
        Err(error) => Ok((undecoded.unwrap_or_else(|| vec![error]), Vec::new())),
        listed => listed,
    }
}

impl Table {
    fn confine_stray_quotes(&mut self) {
        self.input.range.start += std::mem::take(&mut self.body_offset);
        self.input.foreign = Some(Foreign::strict(self.framing.sep));
    }
}
