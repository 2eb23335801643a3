//! Dates, date-times and times of day.

use super::{Cell, expected};
use crate::cell::clock::{self, DAY};
use crate::cell::seconds::Seconds;
use crate::cell::spelled::{self, Day, Moment};
use crate::cell::{date, datetime, double, integer};
use crate::read::plan::{Plan, Remark, Rule};
use crate::schema::{Cells, Storage, Type, Unit};
use crate::zone::{self, WallClock};
use crate::{Error, Result};

const SET_FORMAT: &str = "If it is spelled another way, set `date_format`.";

fn example(rule: &Rule) -> String {
    match (&rule.format, rule.column.kind) {
        (Some(format), _) => format!("text in the format {format:?}"),
        (_, Type::Date) => "a date such as 2024-11-03".into(),
        (_, Type::Datetime) => "a date-time such as 2024-11-03T01:30:00-04:00".into(),
        _ => "a time such as 13:45:00".into(),
    }
}

fn refusal(rule: &Rule, text: &[u8]) -> Error {
    expected(&example(rule), text).advise(if rule.format.is_none() { SET_FORMAT } else { "" })
}

/// A plain number stands only for what the text cannot hold. Any other is likelier to be a
/// spreadsheet's serial number, which counts from another day.
fn plain_number(rule: &Rule, text: &[u8]) -> Option<f64> {
    double::parse(text).filter(|x| match rule.column.kind {
        Type::Date => date::as_day(*x).is_none(),
        Type::Datetime => datetime::as_instant(*x).is_none(),
        _ if rule.column.unit == Some(Unit::Days) => {
            !(1.0..1e4).contains(&x.abs()) || clock::days_as_seconds(*x).is_none()
        }
        _ => clock::as_seconds(*x).is_none(),
    })
}

fn time_of_day(rule: &Rule, text: &[u8]) -> Option<f64> {
    let by_format = rule.format.as_ref().and_then(|format| spelled::parse_time_with(format, text));
    let with_offset = || spelled::parse_time_with("%H:%M:%S%.f%z", text);
    let seconds = by_format.or_else(|| clock::parse(text)).or_else(with_offset)?;
    Some(if rule.column.unit == Some(Unit::Days) { seconds / DAY as f64 } else { seconds })
}

impl Plan {
    pub(super) fn temporal(&self, rule: &Rule, text: &[u8]) -> Result<Cell<'static>> {
        let spelled = match rule.column.kind {
            Type::Time => time_of_day(rule, text),
            _ => self.moment(rule, text)?,
        };
        let x = spelled.or_else(|| plain_number(rule, text)).ok_or_else(|| refusal(rule, text))?;
        if rule.column.storage() == Storage::Double {
            return Ok(Cell::Word(x.to_bits()));
        }
        let whole = integer::narrow(x as i64).filter(|whole| f64::from(*whole) == x);
        whole
            .map(Cell::Integer)
            .ok_or_else(|| expected("whole days or seconds that fit 32 bits", text))
    }

    fn moment(&self, rule: &Rule, text: &[u8]) -> Result<Option<f64>> {
        let is_iso =
            |moment: &Moment| matches!(moment.day, Day::Certain(_)) && text.get(4) == Some(&b'-');
        let moment = match &rule.format {
            Some(format) => spelled::parse_with(format, text).or_else(|| {
                spelled::parse(text).filter(|it| is_iso(it) && !format.starts_with("%Y-%d"))
            }),
            None => spelled::parse(text),
        };
        let Some(moment) = moment else { return Ok(None) };
        let day = self.day(rule, moment.day, text)?;
        let time = moment.time.unwrap_or_default();
        if rule.column.kind == Type::Date {
            return Ok((time.to_double() == 0.0).then_some(day as f64));
        }
        let wall = time.plus(day * DAY);
        let offset = match moment.offset {
            Some(_) if rule.column.cells == Some(Cells::Clock) => return Ok(None),
            Some(offset) if offset != 0 || !rule.spelling().false_utc => offset,
            _ => self.offset(rule, wall, text)?,
        };
        Ok(Some(wall.plus(-i64::from(offset)).to_double()))
    }

    fn day(&self, rule: &Rule, day: Day, text: &[u8]) -> Result<i64> {
        let two_ways = || {
            let mark = text
                .iter()
                .find(|byte| !byte.is_ascii_alphanumeric())
                .map_or('/', |mark| char::from(*mark));
            expected(&example(rule), text).advise(&format!(
                "Day and month could be either way round. Set `date_format = \"%d{mark}%m{mark}%Y\"` or `\"%m{mark}%d{mark}%Y\"`."
            ))
        };
        match day {
            Day::Certain(day) => Some(day),
            Day::Either { day_first, month_first } if day_first == month_first => day_first,
            Day::Either { day_first, month_first } => {
                rule.day_first.and_then(|is| if is { day_first } else { month_first })
            }
        }
        .ok_or_else(|| self.unless_unsettled(two_ways))
    }

    /// The offset of a wall clock in the column's zone.
    fn offset(&self, rule: &Rule, wall: Seconds, text: &[u8]) -> Result<i32> {
        let name = rule.column.tzone.as_deref().unwrap_or_default();
        let needs_offset = |why: String| expected("a date-time with an offset", text).advise(&why);
        match rule.zone.as_ref().map(|zone| zone::resolve(zone, wall.whole)) {
            _ if rule.column.cells == Some(Cells::Clock) => Ok(0),
            Some(WallClock::Once(offset)) => Ok(offset),
            Some(WallClock::Twice(offset)) if rule.spelling().false_utc => {
                self.remark(Remark::RepeatedHour);
                Ok(offset)
            }
            Some(WallClock::Twice(_)) => Err(needs_offset(format!(
                "Clocks in {name:?} showed this time twice. Add its offset."
            ))),
            Some(WallClock::Never) => {
                Err(needs_offset(format!("Clocks in {name:?} skipped this time.")))
            }
            None => (rule.spelling().offset.or(name.is_empty().then_some(0)))
                .ok_or_else(|| needs_offset(format!("The zone {name:?} is not known here."))),
        }
    }
}
