//! Searches for invariants, and for counterexamples to them.
//!
//! Nothing here is trusted. The checker proves each candidate before it is used, and a counterexample is shown
//! only after a replay.

mod accelerate;
mod backward;
mod candidates;
mod hull;
mod karr;
mod path;
mod system;

use crate::refute::Move;
use crate::verify::encode::Ranges;
use crate::verify::graph::{Goal, Graph};
use crate::verify::proof::{Candidate, Proof};
use brts_solver::Budget;
pub(crate) use candidates::{less_likely, likely};
use system::System;

/// A run of a slice that ends at a goal and breaks it.
pub(crate) struct Counterexample<'g> {
    pub goal: &'g Goal,
    pub script: Vec<Move>,
}

/// What a method found.
#[derive(Default)]
pub(crate) struct Outcome<'g> {
    pub candidates: Vec<Candidate>,
    pub counterexample: Option<Counterexample<'g>>,
}

/// A costly way to settle goals.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Method {
    Backward,
}

impl Method {
    /// The methods to try in turn, each with its percentage of the steps that are left by then.
    pub fn schedule(graph: &Graph) -> &'static [(Method, u64)] {
        if graph.loops.is_empty() {
            return &[(Method::Backward, 100)];
        }
        &[(Method::Backward, 30)]
    }

    pub fn run<'g>(
        self,
        proof: &Proof,
        goals: &[&'g Goal],
        ranges: Ranges,
        budget: &mut Budget,
    ) -> Outcome<'g> {
        let outcome = match self {
            Method::Backward => {
                System::new(proof, goals, ranges, budget).and_then(|system| backward::search(system, budget))
            }
        };
        outcome.unwrap_or_default()
    }
}
