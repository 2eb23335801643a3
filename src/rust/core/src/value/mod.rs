//! The typed JSON encoding of attributes and list cells. It holds data only.
//!
//! Values go to and from text through serde, without a tree of JSON between, since a list column
//! has one in each cell.

mod parser;
mod printer;

use serde::Deserialize;
use serde_json::{Map, Value as Json};

use crate::{Error, Result, json};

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

/// The elements of a [`Value`]. Missing numbers are the constants of [`crate::cell`].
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
        json::to_cell_text(self)
    }

    /// Reads the text of a list cell.
    pub fn from_text(text: &[u8]) -> Result<Self> {
        let value: Self = json::parse(text, true)?;
        value.check_depth(0)?;
        Ok(value)
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        let formula_depth = match &self.data {
            Data::Formula(term) => term.depth(),
            _ => 0,
        };
        if depth + formula_depth > MAX_DEPTH {
            return Err(Error::header(format!("a value is nested more than {MAX_DEPTH} deep.")));
        }
        if let Data::List(items) = &self.data {
            items.iter().try_for_each(|item| item.check_depth(depth + 1))?;
        }
        self.attributes.iter().try_for_each(|(_, value)| value.check_depth(depth + 1))
    }
}

impl Term {
    /// The levels of its tree: 1 for a name or a number.
    pub fn depth(&self) -> usize {
        match self {
            Self::Call(_, operands) => 1 + operands.iter().map(Self::depth).max().unwrap_or(0),
            _ => 1,
        }
    }
}

/// JSON in the style of a list cell.
pub fn to_text(json: &Json) -> String {
    json::to_cell_text(json)
}

/// Parses JSON within the limits that hold for a header line.
pub fn parse_json(text: &[u8]) -> Result<Json> {
    json::parse(text, true)
}

/// An object with one entry per attribute.
pub fn encode_attributes(attributes: &[(String, Value)]) -> Map<String, Json> {
    attributes.iter().map(|(name, value)| (name.clone(), json::from_struct(value))).collect()
}

/// The reverse of [`encode_attributes`].
pub fn decode_attributes(object: &Map<String, Json>) -> Result<Vec<(String, Value)>> {
    let parser::Attributes(attributes) = Deserialize::deserialize(object).map_err(json::explain)?;
    attributes.iter().try_for_each(|(_, value)| value.check_depth(1))?;
    Ok(attributes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_value_is_printed_as_it_was_read() {
        for text in [
            "null",
            "true",
            r#""a \u0022b\u0022\n\u0008\u2028\\""#,
            r#"["a", null]"#,
            r#"{"logical": [true, null]}"#,
            r#"{"integer": [-1, null], "attributes": {"names": ["a", "b"]}}"#,
            r#"{"integer64": ["9007199254740993", null]}"#,
            r#"{"double": [1, 0.1, -0.0, "Inf", null], "s4": true}"#,
            r#"{"complex": ["1-2i"]}"#,
            r#"{"raw": [0, 255]}"#,
            r#"{"list": [null, {"slot": null}, []]}"#,
            r#"{"formula": ["~", "y", ["+", "x", {"double": [1]}]]}"#,
        ] {
            let value = Value::from_text(text.as_bytes()).unwrap();
            assert_eq!(value.to_text(), text);
            let attributes = encode_attributes(&[("a".into(), value)]);
            assert_eq!(decode_attributes(&attributes).unwrap()[0].1.to_text(), text);
        }
    }

    #[test]
    fn json_that_is_no_value_is_refused() {
        let deep = format!("{}{}", r#"{"list": ["#.repeat(160), "]}".repeat(160));
        for text in [
            "1",
            "{}",
            r#"{"integer": [1], "double": [1]}"#,
            r#"{"integer": [1.5]}"#,
            r#"{"raw": [null]}"#,
            r#""\u0000""#,
            r#"{"integer": [1], "attributes": {"": "a"}}"#,
            r#"{"formula": ["~", ["system", "ls"]]}"#,
            &deep,
        ] {
            assert!(Value::from_text(text.as_bytes()).is_err(), "{text}");
        }
    }
}
