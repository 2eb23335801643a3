//! The job that looks at the start of a file. R's own connections would add a third to the time of
//! writing a small table over another.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::plain::path;
use crate::r::{Object, Owned};
use crate::{Job, Reply, quietly};

pub const JOBS: &[(&str, Job)] = &[("peek", peek)];

const PEEK_BYTES: usize = 4096;

fn start_of(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(PEEK_BYTES);
    // Opening a pipe would wait, and reading it would take its bytes.
    if path.is_file() {
        File::open(path)?.take(PEEK_BYTES as u64).read_to_end(&mut start)?;
    }
    Ok(start)
}

/// The first bytes of an ordinary file; none if it cannot be read.
fn peek(request: Object) -> Reply {
    quietly(Owned::raw(&start_of(&path(request)?).unwrap_or_default())?)
}
