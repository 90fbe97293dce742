//! The CDCL(T) loop.
//!
//! Level 0 holds the permanent assertions, level 1 all the assumptions, and each level above one decision.
//! The search stops as soon as every true disjunction has a true choice, so it assigns only what a query
//! needs.

use super::cdcl::{Conflict, Lit, Reason};
use super::integer::{Allowance, Integrality};
use super::{Denotation, Engine};
use crate::{Int, OutOfSteps};

pub(super) enum Conclusion {
    /// Integer values, by column, for the columns that have no definition.
    Sat(Vec<Int>),
    /// These roots contradict the permanent assertions.
    Unsat(Vec<Lit>),
}

/// What to restore when a level is undone.
#[derive(Clone, Copy)]
pub(super) struct Level {
    bounds: usize,
    agenda: usize,
    justified: usize,
}

impl Engine {
    pub(super) fn search(&mut self, roots: &[Lit]) -> Result<Conclusion, OutOfSteps> {
        if self.is_inconsistent {
            return Ok(Conclusion::Unsat(Vec::new()));
        }
        self.simplex.move_towards_zero(false, &mut self.budget)?;
        let mut effort = Allowance::new();
        let (mut conflicts, mut next_restart) = (0_u64, 100);
        loop {
            let conflict = if let Some(conflict) = self.propagate()? {
                conflict
            } else if self.levels.is_empty() {
                match self.assume(roots)? {
                    Some(needed) => return Ok(Conclusion::Unsat(needed)),
                    None => continue,
                }
            } else if let Some(certificate) = self.simplex.check(&mut self.budget)? {
                self.explain(certificate)
            } else if conflicts >= next_restart {
                next_restart += 100 + conflicts / 4;
                self.backtrack(1);
                continue;
            } else if let Some(decision) = self.next_decision() {
                self.decide(decision);
                continue;
            } else {
                match self.check_integers(&mut effort)? {
                    Integrality::Solved(values) => return Ok(Conclusion::Sat(values)),
                    Integrality::Impossible(conflict) => conflict,
                    Integrality::Branch(decision) => {
                        self.decide(decision);
                        continue;
                    }
                }
            };
            conflicts += 1;
            if let Some(needed) = self.resolve(conflict) {
                return Ok(Conclusion::Unsat(needed));
            }
        }
    }

    /// Opens level 1 with the roots. If propagation alone refutes them, returns those that it needed.
    fn assume(&mut self, roots: &[Lit]) -> Result<Option<Vec<Lit>>, OutOfSteps> {
        self.open_level();
        for &root in roots {
            self.cdcl.work += 2;
            if self.cdcl.is_false(root) {
                let mut needed = self.cdcl.sources(vec![root.negated()]);
                needed.push(root);
                return Ok(Some(needed));
            }
            if !self.cdcl.is_true(root) {
                self.cdcl.assign(root, Reason::Given);
                if let Some(conflict) = self.propagate()? {
                    return Ok(Some(self.cdcl.sources(conflict)));
                }
            }
        }
        Ok(None)
    }

    /// Propagates clauses and bounds to a fixed point.
    fn propagate(&mut self) -> Result<Option<Conflict>, OutOfSteps> {
        loop {
            let outcome = self.cdcl.propagate();
            self.budget.spend(2 + self.cdcl.work)?;
            self.cdcl.work = 0;
            if let Err(conflict) = outcome {
                return Ok(Some(conflict));
            }
            let end = self.cdcl.trail.len();
            if self.dispatched == end {
                return Ok(None);
            }
            while self.dispatched < end {
                let lit = self.cdcl.trail.as_slice()[self.dispatched];
                self.dispatched += 1;
                match self.nodes.as_slice()[lit.var()] {
                    Denotation::Any { .. } if lit.is_positive() => self.agenda.push(lit),
                    Denotation::Atom(_) => {
                        if let Some(conflict) = self.assert_bound(lit)? {
                            return Ok(Some(conflict));
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    /// Learns from a conflict and backjumps. If no decision is to blame, returns the roots that are.
    fn resolve(&mut self, conflict: Conflict) -> Option<Vec<Lit>> {
        let level = conflict.iter().map(|lit| self.cdcl.level_of(*lit)).max().unwrap_or(0);
        if level <= 1 {
            self.is_inconsistent = level == 0;
            return Some(self.cdcl.sources(conflict));
        }
        self.backtrack(level);
        let (clause, level) = self.cdcl.analyse(conflict);
        self.backtrack(level);
        self.cdcl.learn(clause);
        self.cdcl.work += 30;
        None
    }

    fn open_level(&mut self) {
        self.levels.push(Level {
            bounds: self.simplex.checkpoint(),
            agenda: self.agenda.len(),
            justified: self.justified,
        });
        self.cdcl.open_level();
    }

    fn decide(&mut self, lit: Lit) {
        self.open_level();
        self.cdcl.assign(lit, Reason::Given);
        self.cdcl.work += 8;
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        if level < self.levels.len() {
            let Level { bounds, agenda, justified } = self.levels[level];
            self.levels.truncate(level);
            self.cdcl.backtrack(level);
            self.simplex.restore(bounds);
            self.agenda.truncate(agenda);
            self.justified = justified;
            self.dispatched = self.cdcl.trail.len();
        }
    }

    /// The most active variable of recent conflicts, or else a choice for a disjunction that lacks one.
    fn next_decision(&mut self) -> Option<Lit> {
        while let Some(var) = self.cdcl.activity.pop() {
            self.cdcl.work += 3;
            let lit = Lit(2 * var as u32);
            if self.cdcl.is_unassigned(lit) {
                return Some(lit.signed(self.looks_true(lit)));
            }
        }
        while self.justified < self.agenda.len() {
            let gate = self.agenda.as_slice()[self.justified];
            if let Denotation::Any { choices, .. } = &self.nodes.as_slice()[gate.var()] {
                self.cdcl.work += 1 + choices.len() as u64;
                if let Some(choice) = self.choose(choices) {
                    return Some(choice);
                }
            }
            self.justified += 1;
        }
        None
    }

    /// The most promising of `choices`, unless one is true already.
    fn choose(&self, choices: &[Lit]) -> Option<Lit> {
        let (mut best, mut is_promising, mut i) = (None, false, 0);
        while i < choices.len() {
            let choice = choices[i];
            if self.cdcl.is_true(choice) {
                return None;
            }
            if !is_promising && !self.cdcl.is_false(choice) {
                is_promising = self.looks_true(choice);
                if is_promising || best.is_none() {
                    best = Some(choice);
                }
            }
            i += 1;
        }
        best
    }

    /// A guess that costs the simplex little: the current values for an atom, the saved phase for a gate.
    fn looks_true(&self, lit: Lit) -> bool {
        match self.nodes.as_slice()[lit.var()] {
            Denotation::Atom(_) => self.is_satisfied(lit),
            _ => self.cdcl.was_true(lit),
        }
    }
}
