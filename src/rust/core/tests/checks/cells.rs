//! The quick scanners against the careful parsers and the standard library.

use rcsv_core::cell::spelled::{self, Day};
use rcsv_core::cell::{
    WIDTH, Window, clock, complex, date, datetime, double, integer, logical, marks, raw, to_text,
};
use rcsv_core::value::Value;

/// `text` as a cell that a comma ends.
pub fn window(text: &[u8]) -> Window {
    let mut window = [b','; WIDTH];
    window.iter_mut().zip(text).for_each(|(slot, byte)| *slot = *byte);
    window
}

/// What a scanner gives, if it takes all of `text`.
pub fn whole<T>(text: &[u8], scan: impl Fn(&Window) -> Option<(T, usize)>) -> Option<T> {
    scan(&window(text)).filter(|(_, len)| *len == text.len()).map(|(value, _)| value)
}

pub fn scan_double(text: &[u8]) -> Option<f64> {
    let short = whole(text, |window| {
        let (decimal, len) = double::Decimal::find(window, b'.')?;
        decimal.with_exponent(window, len).or(Some((decimal, len)))
    });
    short.map(|it| it.value()).or_else(|| whole(text, |window| double::scan_long(window, b'.')))
}

pub fn parse_instant(text: &[u8]) -> Option<f64> {
    let moment = spelled::parse(text)?;
    let Day::Certain(day) = moment.day else { return None };
    Some(moment.time?.plus(day * clock::DAY - i64::from(moment.offset?)).to_double())
}

/// No parser panics, and all that take `text` agree on it.
pub fn check(text: &[u8]) {
    let lossy = String::from_utf8_lossy(text);
    if let Some(x) = scan_double(text) {
        assert_eq!(x.to_bits(), lossy.parse::<f64>().unwrap().to_bits(), "{lossy}");
    }
    if let Some(n) = whole(text, integer::scan) {
        assert_eq!((Some(n), Some(n)), (lossy.parse().ok(), integer::parse(text)), "{lossy}");
    }
    if let Some(day) = whole(text, date::scan) {
        assert_eq!(spelled::parse(text).map(|it| it.day), Some(Day::Certain(day)), "{lossy}");
    }
    if let Some(x) = whole(text, datetime::scan) {
        assert_eq!(parse_instant(text), Some(x), "{lossy}");
    }
    if let Some(x) = whole(text, clock::scan) {
        assert_eq!(clock::parse(text), Some(x), "{lossy}");
    }
    if let Some(x) = double::parse(text).filter(|x| !x.is_nan()) {
        let printed = to_text(|out| double::print(x, out));
        assert_eq!(double::parse(printed.as_bytes()).map(f64::to_bits), Some(x.to_bits()));
    }
    if let Ok(value) = Value::from_text(text) {
        let printed = value.to_text();
        assert_eq!(Value::from_text(printed.as_bytes()).unwrap().to_text(), printed);
    }
    let (format, rest) = lossy.split_once('|').unwrap_or(("%d/%m/%Y %H:%M%z", &lossy));
    std::hint::black_box((
        (integer::parse(text), complex::parse(text), logical::parse(text), raw::parse(text)),
        (marks::respell(text, b'.'), marks::respell(text, b','), clock::parse(text)),
        (parse_instant(text), spelled::parse_year_first(text)),
        spelled::parse_with(format, rest.as_bytes()),
        spelled::parse_time_with(format, rest.as_bytes()),
    ));
}
