//! The hot loops, each of which reads one column of a tile.
//!
//! Each loop handles one type, so nothing is dispatched per cell, and it stores to adjacent
//! memory however wide the table is. Its rounds do not depend on each other, so the processor
//! overlaps them. A cell that a scanner declines goes to [`Plan::cell`].

use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

use super::blocks::Record;
use super::careful::Cell;
use super::plan::{Plan, Rule};
use super::text_scanner::{Found, TextScanner};
use super::texts::Texts;
use crate::cell::clock::DAY;
use crate::cell::double::Decimal;
use crate::cell::{
    NA_DOUBLE, NA_INTEGER, NA_INTEGER64, WIDTH, Window, clock, date, datetime, double, integer,
    text,
};
use crate::lookup::Key;
use crate::record::{Field, field_at};
use crate::schema::{Cells, Type, Unit};
use crate::{Error, Result};

/// A byte that no valid text holds.
const NO_MARK: u8 = 0xff;

/// Stands for any fault in a tile, until the rows are checked in order to find the first.
#[cold]
pub(super) fn fault() -> Error {
    Error::unsettled()
}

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
pub(super) struct Strip<'a> {
    pub(super) plan: &'a Plan,
    pub(super) rule: &'a Rule,
    pub(super) bytes: &'a [u8],
    pub(super) cursors: &'a mut [Record],
}

/// A cursor that has left its row reads on harmlessly, and is caught at the end of the tile.
#[inline(always)]
fn window<'a>(bytes: &'a [u8], cursor: &Record) -> Result<&'a Window> {
    bytes.get(cursor.start as usize..).and_then(<[u8]>::first_chunk).ok_or_else(fault)
}

pub(super) fn next_field<'a>(bytes: &'a [u8], cursor: &mut Record, sep: u8) -> Result<Field<'a>> {
    if cursor.start > cursor.end {
        return Err(fault());
    }
    let (field, next) = field_at(&bytes[..cursor.end as usize], cursor.start as usize, sep)?;
    cursor.start = next as u32;
    Ok(field)
}

#[inline(never)]
fn careful<T: Stored>(plan: &Plan, rule: &Rule, bytes: &[u8], cursor: &mut Record) -> Result<T> {
    T::of(plan.cell(rule, &next_field(bytes, cursor, plan.sep)?)?).ok_or_else(fault)
}

