//! The hot loops. A tile of rows is printed one column at a time, each row into a region of its
//! own, and the regions are then closed up. As in the reader, each loop handles one type and
//! reads adjacent memory.

use std::ops::Range;

use super::short_cells::ShortCells;
use super::sink::Packet;
use super::style::{Labels, Numbers, SHORT_LABEL, Style, Styles, marker_clash};
use super::{Table, Text};
use crate::cell::datetime::Suffix;
use crate::cell::text::{self, Printer};
use crate::cell::{
    self, NA_INTEGER, NA_INTEGER64, Slot, WIDTH, clock, complex, date, datetime, double, integer,
    raw,
};
use crate::error::grow;
use crate::zone::Offsets;
use crate::{Error, ErrorKind, Result};

/// Few enough rows that their regions stay in the fastest cache from column to column.
pub(super) const TILE_ROWS: usize = 128;

/// How many columns ahead values are asked for. In a wide table, each lies far from the last.
const AHEAD: usize = 8;

/// One column of a tile.
struct TileColumn<'a> {
    out: &'a mut [u8],
    /// Where each row goes on in `out`.
    cursors: &'a mut [usize],
    rows: Range<usize>,
    sep: u8,
    na: &'a str,
    /// The marker, padded so that it can be copied at a fixed size.
    padded_na: [u8; 32],
}

/// The `N` bytes from `at` on.
#[inline(always)]
pub(super) fn room<const N: usize>(out: &mut [u8], at: usize) -> &mut [u8; N] {
    // A mask that changes nothing shows the compiler that the sum cannot overflow.
    let at = at & (usize::MAX >> 1);
    (&mut out[at..at + N]).try_into().expect("each region ends with room for a slot")
}

