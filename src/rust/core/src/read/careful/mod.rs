//! Reads one cell in any spelling that has a single meaning. The scanners leave to this whatever
//! rcsv itself would not have written, and all errors come from here.

pub(super) mod number;
mod time;

use std::borrow::Cow;

use super::blocks::{Block, Record};
use super::options::Empty;
use super::plan::{Plan, Remark, Rule, Step};
use crate::cell::{NA_DOUBLE, NA_INTEGER, NA_INTEGER64, complex, integer, logical, raw, text};
use crate::error::{excerpt, list_names};
use crate::lookup::Key;
use crate::record::{self, Field, check_conflict, is_empty};
use crate::schema::{Storage, Type};
use crate::value::Value;
use crate::{Error, ErrorKind, Result};

/// The value of one cell.
pub(super) enum Cell<'a> {
    /// Also a logical, or the number of a level or of a dictionary's entry.
    Integer(i32),
    /// The bits of a double or a 64-bit integer.
    Word(u64),
    Complex([f64; 2]),
    Raw(u8),
    Text(Option<Cow<'a, [u8]>>),
    List(Value),
}

fn expected(what: &str, text: &[u8]) -> Error {
    text::check(text).err().unwrap_or_else(|| Error::bad_text(ErrorKind::Cell, what, text))
}

/// Whether this is how R or a spreadsheet shows a missing value.
pub(super) fn is_na(text: &[u8]) -> bool {
    matches!(text, b"" | b"NA" | b"#N/A")
}

/// Takes off spaces, the unbreakable kind too.
pub(super) fn trim(text: &[u8]) -> &[u8] {
    match std::str::from_utf8(text) {
        Ok(text) => text.trim().as_bytes(),
        Err(_) => text.trim_ascii(),
    }
}

impl Plan {
    fn is_marker(&self, rule: &Rule, text: &[u8]) -> bool {
        self.markers_of(rule).iter().any(|marker| marker.as_bytes() == text)
    }

