//! Stage 1: opens a table, which is everything up to its first row.

mod columns;
mod heading;
mod retry;

use heading::Heading;
pub(super) use retry::with_table;

use super::Summary;
use super::frame::count::Count;
use super::frame::{Framing, MAX_RECORD, Run};
use super::infer::empty_rows::Tail;
use super::infer::marks::{self, Marks};
use super::infer::sample::{LEAST_ROWS, Row, Sample};
use super::infer::text::{self, BareNa, TextHabits};
use super::infer::types::{Fits, NumberStyle};
use super::options::Options;
use crate::error::{Notice, Remedy, Setting};
use crate::header::Format;
use crate::input::{Foreign, Input, Lines, Position};
use crate::pool::Monitor;
use crate::schema::Type;
use crate::{Error, Result};

/// Signs that another program saved the file.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Traces {
    /// A spreadsheet has left its marks on the header.
    pub(super) is_resaved: bool,
    pub(super) changed_sep: bool,
    /// The row of names shares none with the header, and may be a row of values.
    pub(super) guessed_names: bool,
}

/// What is known of a table before its rows are read.
#[derive(Clone)]
pub(crate) struct Opened {
    pub(crate) summary: Summary,
    pub(crate) notices: Vec<Notice>,
    /// The cells in a row.
    pub(crate) width: usize,
    /// The line end after the names.
    pub(crate) eol: Vec<u8>,
    pub(crate) names_offset: u64,
    pub(super) body_offset: u64,
    pub(super) framing: Framing,
    pub(super) tail: Tail,
    pub(super) traces: Traces,
    /// Sentences on a layout that was odd, but leaves no doubt.
    oddities: Vec<String>,
    pub(super) text: TextHabits,
    pub(super) number_style: NumberStyle,
    pub(super) marks: Marks,
    pub(super) mark_setting: marks::Setting,
    /// For each column whose type is inferred, what its first cells fit.
    pub(super) guesses: Vec<Option<Fits>>,
    /// The column that names the rows, where no header says so.
    pub(super) row_names: Option<usize>,
}

/// An open table.
pub(crate) struct Table {
    pub(crate) input: Input,
    opened: Opened,
}

/// The text from `start` on, with a few rows at least.
fn take_sample<'l>(lines: &'l mut Lines, start: Position) -> Result<Sample<'l>> {
    const MOST: usize = 1 << 25;
    let (offset, mut len) = (start.offset as usize, 1 << 16);
    loop {
        let text = lines.start(offset + len)?.get(offset..).unwrap_or_default();
        let starts_row = |at: &usize| !matches!(text.get(at + 1), Some(b'#' | b'\n' | b'\r'));
        let rows = memchr::memchr2_iter(b'\n', b'\r', text).filter(starts_row);
        if text.len() < len || len >= MOST || rows.take(4 * LEAST_ROWS).count() == 4 * LEAST_ROWS {
            break;
        }
        len *= 4;
    }
    let text = lines.start(offset + len)?.get(offset..).unwrap_or_default();
    Ok(Sample { text: &text[..text.len().min(len)], start, is_whole: text.len() < len })
}

/// The first rows, or none where nothing about them is in doubt.
fn telling_rows<'a>(sample: Sample<'a>, heading: &Heading, options: &Options) -> Vec<Row<'a>> {
    let Heading { header, names, .. } = heading;
    let first = sample.records(names.sep).find(|row| !row.text.is_empty());
    let is_as_written = header.format == Format::Rcsv
        && !names.are_all_quoted
        && options.types.is_empty()
        && names.texts.iter().eq(header.schema.columns.iter().map(|column| &column.name))
        && first.is_none_or(|row| row.width() == names.texts.len())
        && memchr::memmem::find(sample.text, b"NA").is_none();
    if is_as_written { Vec::new() } else { sample.rows(names.sep) }
}

fn changed_eol(heading: &Heading, options: &Options) -> Option<&'static [u8]> {
    let written = match heading.header.format {
        Format::Rcsv | Format::Borrowed => Some(&heading.header.schema.dialect.eol),
        Format::Described => options.described.as_ref().and_then(|it| it.eol.as_ref()),
        Format::Legacy | Format::Plain => None,
    };
    let other_eols: [&'static [u8]; 2] = [b"\r\n", b"\r"];
    let was_line_feed = options.eol.as_ref().or(written).is_some_and(|eol| eol == "\n");
    other_eols.into_iter().find(|eol| was_line_feed && heading.names.eol == *eol)
}

