//! The jobs that go between a vector's attributes and its description.

use rcsv_core::Result;

use crate::plain::{self, field};
use crate::r::{Object, Owned};
use crate::typed::{self, Encoder};
use crate::{Job, Reply, classes, quietly};

pub const JOBS: &[(&str, Job)] = &[
    ("may_be_groups", may_be_groups),
    ("describe_column", description),
    ("column_attributes", attributes),
    ("set_attributes", set_attributes),
];

/// For each element of a list, whether it may need more than one CSV column.
fn may_be_groups(columns: Object) -> Reply {
    let may_be = |column: &Object| {
        let is_odd = !column.is_atomic() || column.is_s4();
        Ok(i32::from(is_odd || column.has_any_attribute(&[c"dim", c"names", c"index"])?))
    };
    let flags = columns.items()?.iter().map(may_be).collect::<Result<Vec<_>>>()?;
    quietly(Owned::logicals(&flags)?)
}

/// The line of the header that `x` would get if it had these `attributes`.
fn description(request: Object) -> Reply {
    let (encoder, vector) = (Encoder::default(), request.field("x")?);
    let column = encoder.column(field(request, "type")?, vector, request.field("attributes")?)?;
    Ok((
        plain::to_r_with(&serde_json::json!(column), Some(request.field("dress")?))?,
        plain::notices(encoder),
    ))
}

/// The attributes of the column that R describes.
fn attributes(request: Object) -> Reply {
    let column = Encoder::default().parse_column(request.field("spec")?)?;
    quietly(typed::attributes_to_r(&classes::attributes(&column)?, request.field("dress")?)?)
}

/// Sets attributes in place, since `attributes<-` would copy a column that was just read.
fn set_attributes(request: Object) -> Reply {
    request.field("x")?.set_attributes(request.field("attributes")?)?;
    quietly(Owned::null())
}
