//! Whole files, through the hot loops and through the careful path, which must agree.

#![no_main]

use std::sync::LazyLock;

use rcsv_core::pool::Monitor;
use rcsv_core::read::{self, Batch, Host, Options, Summary, Target};
use rcsv_core::schema::Storage;
use rcsv_core::{ErrorKind, Result};
use tempfile::NamedTempFile;

/// Keeps nothing, so that values are only checked.
struct Forgetful;

impl Monitor for Forgetful {
    fn tick(&self, _: f64) -> Result<()> {
        Ok(())
    }
}

impl Host for Forgetful {
    fn choose(&self, summary: &Summary) -> Result<Vec<usize>> {
        Ok(summary.present_columns())
    }

    fn allocate(&mut self, _: &[Storage], _: usize) -> Result<()> {
        Ok(())
    }

    fn targets(&self) -> Vec<Target<'_>> {
        Vec::new()
    }

    fn store(&self, _: &Batch) -> Result<()> {
        Ok(())
    }

    fn deliver(&mut self, _: &Summary, _: u64) -> Result<()> {
        Ok(())
    }
}

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(FILE.path(), bytes).unwrap();
    let options = Options { chunk_bytes: Some(bytes.len() % 97 + 16), ..Options::default() };
    let outcome = read::read(FILE.path(), &options, &mut Forgetful);
    let Ok((problems, _)) = read::validate(FILE.path(), &options, 10, &()) else { return };
    match outcome {
        Ok(notices) => assert!(problems.is_empty() || !notices.is_empty(), "{problems:?}"),
        Err(error) => {
            assert!(!matches!(error.kind, ErrorKind::Unsettled | ErrorKind::Changed), "{error:?}");
            assert!(!problems.is_empty(), "{error:?}");
        }
    }
});
