//! A safe layer over the parts of R's C API that rcsv needs.
//!
//! Its types hold raw pointers, so none can leave R's thread. Whatever may allocate or raise an
//! error runs under [`unwind::protect`].

mod api;
mod columns;
mod heap;
mod keeper;
mod object;
mod owned;
mod strings;
pub mod system;
mod unwind;

pub use columns::Columns;
pub use object::{Fields, Object, View};
pub use owned::Owned;
pub use strings::Strings;
pub use unwind::check_interrupt;