    /// A cell of a column that is not text, without its padding; nothing if it is missing.
    pub(super) fn value_text<'a>(&self, rule: &Rule, field: &'a Field) -> Option<&'a [u8]> {
        Some(trim(&field.text)).filter(|text| !is_na(text) && !self.is_marker(rule, text))
    }

    /// Fails with `error` if a survey could not help.
    fn unless_unsettled(&self, error: impl FnOnce() -> Error) -> Error {
        if self.settled { error() } else { Error::unsettled() }
    }

    fn text<'a>(&self, rule: &Rule, field: &'a Field) -> Option<Cow<'a, [u8]>> {
        let mut text = &field.text[..];
        if !field.quoted && self.skips_initial_space {
            text = text.trim_ascii_start();
        } else if !field.quoted && self.traces.padded && text.trim_ascii() != text {
            self.remark(Remark::Trimmed);
            text = text.trim_ascii();
        }
        if self.is_marker(rule, text) {
            let could_be_text =
                rule.levels.as_ref().is_none_or(|levels| levels.get(Key::new(text)).is_some());
            match self.empty {
                _ if !could_be_text && (!field.quoted || text.is_empty()) => return None,
                Some(Empty::Text) if could_be_text => {}
                Some(_) => return None,
                None if self.traces.blurred_markers => {
                    could_be_text.then(|| self.remark(Remark::BlurredMarker));
                    return None;
                }
                None if !field.quoted || rule.spelling().missing.is_some() => return None,
                None => {}
            }
        }
        if self.guarded {
            text = text::unguard(text);
        }
        let is_level =
            || rule.levels.as_ref().is_some_and(|levels| levels.get(Key::new(text)).is_some());
        match self.traces.changed_eol {
            Some(eol) if memchr::memmem::find(text, eol).is_some() && !is_level() => {
                self.remark(Remark::LineEnds);
                let pairs = text
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| eol == b"\r" || !text[*at..].starts_with(eol));
                Some(pairs.map(|(_, byte)| if [*byte] == eol { b'\n' } else { *byte }).collect())
            }
            _ => Some(text.into()),
        }
    }

    /// A factor's code, or else the text that is not among its levels.
    pub(super) fn level<'a>(
        &self,
        rule: &Rule,
        field: &'a Field,
    ) -> std::result::Result<i32, Cow<'a, [u8]>> {
        let Some(text) = self.text(rule, field) else { return Ok(rule.missing_code) };
        let code = |text: &[u8]| rule.levels.as_ref()?.get(Key::new(text));
        let is_bare = !field.quoted || self.traces.blurred_markers;
        match code(&text).or_else(|| code(trim(&text)).filter(|_| is_bare)) {
            Some(code) => Ok(code as i32),
            None if is_bare && is_na(trim(&text)) && rule.column.levels.is_some() => {
                (!trim(&text).is_empty()).then(|| self.remark(Remark::MissingLevel));
                Ok(rule.missing_code)
            }
            None => Err(text),
        }
    }

    fn code(&self, rule: &Rule, text: &[u8]) -> Result<i32> {
        let count = rule.column.levels().len() as i64;
        let code = self.whole_number(rule, text).map_err(|error| match error.kind {
            ErrorKind::Cell => expected(&format!("a code from 1 to {count}"), text),
            _ => error,
        })?;
        if !(1..=count).contains(&code) {
            return Err(expected(&format!("a code from 1 to {count}"), text));
        }
        Ok(code as i32)
    }

    fn truth(rule: &Rule, text: &[u8]) -> Result<i32> {
        let spelling = rule.spelling();
        let is_listed = |words: &Option<Vec<String>>, usual: bool| match words {
            Some(words) => words.iter().any(|word| word.as_bytes() == text),
            None => logical::parse(text) == Some(usual),
        };
        // A declared word outranks the usual meaning of the same word.
        match (is_listed(&spelling.truths, true), is_listed(&spelling.falsehoods, false)) {
            (true, true) => Ok(i32::from(spelling.truths.is_some())),
            (false, false) if spelling.truths.is_some() || spelling.falsehoods.is_some() => {
                Err(expected("one of the header's true or false values", text))
            }
            (false, false) => Err(expected("TRUE or FALSE", text)),
            (truth, _) => Ok(i32::from(truth)),
        }
    }

    fn missing(rule: &Rule, field: &Field) -> Result<Cell<'static>> {
        Ok(match rule.column.storage() {
            Storage::Double if rule.column.kind == Type::Integer64 => {
                Cell::Word(NA_INTEGER64 as u64)
            }
            Storage::Double => Cell::Word(NA_DOUBLE.to_bits()),
            Storage::Complex => Cell::Complex([NA_DOUBLE; 2]),
            Storage::Raw => return Err(expected("a byte such as 0f", &field.text)),
            Storage::List => Cell::List(Value::default()),
            _ => Cell::Integer(NA_INTEGER),
        })
    }

    /// Reads a cell. Text is not yet checked for its encoding.
    #[inline(never)]
    pub(super) fn cell<'a>(&self, rule: &Rule, field: &'a Field) -> Result<Cell<'a>> {
        let column = &rule.column;
        if rule.levels.is_some() {
            return self.level(rule, field).map(Cell::Integer).map_err(|text| {
                let levels = list_names(column.levels().iter().flatten().map(String::as_str));
                self.unless_unsettled(|| expected(&format!("one of the levels {levels}"), &text))
            });
        }
        match column.kind {
            Type::String | Type::Any if !column.holds_numbers() => {
                return Ok(Cell::Text(self.text(rule, field)));
            }
            Type::List if field.quoted && !is_na(&field.text) => return list(&field.text),
            _ => {}
        }
        let Some(text) = self.value_text(rule, field) else { return Self::missing(rule, field) };
        Ok(match column.cell_type() {
            Type::Logical => Cell::Integer(Self::truth(rule, text)?),
            Type::Integer => {
                let too_large =
                    || expected("a whole number between -2147483647 and 2147483647", text);
                let number = integer::narrow(self.whole_number(rule, text)?);
                Cell::Integer(number.ok_or_else(|| {
                    if rule.spelling().widens {
                        self.unless_unsettled(too_large)
                    } else {
                        too_large()
                    }
                })?)
            }
            Type::Integer64 => Cell::Word(self.whole_number(rule, text)? as u64),
            Type::Double => Cell::Word(self.real_number(rule, text)?.to_bits()),
            Type::Complex => Cell::Complex(
                complex::parse(text)
                    .ok_or_else(|| expected("a complex number such as 1-2i", text))?,
            ),
            Type::Raw => {
                Cell::Raw(raw::parse(text).ok_or_else(|| expected("a byte such as 0f", text))?)
            }
            Type::Factor | Type::String | Type::Any => Cell::Integer(self.code(rule, text)?),
            Type::List => list(text)?,
            Type::Date | Type::Datetime | Type::Time => self.temporal(rule, text)?,
        })
    }

    /// A record's cells with their offsets, if it has the right number of them.
    pub(super) fn split<'a>(
        &self,
        block: &'a Block,
        record: Record,
        cells: &mut Vec<(usize, Field<'a>)>,
    ) -> Result<()> {
        let text = block.text(record);
        check_conflict(text).map_err(|error| error.at_line(block.line(record, 0)))?;
        cells.clear();
        let mut count = 0;
        for (offset, field) in record::fields(text, self.sep) {
            let field =
                field.map_err(|error| self.place(error, count, block.line(record, offset)))?;
            count += 1;
            if count <= self.width {
                cells.push((offset, field));
            }
        }
        if count == self.width {
            return Ok(());
        }
        if !self.settled && is_empty(text, self.sep) {
            return Err(Error::unsettled());
        }
        let found = format!("{count} in {:?}", excerpt(record::first_line(text)));
        let error = Error::mismatch(ErrorKind::Row, &format!("{} cells", self.width), &found);
        Err(self.place(error, count.min(self.width.saturating_sub(1)), block.line(record, 0)))
    }

    fn place(&self, error: Error, cell: usize, line: u64) -> Error {
        match self.names.get(cell) {
            Some(name) => error.in_column(name).at_line(line),
            None => error.at_line(line),
        }
    }

    /// All that is wrong with a record, from left to right.
    pub(super) fn problems(&self, block: &Block, record: Record) -> Vec<Error> {
        let mut cells = Vec::new();
        if let Err(error) = self.split(block, record, &mut cells) {
            return vec![error];
        }
        let check = |step: Step, field: &Field| match step {
            Step::Read(number) => match self.cell(&self.rules[number], field)? {
                Cell::Text(Some(text)) => text::check(&text),
                _ => Ok(()),
            },
            Step::Padding if !trim(&field.text).is_empty() => Err(Error::bad_text(
                ErrorKind::Row,
                "nothing after the last named column",
                &field.text,
            )),
            _ => Ok(()),
        };
        let steps = self.cell_steps().zip(&cells).enumerate();
        let problems = steps.filter_map(|(cell, (step, (offset, field)))| {
            Some(self.place(check(step, field).err()?, cell, block.line(record, *offset)))
        });
        problems.collect()
    }
}

fn list(text: &[u8]) -> Result<Cell<'static>> {
    // A spreadsheet puts a lone `true` in capitals.
    let lowered = matches!(text, b"TRUE" | b"FALSE").then(|| text.to_ascii_lowercase());
    Value::from_text(lowered.as_deref().unwrap_or(text)).map(Cell::List).map_err(
        |error| match error.kind {
            ErrorKind::Memory => error,
            _ => {
                expected("a value in rcsv's JSON", text).advise(&format!("Here {}", error.message))
            }
        },
    )
}
