//! Where text goes: through gzip if asked, to a file that takes the target's place when whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::{Compress, Compression, Crc, FlushCompress};
use tempfile::NamedTempFile;

use crate::{Error, ErrorKind, Result};

pub(super) fn cannot_write(path: &Path, error: io::Error) -> Error {
    let cause = error.to_string();
    let cause = cause.split(" at path ").next().unwrap_or_default();
    Error::new(ErrorKind::File, format!("cannot write {:?}: {cause}.", path.display().to_string()))
}

/// The file that a path leads to, which need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(&path).join(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A file being written. Dropping it leaves the target as it was.
pub(super) enum Output {
    Temporary(NamedTempFile, PathBuf),
    /// A device or a pipe, which cannot be replaced.
    Direct(File),
}

impl Output {
    pub(super) fn beside(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|error| cannot_write(path, error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        // Opening the old file also refuses one that is read-only, which a rename would not.
        let old_file = old.as_ref().map(|_| File::options().write(true).open(path)).transpose()?;
        if let Some(file) = old_file.filter(|_| old.as_ref().is_some_and(|old| !old.is_file())) {
            return Ok(Self::Direct(file));
        }
        let target = follow_links(path)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".rcsv-").suffix(".tmp");
        #[cfg(unix)]
        if old.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let temporary = builder.tempfile_in(target.parent().unwrap_or(&target))?;
        if let Some(old) = old {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away, and others may still keep its group.
                let _ = fchown(&temporary, Some(old.uid()), Some(old.gid()))
                    .or_else(|_| fchown(&temporary, None, Some(old.gid())));
            }
            // Some file systems have no modes to keep.
            let _ = temporary.as_file().set_permissions(old.permissions());
        }
        Ok(Self::Temporary(temporary, target))
    }

    pub(super) fn file(&self) -> &File {
        match self {
            Self::Temporary(temporary, _) => temporary.as_file(),
            Self::Direct(file) => file,
        }
    }

    pub(super) fn commit(self) -> Result<()> {
        let Self::Temporary(temporary, target) = self else { return Ok(()) };
        temporary.persist(&target).map(drop).map_err(|failure| cannot_write(&target, failure.error))
    }
}

/// Text that is ready for the file.
#[derive(Default)]
pub(super) struct Packet {
    /// Keeps its length from use to use, so that it is not zeroed again.
    pub(super) buffer: Vec<u8>,
    pub(super) len: usize,
    checksum: Crc,
}

/// Compresses packets one by one. Each ends on a byte boundary and refers to no other, so any
/// thread can make one, and together they are a single gzip member that every reader takes.
pub(super) struct Compressor {
    deflate: Compress,
    spare: Vec<u8>,
}

impl Compressor {
    pub(super) fn new() -> Self {
        Self { deflate: Compress::new(Compression::new(3), false), spare: Vec::new() }
    }

    pub(super) fn compress(&mut self, packet: &mut Packet) -> Result<()> {
        let text = &packet.buffer[..packet.len];
        packet.checksum.reset();
        packet.checksum.update(text);
        crate::error::grow(&mut self.spare, text.len() + text.len() / 4 + 1024)?;
        self.deflate.reset();
        let status = self.deflate.compress(text, &mut self.spare, FlushCompress::Sync);
        if status.is_err() || self.deflate.total_in() != text.len() as u64 {
            return Err(Error::new(ErrorKind::Internal, "a block could not be compressed."));
        }
        packet.len = self.deflate.total_out() as usize;
        std::mem::swap(&mut packet.buffer, &mut self.spare);
        Ok(())
    }
}

/// Takes packets in order.
pub(super) struct Sink<'a> {
    file: &'a File,
    /// Of all text so far, if it is compressed.
    checksum: Option<Crc>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(file: &'a File, gzip: bool) -> Result<Self> {
        // No name and no time, so that the same table gives the same bytes.
        const GZIP_START: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
        let mut sink = Self { file, checksum: gzip.then(Crc::new) };
        sink.write(if gzip { &GZIP_START } else { &[] })?;
        Ok(sink)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| {
            Error::new(ErrorKind::File, format!("cannot write the file: {error}."))
        })
    }

    pub(super) fn compresses(&self) -> bool {
        self.checksum.is_some()
    }

    pub(super) fn put(&mut self, packet: &Packet) -> Result<()> {
        if let Some(checksum) = &mut self.checksum {
            checksum.combine(&packet.checksum);
        }
        self.write(&packet.buffer[..packet.len])
    }

    pub(super) fn put_text(&mut self, text: &[u8]) -> Result<()> {
        if !self.compresses() {
            return self.write(text);
        }
        let mut packet = Packet { buffer: text.to_vec(), len: text.len(), ..Packet::default() };
        Compressor::new().compress(&mut packet)?;
        self.put(&packet)
    }

    pub(super) fn finish(mut self) -> Result<()> {
        const LAST_BLOCK: [u8; 2] = [3, 0];
        let Some(checksum) = self.checksum.take() else { return Ok(()) };
        self.write(
            &[&LAST_BLOCK[..], &checksum.sum().to_le_bytes(), &checksum.amount().to_le_bytes()]
                .concat(),
        )
    }
}
