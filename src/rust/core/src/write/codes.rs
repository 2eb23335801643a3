//! The code of each string in a column, by its identity.
//!
//! Every cell is looked up twice, once while no other thread works. A sparse table of plain slots
//! is quicker than hashbrown for that. Identities are addresses, which no file can choose.

/// An identity and its code, or nothing.
type Slot = Option<(usize, u32)>;

/// A missing string has the code 0.
pub struct Codes {
    /// Their number is a power of two.
    slots: Vec<Slot>,
    len: usize,
}

impl Default for Codes {
    fn default() -> Self {
        Self { slots: vec![None; 16], len: 0 }
    }
}

impl Codes {
    /// The slot that holds `identity`, or would.
    #[inline(always)]
    fn place(&self, identity: usize) -> usize {
        let mask = self.slots.len() - 1;
        let product = u128::from(identity as u64) * 0x9e37_79b9_7f4a_7c15;
        let mut place = ((product >> 64) as usize ^ (product >> 32) as usize) & mask;
        while self.slots[place].is_some_and(|(other, _)| other != identity) {
            place = (place + 1) & mask;
        }
        place
    }

    #[inline(always)]
    pub(super) fn contains(&self, identity: usize) -> bool {
        self.slots[self.place(identity)].is_some()
    }

    /// Gives nothing for a missing string.
    #[inline(always)]
    pub(super) fn get(&self, identity: usize) -> Option<u32> {
        self.slots[self.place(identity)].map(|(_, code)| code).filter(|code| *code != 0)
    }

    /// Adds an identity that is not in the table.
    pub(super) fn insert(&mut self, identity: usize, code: u32) {
        // A small table can afford to have nearly every string in its first place.
        let slots_each = if self.len < 256 { 16 } else { 3 };
        if self.len * slots_each >= self.slots.len() {
            let larger = vec![None; 2 * self.slots.len()];
            for (identity, code) in std::mem::replace(&mut self.slots, larger).into_iter().flatten()
            {
                self.put(identity, code);
            }
        }
        self.put(identity, code);
        self.len += 1;
    }

    fn put(&mut self, identity: usize, code: u32) {
        let place = self.place(identity);
        self.slots[place] = Some((identity, code));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_outlast_the_growth_of_the_table() {
        let mut codes = Codes::default();
        (0..5000).for_each(|code| codes.insert(code as usize * 56, code));
        assert!(codes.contains(0) && codes.get(0).is_none());
        assert!((1..5000).all(|code| codes.get(code as usize * 56) == Some(code)));
        assert!(!codes.contains(57) && codes.get(57).is_none());
    }
}
