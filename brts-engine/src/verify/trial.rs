//! The candidates for one loop while the checker weeds them, indexed so that a turn meets only those that it
//! can break.

use brts_solver::Formula;

use super::graph::{Graph, GraphLoop, Inflow};
use crate::sorted::insert;

pub(super) struct Trial<'g> {
    pub index: usize,
    pub the_loop: &'g GraphLoop,
    /// How many invariants the loop had before.
    pub proved: usize,
    /// Those invariants and all the candidates, sorted.
    distinct: Vec<Formula>,
    /// A rejected one leaves a gap.
    candidates: Vec<Option<Formula>>,
    /// For each symbol of the head, the candidates that mention it.
    mentions: Vec<Vec<usize>>,
}

impl<'g> Trial<'g> {
    pub fn new(graph: &'g Graph, index: usize, invariants: &[Formula]) -> Self {
        let (the_loop, mut distinct) = (&graph.loops[index], vec![Formula::TRUE]);
        for invariant in invariants {
            insert(&mut distinct, invariant.clone());
        }
        let mentions = vec![Vec::new(); the_loop.symbols.len()];
        Trial { index, the_loop, proved: invariants.len(), distinct, candidates: Vec::new(), mentions }
    }

    /// Adds a candidate, if it is new and all its symbols have values at the head.
    pub fn propose(&mut self, formula: &Formula) {
        let mut symbols = Vec::new();
        formula.for_each_free_var(&mut |symbol| symbols.push(symbol));
        if symbols.iter().all(|symbol| self.the_loop.sees(*symbol))
            && insert(&mut self.distinct, formula.clone())
        {
            for symbol in symbols {
                if let Some(i) = self.the_loop.index(symbol) {
                    self.mentions[i].push(self.candidates.len());
                }
            }
            self.candidates.push(Some(formula.clone()));
        }
    }

    pub fn reject(&mut self, candidate: usize) {
        self.candidates[candidate] = None;
    }

    pub fn survivors(&self) -> impl Iterator<Item = Formula> {
        self.candidates.iter().flatten().cloned()
    }

    /// The candidates that the arm must establish: all for the entry, and for a turn those that it changes.
    pub fn at_stake(&self, arm: &Inflow) -> impl Iterator<Item = (usize, &Formula)> {
        let mut numbers = Vec::new();
        if arm.node < self.the_loop.head() {
            numbers.extend(0..self.candidates.len());
        } else {
            for (i, mentions) in self.mentions.iter().enumerate() {
                if self.the_loop.moves(&arm.values, i) {
                    mentions.iter().for_each(|&candidate| _ = insert(&mut numbers, candidate));
                }
            }
        }
        numbers.into_iter().filter_map(|i| Some((i, self.candidates[i].as_ref()?)))
    }
}
