//! R values as the core's typed values: attributes and list cells. `decoder.rs` is the way back.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rcsv_core::value::{Data, FORMULA_OPERATORS, MAX_DEPTH, Term, Value};
use rcsv_core::{Error, ErrorKind, Result};

use crate::classes;
use crate::r::{Object, View};

/// What R keeps in an S4 slot in place of `NULL`.
pub const EMPTY_SLOT: &str = "\u{1}NULL\u{1}";

/// Pointers that R, data.table and readr put on data, and that nobody would miss.
const QUIETLY_DROPPED: [&str; 3] = [".Environment", ".internal.selfref", "problems"];

fn not_data(what: &str) -> Error {
    Error::new(ErrorKind::Value, format!("{what} is not data, and cannot be stored."))
}

fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        Err(not_data(&format!("a value nested more than {MAX_DEPTH} deep")))
    } else {
        Ok(())
    }
}

fn term(object: Object, depth: usize) -> Result<Term> {
    check_depth(depth)?;
    let refusal =
        || not_data("a call other than a formula of names, numbers and formula operators");
    match object.view()? {
        View::Symbol(name) => name
            .to_vec()?
            .remove(0)
            .filter(|name| !name.is_empty())
            .map(Term::Name)
            .ok_or_else(refusal),
        View::Double([x]) if !object.has_attributes() => Ok(Term::Double(*x)),
        View::Integer([x]) if !object.has_attributes() => Ok(Term::Integer(*x)),
        View::Call(parts) if matches!(parts.len(), 2 | 3) => {
            let Term::Name(name) = term(parts[0], depth + 1)? else { return Err(refusal()) };
            let operator =
                FORMULA_OPERATORS.into_iter().find(|it| *it == name && (depth > 0 || name == "~"));
            let operands = parts[1..].iter().map(|part| term(*part, depth + 1));
            Ok(Term::Call(operator.ok_or_else(refusal)?, operands.collect::<Result<_>>()?))
        }
        _ => Err(refusal()),
    }
}

/// Turns R values into the core's, and remembers the attributes that it had to leave out.
#[derive(Default)]
pub struct Encoder {
    dropped: RefCell<BTreeSet<String>>,
    /// Whether the key `attributes` is like any other.
    pub is_untyped: bool,
}

impl Encoder {
    pub fn untyped() -> Self {
        Self { is_untyped: true, ..Self::default() }
    }

    pub fn into_dropped(self) -> BTreeSet<String> {
        self.dropped.into_inner()
    }

    /// The elements of a named list that are data.
    pub fn attributes(&self, list: Object, depth: usize) -> Result<Vec<(String, Value)>> {
        let mut kept = Vec::new();
        for (name, item) in list.entries()? {
            match self.value(item, depth + 1) {
                Ok(value) => kept.push((name, value)),
                Err(error) if error.kind != ErrorKind::Value => return Err(error),
                Err(_)
                    if QUIETLY_DROPPED.contains(&name.as_str())
                        && matches!(item.view()?, View::Other(_)) => {}
                Err(_) => {
                    self.dropped.borrow_mut().insert(name);
                }
            }
        }
        Ok(kept)
    }

    pub fn value(&self, object: Object, depth: usize) -> Result<Value> {
        check_depth(depth)?;
        let data = match object.view()? {
            View::Null => return Ok(Value::default()),
            View::Logical(xs) => Data::Logical(xs.to_vec()),
            View::Integer(xs) => Data::Integer(xs.to_vec()),
            View::Double(xs) => Data::Double(xs.to_vec()),
            View::Complex(xs) => Data::Complex(xs.to_vec()),
            View::Raw(xs) => Data::Raw(xs.to_vec()),
            View::Strings(strings) => Data::String(strings.to_vec()?),
            View::List(items) => Data::List(
                items.iter().map(|item| self.value(*item, depth + 1)).collect::<Result<_>>()?,
            ),
            View::Symbol(name) if name.to_vec()?[0].as_deref() == Some(EMPTY_SLOT) => {
                return Ok(Data::EmptySlot.into());
            }
            View::Symbol(_) => return Err(not_data("a name")),
            View::Call(_) => return self.formula(object, depth),
            View::Other(what) => return Err(not_data(what)),
        };
        let attributes = self.attributes(object.attributes()?.object(), depth)?;
        let data = match data {
            Data::Double(xs) if classes::inherits(&attributes, "integer64") => {
                Data::Integer64(xs.iter().map(|x| x.to_bits() as i64).collect())
            }
            data => data,
        };
        Ok(Value { data, attributes, s4: object.is_s4() })
    }

    /// A model's terms are a formula with calls among its attributes, and no use without them.
    fn formula(&self, object: Object, depth: usize) -> Result<Value> {
        let (term, inner) = (term(object, 0)?, Self::default());
        check_depth(depth + term.depth())?;
        let attributes = inner.attributes(object.attributes()?.object(), depth)?;
        if !inner.into_dropped().is_empty() {
            return Err(not_data("a formula with calls in its attributes"));
        }
        Ok(Value { data: Data::Formula(term), attributes, s4: false })
    }
}
