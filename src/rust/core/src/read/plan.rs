//! How each cell of a row is to be read.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jiff::tz::TimeZone;

use super::options::{Empty, Options};
use super::table::{Table, Traces};
use crate::cell::{NA_INTEGER, spelled};
use crate::error::Notice;
use crate::lookup::Lookup;
use crate::schema::{Column, Spelling, Type};
use crate::zone::Zones;
use crate::{Error, ErrorKind, Result};

/// What a lone mark before three digits means: `1,234` may be over a thousand, or under two.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// The decimal mark under which to read `1.234`, if that is settled.
    pub(super) for_point: Option<u8>,
    /// The same for `1,234`.
    pub(super) for_comma: Option<u8>,
}

/// The rule for one column.
pub(super) struct Rule {
    /// The index in the schema.
    pub(super) index: usize,
    pub(super) column: Column,
    /// Level numbers by text, unless the cells hold codes.
    pub(super) levels: Option<Box<Lookup>>,
    /// The code of a missing cell: a level may itself be missing.
    pub(super) missing_code: i32,
    pub(super) marks: Marks,
    /// Whether `03/11/2024` is in November, if that is settled.
    pub(super) day_first: Option<bool>,
    pub(super) format: Option<String>,
    pub(super) zone: Option<TimeZone>,
}

impl Rule {
    pub(super) fn spelling(&self) -> &Spelling {
        static USUAL: Spelling = Spelling::USUAL;
        self.column.spelling.as_deref().unwrap_or(&USUAL)
    }

    /// Brings the lookup in line with the column's levels.
    pub(super) fn index_levels(&mut self) {
        if self.column.kind == Type::Factor && !self.column.holds_numbers() {
            let levels = self.column.levels();
            self.levels = Some(Box::new(Lookup::of_levels(levels)));
            self.missing_code =
                levels.iter().position(Option::is_none).map_or(NA_INTEGER, |at| at as i32 + 1);
        }
    }
}

/// What to do with a cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// Read it by this rule, into the vector of the same number.
    Read(usize),
    /// Pass over it, and this many in all.
    Skip(u32),
    /// It has no name, and must be empty.
    Padding,
}

/// Readings that the user should hear of, if any cell needed them.
#[derive(Clone, Copy)]
pub(super) enum Remark {
    BlurredMarker,
    LineEnds,
    Trimmed,
    MissingLevel,
    RepeatedHour,
}

pub(super) struct Plan {
    pub(super) rules: Vec<Rule>,
    pub(super) steps: Vec<Step>,
    pub(super) width: usize,
    /// The name of each cell of a row.
    pub(super) names: Vec<String>,
    pub(super) sep: u8,
    pub(super) dec: u8,
    /// Whether the caller gave `dec`, so that no other mark is one.
    pub(super) dec_is_given: bool,
    pub(super) markers: Vec<String>,
    pub(super) empty: Option<Empty>,
    pub(super) guarded: bool,
    pub(super) skips_initial_space: bool,
    pub(super) traces: Traces,
    /// Whether a survey has seen all cells, so that what is still unclear is an error.
    pub(super) settled: bool,
    remarks: [AtomicBool; 5],
}

fn check_options(options: &Options, columns: &[Column]) -> Result<()> {
    let is_known =
        |name: &&String| name.is_empty() || columns.iter().any(|column| column.name == **name);
    if let Some(name) = options.date_formats.keys().find(|name| !is_known(name)) {
        return Err(Error::new(
            ErrorKind::Argument,
            format!("`date_format` names {name:?}, which is no column."),
        ));
    }
    if options.dec.is_some_and(|dec| !matches!(dec, '.' | ',')) {
        return Err(Error::new(ErrorKind::Argument, "`dec` must be \".\" or \",\"."));
    }
    Ok(())
}

fn rule(index: usize, column: &Column, dec: u8, options: &Options) -> Rule {
    let for_all = options.date_formats.get("").filter(|_| column.kind != Type::Time);
    let declared = column.spelling.as_ref().and_then(|spelling| spelling.format.as_ref());
    let format = || options.date_formats.get(&column.name).or(for_all).or(declared);
    let mut rule = Rule {
        index,
        column: column.clone(),
        levels: None,
        missing_code: NA_INTEGER,
        marks: Marks {
            for_point: Some(dec).filter(|dec| *dec == b'.'),
            for_comma: Some(dec).filter(|dec| *dec == b','),
        },
        day_first: None,
        format: column
            .kind
            .is_temporal()
            .then(format)
            .flatten()
            .map(|it| spelled::portable_format(it)),
        zone: column
            .tzone
            .as_deref()
            .filter(|zone| !zone.is_empty())
            .and_then(|zone| Zones(&options.zones).get(zone)),
    };
    rule.index_levels();
    rule
}

