//! One attempt at a program: ever wider slices, and on each of them ever costlier inference.
//!
//! Different slices may prove different assertions. Each takes the other assertions for granted, which is
//! sound because a wrong run has a first assertion that it breaks.

use super::code::{Code, Op, Pc};
use super::encode::Ranges;
use super::execute::execute;
use super::graph::Goal;
use super::limits::{self, within};
use super::proof::{Effort, Finding, Proof};
use super::slice::{Slice, Width};
use crate::infer::{self, Counterexample, Method};
use crate::ir::{Evidence, Failure, GuessId, ObligationId};
use crate::refute;
use brts_solver::Budget;

/// An assertion that is not proved yet.
struct Open {
    pc: Pc,
    obligation: ObligationId,
    evidence: Evidence,
}

pub(super) struct Attempt<'a> {
    code: &'a Code<'a>,
    distrusted: &'a [GuessId],
    /// In program order.
    open: Vec<Open>,
    /// The obligations that have a failing run.
    refuted: Vec<ObligationId>,
    /// Whether a search has found a counterexample that is no run of the program.
    misled: bool,
    relied: Vec<GuessId>,
    doubtful: Vec<GuessId>,
}

impl<'a> Attempt<'a> {
    pub fn new(code: &'a Code<'a>, distrusted: &'a [GuessId]) -> Self {
        let mut open = Vec::new();
        for (pc, op) in code.ops.iter().enumerate() {
            if let Op::Assert(obligation, _) = *op {
                open.push(Open { pc, obligation, evidence: Evidence::OutOfSteps });
            }
        }
        Attempt {
            code,
            distrusted,
            open,
            refuted: Vec::new(),
            misled: false,
            relied: Vec::new(),
            doubtful: Vec::new(),
        }
    }

    /// The steps that the quick methods may take on one slice.
    pub fn quick_steps(&self) -> u64 {
        limits::QUICK_STEPS + limits::STEPS_PER_OPERATION * self.code.ops.len() as u64
    }

    /// Tries the methods whose cost is about linear in the program. Returns whether all is proved.
    pub fn prove_quickly(&mut self, budget: &mut Budget) -> bool {
        let mut previous: Option<Slice> = None;
        for width in [Width::Data, Width::Control, Width::Bounds] {
            if self.open.is_empty() {
                break;
            }
            let slice = Slice::new(self.code, width, self.distrusted);
            if previous.is_none_or(|previous| !previous.is_like(&slice)) {
                within(budget, self.quick_steps(), |budget| self.work(&slice, None, budget));
            }
            previous = Some(slice);
        }
        self.open.is_empty()
    }

    /// Tries the methods that search. Returns whether all is proved.
    pub fn prove_deeply(&mut self, budget: &mut Budget) -> bool {
        let widths = [Width::Data, Width::Control, Width::Whole];
        let mut slices = Vec::from(widths.map(|width| Slice::new(self.code, width, self.distrusted)));
        slices.dedup_by(|wider, narrower| wider.is_like(narrower));
        for (i, slice) in slices.iter().enumerate() {
            let is_last = i + 1 == slices.len();
            let steps = budget.remaining() / 5 * if is_last { 4 } else { 3 };
            self.misled = false;
            within(budget, steps, |budget| self.work(slice, Some(Ranges::Ignored), budget));
            if is_last && self.misled {
                self.work(slice, Some(Ranges::Respected), budget);
            }
        }
        self.open.is_empty()
    }

    /// The guesses that the proof relies on, and those of them that are doubtful, in increasing order.
    pub fn guesses(mut self) -> (Vec<GuessId>, Vec<GuessId>) {
        for guesses in [&mut self.relied, &mut self.doubtful] {
            guesses.sort();
            guesses.dedup();
        }
        (self.relied, self.doubtful)
    }

    /// One failure for each open obligation: its run if it has one, and else its first assertion.
    pub fn failures(mut self) -> Vec<Failure> {
        self.open.retain(|open| {
            matches!(open.evidence, Evidence::Run(_)) || !self.refuted.contains(&open.obligation)
        });
        let mut seen = std::collections::BTreeSet::new();
        let firsts = self.open.into_iter().filter(|open| seen.insert(open.obligation));
        firsts.map(|Open { obligation, evidence, .. }| Failure { obligation, evidence }).collect()
    }

    fn position(&self, goal: &Goal) -> Option<usize> {
        self.open.binary_search_by_key(&goal.pc, |open| open.pc).ok()
    }

