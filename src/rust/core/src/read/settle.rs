//! Turns the evidence of a survey into rules.

use super::evidence::{Evidence, fact};
use super::plan::{Marks, Plan, Rule};
use crate::cell::marks;
use crate::error::{Notice, list_names};
use crate::schema::{Column, Type};

/// A column's own numbers outrank the file's. The declared decimal mark is taken for a thousands
/// mark only where some number shows it to be one.
fn settle_marks(own: u16, file: u16, dec: u8) -> Marks {
    let shown = |facts: u16| facts & (fact::POINT | fact::COMMA);
    let shown = if shown(own) == 0 { shown(file) } else { shown(own) };
    let only =
        [(fact::POINT, b'.'), (fact::COMMA, b',')].into_iter().find(|(fact, _)| shown == *fact);
    let for_other = only.map(|(_, mark)| mark);
    let is_overruled = for_other == Some(marks::other(dec));
    let for_dec = match file & fact::DEC_GROUPS != 0 {
        true => for_other,
        false => Some(dec).filter(|_| !is_overruled),
    };
    match dec {
        b'.' => Marks { for_point: for_dec, for_comma: for_other },
        _ => Marks { for_point: for_other, for_comma: for_dec },
    }
}

fn infer(column: &mut Column, evidence: &Evidence) {
    let types = [
        (fact::NOT_LOGICAL, Type::Logical),
        (fact::NOT_INTEGER, Type::Integer),
        (fact::NOT_DOUBLE, Type::Double),
        (fact::NOT_DATE, Type::Date),
        (fact::NOT_DATETIME, Type::Datetime),
    ];
    column.kind = types
        .into_iter()
        .find(|(fact, _)| !evidence.has(*fact))
        .map_or(Type::String, |(_, kind)| kind);
    if column.kind == Type::Datetime {
        column.tzone = Some("UTC".into());
    }
}

/// Format 1 joined levels with bare commas. Mends a level that they cut into pieces.
fn rejoin_level(levels: &mut Vec<Option<String>>, level: &str) -> bool {
    let pieces: Vec<_> = level.split(',').map(Some).collect();
    let start = levels
        .windows(pieces.len())
        .position(|run| run.iter().map(Option::as_deref).eq(pieces.iter().copied()));
    start
        .map(|start| levels.splice(start..start + pieces.len(), [Some(level.to_owned())]).count())
        .is_some()
}

fn add_levels(column: &mut Column, evidence: Evidence, is_legacy: bool, notices: &mut Vec<Notice>) {
    let name = list_names([column.name.as_str()]);
    let mut new: Vec<_> =
        evidence.new_levels.into_iter().map(|(level, record)| (record, level)).collect();
    let Some(levels) = &mut column.levels else {
        new.sort_unstable_by(|(_, a), (_, b)| a.cmp(b));
        column.levels = Some(new.into_iter().map(|(_, level)| Some(level)).collect());
        return;
    };
    new.sort_unstable();
    let count = new.len();
    new.retain(|(_, level)| !(is_legacy && rejoin_level(levels, level)));
    if new.len() < count {
        let message = format!(
            "Column {name}: rcsv 0.31 cut levels at their commas. Those in use were put together again; others may still be in pieces."
        );
        notices.push(Notice::warning("legacy", message));
    }
    if !new.is_empty() {
        let added = list_names(new.iter().map(|(_, level)| level.as_str()));
        notices.push(Notice::warning(
            "levels",
            format!("Column {name} has values outside its levels, which were added: {added}."),
        ));
    }
    levels.extend(new.into_iter().map(|(_, level)| Some(level)));
}

/// In format 1, more levels than codes is the only trace of a level that held a comma.
fn check_legacy_codes(column: &mut Column, highest: i64, notices: &mut Vec<Notice>) {
    let (name, count) = (list_names([column.name.as_str()]), column.levels().len());
    if highest >= count as i64 {
        return;
    }
    let cause = format!(
        "Column {name} has {count} levels, but no code above {highest}. rcsv 0.31 cut levels at their commas"
    );
    let message = if column.kind == Type::String {
        let levels = list_names(column.levels().iter().flatten().map(String::as_str));
        *column = Column::new(std::mem::take(&mut column.name), Type::Integer);
        format!(
            "{cause}, so the text is lost and the result holds the codes. The pieces are {levels}."
        )
    } else {
        format!("{cause}; if any held one, the labels are wrong.")
    };
    notices.push(Notice::warning("legacy", message));
}

impl Rule {
    /// Whether no cell can be read before all have been seen.
    pub(super) fn needs_survey(&self, is_legacy: bool) -> bool {
        let column = &self.column;
        column.kind == Type::Any
            || (column.kind == Type::Factor && column.levels.is_none())
            || (is_legacy && column.holds_numbers() && column.levels.is_some())
    }
}

impl Plan {
    pub(super) fn settle(
        &mut self,
        all: Vec<Evidence>,
        is_legacy: bool,
        notices: &mut Vec<Notice>,
    ) {
        let file = all.iter().fold(0, |facts, evidence| facts | evidence.facts);
        for (rule, evidence) in self.rules.iter_mut().zip(all) {
            if rule.column.kind != Type::Any && !self.dec_is_given {
                rule.marks = settle_marks(evidence.facts, file, self.dec);
            }
            rule.day_first =
                match (evidence.has(fact::NOT_DAY_FIRST), evidence.has(fact::NOT_MONTH_FIRST)) {
                    (true, true) | (false, false) => None,
                    (_, day_first) => Some(day_first),
                };
            match rule.column.kind {
                Type::Any => infer(&mut rule.column, &evidence),
                Type::Integer if evidence.has(fact::BEYOND_32_BITS) && rule.spelling().widens => {
                    rule.column.kind = Type::Integer64;
                }
                Type::Factor if rule.levels.is_some() => {
                    add_levels(&mut rule.column, evidence, is_legacy, notices);
                    rule.index_levels();
                }
                Type::Factor | Type::String if is_legacy && rule.column.holds_numbers() => {
                    check_legacy_codes(&mut rule.column, evidence.highest_code, notices);
                }
                _ => {}
            }
        }
    }
}
