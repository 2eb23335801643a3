//! The hot loops, each of which reads one column of a tile.
//!
//! Each loop handles one type, so nothing is dispatched per cell, and it stores to adjacent
//! memory however wide the table is. Its rounds do not depend on each other, so the processor
//! overlaps them. A cell that a scanner declines goes to the [`CellReader`].

use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

use super::strings::Strings;
use super::text_scanner::{Found, TextScanner};
use super::{broken_row, next_field};
use crate::cell::clock::DAY;
use crate::cell::double::Decimal;
use crate::cell::{
    NA_DOUBLE, NA_INTEGER, NA_INTEGER64, WIDTH, Window, clock, date, datetime, double, integer,
    text,
};
use crate::lookup::Key;
use crate::read::careful::{Cell, CellReader};
use crate::read::frame::Record;
use crate::read::infer::guess::Guess;
use crate::read::stop::Attempt;
use crate::schema::{Cells, Type, Unit};
use crate::with_wide_vectors;

/// A byte that no valid text holds.
const NO_MARK: u8 = 0xff;

/// A number that lies in a column's memory.
trait Stored: Copy {
    type Slot;
    fn store(self, slot: &Self::Slot);
    fn of(cell: Cell) -> Option<Self>;
}

impl Stored for i32 {
    type Slot = AtomicI32;

    #[inline(always)]
    fn store(self, slot: &AtomicI32) {
        slot.store(self, Relaxed);
    }

    fn of(cell: Cell) -> Option<Self> {
        if let Cell::Integer(value) = cell { Some(value) } else { None }
    }
}

impl Stored for u64 {
    type Slot = AtomicU64;

    #[inline(always)]
    fn store(self, slot: &AtomicU64) {
        slot.store(self, Relaxed);
    }

    fn of(cell: Cell) -> Option<Self> {
        if let Cell::Word(value) = cell { Some(value) } else { None }
    }
}

/// One column of a tile. Each record's `start` is its cursor.
pub(super) struct TileColumn<'a> {
    pub(super) reader: CellReader<'a>,
    pub(super) bytes: &'a [u8],
    pub(super) cursors: &'a mut [Record],
}

/// A cursor that has left its row reads on harmlessly, and is caught at the end of the tile.
#[inline(always)]
fn window<'a>(bytes: &'a [u8], cursor: &Record) -> Attempt<&'a Window> {
    bytes.get(cursor.start as usize..).and_then(<[u8]>::first_chunk).ok_or_else(broken_row)
}

/// Reads a cell that a scanner has declined.
#[inline(never)]
fn declined<T: Stored>(
    reader: CellReader,
    bytes: &[u8],
    cursor: &mut Record,
    missing: Option<T>,
) -> Attempt<T> {
    let sep = reader.plan.sep;
    if let (Some(missing), [b'N', b'A', next, ..]) = (missing, &window(bytes, cursor)?[..]) {
        if *next == sep {
            cursor.start += 3;
            return Ok(missing);
        }
    }
    T::of(reader.read(&next_field(bytes, cursor, sep)?)?).ok_or_else(broken_row)
}

