//! What a column's cells, taken together, say about how each is meant.

use std::collections::HashMap;

use super::blocks::{Block, Run};
use super::careful::number::{self, Readings};
use super::plan::{Plan, Rule, Step};
use crate::cell::spelled::{self, Day};
use crate::cell::{double, integer, marks, text};
use crate::input::Source;
use crate::record::Field;
use crate::schema::{Column, Type};
use crate::{Error, ErrorKind, Result};

/// Facts that hold for some cell, one bit each.
pub(super) mod fact {
    /// A number can only have a decimal point.
    pub const POINT: u16 = 1;
    /// A number can only have a decimal comma.
    pub const COMMA: u16 = 1 << 1;
    /// The declared decimal mark stands between thousands.
    pub const DEC_GROUPS: u16 = 1 << 2;
    pub const NOT_DAY_FIRST: u16 = 1 << 3;
    pub const NOT_MONTH_FIRST: u16 = 1 << 4;
    pub const BEYOND_32_BITS: u16 = 1 << 5;
    pub const NOT_LOGICAL: u16 = 1 << 6;
    pub const NOT_INTEGER: u16 = 1 << 7;
    pub const NOT_DOUBLE: u16 = 1 << 8;
    pub const NOT_DATE: u16 = 1 << 9;
    pub const NOT_DATETIME: u16 = 1 << 10;
    pub const TEXT: u16 = NOT_LOGICAL | NOT_INTEGER | NOT_DOUBLE | NOT_DATE | NOT_DATETIME;
}

#[derive(Clone, Default)]
pub(super) struct Evidence {
    pub(super) facts: u16,
    pub(super) highest_code: i64,
    /// Texts outside the levels, each with the first record that has it.
    pub(super) new_levels: HashMap<String, u64>,
}

impl Evidence {
    pub(super) fn has(&self, fact: u16) -> bool {
        self.facts & fact != 0
    }

    fn merge(&mut self, other: Self) -> Result<()> {
        self.facts |= other.facts;
        self.highest_code = self.highest_code.max(other.highest_code);
        self.new_levels.try_reserve(other.new_levels.len())?;
        for (level, record) in other.new_levels {
            self.new_levels
                .entry(level)
                .and_modify(|first| *first = record.min(*first))
                .or_insert(record);
        }
        Ok(())
    }
}

fn number_facts(text: &[u8], dec: u8, is_whole: bool) -> u16 {
    let shown = |mark: u8| if mark == b'.' { fact::POINT } else { fact::COMMA };
    if memchr::memchr2(b'.', b',', text).is_none() {
        return 0;
    }
    match number::readings(text, dec, is_whole) {
        Readings::One(_, Some(mark)) if mark != dec && text.contains(&dec) => {
            shown(mark) | fact::DEC_GROUPS
        }
        Readings::One(_, Some(mark)) => shown(mark),
        _ => 0,
    }
}

fn date_facts(text: &[u8]) -> u16 {
    match (text.get(4) != Some(&b'-') || text[2] == b'-' || text[1] == b'-')
        .then(|| spelled::parse(text))
        .flatten()
        .map(|it| it.day)
    {
        Some(Day::Either { day_first: None, .. }) => fact::NOT_DAY_FIRST,
        Some(Day::Either { month_first: None, .. }) => fact::NOT_MONTH_FIRST,
        _ => 0,
    }
}

/// The types that a cell rules out. Nothing is inferred that would not print as the same value:
/// leading zeros and long runs of digits are text.
fn type_facts(text: &[u8], dec: u8) -> u16 {
    let all_but = |types: u16| fact::TEXT & !types;
    if matches!(text, b"TRUE" | b"FALSE" | b"True" | b"False" | b"true" | b"false") {
        return all_but(fact::NOT_LOGICAL);
    }
    let size = text.strip_prefix(b"-").unwrap_or(text);
    let digits = size.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if digits == 4 && size.len() >= 10 && text.get(4) == Some(&b'-') && text[7] == b'-' {
        return match spelled::parse(text) {
            Some(moment) if moment.time.is_none() => all_but(fact::NOT_DATE | fact::NOT_DATETIME),
            Some(_) => all_but(fact::NOT_DATETIME),
            None => fact::TEXT,
        };
    }
    let is_plain =
        size.iter().all(|byte| byte.is_ascii_digit() || *byte == dec || b"eE+-".contains(byte))
            && size.first() != Some(&b'+');
    if (digits > 1 && size[0] == b'0') || (digits > 15 && digits == size.len()) {
        fact::TEXT
    } else if digits == size.len() && integer::parse(text).and_then(integer::narrow).is_some() {
        all_but(fact::NOT_INTEGER | fact::NOT_DOUBLE)
    } else if matches!(size, b"Inf" | b"NaN")
        || (is_plain
            && marks::respell(text, dec).is_some_and(|plain| double::parse(&plain).is_some()))
    {
        all_but(fact::NOT_DOUBLE)
    } else {
        fact::TEXT
    }
}