fn text_habits(heading: &Heading, rows: &[Row], options: &Options) -> TextHabits {
    let Heading { header, names, .. } = heading;
    let is_plain = |name: &String| {
        !text::is_na(name.as_bytes())
            && name.chars().all(|it| it.is_alphanumeric() || "._".contains(it))
    };
    let quotes_all = names.are_all_quoted
        && names.texts.iter().any(is_plain)
        && rows.first().is_none_or(|row| row.cells.iter().all(|cell| cell.quoted));
    let had_exact_quotes =
        matches!(header.format, Format::Rcsv | Format::Legacy | Format::Borrowed);
    let dialect = &header.schema.dialect;
    TextHabits {
        markers: options.na.clone().unwrap_or_else(|| vec![dialect.na.clone()]),
        empty: options.empty,
        bare_na: BareNa::Text,
        is_guarded: dialect.spreadsheet,
        skips_initial_space: options
            .described
            .as_ref()
            .is_some_and(|it| it.dialect.skips_initial_space),
        is_padded: names.is_padded,
        has_blurred_markers: had_exact_quotes && (header.repaired || quotes_all),
        changed_eol: changed_eol(heading, options),
    }
}

fn number_style(heading: &Heading, rows: &[Row], options: &Options) -> Result<NumberStyle> {
    let (schema, sep) = (&heading.header.schema, heading.names.sep);
    match options.dec {
        Some(dec @ ('.' | ',')) => {
            return Ok(NumberStyle { dec: dec as u8, takes_other_mark: false });
        }
        Some(_) => return Err(Error::bad_setting(Setting::Dec, "must be \".\" or \",\".")),
        None => {}
    }
    let mut counts = marks::MarkCounts::default();
    if sep != b',' {
        let cells = rows.iter().flat_map(|row| &row.cells);
        let numerals =
            cells.filter_map(|cell| crate::cell::marks::Numeral::parse(cell.text.trim_ascii()));
        numerals.for_each(|numeral| counts.note_numeral(numeral));
    }
    let is_declared = schema.columns.iter().any(|column| column.kind != Type::Any);
    let dec = if is_declared { schema.dialect.dec as u8 } else { counts.likeliest_decimal(sep) };
    // Beside decimal points, `1,10` is likelier to be a list.
    let has_points = counts.need[b'.'] + counts.either[b'.'] > 0;
    Ok(NumberStyle { dec, takes_other_mark: dec == b',' || (sep != b',' && !has_points) })
}

fn describe(input: &Input, options: &Options) -> Result<Opened> {
    let lines = &mut Lines::new(input.stream(0)?);
    let mut heading = heading::find(input, lines, options)?;
    let rows = telling_rows(take_sample(lines, heading.names.body)?, &heading, options);
    let mut text = text_habits(&heading, &rows, options);
    let number_style = number_style(&heading, &rows, options)?;
    let cells = columns::Cells { rows: &rows, markers: &text.markers, style: number_style };
    let columns = columns::arrange(&mut heading, cells, options)?;
    let Heading { header, names, traces, oddities, has_sidecar } = heading;
    let (format, schema) = (header.format, header.schema);

    let may_have_bare_na = options.na.is_none() && !traces.is_resaved && format != Format::Legacy;
    if may_have_bare_na && !rows.is_empty() {
        let mut is_text = vec![None; columns.width];
        for (column, cell) in schema.columns.iter().zip(&columns.positions) {
            if let Some(cell) = *cell {
                is_text[cell] = Some(
                    matches!(column.kind, Type::String | Type::Factor) && !column.holds_numbers(),
                );
            }
        }
        let has_quoted_names = names.are_all_quoted
            && names.texts.iter().any(|name| {
                name.starts_with(char::is_alphabetic)
                    && name.chars().all(char::is_alphanumeric)
                    && name != "NA"
            });
        text.bare_na = text::bare_na(&rows, &is_text, has_quoted_names, format);
    }

    let is_sniffed = format == Format::Described
        && names.sep != schema.dialect.sep as u8
        && options.described.as_ref().is_some_and(|it| it.dialect.sep.is_empty());
    let is_dec_in_doubt = (traces.changed_sep || traces.is_resaved)
        && options.described.as_ref().is_some_and(|it| it.declares_dec);
    let dec = number_style.dec;
    let tail = match schema.rows {
        Some(rows) => Tail::RowsUpTo(rows),
        None if format == Format::Plain || !schema.key.is_empty() => Tail::NoRows,
        None => Tail::Rows,
    };
    let width = columns.width;
    Ok(Opened {
        framing: Framing {
            sep: names.sep,
            newline: if names.eol == b"\r" { b'\r' } else { b'\n' },
            keeps_blanks: width == 1
                && schema.dialect.na.is_empty()
                && !matches!(format, Format::Rcsv | Format::Borrowed),
            first_line: names.body.line,
            chunk_size: options.chunk_bytes.unwrap_or((width << 8).clamp(1 << 18, 1 << 23)).max(1),
            max_record: MAX_RECORD,
        },
        eol: if width == 0 { schema.dialect.eol.clone().into_bytes() } else { names.eol },
        summary: Summary {
            format,
            schema,
            positions: columns.positions,
            lines_above: names.start.line - 1,
            sep: names.sep.into(),
            has_sidecar,
            gzip: input.gzip,
            committed: header.committed,
            chosen: Vec::new(),
            rows_read: 0,
        },
        notices: header.notices,
        width,
        names_offset: names.start.offset,
        body_offset: names.body.offset,
        tail,
        traces,
        oddities,
        text,
        number_style,
        marks: if options.dec.is_some() && !is_dec_in_doubt {
            Marks::Given(dec)
        } else {
            Marks::Declared(dec)
        },
        mark_setting: marks::Setting {
            dec,
            sep: names.sep,
            is_touched: traces.changed_sep || traces.is_resaved || is_sniffed,
        },
        guesses: columns.guesses,
        row_names: columns.row_names,
    })
}

