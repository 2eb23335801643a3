//! Appends without copying the file, so that a kill at any moment leaves the earlier rows whole.
//!
//! 1. Line 1 is overwritten with one that has `"end"`, the file's length. Readers stop there.
//! 2. The rows are added.
//! 3. New levels go into the spaces after their lines. They count only once the `]}` before them
//!    is overwritten, and until then a reader that has seen `"end"` passes over them.
//! 4. Line 1 is overwritten with the new count.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};

use serde_json::Value as Json;

use super::{Append, IN_PLACE_FROM};
use crate::Result;
use crate::header::printer;
use crate::input::{Lines, Position, read_fully};
use crate::write::sink::Sink;
use crate::write::{Texts, pipeline};

/// Bytes to write at an offset.
type Edit = (u64, Vec<u8>);

pub(super) struct Edits {
    original: Edit,
    begin: Edit,
    /// Steps 3 and 4.
    commit: Vec<Edit>,
}

fn apply(mut file: &File, (offset, bytes): &Edit) -> Result<()> {
    file.seek(SeekFrom::Start(*offset))?;
    Ok(file.write_all(bytes)?)
}

/// Line 1 in exactly `len` bytes. It gains room by losing the spaces after its colons.
fn fit(mut line: String, len: usize) -> Option<Vec<u8>> {
    while line.len() > len {
        line.remove(line.find("\": ")? + 2);
    }
    line.push_str(&" ".repeat(len - line.len()));
    Some(line.into_bytes())
}

impl<'a> Append<'_, 'a> {
    /// The edits that bring the header up to date, if it has room for them.
    pub(super) fn edits(&self) -> Result<Option<Edits>> {
        let (input, old) = (&self.old.input, &self.old.summary.schema);
        if !input.is_plain()
            || input.len < IN_PLACE_FROM
            || self.old.unfinished
            || old.notes != self.schema.notes
            || old.table != self.schema.table
        {
            return Ok(None);
        }
        let mut last = [0];
        read_fully(&mut input.stream(input.len - input.mark - 1)?, &mut last)?;
        let mut lines = Lines::new(input.stream(0)?);
        let Some(first) = lines
            .line(Position::START)?
            .filter(|line| line.text.starts_with(b"#{\"rcsv\"") && b"\r\n".contains(&last[0]))
        else {
            return Ok(None);
        };
        let (original, mut at) = (first.text.to_vec(), first.next);
        let mut commit = Vec::new();
        for (before, after) in printer::lines(old).zip(printer::lines(&self.schema)).skip(1) {
            let Some(line) = lines.line(at)? else { return Ok(None) };
            if before != after {
                let (start, joint) = (input.mark + at.offset, before.len() - 2);
                if line.text.trim_ascii_end() != before.as_bytes()
                    || after.len() > line.text.len()
                    || !after.as_bytes().starts_with(&before.as_bytes()[..joint])
                {
                    return Ok(None);
                }
                commit
                    .push((start + before.len() as u64, after.as_bytes()[before.len()..].to_vec()));
                commit.push((start + joint as u64, after.as_bytes()[joint..before.len()].to_vec()));
            }
            at = line.next;
        }
        let mut unfinished = printer::first_line(old);
        unfinished.shift_remove("header_lines");
        unfinished.insert("end".into(), input.len.into());
        let [begin, end] = [unfinished, printer::first_line(&self.schema)]
            .map(|object| fit(printer::line(&Json::Object(object), &old.dialect), original.len()));
        Ok(begin.zip(end).map(|(begin, end)| {
            commit.push((input.mark, end));
            Edits { original: (input.mark, original), begin: (input.mark, begin), commit }
        }))
    }

    pub(super) fn in_place(&self, edits: &Edits, host: &impl Texts<'a>) -> Result<()> {
        let mut file = &self.old.input.file;
        apply(file, &edits.begin)?;
        let mut add_rows = || {
            file.seek(SeekFrom::Start(self.old.input.len))?;
            pipeline::write_rows(
                self.batch,
                &self.styles,
                self.options,
                host,
                &mut Sink::new(file, false)?,
            )
        };
        if let Err(error) = add_rows() {
            // If this fails too, line 1 still tells readers where to stop.
            let _ = file.set_len(self.old.input.len).map(|()| apply(file, &edits.original));
            return Err(error);
        }
        edits.commit.iter().try_for_each(|edit| apply(file, edit))
    }
}
