//! A small hash table that is quick in an unoptimised build, where the standard one is not.

/// Folds `word` into `hash`.
#[inline(always)]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    let product = (hash ^ 0x5851_f42d_4c95_7f2d) as u128 * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64 ^ word
}

/// A multimap from hashes to indices, by open addressing. It cannot be iterated, so its layout never
/// shows in a result.
#[derive(Default)]
pub(crate) struct Table {
    /// The key, and the index plus one; 0 marks a free slot.
    slots: Vec<(u64, usize)>,
    len: usize,
}

impl Table {
    /// The index under `key` that `is_wanted` accepts.
    pub(crate) fn find(&self, key: u64, is_wanted: &dyn Fn(usize) -> bool) -> Option<usize> {
        if self.len == 0 {
            return None;
        }
        let slots: &[(u64, usize)] = &self.slots;
        let mut i = mix(key, 0) as usize;
        loop {
            i &= slots.len() - 1;
            match slots[i] {
                (_, 0) => return None,
                (found, entry) if found == key && is_wanted(entry - 1) => return Some(entry - 1),
                _ => i += 1,
            }
        }
    }

    pub(crate) fn insert(&mut self, key: u64, index: usize) {
        if 2 * self.len >= self.slots.len() {
            let mut grown = vec![(0, 0); (8 * self.len).max(32).next_power_of_two()];
            for &slot in &self.slots {
                if slot.1 != 0 {
                    place(&mut grown, slot);
                }
            }
            self.slots = grown;
        }
        place(&mut self.slots, (key, index + 1));
        self.len += 1;
    }
}

fn place(slots: &mut [(u64, usize)], slot: (u64, usize)) {
    let mask = slots.len() - 1;
    let mut i = mix(slot.0, 0) as usize & mask;
    while slots[i].1 != 0 {
        i = (i + 1) & mask;
    }
    slots[i] = slot;
}
