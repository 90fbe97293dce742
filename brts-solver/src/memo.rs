//! Results remembered by formula, so that a traversal visits a shared part once.

use crate::Formula;
use crate::table::Table;

/// A map whose keys are compared by [`Formula::is_identical`]. It keeps them alive, so that no address is
/// reused.
pub(crate) struct Memo<T> {
    entries: Vec<(Formula, T)>,
    index: Table,
}

impl<T> Memo<T> {
    pub(crate) fn new() -> Self {
        Memo { entries: Vec::new(), index: Table::default() }
    }

    pub(crate) fn get(&self, key: &Formula) -> Option<&T> {
        let entries: &[(Formula, T)] = &self.entries;
        let i = self.index.find(key.fingerprint(), &|i| entries[i].0.is_identical(key))?;
        Some(&entries[i].1)
    }

    /// Among the values that were inserted under `key`, one that `is_wanted` accepts.
    pub(crate) fn find(&self, key: &Formula, is_wanted: &dyn Fn(&T) -> bool) -> Option<&T> {
        let is_match = |i: usize| self.entries[i].0.is_identical(key) && is_wanted(&self.entries[i].1);
        Some(&self.entries[self.index.find(key.fingerprint(), &is_match)?].1)
    }

    pub(crate) fn insert(&mut self, key: &Formula, value: T) {
        self.index.insert(key.fingerprint(), self.entries.len());
        self.entries.push((key.clone(), value));
    }
}
