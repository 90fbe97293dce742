//! Searches for invariants, and for counterexamples to them.
//!
//! Nothing here is trusted. The checker proves each candidate before it is used, and a counterexample is shown
//! only after a replay.

mod accelerate;
mod ascent;
mod backward;
mod candidates;
mod cover;
mod hull;
mod karr;
mod outcome;
mod path;
mod pdr;
mod system;
mod templates;

use brts_solver::Budget;
pub(crate) use candidates::{less_likely, likely};
pub(crate) use outcome::{Counterexample, SearchOutcome};
use system::System;
use templates::Split;

use crate::verify::encode::Ranges;
use crate::verify::graph::{Goal, Graph};
use crate::verify::proof::Proof;

/// A costly way to settle goals.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Strategy {
    Ascent(Split),
    Backward,
    Cover,
    PropertyDirected,
}

impl Strategy {
    /// The methods to try in turn, each with its percentage of the steps that are left by then.
    pub fn schedule(graph: &Graph) -> &'static [(Strategy, u64)] {
        if graph.loops.is_empty() {
            return &[(Strategy::Backward, 100)];
        }
        &[
            (Strategy::Backward, 3),
            (Strategy::Ascent(Split::Flags), 5),
            (Strategy::Cover, 60),
            (Strategy::PropertyDirected, 4),
            (Strategy::Backward, 15),
            (Strategy::Ascent(Split::Guards), 15),
            (Strategy::PropertyDirected, 80),
        ]
    }

    /// Works on one or more goals.
    pub fn run<'g>(
        self,
        proof: &Proof,
        goals: &[&'g Goal],
        ranges: Ranges,
        budget: &mut Budget,
    ) -> SearchOutcome<'g> {
        // Only through invariants can the work on one goal help another.
        let goals = if proof.graph.loops.is_empty() { &goals[..1] } else { goals };
        let outcome = match self {
            Strategy::Ascent(split) => Ok(SearchOutcome {
                candidates: ascent::ascend(proof, goals, split, budget),
                counterexample: None,
            }),
            Strategy::Backward => {
                System::new(proof, goals, ranges, budget).and_then(|system| backward::search(&system, budget))
            }
            Strategy::Cover => cover::search(proof, goals, ranges, budget),
            Strategy::PropertyDirected => {
                System::new(proof, goals, ranges, budget).and_then(|system| pdr::search(&system, budget))
            }
        };
        outcome.unwrap_or_default()
    }
}
