//! The vectors that a read fills.

use std::cell::{Cell, RefCell};

use rcsv_core::Result;
use rcsv_core::pool::Monitor;
use rcsv_core::read::{Batch, Piece, Target};
use rcsv_core::schema::Storage;

use super::Owned;
use super::api::{self, SEXP, SEXPTYPE};
use super::heap::{self, TextForecast};
use super::owned::new_string;
use super::unwind::protect;

/// New vectors of one length, which no R code has seen.
pub struct Columns {
    list: Owned,
    storages: Vec<Storage>,
    /// The items of `list`, each `NULL` until it is made.
    vectors: Vec<Cell<SEXP>>,
    rows: usize,
    /// For each worker, the strings that it refers to by number. Each lies in one of the vectors,
    /// which keeps it alive.
    kept: RefCell<Vec<Vec<SEXP>>>,
    forecast: TextForecast,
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

impl Columns {
    pub fn new(storages: &[Storage], rows: usize) -> Result<Self> {
        Ok(Self {
            list: Owned::vector(SEXPTYPE::VECSXP, storages.len())?,
            storages: storages.to_vec(),
            vectors: vec![Cell::new(api::null()); storages.len()],
            rows,
            kept: RefCell::default(),
            forecast: TextForecast::default(),
        })
    }

    /// Drops some vectors for new ones, and forgets the strings that workers have numbered.
    pub fn renew(&mut self, vectors: &[(usize, Storage)]) -> Result<()> {
        self.kept.get_mut().clear();
        for (index, storage) in vectors {
            self.storages[*index] = *storage;
            self.vectors[*index].set(api::null());
            set_item(self.list.object().0, *index, &Owned::null())?;
        }
        Ok(())
    }

    pub fn into_list(self) -> Owned {
        self.list
    }

    fn make(&self, index: usize, monitor: &impl Monitor) -> Result<()> {
        if index == 0 && self.vectors.iter().all(|vector| vector.get() == api::null()) {
            heap::make_room_for_vectors(&self.storages, self.rows)?;
        }
        let vector = new_vector(self.storages[index], self.rows, monitor)?;
        set_item(self.list.object().0, index, &vector)?;
        self.vectors[index].set(vector.object().0);
        Ok(())
    }

    /// The memory of a vector, which is made if it is not there yet.
    pub fn target(&self, index: usize, monitor: &impl Monitor) -> Result<Target<'_>> {
        use std::slice::from_raw_parts;
        if self.vectors[index].get() == api::null() {
            self.make(index, monitor)?;
        }
        let (vector, rows) = (self.vectors[index].get(), self.rows);
        // SAFETY: each accessor is that of the vector's type, and each atomic has the size and
        // alignment of what R keeps there. The list holds the vector while it is borrowed. R never
        // moves a vector, its collector does not look inside these, and the reader only stores.
        Ok(unsafe {
            match self.storages[index] {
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
                    Target::Complex(advise(from_raw_parts(api::COMPLEX(vector).cast(), rows)))
                }
                Storage::Raw => Target::Bytes(from_raw_parts(api::RAW(vector).cast(), rows)),
                Storage::String | Storage::List => Target::None,
            }
        })
    }

    fn text_cells(&self) -> usize {
        let columns = self.storages.iter().filter(|storage| **storage == Storage::String);
        columns.count().saturating_mul(self.rows)
    }

    pub fn store_texts(&self, batch: &Batch) -> Result<()> {
        if batch.runs.is_empty() {
            return Ok(());
        }
        self.forecast.make_room(batch, self.text_cells())?;
        let mut all = self.kept.borrow_mut();
        let workers = all.len().max(batch.worker + 1);
        all.resize_with(workers, Vec::new);
        let kept = &mut all[batch.worker];
        let next = Cell::new(kept.len());
        kept.resize(kept.len() + batch.newly_kept(), api::missing_string());
        let kept = Cell::from_mut(&mut kept[..]).as_slice_of_cells();
        protect(|| {
            for run in &batch.runs {
                let vector = self.vectors[run.vector].get();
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
        set_item(self.vectors[vector].get(), row, item)
    }
}
