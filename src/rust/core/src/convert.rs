//! Single dates and times from text that is not in a file.

use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::cell::clock::{self, DAY};
use crate::cell::spelled::{self, Day};
use crate::zone::{self, WallClock};
use crate::{Error, ErrorKind, Result};

/// What the text should be.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Year, month and day; gives days since 1970.
    Date,
    /// A clock; gives seconds.
    Time,
    /// A wall clock in a zone; gives seconds since 1970.
    Datetime,
}

/// Reads `text`. As in format 1, a `Z` after a wall clock means nothing, and a time that the
/// clocks showed twice is the earlier one.
pub fn parse(kind: Kind, text: &[u8], zone: &TimeZone) -> Result<f64> {
    let text = text.trim_ascii();
    let refuse = |expected: &str| Error::bad_text(ErrorKind::Value, expected, text);
    if kind == Kind::Time {
        return clock::parse(text).ok_or_else(|| refuse("a time such as 13:45:00"));
    }
    let Some(spelled::Moment { day: Day::Certain(day), time, offset }) =
        spelled::parse_year_first(text)
    else {
        return Err(refuse("a year, month and day such as 2024-11-03"));
    };
    if kind == Kind::Date {
        return Ok(day as f64);
    }
    let wall = time.unwrap_or_default().plus(day * DAY);
    let offset = match (offset.filter(|_| !text.ends_with(b"Z")), zone::resolve(zone, wall.whole)) {
        (Some(offset), _) | (_, WallClock::Once(offset) | WallClock::Twice(offset)) => offset,
        (_, WallClock::Never) => return Err(refuse("a time that the zone's clocks did not skip")),
    };
    Ok(wall.plus(-i64::from(offset)).to_double())
}
