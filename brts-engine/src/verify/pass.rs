//! The work on one slice: ever costlier inference, until its goals hold.

use brts_solver::Budget;

use super::encode::Ranges;
use super::graph::{Goal, Graph};
use super::ledger::Ledger;
use super::limits::within;
use super::proof::{Candidate, Effort, Finding, Proof};
use super::slice::Slice;
use crate::infer::{self, Strategy};
use crate::refute;

pub(super) struct Pass<'a> {
    slice: &'a Slice,
    proof: Proof<'a>,
    /// The goals that are not proved yet, in program order.
    goals: Vec<&'a Goal>,
    /// How many of them have resisted the intervals.
    resisting: usize,
    /// How many loops have had their likely invariants tried, and what those were.
    inferred: usize,
    likely: Vec<Candidate>,
}

impl<'a> Pass<'a> {
    pub fn new(slice: &'a Slice, graph: &'a Graph, ledger: &Ledger) -> Self {
        let goals = graph.goals.iter().filter(|goal| ledger.is_open(goal.pc)).collect();
        Pass { slice, proof: Proof::new(graph), goals, resisting: 0, inferred: 0, likely: Vec::new() }
    }

    /// Tries for a proof of all goals with no solver, and stops at the first one that resists.
    pub fn skim(&mut self, ledger: &mut Ledger, budget: &mut Budget) {
        let goals = std::mem::take(&mut self.goals);
        let proved = goals.iter().take_while(|goal| self.is_evident(goal, budget)).count();
        self.goals = goals[proved..].to_vec();
        self.resisting = self.goals.len().min(1);
        if self.goals.is_empty() {
            self.conclude(ledger);
        }
    }

    /// Settles the goals that follow from the invariants that can be read off the loops.
    pub fn check(&mut self, ledger: &mut Ledger, budget: &mut Budget) {
        for goal in self.goals.split_off(self.resisting) {
            if ledger.is_open(goal.pc) && !self.is_evident(goal, budget) {
                self.goals.push(goal);
            }
        }
        self.settle(ledger, budget);
        if !self.goals.is_empty() {
            let mut candidates = std::mem::take(&mut self.likely);
            candidates.extend(infer::less_likely(self.proof.graph, 0..self.inferred));
            self.strengthen(candidates, ledger, budget);
        }
        self.conclude(ledger);
    }

    /// Tries the costly methods in turn. Returns the goals that have a counterexample in this slice, but no run.
    pub fn search(&mut self, ranges: Ranges, ledger: &mut Ledger, budget: &mut Budget) -> Vec<&'a Goal> {
        let (mut hopeless, mut spurious) = (Vec::new(), Vec::new());
        for &(method, percent) in Strategy::schedule(self.proof.graph) {
            let floor = budget.remaining() / 100 * (100 - percent);
            loop {
                hopeless.extend(self.goals.extract_if(.., |goal| ledger.is_refuted(goal.obligation)));
                let steps = budget.remaining().saturating_sub(floor);
                if self.goals.is_empty() || steps == 0 {
                    break;
                }
                let outcome =
                    within(budget, steps, |budget| method.run(&self.proof, &self.goals, ranges, budget));
                self.strengthen(outcome.candidates, ledger, budget);
                let Some(infer::Counterexample { goal, script }) = outcome.counterexample else { break };
                hopeless.extend(self.goals.extract_if(.., |other| other.pc == goal.pc));
                match refute::replay(ledger.code, self.slice, goal.pc, &script, budget) {
                    Some(run) => ledger.refute(goal, run),
                    None => spurious.push(goal),
                }
            }
        }
        for goal in hopeless {
            self.goals.insert(self.goals.partition_point(|other| other.pc < goal.pc), goal);
        }
        self.conclude(ledger);
        spurious
    }

    /// Whether the intervals prove the goal. A loop gets invariants only once a goal in it or after it resists.
    fn is_evident(&mut self, goal: &Goal, budget: &mut Budget) -> bool {
        let graph = self.proof.graph;
        while !matches!(self.proof.check(goal, Effort::Intervals, budget), Finding::Holds) {
            let start = self.likely.len();
            while graph.loops.get(self.inferred).is_some_and(|the_loop| the_loop.head() <= goal.node) {
                self.likely.extend(infer::likely(graph, self.inferred, budget));
                self.inferred = graph.loops[self.inferred].after;
            }
            if !self.proof.admit(self.likely[start..].to_vec(), Effort::Intervals, budget) {
                return false;
            }
        }
        true
    }

    fn strengthen(&mut self, candidates: Vec<Candidate>, ledger: &mut Ledger, budget: &mut Budget) {
        if self.proof.admit(candidates, Effort::Solver, budget) {
            self.settle(ledger, budget);
        }
    }

    /// Removes the goals that the invariants prove, and notes what is wrong with the others.
    fn settle(&mut self, ledger: &mut Ledger, budget: &mut Budget) {
        self.goals.retain(|goal| {
            match self.proof.check(goal, Effort::Solver, budget) {
                Finding::Holds => return false,
                Finding::Doubt(model) => ledger.doubt(goal, refute::unproved(&self.proof, goal, &model)),
                Finding::Unknown => {}
            }
            true
        });
    }

    fn conclude(&self, ledger: &mut Ledger) {
        ledger.close_all_but(&self.goals, self.slice);
    }
}
