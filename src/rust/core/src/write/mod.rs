//! The writer.
//!
//! The calling thread fetches text from the host, since only it may; all threads print blocks of
//! rows, and whichever finishes the next block in order sends it to the file.

mod append;
mod dictionary;
mod pipeline;
mod sink;
mod style;
mod tile;

use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

pub use append::append;

use crate::cell::text::{Printer, Quoting};
use crate::header::printer;
use crate::pool::Monitor;
use crate::schema::{Column, Schema, many};
use crate::{ErrorKind, Result};
use sink::{Output, Sink};

/// The values of one column.
#[derive(Clone)]
pub enum Values<'a> {
    /// Integers, logicals and factor codes.
    Integers(&'a [i32]),
    /// Doubles, or the bits of 64-bit integers.
    Doubles(&'a [f64]),
    /// Real and imaginary parts.
    Complex(&'a [[f64; 2]]),
    /// Raw bytes.
    Raw(&'a [u8]),
    /// Strings, which [`Texts`] knows by this number, and an identity for each. Cells with one
    /// identity have one text.
    Strings(usize, &'a [usize]),
    /// The identities of strings that have got a dictionary.
    Coded(&'a [usize], Arc<dictionary::Codes>),
    /// The same for strings that are written as text, with a factor that has them as its levels.
    Repeated(&'a [usize], Arc<dictionary::Codes>, Arc<Column>),
    /// List cells, which [`Texts`] knows by this number.
    List(usize),
}

impl Values<'_> {
    fn prefetch(&self, rows: Range<usize>) {
        fn each_line<T>(values: &[T]) {
            let starts = values.iter().step_by(64 / size_of::<T>());
            starts.chain(values.last()).for_each(crate::prefetch);
        }
        match self {
            Self::Integers(values) => each_line(&values[rows]),
            Self::Doubles(values) => each_line(&values[rows]),
            _ => {}
        }
    }
}

/// The text of one cell; nothing if it is missing.
pub type Text<'a> = Option<Cow<'a, [u8]>>;

/// Lends the text of string and list columns.
pub trait Texts<'a>: Monitor {
    /// Adds the cells of some rows to `out`, as what should be UTF-8.
    fn fetch(&self, number: usize, rows: Range<usize>, out: &mut Vec<Text<'a>>) -> Result<()>;
}

/// A table to write.
pub struct Table<'a> {
    /// Its description. A string column whose cells are numbers gets its dictionary here.
    pub schema: Schema,
    /// The values of each column, all `schema.rows` long.
    pub values: Vec<Values<'a>>,
    /// How it is set out.
    pub layout: Layout,
}

/// What other formats do differently.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Layout {
    /// Stands in place of the rcsv header.
    pub preamble: Option<String>,
    /// Whether to leave out the row of names.
    pub omits_names: bool,
    /// When text is quoted.
    pub quoting: Quoting,
}

/// The options of a write.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Options {
    /// The most threads to use.
    pub threads: usize,
    /// The folders of zone files.
    #[serde(deserialize_with = "many")]
    pub zones: Vec<PathBuf>,
    /// Whether to compress.
    pub gzip: bool,
}

impl Table<'_> {
    fn rows(&self) -> usize {
        self.schema.rows.unwrap_or(0) as usize
    }

    fn check(&mut self) -> Result<()> {
        self.schema.dialect.check()?;
        self.schema.check().map_err(|error| error.with_kind(ErrorKind::Value))
    }

    fn names_row(&self) -> Result<Vec<u8>> {
        let dialect = &self.schema.dialect;
        let printer = Printer::new(dialect, self.layout.quoting);
        let mut row = Vec::new();
        for (number, column) in (1..).zip(&self.schema.columns).filter(|_| !self.layout.omits_names)
        {
            printer.append(column.name.as_bytes(), &mut row)?;
            match number == self.schema.columns.len() {
                true => row.extend_from_slice(dialect.eol.as_bytes()),
                false => row.push(dialect.sep as u8),
            }
        }
        Ok(row)
    }

    fn header(&self) -> Result<Vec<u8>> {
        match &self.layout.preamble {
            Some(preamble) => Ok(preamble.clone().into_bytes()),
            None => printer::join(printer::lines(&self.schema), &self.schema.dialect),
        }
    }
}

/// Writes tables one after another. The file at `path` is replaced only once all is written.
pub fn write<'a>(
    path: &Path,
    tables: &mut [Table<'a>],
    options: &Options,
    host: &impl Texts<'a>,
) -> Result<()> {
    for table in tables.iter_mut() {
        dictionary::choose_cells(table, host)?;
        dictionary::find_repeats(table, host)?;
        table.check()?;
    }
    let output = Output::beside(path)?;
    let mut sink = Sink::new(output.file(), options.gzip)?;
    for table in tables {
        sink.put_text(&[table.header()?, table.names_row()?].concat())?;
        let styles = style::of_table(table, &table.schema.columns, options)?;
        pipeline::write_rows(table, &styles, options, host, &mut sink)?;
    }
    sink.finish()?;
    output.commit()
}