impl Strip<'_> {
    /// Whether a scanner could take for a value what the header or the caller means otherwise.
    fn distrusts_scanners(&self) -> bool {
        let spelling = self.rule.spelling();
        let is_like_value = |marker: &String| {
            marker.contains(|it: char| it.is_ascii_digit()) || marker.starts_with(['T', 'F'])
        };
        self.plan.markers_of(self.rule).iter().any(is_like_value)
            || spelling.truths.is_some()
            || spelling.falsehoods.is_some()
            || spelling.group.as_deref() == Some(".")
            || spelling.false_utc
            || self.rule.format.as_ref().is_some_and(|format| !format.starts_with("%Y-%m-%d"))
    }

    /// The decimal mark that needs no second thought.
    fn dec(&self) -> u8 {
        let is_decimal = |mark: &u8| match &self.rule.spelling().dec {
            Some(declared) => declared.as_bytes() == [*mark],
            None => self.rule.marks.of(*mark) == Some(*mark),
        };
        [b'.', b',']
            .into_iter()
            .filter(|mark| *mark != self.plan.sep)
            .find(is_decimal)
            .unwrap_or(NO_MARK)
    }

    #[inline(never)]
    fn scan<T: Stored>(
        self,
        out: &[T::Slot],
        missing: T,
        scan: impl Fn(&Window) -> Option<(T, usize)>,
    ) -> Result<()> {
        let (sep, trusts) = (self.plan.sep, !self.distrusts_scanners());
        let Self { plan, rule, bytes, cursors } = self;
        for (cursor, slot) in cursors.iter_mut().zip(out) {
            let window = window(bytes, cursor)?;
            let (value, len) = scan(window).unwrap_or((missing, 0));
            if trusts && window.get(len) == Some(&sep) {
                cursor.start += len as u32 + 1;
                value.store(slot);
            } else {
                careful::<T>(plan, rule, bytes, cursor)?.store(slot);
            }
        }
        Ok(())
    }

    pub(super) fn integers(self, out: &[AtomicI32]) -> Result<()> {
        let column = &self.rule.column;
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
            Type::Factor if self.rule.levels.is_some() => self.levels(out),
            Type::Factor | Type::String => {
                let count = column.levels().len() as u32;
                self.scan(out, NA_INTEGER, |window| integer::scan_code(window, count))
            }
            Type::Integer => self.scan(out, NA_INTEGER, |window| {
                integer::scan(window).and_then(|(n, len)| Some((integer::narrow(n)?, len)))
            }),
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

    pub(super) fn words(
        self,
        out: &[AtomicU64],
        decimals: &mut Vec<(Decimal, usize)>,
    ) -> Result<()> {
        let (column, missing) = (&self.rule.column, NA_DOUBLE.to_bits());
        let bits = |(x, len): (f64, usize)| (x.to_bits(), len);
        match column.cell_type() {
            Type::Integer64 => self.scan(out, NA_INTEGER64 as u64, |window| {
                integer::scan(window).map(|(n, len)| (n as u64, len))
            }),
            Type::Double if !self.distrusts_scanners() => self.doubles(out, decimals),
            Type::Date => self.scan(out, missing, |window| {
                date::scan(window).map(|(day, len)| bits((day as f64, len)))
            }),
            Type::Datetime if column.cells != Some(Cells::Clock) => {
                self.scan(out, missing, |window| datetime::scan(window).map(bits))
            }
            Type::Time => {
                let unit = if column.unit == Some(Unit::Days) { DAY as f64 } else { 1.0 };
                self.scan(out, missing, |window| {
                    clock::scan(window).map(|(x, len)| bits((x / unit, len)))
                })
            }
            _ => self.scan(out, missing, |_| None),
        }
    }

    #[inline(never)]
    fn doubles(self, out: &[AtomicU64], found: &mut Vec<(Decimal, usize)>) -> Result<()> {
        let (sep, dec) = (self.plan.sep, self.dec());
        let Self { plan, rule, bytes, cursors } = self;
        found.clear();
        for (row, (cursor, slot)) in cursors.iter_mut().zip(out).enumerate() {
            let window = window(bytes, cursor)?;
            // In a wide table, each row is a stream of its own, too many for the processor to follow.
            crate::prefetch(&window[WIDTH - 1]);
            let ends_cell = |len: usize| window.get(len) == Some(&sep);
            if let Some((decimal, len)) =
                Decimal::find(window, dec).filter(|(_, len)| ends_cell(*len))
            {
                cursor.start += len as u32 + 1;
                found.push((decimal, row));
            } else if let Some((x, len)) = if ends_cell(0) {
                Some((NA_DOUBLE, 0))
            } else {
                double::scan_long(window, dec).filter(|(_, len)| ends_cell(*len))
            } {
                cursor.start += len as u32 + 1;
                x.to_bits().store(slot);
            } else {
                careful::<u64>(plan, rule, bytes, cursor)?.store(slot);
            }
        }
        for (decimal, row) in found {
            decimal.value().to_bits().store(&out[*row]);
        }
        Ok(())
    }

    #[inline(never)]
    fn levels(self, out: &[AtomicI32]) -> Result<()> {
        let scanner = TextScanner::new(self.plan, self.rule);
        let Self { plan, rule, bytes, cursors } = self;
        let levels = rule.levels.as_deref().ok_or_else(fault)?;
        let cells = scanner.scan_all(bytes, cursors);
        for ((cursor, slot), cell) in cursors.iter_mut().zip(out).zip(&cells) {
            let found = match *cell {
                Found::Text(key, next) => levels.get(key).map(|code| (code as i32, next)),
                Found::Missing => Some((rule.missing_code, cursor.start + 1)),
                Found::Escaped(..) | Found::Unclear => None,
            };
            match found {
                Some((code, next)) => {
                    cursor.start = next;
                    code.store(slot);
                }
                None => careful::<i32>(plan, rule, bytes, cursor)?.store(slot),
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn texts(self, texts: &mut Texts, unescaped: &mut Vec<u8>) -> Result<()> {
        let scanner = TextScanner::new(self.plan, self.rule);
        let cells = scanner.scan_all(self.bytes, self.cursors);
        for (cursor, cell) in self.cursors.iter_mut().zip(&cells) {
            match *cell {
                Found::Text(key, next) => {
                    cursor.start = next;
                    texts.push(key)?;
                }
                Found::Missing => {
                    cursor.start += 1;
                    texts.push_missing();
                }
                Found::Escaped(inside, next) => {
                    cursor.start = next;
                    unescaped.clear();
                    text::unescape(inside, unescaped)?;
                    texts.push(Key::new(unescaped))?;
                }
                Found::Unclear => match self
                    .plan
                    .cell(self.rule, &next_field(self.bytes, cursor, self.plan.sep)?)?
                {
                    Cell::Text(Some(text)) => texts.push(Key::new(&text))?,
                    _ => texts.push_missing(),
                },
            }
        }
        Ok(())
    }

    /// Reads the types that have no scanner.
    pub(super) fn each(self, mut store: impl FnMut(usize, Cell)) -> Result<()> {
        for (row, cursor) in self.cursors.iter_mut().enumerate() {
            store(row, self.plan.cell(self.rule, &next_field(self.bytes, cursor, self.plan.sep)?)?);
        }
        Ok(())
    }
}
