//! The core's typed values as R objects, and the one way in which an object gets its attributes.
//!
//! Nothing that a file says of an object is trusted. A contradiction is an error. A claim without
//! which the object is still sound is left out with a warning. `soundness.rs` has the checks.
//!
//! R code runs once for each class, to load its package. It runs for each value only if that is a
//! table whose package keeps numbers of rows in it: a data.table, or a tibble with groups.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use rcsv_core::Result;
use rcsv_core::cell::NA_INTEGER;
use rcsv_core::error::{Notice, list_names};
use rcsv_core::value::{Data, Term, Value};

use crate::classes;
use crate::r::{Object, Owned};
use crate::soundness::{self, Claims, Codes};
use crate::typed::{EMPTY_SLOT, Encoder};

/// The classes of tables that `finish_nested_table()` in R completes.
const NUMBERING_CLASSES: [&str; 3] = ["data.table", "grouped_df", "rowwise_df"];

/// Makes the R objects of one job.
#[derive(Default)]
pub struct Decoder {
    /// The classes whose packages have been loaded, if they have any.
    seen_classes: RefCell<HashSet<String>>,
    /// For each package that a class has named, whether it may.
    allowed_packages: RefCell<HashMap<String, bool>>,
    /// The column that warnings are about.
    column: RefCell<Option<String>>,
    notices: RefCell<Vec<Notice>>,
}

/// Calls a function of rcsv's R code.
fn call_package(function: &str, argument: Object) -> Result<Owned> {
    Owned::package_function(function)?.object().call(&[argument])
}

fn term_to_r(term: &Term) -> Result<Owned> {
    match term {
        Term::Name(name) => Owned::symbol(name),
        Term::Double(x) => Owned::doubles(&[*x]),
        Term::Integer(x) => Owned::integers(&[*x]),
        Term::Call(operator, operands) => {
            let operands = operands.iter().map(term_to_r).collect::<Result<Vec<_>>>()?;
            Owned::language(&Owned::symbol(operator)?, &operands)
        }
    }
}

fn counts_from_one(numbers: &[i32]) -> bool {
    !numbers.is_empty() && numbers.iter().zip(1..).all(|(number, count)| *number == count)
}

impl Decoder {
    pub fn into_notices(self) -> Vec<Notice> {
        self.notices.into_inner()
    }

    /// Names the column in the errors and warnings of `work`.
    pub fn in_column<T>(&self, name: Option<&str>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(name) = name else { return work() };
        self.column.replace(Some(name.to_owned()));
        let result = work();
        self.column.take();
        result.map_err(|error| error.in_column(name))
    }

    /// Warns once of each kind of thing in a column, however many of its cells have it.
    fn warn(&self, kind: &'static str, text: &str) {
        let column = self.column.borrow().clone();
        let mut notices = self.notices.borrow_mut();
        if notices.iter().rev().any(|it| it.kind == kind && it.column == column) {
            return;
        }
        let place = match &column {
            Some(name) => format!("In column {}", list_names([name.as_str()])),
            None => "In this table".to_owned(),
        };
        notices.push(Notice { column, ..Notice::warning(kind, format!("{place}, {text}")) });
    }

    pub fn named_list(&self, entries: &[(String, Value)]) -> Result<Owned> {
        let list = Owned::list(entries.len(), |index| self.value(&entries[index].1))?;
        list.named(entries.iter().map(|(name, _)| name.as_str()))
    }

