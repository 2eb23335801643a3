//! The hot loops. A tile of rows is read one column at a time, with a cursor for each row.
//!
//! Each loop handles one type, so nothing is dispatched per cell, and it stores to adjacent
//! memory however wide the table is. Its rounds do not depend on each other, so the processor
//! overlaps them. A cell that a scanner declines goes to [`Plan::cell`].

use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

use super::Target;
use super::blocks::{Block, Record};
use super::careful::{Cell, trim};
use super::plan::{Plan, Rule, Step};
use super::texts::Texts;
use crate::cell::clock::DAY;
use crate::cell::double::Decimal;
use crate::cell::logical::Words;
use crate::cell::{
    NA_DOUBLE, NA_INTEGER, NA_INTEGER64, WIDTH, Window, clock, date, datetime, double, integer,
    text,
};
use crate::lookup::Key;
use crate::record::{Field, field_at};
use crate::scan::skip_cells;
use crate::schema::{Cells, Storage, Type, Unit};
use crate::{Error, Result};

/// Few enough rows that their text stays in the fastest cache from column to column.
const TILE_ROWS: usize = 128;

/// A byte that no valid text holds.
const NO_MARK: u8 = 0xff;

/// Stands for any fault in a tile, until the rows are checked in order to find the first.
#[cold]
fn fault() -> Error {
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
struct Strip<'a> {
    plan: &'a Plan,
    rule: &'a Rule,
    bytes: &'a [u8],
    cursors: &'a mut [Record],
}

/// A cursor that has left its row reads on harmlessly, and is caught at the end of the tile.
#[inline(always)]
fn window<'a>(bytes: &'a [u8], cursor: &Record) -> Result<&'a Window> {
    bytes.get(cursor.start as usize..).and_then(<[u8]>::first_chunk).ok_or_else(fault)
}

fn next_field<'a>(bytes: &'a [u8], cursor: &mut Record, sep: u8) -> Result<Field<'a>> {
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

    fn integers(self, out: &[AtomicI32]) -> Result<()> {
        let column = &self.rule.column;
        let whole = |(x, len): (f64, usize)| {
            Some((integer::narrow(x as i64).filter(|n| f64::from(*n) == x)?, len))
        };
        match column.cell_type() {
            Type::Logical => {
                let words = Words::of(column.cells);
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

    fn words(self, out: &[AtomicU64], decimals: &mut Vec<(Decimal, usize)>) -> Result<()> {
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

    /// Finds text cells that mean what they hold.
    fn text_scanner(&self) -> TextScanner {
        let markers = self.plan.markers_of(self.rule);
        let is_plain = !self.plan.alters_text();
        TextScanner {
            sep: self.plan.sep,
            marker_lens: markers
                .iter()
                .fold(if is_plain { 0 } else { u64::MAX }, |lens, marker| {
                    lens | (1 << marker.len().min(63))
                }),
            takes_quoted: is_plain && self.plan.traces.changed_eol.is_none(),
            empty_is_missing: is_plain && markers.iter().any(String::is_empty),
        }
    }

    #[inline(never)]
    fn levels(self, out: &[AtomicI32]) -> Result<()> {
        let scanner = self.text_scanner();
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
    fn texts(self, texts: &mut Texts, unescaped: &mut Vec<u8>) -> Result<()> {
        let scanner = self.text_scanner();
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
                    .cell(self.rule, &next_field(self.bytes, cursor, scanner.sep)?)?
                {
                    Cell::Text(Some(text)) => texts.push(Key::new(&text))?,
                    _ => texts.push_missing(),
                },
            }
        }
        Ok(())
    }

    /// Reads the types that have no scanner.
    fn each(self, mut store: impl FnMut(usize, Cell)) -> Result<()> {
        for (row, cursor) in self.cursors.iter_mut().enumerate() {
            store(row, self.plan.cell(self.rule, &next_field(self.bytes, cursor, self.plan.sep)?)?);
        }
        Ok(())
    }
}

enum Found<'a> {
    /// With where the next cell starts.
    Text(Key<'a>, u32),
    /// Text whose quotes are still doubled.
    Escaped(&'a [u8], u32),
    Missing,
    Unclear,
}

#[derive(Clone, Copy)]
struct TextScanner {
    sep: u8,
    /// One bit for each length at which text may not mean what it says.
    marker_lens: u64,
    takes_quoted: bool,
    empty_is_missing: bool,
}

impl TextScanner {
    /// Finding all cells first lets the lookups that follow overlap.
    #[inline(never)]
    fn scan_all<'a>(self, bytes: &'a [u8], cursors: &[Record]) -> Vec<Found<'a>> {
        cursors.iter().map(|cursor| self.scan(bytes, *cursor)).collect()
    }

    #[inline(always)]
    fn scan(self, bytes: &[u8], cursor: Record) -> Found<'_> {
        let (at, row_end) = (cursor.start as usize, cursor.end as usize);
        if at > row_end {
            return Found::Unclear;
        }
        let is_clear = |len: usize| (self.marker_lens >> len.min(63)) & 1 == 0;
        match text::scan_bare(bytes, at, self.sep) {
            Some(end) if is_clear(end - at) => {
                Found::Text(Key::within(bytes, at, end), end as u32 + 1)
            }
            Some(end) if end == at && self.empty_is_missing => Found::Missing,
            None if bytes[at] == b'"' && self.takes_quoted => {
                match text::scan_quoted(&bytes[at + 1..row_end]) {
                    Some((len, _)) if bytes[at + len + 2] != self.sep || !is_clear(len) => {
                        Found::Unclear
                    }
                    Some((len, false)) => {
                        Found::Text(Key::within(bytes, at + 1, at + 1 + len), (at + len + 3) as u32)
                    }
                    Some((len, true)) => {
                        Found::Escaped(&bytes[at + 1..][..len], (at + len + 3) as u32)
                    }
                    None => Found::Unclear,
                }
            }
            _ => Found::Unclear,
        }
    }
}

