//! Which assertions are still open, what speaks against them, and which guesses the others rely on.
//!
//! Different slices may prove different assertions. Each takes the other assertions for granted, which is
//! sound because a wrong run has a first assertion that it breaks.

use super::code::{Code, Instruction, Pc};
use super::graph::Goal;
use super::slice::Slice;
use crate::ir::{Evidence, Failure, GuessId, ObligationId, Run};
use crate::sorted::insert;

/// An assertion that is not proved yet.
struct OpenAssertion {
    pc: Pc,
    obligation: ObligationId,
    evidence: Evidence,
}

pub(super) struct Ledger<'a> {
    pub code: &'a Code<'a>,
    /// In program order.
    open: Vec<OpenAssertion>,
    /// The obligations that have a failing run, in increasing order.
    refuted: Vec<ObligationId>,
    /// In increasing order.
    pub relied: Vec<GuessId>,
    /// Those of them that are doubtful.
    pub doubtful: Vec<GuessId>,
}

impl<'a> Ledger<'a> {
    pub fn new(code: &'a Code<'a>) -> Self {
        let mut open = Vec::new();
        for (pc, op) in code.ops.iter().enumerate() {
            if let Instruction::Assert(obligation, _) = *op {
                open.push(OpenAssertion { pc, obligation, evidence: Evidence::OutOfSteps });
            }
        }
        Ledger { code, open, refuted: Vec::new(), relied: Vec::new(), doubtful: Vec::new() }
    }

    pub fn is_proved(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether every obligation has a proof or a failing run.
    pub fn is_settled(&self) -> bool {
        self.open.iter().all(|open| self.is_refuted(open.obligation))
    }

    pub fn is_open(&self, pc: Pc) -> bool {
        self.position(pc).is_some()
    }

    pub fn is_refuted(&self, obligation: ObligationId) -> bool {
        self.refuted.binary_search(&obligation).is_ok()
    }

    fn position(&self, pc: Pc) -> Option<usize> {
        self.open.binary_search_by_key(&pc, |open| open.pc).ok()
    }

    /// Records that the slice proves every assertion except these goals, which are in program order.
    pub fn close_all_but(&mut self, goals: &[&Goal], slice: &Slice) {
        let before = self.open.len();
        self.open.retain(|open| goals.binary_search_by_key(&open.pc, |goal| goal.pc).is_ok());
        if self.open.len() < before {
            for (guesses, more) in [(&mut self.relied, &slice.relied), (&mut self.doubtful, &slice.doubtful)]
            {
                for &guess in more {
                    insert(guesses, guess);
                }
            }
        }
    }

    /// Notes evidence against a goal, unless its obligation has a run.
    pub fn doubt(&mut self, goal: &Goal, evidence: Evidence) {
        if let Some(i) = self.position(goal.pc).filter(|_| !self.is_refuted(goal.obligation)) {
            self.open[i].evidence = evidence;
        }
    }

    /// Stops blaming a loop for a goal that no invariant could prove.
    pub fn clear_loop(&mut self, goal: &Goal) {
        if let Some(i) = self.position(goal.pc)
            && let Evidence::Unproved { weak_loop, .. } = &mut self.open[i].evidence
        {
            *weak_loop = None;
        }
    }

    pub fn refute(&mut self, goal: &Goal, run: Run) {
        self.doubt(goal, Evidence::Run(run));
        insert(&mut self.refuted, goal.obligation);
    }

    /// One failure for each open obligation: its run if it has one, and else its first assertion.
    pub fn failures(self) -> Vec<Failure> {
        let mut reported = self.refuted;
        let chosen = |open: &OpenAssertion| {
            matches!(open.evidence, Evidence::Run(_)) || insert(&mut reported, open.obligation)
        };
        let failure = |OpenAssertion { obligation, evidence, .. }| Failure { obligation, evidence };
        self.open.into_iter().filter(chosen).map(failure).collect()
    }
}