    pub fn value(&self, value: &Value) -> Result<Owned> {
        let bare = match &value.data {
            Data::Null => return Ok(Owned::null()),
            Data::EmptySlot => return Owned::symbol(EMPTY_SLOT),
            Data::Logical(xs) => Owned::logicals(xs),
            Data::Integer(xs) => Owned::integers(xs),
            Data::Integer64(xs) => {
                Owned::doubles(&xs.iter().map(|x| f64::from_bits(*x as u64)).collect::<Vec<_>>())
            }
            Data::Double(xs) => Owned::doubles(xs),
            Data::Complex(xs) => Owned::complexes(xs),
            Data::Raw(xs) => Owned::raw(xs),
            Data::String(texts) => Owned::strings(texts.iter().map(Option::as_deref)),
            Data::List(items) => Owned::list(items.len(), |index| self.value(&items[index])),
            Data::Formula(term) => term_to_r(term),
        }?;
        if value.attributes.is_empty() && !value.s4 {
            return Ok(bare);
        }
        let made = value.attributes.iter().map(|(name, value)| self.attribute(name, value));
        let made = made.collect::<Result<Vec<_>>>()?;
        let names = value.attributes.iter().map(|(name, _)| name.as_str());
        let attributes = names.zip(made.iter().map(Owned::object)).collect();
        let object = self.attach(bare, attributes, value.s4, Codes::Unchecked)?;
        if NUMBERING_CLASSES.iter().any(|class| classes::inherits(&value.attributes, class)) {
            return call_package("finish_nested_table", object.object());
        }
        Ok(object)
    }

    fn attribute(&self, name: &str, value: &Value) -> Result<Owned> {
        match &value.data {
            // This is how R marks row names as automatic.
            Data::Integer(numbers) if name == "row.names" && counts_from_one(numbers) => {
                Owned::integers(&[NA_INTEGER, -(numbers.len() as i32)])
            }
            _ => self.value(value),
        }
    }

    /// Checks attributes against an object, and puts them on it. The object is changed in place,
    /// so it must be new.
    pub fn attach(
        &self,
        object: Owned,
        attributes: Vec<(&str, Object)>,
        mut s4: bool,
        codes: Codes,
    ) -> Result<Owned> {
        let class_without_package;
        let mut claims = Claims::new(object.object(), attributes)?;
        if let Some(class) = claims.class_on_wrong_storage()? {
            let text = format!("the class `{class}` does not fit the type, and was left out.");
            self.warn("class", &text);
            claims.remove_class();
            s4 = false;
        }
        if claims.has_long_zone()? {
            let longest = soundness::LONGEST_ZONE;
            self.warn("zone", &format!("a time zone of over {longest} bytes was left out."));
            claims.remove("tzone");
        }
        claims.check(codes)?;

        for class in claims.classes() {
            self.load_package_of(class)?;
        }
        if let Some(class) = claims.get("class") {
            if !self.may_name_its_package(class)? {
                let names = list_names(claims.classes().iter().map(AsRef::as_ref).take(1));
                self.warn("s4", &format!(
                    "the S4 class {names} belongs to a package that is not loaded, so its values \
                     are not marked as S4. Load the package and read again."
                ));
                class_without_package =
                    Owned::strings(class.texts()?.iter().map(Option::as_deref))?;
                claims.set("class", class_without_package.object());
                s4 = false;
            }
        }
        claims.put_on_object()?;
        if s4 { object.object().as_s4() } else { Ok(object) }
    }

    fn load_package_of(&self, class: &str) -> Result<()> {
        if !self.seen_classes.borrow().contains(class) {
            self.seen_classes.borrow_mut().insert(class.to_owned());
            call_package("load_packages", Owned::strings([Some(class)])?.object())?;
        }
        Ok(())
    }

    /// R loads the package that a class names as soon as anything looks at the object.
    fn may_name_its_package(&self, class: Object) -> Result<bool> {
        let package = class.attribute(c"package")?;
        let package = package.object();
        if package.is_null() {
            return Ok(true);
        }
        let name = match &package.texts()?[..] {
            [Some(name)] if !package.has_attributes() => name.to_string(),
            _ => return Ok(false),
        };
        if let Some(is_allowed) = self.allowed_packages.borrow().get(&name) {
            return Ok(*is_allowed);
        }
        let reply = call_package("is_allowed_package", package)?;
        let is_allowed = Encoder::default().parse(reply.object())?;
        self.allowed_packages.borrow_mut().insert(name, is_allowed);
        Ok(is_allowed)
    }
}