/// One thread's reader of tiles.
pub(super) struct Tiles<'a> {
    plan: &'a Plan,
    targets: &'a [Target<'a>],
    pub(super) texts: Texts,
    unescaped: Vec<u8>,
    decimals: Vec<(Decimal, usize)>,
    /// Take the values that have no memory of their own.
    spare_integers: [AtomicI32; TILE_ROWS],
    spare_words: [AtomicU64; TILE_ROWS],
}

impl<'a> Tiles<'a> {
    /// With no `targets`, values are only checked.
    pub(super) fn new(plan: &'a Plan, targets: &'a [Target<'a>], worker: usize) -> Self {
        let mut texts = Texts::default();
        texts.batch.worker = worker;
        let (spare_integers, spare_words) =
            ([const { AtomicI32::new(0) }; TILE_ROWS], [const { AtomicU64::new(0) }; TILE_ROWS]);
        Self {
            plan,
            targets,
            texts,
            unescaped: Vec::new(),
            decimals: Vec::new(),
            spare_integers,
            spare_words,
        }
    }

    /// Reads `records` into the rows from `first_row` on.
    pub(super) fn read(
        &mut self,
        block: &Block,
        records: &[Record],
        first_row: usize,
    ) -> Result<()> {
        let mut cursors = [Record { start: 0, end: 0 }; TILE_ROWS];
        for (row, tile) in (first_row..).step_by(TILE_ROWS).zip(records.chunks(TILE_ROWS)) {
            let cursors = &mut cursors[..tile.len()];
            cursors.copy_from_slice(tile);
            self.read_tile(block.bytes, cursors, row).map_err(|error| {
                tile.iter()
                    .find_map(|record| self.plan.problems(block, *record).into_iter().next())
                    .unwrap_or(error)
            })?;
        }
        Ok(())
    }

    fn read_tile(&mut self, bytes: &[u8], cursors: &mut [Record], row: usize) -> Result<()> {
        let plan = self.plan;
        for step in &plan.steps {
            match *step {
                Step::Read(vector) => self.read_strip(
                    Strip { plan, rule: &plan.rules[vector], bytes, cursors },
                    vector,
                    row,
                )?,
                Step::Skip(count) => skip(bytes, cursors, plan.sep, count)?,
                Step::Padding => {
                    for cursor in cursors.iter_mut() {
                        trim(&next_field(bytes, cursor, plan.sep)?.text)
                            .is_empty()
                            .then_some(())
                            .ok_or_else(fault)?;
                    }
                }
            }
        }
        cursors.iter().all(|cursor| cursor.start == cursor.end + 1).then_some(()).ok_or_else(fault)
    }

    fn read_strip(&mut self, strip: Strip, vector: usize, row: usize) -> Result<()> {
        let (column, len) = (&strip.rule.column, strip.cursors.len());
        match (column.storage(), self.targets.get(vector).copied().unwrap_or(Target::None)) {
            (Storage::Logical | Storage::Integer, Target::Integers(out)) => {
                strip.integers(&out[row..row + len])
            }
            (Storage::Logical | Storage::Integer, _) => strip.integers(&self.spare_integers),
            (Storage::Double, Target::Words(out)) => {
                strip.words(&out[row..row + len], &mut self.decimals)
            }
            (Storage::Double, _) => strip.words(&self.spare_words, &mut self.decimals),
            (Storage::String, _) => {
                self.texts.open_run(vector, row, len);
                if column.holds_numbers() {
                    strip.integers(&self.spare_integers)?;
                    for code in &self.spare_integers[..len] {
                        self.texts.push_entry(column.levels(), code.load(Relaxed))?;
                    }
                } else {
                    strip.texts(&mut self.texts, &mut self.unescaped)?;
                }
                self.texts.close_run(vector, len);
                Ok(())
            }
            (_, target) => strip.each(|index, cell| match (cell, target) {
                (Cell::Complex(parts), Target::Words(out)) => {
                    parts
                        .iter()
                        .zip(&out[2 * (row + index)..])
                        .for_each(|(part, slot)| part.to_bits().store(slot));
                }
                (Cell::Raw(byte), Target::Bytes(out)) => out[row + index].store(byte, Relaxed),
                (Cell::List(value), _) => {
                    self.texts.batch.values.push((vector, row + index, value))
                }
                _ => {}
            }),
        }
    }
}

#[inline(never)]
fn skip(bytes: &[u8], cursors: &mut [Record], sep: u8, count: u32) -> Result<()> {
    for cursor in cursors {
        match skip_cells(bytes, cursor.start as usize, cursor.end as usize, sep, count) {
            Some(next) => cursor.start = next as u32,
            None => (0..count).try_for_each(|_| next_field(bytes, cursor, sep).map(drop))?,
        }
    }
    Ok(())
}
