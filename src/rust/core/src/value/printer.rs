//! Values as JSON.

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value as Json;

use super::{Data, Term, Value};
use crate::cell::{self, NA_INTEGER, NA_INTEGER64, complex, double};

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let is_bare = self.attributes.is_empty() && !self.s4;
        let key = match &self.data {
            Data::Null => return out.serialize_unit(),
            Data::Logical(one) if is_bare && matches!(one[..], [0 | 1]) => {
                return out.serialize_bool(one[0] == 1);
            }
            Data::String(texts) if is_bare => {
                return match &texts[..] {
                    [Some(one)] => out.serialize_str(one),
                    _ => texts.serialize(out),
                };
            }
            Data::Logical(_) => "logical",
            Data::Integer(_) => "integer",
            Data::Integer64(_) => "integer64",
            Data::Double(_) => "double",
            Data::Complex(_) => "complex",
            Data::Raw(_) => "raw",
            Data::String(_) => "string",
            Data::List(_) => "list",
            Data::Formula(_) => "formula",
            Data::EmptySlot => "slot",
        };
        let mut object = out.serialize_map(None)?;
        object.serialize_entry(key, &self.data)?;
        if self.s4 {
            object.serialize_entry("s4", &true)?;
        }
        if !self.attributes.is_empty() {
            object.serialize_entry("attributes", &Attributes(&self.attributes))?;
        }
        object.end()
    }
}

struct Attributes<'a>(&'a [(String, Value)]);

impl Serialize for Attributes<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null | Self::EmptySlot => out.serialize_unit(),
            Self::Logical(xs) => {
                out.collect_seq(xs.iter().map(|x| (*x != NA_INTEGER).then_some(*x != 0)))
            }
            Self::Integer(xs) => {
                out.collect_seq(xs.iter().map(|x| (*x != NA_INTEGER).then_some(x)))
            }
            Self::Integer64(xs) => {
                out.collect_seq(xs.iter().map(|x| (*x != NA_INTEGER64).then(|| x.to_string())))
            }
            Self::Double(xs) => out.collect_seq(xs.iter().copied().map(double_as_json)),
            Self::Complex(xs) => {
                out.collect_seq(xs.iter().map(|x| cell::to_text(|text| complex::print(*x, text))))
            }
            Self::Raw(xs) => out.collect_seq(xs),
            Self::String(texts) => out.collect_seq(texts),
            Self::List(items) => out.collect_seq(items),
            Self::Formula(term) => term.serialize(out),
        }
    }
}

fn double_as_json(x: f64) -> Json {
    let is_whole = x == x.trunc() && x.abs() < 1e15 && x.to_bits() != (-0f64).to_bits();
    match x {
        _ if cell::is_missing(x) => Json::Null,
        _ if is_whole => (x as i64).into(),
        _ if x.is_finite() => x.into(),
        _ => cell::to_text(|out| double::print(x, out)).into(),
    }
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Name(name) => out.serialize_str(name),
            Self::Double(x) => Value::from(Data::Double(vec![*x])).serialize(out),
            Self::Integer(x) => Value::from(Data::Integer(vec![*x])).serialize(out),
            Self::Call(operator, operands) => {
                let operator = Self::Name((*operator).to_owned());
                out.collect_seq(std::iter::once(&operator).chain(operands))
            }
        }
    }
}
