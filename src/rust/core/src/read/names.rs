//! Finds the row of names, and pairs its cells with the header's columns.

use std::collections::{HashMap, VecDeque};

use crate::cell::text;
use crate::error::{Notice, list_names};
use crate::input::{Lines, Position};
use crate::record::{self, check_conflict, is_empty};
use crate::schema::{Column, Type};
use crate::{Error, ErrorKind, Result};

/// How many lines may stand between the header and the names.
const MAX_REMARKS: usize = 50;

const USUAL_SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The row of names.
#[derive(Default)]
pub(super) struct Names {
    pub(super) texts: Vec<String>,
    pub(super) sep: u8,
    pub(super) eol: Vec<u8>,
    pub(super) all_quoted: bool,
    /// Whether a space follows each separator.
    pub(super) padded: bool,
    pub(super) line: u64,
    /// Where the row starts and ends.
    pub(super) span: (Position, Position),
}

/// What is known of the row of names before it is found.
pub(super) struct Search<'a> {
    pub(super) columns: &'a [Column],
    pub(super) sep: u8,
    pub(super) sniffs: bool,
    pub(super) guarded: bool,
    /// Whether titles and remarks may come first.
    pub(super) skips_remarks: bool,
}

fn loose(name: &str) -> String {
    name.trim_matches(|it: char| it.is_whitespace() || it == '\u{feff}').to_lowercase()
}

impl Search<'_> {
    fn split(&self, line: &[u8], sep: u8) -> Result<Names> {
        text::check(line)?;
        let fields = record::split(line, sep)?;
        let text = |field: &record::Field| {
            let name = if self.guarded { text::unguard(&field.text) } else { &field.text };
            String::from_utf8_lossy(name).into_owned()
        };
        let is_padded = |field: &record::Field| !field.quoted && field.text.starts_with(b" ");
        Ok(Names {
            texts: fields.iter().map(text).collect(),
            sep,
            all_quoted: fields.iter().all(|field| field.quoted),
            padded: fields.len() > 1 && fields[1..].iter().all(is_padded),
            ..Names::default()
        })
    }

    /// The best way to split a line, and how many of the header's names that finds.
    fn best_split(&self, line: &[u8]) -> Result<(Names, usize)> {
        let declared = self.split(line, self.sep);
        match declared {
            Ok(names) if names.texts.iter().eq(self.columns.iter().map(|column| &column.name)) => {
                return Ok((names, self.columns.len()));
            }
            _ => {}
        }
        let known: std::collections::HashSet<_> =
            self.columns.iter().map(|it| loose(&it.name)).collect();
        let score = |names: &Names| {
            let found = names
                .texts
                .iter()
                .filter(|it| !it.is_empty() && known.contains(&loose(it)))
                .count();
            // With nothing to go by, the declared separator stands unless it does not occur.
            (
                found,
                found == 0
                    && names.texts.len() > 1
                    && (names.sep == self.sep || self.columns.len() != 1),
            )
        };
        let others = USUAL_SEPARATORS.into_iter().filter(|sep| self.sniffs && *sep != self.sep);
        let others = others.filter_map(|sep| self.split(line, sep).ok());
        let best = others.fold(declared, |best, other| match best {
            Ok(best) if score(&best) >= score(&other) => Ok(best),
            Err(error) if score(&other) == (0, false) => Err(error),
            _ => Ok(other),
        })?;
        let found = score(&best).0;
        Ok((best, found))
    }

    fn candidate(&self, lines: &mut Lines, at: Position) -> Result<(Names, usize)> {
        let line = lines.record(at)?.expect("the line was just seen");
        let (names, found) = self.best_split(line.text).map_err(|error| error.at_line(at.line))?;
        Ok((Names { eol: line.end.to_vec(), line: at.line, span: (at, line.next), ..names }, found))
    }

    /// The first line that is not blank, unless it is a remark and a later one has the names.
    pub(super) fn find(&self, lines: &mut Lines, mut at: Position) -> Result<Option<Names>> {
        let has_names =
            self.columns.is_empty() || self.columns.iter().any(|it| !it.name.trim().is_empty());
        let (mut first, mut tried) = (None, 0);
        while let Some(line) = lines.line(at)?.filter(|_| tried < MAX_REMARKS) {
            check_conflict(line.text).map_err(|error| error.at_line(at.line))?;
            // A name may itself be another program's separator.
            let is_blank = line.text.is_empty()
                || (has_names
                    && USUAL_SEPARATORS.iter().any(|sep| is_empty(line.text, *sep))
                    && self.best_split(line.text).is_ok_and(|(_, found)| found == 0));
            let (next, is_remark) = (line.next, line.text.starts_with(b"#"));
            if !is_blank {
                tried += 1;
                let needed =
                    if first.is_none() && !is_remark { 1 } else { self.columns.len() / 2 + 1 };
                match self.candidate(lines, at) {
                    Ok((names, found)) if found >= needed => return Ok(Some(names)),
                    Err(error) if error.kind == ErrorKind::Encoding => return Err(error),
                    candidate if !self.skips_remarks => {
                        return candidate.map(|(names, _)| Some(names));
                    }
                    candidate if first.is_none() && !is_remark => first = Some(candidate),
                    _ => {}
                }
            }
            at = next;
        }
        Ok(first.transpose()?.map(|(names, _)| names))
    }
}

