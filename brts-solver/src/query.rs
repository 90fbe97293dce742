//! What a back end is asked, and what it answers.

use crate::{Formula, Model};

/// The indices, in increasing order, of assumptions that suffice for a contradiction. It need not be minimal.
pub type Core = Vec<usize>;

/// The result of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The model satisfies every assertion and assumption. The built-in solver keeps its values near 0.
    Sat(Model),
    /// The assertions contradict the assumptions in the core.
    Unsat(Core),
    /// The budget ran out, the query outgrew a fixed limit on memory, or a formula is nested deeper than
    /// [`MAX_DEPTH`](crate::MAX_DEPTH).
    Unknown,
}

impl Answer {
    /// Whether there is a model.
    pub fn is_sat(&self) -> bool {
        matches!(self, Answer::Sat(_))
    }

    /// Whether there is certainly no model.
    pub fn is_unsat(&self) -> bool {
        matches!(self, Answer::Unsat(_))
    }
}

/// The formulas that a query asks to hold together.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    /// The assertions outside every scope. Each query's begin with those of the query before.
    pub(crate) permanent: &'a [Formula],
    pub(crate) scoped: &'a [Formula],
    pub(crate) assumptions: &'a [Formula],
}
