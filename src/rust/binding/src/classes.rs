//! A vector's attributes as a column's line of the header, and back.
//!
//! In R this takes 30 microseconds a column, which is most of the time of a small or wide table.

use rcsv_core::Result;
use rcsv_core::schema::{Column, Storage, Type, Unit};
use rcsv_core::value::{self, Data, Value};

type Attributes = Vec<(String, Value)>;
type Texts = Vec<Option<String>>;

/// The class of a type whose line names none.
fn usual_class(kind: Type) -> &'static [&'static str] {
    match kind {
        Type::Factor => &["factor"],
        Type::Integer64 => &["integer64"],
        Type::Date => &["Date"],
        Type::Datetime => &["POSIXct", "POSIXt"],
        _ => &[],
    }
}

fn texts<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a Texts> {
    match &attributes.iter().find(|(own, _)| own == name)?.1.data {
        Data::String(texts) => Some(texts),
        _ => None,
    }
}

/// Whether an S3 class, or the S3 class under an S4 one, has this name.
pub fn inherits(attributes: &Attributes, class: &str) -> bool {
    let classes = ["class", ".S3Class"].into_iter().filter_map(|name| texts(attributes, name));
    classes.flatten().flatten().any(|name| name == class)
}

/// Takes out an attribute that is nothing but text which `fits` a plain key.
fn take(attributes: &mut Attributes, name: &str, fits: fn(&Texts) -> bool) -> Option<Texts> {
    let is_bare =
        |(own, value): &(String, Value)| own == name && value.attributes.is_empty() && !value.s4;
    let index = attributes
        .iter()
        .position(is_bare)
        .filter(|_| texts(attributes, name).is_some_and(fits))?;
    match attributes.remove(index).1.data {
        Data::String(texts) => Some(texts),
        _ => None,
    }
}

fn take_one(attributes: &mut Attributes, name: &str) -> Option<String> {
    take(attributes, name, |texts| matches!(texts[..], [Some(_)]))?.remove(0)
}

fn shown_as(basic: Type, attributes: &Attributes) -> Type {
    let is = |class: &str| inherits(attributes, class);
    match basic {
        Type::Integer if is("factor") && texts(attributes, "levels").is_some() => Type::Factor,
        Type::Double if is("integer64") => Type::Integer64,
        Type::Integer | Type::Double if is("Date") => Type::Date,
        Type::Integer | Type::Double if is("POSIXct") => Type::Datetime,
        Type::Integer | Type::Double
            if is("ITime") || is("hms") || (is("times") && !is("dates")) =>
        {
            Type::Time
        }
        _ => basic,
    }
}

/// The column for a vector that would be of the type `basic` without its attributes.
pub fn describe(basic: Type, mut attributes: Attributes, s4: bool) -> Column {
    let kind = shown_as(basic, &attributes);
    let mut column = Column { s4, ..Column::new("", kind) };
    column.storage = (basic == Type::Integer && kind.is_temporal()).then_some(Storage::Integer);
    column.unit = (kind == Type::Time && inherits(&attributes, "times")).then_some(Unit::Days);
    column.tzone = (kind == Type::Datetime).then(|| take_one(&mut attributes, "tzone")).flatten();
    column.label = take_one(&mut attributes, "label");
    if kind == Type::Factor {
        column.levels = take(&mut attributes, "levels", |_| true)
            .or_else(|| texts(&attributes, "levels").cloned());
    }
    let class = take(&mut attributes, "class", |texts| !texts.contains(&None));
    column.class = class
        .map(|class| class.into_iter().flatten().collect::<Vec<_>>())
        .filter(|class| class != usual_class(kind));
    column.attributes = (!attributes.is_empty()).then(|| value::encode_attributes(&attributes));
    column
}

/// A column's class, unless that has attributes of its own.
pub fn class(column: &Column) -> Vec<&str> {
    match &column.class {
        Some(class) => class.iter().map(String::as_str).collect(),
        None => usual_class(column.kind).to_vec(),
    }
}

/// The attributes of a column's vector.
pub fn attributes(column: &Column) -> Result<Attributes> {
    let mut attributes =
        column.attributes.as_ref().map(value::decode_attributes).transpose()?.unwrap_or_default();
    let class: Texts = class(column).into_iter().map(|name| Some(name.to_owned())).collect();
    let has_class = attributes.iter().any(|(name, _)| name == "class");
    // Levels with attributes are stored twice, and only the plain ones learn of added values.
    let is_outdated =
        column.kind == Type::Factor && texts(&attributes, "levels") != column.levels.as_ref();
    let plain = [
        ("levels", column.levels.clone().filter(|_| is_outdated)),
        ("tzone", column.tzone.clone().map(|zone| vec![Some(zone)])),
        ("label", column.label.clone().map(|label| vec![Some(label)])),
        ("class", (!has_class && !class.is_empty()).then_some(class)),
    ];
    for (name, texts) in plain.into_iter().filter_map(|(name, texts)| Some((name, texts?))) {
        attributes.retain(|(own, _)| own != name);
        attributes.push((name.to_owned(), Data::String(texts).into()));
    }
    Ok(attributes)
}

/// Whether no attribute of a column could contradict its values, so that R need check none.
pub fn is_harmless(column: &Column) -> bool {
    const SPECIAL: [&str; 9] =
        ["class", "comment", "dim", "dimnames", "levels", "names", "row.names", "tsp", ".S3Class"];
    let makes_claims = |class: &String| {
        class.starts_with("data.") || (class == "factor" && column.kind != Type::Factor)
    };
    !column.s4
        && column.kind != Type::List
        && !column.class.iter().flatten().any(makes_claims)
        && !column.attributes.iter().flatten().any(|(name, _)| SPECIAL.contains(&name.as_str()))
}
