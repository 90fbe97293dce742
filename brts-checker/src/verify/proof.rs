//! The trusted checker. Nothing becomes an invariant, and no goal counts as proved, except through it.
//!
//! It takes candidates from anywhere and keeps those that are inductive together (Flanagan and Leino's
//! Houdini). This is the paper's T-while, with the body checked from the invariant alone.

use super::context::Context;
use super::graph::{Arm, Goal, Graph, NodeId};
use super::limits;
use super::oracle::Oracle;
use brts_solver::{Answer, Budget, Formula, Model};

/// A formula that may hold at the head of the loop with this index.
pub(crate) type Candidate = (usize, Formula);

/// How hard the checker tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    Intervals,
    Solver,
}

/// What the checker makes of a goal.
pub(crate) enum Finding {
    Holds,
    /// These values of the symbols break it, and nothing known rules them out.
    Doubt(Model),
    Unknown,
}

pub(crate) struct Proof<'g> {
    pub graph: &'g Graph,
    /// For each loop, what holds at its head in every run that has broken no assertion so far.
    invariants: Vec<Vec<Formula>>,
    context: Context<'g>,
    oracle: Oracle<'g>,
}

impl<'g> Proof<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let invariants = graph.loops.iter().map(|the_loop| the_loop.given.conjuncts().to_vec()).collect();
        Proof { graph, invariants, context: Context::new(graph), oracle: Oracle::new(graph) }
    }

    pub fn invariants(&self) -> &[Vec<Formula>] {
        &self.invariants
    }

    pub fn check(&mut self, goal: &Goal, effort: Effort, budget: &mut Budget) -> Finding {
        if goal.formula.conjuncts().iter().all(|part| self.is_evident(goal.node, part, budget)) {
            return Finding::Holds;
        }
        if effort == Effort::Intervals {
            return Finding::Unknown;
        }
        match self.oracle.find(&self.invariants, goal.node, &!&goal.formula, budget) {
            Answer::Unsat(_) => Finding::Holds,
            Answer::Sat(model) => Finding::Doubt(model),
            Answer::Unknown => Finding::Unknown,
        }
    }

    /// Adds those candidates to the invariants that it can prove. Returns whether there were any.
    pub fn admit(&mut self, mut candidates: Vec<Candidate>, effort: Effort, budget: &mut Budget) -> bool {
        candidates.sort_by_key(|candidate| candidate.0);
        let (mut rest, mut grown) = (&candidates[..], false);
        while let Some(&(first, _)) = rest.first() {
            let outermost = self.graph.loops[first].outermost;
            let (nest, later) =
                rest.split_at(rest.partition_point(|c| c.0 < self.graph.loops[outermost].after));
            grown |= self.admit_nest(outermost, nest, effort, budget);
            rest = later;
        }
        grown
    }

    /// [`Proof::admit`] for one outermost loop and those inside it, whose invariants may need each other.
    fn admit_nest(
        &mut self,
        root: usize,
        candidates: &[Candidate],
        effort: Effort,
        budget: &mut Budget,
    ) -> bool {
        let (graph, nest) = (self.graph, self.graph.nest(root));
        let proved: Vec<usize> = self.invariants[nest.clone()].iter().map(Vec::len).collect();
        for (index, formula) in candidates {
            let mut visible = !matches!(formula, Formula::Bool(true));
            formula.for_each_free_var(&mut |symbol| visible &= graph.loops[*index].sees(symbol));
            let cost = self.invariants[*index].len() as u64 / 2;
            if visible && budget.spend(cost).is_ok() && !self.invariants[*index].contains(formula) {
                self.invariants[*index].push(formula.clone());
            }
        }
        self.forget(root);
        // No candidate of the nest bears on the way into it, so that needs no second look.
        while self.weed(root, proved[0], &graph.loops[root].entry, effort, budget) == Weeded::Some {}
        let mut arms = Vec::new();
        for index in nest.clone() {
            arms.extend(graph.loops[index].arms().skip((index == root) as usize).map(|arm| (index, arm)));
        }
        let (mut next, mut unchanged) = (0, 0);
        while unchanged < arms.len() {
            let (index, arm) = arms[next];
            match self.weed(index, proved[index - root], arm, effort, budget) {
                Weeded::None => (next, unchanged) = ((next + 1) % arms.len(), unchanged + 1),
                Weeded::Some => unchanged = 0,
            }
        }
        nest.zip(proved).any(|(index, proved)| self.invariants[index].len() > proved)
    }

    /// Drops some of a loop's invariants, after the first `proved`, unless the arm establishes them all.
    fn weed(
        &mut self,
        index: usize,
        proved: usize,
        arm: &Arm,
        effort: Effort,
        budget: &mut Budget,
    ) -> Weeded {
        let the_loop = &self.graph.loops[index];
        let is_turn = arm.node >= the_loop.head();
        let mut doubted = Vec::new();
        for i in proved..self.invariants[index].len() {
            let candidate = &self.invariants[index][i];
            if is_turn && !the_loop.affects(&arm.values, candidate) {
                continue;
            }
            let before = the_loop.before(&arm.values, candidate);
            if budget.spend(limits::CANDIDATE_STEPS).is_err() || !self.is_evident(arm.node, &before, budget) {
                doubted.push((i, before));
            }
        }
        if effort == Effort::Solver && !doubted.is_empty() {
            let broken = Formula::or(doubted.iter().map(|(_, before)| !before));
            match self.oracle.find(&self.invariants, arm.node, &broken, budget) {
                Answer::Unsat(_) => doubted.clear(),
                Answer::Sat(model)
                    if doubted.iter().any(|(_, before)| before.eval(&model) == Some(false)) =>
                {
                    doubted.retain(|(_, before)| before.eval(&model) == Some(false));
                }
                Answer::Sat(_) | Answer::Unknown => {}
            }
        }
        if doubted.is_empty() {
            return Weeded::None;
        }
        for (i, _) in doubted.into_iter().rev() {
            self.invariants[index].remove(i);
        }
        self.forget(index);
        Weeded::Some
    }

    fn is_evident(&mut self, node: NodeId, formula: &Formula, budget: &mut Budget) -> bool {
        if matches!(formula, Formula::Bool(true)) {
            return true;
        }
        let holds = budget.remaining() > 0 && self.context.proves(&self.invariants, node, formula);
        _ = budget.spend(limits::INTERVAL_STEP * self.context.take_steps());
        holds
    }

    /// Drops all that was derived from the invariants of this loop and of later ones.
    fn forget(&mut self, index: usize) {
        let head = self.graph.loops[index].head();
        self.context.forget(head);
        self.oracle.forget(head);
    }
}

/// How many candidates were dropped.
#[derive(PartialEq, Eq)]
enum Weeded {
    None,
    Some,
}
