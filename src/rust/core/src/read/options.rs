//! What a caller can ask of the reader.

use std::collections::HashMap;
use std::path::PathBuf;

use serde::Deserialize;

use crate::input::{Foreign, Position};
use crate::schema::{Schema, many, some_many};

/// What a text cell that holds the missing marker means, whether or not it has quotes.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Empty {
    Missing,
    Text,
}

/// A table whose header the host has parsed, as for CSVY.
#[derive(Clone, Debug, Deserialize)]
pub struct Described {
    /// The columns that the header knows of.
    pub schema: Schema,
    /// Where the body starts.
    pub start: Position,
    /// Where it ends, if not with the file.
    pub end: Option<u64>,
    /// Its dialect. An empty separator is sniffed.
    pub dialect: Foreign,
    /// Whether it starts with a row of names.
    pub has_names: bool,
    /// Whether another separator may be tried, if that finds more of the names.
    pub sniffs: bool,
    /// Whether [`Options::dec`] comes from the header, and so is in doubt with its separator.
    pub declares_dec: bool,
}

/// The options of a read. Each overrides the header.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Options {
    /// The most threads to use.
    pub threads: usize,
    /// The folders of zone files.
    #[serde(deserialize_with = "many")]
    pub zones: Vec<PathBuf>,
    /// The rows to read, from 1, sorted and distinct.
    #[serde(deserialize_with = "some_many")]
    pub rows: Option<Vec<u64>>,
    /// Read no more than this many rows.
    pub first: Option<u64>,
    /// Deliver this many rows at a time.
    pub chunk_rows: Option<u64>,
    /// The file's encoding.
    pub encoding: Option<String>,
    /// Stands in for the header.
    pub like: Option<Schema>,
    /// See [`Described`].
    pub described: Option<Described>,
    /// The character between cells.
    pub sep: Option<char>,
    /// The decimal mark.
    pub dec: Option<char>,
    /// The texts of a missing value.
    #[serde(deserialize_with = "some_many")]
    pub na: Option<Vec<String>>,
    /// `strptime` patterns by column name; the empty name stands for all others.
    pub date_formats: HashMap<String, String>,
    /// See [`Empty`].
    pub empty: Option<Empty>,
    /// The line end with which the file was written.
    pub eol: Option<String>,
    /// The bytes that a thread takes at a time. Tests set it, to put boundaries anywhere.
    pub chunk_bytes: Option<usize>,
}
