//! What a search finds.

use crate::refute::Stretch;
use crate::verify::graph::Goal;
use crate::verify::proof::Candidate;

/// A run of a slice that ends at a goal and breaks it.
pub(crate) struct Counterexample<'g> {
    pub goal: &'g Goal,
    pub script: Vec<Stretch>,
}

/// What a method found.
#[derive(Default)]
pub(crate) struct SearchOutcome<'g> {
    pub candidates: Vec<Candidate>,
    pub counterexample: Option<Counterexample<'g>>,
}
