//! Reads a tile of rows one column at a time, with a cursor for each row.

use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

use super::Target;
use super::blocks::{Block, Record};
use super::careful::{Cell, trim};
use super::plan::{Plan, Step};
use super::strip::{Strip, fault, next_field};
use super::texts::Texts;
use crate::Result;
use crate::cell::double::Decimal;
use crate::scan::skip_cells;
use crate::schema::Storage;

/// Few enough rows that their text stays in the fastest cache from column to column.
const TILE_ROWS: usize = 128;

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
                        .for_each(|(part, slot)| slot.store(part.to_bits(), Relaxed));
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
