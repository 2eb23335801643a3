//! Sends text to a file, through gzip if asked.

use std::fs::File;
use std::io::Write;

use flate2::{Compress, Compression, Crc, FlushCompress};

use crate::input::gzip;
use crate::{Error, ErrorKind, Result};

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
        let mut sink = Self { file, checksum: gzip.then(Crc::new) };
        sink.write(if gzip { &gzip::START } else { &[] })?;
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
        let Some(checksum) = self.checksum.take() else { return Ok(()) };
        self.write(&gzip::end(&checksum))
    }
}
