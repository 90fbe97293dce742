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
mod path;
mod pdr;
mod system;
mod templates;

use brts_solver::Budget;
pub(crate) use candidates::{less_likely, likely};
use system::System;
use templates::Split;

use crate::refute::Stretch;
use crate::verify::encode::Ranges;
use crate::verify::graph::{Goal, Graph};
use crate::verify::proof::{Candidate, Proof};

/// A run of a slice that ends at a goal and breaks it.
pub(crate) struct Counterexample<'g> {
    pub goal: &'g Goal,
    pub script: Vec<Stretch>,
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
    Ascent(Split),
    Backward,
    Cover,
    PropertyDirected,
}

impl Method {
    /// The methods to try in turn, each with its percentage of the steps that are left by then.
    pub fn schedule(graph: &Graph) -> &'static [(Method, u64)] {
        if graph.loops.is_empty() {
            return &[(Method::Backward, 100)];
        }
        &[
            (Method::Backward, 3),
            (Method::Ascent(Split::Flags), 5),
            (Method::Cover, 60),
            (Method::PropertyDirected, 4),
            (Method::Backward, 15),
            (Method::Ascent(Split::Guards), 15),
            (Method::PropertyDirected, 80),
        ]
    }

    /// Works on one or more goals.
    pub fn run<'g>(
        self,
        proof: &Proof,
        goals: &[&'g Goal],
        ranges: Ranges,
        budget: &mut Budget,
    ) -> Outcome<'g> {
        // Only through invariants can the work on one goal help another.
        let goals = if proof.graph.loops.is_empty() { &goals[..1] } else { goals };
        let outcome = match self {
            Method::Ascent(split) => {
                Ok(Outcome { candidates: ascent::ascend(proof, goals, split, budget), counterexample: None })
            }
            Method::Backward => {
                System::new(proof, goals, ranges, budget).and_then(|system| backward::search(&system, budget))
            }
            Method::Cover => cover::search(proof, goals, ranges, budget),
            Method::PropertyDirected => {
                System::new(proof, goals, ranges, budget).and_then(|system| pdr::search(&system, budget))
            }
        };
        outcome.unwrap_or_default()
    }
}
