//! Numbers, with the marks of any country.

use super::expected;
use crate::cell::{NA_INTEGER64, double, integer, marks};
use crate::read::plan::{Plan, Rule};
use crate::{Error, Result};

/// The ways in which a number can be read.
pub(in crate::read) enum Readings {
    None,
    /// Its spelling with a point and no grouping, and the decimal mark that it shows, if any.
    One(Vec<u8>, Option<u8>),
    /// It has this mark once, before three digits.
    Two(u8),
}

/// In a column of whole numbers, `1,234` has one reading if commas are not the declared `dec`.
/// `1.234` keeps two: it may be a slip, and must not become a thousand times as much.
pub(in crate::read) fn readings(text: &[u8], dec: u8, is_whole: bool) -> Readings {
    let other = marks::other(dec);
    let has_mark = text.contains(&dec) || text.contains(&other);
    match (marks::respell(text, dec), marks::respell(text, other)) {
        (None, None) => Readings::None,
        (Some(plain), _) if !has_mark => Readings::One(plain, None),
        (Some(plain), None) => Readings::One(plain, Some(dec)),
        (None, Some(plain)) => Readings::One(plain, Some(other)),
        (Some(_), Some(_)) if text.contains(&dec) => Readings::Two(dec),
        (Some(plain), Some(fraction)) if is_whole && integer::parse(&fraction).is_none() => {
            Readings::One(plain, None)
        }
        _ => Readings::Two(other),
    }
}

/// The number as its header declares it to be spelled, if the header says anything.
pub(in crate::read) fn declared(rule: &Rule, text: &[u8], dec: u8) -> Option<Option<Vec<u8>>> {
    let spelling = rule.spelling();
    if spelling.dec.is_none() && spelling.group.is_none() && !spelling.dressed {
        return None;
    }
    let usual = char::from(dec).to_string();
    let dec = spelling.dec.as_deref().unwrap_or(&usual);
    let bare = match spelling.dressed && text.iter().any(u8::is_ascii_digit) {
        true => marks::undress(text, dec.bytes().next().unwrap_or(b'.')),
        false => Some(text.to_vec()),
    };
    Some(bare.and_then(|bare| {
        marks::respell_declared(std::str::from_utf8(&bare).ok()?, dec, spelling.group.as_deref())
    }))
}

impl Plan {
    fn number<T>(
        &self,
        rule: &Rule,
        text: &[u8],
        is_whole: bool,
        parse: fn(&[u8]) -> Option<T>,
    ) -> Result<T> {
        let refusal = || expected(if is_whole { "a whole number" } else { "a number" }, text);
        let two_ways = || -> Error {
            expected("a number with one reading", text)
                .advise("The mark could be a decimal mark or stand between thousands. Set `dec = \".\"` or `\",\"`.")
        };
        let plain = match declared(rule, text, self.dec) {
            Some(plain) => plain,
            None if !text
                .iter()
                .any(|byte| matches!(byte, b'.' | b',' | b' ' | b'\'' | 0x80..)) =>
            {
                return parse(text).ok_or_else(refusal);
            }
            None if self.dec_is_given => marks::respell(text, self.dec),
            None => match readings(text, self.dec, is_whole) {
                Readings::None => None,
                // Another mark puts the cells that were read with the declared one in doubt.
                Readings::One(_, Some(dec)) if dec != self.dec && !self.settled => {
                    return Err(Error::unsettled());
                }
                Readings::One(_, None) if is_whole && text.contains(&marks::other(self.dec)) => {
                    if !self.settled {
                        return Err(Error::unsettled());
                    }
                    marks::respell(text, rule.marks.of(marks::other(self.dec)).unwrap_or(self.dec))
                }
                Readings::One(plain, _) => Some(plain),
                Readings::Two(mark) => {
                    let dec = rule.marks.of(mark).ok_or_else(|| self.unless_unsettled(two_ways))?;
                    let plain = marks::respell(text, dec);
                    if !self.settled && plain.as_deref().and_then(parse).is_none() {
                        return Err(Error::unsettled());
                    }
                    plain
                }
            },
        };
        plain.as_deref().and_then(parse).ok_or_else(refusal)
    }

    pub(super) fn whole_number(&self, rule: &Rule, text: &[u8]) -> Result<i64> {
        self.number(rule, text, true, |plain| {
            integer::parse(plain).filter(|number| *number != NA_INTEGER64)
        })
    }

    pub(super) fn real_number(&self, rule: &Rule, text: &[u8]) -> Result<f64> {
        self.number(rule, text, false, double::parse)
    }
}
