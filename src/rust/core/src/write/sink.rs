//! Sends text to a file, through gzip if asked.

use std::fs::File;
use std::io::{self, IoSlice, Write};

use flate2::{Compress, Compression, Crc, FlushCompress};

use super::reserve::Reservation;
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

/// Linux takes writes that start and end at multiples of this in a third less time.
const WRITE_UNIT: usize = 1 << 18;

/// Takes packets in order. The last bytes reach the file only with [`Sink::finish`].
pub(super) struct Sink<'a> {
    file: &'a File,
    reservation: Option<Reservation>,
    /// Its text from `sent` on is less than a unit, and has not been sent yet.
    held: Packet,
    sent: usize,
    /// Of all text so far, if it is compressed.
    checksum: Option<Crc>,
}

fn cannot_write(error: io::Error) -> Error {
    Error::new(ErrorKind::File, format!("cannot write the file: {error}."))
}

impl<'a> Sink<'a> {
    pub(super) fn new(file: &'a File, gzip: bool) -> Result<Self> {
        let (held, checksum) = (Packet::default(), gzip.then(Crc::new));
        let mut sink = Self { file, reservation: None, held, sent: 0, checksum };
        sink.hold(if gzip { &gzip::START } else { &[] })?;
        Ok(sink)
    }

    pub(super) fn with_reservation(self, reservation: Option<Reservation>) -> Self {
        Self { reservation, ..self }
    }

    fn hold(&mut self, bytes: &[u8]) -> Result<()> {
        let Packet { buffer, len, .. } = &mut self.held;
        crate::error::grow(buffer, *len + bytes.len())?;
        buffer[*len..][..bytes.len()].copy_from_slice(bytes);
        *len += bytes.len();
        Ok(())
    }

    /// Sends what was held back, and then `bytes`.
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let held = &self.held.buffer[self.sent..self.held.len];
        if let Some(reservation) = &mut self.reservation {
            reservation.cover(self.file, held.len() + bytes.len());
        }
        write_all(self.file, &mut [IoSlice::new(held), IoSlice::new(bytes)]).map_err(cannot_write)
    }

    pub(super) fn compresses(&self) -> bool {
        self.checksum.is_some()
    }

    /// Sends whole units, and holds the rest back. To save a copy, it may keep the packet, and leave
    /// a used one in its place.
    pub(super) fn put(&mut self, packet: &mut Packet) -> Result<()> {
        if let Some(checksum) = &mut self.checksum {
            checksum.combine(&packet.checksum);
        }
        let unsent = self.held.len - self.sent + packet.len;
        if unsent < WRITE_UNIT {
            return self.hold(&packet.buffer[..packet.len]);
        }
        let now = packet.len - unsent % WRITE_UNIT;
        self.send(&packet.buffer[..now])?;
        std::mem::swap(&mut self.held, packet);
        self.sent = now;
        Ok(())
    }

    pub(super) fn put_text(&mut self, text: &[u8]) -> Result<()> {
        let mut packet = Packet { len: text.len(), ..Packet::default() };
        crate::error::extend(&mut packet.buffer, text)?;
        if self.compresses() {
            Compressor::new().compress(&mut packet)?;
        }
        self.put(&mut packet)
    }

    pub(super) fn finish(mut self) -> Result<()> {
        match self.checksum.take() {
            Some(checksum) => self.send(&gzip::end(&checksum))?,
            None => self.send(&[])?,
        }
        self.reservation.map_or(Ok(()), |it| it.release(self.file)).map_err(cannot_write)
    }
}

fn write_all(mut file: &File, mut slices: &mut [IoSlice]) -> io::Result<()> {
    // This drops the empty slices at the start.
    IoSlice::advance_slices(&mut slices, 0);
    while !slices.is_empty() {
        match file.write_vectored(slices) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(len) => IoSlice::advance_slices(&mut slices, len),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
