//! Checks of the attributes that a file claims for an object.
//!
//! C code in R and in packages trusts attributes, so a false one may crash R long after the read.
//! The checks that R makes itself are made here first, so that a refusal names its cause.

use std::borrow::Cow;

use rcsv_core::cell::NA_INTEGER;
use rcsv_core::error::list_names;
use rcsv_core::{Error, ErrorKind, Result};

use crate::r::{Object, View};

/// R copies the names of zones into buffers of fixed size. Real ones have at most 32 bytes.
pub const LONGEST_ZONE: usize = 100;

/// What is known of the codes of an object that may be a factor.
#[derive(Clone, Copy, PartialEq)]
pub enum Codes {
    Unchecked,
    /// They were made by looking values up in the levels, so none is out of range.
    FromLevels,
}

#[cold]
pub fn contradiction(text: &str) -> Error {
    Error::new(ErrorKind::Header, format!("the header contradicts the data: {text}"))
}

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(contradiction(otherwise)) }
}

/// Whether the methods of a class can work on this storage. An unknown class takes any.
fn fits_storage(class: &str, storage: &View) -> bool {
    match class {
        // `NA` is logical, and often gets such a class.
        "Date" | "POSIXct" | "difftime" | "hms" | "IDate" | "ITime" => {
            matches!(storage, View::Double(_) | View::Integer(_) | View::Logical(_))
        }
        "integer64" | "nanotime" | "nanoduration" => matches!(storage, View::Double(_)),
        "nanoperiod" | "nanoival" => matches!(storage, View::Complex(_)),
        "POSIXlt" | "vctrs_rcrd" | "vctrs_list_of" | "sfc" | "tbl_df" | "sf" => {
            matches!(storage, View::List(_))
        }
        _ => true,
    }
}

fn has_long_string(strings: Object) -> Result<bool> {
    Ok(strings.texts()?.iter().flatten().any(|text| text.len() > LONGEST_ZONE))
}

/// Whether a finished object can be a column of so many rows.
fn has_rows(column: Object, rows: usize) -> Result<bool> {
    if !column.is_atomic() && !column.is_list() {
        return Ok(column.is_null() && rows == 0);
    }
    if let View::Integer([first, ..]) = column.attribute(c"dim")?.object().view()? {
        return Ok(*first as usize == rows);
    }
    if !column.is_list() {
        return Ok(column.length()? == rows);
    }
    let class = column.attribute(c"class")?;
    for class in class.object().texts()?.into_iter().flatten() {
        match &*class {
            "data.frame" => return Ok(column.attribute(c"row.names")?.object().length()? == rows),
            "vctrs_rcrd" => {
                return column.items()?.first().map_or(Ok(true), |it| has_rows(*it, rows));
            }
            // R recycles the shorter fields.
            "POSIXlt" => {
                let lengths = column.items()?.iter().map(|field| field.length());
                return Ok(lengths.collect::<Result<Vec<_>>>()?.into_iter().max() == Some(rows));
            }
            "sfc" | "vctrs_list_of" => return Ok(column.length()? == rows),
            _ => {}
        }
    }
    // A list of any other class may have its own idea of its length.
    let is_plain = class.object().texts()?.iter().flatten().all(|class| class == "AsIs");
    Ok(!is_plain || column.length()? == rows)
}

/// A bare object, and the attributes that are claimed for it.
pub struct Claims<'a> {
    object: Object<'a>,
    attributes: Vec<(&'a str, Object<'a>)>,
    /// Its classes, then the S3 classes under an S4 one.
    classes: Vec<Cow<'a, str>>,
}

