//! The guesses of one body, each with what confirms it.

use brts_engine::sorted::Map;

use crate::atom::{LocalId, NodeId};
use crate::confirm::{Confirmation, Edit, Probe, Subject};
use crate::model::Guess;

enum Entry {
    Confirmed(Confirmation),
    Both(Guess, Guess),
}

pub struct Guesses {
    /// The entry of [`Guess::CERTAIN`] and that of [`Guess::NONE`] are never read.
    entries: Vec<Entry>,
    conjunctions: Map<(Guess, Guess), usize>,
    /// The guesses about each variable, which many uses share.
    of_variables: Map<LocalId, Vec<usize>>,
    /// What any proof relies on.
    pub assumed: Vec<Guess>,
    /// Without these, the body does not compile.
    pub required: Vec<Guess>,
}

impl Default for Guesses {
    fn default() -> Guesses {
        let entries = [Guess::CERTAIN, Guess::NONE].map(|guess| Entry::Both(guess, guess)).into();
        Guesses {
            entries,
            conjunctions: Map::default(),
            of_variables: Map::default(),
            assumed: Vec::new(),
            required: Vec::new(),
        }
    }
}

impl Guesses {
    pub fn confirmed_by(&mut self, confirmation: Confirmation, is_doubtful: bool) -> Guess {
        let next = self.entries.len();
        if let Confirmation::Type { of, .. } | Confirmation::Lookup { receiver: of, .. } = &confirmation
            && let Subject::Variable(variable) = of.subject
        {
            let known = self.of_variables.entry(variable, Vec::new());
            let is_it = |index: &&usize| matches!(&self.entries[**index], Entry::Confirmed(it) if *it == confirmation);
            if let Some(&index) = known.iter().find(is_it) {
                return Guess { index, is_doubtful };
            }
            known.push(next);
        }
        self.entries.push(Entry::Confirmed(confirmation));
        Guess { index: next, is_doubtful }
    }

    pub fn probe(&mut self, node: NodeId, probe: Probe, is_doubtful: bool) -> Guess {
        self.confirmed_by(Confirmation::Probe(node, probe), is_doubtful)
    }

    pub fn edit(&mut self, node: NodeId, edit: Edit, is_doubtful: bool) -> Guess {
        self.confirmed_by(Confirmation::Edit(node, edit), is_doubtful)
    }

    /// The guess that both are right.
    pub fn and(&mut self, a: Guess, b: Guess) -> Guess {
        let is_doubtful = a.is_doubtful || b.is_doubtful;
        let index = match (a, b) {
            _ if a.is_none() || b.is_none() => Guess::NONE.index,
            (it, other) | (other, it) if other.is_certain() || other.index == it.index => it.index,
            _ => {
                let next = self.entries.len();
                let index = *self.conjunctions.entry((a, b), next);
                self.entries.extend((index == next).then_some(Entry::Both(a, b)));
                index
            }
        };
        Guess { index, is_doubtful }
    }

    /// What confirms these guesses.
    pub fn confirmations(&self, mut relied: Vec<usize>) -> Vec<Confirmation> {
        let mut is_relied = vec![false; self.entries.len()];
        while let Some(index) = relied.pop() {
            if !std::mem::replace(&mut is_relied[index], true)
                && let Entry::Both(a, b) = self.entries[index]
            {
                relied.extend([a.index, b.index]);
            }
        }
        let confirmation = |(entry, is_relied): (&Entry, bool)| match entry {
            Entry::Confirmed(confirmation) if is_relied => Some(confirmation.clone()),
            _ => None,
        };
        self.entries.iter().zip(is_relied).filter_map(confirmation).collect()
    }
}
