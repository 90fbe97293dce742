//! The trusted checker. Nothing becomes an invariant, and no goal counts as proved, except through it.
//!
//! It takes candidates from anywhere and keeps those that are inductive together (Flanagan and Leino's
//! Houdini). This is the paper's T-while, with the body checked from the invariant alone.

use brts_solver::{Answer, Budget, Formula, Model};

use super::context::Dominators;
use super::graph::{Goal, Graph, GraphNode, GraphNodeId, GraphNodeKind, Inflow};
use super::limits;
use super::oracle::Oracle;
use super::trial::Trial;
use crate::sorted::sort_by_key;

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
    context: Dominators<'g>,
    oracle: Oracle<'g>,
}

impl<'g> Proof<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let invariants = vec![Vec::new(); graph.loops.len()];
        Proof { graph, invariants, context: Dominators::new(graph), oracle: Oracle::new(graph) }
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
        sort_by_key(&mut candidates, &|candidate| candidate.0);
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
        let mut trials: Vec<Trial> =
            nest.clone().map(|index| Trial::new(graph, index, &self.invariants[index])).collect();
        for (index, formula) in candidates {
            trials[index - root].propose(formula);
        }
        trials.iter().for_each(|trial| self.assume(trial));
        // No candidate of the nest bears on the way into it, so that needs no second look.
        while self.weed(&mut trials[0], &graph.loops[root].entry, effort, budget) {}
        let mut arms = Vec::new();
        for index in nest {
            arms.extend(graph.loops[index].arms().skip((index == root) as usize).map(|arm| (index, arm)));
        }
        let (mut next, mut unchanged) = (0, 0);
        while unchanged < arms.len() {
            let (index, arm) = arms[next];
            if self.weed(&mut trials[index - root], arm, effort, budget) {
                unchanged = 0;
            } else {
                (next, unchanged) = ((next + 1) % arms.len(), unchanged + 1);
            }
        }
        trials.iter().any(|trial| self.invariants[trial.index].len() > trial.proved)
    }

    /// Drops some of the candidates, unless the arm establishes them all. Returns whether it dropped any.
    fn weed(&mut self, trial: &mut Trial, arm: &Inflow, effort: Effort, budget: &mut Budget) -> bool {
        let mut doubted = Vec::new();
        for (i, candidate) in trial.at_stake(arm) {
            if budget.spend(limits::CANDIDATE_STEPS).is_err() {
                doubted.push((i, Formula::FALSE));
                continue;
            }
            let before = trial.the_loop.before(&arm.values, candidate);
            if !self.is_stated(arm.node, &before) && !self.is_evident(arm.node, &before, budget) {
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
        if !doubted.is_empty() {
            doubted.iter().for_each(|&(i, _)| trial.reject(i));
            self.assume(trial);
        }
        !doubted.is_empty()
    }

    /// Whether the formula is one of the facts right before the node, as a protocol's invariant is at a turn.
    fn is_stated(&self, mut node: GraphNodeId, formula: &Formula) -> bool {
        let nodes: &[GraphNode] = &self.graph.nodes;
        for _ in 0..limits::RECENT_FACTS {
            match &nodes[node].kind {
                GraphNodeKind::Fact(fact) if fact == formula => return true,
                GraphNodeKind::Fact(_) => node = nodes[node].parent,
                _ => break,
            }
        }
        false
    }

    fn is_evident(&mut self, node: GraphNodeId, formula: &Formula, budget: &mut Budget) -> bool {
        if matches!(formula, Formula::Bool(true)) {
            return true;
        }
        let holds = budget.remaining() > 0 && self.context.proves(&self.invariants, node, formula);
        _ = budget.spend(limits::INTERVAL_STEP * self.context.take_steps());
        holds
    }

    /// Takes the candidates that are left for invariants, and drops all that was derived from others.
    fn assume(&mut self, trial: &Trial) {
        self.invariants[trial.index].truncate(trial.proved);
        self.invariants[trial.index].extend(trial.survivors());
        self.context.forget(trial.the_loop.head());
        self.oracle.forget(trial.the_loop.head());
    }
}
