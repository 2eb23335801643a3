//! Opens a table: everything up to its first row.

use super::blocks::{Framing, MAX_RECORD, Run};
use super::census::Census;
use super::names::{self, Names, Search};
use super::options::{Described, Options};
use crate::error::Notice;
use crate::header::{self, Header};
use crate::input::{Foreign, Input, Lines, Position};
use crate::pool::Monitor;
use crate::record;
use crate::schema::{Schema, can_separate};
use crate::{Error, ErrorKind, Result};

/// A table, short of its rows.
#[derive(Debug)]
pub struct Summary {
    /// The format's version, or 0 for a table that the host described.
    pub version: u64,
    /// The header's columns, then any that only the row of names has.
    pub schema: Schema,
    /// For each column, the cell of a row that holds it.
    pub positions: Vec<Option<usize>>,
    /// The lines above the row of names.
    pub lines_above: u64,
    /// The character between cells in the file as it is now.
    pub sep: char,
    /// Whether the file is compressed.
    pub gzip: bool,
    /// The columns that are being read.
    pub chosen: Vec<usize>,
    /// The length of the vectors that were last filled.
    pub rows_read: u64,
}

impl Summary {
    /// The index of each column that the file has.
    pub fn present_columns(&self) -> Vec<usize> {
        self.positions.iter().enumerate().filter_map(|(index, cell)| cell.map(|_| index)).collect()
    }
}

/// Signs that another program saved the file.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Traces {
    /// Quotes no longer tell text from a missing value.
    pub(super) blurred_markers: bool,
    pub(super) changed_sep: bool,
    /// The line end that stands for LF inside cells.
    pub(super) changed_eol: Option<&'static [u8]>,
    pub(super) padded: bool,
    /// The row of names may be a row of data.
    pub(super) guessed_names: bool,
}

pub(crate) struct Table {
    pub(crate) input: Input,
    pub(crate) summary: Summary,
    pub(crate) notices: Vec<Notice>,
    /// How the names differ from the header.
    pub(super) problems: Vec<Error>,
    pub(crate) traces: Traces,
    /// The cells in a row.
    pub(crate) width: usize,
    /// The line end after the names.
    pub(crate) eol: Vec<u8>,
    /// Whether an append was cut off.
    pub(crate) unfinished: bool,
    pub(crate) names_offset: u64,
    pub(super) body_offset: u64,
    pub(super) framing: Framing,
}

fn described_header(described: &Described) -> Result<Header> {
    let mut schema = described.schema.clone();
    schema.check()?;
    Ok(Header::new(0, schema, Position { offset: 0, line: described.start.line }))
}

fn borrowed_header(lines: &mut Lines, like: &Schema) -> Result<Header> {
    let mut header = header::skip(lines)?;
    let own = std::mem::replace(&mut header.schema, like.clone());
    header.schema.rows = own.rows;
    if own.rows.is_some() {
        header.schema.dialect = own.dialect;
    }
    header.schema.check()?;
    Ok(header)
}

/// The separator to try first, and whether to try others.
fn separator(options: &Options, header: &Header, is_rewritten: bool) -> Result<(u8, bool)> {
    match (&options.described, options.sep) {
        (Some(described), _) if !described.dialect.sep.is_empty() => {
            Ok((described.dialect.new_sep(), described.sniffs && !is_rewritten))
        }
        (_, Some(sep)) if can_separate(sep) => Ok((sep as u8, false)),
        (_, Some(sep)) => Err(Error::new(ErrorKind::Argument, format!("`sep` cannot be {sep:?}."))),
        _ => Ok((header.schema.dialect.sep as u8, true)),
    }
}

/// The dialect to rewrite, with its separator sniffed from the first line if need be.
fn foreign_dialect(input: &Input, described: &Described) -> Result<Foreign> {
    let mut dialect = described.dialect.clone();
    if dialect.sep.is_empty() {
        let mut lines = Lines::new(input.stream(0)?);
        let line = lines.line(Position::START)?.map_or(&[][..], |line| line.text);
        dialect.sep =
            ",;\t|".chars().find(|sep| line.contains(&(*sep as u8))).unwrap_or(',').into();
    }
    Ok(dialect)
}

impl Table {
    /// With `lenient`, a described table may have quotes in unquoted cells.
    pub(crate) fn open(mut input: Input, options: &Options, lenient: bool) -> Result<Self> {
        if let Some(described) = &options.described {
            input.range = described.start.offset
                ..described.end.unwrap_or(u64::MAX).max(described.start.offset);
            if lenient || !described.dialect.is_standard() {
                input.foreign = Some(foreign_dialect(&input, described)?);
            }
        }
        let mut lines = Lines::new(input.stream(0)?);
        let mut header = match (&options.described, &options.like) {
            (Some(described), _) => described_header(described)?,
            (_, Some(like)) => borrowed_header(&mut lines, like)?,
            _ => header::parse(&mut lines)?,
        };
        let (sep, sniffs) = separator(options, &header, input.foreign.is_some())?;
        let names = find_names(&mut lines, &header, options, sep, sniffs)?;
        let mut traces = traces(&mut lines, &header, &names, options, sep)?;
        let width = row_width(&mut lines, &names)?;
        drop(lines);

        let pairing = names::pair(&mut header.schema.columns, &names, header.version > 0);
        traces.guessed_names = pairing.is_guess && header.version > 0;
        let (warnings, problems): (Vec<_>, _) = pairing.differences.into_iter().unzip();
        header.notices.extend(warnings);
        if header.repaired {
            let message = "A spreadsheet saved this file. Its header was put together again, but numbers may have been rounded to 15 digits, and text such as 007 respelled.";
            header.notices.push(Notice::message("spreadsheet", message.into()));
        }
        if let Some(end) = header.committed {
            input.range.end = end.saturating_sub(input.mark);
        }
        let framing = Framing {
            sep: names.sep,
            newline: if names.eol == b"\r" { b'\r' } else { b'\n' },
            keeps_blanks: width == 1
                && header.version != header::VERSION
                && header.schema.dialect.na.is_empty(),
            first_line: names.span.1.line,
            chunk_size: options.chunk_bytes.unwrap_or((width << 8).clamp(1 << 18, 1 << 23)).max(1),
            max_record: MAX_RECORD,
        };
        let summary_eol = header.schema.dialect.eol.clone().into_bytes();
        let summary = Summary {
            version: header.version,
            schema: header.schema,
            positions: pairing.positions,
            lines_above: names.span.0.line - 1,
            sep: names.sep.into(),
            gzip: input.gzip,
            chosen: Vec::new(),
            rows_read: 0,
        };
        Ok(Self {
            input,
            summary,
            notices: header.notices,
            problems,
            traces,
            width,
            eol: if width == 0 { summary_eol } else { names.eol },
            unfinished: header.committed.is_some(),
            names_offset: names.span.0.offset,
            body_offset: names.span.1.offset,
            framing,
        })
    }

