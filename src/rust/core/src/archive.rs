//! Unpacks bzip2 and zip files, which can only be read from start to end, into plain ones.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use crate::error::list_names;
use crate::pool::Monitor;
use crate::{Error, ErrorKind, Result};

/// The way a file is packed.
#[derive(Clone, Copy, Debug, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Packing {
    /// One or more streams of bzip2.
    Bzip2,
    /// A zip archive.
    Zip,
}

/// Entries that show a zip archive to be a document, and what that is.
const DOCUMENTS: [(&str, &str); 4] = [
    ("xl/workbook.xml", "an Excel workbook (xlsx)"),
    ("xl/workbook.bin", "an Excel workbook (xlsb)"),
    ("word/document.xml", "a Word document (docx)"),
    ("META-INF/manifest.xml", "an OpenDocument file (such as ods)"),
];

/// Writes the one file that is packed in `from` to `to`. A sidecar that is packed with it goes to
/// `sidecar_to`.
pub fn unpack(
    packing: Packing,
    from: &Path,
    to: &Path,
    sidecar_to: &Path,
    monitor: &dyn Monitor,
) -> Result<()> {
    let file = BufReader::new(File::open(from)?);
    match packing {
        Packing::Bzip2 => copy(bzip2::bufread::MultiBzDecoder::new(file), to, "bzip2", monitor),
        Packing::Zip => {
            let mut archive = zip::ZipArchive::new(file).map_err(unreadable_zip)?;
            let name = table_entry(archive.file_names().collect())?;
            copy(archive.by_name(&name).map_err(unreadable_zip)?, to, "zip", monitor)?;
            let sidecar = format!("{name}.header");
            if archive.index_for_name(&sidecar).is_some() {
                let entry = archive.by_name(&sidecar).map_err(unreadable_zip)?;
                copy(entry, sidecar_to, "zip", monitor)?;
            }
            Ok(())
        }
    }
}

fn unreadable_zip(error: zip::result::ZipError) -> Error {
    Error::new(ErrorKind::File, format!("the zip file cannot be read: {error}."))
}

/// The name of the one file in an archive, apart from its sidecar and what macOS adds.
fn table_entry(mut names: Vec<&str>) -> Result<String> {
    if let Some((_, kind)) = DOCUMENTS.iter().find(|(entry, _)| names.contains(entry)) {
        let error = Error::new(ErrorKind::Format, format!("the file is {kind}, and not CSV."));
        return Err(error.advise("Save it as CSV first."));
    }
    names.retain(|name| {
        !name.ends_with('/') && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store")
    });
    names.sort_unstable();
    match names[..] {
        [name] => Ok(name.into()),
        [name, sidecar] if sidecar.strip_prefix(name) == Some(".header") => Ok(name.into()),
        [] => Err(Error::new(ErrorKind::Format, "the zip file holds no file.")),
        _ => {
            let message = format!("the zip file holds several files: {}.", list_names(names));
            Err(Error::new(ErrorKind::Format, message).advise("Unpack it first."))
        }
    }
}

fn copy(mut packed: impl Read, to: &Path, format: &str, monitor: &dyn Monitor) -> Result<()> {
    let damaged = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            Error::new(ErrorKind::Truncated, format!("the {format} file stops too early."))
        }
        _ => Error::new(ErrorKind::File, format!("the {format} file is damaged: {error}.")),
    };
    let mut plain = File::create(to)?;
    let mut buffer = vec![0; 1 << 20];
    loop {
        let len = packed.read(&mut buffer).map_err(damaged)?;
        if len == 0 {
            return Ok(());
        }
        plain.write_all(&buffer[..len])?;
        monitor.tick(0.0)?;
    }
}
