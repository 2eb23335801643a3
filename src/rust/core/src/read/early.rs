//! Lets the helpers start before the host has made all its vectors, since making one may set off a
//! long garbage collection. Until a vector is there, its values wait in a buffer.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::target::{Buffer, Target};
use crate::Result;
use crate::schema::Storage;

/// The helpers stop once this many bytes wait for the host.
const MOST_WAITING: usize = 12 << 20;

struct Vector<'a> {
    number: usize,
    storage: Storage,
    target: OnceLock<Target<'a>>,
}

/// The vectors that a pass fills, as far as the host has made them. It must leave the others alone,
/// since an earlier pass has filled them.
pub(super) struct Vectors<'a> {
    /// In the order of their numbers.
    filled: Vec<Vector<'a>>,
    waiting_bytes: AtomicUsize,
}

/// The values of some rows that came before their vectors.
pub(super) struct Waiting {
    rows: Range<usize>,
    /// Each with its place in `Vectors::filled`.
    buffers: Vec<(usize, Buffer)>,
}

impl<'a> Vectors<'a> {
    /// Takes the number and storage of each.
    pub(super) fn new(filled: impl Iterator<Item = (usize, Storage)>) -> Self {
        let vector = |(number, storage)| Vector { number, storage, target: OnceLock::new() };
        let mut filled: Vec<_> = filled.map(vector).collect();
        filled.sort_unstable_by_key(|vector| vector.number);
        Self { filled, waiting_bytes: AtomicUsize::new(0) }
    }

    pub(super) fn make(&self, make_one: impl Fn(usize) -> Result<Target<'a>>) -> Result<()> {
        for vector in &self.filled {
            let target = make_one(vector.number)?;
            vector.target.get_or_init(|| target);
        }
        Ok(())
    }

    /// Whether a helper should go on to its next block without waiting for the host.
    pub(super) fn may_run_ahead(&self) -> bool {
        let is_making = self.filled.last().is_some_and(|last| last.target.get().is_none());
        is_making && self.waiting_bytes.load(Relaxed) < MOST_WAITING
    }

    /// Counts memory that a helper holds for the host.
    pub(super) fn note_waiting(&self, bytes: usize) {
        self.waiting_bytes.fetch_add(bytes, Relaxed);
    }

    /// Calls `read` with the memory for `rows`, by the number of the vector.
    pub(super) fn fill<T>(
        &self,
        rows: Range<usize>,
        read: impl FnOnce(&[Target]) -> T,
    ) -> (T, Waiting) {
        let count = self.filled.last().map_or(0, |last| last.number + 1);
        let (mut targets, mut buffers, mut row_size) = (vec![Target::None; count], Vec::new(), 0);
        for (place, vector) in self.filled.iter().enumerate() {
            if let Some(target) = vector.target.get() {
                targets[vector.number] = target.rows(rows.clone());
            } else {
                buffers.push((place, Buffer::new(vector.storage, rows.len())));
                row_size += vector.storage.size();
            }
        }
        for (place, buffer) in &buffers {
            targets[self.filled[*place].number] = buffer.target();
        }
        self.note_waiting(row_size * rows.len());
        (read(&targets), Waiting { rows, buffers })
    }

    /// Comes after [`Vectors::make`].
    pub(super) fn store(&self, waiting: Waiting) {
        for (place, buffer) in waiting.buffers {
            let target = self.filled[place].target.get().expect("all vectors have been made");
            buffer.copy_to(target.rows(waiting.rows.clone()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn put_sevens(targets: &[Target]) {
        for target in targets {
            if let Target::Integers(slots) = target {
                slots.iter().for_each(|slot| slot.store(7, Relaxed));
            }
        }
    }

    fn values(buffer: &Buffer) -> Vec<i32> {
        let Buffer::Integers(slots) = buffer else { panic!("these are integers") };
        slots.iter().map(|slot| slot.load(Relaxed)).collect()
    }

    #[test]
    fn early_values_reach_their_rows_and_no_other_vector() {
        let host = [(); 2].map(|()| Buffer::new(Storage::Integer, 5));
        put_sevens(&[host[0].target()]);
        let vectors = Vectors::new([(1, Storage::Integer)].into_iter());
        let ((), early) = vectors.fill(1..3, put_sevens);
        vectors.make(|number| Ok(host[number].target())).unwrap();
        vectors.fill(4..5, put_sevens);
        assert_eq!(values(&host[1]), [0, 0, 0, 0, 7]);
        vectors.store(early);
        assert_eq!((values(&host[0]), values(&host[1])), (vec![7; 5], vec![0, 7, 7, 0, 7]));
    }

    #[test]
    fn the_head_start_ends_when_much_waits() {
        let vectors = Vectors::new([(0, Storage::Integer)].into_iter());
        assert!(vectors.may_run_ahead());
        vectors.fill(0..MOST_WAITING / 4, |_| ());
        assert!(!vectors.may_run_ahead());
    }
}