impl std::ops::Deref for Table {
    type Target = Opened;

    fn deref(&self) -> &Opened {
        &self.opened
    }
}

impl std::ops::DerefMut for Table {
    fn deref_mut(&mut self) -> &mut Opened {
        &mut self.opened
    }
}

impl Table {
    pub(crate) fn open(mut input: Input, options: &Options) -> Result<Self> {
        if let Some(described) = &options.described {
            heading::confine(&mut input, described)?;
        }
        let opened = describe(&input, options)?;
        if let Some(end) = opened.summary.committed {
            input.range.end = end.saturating_sub(input.mark);
        }
        Ok(Self { input, opened })
    }

    pub(super) fn try_clone(&self) -> Result<Self> {
        Ok(Self { input: self.input.try_clone()?, opened: self.opened.clone() })
    }

    pub(super) fn into_opened(self) -> Opened {
        self.opened
    }

    /// From now on, the rows are read through a rewriting of this dialect.
    pub(super) fn rewrite_body(&mut self, dialect: Foreign) {
        self.input.range.start += self.body_offset;
        self.body_offset = 0;
        self.input.foreign = Some(dialect);
    }

    pub(super) fn inferred_columns(&self) -> Vec<usize> {
        (0..self.guesses.len()).filter(|index| self.guesses[*index].is_some()).collect()
    }

    /// Whether the file is laid out as rcsv wrote it.
    pub(crate) fn is_untouched(&self) -> bool {
        let TextHabits { has_blurred_markers, is_padded, .. } = self.text;
        self.traces == Traces::default()
            && !has_blurred_markers
            && !is_padded
            && self.notices.is_empty()
            && self.oddities.is_empty()
            && self.summary.positions.iter().copied().eq((0..self.width).map(Some))
            && self.input.encoding == encoding_rs::UTF_8
            && self.eol == self.summary.schema.dialect.eol.as_bytes()
    }

    /// The one message on what was found out: the `types`, the layout, and the rows `dropped`.
    pub(super) fn layout_notice(&self, types: Option<String>, dropped: usize) -> Option<Notice> {
        let mut sentences = self.oddities.clone();
        if self.summary.format != Format::Plain {
            return (!sentences.is_empty()).then(|| Notice::message("layout", sentences.join(" ")));
        }
        match dropped {
            0 => {}
            1 => sentences.push("An empty row at the end was left out.".into()),
            _ => sentences.push(format!("{dropped} empty rows at the end were left out.")),
        }
        if self.width > 1 && self.framing.sep != b',' {
            let (sep, dec) = (self.summary.sep.to_string(), char::from(self.number_style.dec));
            sentences.push(format!("The separator is {sep:?}, and the decimal mark \"{dec}\"."));
        }
        let Some(types) = types else {
            return (!sentences.is_empty())
                .then(|| Notice::message("inferred", sentences.join("\n")));
        };
        sentences.push(format!("No header gives the types, so they were inferred:\n{types}"));
        Some(Notice::message("inferred", sentences.join("\n")).with_remedy(Remedy::GiveTypes))
    }

    /// Refuses a body that has too few rows and stops in mid-line.
    pub(crate) fn check_not_cut_short(&self, monitor: &dyn Monitor) -> Result<()> {
        let run = Run { framing: self.framing, threads: 1, limit: u64::MAX, monitor };
        let count = Count::take(run, &self.input.source(self.body_offset)?, self.width, self.tail)?;
        count.compare(self.summary.schema.rows.unwrap_or(0)).map(drop)
    }
}