impl Plan {
    fn examine(
        &self,
        rule: &Rule,
        field: &Field,
        record: u64,
        evidence: &mut Evidence,
    ) -> Result<()> {
        let column: &Column = &rule.column;
        if rule.levels.is_some() {
            if let Err(level) = self.level(rule, field) {
                text::check(&level)?;
                evidence
                    .new_levels
                    .entry(String::from_utf8_lossy(&level).into_owned())
                    .or_insert(record);
            }
            return Ok(());
        }
        if column.kind == Type::String && !column.holds_numbers() {
            return Ok(());
        }
        let Some(text) = self.value_text(rule, field) else { return Ok(()) };
        let declared = number::declared(rule, text, self.dec);
        match column.cell_type() {
            Type::Any if evidence.facts & fact::TEXT != fact::TEXT => {
                evidence.facts |= type_facts(text, self.dec)
            }
            Type::Factor | Type::String => {
                evidence.highest_code =
                    evidence.highest_code.max(integer::parse(text).unwrap_or(0));
            }
            Type::Date | Type::Datetime if rule.format.is_none() => {
                evidence.facts |= date_facts(text)
            }
            Type::Double if declared.is_none() => {
                evidence.facts |= number_facts(text, self.dec, false)
            }
            Type::Integer | Type::Integer64 => {
                let plain = declared.unwrap_or_else(|| {
                    evidence.facts |= number_facts(text, self.dec, true);
                    marks::respell(text, self.dec).filter(|_| rule.spelling().widens)
                });
                if plain
                    .and_then(|plain| integer::parse(&plain))
                    .is_some_and(|it| integer::narrow(it).is_none())
                {
                    evidence.facts |= fact::BEYOND_32_BITS;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn examine_block(
        &self,
        block: &Block,
        skipped: &[u64],
        forgives: bool,
    ) -> Result<Vec<Evidence>> {
        let mut all = vec![Evidence::default(); self.rules.len()];
        let mut cells = Vec::new();
        for (number, record) in (block.first_record..).zip(block.records) {
            match self.split(block, *record, &mut cells) {
                _ if skipped.binary_search(&number).is_ok() => continue,
                Err(_) if forgives => continue,
                result => result?,
            }
            for (step, (offset, field)) in self.cell_steps().zip(&cells) {
                let Step::Read(index) = step else { continue };
                let rule = &self.rules[index];
                if forgives && rule.levels.is_some() && rule.column.levels.is_some() {
                    continue;
                }
                let place = |error: Error| {
                    error.in_column(&rule.column.name).at_line(block.line(*record, *offset))
                };
                self.examine(rule, field, number, &mut all[index]).map_err(place)?;
            }
        }
        Ok(all)
    }

    /// Gathers evidence for each rule from all rows. One who `forgives` passes over broken rows
    /// and unknown levels, to report them later.
    pub(super) fn survey(
        &self,
        run: Run,
        source: &Source,
        skipped: &[u64],
        forgives: bool,
    ) -> Result<Vec<Evidence>> {
        const MAX_NEW_LEVELS: usize = 5_000_000;
        let mut all = vec![Evidence::default(); self.rules.len()];
        let worker = |_| |block: &Block| self.examine_block(block, skipped, forgives);
        run.for_each_block(source, worker, |found| {
            for ((evidence, more), rule) in all.iter_mut().zip(found).zip(&self.rules) {
                evidence.merge(more)?;
                if evidence.new_levels.len() > MAX_NEW_LEVELS {
                    let message = "more than five million values are not among the levels.";
                    return Err(Error::new(ErrorKind::Cell, message).in_column(&rule.column.name));
                }
            }
            Ok(())
        })?;
        Ok(all)
    }
}
