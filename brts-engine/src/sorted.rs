//! Maps and sets as sorted vectors. Every user compiles these crates, and each instance of a B-tree or of a sort
//! takes as long to compile as one of its algorithms.

use std::borrow::Borrow;

#[derive(Clone, Debug)]
pub struct Map<K, V>(Vec<(K, V)>);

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

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let i = self.position(key).ok()?;
        Some(&self.0[i].1)
    }

    pub fn insert(&mut self, key: K, value: V) {
        match self.position(&key) {
            Ok(place) => self.0[place].1 = value,
            Err(place) => self.0.insert(place, (key, value)),
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let place = self.position(key).ok()?;
        Some(self.0.remove(place).1)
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

    fn position<Q: Ord + ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        let entries: &[(K, V)] = &self.0;
        let (mut low, mut high) = (0, entries.len());
        while low < high {
            let middle = (low + high) >> 1;
            match entries[middle].0.borrow().cmp(key) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Equal => return Ok(middle),
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }
}

/// Adds the item to a sorted set. Returns whether it is new.
pub fn insert<T: Ord>(set: &mut Vec<T>, item: T) -> bool {
    let place = if set.last() < Some(&item) { Err(set.len()) } else { set.binary_search(&item) };
    if let Err(i) = place {
        set.insert(i, item);
    }
    place.is_err()
}

/// A stable binary insertion sort, for short lists.
pub fn sort_by_key<T, K: Ord>(items: &mut Vec<T>, key: &dyn Fn(&T) -> K) {
    for item in std::mem::take(items) {
        let wanted = key(&item);
        items.insert(items.partition_point(|other| key(other) <= wanted), item);
    }
}
