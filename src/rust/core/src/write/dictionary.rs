//! Decides which columns are written as codes, and builds the dictionaries of strings.

use std::borrow::Cow;

use super::{Table, Texts, Values};
use crate::Result;
use crate::cell::{NA_INTEGER, text};
use crate::lookup::{Key, Lookup};
use crate::schema::{Cells, Column, Type};

/// A larger dictionary makes the header slow to read, and gains little.
const MAX_ENTRIES: usize = 100_000;
const MAX_BYTES: usize = 8 << 20;

/// Remembers the codes of strings by their address. Hosts keep equal strings in one place, so
/// this spares most cells a look at their text.
pub(super) struct Recent([(usize, usize, u32); 512]);

impl Recent {
    pub(super) fn new() -> Self {
        Self([(0, 0, 0); 512])
    }

    #[inline(always)]
    #[allow(clippy::ptr_arg, reason = "only borrowed text keeps its address")]
    pub(super) fn code(
        &mut self,
        text: &Cow<[u8]>,
        look_up: impl FnOnce() -> Result<u32>,
    ) -> Result<u32> {
        let Cow::Borrowed(text) = text else { return look_up() };
        let address = text.as_ptr() as usize;
        let slot =
            &mut self.0[((address as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 55) as usize];
        if (slot.0, slot.1) != (address, text.len()) {
            *slot = (address, text.len(), look_up()?);
        }
        Ok(slot.2)
    }
}

/// Adds a column's new strings to `entries` in order of first appearance, and says whether they
/// stayed within `most` entries and `most_bytes`.
pub(super) fn extend<'a>(
    entries: &mut Vec<Option<String>>,
    (number, rows): (usize, usize),
    (most, most_bytes): (usize, usize),
    host: &impl Texts<'a>,
) -> Result<bool> {
    const STEP: usize = 1024;
    let (mut lookup, mut recent) = (Lookup::of_levels(entries), Recent::new());
    let (mut cells, mut bytes) = (Vec::new(), 0);
    for start in (0..rows).step_by(STEP) {
        cells.clear();
        host.fetch(number, start..rows.min(start + STEP), &mut cells)?;
        for (row, cell) in (start..).zip(&cells) {
            let Some(cell) = cell else { continue };
            recent.code(cell, || {
                bytes += if lookup.get(Key::new(cell)).is_none() {
                    cell.len().max(1)
                } else {
                    return Ok(0);
                };
                if bytes <= most_bytes {
                    text::check(cell).map_err(|error| error.at_row(row))?;
                    entries.push(Some(String::from_utf8_lossy(cell).into_owned()));
                    lookup.insert(Key::new(cell), entries.len() as u32);
                }
                Ok(0)
            })?;
        }
        if entries.len() > most || bytes > most_bytes {
            return Ok(false);
        }
        if start % (64 * STEP) == 0 {
            host.tick(0.0)?;
        }
    }
    Ok(true)
}

/// Whether a factor's levels, as text, would not tell all its values apart.
pub(super) fn needs_codes(column: &Column, codes: &[i32]) -> bool {
    let levels = column.levels();
    let missing = levels.iter().filter(|level| level.is_none()).count();
    missing > 1
        || (missing == 1 && codes.contains(&NA_INTEGER))
        || Lookup::of_levels(levels).len() + missing < levels.len()
}

pub(super) fn choose_cells<'a>(table: &mut Table<'a>, host: &impl Texts<'a>) -> Result<()> {
    let rows = table.rows();
    for (column, values) in table.schema.columns.iter_mut().zip(&table.values) {
        match (column.kind, *values) {
            (Type::Factor, Values::Integers(codes))
                if !column.holds_numbers() && needs_codes(column, codes) =>
            {
                column.cells = Some(Cells::Numbers);
            }
            (Type::String, Values::Texts(number)) if column.holds_numbers() => {
                let (mut entries, most) = (Vec::new(), (rows / 2).clamp(16, MAX_ENTRIES));
                let pays = extend(&mut entries, (number, rows), (most, MAX_BYTES), host)
                    .map_err(|error| error.in_column(&column.name))?;
                (column.cells, column.levels) =
                    (column.cells.filter(|_| pays), pays.then_some(entries));
            }
            _ => {}
        }
    }
    Ok(())
}
