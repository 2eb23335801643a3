//! Sorts rows by their key, and finds the rows of two tables that have the same key.
//!
//! The rows of a keyed file are in order already, so each step is one pass over them.

use std::cmp::Ordering;

use super::{Cells, NO_SOURCE, Rows, Sources};

/// The order of a table's rows by their key, and the rows that the key does not tell apart.
#[derive(Debug, Default, PartialEq)]
pub struct KeyOrder {
    /// The rows in order; nothing if they are so already.
    pub order: Option<Vec<u32>>,
    /// The rows in which some part of the key is missing.
    pub missing: Vec<u32>,
    /// Each row whose key an earlier row has, after the nearest such row.
    pub repeats: Vec<(u32, u32)>,
}

#[inline(always)]
fn compare(keys: &Rows, row: u32, other: &Rows, other_row: u32) -> Ordering {
    for (column, other_column) in keys.columns.iter().zip(&other.columns) {
        let order = column.compare(row as usize, other_column, other_row as usize);
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}

/// For each cell, a number that decides most comparisons without a look at the cell.
fn prefixes(column: &Cells) -> Vec<u64> {
    const SIGN: u64 = 1 << 63;
    let of_double = |x: f64| {
        let bits = (x + 0.0).to_bits();
        if bits & SIGN == 0 { bits | SIGN } else { !bits }
    };
    match column {
        Cells::Integers(xs) => xs.iter().map(|x| i64::from(*x) as u64 ^ SIGN).collect(),
        Cells::Integers64(xs) => xs.iter().map(|x| x.to_bits() ^ SIGN).collect(),
        Cells::Doubles(xs, _) => xs.iter().map(|x| of_double(*x)).collect(),
        Cells::Complex(xs, _) => xs.iter().map(|x| of_double(x[0])).collect(),
        Cells::Raw(xs) => xs.iter().map(|x| u64::from(*x)).collect(),
        Cells::Texts(xs) => {
            let texts = || xs.iter().map(|text| text.as_deref().unwrap_or_default());
            let mut shared = texts().next().unwrap_or_default();
            for text in texts() {
                shared = &shared[..shared.iter().zip(text).take_while(|(a, b)| a == b).count()];
            }
            let prefix = |text: &[u8]| {
                let mut bytes = [0; 8];
                bytes.iter_mut().zip(&text[shared.len()..]).for_each(|(to, from)| *to = *from);
                u64::from_be_bytes(bytes)
            };
            texts().map(prefix).collect()
        }
    }
}

impl KeyOrder {
    /// Sorts by the columns of `keys`. Rows with one key keep their order.
    pub fn of(keys: &Rows) -> Self {
        let count = keys.count as u32;
        let Some(first_column) = keys.columns.first() else { return Self::default() };
        if count == 0 || (keys.columns.len() == 1 && first_column.is_rising()) {
            return Self::default();
        }
        let is_missing = |row: &u32| keys.columns.iter().any(|it| it.is_missing(*row as usize));
        let mut found =
            Self { missing: (0..count).filter(is_missing).collect(), ..Self::default() };
        if (1..count).all(|row| compare(keys, row - 1, keys, row).is_lt()) {
            return found;
        }
        let mut entries: Vec<(u64, u32)> = prefixes(first_column).into_iter().zip(0..).collect();
        entries.sort_unstable_by_key(|(prefix, _)| *prefix);
        for ties in entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
            ties.sort_unstable_by(|(_, a), (_, b)| compare(keys, *a, keys, *b).then(a.cmp(b)));
            for pair in ties.windows(2) {
                let (earlier, later) = (pair[0].1, pair[1].1);
                if compare(keys, earlier, keys, later).is_eq() && !is_missing(&later) {
                    found.repeats.push((earlier, later));
                }
            }
        }
        found.order = Some(entries.into_iter().map(|(_, row)| row).collect());
        found
    }

    fn row(&self, rank: usize) -> u32 {
        self.order.as_ref().map_or(rank as u32, |order| order[rank])
    }
}

/// Pairs the rows whose keys are equal. Each table comes with its own order.
pub fn match_keys(old: &Rows, old_order: &KeyOrder, new: &Rows, new_order: &KeyOrder) -> Sources {
    let (orders, counts) = ([old_order, new_order], [old.count, new.count]);
    match (&old.columns[..], &new.columns[..]) {
        // The commonest key gets a loop of its own.
        ([Cells::Integers(old)], [Cells::Integers(new)]) => {
            join(orders, counts, |old_row, new_row| {
                old[old_row as usize].cmp(&new[new_row as usize])
            })
        }
        _ => join(orders, counts, |old_row, new_row| compare(old, old_row, new, new_row)),
    }
}

fn join(
    [old_order, new_order]: [&KeyOrder; 2],
    [old_count, new_count]: [usize; 2],
    compare: impl Fn(u32, u32) -> Ordering,
) -> Sources {
    let mut sources = vec![NO_SOURCE; new_count];
    let (mut old_rank, mut new_rank) = (0, 0);
    while old_rank < old_count && new_rank < new_count {
        let (old_row, new_row) = (old_order.row(old_rank), new_order.row(new_rank));
        match compare(old_row, new_row) {
            Ordering::Less => old_rank += 1,
            Ordering::Greater => new_rank += 1,
            Ordering::Equal => {
                sources[new_row as usize] = old_row;
                old_rank += 1;
                new_rank += 1;
            }
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cell::NA_INTEGER;

    #[test]
    fn text_is_sorted_by_its_bytes() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = ["a", "B", "é", "long stretch ", ""];
        let texts: Vec<String> = (0..500)
            .map(|_| (0..4).fold("id-".to_owned(), |text, _| text + pieces[random.usize(..5)]))
            .collect();
        let cells = Cells::Texts(texts.iter().map(|text| Some(text.as_bytes().into())).collect());
        let mut wanted: Vec<u32> = (0..500).collect();
        wanted.sort_by_key(|row| &texts[*row as usize]);
        assert_eq!(KeyOrder::of(&Rows { columns: vec![cells], count: 500 }).order, Some(wanted));
    }

    #[test]
    fn missing_keys_are_not_repeats() {
        let cells = Cells::Integers(&[7, NA_INTEGER, -1, 7, NA_INTEGER]);
        let found = KeyOrder::of(&Rows { columns: vec![cells], count: 5 });
        assert_eq!((found.missing, found.repeats), (vec![1, 4], vec![(0, 3)]));
    }
}
