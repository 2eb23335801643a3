//! Holds a batch against a file's header, and works out the header afterwards.

use std::collections::HashSet;

use crate::cell::NA_INTEGER;
use crate::error::list_names;
use crate::schema::{Column, Group, Schema, Storage, Type};
use crate::write::{Table, Texts, Values, dictionary};
use crate::{Error, ErrorKind, Result, json};

fn clash(message: String) -> Error {
    Error::new(ErrorKind::Mismatch, message)
}

fn describe(column: &Column) -> String {
    let kind = json::from_struct(&column.kind).as_str().unwrap_or_default().to_owned();
    match (&column.class, column.storage) {
        (Some(class), _) => {
            format!("{kind} of class {}", list_names(class.iter().map(String::as_str)))
        }
        (_, Some(Storage::Integer)) => format!("{kind} held in integers"),
        _ => kind,
    }
}

/// A zone or a label changes no value, so the file's stands. Other attributes may: think of units.
fn check_column(old: &Column, new: &Column) -> Result<()> {
    let storage_fits = old.storage() == new.storage() || old.storage() == Storage::Double;
    if (old.kind, &old.class, old.unit, old.s4) != (new.kind, &new.class, new.unit, new.s4)
        || !storage_fits
    {
        return Err(clash(format!(
            "the file holds {}, but the new rows hold {}.",
            describe(old),
            describe(new)
        )));
    }
    if new.attributes.is_some() && old.attributes != new.attributes {
        return Err(clash("the new rows have other attributes than the file.".into()));
    }
    Ok(())
}

fn unite_levels(column: &mut Column, new: &Column, codes: &[i32]) -> Result<()> {
    if column.levels == new.levels && column.holds_numbers() {
        return Ok(());
    }
    let had_missing_level = column.levels().contains(&None);
    let known: HashSet<_> = column.levels().iter().collect();
    let added: Vec<_> =
        new.levels().iter().filter(|level| !known.contains(level)).cloned().collect();
    let is_ordered =
        column.class.as_ref().is_some_and(|class| class.iter().any(|it| it == "ordered"));
    column.levels.get_or_insert_default().extend(added);
    let mut united = column.levels().iter();
    if is_ordered && !new.levels().iter().all(|level| united.any(|it| it == level)) {
        return Err(clash(
            "the new rows put the levels of an ordered factor in another order.".into(),
        ));
    }
    // An empty cell stands for the missing level if there is one, and else for a missing code.
    let blurs_missing =
        column.levels().contains(&None) && (!had_missing_level || codes.contains(&NA_INTEGER));
    if dictionary::needs_codes(new, &[]) || (blurs_missing && !column.holds_numbers()) {
        return Err(clash(
            "levels that are repeated or missing cannot be united with the file's.".into(),
        ));
    }
    Ok(())
}

fn structure(table: Option<&Group>) -> Group {
    Group { class: None, attributes: None, s4: false, ..table.cloned().unwrap_or_default() }
}

pub(super) fn merge<'a>(
    old: &Schema,
    batch: &mut Table<'a>,
    host: &impl Texts<'a>,
) -> Result<Schema> {
    let new = &batch.schema;
    let names =
        |schema: &Schema| list_names(schema.columns.iter().map(|column| column.name.as_str()));
    if !old.columns.iter().map(|it| &it.name).eq(new.columns.iter().map(|it| &it.name)) {
        return Err(clash(format!(
            "the file has the columns {}, but the new rows have {}.",
            names(old),
            names(new)
        )));
    }
    let mut schema = Schema { table: new.table.clone(), ..old.clone() };
    schema.check().map_err(|error| error.with_kind(ErrorKind::Value))?;
    if structure(old.table.as_ref()) != structure(schema.table.as_ref()) {
        return Err(clash(
            "the new rows have other matrix or nested columns than the file.".into(),
        ));
    }
    schema.rows = Some(old.rows.unwrap_or(0).saturating_add(batch.rows() as u64));
    schema.notes.extend(new.notes.iter().filter(|note| !old.notes.contains(note)).cloned());
    for ((column, new), values) in
        schema.columns.iter_mut().zip(&new.columns).zip(&mut batch.values)
    {
        let merged = check_column(column, new).and_then(|()| {
            match (column.kind, &*values, &mut column.levels) {
                (Type::Factor, Values::Integers(codes), _) => unite_levels(column, new, codes),
                (Type::String, _, Some(entries)) => {
                    dictionary::extend(entries, values, (usize::MAX, usize::MAX), host).map(drop)
                }
                _ => Ok(()),
            }
        });
        merged.map_err(|error| error.in_column(&new.name))?;
    }
    Ok(schema)
}
