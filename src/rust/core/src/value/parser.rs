//! JSON as values. The caller bounds the depth.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value as Json;

use super::{Data, FORMULA_OPERATORS, Term, Value};
use crate::cell::{NA_DOUBLE, NA_INTEGER, NA_INTEGER64, complex, double};

/// A key of a value's object.
#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Key {
    Logical,
    Integer,
    Integer64,
    Double,
    Complex,
    Raw,
    String,
    List,
    Formula,
    Slot,
    Attributes,
    S4,
    #[serde(other)]
    Unknown,
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(r#"a typed value, such as {"double": [1.5]}"#)
    }

    fn visit_unit<E: Error>(self) -> Result<Value, E> {
        Ok(Value::default())
    }

    fn visit_bool<E: Error>(self, truth: bool) -> Result<Value, E> {
        Ok(Data::Logical(vec![i32::from(truth)]).into())
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Value, E> {
        strings(vec![Some(text.to_owned())]).map(Value::from)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Value, A::Error> {
        let mut texts = Vec::new();
        while let Some(text) = array.next_element()? {
            texts.push(text);
        }
        strings(texts).map(Value::from)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Value, A::Error> {
        let mut value = Value::default();
        let mut types = 0;
        while let Some(key) = object.next_key()? {
            value.data = match key {
                Key::Logical => {
                    let truths: Vec<Option<bool>> = object.next_value()?;
                    Data::Logical(truths.iter().map(|x| x.map_or(NA_INTEGER, i32::from)).collect())
                }
                Key::Integer => Data::Integer(elements(&mut object, "integer", integer)?),
                Key::Integer64 => Data::Integer64(elements(&mut object, "integer64", integer64)?),
                Key::Double => Data::Double(elements(&mut object, "double", double)?),
                Key::Complex => Data::Complex(elements(&mut object, "complex", complex)?),
                Key::Raw => Data::Raw(object.next_value()?),
                Key::String => strings(object.next_value()?)?,
                Key::List => Data::List(object.next_value()?),
                Key::Formula => formula(&object.next_value()?)?,
                Key::Slot => {
                    object.next_value::<IgnoredAny>()?;
                    Data::EmptySlot
                }
                Key::Attributes => {
                    value.attributes = object.next_value::<Attributes>()?.0;
                    continue;
                }
                Key::S4 => {
                    value.s4 = object.next_value()?;
                    continue;
                }
                Key::Unknown => {
                    object.next_value::<IgnoredAny>()?;
                    continue;
                }
            };
            types += 1;
        }
        if types != 1 {
            return Err(Error::custom("a value needs exactly one type with an array"));
        }
        Ok(value)
    }
}

/// An object of values, in its order.
pub(super) struct Attributes(pub(super) Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Attributes {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(AttributesVisitor)
    }
}

struct AttributesVisitor;

impl<'de> Visitor<'de> for AttributesVisitor {
    type Value = Attributes;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object of attributes")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Attributes, A::Error> {
        let mut attributes = Vec::new();
        while let Some((name, value)) = object.next_entry::<String, Value>()? {
            if !is_name(&name) {
                return Err(Error::custom("an attribute has no usable name"));
            }
            attributes.push((name, value));
        }
        Ok(Attributes(attributes))
    }
}

fn is_name(text: &str) -> bool {
    (1..10_000).contains(&text.len()) && !text.contains('\0')
}

fn strings<E: Error>(texts: Vec<Option<String>>) -> Result<Data, E> {
    if texts.iter().flatten().any(|text| text.contains('\0')) {
        return Err(E::custom("a string holds a NUL character"));
    }
    Ok(Data::String(texts))
}

/// The array that comes next, with each element converted by `read`.
fn elements<'de, A: MapAccess<'de>, T>(
    object: &mut A,
    kind: &str,
    read: fn(&Json) -> Option<T>,
) -> Result<Vec<T>, A::Error> {
    let items: Vec<Json> = object.next_value()?;
    let converted: Option<Vec<T>> = items.iter().map(read).collect();
    converted.ok_or_else(|| Error::custom(format!("an element is not of type {kind}")))
}

fn integer(json: &Json) -> Option<i32> {
    match json {
        Json::Null => Some(NA_INTEGER),
        _ => i32::try_from(json.as_i64()?).ok().filter(|x| *x != NA_INTEGER),
    }
}

fn integer64(json: &Json) -> Option<i64> {
    match json {
        Json::Null => Some(NA_INTEGER64),
        _ => json.as_str()?.parse().ok().filter(|x| *x != NA_INTEGER64),
    }
}

fn double(json: &Json) -> Option<f64> {
    match json {
        Json::Null => Some(NA_DOUBLE),
        Json::String(text) => double::parse(text.as_bytes()),
        _ => json.as_f64(),
    }
}

fn complex(json: &Json) -> Option<[f64; 2]> {
    match json {
        Json::Null => Some([NA_DOUBLE; 2]),
        _ => complex::parse(json.as_str()?.as_bytes()),
    }
}

fn formula<E: Error>(json: &Json) -> Result<Data, E> {
    match term(json) {
        Some(term @ Term::Call("~", _)) => Ok(Data::Formula(term)),
        _ => Err(E::custom("a formula holds only names, numbers and formula operators")),
    }
}

fn term(json: &Json) -> Option<Term> {
    match json {
        Json::String(name) if is_name(name) => Some(Term::Name(name.clone())),
        Json::Array(items) if matches!(items.len(), 2 | 3) => {
            let operator = FORMULA_OPERATORS.into_iter().find(|operator| items[0] == *operator)?;
            Some(Term::Call(operator, items[1..].iter().map(term).collect::<Option<_>>()?))
        }
        Json::Object(_) => match Value::deserialize(json).ok()?.data {
            Data::Double(one) if one.len() == 1 => Some(Term::Double(one[0])),
            Data::Integer(one) if one.len() == 1 => Some(Term::Integer(one[0])),
            _ => None,
        },
        _ => None,
    }
}