impl TileColumn<'_> {
    /// Whether a scanner could take for a value what the header or the caller means otherwise.
    fn distrusts_scanners(&self) -> bool {
        let (rule, spelling) = (self.reader.rule, self.reader.rule.spelling());
        let has_other_format = rule.format.as_ref().is_some_and(|it| !it.starts_with("%Y-%m-%d"));
        self.reader.has_marker_like_a_value()
            || spelling.truths.is_some()
            || spelling.falsehoods.is_some()
            || spelling.group.as_deref() == Some(".")
            || spelling.false_utc
            || (has_other_format && rule.column.kind.is_temporal())
    }

    /// The decimal mark that needs no second thought.
    fn dec(&self) -> u8 {
        let mark = match &self.reader.rule.spelling().dec {
            Some(declared) => [b'.', b','].into_iter().find(|mark| declared.as_bytes() == [*mark]),
            None => self.reader.rule.marks.decimal(),
        };
        mark.filter(|mark| *mark != self.reader.plan.sep).unwrap_or(NO_MARK)
    }

    #[inline(always)]
    fn scan_rows<T: Stored>(
        self,
        out: &[T::Slot],
        missing: T,
        scan: impl Fn(&Window) -> Option<(T, usize)>,
    ) -> Attempt<()> {
        let (sep, trusts) = (self.reader.plan.sep, !self.distrusts_scanners());
        let Self { reader, bytes, cursors } = self;
        for (cursor, slot) in cursors.iter_mut().zip(out) {
            let window = window(bytes, cursor)?;
            let (value, len) = scan(window).unwrap_or((missing, 0));
            if trusts && window.get(len) == Some(&sep) {
                cursor.start += len as u32 + 1;
                value.store(slot);
            } else {
                declined(reader, bytes, cursor, Some(missing))?.store(slot);
            }
        }
        Ok(())
    }

    /// Gives each loop a function of its own, and so all the registers.
    #[inline(never)]
    fn scan<T: Stored>(
        self,
        out: &[T::Slot],
        missing: T,
        scan: impl Fn(&Window) -> Option<(T, usize)>,
    ) -> Attempt<()> {
        self.scan_rows(out, missing, scan)
    }

    pub(super) fn integers(self, out: &[AtomicI32]) -> Attempt<()> {
        let (rule, column) = (self.reader.rule, &self.reader.rule.column);
        let whole = |(x, len): (f64, usize)| {
            Some((integer::narrow(x as i64).filter(|n| f64::from(*n) == x)?, len))
        };
        match column.cell_type() {
            Type::Logical => {
                let words = column.truth_words();
                self.scan(out, NA_INTEGER, |window| {
                    words.scan(window).map(|(truth, len)| (truth.into(), len))
                })
            }
            Type::Factor if rule.levels.is_some() => self.levels(out),
            Type::Factor | Type::String => {
                let count = column.levels().len() as u32;
                self.scan(out, NA_INTEGER, |window| integer::scan_code(window, count))
            }
            Type::Integer if rule.is_row_names => {
                self.scan(out, NA_INTEGER, integer::scan_row_number)
            }
            Type::Integer => with_wide_vectors(
                #[inline(always)]
                move || {
                    #[allow(
                        clippy::redundant_closure,
                        reason = "only a closure can be inlined always"
                    )]
                    self.scan_rows(
                        out,
                        NA_INTEGER,
                        #[inline(always)]
                        |window| integer::scan_narrow(window),
                    )
                },
            ),
            Type::Date => self.scan(out, NA_INTEGER, |window| {
                date::scan(window).map(|(day, len)| (day as i32, len))
            }),
            Type::Datetime if column.cells.is_none() => {
                self.scan(out, NA_INTEGER, |window| whole(datetime::scan(window)?))
            }
            Type::Time if column.unit.is_none() => self.scan(out, NA_INTEGER, |window| {
                clock::scan_whole(window, 0).map(|seconds| (seconds as i32, 8))
            }),
            _ => self.scan(out, NA_INTEGER, |_| None),
        }
    }

    pub(super) fn words(self, out: &[AtomicU64], found: &mut Vec<(Decimal, usize)>) -> Attempt<()> {
        let (rule, missing) = (self.reader.rule, NA_DOUBLE.to_bits());
        let bits = |(x, len): (f64, usize)| (x.to_bits(), len);
        match rule.column.cell_type() {
            Type::Integer64 => self.scan(out, NA_INTEGER64 as u64, |window| {
                integer::scan(window).map(|(n, len)| (n as u64, len))
            }),
            Type::Double if self.distrusts_scanners() => self.scan(out, missing, |_| None),
            // A long id refutes the guess.
            Type::Double if rule.guess.is_some() => self.doubles(out, found, |window| {
                !text::are_sixteen_digits(window, usize::from(window[0] == b'-'))
            }),
            Type::Double => self.doubles(out, found, |_| true),
            Type::Date => self.scan(out, missing, |window| {
                date::scan(window).map(|(day, len)| bits((day as f64, len)))
            }),
            Type::Datetime if rule.is_inferred => {
                let has_offsets = rule.guess.as_ref().is_some_and(Guess::has_offsets);
                self.scan(out, missing, |window| {
                    datetime::scan_guessed(window, has_offsets).map(bits)
                })
            }
            Type::Datetime if rule.column.cells != Some(Cells::Clock) => {
                self.scan(out, missing, |window| datetime::scan(window).map(bits))
            }
            Type::Time => {
                let unit = if rule.column.unit == Some(Unit::Days) { DAY as f64 } else { 1.0 };
                self.scan(out, missing, |window| {
                    clock::scan(window).map(|(x, len)| bits((x / unit, len)))
                })
            }
            _ => self.scan(out, missing, |_| None),
        }
    }

    #[inline(never)]
    fn doubles(
        self,
        out: &[AtomicU64],
        found: &mut Vec<(Decimal, usize)>,
        may_be_number: impl Fn(&Window) -> bool,
    ) -> Attempt<()> {
        let (sep, dec) = (self.reader.plan.sep, self.dec());
        let Self { reader, bytes, cursors } = self;
        found.clear();
        with_wide_vectors(
            #[inline(always)]
            move || {
                for (row, (cursor, slot)) in cursors.iter_mut().zip(out).enumerate() {
                    let window = window(bytes, cursor)?;
                    // In a wide table, each row is a stream of its own, too many for the processor to follow.
                    crate::prefetch(&window[WIDTH - 1]);
                    let ends_cell = |len: usize| window.get(len) == Some(&sep);
                    if may_be_number(window) {
                        if let Some((decimal, len)) = Decimal::find(window, dec) {
                            if ends_cell(len) {
                                cursor.start += len as u32 + 1;
                                found.push((decimal, row));
                                continue;
                            }
                        }
                        let scanned = if ends_cell(0) {
                            Some((NA_DOUBLE, 0))
                        } else {
                            double::scan_long(window, dec)
                        };
                        if let Some((x, len)) = scanned.filter(|(_, len)| ends_cell(*len)) {
                            cursor.start += len as u32 + 1;
                            x.to_bits().store(slot);
                            continue;
                        }
                    }
                    declined(reader, bytes, cursor, Some(NA_DOUBLE.to_bits()))?.store(slot);
                }
                for (decimal, row) in found {
                    decimal.value().to_bits().store(&out[*row]);
                }
                Ok(())
            },
        )
    }

    #[inline(never)]
    fn levels(self, out: &[AtomicI32]) -> Attempt<()> {
        let Self { reader, bytes, cursors } = self;
        let levels = reader.rule.levels.as_deref().ok_or_else(broken_row)?;
        let cells = TextScanner::new(reader).scan_all(bytes, cursors);
        for ((cursor, slot), cell) in cursors.iter_mut().zip(out).zip(&cells) {
            let found = match *cell {
                Found::Text(key, next) => levels.get(key).map(|code| (code as i32, next)),
                Found::Missing => Some((reader.rule.missing_code, cursor.start + 1)),
                Found::Escaped(..) | Found::Unclear => None,
            };
            match found {
                Some((code, next)) => {
                    cursor.start = next;
                    code.store(slot);
                }
                None => declined::<i32>(reader, bytes, cursor, None)?.store(slot),
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn texts(self, strings: &mut Strings, unescaped: &mut Vec<u8>) -> Attempt<()> {
        let Self { reader, bytes, cursors } = self;
        let cells = TextScanner::new(reader).scan_all(bytes, cursors);
        for (cursor, cell) in cursors.iter_mut().zip(&cells) {
            match *cell {
                Found::Text(key, next) => {
                    cursor.start = next;
                    strings.push(key)?;
                }
                Found::Missing => {
                    cursor.start += 1;
                    strings.push_missing();
                }
                Found::Escaped(inside, next) => {
                    cursor.start = next;
                    unescaped.clear();
                    text::unescape(inside, unescaped)?;
                    strings.push(Key::new(unescaped))?;
                }
                Found::Unclear => {
                    match reader.read(&next_field(bytes, cursor, reader.plan.sep)?)? {
                        Cell::Text(Some(text)) => strings.push(Key::new(&text))?,
                        _ => strings.push_missing(),
                    }
                }
            }
        }
        Ok(())
    }

    /// Reads the types that have no scanner.
    pub(super) fn each(self, mut store: impl FnMut(usize, Cell)) -> Attempt<()> {
        let Self { reader, bytes, cursors } = self;
        for (row, cursor) in cursors.iter_mut().enumerate() {
            store(row, reader.read(&next_field(bytes, cursor, reader.plan.sep)?)?);
        }
        Ok(())
    }
}