/// For each of the header's columns, the cell of a row that holds it.
fn pair_by_name(columns: &[Column], names: &[String]) -> Vec<Option<usize>> {
    if names.iter().eq(columns.iter().map(|column| &column.name)) {
        return (0..names.len()).map(Some).collect();
    }
    let mut positions = vec![None; columns.len()];
    let mut taken = vec![false; names.len()];
    let exact: fn(&str) -> String = |name| name.to_owned();
    for key in [exact, |name| name.replace("\r\n", "\n").replace('\r', "\n"), loose] {
        let mut free = HashMap::<String, VecDeque<usize>>::new();
        for (cell, name) in names.iter().enumerate().filter(|(cell, _)| !taken[*cell]) {
            free.entry(key(name)).or_default().push_back(cell);
        }
        for (column, position) in columns.iter().zip(&mut positions).filter(|(_, it)| it.is_none())
        {
            *position = free.get_mut(&key(&column.name)).and_then(VecDeque::pop_front);
            position.inspect(|cell| taken[*cell] = true);
        }
    }
    positions
}

/// How the cells of a row and the columns go together.
pub(super) struct Pairing {
    pub(super) positions: Vec<Option<usize>>,
    /// Whether the row shares no name with the header, so that it may be a row of data.
    pub(super) is_guess: bool,
    /// A warning for each difference, and the same as a problem.
    pub(super) differences: Vec<(Notice, Error)>,
}

/// Pairs columns with cells, and adds a column for each cell left over, but for empty names at
/// the end. With `renames`, a new name in the place of a missing one is the same column.
pub(super) fn pair(columns: &mut Vec<Column>, names: &Names, renames: bool) -> Pairing {
    let mut positions = pair_by_name(columns, &names.texts);
    let mut taken = vec![false; names.texts.len()];
    positions.iter().flatten().for_each(|cell| taken[*cell] = true);
    let named =
        names.texts.iter().zip(&taken).rposition(|(name, taken)| *taken || !name.trim().is_empty());
    taken.truncate(named.map_or(0, |last| last + 1));
    let is_guess = !columns.is_empty() && !taken.contains(&true);
    let is_in_order = taken.len() == columns.len()
        && positions.iter().enumerate().all(|(index, cell)| cell.is_none_or(|cell| cell == index));

    let mut differences = Vec::new();
    let mut report = |message: String, name: &str, expected: &str, found: &str| {
        let problem =
            Error::mismatch(ErrorKind::Header, expected, found).at_line(names.line).in_column(name);
        differences.push((Notice::warning("columns", message), problem));
    };
    let describes_any = !columns.is_empty();
    for (index, column) in columns.iter_mut().enumerate() {
        let old = || list_names([column.name.as_str()]);
        match positions[index] {
            Some(_) => {}
            None if renames && is_in_order => {
                let new = &names.texts[index];
                let message = format!(
                    "Column {} is named {} in the file, and keeps that name.",
                    old(),
                    list_names([new.as_str()])
                );
                report(message, &column.name, "this name", new);
                (positions[index], taken[index]) = (Some(index), true);
                column.name.clone_from(new);
            }
            None => {
                let message =
                    format!("Column {} is in the header, but missing from the table.", old());
                report(message, &column.name, "this column", "no column of that name");
            }
        }
    }
    for (cell, name) in
        names.texts.iter().enumerate().take(taken.len()).filter(|(cell, _)| !taken[*cell])
    {
        let name = if names.padded { name.trim() } else { name };
        if describes_any {
            let message = format!(
                "Column {} is not in the header, so its type was inferred.",
                list_names([name])
            );
            report(message, name, "a column of the header", "an added column");
        }
        columns.push(Column::new(name, Type::Any));
        positions.push(Some(cell));
    }
    Pairing { positions, is_guess, differences }
}