impl<'a> Claims<'a> {
    pub fn new(object: Object<'a>, mut attributes: Vec<(&'a str, Object<'a>)>) -> Result<Self> {
        // data.table takes its `.internal.selfref` for a pointer, which no file can hold.
        attributes.retain(|(name, value)| !value.is_null() && *name != ".internal.selfref");
        let mut classes = Vec::new();
        for (index, (name, value)) in attributes.iter().enumerate() {
            require((1..10_000).contains(&name.len()), "an attribute has no usable name.")?;
            if attributes[..index].iter().any(|(earlier, _)| earlier == name) {
                let name = list_names([*name]);
                return Err(contradiction(&format!("the attribute {name} is given twice.")));
            }
            if matches!(*name, "class" | ".S3Class") {
                require(value.strings()?.is_some(), "a class is not text.")?;
                classes.extend(value.texts()?.into_iter().flatten());
            }
        }
        Ok(Self { object, attributes, classes })
    }

    pub fn classes(&self) -> &[Cow<'a, str>] {
        &self.classes
    }

    fn inherits(&self, class: &str) -> bool {
        self.classes.iter().any(|name| name == class)
    }

    pub fn get(&self, name: &str) -> Option<Object<'a>> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| *value)
    }

    pub fn set(&mut self, name: &'a str, value: Object<'a>) {
        self.remove(name);
        self.attributes.push((name, value));
    }

    pub fn remove(&mut self, name: &str) {
        self.attributes.retain(|(key, _)| *key != name);
    }

    pub fn remove_class(&mut self) {
        self.remove("class");
        self.remove(".S3Class");
        self.classes.clear();
    }

    pub fn class_on_wrong_storage(&self) -> Result<Option<String>> {
        if self.classes.is_empty() {
            return Ok(None);
        }
        let storage = self.object.view()?;
        let wrong = self.classes.iter().find(|class| !fits_storage(class, &storage));
        Ok(wrong.map(|class| class.to_string()))
    }

    pub fn has_long_zone(&self) -> Result<bool> {
        self.get("tzone").map_or(Ok(false), has_long_string)
    }

    /// Refuses claims that contradict the object or each other.
    pub fn check(&self, codes: Codes) -> Result<()> {
        self.check_special_attributes()?;
        for class in &self.classes {
            match &**class {
                "factor" => self.check_factor(codes)?,
                "data.frame" | "data.table" => self.check_table()?,
                "vctrs_rcrd" => self.check_record()?,
                "POSIXlt" => self.check_clock()?,
                "zoo" | "xts" => self.check_index()?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Sets the attributes. They keep their order, so that the object is written as it was read.
    pub fn put_on_object(mut self) -> Result<()> {
        if self.inherits("formula") && matches!(self.object.view()?, View::Call(_)) {
            self.set(".Environment", Object::global_environment());
        }
        // R checks these two against the dimensions that the object has so far.
        let position =
            |wanted: &[&str]| self.attributes.iter().position(|it| wanted.contains(&it.0));
        if let (Some(first), Some(dim)) = (position(&["dimnames", "tsp"]), position(&["dim"])) {
            if first < dim {
                self.attributes[first..=dim].rotate_right(1);
            }
        }
        self.object.set_attributes(&self.attributes)
    }

    /// The dimensions, or none for a plain vector.
    fn dim(&self) -> Result<&'a [i32]> {
        match self.get("dim").map(Object::view).transpose()? {
            Some(View::Integer(dim)) => Ok(dim),
            _ => Ok(&[]),
        }
    }

    fn rows(&self) -> Result<usize> {
        match self.dim()?.first() {
            Some(rows) => Ok(*rows as usize),
            None => self.object.length(),
        }
    }

    /// The attributes that R itself gives a meaning.
    fn check_special_attributes(&self) -> Result<()> {
        let is_vector = self.object.is_atomic() || self.object.is_list();
        for (name, value) in &self.attributes {
            let fits = match *name {
                "names" => value.strings()?.is_some() && value.length()? == self.object.length()?,
                "dim" => self.has_fitting_dim()?,
                "dimnames" => self.fit_as_dimnames(*value)?,
                "row.names" => count_row_names(*value)?.is_some(),
                "tsp" => fit_as_times(*value, self.rows()?)?,
                "comment" => value.strings()?.is_some(),
                _ => continue,
            };
            if !fits || !(is_vector || *name == "comment") {
                return Err(contradiction(&format!(
                    "the attribute `{name}` does not fit the values."
                )));
            }
        }
        Ok(())
    }

    fn has_fitting_dim(&self) -> Result<bool> {
        let dim = self.dim()?;
        let size: f64 = dim.iter().map(|extent| f64::from(*extent)).product();
        let are_counts = !dim.is_empty() && dim.iter().all(|extent| *extent >= 0);
        Ok(are_counts && size == self.object.length()? as f64)
    }

    fn fit_as_dimnames(&self, dimnames: Object) -> Result<bool> {
        let dim = self.dim()?;
        if !dimnames.is_list() || dim.is_empty() || dimnames.length()? > dim.len() {
            return Ok(false);
        }
        for (names, extent) in dimnames.items()?.iter().zip(dim) {
            let fit =
                names.strings()?.is_some() && [0, *extent as usize].contains(&names.length()?);
            if !fit && !names.is_null() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn check_factor(&self, known: Codes) -> Result<()> {
        let levels = self.get("levels").map(Object::strings).transpose()?.flatten();
        let is_sound = match (self.object.view()?, levels) {
            (View::Integer(_), Some(_)) if known == Codes::FromLevels => true,
            (View::Integer(codes), Some(levels)) => {
                let range = 1..=levels.len() as i64;
                codes.iter().all(|code| *code == NA_INTEGER || range.contains(&i64::from(*code)))
            }
            _ => false,
        };
        require(is_sound, "a factor has codes outside its levels.")
    }

    fn check_table(&self) -> Result<()> {
        require(self.object.is_list(), "it is described as a table, but is not a list.")?;
        let rows = self.get("row.names").map(count_row_names).transpose()?.flatten().unwrap_or(0);
        for column in self.object.items()? {
            let fits = has_rows(*column, rows)?;
            require(fits, "a data frame's columns are not all as long as its row names.")?;
        }
        Ok(())
    }

    fn check_record(&self) -> Result<()> {
        let mut length = None;
        for field in self.object.items()? {
            if field.is_atomic() && field.attribute(c"dim")?.object().is_null() {
                let found = field.length()?;
                require(
                    *length.get_or_insert(found) == found,
                    "a record's fields differ in length.",
                )?;
            }
        }
        Ok(())
    }

    fn check_clock(&self) -> Result<()> {
        let fields = self.object.items()?;
        require(fields.len() >= 9, "a POSIXlt lacks some of its fields.")?;
        for field in fields {
            require(!has_long_string(*field)?, "a POSIXlt has a zone that is too long.")?;
        }
        Ok(())
    }

    /// A series without values may still have times.
    fn check_index(&self) -> Result<()> {
        let has_values = self.object.length()? > 0;
        let fits = match self.get("index") {
            Some(index) if has_values => has_rows(index, self.rows()?)?,
            Some(_) => true,
            None => !has_values,
        };
        require(fits, "a series does not have one time for each row.")
    }
}

/// The number of rows that these row names stand for, if they are valid.
fn count_row_names(names: Object) -> Result<Option<usize>> {
    Ok(match names.view()? {
        View::Integer([NA_INTEGER, count]) if *count != NA_INTEGER => {
            Some(count.unsigned_abs() as usize)
        }
        View::Integer(numbers) if !numbers.contains(&NA_INTEGER) => Some(numbers.len()),
        View::Strings(names) => Some(names.len()),
        _ => None,
    })
}

/// Whether the start, end and frequency of a time series make so many rows.
fn fit_as_times(times: Object, rows: usize) -> Result<bool> {
    const TOLERANCE: f64 = 1e-5;
    let View::Double(&[start, end, frequency]) = times.view()? else { return Ok(false) };
    let span = (rows as f64 - 1.0) / frequency;
    Ok(rows > 0 && frequency > 0.0 && (end - start - span).abs() <= TOLERANCE)
}
