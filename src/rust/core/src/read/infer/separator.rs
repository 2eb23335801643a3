//! The separator of a file that does not declare one.

use std::collections::HashMap;

use super::first_row::fits_of;
use super::sample::{LEAST_ROWS, Row, Sample};
use super::types::Reading;

/// In order of preference. A space comes last, and needs more evidence.
const CANDIDATES: [u8; 5] = [b',', b';', b'\t', b'|', b' '];

const MOST_ROWS: usize = 100;
const MOST_BYTES: usize = 1 << 13;

/// Enough rows to tell the layout by, without comments and empty rows.
pub(in crate::read) fn telling_rows(sample: Sample, sep: u8) -> Vec<Row> {
    let (mut rows, mut bytes) = (Vec::new(), 0);
    let is_comment = |row: &Row| {
        row.starts_with_hash() && !row.text.get(1).is_some_and(u8::is_ascii_alphanumeric)
    };
    for row in sample.records(sep).filter(|row| row.filled() > 0 && !is_comment(row)) {
        bytes += row.text.len();
        rows.push(row);
        if rows.len() >= MOST_ROWS || (bytes >= MOST_BYTES && rows.len() >= LEAST_ROWS) {
            break;
        }
    }
    rows
}

/// The commonest number of cells above one, and how many rows have it. A tie goes to the later row.
pub(in crate::read) fn usual_width(rows: &[Row]) -> Option<(usize, usize)> {
    let mut counts = HashMap::new();
    for row in rows.iter().filter(|row| row.width() > 1) {
        *counts.entry(row.width()).or_insert(0) += 1;
    }
    let widths = rows.iter().filter_map(|row| Some((row.width(), *counts.get(&row.width())?)));
    widths.max_by_key(|(_, count)| *count)
}

/// Of the cells below the first row, how many in a hundred are not text.
fn typed_percent(rows: &[Row]) -> usize {
    let cells = rows.iter().skip(1).take(10).flat_map(|row| row.cells.iter().take(50));
    let fits: Vec<_> = cells.filter_map(fits_of).collect();
    100 * fits.iter().filter(|fits| !fits.is_text()).count() / fits.len().max(1)
}

/// Whether each line below the first is one value, such as `1,5` or `2024-11-03 13:45`.
fn is_one_typed_column(sample: Sample, sep: u8) -> bool {
    let lines = telling_rows(sample, 0);
    let [first, rest @ ..] = &lines[..] else { return false };
    let is_typed = |line: &Row| fits_of(&line.cells[0]).is_none_or(|fits| !fits.is_text());
    let is_numbered =
        |(row, line): (usize, &Row)| line.text.starts_with(format!("{},", row + 1).as_bytes());
    let has_row_numbers = rest.len() >= 3 && rest.iter().enumerate().all(is_numbered);
    let is_first_whole = if sep == b' ' { true } else { !first.text.contains(&sep) };
    is_first_whole && !rest.is_empty() && rest.iter().all(is_typed) && !has_row_numbers
}

/// Text has spaces too, so it takes quoted cells or columns of numbers.
fn shows_spaces_to_separate(rows: &[Row], width: usize, count: usize) -> bool {
    let has_quotes = rows.iter().any(|row| row.width() > 1 && row.cells[0].quoted);
    let is_number = |row: &Row, cell: usize| {
        row.cells.get(cell).is_some_and(|cell| {
            fits_of(cell)
                .is_none_or(|it| it.has(Reading::Double) || it.has(Reading::DoubleWithOtherMark))
        })
    };
    let has_numbers = (0..width).any(|cell| rows[1..].iter().all(|row| is_number(row, cell)));
    let has_names = rows[0].width() > 1 && (width - 1..=width).contains(&rows[0].width());
    has_quotes || (count + 1 >= rows.len() && rows.len() > 1 && has_names && has_numbers)
}

/// How well a separator splits the rows; nothing if it is none.
fn score(sample: Sample, sep: u8) -> Option<(usize, usize, usize)> {
    let mut rows = telling_rows(sample, sep);
    let all = rows.len();
    let is_in_first = rows.first()?.width() > 1;
    rows.retain(|row| !row.has_stray_quote || sep == b',');
    let (width, count) = usual_width(&rows)?;
    let from_first_split = rows.iter().skip_while(|row| row.width() == 1).count();
    let is_quoted = rows.iter().any(|row| row.width() > 1 && row.cells[0].quoted);
    let is_usual =
        is_in_first || is_quoted || (count >= 2 && 2 * count > from_first_split) || all == 2;
    if !is_usual || is_one_typed_column(sample, sep) {
        return None;
    }
    if sep == b' ' && !shows_spaces_to_separate(&rows, width, count) {
        return None;
    }
    // The row of names lacks a cell where the rows have names.
    let has_row_names =
        width > 2 && rows[0].width() == width - 1 || is_quoted && rows[0].width() == 1;
    let sound = rows.iter().filter(|row| row.width() == width && !row.has_stray_quote).count();
    let percent = 100 * (sound + usize::from(has_row_names && rows[0].cells[0].quoted)) / all;
    Some((percent, typed_percent(&rows), width))
}

/// The separator, or for a single column one that does not occur.
pub(in crate::read) fn find(sample: Sample) -> u8 {
    let start = &sample.text[..sample.text.len().min(8 * MOST_BYTES)];
    let occurring: Vec<u8> = CANDIDATES.into_iter().filter(|sep| start.contains(sep)).collect();
    let mut best: Option<(u8, (usize, usize, usize))> = None;
    for sep in occurring {
        let Some(score) = score(sample, sep) else { continue };
        let is_better = match best {
            None => true,
            // Only quotes that the other cannot account for make a space the better one.
            Some((_, best)) if sep == b' ' => score.0 > best.0,
            Some((_, best)) => score > best,
        };
        if is_better {
            best = Some((sep, score));
        }
    }
    let splits_nothing = |sep: &u8| telling_rows(sample, *sep).iter().all(|row| row.width() == 1);
    best.map(|(sep, _)| sep).or_else(|| CANDIDATES.into_iter().find(splits_nothing)).unwrap_or(b',')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_separator_is_the_one_that_makes_a_table() {
        let cases = [
            ("a,b\n1,x; y\n2,z; w\n", b','),
            ("a;b\n1;1,5\n2;2,5\n", b';'),
            ("1,5;2,5\n3,5;4,5\n", b';'),
            ("Sales, by region\na\tb\n1\t2\n3\t4\n", b'\t'),
            ("\"a\" \"b\"\n\"1\" 1,5 \"x, y\"\n", b' '),
            ("\"a\"\n\"1\" 5\n", b' '),
            ("a b\n1 x\n2 y\n", b' '),
            ("full name\nAda Lovelace\nAlan Turing\n", b','),
            ("seen at\n2024-11-03 13:45:00\n", b','),
            ("x\n1,5\n2,5\n", b';'),
        ];
        for (text, sep) in cases {
            assert_eq!(char::from(find(Sample::of(text))), char::from(sep), "{text}");
        }
    }
}
