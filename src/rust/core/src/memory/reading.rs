//! Takes what the reader gives, and makes a [`Frame`] of it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicI32, AtomicU8, AtomicU64};

use super::{Frame, Vector};
use crate::Result;
use crate::pool::Monitor;
use crate::read::{Batch, Host, Piece, Summary, Target};
use crate::schema::{Schema, Storage};

/// A vector while it is filled.
enum Slots {
    Integers(Vec<AtomicI32>),
    Words(Vec<AtomicU64>),
    Bytes(Vec<AtomicU8>),
    Texts(RefCell<Vec<Option<String>>>),
}

impl Slots {
    fn new(storage: Storage, rows: usize) -> Self {
        fn zeros<T: Default>(len: usize) -> Vec<T> {
            (0..len).map(|_| T::default()).collect()
        }
        match storage {
            Storage::Logical | Storage::Integer => Self::Integers(zeros(rows)),
            Storage::Double => Self::Words(zeros(rows)),
            Storage::Complex => Self::Words(zeros(2 * rows)),
            Storage::Raw => Self::Bytes(zeros(rows)),
            Storage::String | Storage::List => Self::Texts(zeros(rows).into()),
        }
    }

    fn set_text(&self, row: usize, text: Option<String>) {
        if let Self::Texts(texts) = self {
            texts.borrow_mut()[row] = text;
        }
    }

    fn into_vector(self, storage: Storage) -> Vector {
        match self {
            Self::Integers(slots) => {
                Vector::Integers(slots.into_iter().map(AtomicI32::into_inner).collect())
            }
            Self::Words(slots) => {
                let values: Vec<_> =
                    slots.into_iter().map(|slot| f64::from_bits(slot.into_inner())).collect();
                match storage {
                    Storage::Complex => Vector::Complex(bytemuck::cast_slice(&values).to_vec()),
                    _ => Vector::Doubles(values),
                }
            }
            Self::Bytes(slots) => {
                Vector::Raw(slots.into_iter().map(AtomicU8::into_inner).collect())
            }
            Self::Texts(texts) if storage == Storage::List => Vector::List(texts.into_inner()),
            Self::Texts(texts) => Vector::Strings(texts.into_inner()),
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
        self.slots = storages.iter().map(|storage| Slots::new(*storage, rows)).collect();
        self.rows = rows;
        self.kept.get_mut().clear();
        Ok(())
    }

    fn reallocate(&mut self, vectors: &[(usize, Storage)]) -> Result<()> {
        for (vector, storage) in vectors {
            self.slots[*vector] = Slots::new(*storage, self.rows);
        }
        self.kept.get_mut().clear();
        Ok(())
    }

    fn targets(&self) -> Vec<Target<'_>> {
        let targets = self.slots.iter().map(|slots| match slots {
            Slots::Integers(slots) => Target::Integers(slots),
            Slots::Words(slots) => Target::Words(slots),
            Slots::Bytes(slots) => Target::Bytes(slots),
            Slots::Texts(_) => Target::None,
        });
        targets.collect()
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
