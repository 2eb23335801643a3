//! The `#` lines above a table.

mod legacy;
mod parser;
pub(crate) mod printer;
mod repair;

pub use parser::parse;
pub(crate) use parser::skip;

use crate::error::Notice;
use crate::input::Position;
use crate::schema::Schema;

/// The format of every file that the readers of format 2 read rightly.
pub const VERSION: u64 = 2;

/// The format of a keyed file, which has no count of rows. It is the highest that is read.
pub const KEYED_VERSION: u64 = 3;

/// A parsed header.
#[derive(Debug)]
pub struct Header {
    /// The format's version.
    pub version: u64,
    /// What the header says.
    pub schema: Schema,
    /// Where its last line ends.
    pub end: Position,
    /// Whether a spreadsheet had cut it up.
    pub repaired: bool,
    /// The file's length before an append that has not finished.
    pub committed: Option<u64>,
    /// What the user should hear.
    pub notices: Vec<Notice>,
}

impl Header {
    pub(crate) fn new(version: u64, schema: Schema, end: Position) -> Self {
        Self { version, schema, end, repaired: false, committed: None, notices: Vec::new() }
    }
}
