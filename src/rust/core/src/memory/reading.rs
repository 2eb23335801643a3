//! Takes what the reader gives, and makes a [`Frame`] of it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicI32, AtomicU8, AtomicU64};

use super::{Frame, Vector};
use crate::Result;
use crate::pool::Monitor;
use crate::read::{Batch, Buffer, Host, Piece, Summary, Target};
use crate::schema::{Schema, Storage};

/// A vector while it is filled.
struct Slots {
    numbers: Buffer,
    texts: RefCell<Vec<Option<String>>>,
}

impl Slots {
    fn new(storage: Storage, rows: usize) -> Result<Self> {
        let is_text = matches!(storage, Storage::String | Storage::List);
        let texts = vec![None; if is_text { rows } else { 0 }];
        Ok(Self { numbers: Buffer::new(storage, rows)?, texts: texts.into() })
    }

    fn set_text(&self, row: usize, text: Option<String>) {
        self.texts.borrow_mut()[row] = text;
    }

    fn into_vector(self, storage: Storage) -> Vector {
        let double = |slot: AtomicU64| f64::from_bits(slot.into_inner());
        match self.numbers {
            Buffer::Integers(slots) => {
                Vector::Integers(slots.into_iter().map(AtomicI32::into_inner).collect())
            }
            Buffer::Words(slots) => Vector::Doubles(slots.into_iter().map(double).collect()),
            Buffer::Complex(slots) => {
                Vector::Complex(slots.into_iter().map(|parts| parts.map(double)).collect())
            }
            Buffer::Bytes(slots) => {
                Vector::Raw(slots.into_iter().map(AtomicU8::into_inner).collect())
            }
            Buffer::None if storage == Storage::List => Vector::List(self.texts.into_inner()),
            Buffer::None => Vector::Strings(self.texts.into_inner()),
        }
    }
}

pub(super) struct Receiver<'a> {
    wanted: Option<&'a [usize]>,
    slots: Vec<Slots>,
    rows: usize,
    /// For each worker, the strings that it refers to by number.
    kept: RefCell<HashMap<usize, Vec<String>>>,
    pub(super) delivered: Vec<Frame>,
}

impl<'a> Receiver<'a> {
    pub(super) fn new(wanted: Option<&'a [usize]>) -> Self {
        Self { wanted, slots: Vec::new(), rows: 0, kept: RefCell::default(), delivered: Vec::new() }
    }
}

impl Monitor for Receiver<'_> {
    fn tick(&self, _: f64) -> Result<()> {
        Ok(())
    }
}

impl Host for Receiver<'_> {
    fn choose(&self, summary: &Summary) -> Result<Vec<usize>> {
        Ok(self.wanted.map_or_else(|| summary.present_columns(), <[usize]>::to_vec))
    }

    fn allocate(&mut self, storages: &[Storage], rows: usize) -> Result<()> {
        self.slots =
            storages.iter().map(|storage| Slots::new(*storage, rows)).collect::<Result<_>>()?;
        self.rows = rows;
        self.kept.get_mut().clear();
        Ok(())
    }

    fn reallocate(&mut self, vectors: &[(usize, Storage)]) -> Result<()> {
        for (vector, storage) in vectors {
            self.slots[*vector] = Slots::new(*storage, self.rows)?;
        }
        self.kept.get_mut().clear();
        Ok(())
    }

    fn target(&self, vector: usize) -> Result<Target<'_>> {
        Ok(self.slots[vector].numbers.target())
    }

    fn store(&self, batch: &Batch) -> Result<()> {
        let mut all_kept = self.kept.borrow_mut();
        let kept = all_kept.entry(batch.worker).or_default();
        for run in &batch.runs {
            for (row, piece) in (run.first_row..).zip(batch.pieces(run)) {
                let text = match piece {
                    Piece::Missing => None,
                    Piece::Kept(number) => Some(kept[number].clone()),
                    Piece::New(bytes, is_kept) => {
                        let text = String::from_utf8_lossy(bytes).into_owned();
                        if is_kept {
                            kept.push(text.clone());
                        }
                        Some(text)
                    }
                };
                self.slots[run.vector].set_text(row, text);
            }
        }
        for (vector, row, value) in &batch.values {
            self.slots[*vector].set_text(*row, Some(value.to_text()).filter(|it| it != "null"));
        }
        Ok(())
    }

    fn deliver(&mut self, summary: &Summary, _: u64) -> Result<()> {
        let columns: Vec<_> =
            summary.chosen.iter().map(|index| summary.schema.columns[*index].clone()).collect();
        let filled = self.slots.drain(..).zip(&columns);
        let vectors = filled.map(|(slots, column)| slots.into_vector(column.storage())).collect();
        let schema = Schema { rows: Some(summary.rows_read), columns, ..summary.schema.clone() };
        self.delivered.push(Frame { schema, vectors });
        Ok(())
    }
}
