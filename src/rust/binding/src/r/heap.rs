//! R grows its heap a little at a time, and collects all garbage at each step. Where a table will
//! need several steps, one vector that is never touched makes the heap grow in a single one.

use std::cell::Cell;

use rcsv_core::Result;
use rcsv_core::read::Batch;
use rcsv_core::schema::Storage;

use super::api;
use super::unwind::protect;

/// Does nothing if R has no room, since the table itself may need less.
fn grow(bytes: usize) -> Result<()> {
    let bytes = isize::try_from(bytes).unwrap_or(isize::MAX);
    // SAFETY: R refuses a length that is too large with an error, and any other jump is caught.
    protect(|| unsafe { api::rcsv_try_allocating(bytes) })
}

/// Comes before the first vector is made.
pub(super) fn make_room_for_vectors(storages: &[Storage], rows: usize) -> Result<()> {
    const LARGE: usize = 128 << 20;
    let row_size: usize = storages.iter().map(|storage| storage.size()).sum();
    let size = row_size.saturating_mul(rows);
    if size >= LARGE && storages.len() > 1 { grow(size) } else { Ok(()) }
}

/// Judges the size of a table's text from its start.
#[derive(Default)]
pub(super) struct TextForecast {
    bytes: Cell<usize>,
    cells: Cell<usize>,
}

impl TextForecast {
    /// Comes before each batch of a table with this many cells of text.
    pub(super) fn make_room(&self, batch: &Batch, all_cells: usize) -> Result<()> {
        const SAMPLE: usize = 4 << 20;
        const LEAST: usize = 48 << 20;
        /// The forecast may be too high, and a larger heap holds more garbage.
        const MOST: usize = 256 << 20;
        if self.bytes.get() >= SAMPLE {
            return Ok(());
        }
        let (bytes, cells) =
            (self.bytes.get() + batch.new_bytes(), self.cells.get() + batch.text_cells());
        self.bytes.set(bytes);
        self.cells.set(cells);
        let forecast = (bytes / cells.max(1)).saturating_mul(all_cells);
        if bytes >= SAMPLE && forecast >= LEAST { grow(forecast.min(MOST)) } else { Ok(()) }
    }
}
