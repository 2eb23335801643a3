//! The typed JSON encoding of attributes and list cells. It holds data only.

use serde_json::{Map, Value as Json};

use crate::cell::{self, NA_DOUBLE, NA_INTEGER, NA_INTEGER64, complex, double};
use crate::json::{self, Place};
use crate::{Error, Result};

/// The deepest nesting of lists, attributes and formulas.
pub const MAX_DEPTH: usize = 150;

/// The only functions that a stored formula may call.
pub const FORMULA_OPERATORS: [&str; 10] = ["~", "+", "-", "*", "/", "^", ":", "|", "%in%", "("];

/// A vector, list or formula with its attributes.
#[derive(Clone, Debug, Default)]
pub struct Value {
    /// The elements.
    pub data: Data,
    /// Attributes by name.
    pub attributes: Vec<(String, Value)>,
    /// Whether the host's object is of its S4 kind.
    pub s4: bool,
}

/// The elements of a [`Value`]. Missing numbers are the constants of [`cell`].
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub enum Data {
    #[default]
    Null,
    Logical(Vec<i32>),
    Integer(Vec<i32>),
    Integer64(Vec<i64>),
    Double(Vec<f64>),
    Complex(Vec<[f64; 2]>),
    Raw(Vec<u8>),
    String(Vec<Option<String>>),
    List(Vec<Value>),
    Formula(Term),
    /// What stands in an S4 slot that holds nothing.
    EmptySlot,
}

/// A part of a formula.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Term {
    Name(String),
    Double(f64),
    Integer(i32),
    /// One of [`FORMULA_OPERATORS`] with its operands.
    Call(&'static str, Vec<Term>),
}

impl From<Data> for Value {
    fn from(data: Data) -> Self {
        Self { data, ..Self::default() }
    }
}

impl Value {
    /// The value as the text of a list cell.
    pub fn to_text(&self) -> String {
        to_text(&self.encode())
    }

    /// Reads the text of a list cell.
    pub fn from_text(text: &[u8]) -> Result<Self> {
        decode(&json::parse(text, true)?, 0)
    }

    fn encode(&self) -> Json {
        if self.attributes.is_empty() && !self.s4 {
            match &self.data {
                Data::Null => return Json::Null,
                Data::Logical(one) if matches!(one[..], [0 | 1]) => return (one[0] == 1).into(),
                Data::String(texts) => {
                    return match &texts[..] {
                        [Some(one)] => one.as_str().into(),
                        _ => texts.clone().into(),
                    };
                }
                _ => {}
            }
        }
        fn each<T: Copy>(items: &[T], encode: impl Fn(T) -> Json) -> Json {
            items.iter().copied().map(encode).collect()
        }
        let (key, elements) = match &self.data {
            Data::Null => return Json::Null,
            Data::Logical(xs) => {
                ("logical", each(xs, |x| (x != NA_INTEGER).then_some(x != 0).into()))
            }
            Data::Integer(xs) => ("integer", each(xs, |x| (x != NA_INTEGER).then_some(x).into())),
            Data::Integer64(xs) => {
                ("integer64", each(xs, |x| (x != NA_INTEGER64).then(|| x.to_string()).into()))
            }
            Data::Double(xs) => ("double", each(xs, encode_double)),
            Data::Complex(xs) => {
                ("complex", each(xs, |x| cell::to_text(|out| complex::print(x, out)).into()))
            }
            Data::Raw(xs) => ("raw", each(xs, Json::from)),
            Data::String(texts) => ("string", texts.clone().into()),
            Data::List(values) => ("list", values.iter().map(Self::encode).collect()),
            Data::Formula(term) => ("formula", encode_term(term)),
            Data::EmptySlot => ("slot", Json::Null),
        };
        let mut object = Map::from_iter([(key.to_owned(), elements)]);
        if self.s4 {
            object.insert("s4".into(), true.into());
        }
        if !self.attributes.is_empty() {
            object.insert("attributes".into(), encode_attributes(&self.attributes).into());
        }
        object.into()
    }
}

/// JSON in the style of a list cell.
pub fn to_text(json: &Json) -> String {
    let mut text = String::new();
    json::print(json, Place::Cell, &mut text);
    text
}

/// Parses JSON within the limits that hold for a header line.
pub fn parse_json(text: &[u8]) -> Result<Json> {
    json::parse(text, true)
}

/// An object with one entry per attribute.
pub fn encode_attributes(attributes: &[(String, Value)]) -> Map<String, Json> {
    attributes.iter().map(|(name, value)| (name.clone(), value.encode())).collect()
}

/// The reverse of [`encode_attributes`].
pub fn decode_attributes(object: &Map<String, Json>) -> Result<Vec<(String, Value)>> {
    decode_entries(object, 0)
}

fn encode_double(x: f64) -> Json {
    let is_whole = x == x.trunc() && x.abs() < 1e15 && x.to_bits() != (-0f64).to_bits();
    match x {
        _ if cell::is_missing(x) => Json::Null,
        _ if is_whole => (x as i64).into(),
        _ if x.is_finite() => x.into(),
        _ => cell::to_text(|out| double::print(x, out)).into(),
    }
}

fn encode_term(term: &Term) -> Json {
    match term {
        Term::Name(name) => name.as_str().into(),
        Term::Double(x) => Value::from(Data::Double(vec![*x])).encode(),
        Term::Integer(x) => Value::from(Data::Integer(vec![*x])).encode(),
        Term::Call(operator, operands) => {
            std::iter::once(Json::from(*operator)).chain(operands.iter().map(encode_term)).collect()
        }
    }
}

