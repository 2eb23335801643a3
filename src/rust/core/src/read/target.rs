//! The memory that threads fill with numbers.

use std::ops::Range;
use std::sync::atomic::{AtomicI32, AtomicU8, AtomicU64, Ordering::Relaxed};

use crate::Result;
use crate::schema::Storage;

/// The memory of one column. Threads write different rows, so no ordering is needed.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// Integers, logicals and factor codes.
    Integers(&'a [AtomicI32]),
    /// The bits of doubles or 64-bit integers.
    Words(&'a [AtomicU64]),
    /// The bits of real and imaginary parts.
    Complex(&'a [[AtomicU64; 2]]),
    /// Raw bytes.
    Bytes(&'a [AtomicU8]),
    /// No memory: the values arrive in a [`super::Batch`], or are only checked.
    None,
}

impl Target<'_> {
    pub(super) fn rows(self, rows: Range<usize>) -> Self {
        match self {
            _ if rows.is_empty() => Self::None,
            Self::Integers(all) => Self::Integers(&all[rows]),
            Self::Words(all) => Self::Words(&all[rows]),
            Self::Complex(all) => Self::Complex(&all[rows]),
            Self::Bytes(all) => Self::Bytes(&all[rows]),
            Self::None => Self::None,
        }
    }

    /// `target` is of the same storage and length.
    pub(super) fn copy_to(self, target: Self) {
        let copy_words = |from: &[AtomicU64], to: &[AtomicU64]| {
            from.iter().zip(to).for_each(|(from, to)| to.store(from.load(Relaxed), Relaxed));
        };
        match (self, target) {
            (Self::Integers(from), Self::Integers(to)) => {
                from.iter().zip(to).for_each(|(from, to)| to.store(from.load(Relaxed), Relaxed));
            }
            (Self::Bytes(from), Self::Bytes(to)) => {
                from.iter().zip(to).for_each(|(from, to)| to.store(from.load(Relaxed), Relaxed));
            }
            (Self::Words(from), Self::Words(to)) => copy_words(from, to),
            (Self::Complex(from), Self::Complex(to)) => {
                copy_words(from.as_flattened(), to.as_flattened());
            }
            _ => {}
        }
    }
}

/// The same memory, but not the host's.
pub(crate) enum Buffer {
    Integers(Vec<AtomicI32>),
    Words(Vec<AtomicU64>),
    Complex(Vec<[AtomicU64; 2]>),
    Bytes(Vec<AtomicU8>),
    None,
}

impl Buffer {
    pub(crate) fn new(storage: Storage, rows: usize) -> Result<Self> {
        fn zeros<T: Default>(len: usize) -> Result<Vec<T>> {
            let mut values = Vec::new();
            values.try_reserve_exact(len)?;
            values.resize_with(len, T::default);
            Ok(values)
        }
        Ok(match storage {
            Storage::Logical | Storage::Integer => Self::Integers(zeros(rows)?),
            Storage::Double => Self::Words(zeros(rows)?),
            Storage::Complex => Self::Complex(zeros(rows)?),
            Storage::Raw => Self::Bytes(zeros(rows)?),
            Storage::String | Storage::List => Self::None,
        })
    }

    pub(crate) fn target(&self) -> Target<'_> {
        match self {
            Self::Integers(values) => Target::Integers(values),
            Self::Words(values) => Target::Words(values),
            Self::Complex(values) => Target::Complex(values),
            Self::Bytes(values) => Target::Bytes(values),
            Self::None => Target::None,
        }
    }
}
