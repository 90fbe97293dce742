//! Conjunctions and disjunctions of literals, as gates with their clauses. Gates are made at level 0.

use super::cdcl::Lit;
use super::{Denotation, Engine};

/// How many levels of gates are searched for the bounds that a gate implies.
const HULL_DEPTH: usize = 3;

impl Engine {
    /// A literal that implies all of `parts`, or else one of them.
    pub(super) fn gate(&mut self, is_all: bool, parts: &[Lit]) -> Lit {
        let mut open = Vec::with_capacity(parts.len());
        let mut i = 0;
        while i < parts.len() {
            if self.cdcl.is_false(parts[i].signed(is_all)) {
                return Lit::FALSE.signed(is_all);
            }
            if !self.cdcl.is_true(parts[i].signed(is_all)) {
                open.push(parts[i]);
            }
            i += 1;
        }
        self.cdcl.work += 8 + 3 * parts.len() as u64;
        if !is_all && !self.cdcl.remove_repeats(&mut open) {
            return Lit::TRUE;
        }
        match open[..] {
            [] => Lit::TRUE.signed(is_all),
            [only] => only,
            _ if is_all => {
                let gate = self.new_gate(&open);
                self.nodes.push(Denotation::All(open));
                gate
            }
            _ => {
                let hull = self.hull(&open);
                let gate = self.new_gate(&hull);
                let mut clause = open.clone();
                clause.push(gate.negated());
                self.cdcl.add_clause(clause);
                self.nodes.push(Denotation::Any { choices: open, hull });
                gate
            }
        }
    }

    fn new_gate(&mut self, consequences: &[Lit]) -> Lit {
        let (gate, mut i) = (self.cdcl.new_variable(), 0);
        while i < consequences.len() {
            self.cdcl.add_implication(gate, consequences[i]);
            i += 1;
        }
        gate
    }

    /// The bounds that hold whichever choice does: the interval hull, on the columns that all of them bound.
    /// It often spares the search from trying each path through a series of joins.
    fn hull(&mut self, choices: &[Lit]) -> Vec<Lit> {
        let (mut hull, mut bounds) = (Vec::new(), Vec::new());
        let mut work = self.implied_bounds(choices[0], HULL_DEPTH, &mut hull);
        let mut i = 1;
        while i < choices.len() && !hull.is_empty() {
            bounds.clear();
            work += self.implied_bounds(choices[i], HULL_DEPTH, &mut bounds);
            work += (hull.len() * (2 + bounds.len() / 32)) as u64;
            hull.retain_mut(|(key, lit)| {
                let (others, mut j): (&[(usize, Lit)], _) = (&bounds, 0);
                while j < others.len() && others[j].0 != *key {
                    j += 1;
                }
                if j < others.len()
                    && (self.atom(others[j].1).limit > self.atom(*lit).limit) == lit.is_positive()
                {
                    *lit = others[j].1;
                }
                j < others.len()
            });
            i += 1;
        }
        self.cdcl.work += work;
        let mut lits = Vec::new();
        while let Some((_, lit)) = hull.pop() {
            if self.cdcl.is_unassigned(lit) {
                lits.push(lit);
            }
        }
        lits
    }

    /// Collects some bounds that `lit` implies, each with a key for its column and side. Returns the cost.
    fn implied_bounds(&self, lit: Lit, depth: usize, bounds: &mut Vec<(usize, Lit)>) -> u64 {
        const MOST: usize = 512;
        let mut work = 1;
        match &self.nodes.as_slice()[lit.var()] {
            Denotation::Atom(atom) => bounds.push((2 * atom.column + lit.is_positive() as usize, lit)),
            Denotation::All(parts) | Denotation::Any { hull: parts, .. } if depth > 0 => {
                let (parts, mut i) = (parts.as_slice(), 0);
                while i < parts.len() && bounds.len() < MOST && work < 4 * MOST as u64 {
                    work += self.implied_bounds(parts[i], depth - 1, bounds);
                    i += 1;
                }
            }
            _ => {}
        }
        work
    }
}
