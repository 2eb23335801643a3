//! A table that numbers strings in order of first appearance.

use std::hash::BuildHasher;

use hashbrown::HashTable;

/// Most levels and repeated strings are short, so 16 bytes lie in the entry itself.
const INLINE: usize = 16;

/// A string that is ready to be looked up.
#[derive(Clone, Copy)]
pub(crate) struct Key<'a> {
    pub(crate) text: &'a [u8],
    head: [u64; 2],
}

impl<'a> Key<'a> {
    #[inline]
    pub(crate) fn new(text: &'a [u8]) -> Self {
        let byte_wise = || text.iter().rev().fold(0, |head, byte| (head << 8) | u128::from(*byte));
        let head = text.first_chunk().map_or_else(byte_wise, |head| u128::from_le_bytes(*head));
        Self { text, head: [head as u64, (head >> 64) as u64] }
    }

    /// The key of `bytes[start..end]`, where 16 bytes can be read from `start`.
    #[inline(always)]
    pub(crate) fn within(bytes: &'a [u8], start: usize, end: usize) -> Self {
        const MASKS: [u128; INLINE + 1] = {
            let mut masks = [0; INLINE + 1];
            let mut len = 1;
            while len <= INLINE {
                masks[len] = (masks[len - 1] << 8) | 0xff;
                len += 1;
            }
            masks
        };
        let text = &bytes[start..end];
        let head = u128::from_le_bytes(bytes[start..start + INLINE].try_into().expect("16 bytes"));
        let head = head & MASKS[text.len().min(INLINE)];
        Self { text, head: [head as u64, (head >> 64) as u64] }
    }
}

#[derive(Clone)]
struct Entry {
    head: [u64; 2],
    len: u32,
    number: u32,
    /// Where the whole string lies in `Lookup::long`, unless `head` holds it.
    start: usize,
}

#[derive(Clone, Default)]
pub(crate) struct Lookup {
    entries: HashTable<Entry>,
    long: Vec<u8>,
    hasher: foldhash::fast::RandomState,
}

#[inline(always)]
fn hash(hasher: &foldhash::fast::RandomState, head: [u64; 2], long: Option<&[u8]>) -> u64 {
    match long {
        None => hasher.hash_one((head[0], head[1])),
        Some(text) => hasher.hash_one(text),
    }
}

impl Lookup {
    /// Numbers levels from 1, and gives a repeated level its first number.
    pub(crate) fn of_levels(levels: &[Option<String>]) -> Self {
        let mut lookup = Self::default();
        for (number, level) in (1..).zip(levels) {
            match level.as_ref().map(|level| Key::new(level.as_bytes())) {
                Some(key) if lookup.get(key).is_none() => lookup.insert(key, number),
                _ => {}
            }
        }
        lookup
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The bytes held for long strings.
    pub(crate) fn long_bytes(&self) -> usize {
        self.long.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: Key) -> Option<u32> {
        let len = key.text.len();
        let same = |entry: &Entry| {
            entry.head == key.head
                && entry.len as usize == len
                && (len <= INLINE || self.long[entry.start..entry.start + len] == *key.text)
        };
        let hash = hash(&self.hasher, key.head, (len > INLINE).then_some(key.text));
        self.entries.find(hash, same).map(|entry| entry.number)
    }

    /// Adds a string that is not in the table.
    pub(crate) fn insert(&mut self, key: Key, number: u32) {
        let entry =
            Entry { head: key.head, len: key.text.len() as u32, number, start: self.long.len() };
        if key.text.len() > INLINE {
            self.long.extend_from_slice(key.text);
        }
        let rehash = |entry: &Entry| {
            let len = entry.len as usize;
            hash(&self.hasher, entry.head, (len > INLINE).then(|| &self.long[entry.start..][..len]))
        };
        self.entries.insert_unique(rehash(&entry), entry, rehash);
    }
}
