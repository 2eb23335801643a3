//! Parses a header, passing over the titles, remarks and blank lines that people add.

use serde::Deserialize;
use serde_json::Value as Json;

use super::{Header, KEYED_VERSION, VERSION, legacy, repair};
use crate::cell::text;
use crate::error::Notice;
use crate::input::{Lines, Position};
use crate::record::{check_conflict, is_empty};
use crate::schema::{Column, Dialect, Schema, Type};
use crate::{Error, ErrorKind, Result, json};

/// How many lines in a row may be something other than the header.
const MAX_REMARKS: usize = 200;

/// How far into the file the header may start.
const MAX_TITLE_BYTES: usize = 1 << 16;

const LIKE: &str =
    "If the header is lost, set `like` to a file or data frame with the same columns.";

#[derive(Deserialize)]
struct FirstLine {
    rows: Option<u64>,
    #[serde(default)]
    key: Vec<String>,
    columns: u64,
    end: Option<u64>,
    #[serde(flatten)]
    dialect: Dialect,
}

/// The line from its `{` on, if it starts like a header line, quoted or not.
fn object_of(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii_start();
    let cell = line.strip_prefix(b"\"").unwrap_or(line);
    // LibreOffice keeps a byte-order mark as part of the first cell.
    let cell = cell.strip_prefix("\u{feff}".as_bytes()).unwrap_or(cell);
    let object = cell.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start();
    object.starts_with(b"{").then_some(object)
}

/// Parses the header that `lines` start with.
pub fn parse(lines: &mut Lines) -> Result<Header> {
    let (mut header, columns) = parse_first_line(lines)?;
    while let Some(at) = find_next(lines, &header, columns)? {
        let line = lines.line(at)?.expect("the line was just seen");
        let is_complete = header.schema.columns.len() as u64 >= columns;
        // A column's name may start with `#{` too, and is then quoted.
        if is_complete && line.text.starts_with(b"\"") {
            break;
        }
        match add_line(&mut header, line.text) {
            Err(_) if is_complete && header.repaired => break,
            result => result.map_err(|error| locate(error, at))?,
        }
        header.end = line.next;
    }
    header.schema.check_table().map_err(|error| error.advise(LIKE))?;
    let found = header.schema.columns.len() as u64;
    if found == 0 && columns > 0 {
        return Err(Error::header("the header describes none of its columns.")
            .at_line(header.end.line)
            .advise(LIKE));
    }
    if found != columns {
        let message = format!("The header counts {columns} columns, but describes {found}.");
        header.notices.push(Notice::warning("columns", message));
    }
    Ok(header)
}

fn locate(error: Error, at: Position) -> Error {
    let advice = if error.kind == ErrorKind::Header { LIKE } else { "" };
    error.at_line(at.line).advise(advice)
}

/// Finds line 1, and returns the number of columns that it promises.
fn parse_first_line(lines: &mut Lines) -> Result<(Header, u64)> {
    let mut at = Position::START;
    let start = lines.start(1)?;
    let is_binary = start.iter().take(512).any(|byte| *byte == 0) && object_of(start).is_none();
    while !is_binary && (at.offset as usize) < MAX_TITLE_BYTES {
        let Some(line) = lines.line(at)? else { break };
        check_conflict(line.text).map_err(|error| error.at_line(at.line))?;
        let object = object_of(line.text).unwrap_or_default();
        if object.starts_with(b"{rcsvHeader}") {
            return legacy::first_line(line.text, line.next).map_err(|error| locate(error, at));
        }
        if memchr::memmem::find(object, b"\"rcsv\"").is_some() {
            return first_line(line.text, line.next).map_err(|error| locate(error, at));
        }
        at = line.next;
    }
    let start = lines.start(1)?;
    let advice = match start {
        [b'B', b'Z', b'h', ..] | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            "Pass it as a `bzfile()` or `xzfile()` connection."
        }
        [b'-', b'-', b'-', ..] | [b'#', b'-', b'-', b'-', ..] => {
            "It looks like CSVY; use `read_csvy()`."
        }
        _ => LIKE,
    };
    let message = if start.is_empty() {
        "the file is empty."
    } else {
        "the file does not start with an rcsv header."
    };
    Err(Error::new(ErrorKind::Format, message).at_line(1).advise(advice))
}