    /// Settles what one slice can. It searches only if it is told how to treat the ranges of machine integers.
    fn work(&mut self, slice: &Slice, search: Option<Ranges>, budget: &mut Budget) {
        if self.open.iter().all(|open| self.refuted.contains(&open.obligation)) {
            return;
        }
        let graph = &execute(self.code, slice);
        let mut goals: Vec<&Goal> = graph.goals.iter().filter(|goal| self.position(goal).is_some()).collect();
        if !goals.is_empty() {
            let mut proof = Proof::new(graph);
            self.settle_quickly(&mut proof, &mut goals, budget);
            if let Some(ranges) = search {
                self.search(slice, &mut proof, &mut goals, ranges, budget);
            }
        }
        let (before, mut unproved) = (self.open.len(), goals.iter().peekable());
        self.open.retain(|open| unproved.next_if(|goal| goal.pc == open.pc).is_some());
        if self.open.len() < before {
            self.relied.extend(&slice.relied);
            self.doubtful.extend(&slice.doubtful);
        }
    }

    /// Removes the goals that follow from the likeliest invariants. A loop gets those only once a goal in it
    /// or after it has resisted.
    fn settle_quickly(&mut self, proof: &mut Proof, goals: &mut Vec<&Goal>, budget: &mut Budget) {
        let (graph, mut next) = (proof.graph, 0);
        let mut likely = Vec::new();
        let holds = |proof: &mut Proof, goal, budget: &mut Budget| {
            matches!(proof.check(goal, Effort::Intervals, budget), Finding::Holds)
        };
        goals.retain(|goal| {
            while !holds(proof, goal, budget) {
                let start = likely.len();
                while graph.loops.get(next).is_some_and(|the_loop| the_loop.head() <= goal.node) {
                    likely.extend(infer::likely(graph, next, budget));
                    next = graph.loops[next].after;
                }
                if !proof.admit(likely[start..].to_vec(), Effort::Intervals, budget) {
                    return true;
                }
            }
            false
        });
        self.settle(proof, goals, budget);
        if !goals.is_empty() {
            likely.extend(infer::less_likely(graph, 0..next));
            if proof.admit(likely, Effort::Solver, budget) {
                self.settle(proof, goals, budget);
            }
        }
    }

    /// Removes the goals that the invariants prove, and notes what is wrong with the others.
    fn settle(&mut self, proof: &mut Proof, goals: &mut Vec<&Goal>, budget: &mut Budget) {
        goals.retain(|goal| {
            match proof.check(goal, Effort::Solver, budget) {
                Finding::Holds => return false,
                Finding::Doubt(model) => self.note(goal, refute::unproved(proof, goal, &model)),
                Finding::Unknown => {}
            }
            true
        });
    }

    fn note(&mut self, goal: &Goal, evidence: Evidence) {
        if let Some(i) = self.position(goal)
            && !matches!(self.open[i].evidence, Evidence::Run(_))
        {
            self.open[i].evidence = evidence;
        }
    }

    /// Tries the costly methods in turn, on the goals that have no counterexample in this slice.
    fn search(
        &mut self,
        slice: &Slice,
        proof: &mut Proof,
        goals: &mut Vec<&Goal>,
        ranges: Ranges,
        budget: &mut Budget,
    ) {
        let mut hopeless: Vec<&Goal> = Vec::new();
        for &(method, percent) in Method::schedule(proof.graph) {
            let mut steps = budget.remaining() / 100 * percent;
            loop {
                hopeless.extend(goals.extract_if(.., |goal| self.refuted.contains(&goal.obligation)));
                if goals.is_empty() {
                    break;
                }
                let before = budget.remaining();
                let outcome = within(budget, steps, |budget| method.run(proof, goals, ranges, budget));
                if proof.admit(outcome.candidates, Effort::Solver, budget) {
                    self.settle(proof, goals, budget);
                }
                let Some(counterexample) = outcome.counterexample else { break };
                hopeless.extend(goals.extract_if(.., |goal| goal.pc == counterexample.goal.pc));
                self.replay(slice, &counterexample, budget);
                steps = steps.saturating_sub(before - budget.remaining());
            }
        }
        goals.append(&mut hopeless);
        goals.sort_by_key(|goal| goal.pc);
    }

    /// Records the run, if the program really has it.
    fn replay(&mut self, slice: &Slice, counterexample: &Counterexample, budget: &mut Budget) {
        let goal = counterexample.goal;
        if let Some(run) = refute::replay(self.code, slice, goal.pc, &counterexample.script, budget) {
            self.note(goal, Evidence::Run(run));
            self.refuted.push(goal.obligation);
        } else {
            self.misled = true;
        }
    }
}
