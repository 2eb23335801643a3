//! Adds rows to a file.

mod in_place;
mod merge;

use std::fs::File;
use std::path::Path;

use super::sink::{Output, Sink, cannot_write};
use super::style::{self, Styles};
use super::{Options, Table, Texts, pipeline};
use crate::error::Remedy;
use crate::header::{VERSION, printer};
use crate::input::{Input, read_fully};
use crate::read;
use crate::schema::Schema;
use crate::{Error, ErrorKind, Result};

/// Rewriting a smaller file takes no time worth saving, and leaves it as a whole write would.
const IN_PLACE_FROM: u64 = 1 << 20;

/// Opens the file that `path` names once no other append holds it.
fn open_locked(path: &Path, host: &dyn crate::pool::Monitor) -> Result<File> {
    loop {
        let file = File::options()
            .read(true)
            .write(true)
            .open(path)
            .map_err(|error| cannot_write(path, error))?;
        if try_lock(&file, path)? {
            return Ok(file);
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
        host.tick(0.0)?;
    }
}

/// Whether `file` is now ours, and has not been replaced meanwhile.
#[cfg(unix)]
fn try_lock(file: &File, path: &Path) -> Result<bool> {
    use rustix::fs::{FlockOperation, flock};
    use std::os::unix::fs::MetadataExt;
    // A file system that has no locks gives another error, and must not stop the append.
    let is_held =
        flock(file, FlockOperation::NonBlockingLockExclusive) == Err(rustix::io::Errno::WOULDBLOCK);
    Ok(!is_held && file.metadata()?.ino() == std::fs::metadata(path)?.ino())
}

#[cfg(not(unix))]
fn try_lock(_: &File, _: &Path) -> Result<bool> {
    Ok(true)
}

/// Refuses a file whose rows would be spelled in two ways afterwards.
fn check_untouched(old: &read::Table) -> Result<()> {
    let summary = &old.summary;
    let is_in_order = summary.positions.iter().copied().eq((0..old.width).map(Some));
    let why = if summary.version != VERSION {
        "it is in the format of rcsv 0.31"
    } else if old.traces != Default::default()
        || !old.notices.is_empty()
        || !is_in_order
        || old.input.encoding != encoding_rs::UTF_8
        || old.eol != summary.schema.dialect.eol.as_bytes()
    {
        "another program has changed its layout"
    } else {
        return Ok(());
    };
    Err(Error::new(ErrorKind::Format, format!("cannot append to this file: {why}."))
        .with_remedy(Remedy::Rewrite))
}

/// An append whose rows fit the file.
struct Append<'t, 'a> {
    old: read::Table,
    /// The header afterwards.
    schema: Schema,
    batch: &'t Table<'a>,
    styles: Styles<'a>,
    options: &'t Options,
}

impl<'a> Append<'_, 'a> {
    /// The header's lines, with room for as many levels again after each list that has grown or
    /// had room before, so that rewrites become ever rarer.
    fn roomy_lines(&self) -> Vec<String> {
        let mut lines: Vec<_> = printer::lines(&self.schema).collect();
        if self.old.input.len >= IN_PLACE_FROM && !self.old.input.gzip {
            let columns = lines.iter_mut().rev().zip(self.schema.columns.iter().rev());
            for (line, _) in columns.filter(|(_, column)| column.levels.is_some()) {
                line.push_str(&" ".repeat(line.len() + 256));
            }
        }
        lines
    }

    fn rewrite(&self, path: &Path, host: &impl Texts<'a>) -> Result<()> {
        let output = Output::beside(path)?;
        let mut sink = Sink::new(output.file(), self.old.input.gzip)?;
        sink.put_text(&printer::join(self.roomy_lines(), &self.schema.dialect)?)?;
        let (mut body, mut buffer) =
            (self.old.input.stream(self.old.names_offset)?, vec![0; 1 << 20]);
        let mut ends_line = true;
        while let len @ 1.. = read_fully(&mut body, &mut buffer)? {
            sink.put_text(&buffer[..len])?;
            ends_line = b"\r\n".contains(&buffer[len - 1]);
            host.tick(0.0)?;
        }
        if !ends_line {
            self.old.check_not_cut_short(host)?;
            sink.put_text(self.schema.dialect.eol.as_bytes())?;
        }
        pipeline::write_rows(self.batch, &self.styles, self.options, host, &mut sink)?;
        sink.finish()?;
        output.commit()
    }
}

/// Adds the rows of `batch`, in the file's own dialect and kinds of cell. Its notes are added,
/// and its table line, which must have the same parts, takes the place of the file's.
pub fn append<'a>(
    path: &Path,
    batch: &mut Table<'a>,
    options: &Options,
    host: &impl Texts<'a>,
) -> Result<()> {
    let input = Input::from_file(open_locked(path, host)?, None)?;
    let old = read::Table::open(input, &read::Options::default(), false)?;
    check_untouched(&old)?;
    batch.schema.dialect = old.summary.schema.dialect.clone();
    let schema = merge::merge(&old.summary.schema, batch, host)?;
    let styles = style::of_table(batch, &schema.columns, options)?;
    let append = Append { old, schema, batch, styles, options };
    match append.edits()? {
        Some(edits) => append.in_place(&edits, host),
        None => append.rewrite(path, host),
    }
}