impl Plan {
    /// A plan that reads the `chosen` columns, which are distinct and in the file.
    pub(super) fn new(table: &Table, options: &Options, chosen: &[usize]) -> Result<Self> {
        let (schema, positions) = (&table.summary.schema, &table.summary.positions);
        check_options(options, &schema.columns)?;
        let mut cells = vec![Step::Padding; table.width];
        let mut names = vec![String::new(); table.width];
        for (column, cell) in schema.columns.iter().zip(positions) {
            if let Some(cell) = *cell {
                (cells[cell], names[cell]) = (Step::Skip(1), column.name.clone());
            }
        }
        for (number, index) in chosen.iter().enumerate() {
            match positions.get(*index).copied().flatten().map(|cell| &mut cells[cell]) {
                Some(step @ Step::Skip(_)) => *step = Step::Read(number),
                _ => {
                    return Err(Error::new(
                        ErrorKind::Argument,
                        "a chosen column is not in the file.",
                    ));
                }
            }
        }
        let mut steps = Vec::new();
        for step in cells {
            match (steps.last_mut(), step) {
                (Some(Step::Skip(count)), Step::Skip(_)) => *count += 1,
                _ => steps.push(step),
            }
        }
        let declares_dec = options.described.as_ref().is_some_and(|it| it.declares_dec);
        let dec = options.dec.unwrap_or(schema.dialect.dec) as u8;
        Ok(Self {
            rules: chosen
                .iter()
                .map(|index| rule(*index, &schema.columns[*index], dec, options))
                .collect(),
            steps,
            width: table.width,
            names,
            sep: table.framing.sep,
            dec,
            dec_is_given: options.dec.is_some() && !(declares_dec && table.traces.changed_sep),
            markers: options.na.clone().unwrap_or_else(|| vec![schema.dialect.na.clone()]),
            empty: options.empty,
            guarded: schema.dialect.spreadsheet,
            skips_initial_space: options
                .described
                .as_ref()
                .is_some_and(|it| it.dialect.skips_initial_space),
            traces: table.traces,
            settled: false,
            remarks: Default::default(),
        })
    }

    /// The step for each cell of a row.
    pub(super) fn cell_steps(&self) -> impl Iterator<Item = Step> + '_ {
        self.steps.iter().flat_map(|step| {
            std::iter::repeat_n(
                *step,
                if let Step::Skip(count) = step { *count as usize } else { 1 },
            )
        })
    }

    /// The texts that mean a missing value in a column.
    pub(super) fn markers_of<'a>(&'a self, rule: &'a Rule) -> &'a [String] {
        rule.spelling().missing.as_deref().unwrap_or(&self.markers)
    }

    /// Whether text needs more than its quotes taken off.
    pub(super) fn alters_text(&self) -> bool {
        let Traces { blurred_markers, padded, .. } = self.traces;
        blurred_markers
            || padded
            || self.guarded
            || self.skips_initial_space
            || self.empty.is_some()
    }

    pub(super) fn remark(&self, remark: Remark) {
        self.remarks[remark as usize].store(true, Relaxed);
    }

    pub(super) fn notices(&self) -> impl Iterator<Item = Notice> + '_ {
        let notices = [
            Notice::message("empty", "Another program changed this file's quotes, so an empty text cell could be missing or \"\". It was read as missing. Set `empty = \"missing\"` or `\"text\"`.".into()),
            Notice::message("eol", "This file's line ends were changed, so those inside cells were read as \"\\n\". To keep them, set `eol` to the file's line end.".into()),
            Notice::message("padding", "Spaces follow this file's separators, so unquoted text was trimmed.".into()),
            Notice::message("na", "A factor has NA or #N/A, which is not among its levels. It was read as missing. Set `na` to say so.".into()),
            Notice::warning("legacy", "rcsv 0.31 did not store offsets, so a time in the hour that the clocks repeat was taken for the earlier one.".into()),
        ];
        notices
            .into_iter()
            .zip(&self.remarks)
            .filter(|(_, seen)| seen.load(Relaxed))
            .map(|(notice, _)| notice)
    }
}

impl Marks {
    pub(super) fn of(self, mark: u8) -> Option<u8> {
        if mark == b'.' { self.for_point } else { self.for_comma }
    }
}
