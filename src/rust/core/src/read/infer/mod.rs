//! Stage 5: decides what a line or a cell means. Nothing here reads a file or keeps a value.
//!
//! Five rules govern every decision:
//!
//! 1. The header holds until the whole file shows otherwise. One odd cell says nothing about any
//!    other.
//! 2. Nothing is dropped in silence.
//! 3. Nothing is invented.
//! 4. A value does not depend on how it was asked for.
//! 5. A message says that the layout was odd, a warning that a value may differ from the one
//!    written, and an error that there are two readings.

pub(super) mod codes;
pub(super) mod damage;
pub(super) mod dates;
pub(super) mod empty_rows;
pub(super) mod evidence;
pub(super) mod first_row;
pub(super) mod guess;
pub(super) mod habits;
pub(super) mod layout;
pub(super) mod levels;
pub(super) mod marks;
pub(super) mod names;
pub(super) mod odd_lines;
pub(super) mod pairing;
pub(super) mod report;
pub(super) mod sample;
pub(super) mod separator;
pub(super) mod text;
pub(super) mod types;
pub(super) mod width;
