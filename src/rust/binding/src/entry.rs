//! The functions that `entry.c` registers with R.

use extendr_api::prelude::*;
use rcsv_core::pool;
use serde_json::json;

use crate::r::Owned;
use crate::{answer, plain, quietly, read, text, write};

#[extendr]
fn read_table(request: Robj) -> Robj {
    answer(&request, read::table)
}

#[extendr]
fn inspect_table(request: Robj) -> Robj {
    answer(&request, read::summary)
}

#[extendr]
fn validate_table(request: Robj) -> Robj {
    answer(&request, read::problems)
}

#[extendr]
fn read_front_matter(request: Robj) -> Robj {
    answer(&request, read::front_matter)
}

#[extendr]
fn write_tables(request: Robj) -> Robj {
    answer(&request, write::tables)
}

#[extendr]
fn may_be_groups(request: Robj) -> Robj {
    answer(&request, write::may_be_groups)
}

#[extendr]
fn describe_column(request: Robj) -> Robj {
    answer(&request, write::description)
}

#[extendr]
fn column_attributes(request: Robj) -> Robj {
    answer(&request, read::attributes)
}

#[extendr]
fn encode_json(request: Robj) -> Robj {
    answer(&request, text::encode_json)
}

#[extendr]
fn decode_json(request: Robj) -> Robj {
    answer(&request, text::decode_json)
}

#[extendr]
fn parse_times(request: Robj) -> Robj {
    answer(&request, text::parse_times)
}

#[extendr]
fn print_clocks(request: Robj) -> Robj {
    answer(&request, text::print_clocks)
}

/// Sets attributes in place, since `attributes<-` would copy a column that was just read.
#[extendr]
fn set_attributes(request: Robj) -> Robj {
    answer(&request, |request| {
        request.field("x")?.set_attributes(request.field("attributes")?)?;
        quietly(Owned::null())
    })
}

#[extendr]
fn count_cores(request: Robj) -> Robj {
    answer(&request, |_| quietly(plain::to_r(&json!(pool::available_cores()))?))
}

extendr_module! {
    mod rcsv;
    fn read_table;
    fn inspect_table;
    fn validate_table;
    fn read_front_matter;
    fn write_tables;
    fn may_be_groups;
    fn describe_column;
    fn column_attributes;
    fn encode_json;
    fn decode_json;
    fn parse_times;
    fn print_clocks;
    fn set_attributes;
    fn count_cores;
}
