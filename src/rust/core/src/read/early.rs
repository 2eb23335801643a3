//! Lets the helpers start before the host has made all its vectors, since making one may set off a
//! long garbage collection. Until a vector is there, its values wait in a buffer.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use foldhash::HashMap;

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
    groups: Vec<Group>,
}

/// Vectors of one storage share a buffer, since a wide table has thousands of them.
struct Group {
    /// In `Vectors::filled`.
    places: Vec<usize>,
    buffer: Buffer,
}

impl Group {
    /// Each vector's place, and its part of the buffer.
    fn parts(&self, rows: usize) -> impl Iterator<Item = (usize, Target<'_>)> {
        let part = move |index: usize| self.buffer.target().rows(index * rows..(index + 1) * rows);
        self.places.iter().enumerate().map(move |(index, place)| (*place, part(index)))
    }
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
    ) -> Result<(T, Waiting)> {
        let count = self.filled.last().map_or(0, |last| last.number + 1);
        let (mut targets, mut unmade) =
            (vec![Target::None; count], HashMap::<_, Vec<_>>::default());
        for (place, vector) in self.filled.iter().enumerate() {
            match vector.target.get() {
                Some(target) => targets[vector.number] = target.rows(rows.clone()),
                None => unmade.entry(vector.storage).or_default().push(place),
            }
        }
        let mut groups = Vec::new();
        for (storage, places) in unmade {
            let len = places.len() * rows.len();
            self.note_waiting(len * storage.size());
            groups.push(Group { places, buffer: Buffer::new(storage, len)? });
        }
        for (place, part) in groups.iter().flat_map(|group| group.parts(rows.len())) {
            targets[self.filled[place].number] = part;
        }
        Ok((read(&targets), Waiting { rows, groups }))
    }

    /// Comes after [`Vectors::make`].
    pub(super) fn store(&self, waiting: Waiting) {
        let Waiting { rows, groups } = waiting;
        for (place, part) in groups.iter().flat_map(|group| group.parts(rows.len())) {
            let target = self.filled[place].target.get().expect("all vectors have been made");
            part.copy_to(target.rows(rows.clone()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(buffer: &Buffer) -> Vec<i32> {
        let Buffer::Integers(slots) = buffer else { panic!("these are integers") };
        slots.iter().map(|slot| slot.load(Relaxed)).collect()
    }

    #[test]
    fn early_values_reach_their_rows_and_no_other_vector() {
        let host = [(); 3].map(|()| Buffer::new(Storage::Integer, 5).unwrap());
        let put = |targets: &[Target]| {
            for (number, target) in (1..).zip(targets) {
                if let Target::Integers(slots) = target {
                    slots.iter().for_each(|slot| slot.store(number, Relaxed));
                }
            }
        };
        put(&[host[0].target()]);
        let vectors = Vectors::new([2, 1].map(|number| (number, Storage::Integer)).into_iter());
        let ((), early) = vectors.fill(1..3, put).unwrap();
        vectors.make(|number| Ok(host[number].target())).unwrap();
        vectors.fill(4..5, put).unwrap();
        assert_eq!(values(&host[1]), [0, 0, 0, 0, 2]);
        vectors.store(early);
        assert_eq!(host.each_ref().map(values), [[1; 5], [0, 2, 2, 0, 2], [0, 3, 3, 0, 3]]);
    }

    #[test]
    fn the_head_start_ends_when_much_waits() {
        let vectors = Vectors::new([(0, Storage::Integer)].into_iter());
        assert!(vectors.may_run_ahead());
        vectors.fill(0..MOST_WAITING / 4, |_| ()).unwrap();
        assert!(!vectors.may_run_ahead());
    }

    #[test]
    fn a_lack_of_memory_is_an_error() {
        let vectors = Vectors::new([(0, Storage::Integer)].into_iter());
        assert!(vectors.fill(0..usize::MAX / 4, |_| ()).is_err());
    }
}
