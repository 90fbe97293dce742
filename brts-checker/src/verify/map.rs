//! Maps and sets as sorted vectors. Every user compiles this crate, and each instance of a B-tree or of a sort
//! takes as long to compile as one of its algorithms.

#[derive(Clone)]
pub(crate) struct Map<K, V>(Vec<(K, V)>);

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(Vec::new())
    }
}

impl<K: Ord, V> Map<K, V> {
    /// In the order of their keys.
    pub fn entries(&self) -> &[(K, V)] {
        &self.0
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        let i = self.position(key).ok()?;
        Some(&self.0[i].1)
    }

    /// The value of the key, which becomes `absent` if it had none.
    pub fn entry(&mut self, key: K, absent: V) -> &mut V {
        let i = self.position(&key);
        let (Ok(place) | Err(place)) = i;
        if i.is_err() {
            self.0.insert(place, (key, absent));
        }
        &mut self.0[place].1
    }

    fn position(&self, key: &K) -> Result<usize, usize> {
        let entries: &[(K, V)] = &self.0;
        let (mut low, mut high) = (0, entries.len());
        while low < high {
            let middle = (low + high) >> 1;
            match entries[middle].0.cmp(key) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Ok(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }
}

/// Adds the item to a sorted set. Returns whether it is new.
pub(crate) fn insert<T: Ord>(set: &mut Vec<T>, item: T) -> bool {
    let place = if set.last() < Some(&item) { Err(set.len()) } else { set.binary_search(&item) };
    if let Err(i) = place {
        set.insert(i, item);
    }
    place.is_err()
}