impl TileColumn<'_> {
    /// `print` gives nothing for a missing value.
    #[inline(never)]
    fn print<T: Copy>(
        self,
        values: &[T],
        mut print: impl FnMut(T, &mut Slot) -> Option<usize>,
    ) -> Result<()> {
        let Self { out, cursors, rows, sep, na, padded_na } = self;
        for ((cursor, value), row) in cursors.iter_mut().zip(&values[rows.clone()]).zip(rows) {
            let slot: &mut Slot = room(out, *cursor);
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

    /// Prints the tile's values from `cells` if that has them all, and else with `print`.
    fn short_or(
        self,
        values: &[i32],
        cells: Option<&ShortCells>,
        print: impl FnOnce(Self) -> Result<()>,
    ) -> Result<()> {
        match cells {
            Some(cells) if cells.covers(values) => {
                cells.print(values, self.cursors, self.out);
                Ok(())
            }
            _ => print(self),
        }
    }

    /// `codes` are those of the tile's rows.
    #[inline(never)]
    fn labels(self, codes: &[i32], labels: &Labels) -> Result<()> {
        for ((cursor, &code), row) in self.cursors.iter_mut().zip(codes).zip(self.rows) {
            let span = labels
                .spans
                .get(if code == NA_INTEGER { 0 } else { code as usize })
                .filter(|_| code != 0);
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
    fn texts(self, texts: &[Text], printer: &Printer) {
        for (cursor, text) in self.cursors.iter_mut().zip(texts) {
            let out = &mut self.out[*cursor..];
            let len = match text {
                Some(text) => printer.print(text, out),
                None => {
                    out[..32].copy_from_slice(&self.padded_na);
                    self.na.len()
                }
            };
            out[len] = self.sep;
            *cursor += len + 1;
        }
    }
}

/// One thread's printer of tiles.
pub(super) struct Tiles<'a> {
    table: &'a Table<'a>,
    styles: &'a Styles<'a>,
    regions: Vec<u8>,
    offsets: Vec<Offsets>,
}

impl<'a> Tiles<'a> {
    pub(super) fn new(table: &'a Table<'a>, styles: &'a Styles<'a>) -> Self {
        let offsets =
            styles.zones.iter().map(|zone| Offsets::new(zone.clone(), table.rows())).collect();
        Self { table, styles, regions: Vec::new(), offsets }
    }

    /// Adds `rows` to `packet`. `texts` has their cells for each text column in turn.
    pub(super) fn print(
        &mut self,
        rows: Range<usize>,
        texts: &[Text],
        packet: &mut Packet,
    ) -> Result<()> {
        let count = rows.len();
        let mut starts = [self.styles.row_width + 1 + WIDTH; TILE_ROWS];
        for column in texts.chunks_exact(count) {
            for (room, text) in starts.iter_mut().zip(column) {
                let text = text.as_deref().unwrap_or_default();
                [text.first(), text.last()].into_iter().flatten().for_each(crate::prefetch);
                *room += Printer::bound(text.len());
            }
        }
        let starts = &mut starts[..count];
        let mut total = 0;
        for start in starts.iter_mut() {
            let room = *start;
            *start = total;
            total += room;
        }
        grow(&mut self.regions, total)?;
        let mut cursors = [0; TILE_ROWS];
        let cursors = &mut cursors[..count];
        cursors.copy_from_slice(starts);
        self.print_columns(rows.clone(), texts, cursors)?;
        let first_byte = packet.len;

        self.close_up(starts, cursors, packet)?;
        if texts.is_empty()
            || simdutf8::basic::from_utf8(&packet.buffer[first_byte..packet.len]).is_ok()
        {
            return Ok(());
        }
        self.find_invalid_text(rows, texts)
    }

    /// Adds the rows to `packet` end to end, each with a line end for its last separator.
    #[inline(never)]
    fn close_up(&self, starts: &[usize], ends: &[usize], packet: &mut Packet) -> Result<()> {
        let len: usize = starts.iter().zip(ends).map(|(start, end)| end - start + 1).sum();
        grow(&mut packet.buffer, packet.len + len + 2 * WIDTH)?;
        let eol = self.table.schema.dialect.eol.as_bytes();
        let padded_eol = [eol[0], eol[eol.len() - 1]];
        // Copying at a fixed size saves a call, and one choice for all rows is easy to predict.
        let is_narrow = starts.iter().zip(ends).all(|(start, end)| end - start <= WIDTH);
        let (out, mut at) = (&mut packet.buffer[..], packet.len);
        for (&start, &end) in starts.iter().zip(ends) {
            let len = end - 1 - start;
            if is_narrow {
                room::<WIDTH>(out, at).copy_from_slice(&self.regions[start..start + WIDTH]);
            } else {
                out[at..at + len].copy_from_slice(&self.regions[start..end - 1]);
            }
            *room(out, at + len) = padded_eol;
            at += len + eol.len();
        }
        packet.len = at;
        Ok(())
    }

    #[cold]
    fn find_invalid_text(&self, rows: Range<usize>, texts: &[Text]) -> Result<()> {
        let columns = self.styles.columns.iter().zip(&self.table.schema.columns);
        let columns = columns.filter(|(style, _)| style.text_number().is_some());
        for (index, row) in rows.clone().enumerate() {
            for ((_, column), texts) in columns.clone().zip(texts.chunks_exact(rows.len())) {
                text::check(texts[index].as_deref().unwrap_or_default())
                    .map_err(|error| error.at_row(row).in_column(&column.name))?;
            }
        }
        Ok(())
    }

    #[allow(clippy::redundant_closure, reason = "only a closure is sure to be inlined")]
    fn print_columns(
        &mut self,
        rows: Range<usize>,
        texts: &[Text],
        cursors: &mut [usize],
    ) -> Result<()> {
        let dialect = &self.table.schema.dialect;
        let mut padded_na = [0; 32];
        padded_na[..dialect.na.len()].copy_from_slice(dialect.na.as_bytes());
        let mut texts = texts.chunks_exact(rows.len());
        for (index, style) in self.styles.columns.iter().enumerate() {
            if let Some(values) = self.table.values.get(index + AHEAD) {
                values.prefetch(rows.clone());
            }
            let short_cells = self.styles.short_cells[index].as_deref();
            let column = TileColumn {
                out: &mut self.regions,
                cursors,
                rows: rows.clone(),
                sep: dialect.sep as u8,
                na: &dialect.na,
                padded_na,
            };
            match style {
                Style::Logical(values, words) => {
                    column.short_or(&values[rows.clone()], short_cells, |column| {
                        column.integers(values, |truth, slot| words.print(truth != 0, slot))
                    })
                }
                Style::Integer(values) => {
                    column.short_or(&values[rows.clone()], short_cells, |column| {
                        column.integers(values, |n, slot| integer::print(n.into(), slot))
                    })
                }
                Style::Integer64(values) => column.print(values, |bits, slot| {
                    Some(bits.to_bits() as i64)
                        .filter(|n| *n != NA_INTEGER64)
                        .map(|n| integer::print(n, slot))
                }),
                Style::Count(values) if dialect.dec == '.' => column.numbers(
                    Numbers::Doubles(values),
                    #[inline(always)]
                    |x, slot| double::print_likely_whole(x, slot),
                ),
                Style::Double(values) if dialect.dec == '.' => column.numbers(
                    Numbers::Doubles(values),
                    #[inline(always)]
                    |x, slot| double::print(x, slot),
                ),
                Style::Double(values) | Style::Count(values) => {
                    column.numbers(Numbers::Doubles(values), double::print_with_comma)
                }
                Style::Complex(values) => column.print(values, |z, slot| {
                    (!z.into_iter().all(cell::is_missing)).then(|| complex::print(z, slot))
                }),
                Style::Raw(values) => {
                    column.print(values, |byte, slot| Some(raw::print(byte, slot)))
                }
                Style::Factor(codes, labels) => {
                    let codes = &codes[rows.clone()];
                    column.short_or(codes, short_cells, |column| column.labels(codes, labels))
                }
                Style::Repeated(identities, known, labels) => {
                    let codes = &mut [0; TILE_ROWS][..rows.len()];
                    for (code, identity) in codes.iter_mut().zip(&identities[rows.clone()]) {
                        *code = known.get(*identity).map_or(NA_INTEGER, |it| it as i32);
                    }
                    column.short_or(codes, short_cells, |column| column.labels(codes, labels))
                }
                Style::Date(values) => column.numbers(
                    *values,
                    #[inline(always)]
                    |x, slot| date::print(x, slot),
                ),
                Style::Datetime(values, None) => column.numbers(
                    *values,
                    #[inline(always)]
                    |x, slot| datetime::print(x, |_| Suffix::UTC, slot),
                ),
                Style::Datetime(values, Some(zone)) => {
                    let offsets = &mut self.offsets[*zone];
                    column.numbers(
                        *values,
                        #[inline(always)]
                        |x, slot| datetime::print(x, |instant| offsets.at(instant), slot),
                    )
                }
                Style::Clock(values) => column.numbers(*values, datetime::print_clock),
                Style::Seconds(values) => column.numbers(
                    *values,
                    #[inline(always)]
                    |x, slot| clock::print(x, slot),
                ),
                Style::Days(values) => column.numbers(
                    *values,
                    #[inline(always)]
                    |x, slot| clock::print_days(x, slot),
                ),
                Style::Text(_) => {
                    column.texts(texts.next().unwrap_or_default(), &self.styles.printer);
                    Ok(())
                }
                Style::Dictionary(identities, codes) => {
                    column.print(identities, |identity, slot| {
                        codes.get(identity).map(|code| integer::print(code.into(), slot))
                    })
                }
            }
            .map_err(|error| error.in_column(&self.table.schema.columns[index].name))?;
        }
        Ok(())
    }
}
