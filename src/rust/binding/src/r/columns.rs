//! The vectors that a read fills.

use std::cell::{Cell, RefCell};

use rcsv_core::Result;
use rcsv_core::pool::Monitor;
use rcsv_core::read::{Batch, Piece, Target};
use rcsv_core::schema::Storage;

use super::Owned;
use super::api::{self, SEXP, SEXPTYPE};
use super::owned::new_string;
use super::unwind::protect;

/// New vectors of one length, which no R code has seen.
pub struct Columns {
    list: Owned,
    vectors: Vec<(SEXP, Storage)>,
    rows: usize,
    /// For each worker, the strings that it refers to by number. Each lies in one of the vectors,
    /// which keeps it alive.
    kept: RefCell<Vec<Vec<SEXP>>>,
}

/// Asks for huge pages, which spare a large vector most of its page faults.
fn advise<T>(memory: &[T]) -> &[T] {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let range = memory.as_ptr_range();
        let (start, end) = (
            (range.start as usize).next_multiple_of(HUGE_PAGE),
            range.end as usize / HUGE_PAGE * HUGE_PAGE,
        );
        if start < end {
            // SAFETY: the range lies within the vector, and the advice changes none of its bytes.
            unsafe { libc::madvise(start as *mut libc::c_void, end - start, libc::MADV_HUGEPAGE) };
        }
    }
    memory
}

fn new_vector(storage: Storage, rows: usize, monitor: &impl Monitor) -> Result<Owned> {
    let kind = match storage {
        Storage::Logical => SEXPTYPE::LGLSXP,
        Storage::Integer => SEXPTYPE::INTSXP,
        Storage::Double => SEXPTYPE::REALSXP,
        Storage::Complex => SEXPTYPE::CPLXSXP,
        Storage::Raw => SEXPTYPE::RAWSXP,
        Storage::String => SEXPTYPE::STRSXP,
        Storage::List => SEXPTYPE::VECSXP,
    };
    // Each allocation may set off a long garbage collection.
    monitor.tick(0.0)?;
    Owned::vector(kind, rows)
}

fn set_item(list: SEXP, index: usize, item: &Owned) -> Result<()> {
    let item = item.object().0;
    // SAFETY: both are alive, and R checks the type and the index.
    protect(|| unsafe { api::SET_VECTOR_ELT(list, index as isize, item) }).map(drop)
}

/// R grows its heap a little at a time, and collects all garbage at each step. For a large table,
/// one vector that is never touched makes it grow in a single step.
fn make_room(storages: &[Storage], rows: usize) -> Result<()> {
    const LARGE: usize = 1 << 27;
    let row_size = storages.iter().map(|storage| match storage {
        Storage::Raw => 1,
        Storage::Logical | Storage::Integer => 4,
        Storage::Double | Storage::String | Storage::List => 8,
        Storage::Complex => 16,
    });
    let size = row_size.sum::<usize>().saturating_mul(rows);
    if size >= LARGE && storages.len() > 1 {
        drop(Owned::vector(SEXPTYPE::RAWSXP, size)?);
    }
    Ok(())
}

impl Columns {
    pub fn new(storages: &[Storage], rows: usize, monitor: &impl Monitor) -> Result<Self> {
        make_room(storages, rows)?;
        let mut vectors = Vec::with_capacity(storages.len());
        let list = Owned::list(storages.len(), |index| {
            let vector = new_vector(storages[index], rows, monitor)?;
            vectors.push((vector.object().0, storages[index]));
            Ok(vector)
        })?;
        Ok(Self { list, vectors, rows, kept: RefCell::default() })
    }

    /// Puts new vectors in the place of some, and forgets the strings that workers have numbered.
    pub fn renew(&mut self, vectors: &[(usize, Storage)], monitor: &impl Monitor) -> Result<()> {
        self.kept.get_mut().clear();
        for (index, storage) in vectors {
            let vector = new_vector(*storage, self.rows, monitor)?;
            set_item(self.list.object().0, *index, &vector)?;
            self.vectors[*index] = (vector.object().0, *storage);
        }
        Ok(())
    }

    pub fn into_list(self) -> Owned {
        self.list
    }

    pub fn targets(&self) -> Vec<Target<'_>> {
        use std::slice::from_raw_parts;
        let rows = self.rows;
        // SAFETY: each accessor is that of the vector's type, and each atomic has the size and
        // alignment of what R keeps there. R never moves a vector, its collector does not look
        // inside these, and the reader only stores to them.
        let target = |&(vector, storage): &(SEXP, Storage)| unsafe {
            match storage {
                _ if rows == 0 => Target::None,
                Storage::Logical => {
                    Target::Integers(advise(from_raw_parts(api::LOGICAL(vector).cast(), rows)))
                }
                Storage::Integer => {
                    Target::Integers(advise(from_raw_parts(api::INTEGER(vector).cast(), rows)))
                }
                Storage::Double => {
                    Target::Words(advise(from_raw_parts(api::REAL(vector).cast(), rows)))
                }
                Storage::Complex => {
                    Target::Words(advise(from_raw_parts(api::COMPLEX(vector).cast(), 2 * rows)))
                }
                Storage::Raw => Target::Bytes(from_raw_parts(api::RAW(vector).cast(), rows)),
                Storage::String | Storage::List => Target::None,
            }
        };
        self.vectors.iter().map(target).collect()
    }

    pub fn store_texts(&self, batch: &Batch) -> Result<()> {
        if batch.runs.is_empty() {
            return Ok(());
        }
        let mut all = self.kept.borrow_mut();
        let workers = all.len().max(batch.worker + 1);
        all.resize_with(workers, Vec::new);
        let kept = &mut all[batch.worker];
        let next = Cell::new(kept.len());
        kept.resize(kept.len() + batch.newly_kept(), api::missing_string());
        let kept = Cell::from_mut(&mut kept[..]).as_slice_of_cells();
        protect(|| {
            for run in &batch.runs {
                let vector = self.vectors[run.vector].0;
                // Storing a string counts a reference in it, and would wait for its memory.
                if kept.len() > 4096 {
                    batch
                        .kept_numbers(run)
                        .filter_map(|number| kept.get(number))
                        .for_each(|string| api::prefetch(string.get()));
                }
                for (row, piece) in (run.first_row as isize..).zip(batch.pieces(run)) {
                    let string = match piece {
                        Piece::Missing => api::missing_string(),
                        Piece::Kept(number) => kept[number].get(),
                        Piece::New(text, keeps) => {
                            // SAFETY: the reader has checked the text, and bounds a record's size.
                            let string = unsafe { new_string(text) };
                            if keeps {
                                kept[next.replace(next.get() + 1)].set(string);
                            }
                            string
                        }
                    };
                    // SAFETY: R checks the types and the index. No row is stored twice, so a kept
                    // string stays alive, and nothing is allocated before a new one is stored.
                    unsafe { api::SET_STRING_ELT(vector, row, string) };
                }
            }
        })
    }

    pub fn store_item(&self, vector: usize, row: usize, item: &Owned) -> Result<()> {
        set_item(self.vectors[vector].0, row, item)
    }
}
