//! Whole records, as one thread sees them.

use crate::scan::LineEnd;

/// Where a record lies in its block, without its line end.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// Whole records.
pub struct Block<'a> {
    /// A separator stands in place of each record's line end, so that every cell ends alike, and
    /// a [`crate::cell::Window`] can be read from any cell.
    pub(crate) bytes: &'a [u8],
    /// The records in `bytes`.
    pub records: &'a [Record],
    /// How many records come before.
    pub first_record: u64,
    pub(super) line_ends: &'a [LineEnd],
    /// Where the chunk starts in the body.
    pub(super) chunk_offset: u64,
    /// Where the chunk starts in `bytes`, and on which line.
    pub(super) chunk_start: (usize, u64),
    /// The same for the first record, which may have begun in an earlier chunk.
    pub(super) carried_start: (usize, u64),
    pub(super) newline: u8,
}

impl Block<'_> {
    /// A record's text.
    pub fn text(&self, record: Record) -> &[u8] {
        &self.bytes[record.start as usize..record.end as usize]
    }

    /// Where a record starts in the body.
    pub(crate) fn offset(&self, record: Record) -> u64 {
        self.chunk_offset + u64::from(record.start) - self.chunk_start.0 as u64
    }

    /// The line on which an offset in a record lies.
    pub fn line(&self, record: Record, offset: usize) -> u64 {
        let at = record.start as usize + offset;
        match at.checked_sub(self.chunk_start.0) {
            Some(at) => {
                self.chunk_start.1 + self.line_ends.partition_point(|end| end.at() < at) as u64
            }
            None => {
                let before = &self.bytes[self.carried_start.0..at];
                self.carried_start.1 + memchr::memchr_iter(self.newline, before).count() as u64
            }
        }
    }
}
