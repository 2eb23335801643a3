//! Interrupts and progress.

use std::cell::Cell;
use std::time::{Duration, Instant};

use rcsv_core::Result;

use crate::r::{self, Object, Owned};

const INTERVAL: Duration = Duration::from_millis(100);

/// Gives R a turn ten times a second.
pub struct Watch<'a> {
    /// An R function of the share done, or `NULL`.
    progress: Object<'a>,
    last: Cell<Instant>,
}

impl<'a> Watch<'a> {
    pub fn of(request: Object<'a>) -> Result<Self> {
        Ok(Self { progress: request.field("progress")?, last: Cell::new(Instant::now()) })
    }
}

impl rcsv_core::pool::Monitor for Watch<'_> {
    fn tick(&self, done: f64) -> Result<()> {
        if self.last.get().elapsed() >= INTERVAL {
            r::check_interrupt()?;
            if !self.progress.is_null() {
                self.progress.call(&[Owned::doubles(&[done])?.object()])?;
            }
            self.last.set(Instant::now());
        }
        Ok(())
    }
}
