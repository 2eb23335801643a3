//! The hot loops. A tile of rows is printed one column at a time, each row into a region of its
//! own, and the regions are then closed up. As in the reader, each loop handles one type and
//! reads adjacent memory.

use std::ops::Range;

use super::dictionary::Recent;
use super::sink::Packet;
use super::style::{Labels, Numbers, SHORT_LABEL, Style, Styles, marker_clash};
use super::{Table, Text};
use crate::cell::text::Printer;
use crate::cell::{
    self, NA_INTEGER, NA_INTEGER64, Slot, WIDTH, clock, complex, date, datetime, double, integer,
    raw,
};
use crate::error::grow;
use crate::lookup::{Key, Lookup};
use crate::zone::Offsets;
use crate::{Error, ErrorKind, Result};

/// Few enough rows that their regions stay in the fastest cache from column to column.
pub(super) const TILE_ROWS: usize = 128;

/// One column of a tile.
struct Strip<'a> {
    out: &'a mut [u8],
    /// Where each row goes on in `out`.
    cursors: &'a mut [usize],
    rows: Range<usize>,
    sep: u8,
    na: &'a str,
    /// The marker, padded so that it can be copied at a fixed size.
    padded_na: [u8; 32],
}

#[inline(always)]
fn slot(out: &mut [u8], at: usize) -> &mut Slot {
    out[at..].first_chunk_mut().expect("each region ends with room for a slot")
}

impl Strip<'_> {
    /// `print` gives nothing for a missing value.
    #[inline(never)]
    fn print<T: Copy>(
        self,
        values: &[T],
        mut print: impl FnMut(T, &mut Slot) -> Option<usize>,
    ) -> Result<()> {
        let Self { out, cursors, rows, sep, na, padded_na } = self;
        for ((cursor, value), row) in cursors.iter_mut().zip(&values[rows.clone()]).zip(rows) {
            let slot = slot(out, *cursor);
            let len = match print(*value, slot) {
                Some(len) if len == na.len() && slot[..len] == *na.as_bytes() => {
                    return Err(marker_clash(na).at_row(row));
                }
                Some(len) => len,
                None => {
                    slot[..32].copy_from_slice(&padded_na);
                    na.len()
                }
            };
            slot[len % WIDTH] = sep;
            *cursor += len + 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn integers(
        self,
        values: &[i32],
        mut print: impl FnMut(i32, &mut Slot) -> usize,
    ) -> Result<()> {
        self.print(
            values,
            #[inline(always)]
            |n, slot| if n == NA_INTEGER { None } else { Some(print(n, slot)) },
        )
    }

    #[inline(always)]
    fn numbers(
        self,
        values: Numbers,
        mut print: impl FnMut(f64, &mut Slot) -> usize,
    ) -> Result<()> {
        match values {
            Numbers::Integers(values) => self.integers(
                values,
                #[inline(always)]
                |n, slot| print(n.into(), slot),
            ),
            Numbers::Doubles(values) => self.print(
                values,
                #[inline(always)]
                |x, slot| if cell::is_missing(x) { None } else { Some(print(x, slot)) },
            ),
        }
    }

    #[inline(never)]
    fn labels(self, codes: &[i32], labels: &Labels) -> Result<()> {
        for ((cursor, code), row) in
            self.cursors.iter_mut().zip(&codes[self.rows.clone()]).zip(self.rows)
        {
            let span = labels
                .spans
                .get(if *code == NA_INTEGER { 0 } else { *code as usize })
                .filter(|_| *code != 0);
            let Some(&(start, len)) = span else {
                return Err(Error::new(
                    ErrorKind::Value,
                    format!("the factor has the code {code}, but no such level."),
                )
                .at_row(row));
            };
            if len <= SHORT_LABEL {
                self.out[*cursor..][..SHORT_LABEL]
                    .copy_from_slice(&labels.text[start..][..SHORT_LABEL]);
            } else {
                self.out[*cursor..][..len].copy_from_slice(&labels.text[start..][..len]);
            }
            self.out[*cursor + len] = self.sep;
            *cursor += len + 1;
        }
        Ok(())
    }

    #[inline(never)]
    fn texts(self, texts: &[Text], printer: &Printer) -> Result<()> {
        for ((cursor, text), row) in self.cursors.iter_mut().zip(texts).zip(self.rows) {
            let out = &mut self.out[*cursor..];
            let len = match text {
                Some(text) => printer.print(text, out).map_err(|error| error.at_row(row))?,
                None => {
                    out[..32].copy_from_slice(&self.padded_na);
                    self.na.len()
                }
            };
            out[len] = self.sep;
            *cursor += len + 1;
        }
        Ok(())
    }

    fn dictionary(self, texts: &[Text], lookup: &Lookup, recent: &mut Recent) -> Result<()> {
        let mut codes = [NA_INTEGER; TILE_ROWS];
        for (code, text) in codes.iter_mut().zip(texts) {
            if let Some(text) = text {
                let changed = || {
                    Error::new(ErrorKind::Changed, "the table changed while it was being written.")
                };
                *code =
                    recent.code(text, || lookup.get(Key::new(text)).ok_or_else(changed))? as i32;
            }
        }
        let first_row = self.rows.start;
        Self { rows: 0..texts.len(), ..self }
            .integers(&codes, |code, slot| integer::print(code.into(), slot))
            .map_err(|error| {
                error.row.map_or(error.clone(), |row| error.at_row(first_row + row as usize - 1))
            })
    }
}

/// One thread's printer of tiles.
pub(super) struct Tiles<'a> {
    table: &'a Table<'a>,
    styles: &'a Styles<'a>,
    regions: Vec<u8>,
    offsets: Vec<Offsets>,
    /// One for each dictionary, up to a number that bounds their memory.
    recent: Vec<Recent>,
}

