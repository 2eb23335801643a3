//! Checks that must hold for any input. The property tests and the fuzz targets share them.

#![allow(dead_code, reason = "each test uses only some")]

pub mod cells;
pub mod records;
