//! Finds whether all dates or times of a column are written as such. The few that their text
//! cannot hold are plain numbers, and a reader must know whether to expect any.

use super::Values;
use crate::cell::{NA_INTEGER, clock, date, datetime};
use crate::schema::{Column, Type, Unit};

/// The column's key `strict`, which only dates and times that are written as text have.
pub(super) fn of(column: &Column, values: &Values) -> Option<bool> {
    if !column.kind.is_temporal() || column.holds_numbers() {
        return None;
    }
    Some(match (column.kind, column.unit) {
        (Type::Date, _) => all_have_text(values, |x| date::as_day(x).is_some(), |_| false),
        (Type::Datetime, _) => all_have_text(
            values,
            // From 1 on, no double has more places than a clock shows.
            |x| (1.0..6e10).contains(&x.abs()),
            |x| datetime::as_instant(x).is_some(),
        ),
        (_, Some(Unit::Days)) => {
            all_have_text(values, |x| clock::days_as_seconds(x).is_some(), |_| false)
        }
        _ => all_have_text(
            values,
            |x| (1.0..3e9).contains(&x.abs()),
            |x| clock::as_seconds(x).is_some(),
        ),
    })
}

/// `is_usual` passes most values quickly, and `has_text` decides the rest. `Inf` and `NaN` are
/// words, which nobody takes for a stray number.
fn all_have_text(
    values: &Values,
    is_usual: impl Fn(f64) -> bool,
    has_text: impl Fn(f64) -> bool,
) -> bool {
    let passes = |x: f64| is_usual(x) || !x.is_finite() || has_text(x);
    match values {
        Values::Integers(all) => all.iter().all(|n| *n == NA_INTEGER || passes(f64::from(*n))),
        Values::Doubles(all) => all.iter().all(|x| passes(*x)),
        _ => false,
    }
}
