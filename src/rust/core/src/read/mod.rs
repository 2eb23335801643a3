//! The reader.
//!
//! A clean file is read in one pass, straight into the host's memory. Where a cell's meaning
//! depends on the rest of the file, or the rows are not as many as promised, that pass gives up;
//! a survey then settles the matter and the pass runs again.

pub mod blocks;
mod careful;
mod census;
mod evidence;
mod names;
mod options;
mod passes;
mod plan;
mod selection;
mod settle;
mod strip;
mod table;
mod text_scanner;
mod texts;
mod tile;
mod validate;

use std::path::Path;
use std::sync::atomic::{AtomicI32, AtomicU8, AtomicU64};

pub use options::{Described, Empty, Options};
pub use table::Summary;
pub(crate) use table::Table;
pub use texts::{Batch, Piece, TextRun};
pub use validate::validate;

use crate::error::Notice;
use crate::input::{Input, with_encoding};
use crate::pool::Monitor;
use crate::schema::Storage;
use crate::{ErrorKind, Result};
use passes::Reader;

/// The memory of one column. Threads write different rows, so no ordering is needed.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// Integers, logicals and factor codes.
    Integers(&'a [AtomicI32]),
    /// The bits of doubles or 64-bit integers; two to a row for complex numbers.
    Words(&'a [AtomicU64]),
    /// Raw bytes.
    Bytes(&'a [AtomicU8]),
    /// No memory: the values arrive in a [`Batch`], or are only checked.
    None,
}

/// Owns the result of a read.
pub trait Host: Monitor {
    /// Picks the columns to read, by their index in the schema.
    fn choose(&self, summary: &Summary) -> Result<Vec<usize>>;
    /// Makes one vector for each chosen column, in place of any made before.
    fn allocate(&mut self, storages: &[Storage], rows: usize) -> Result<()>;
    /// The memory of those vectors.
    fn targets(&self) -> Vec<Target<'_>>;
    /// Stores strings and list cells.
    fn store(&self, batch: &Batch) -> Result<()>;
    /// Takes the filled vectors, which start at `first_row` of the table.
    fn deliver(&mut self, summary: &Summary, first_row: u64) -> Result<()>;
}

/// Runs `work` on the opened table; again if the encoding or the quoting proves to be another.
fn with_table<T>(
    path: &Path,
    options: &Options,
    mut work: impl FnMut(Table) -> Result<T>,
) -> Result<(T, Vec<Notice>)> {
    let mut notices = Vec::new();
    let result = with_encoding(path, options.encoding.as_deref(), &mut notices, |input: Input| {
        let again = input.try_clone()?;
        match Table::open(input, options, false).and_then(&mut work) {
            Err(error) if error.kind == ErrorKind::Quote && options.described.is_some() => {
                work(Table::open(again, options, true)?)
            }
            result => result,
        }
    })?;
    Ok((result, notices))
}

/// Reads the header and the row of names, and no further.
pub fn inspect(path: &Path, options: &Options) -> Result<(Summary, Vec<Notice>)> {
    let ((summary, mut notices), more) =
        with_table(path, options, |table| Ok((table.summary, table.notices)))?;
    notices.extend(more);
    Ok((summary, notices))
}

/// Reads a table into `host`: at once, or in chunks if the options ask for that.
pub fn read(path: &Path, options: &Options, host: &mut impl Host) -> Result<Vec<Notice>> {
    let (mut notices, more) = with_table(path, options, |table| {
        let chosen = host.choose(&table.summary)?;
        let mut reader = Reader::new(table, options, &chosen)?;
        match options.chunk_rows {
            None => reader.read_whole(host)?,
            Some(rows) => reader.read_chunks(host, rows.max(1))?,
        }
        Ok(reader.into_notices())
    })?;
    notices.extend(more);
    Ok(notices)
}
