//! The rcsv file format, with a parallel reader and writer.
//!
//! The crate knows nothing of R. Its host lends it memory and text through [`read::Host`] and
//! [`write::Texts`], and is only ever called from the thread that called in.
//!
//! Every kind of header becomes one [`schema::Schema`]; one reader and one writer do the rest.

#![forbid(unsafe_code)]

pub mod cell;
pub mod convert;
pub mod error;
pub mod header;
pub mod input;
mod json;
mod lookup;
pub mod pool;
pub mod read;
pub mod record;
pub mod scan;
pub mod schema;
pub mod value;
pub mod write;
pub mod zone;

pub use error::{Error, ErrorKind, Result};

/// Asks the processor to fetch a value that will soon be needed.
#[inline(always)]
fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    safe_arch::prefetch_t0(value);
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