const MAX_RECENT: usize = 64;

impl<'a> Tiles<'a> {
    pub(super) fn new(table: &'a Table<'a>, styles: &'a Styles<'a>) -> Self {
        let offsets = styles.zones.iter().cloned().map(Offsets::new).collect();
        Self { table, styles, regions: Vec::new(), offsets, recent: Vec::new() }
    }

    /// Adds `rows` to `packet`. `texts` has their cells for each text column in turn.
    pub(super) fn print(
        &mut self,
        rows: Range<usize>,
        texts: &[Text],
        packet: &mut Packet,
    ) -> Result<()> {
        let (count, dialect) = (rows.len(), &self.table.schema.dialect);
        let mut starts = [self.styles.row_width + 1 + WIDTH; TILE_ROWS];
        for column in texts.chunks_exact(count) {
            for (room, text) in starts.iter_mut().zip(column) {
                *room += Printer::bound(text.as_ref().map_or(0, |text| text.len()));
            }
        }
        let starts = &mut starts[..count];
        let total = starts.iter_mut().fold(0, |start, room| start + std::mem::replace(room, start));
        grow(&mut self.regions, total)?;
        let mut cursors = [0; TILE_ROWS];
        let cursors = &mut cursors[..count];
        cursors.copy_from_slice(starts);
        self.print_columns(rows, texts, cursors)?;

        let len: usize = starts.iter().zip(&*cursors).map(|(start, end)| end - start + 1).sum();
        grow(&mut packet.buffer, packet.len + len + 1)?;
        let eol = dialect.eol.as_bytes();
        let padded_eol = [eol[0], eol[eol.len() - 1]];
        for (start, end) in starts.iter().zip(cursors) {
            let row = &self.regions[*start..*end - 1];
            let out = &mut packet.buffer[packet.len..][..row.len() + 2];
            out[..row.len()].copy_from_slice(row);
            out[row.len()..].copy_from_slice(&padded_eol);
            packet.len += row.len() + eol.len();
        }
        Ok(())
    }

    fn print_columns(
        &mut self,
        rows: Range<usize>,
        texts: &[Text],
        cursors: &mut [usize],
    ) -> Result<()> {
        let dialect = &self.table.schema.dialect;
        let mut padded_na = [0; 32];
        padded_na[..dialect.na.len()].copy_from_slice(dialect.na.as_bytes());
        let (mut texts, mut dictionaries) = (texts.chunks_exact(rows.len()), 0);
        for (index, style) in self.styles.columns.iter().enumerate() {
            let strip = Strip {
                out: &mut self.regions,
                cursors,
                rows: rows.clone(),
                sep: dialect.sep as u8,
                na: &dialect.na,
                padded_na,
            };
            match style {
                Style::Logical(values, words) => {
                    strip.integers(values, |truth, slot| words.print(truth != 0, slot))
                }
                Style::Integer(values) => {
                    strip.integers(values, |n, slot| integer::print(n.into(), slot))
                }
                Style::Integer64(values) => strip.print(values, |bits, slot| {
                    Some(bits.to_bits() as i64)
                        .filter(|n| *n != NA_INTEGER64)
                        .map(|n| integer::print(n, slot))
                }),
                Style::Double(values) if dialect.dec == '.' => {
                    strip.numbers(Numbers::Doubles(values), double::print)
                }
                Style::Double(values) => {
                    strip.numbers(Numbers::Doubles(values), double::print_with_comma)
                }
                Style::Complex(values) => strip.print(values, |z, slot| {
                    (!z.into_iter().all(cell::is_missing)).then(|| complex::print(z, slot))
                }),
                Style::Raw(values) => {
                    strip.print(values, |byte, slot| Some(raw::print(byte, slot)))
                }
                Style::Factor(codes, labels) => strip.labels(codes, labels),
                Style::Date(values) => strip.numbers(*values, date::print),
                Style::Datetime(values, None) => strip.numbers(
                    *values,
                    #[inline(always)]
                    |x, slot| datetime::print(x, |_| None, slot),
                ),
                Style::Datetime(values, Some(zone)) => {
                    let offsets = &mut self.offsets[*zone];
                    strip.numbers(
                        *values,
                        #[inline(always)]
                        |x, slot| datetime::print(x, |instant| Some(offsets.at(instant)), slot),
                    )
                }
                Style::Clock(values) => strip.numbers(*values, datetime::print_clock),
                Style::Seconds(values) => strip.numbers(*values, clock::print),
                Style::Days(values) => strip.numbers(*values, clock::print_days),
                Style::Text(_) => {
                    strip.texts(texts.next().unwrap_or_default(), &self.styles.printer)
                }
                Style::Dictionary(_, lookup) => {
                    if self.recent.len() <= dictionaries.min(MAX_RECENT) {
                        self.recent.push(Recent::new());
                    } else if dictionaries >= MAX_RECENT {
                        self.recent[MAX_RECENT] = Recent::new();
                    }
                    let recent = &mut self.recent[dictionaries.min(MAX_RECENT)];
                    dictionaries += 1;
                    strip.dictionary(texts.next().unwrap_or_default(), lookup, recent)
                }
            }
            .map_err(|error| error.in_column(&self.table.schema.columns[index].name))?;
        }
        Ok(())
    }
}