    /// Refuses a body that has too few rows and stops in mid-line.
    pub(crate) fn check_not_cut_short(&self, monitor: &dyn Monitor) -> Result<()> {
        let run = Run { framing: self.framing, threads: 1, limit: u64::MAX, monitor };
        let promised = self.summary.schema.rows;
        let census =
            Census::take(run, &self.input.source(self.body_offset)?, self.width, promised)?;
        census.compare(promised.unwrap_or(0)).map(drop)
    }
}

fn find_names(
    lines: &mut Lines,
    header: &Header,
    options: &Options,
    sep: u8,
    sniffs: bool,
) -> Result<Names> {
    let columns = &header.schema.columns[..];
    let from_header = || Names {
        texts: columns.iter().map(|column| column.name.clone()).collect(),
        sep,
        span: (header.end, header.end),
        ..Names::default()
    };
    let guarded = header.schema.dialect.spreadsheet;
    let search = Search { columns, sep, sniffs, guarded, skips_remarks: header.version > 0 };
    if header.version > 0 && columns.is_empty() {
        return Ok(from_header());
    }
    match (search.find(lines, header.end)?, &options.described) {
        (Some(row), Some(Described { has_names: false, .. })) => {
            let mut texts = from_header().texts;
            texts.truncate(row.texts.len());
            texts.extend((texts.len()..row.texts.len()).map(|index| format!("V{}", index + 1)));
            let start = if row.texts.len() == 1 { header.end } else { row.span.0 };
            Ok(Names {
                texts,
                sep: row.sep,
                eol: row.eol,
                span: (start, start),
                ..Names::default()
            })
        }
        (Some(names), _) => Ok(names),
        (None, Some(_)) => Ok(from_header()),
        (None, None) => {
            Err(Error::new(ErrorKind::Truncated, "the file stops before its row of names.")
                .at_line(header.end.line))
        }
    }
}

/// The cells of one of the first lines of the body, as far as they are near and well formed.
fn early_row<'a>(
    lines: &'a mut Lines,
    names: &Names,
    row: usize,
) -> Result<Vec<record::Field<'a>>> {
    let start = names.span.1.offset as usize;
    let text = lines.start(start + 4096)?.get(start..).unwrap_or_default();
    let mut rows = text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let fields = record::fields(rows.nth(row).unwrap_or_default(), names.sep);
    Ok(fields.map_while(|(_, field)| field.ok()).collect())
}

/// Some programs end each row with a separator, but not the row of names. One such row could be
/// a stray separator before a missing value, so it takes two, and all others are held to them.
fn row_width(lines: &mut Lines, names: &Names) -> Result<usize> {
    let named = names.texts.len();
    let mut padding = |row: usize| -> Result<usize> {
        let cells = early_row(lines, names, row)?;
        let extra =
            cells.get(named..).filter(|extra| extra.iter().all(|field| field.text.is_empty()));
        Ok(extra.map_or(0, <[_]>::len))
    };
    let first = padding(0)?;
    Ok(named + if first > 0 && named > 0 && padding(1)? == first { first } else { 0 })
}

fn traces(
    lines: &mut Lines,
    header: &Header,
    names: &Names,
    options: &Options,
    sep: u8,
) -> Result<Traces> {
    if header.version == 0 {
        let is_declared = options.described.as_ref().is_some_and(|it| !it.dialect.sep.is_empty());
        let changed_sep = is_declared && names.sep != sep;
        return Ok(Traces { padded: names.padded, changed_sep, ..Traces::default() });
    }
    let is_plain = |name: &String| {
        !name.is_empty()
            && name != "NA"
            && name.chars().all(|it| it.is_alphanumeric() || "._".contains(it))
    };
    let quotes_all = names.all_quoted
        && names.texts.iter().any(is_plain)
        && early_row(lines, names, 0)?.iter().all(|field| field.quoted);
    let written_eol = options.eol.as_ref().unwrap_or(&header.schema.dialect.eol);
    let other_eols: [&'static [u8]; 2] = [b"\r\n", b"\r"];
    Ok(Traces {
        blurred_markers: header.repaired || quotes_all,
        changed_sep: names.sep != sep || sep != header.schema.dialect.sep as u8,
        changed_eol: other_eols
            .into_iter()
            .find(|eol| written_eol == "\n" && names.eol == *eol && header.version > 1),
        padded: names.padded,
        guessed_names: false,
    })
}