fn first_line(line: &[u8], next: Position) -> Result<(Header, u64)> {
    let mut header = Header::new(VERSION, Schema::default(), next);
    let object = object_in(line, &mut header)?;
    match object["rcsv"].as_f64() {
        Some(version) if version == VERSION as f64 || version == KEYED_VERSION as f64 => {}
        Some(version) if version > KEYED_VERSION as f64 => {
            let message = format!(
                "the file is in format {version}, and this release reads up to {KEYED_VERSION}."
            );
            return Err(Error::new(ErrorKind::Version, message).advise("Upgrade rcsv to read it."));
        }
        _ => return Err(Error::header(format!("\"rcsv\" must be {VERSION}."))),
    }
    let first: FirstLine = json::convert(object)?;
    first.dialect.check().map_err(|error| error.with_kind(ErrorKind::Header))?;
    (header.schema.rows, header.schema.dialect) = (first.rows, first.dialect);
    header.schema.key = first.key;
    header.committed = first.end;
    Ok((header, first.columns))
}

/// The next line of the header, if there is one.
fn find_next(lines: &mut Lines, header: &Header, columns: u64) -> Result<Option<Position>> {
    let is_complete = header.schema.columns.len() as u64 >= columns;
    let mut at = header.end;
    for _ in 0..MAX_REMARKS {
        let Some(line) = lines.line(at)? else { break };
        if object_of(line.text).is_some() {
            return Ok(Some(at));
        }
        check_conflict(line.text).map_err(|error| error.at_line(at.line))?;
        if is_complete && !(line.text.starts_with(b"# ") || is_empty(line.text, b',')) {
            break;
        }
        at = line.next;
    }
    Ok(None)
}

fn object_in(line: &[u8], header: &mut Header) -> Result<Json> {
    text::check(line)?;
    // An append that was killed may have left part of its new levels after a line's object.
    json::parse(object_of(line).unwrap_or_default(), header.committed.is_none()).or_else(|error| {
        let object =
            repair::rejoin(line).find_map(|line| json::parse(object_of(&line)?, true).ok());
        header.repaired |= object.is_some();
        object.ok_or(error)
    })
}

fn add_line(header: &mut Header, line: &[u8]) -> Result<()> {
    if header.version == 1 {
        return legacy::add_line(header, line);
    }
    // Wide tables have many column lines, so try that before building a tree.
    let column = match line.strip_prefix(b"#").map(|object| json::parse::<Column>(object, true)) {
        Some(Ok(column)) => column,
        _ => {
            let mut object = object_in(line, header)?;
            let has = |key: &str| object.get(key).is_some();
            if has("name") || has("type") {
                json::convert(object)?
            } else if has("rcsv") || (has("table") && header.schema.table.is_some()) {
                return Err(Error::header("the header has this line twice."));
            } else {
                if let Some(table) = object.get_mut("table") {
                    header.schema.table = Some(json::convert(table.take())?);
                } else if let Some(note) = object.get_mut("note") {
                    header.schema.notes.push(json::convert(note.take())?);
                }
                return Ok(());
            }
        }
    };
    if column.kind == Type::Any || (column.kind == Type::Factor && column.levels.is_none()) {
        return Err(Error::header("the column's type is incomplete.").in_column(&column.name));
    }
    column.check()?;
    header.schema.columns.push(Column { spelling: None, ..column });
    Ok(())
}

/// Passes over whatever is left of a header, and keeps line 1 if that is whole.
pub(crate) fn skip(lines: &mut Lines) -> Result<Header> {
    let mut header = match parse_first_line(lines) {
        Ok((header, _)) => header,
        Err(error) if matches!(error.kind, ErrorKind::Format | ErrorKind::Header) => {
            Header::new(VERSION, Schema::default(), Position::START)
        }
        Err(error) => return Err(error),
    };
    while let Some(line) = lines.line(header.end)?.filter(|line| object_of(line.text).is_some()) {
        header.end = line.next;
    }
    Ok(header)
}
