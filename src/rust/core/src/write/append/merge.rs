//! Holds a batch against a file's header, and works out the header afterwards.

use std::collections::HashSet;

use serde_json::{Map, Value as Json};

use crate::cell::NA_INTEGER;
use crate::error::{excerpt, list_names};
use crate::schema::{Column, Group, Schema, Storage, Type};
use crate::write::{Host, Table, Values, dictionary, digest, strict};
use crate::{Error, ErrorKind, Result, json, value};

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
    match &new.attributes {
        Some(attributes) => {
            check_attributes(old.attributes.as_ref().unwrap_or(&Map::new()), attributes)
        }
        None => Ok(()),
    }
}

fn check_attributes(old: &Map<String, Json>, new: &Map<String, Json>) -> Result<()> {
    let Some(name) = old.keys().chain(new.keys()).find(|name| old.get(*name) != new.get(*name))
    else {
        return Ok(());
    };
    let show = |attributes: &Map<String, Json>| match attributes.get(name) {
        Some(json) => excerpt(value::to_text(json).as_bytes()),
        None => "absent".into(),
    };
    Err(clash(format!(
        "the attribute {} is {} in the file, but {} in the new rows.",
        list_names([name.as_str()]),
        show(old),
        show(new)
    )))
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
    // Only new rows that also have the file's highest level say that theirs come above it.
    let is_order_stated = added.is_empty()
        || column.levels().last().is_none_or(|highest| new.levels().contains(highest));
    if is_ordered && !is_order_stated {
        return Err(clash(format!(
            "nothing says where the new levels {} come in the order of the file's.",
            list_names(added.iter().map(|level| level.as_deref().unwrap_or("NA")))
        ))
        .advise("Give the new rows all levels, in their order."));
    }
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

/// Whether the new rows are described as the file's are, but for levels, zones and cells.
pub(super) fn is_alike(old: &Schema, new: &Schema) -> bool {
    let is_alike = |(old, new): (&Column, &Column)| {
        (&old.name, old.kind, old.storage(), old.unit)
            == (&new.name, new.kind, new.storage(), new.unit)
            && (&old.class, old.s4, &old.label) == (&new.class, new.s4, &new.label)
            && old.attributes == new.attributes
    };
    old.table == new.table
        && old.columns.len() == new.columns.len()
        && old.columns.iter().zip(&new.columns).all(is_alike)
}

fn structure(table: Option<&Group>) -> Group {
    Group { class: None, attributes: None, s4: false, ..table.cloned().unwrap_or_default() }
}

pub(super) fn merge<'a>(
    old: &Schema,
    batch: &mut Table<'a>,
    host: &impl Host<'a>,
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
        merge_column(column, new, values, host).map_err(|error| error.in_column(&new.name))?;
        column.digest = digest::extended(column, new, values, old.rows.unwrap_or(0));
    }
    Ok(schema)
}

fn is_geometry(column: &Column) -> bool {
    column.kind == Type::List && column.class.iter().flatten().any(|class| class == "sfc")
}

fn merge_column<'a>(
    column: &mut Column,
    new: &Column,
    values: &mut Values<'a>,
    host: &impl Host<'a>,
) -> Result<()> {
    if is_geometry(column) && is_geometry(new) {
        // The line sums up the column's rows, and the host has worked it out for all of them.
        (column.class, column.attributes) = (new.class.clone(), new.attributes.clone());
    }
    check_column(column, new)?;
    match (column.kind, &*values, &mut column.levels) {
        (Type::Factor, Values::Integers(codes), _) => unite_levels(column, new, codes)?,
        (Type::String, _, Some(entries)) => {
            dictionary::extend(entries, values, (usize::MAX, usize::MAX), host)?;
        }
        _ => {}
    }
    // Without the key, nothing is known of the earlier rows.
    if column.strict == Some(true) {
        column.strict = strict::of(column, values);
    }
    Ok(())
}
