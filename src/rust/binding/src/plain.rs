//! Requests and answers: plain R lists as JSON, so that serde can fill the core's structs.
//!
//! A vector of one element is a scalar. Whatever stands under the key `attributes` goes through
//! the typed encoding instead.

use std::path::PathBuf;

use rcsv_core::cell::NA_INTEGER;
use rcsv_core::error::Notice;
use rcsv_core::schema::{Column, Type};
use rcsv_core::{Error, ErrorKind, Result, value};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value as Json};

use crate::classes;
use crate::r::{Object, Owned, View};
use crate::typed::{self, Encoder};

const TYPED_KEY: &str = "attributes";

fn number(x: f64) -> Json {
    if x == x.trunc() && x.abs() < 9e15 { (x as i64).into() } else { x.into() }
}

impl Encoder {
    pub fn json(&self, object: Object) -> Result<Json> {
        let mut elements: Vec<Json> = match object.view()? {
            View::Null => return Ok(Json::Null),
            View::Logical(xs) => {
                xs.iter().map(|x| (*x != NA_INTEGER).then_some(*x != 0).into()).collect()
            }
            View::Integer(xs) => {
                xs.iter().map(|x| (*x != NA_INTEGER).then_some(*x).into()).collect()
            }
            View::Double(xs) => xs.iter().map(|x| number(*x)).collect(),
            View::Strings(strings) => strings.to_vec()?.into_iter().map(Json::from).collect(),
            View::List(items) => return self.list(items, object.names()?),
            _ => {
                return Err(Error::new(
                    ErrorKind::Argument,
                    "only vectors and lists can be written as JSON.",
                ));
            }
        };
        Ok(if matches!(elements[..], [ref one] if !one.is_null()) {
            elements.remove(0)
        } else {
            elements.into()
        })
    }

    fn list(&self, items: &[Object], names: Option<Vec<Option<String>>>) -> Result<Json> {
        let Some(names) = names else { return items.iter().map(|item| self.json(*item)).collect() };
        let mut object = Map::new();
        for (name, item) in names
            .into_iter()
            .map(Option::unwrap_or_default)
            .zip(items)
            .filter(|(_, item)| !item.is_null())
        {
            if name != TYPED_KEY || self.is_untyped {
                object.insert(name, self.json(*item)?);
            } else if let attributes @ [_, ..] = &self.attributes(*item, 0)?[..] {
                object.insert(name, value::encode_attributes(attributes).into());
            }
        }
        Ok(object.into())
    }

    /// The column for a vector of the type `basic`, as yet without a name.
    pub fn column(&self, basic: Type, vector: Object, attributes: Object) -> Result<Column> {
        Ok(classes::describe(basic, self.attributes(attributes, 0)?, vector.is_s4()))
    }

    /// The column that R has described, as yet without a name.
    pub fn parse_column(&self, spec: Object) -> Result<Column> {
        let mut spec = self.json(spec)?;
        spec.as_object_mut().map(|keys| keys.insert("name".into(), "".into()));
        from_json(spec)
    }

    pub fn parse<T: DeserializeOwned>(&self, object: Object) -> Result<T> {
        from_json(self.json(object)?)
    }
}

fn from_json<T: DeserializeOwned>(json: Json) -> Result<T> {
    serde_json::from_value(json).map_err(|error| {
        Error::new(ErrorKind::Header, format!("the table's description is not valid: {error}."))
    })
}

/// A field of a request.
pub fn field<T: DeserializeOwned>(request: Object, name: &str) -> Result<T> {
    Encoder::default().parse(request.field(name)?)
}

/// R gives a path as the bytes that the system wants: UTF-8 on Windows.
pub fn path(request: Object) -> Result<PathBuf> {
    let View::Raw(bytes) = request.field("path")?.view()? else {
        return Err(Error::new(ErrorKind::Internal, "the path is missing."));
    };
    #[cfg(unix)]
    return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into());
    #[cfg(not(unix))]
    return Ok(String::from_utf8_lossy(bytes).into_owned().into());
}

pub fn to_r(json: &Json) -> Result<Owned> {
    to_r_with(json, None)
}

/// `dress` is R's function that gives a value its attributes. Without it, no key is special.
pub fn to_r_with(json: &Json, dress: Option<Object>) -> Result<Owned> {
    match json {
        Json::Null => Ok(Owned::null()),
        Json::Bool(truth) => Owned::logicals(&[i32::from(*truth)]),
        Json::Number(number) => Owned::doubles(number.as_f64().as_slice()),
        Json::String(text) => Owned::strings([Some(text.as_str())]),
        Json::Array(items) if items.iter().all(|item| item.is_string() || item.is_null()) => {
            Owned::strings(items.iter().map(Json::as_str))
        }
        Json::Array(items) => Owned::list(items.len(), |index| to_r_with(&items[index], dress)),
        Json::Object(object) => {
            let entries: Vec<_> = object.iter().collect();
            let list = Owned::list(entries.len(), |index| match (entries[index], dress) {
                ((key, Json::Object(attributes)), Some(dress)) if key == TYPED_KEY => {
                    typed::attributes_to_r(&value::decode_attributes(attributes)?, dress)
                }
                ((_, item), _) => to_r_with(item, dress),
            });
            list?.named(object.keys().map(String::as_str))
        }
    }
}

/// One warning for all attributes that were left out.
pub fn notices(encoder: Encoder) -> Vec<Notice> {
    let names = encoder.into_dropped();
    let listed = rcsv_core::error::list_names(names.iter().map(String::as_str));
    let message = format!("Attributes that are not data were left out: {listed}.");
    (!names.is_empty()).then_some(Notice::warning("attribute", message)).into_iter().collect()
}
