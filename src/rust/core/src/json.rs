//! JSON text, read with limits and written in rcsv's one style.

use std::fmt::Write;
use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};

use crate::{Error, Result};

/// The deepest nesting of arrays and objects that is read.
const MAX_DEPTH: usize = 400;

/// Characters at which some programs end a line.
const UNICODE_LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// Parses untrusted text. With `whole` unset, anything may follow the value.
pub(crate) fn parse<T: DeserializeOwned>(text: &[u8], whole: bool) -> Result<T> {
    if text.len() > MAX_DEPTH {
        check_size(text)?;
    }
    let mut deserializer = serde_json::Deserializer::from_slice(text);
    deserializer.disable_recursion_limit();
    T::deserialize(&mut deserializer)
        .and_then(|value| if whole { deserializer.end().map(|()| value) } else { Ok(value) })
        .map_err(explain)
}

pub(crate) fn convert<T: DeserializeOwned>(json: Json) -> Result<T> {
    serde_json::from_value(json).map_err(explain)
}

pub(crate) fn from_struct(value: &impl Serialize) -> Json {
    serde_json::to_value(value).expect("our structs have string keys")
}

pub(crate) fn explain(error: serde_json::Error) -> Error {
    let text = error.to_string().replace(" at line 1 column ", " at byte ");
    let text: String = text.chars().take(200).collect();
    Error::header(format!("the JSON is not valid: {text}."))
}

/// Refuses text whose tree would overflow the stack or the heap, both of which abort.
fn check_size(text: &[u8]) -> Result<()> {
    let (mut depth, mut nodes, mut in_string) = (0usize, 0usize, false);
    let mut bytes = text.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => drop(bytes.next()),
            _ if in_string => {}
            b'[' | b'{' => (depth, nodes) = (depth + 1, nodes + 3),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => nodes += 1,
            _ => {}
        }
        if depth > MAX_DEPTH {
            return Err(Error::header(format!("the JSON is nested more than {MAX_DEPTH} deep.")));
        }
    }
    let need = nodes.saturating_mul(4 * size_of::<Json>()).saturating_add(3 * text.len());
    let mut probe = Vec::<u8>::new();
    probe.try_reserve_exact(need)?;
    std::hint::black_box(probe);
    Ok(())
}

/// The text of a list cell. It is spaced and escaped like a header line, but hides no separators.
pub(crate) fn to_cell_text(value: &impl Serialize) -> String {
    let mut out = serde_json::Serializer::with_formatter(Vec::with_capacity(256), Spaced);
    value.serialize(&mut out).expect("our structs have string keys");
    String::from_utf8(out.into_inner()).expect("JSON is UTF-8")
}

/// JSON that is spaced as in a header and stays on one line, with no escapes for spreadsheets.
pub(crate) struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: ?Sized + io::Write>(
        &mut self,
        out: &mut W,
        first: bool,
    ) -> io::Result<()> {
        if first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_key<W: ?Sized + io::Write>(
        &mut self,
        out: &mut W,
        first: bool,
    ) -> io::Result<()> {
        self.begin_array_value(out, first)
    }

    fn begin_object_value<W: ?Sized + io::Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn write_string_fragment<W: ?Sized + io::Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.is_ascii() {
            return out.write_all(text.as_bytes());
        }
        for character in text.chars() {
            if UNICODE_LINE_ENDS.contains(&character) {
                write!(out, "\\u{:04x}", u32::from(character))?;
            } else {
                out.write_all(character.encode_utf8(&mut [0; 4]).as_bytes())?;
            }
        }
        Ok(())
    }

    fn write_char_escape<W: ?Sized + io::Write>(
        &mut self,
        out: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        match escape {
            CharEscape::Quote => out.write_all(b"\\u0022"),
            CharEscape::Backspace => out.write_all(b"\\u0008"),
            CharEscape::FormFeed => out.write_all(b"\\u000c"),
            other => CompactFormatter.write_char_escape(out, other),
        }
    }
}

/// Prints JSON for a header line, which a spreadsheet cuts up at `sep` or at a common separator.
pub(crate) fn print_in_header(json: &Json, sep: char, out: &mut String) {
    match json {
        Json::String(text) => print_string(text, sep, false, out),
        Json::Array(items) => {
            out.push('[');
            for (index, item) in items.iter().enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                match item {
                    Json::String(text) => print_string(text, sep, index > 0, out),
                    item => print_in_header(item, sep, out),
                }
            }
            out.push(']');
        }
        Json::Object(entries) => {
            out.push('{');
            for (index, (key, item)) in entries.iter().enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                print_string(key, sep, index > 0, out);
                out.push_str(": ");
                print_in_header(item, sep, out);
            }
            out.push('}');
        }
        scalar => drop(write!(out, "{scalar}")),
    }
}

/// Prints a string. One that `starts_piece` follows a comma, so a spreadsheet gives it a cell.
fn print_string(text: &str, sep: char, starts_piece: bool, out: &mut String) {
    out.push('"');
    for (at, character) in text.char_indices() {
        let risky = match character {
            _ if at == 0 && starts_piece && spreadsheet_would_alter(text) => true,
            ' ' if sep == ' ' => text[at + 1..].starts_with(['=', '+', '-', '@']),
            ',' => at == 0 || !continues_as_prose(&text[at + 1..]),
            _ => character == ';' || character == sep,
        };
        match character {
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if risky
                || matches!(character, '"' | '\0'..' ')
                || UNICODE_LINE_ENDS.contains(&character) =>
            {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, "\\u{unit:04x}");
                }
            }
            _ => out.push(character),
        }
    }
    out.push('"');
}

fn continues_as_prose(rest: &str) -> bool {
    let word = rest.strip_prefix(' ').and_then(|rest| rest.split(',').next());
    word.is_some_and(|word| word.starts_with(char::is_alphabetic) && !is_keyword(word))
}

fn is_keyword(text: &str) -> bool {
    ["true", "false", "null"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether this text, alone in a cell, could start a formula, be respelled as a number or date,
/// or pass for JSON once its quotes are gone.
fn spreadsheet_would_alter(text: &str) -> bool {
    let is_plain_integer = text.len() < 10
        && text.bytes().all(|byte| byte.is_ascii_digit())
        && (text.len() == 1 || !text.starts_with('0'));
    // Without a month, a range such as `35-44` is no date.
    let is_no_month = |part: &str| part.len() < 4 && matches!(part.parse::<u16>(), Ok(13..));
    let is_range =
        text.split_once('-').is_some_and(|(from, to)| is_no_month(from) && is_no_month(to));
    let is_numeric = text.bytes().any(|byte| byte.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_digit() || b"+-./:%$eE ()".contains(&byte));
    text.starts_with(['=', '+', '-', '@', ' ', '{', '[', '\''])
        || is_keyword(text)
        || (is_numeric && !is_plain_integer && !is_range)
}
