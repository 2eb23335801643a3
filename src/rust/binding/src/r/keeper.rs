//! Keeps objects safe from R's garbage collector.
//!
//! R's own way allocates for each object, and a list cell is made of a dozen. Few are kept at any
//! one time, so those take the slots of one list, and only the rest go R's way.

use std::cell::Cell;

use super::api::{self, SEXP, SEXPTYPE};

const SLOTS: u32 = u64::BITS;

thread_local! {
    static LIST: Cell<Option<SEXP>> = const { Cell::new(None) };
    /// One bit for each slot of the list.
    static TAKEN: Cell<u64> = const { Cell::new(0) };
}

/// Where an object is kept.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// `NULL` is never collected.
    Nowhere,
    Slot(SEXP, u32),
    Preserved,
}

/// # Safety
/// The object must be alive, this must be R's thread, and a jump must be caught.
pub(super) unsafe fn keep(object: SEXP) -> Place {
    if object == api::null() {
        return Place::Nowhere;
    }
    // SAFETY: the object is protected across each allocation, the list is never released, and the
    // slot is in range. Nothing allocates between finding a slot and marking it.
    unsafe {
        api::Rf_protect(object);
        let list = LIST.get().unwrap_or_else(|| {
            let list = api::Rf_protect(api::Rf_allocVector(SEXPTYPE::VECSXP, SLOTS as isize));
            api::R_PreserveObject(list);
            api::Rf_unprotect(1);
            LIST.set(Some(list));
            list
        });
        let slot = TAKEN.get().trailing_ones();
        let place = if slot < SLOTS {
            api::SET_VECTOR_ELT(list, slot as isize, object);
            TAKEN.set(TAKEN.get() | (1 << slot));
            Place::Slot(list, slot)
        } else {
            api::R_PreserveObject(object);
            Place::Preserved
        };
        api::Rf_unprotect(1);
        place
    }
}

/// # Safety
/// The place must be the one that [`keep`] gave for this object, and be released only once.
pub(super) unsafe fn release(object: SEXP, place: Place) {
    // SAFETY: the caller vouches for the place. Neither call allocates or jumps.
    unsafe {
        match place {
            Place::Nowhere => {}
            Place::Slot(list, slot) => {
                api::SET_VECTOR_ELT(list, slot as isize, api::null());
                TAKEN.set(TAKEN.get() & !(1 << slot));
            }
            Place::Preserved => api::R_ReleaseObject(object),
        }
    }
}
