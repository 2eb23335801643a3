//! Small tables, and ways to look at their files.

#![allow(dead_code, reason = "each test file uses some of these")]

use std::path::Path;

use rcsv_core::memory::{Frame, Vector};
use rcsv_core::schema::{Column, Type};
use rcsv_core::{read, write};

/// With this many rows, a file is over 1 MB.
pub const MANY: usize = 12_000;

/// Rows that all have this id, and this level of a factor.
pub fn batch(id: i32, level: &str, rows: usize) -> Frame {
    let factor =
        Column { levels: Some(vec![Some(level.into())]), ..Column::new("size", Type::Factor) };
    let text = "x".repeat(100);
    Frame::new([
        (Column::new("id", Type::Integer), Vector::Integers(vec![id; rows])),
        (factor, Vector::Integers(vec![1; rows])),
        (Column::new("text", Type::String), Vector::strings(vec![text.as_str(); rows])),
    ])
}

pub fn plainly() -> write::Options {
    write::Options::default()
}

pub fn with_sidecar() -> write::Options {
    write::Options { sidecar: true, ..plainly() }
}

/// The table, of which reading must have nothing to say.
pub fn read_quietly(path: &Path) -> Frame {
    let (frame, notices) = Frame::read(path, &read::Options::default()).unwrap();
    assert!(notices.is_empty(), "{notices:?}");
    frame
}

/// Each run of rows with one id, as the id and its length.
pub fn runs(frame: &Frame) -> Vec<(i32, usize)> {
    let Vector::Integers(ids) = &frame.vectors[0] else { panic!("the ids are not integers") };
    ids.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

pub fn levels(frame: &Frame) -> Vec<String> {
    frame.schema.columns[1].levels.iter().flatten().flatten().cloned().collect()
}

pub fn files_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
