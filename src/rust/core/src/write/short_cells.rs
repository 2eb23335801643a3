//! Columns with few and short cells, such as small integers, logicals and most factors. Each cell
//! is copied from a table at a fixed size, with its separator, and nothing depends on its value.

use crate::cell::NA_INTEGER;
use crate::schema::Dialect;

/// A cell and its separator, and in the last byte their length.
type Entry = [u8; 16];

/// The cells of consecutive values.
pub(super) struct ShortCells {
    first: i32,
    /// By value from `first` on, and then the missing value's.
    entries: Vec<Entry>,
}

fn entry(text: &[u8], sep: u8) -> Option<Entry> {
    let mut entry = Entry::default();
    let (len, room) = entry.split_last_mut()?;
    *room.get_mut(text.len())? = sep;
    room[..text.len()].copy_from_slice(text);
    *len = text.len() as u8 + 1;
    Some(entry)
}

impl ShortCells {
    /// Gives nothing if a cell is too long, or could be taken for the missing value.
    pub(super) fn new(
        first: i32,
        cells: impl IntoIterator<Item = impl AsRef<[u8]>>,
        dialect: &Dialect,
    ) -> Option<Self> {
        let (sep, na) = (dialect.sep as u8, dialect.na.as_bytes());
        let mut entries = Vec::new();
        for cell in cells {
            if cell.as_ref() == na {
                return None;
            }
            entries.push(entry(cell.as_ref(), sep)?);
        }
        entries.push(entry(na, sep)?);
        Some(Self { first, entries })
    }

    #[inline(always)]
    fn index(&self, value: i32) -> u32 {
        value.wrapping_sub(self.first) as u32
    }

    /// Whether the table has all of these values.
    #[inline]
    pub(super) fn covers(&self, values: &[i32]) -> bool {
        let count = self.entries.len() as u32 - 1;
        // Without an early exit, this takes several values at a time.
        values
            .iter()
            .fold(true, |all, value| all & ((self.index(*value) < count) | (*value == NA_INTEGER)))
    }

    /// Prints values that the table covers, each at its cursor.
    #[inline(never)]
    pub(super) fn print(&self, values: &[i32], cursors: &mut [usize], out: &mut [u8]) {
        let Some(missing) = self.entries.len().checked_sub(1) else { return };
        for (cursor, value) in cursors.iter_mut().zip(values) {
            let entry = &self.entries[missing.min(self.index(*value) as usize)];
            *super::tile::room(out, *cursor) = *entry;
            *cursor += usize::from(entry[15]);
        }
    }
}