#[cold]
fn refuse(what: &str) -> Error {
    Error::header(format!("the JSON does not describe a value: {what}."))
}

fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH { Err(refuse("it is nested too deep")) } else { Ok(()) }
}

fn decode_entries(object: &Map<String, Json>, depth: usize) -> Result<Vec<(String, Value)>> {
    let entry = |(name, json): (&String, &Json)| match is_name(name) {
        true => Ok((name.clone(), decode(json, depth + 1)?)),
        false => Err(refuse("an attribute has no usable name")),
    };
    object.iter().map(entry).collect()
}

fn is_name(text: &str) -> bool {
    (1..10_000).contains(&text.len()) && !text.contains('\0')
}

fn decode(json: &Json, depth: usize) -> Result<Value> {
    check_depth(depth)?;
    let object = match json {
        Json::Null => return Ok(Value::default()),
        Json::Bool(truth) => return Ok(Data::Logical(vec![i32::from(*truth)]).into()),
        Json::String(_) => {
            return decode_atoms("string", std::slice::from_ref(json)).map(Value::from);
        }
        Json::Array(items) => return decode_atoms("string", items).map(Value::from),
        Json::Number(_) => return Err(refuse("write a number as {\"double\": [1.5]}")),
        Json::Object(object) => object,
    };
    const TYPES: [&str; 10] = [
        "logical",
        "integer",
        "integer64",
        "double",
        "complex",
        "raw",
        "string",
        "list",
        "formula",
        "slot",
    ];
    let mut typed = object.iter().filter(|(key, _)| TYPES.contains(&key.as_str()));
    let data = match (typed.next().map(|(key, json)| (key.as_str(), json)), typed.next()) {
        (Some(("slot", _)), None) => return Ok(Data::EmptySlot.into()),
        (Some(("formula", json)), None) if json.get(0).is_some_and(|head| head == "~") => {
            Data::Formula(decode_term(json, depth + 1)?)
        }
        (Some(("list", Json::Array(items))), None) => {
            Data::List(items.iter().map(|item| decode(item, depth + 1)).collect::<Result<_>>()?)
        }
        (Some((key, Json::Array(items))), None) => decode_atoms(key, items)?,
        _ => return Err(refuse("an object needs exactly one type with an array")),
    };
    let attributes = match object.get("attributes") {
        None => Vec::new(),
        Some(Json::Object(attributes)) => decode_entries(attributes, depth)?,
        Some(_) => return Err(refuse("attributes must be an object")),
    };
    Ok(Value { data, attributes, s4: object.get("s4") == Some(&Json::Bool(true)) })
}

fn decode_atoms(key: &str, items: &[Json]) -> Result<Data> {
    fn each<T: Clone>(
        items: &[Json],
        missing: Option<T>,
        read: impl Fn(&Json) -> Option<T>,
    ) -> Option<Vec<T>> {
        items.iter().map(|item| if item.is_null() { missing.clone() } else { read(item) }).collect()
    }
    let integer = |x: &Json| i32::try_from(x.as_i64()?).ok().filter(|x| *x != NA_INTEGER);
    let integer64 = |x: &Json| x.as_str()?.parse().ok().filter(|x| *x != NA_INTEGER64);
    let double = |x: &Json| x.as_f64().or_else(|| double::parse(x.as_str()?.as_bytes()));
    let complex = |x: &Json| complex::parse(x.as_str()?.as_bytes());
    let text = |x: &Json| x.as_str().filter(|x| !x.contains('\0')).map(|x| Some(x.to_owned()));
    match key {
        "logical" => {
            each(items, Some(NA_INTEGER), |x| x.as_bool().map(i32::from)).map(Data::Logical)
        }
        "integer" => each(items, Some(NA_INTEGER), integer).map(Data::Integer),
        "integer64" => each(items, Some(NA_INTEGER64), integer64).map(Data::Integer64),
        "double" => each(items, Some(NA_DOUBLE), double).map(Data::Double),
        "complex" => each(items, Some([NA_DOUBLE; 2]), complex).map(Data::Complex),
        "raw" => each(items, None, |x| u8::try_from(x.as_u64()?).ok()).map(Data::Raw),
        "string" => each(items, Some(None), text).map(Data::String),
        _ => None,
    }
    .ok_or_else(|| refuse(&format!("an element is not of type {key}")))
}

fn decode_term(json: &Json, depth: usize) -> Result<Term> {
    check_depth(depth)?;
    let not_formula = || refuse("a formula holds only names, numbers and formula operators");
    match json {
        Json::String(name) if is_name(name) => Ok(Term::Name(name.clone())),
        Json::Array(items) if matches!(items.len(), 2 | 3) => {
            let operator = FORMULA_OPERATORS.into_iter().find(|operator| items[0] == *operator);
            let operands = items[1..].iter().map(|item| decode_term(item, depth + 1));
            Ok(Term::Call(operator.ok_or_else(not_formula)?, operands.collect::<Result<_>>()?))
        }
        Json::Object(_) => match decode(json, depth)?.data {
            Data::Double(one) if one.len() == 1 => Ok(Term::Double(one[0])),
            Data::Integer(one) if one.len() == 1 => Ok(Term::Integer(one[0])),
            _ => Err(not_formula()),
        },
        _ => Err(not_formula()),
    }
}
