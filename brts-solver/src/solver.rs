//! The incremental interface to the back ends.

use crate::engine::Engine;
use crate::{Budget, Formula, Model, OutOfSteps};

/// The indices, in increasing order, of assumptions that suffice for a contradiction. It need not be minimal.
pub type Core = Vec<usize>;

/// The result of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The model satisfies every assertion and assumption.
    Sat(Model),
    /// The assertions contradict the assumptions in the core.
    Unsat(Core),
    /// The budget ran out, or a formula is nested deeper than [`MAX_DEPTH`](crate::MAX_DEPTH).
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

/// Who answers the queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// This crate's own procedure.
    BuiltIn,
}

/// A stack of assertions, and queries about them under assumptions.
///
/// What it learns in one query serves the next, so ask related queries of one solver. Assertions outside every
/// [`push`](Solver::push) are the cheapest: the others are assumed afresh by each query.
pub struct Solver {
    backend: Backend,
    assertions: Vec<Formula>,
    /// The number of assertions at each open `push`.
    scopes: Vec<usize>,
    state: Option<State>,
}

/// An engine, and how far it has followed the assertions.
struct State {
    engine: Engine,
    /// How many of the permanent assertions it holds.
    asserted: usize,
    /// An estimate of the part of its size that is still of use.
    live_size: usize,
}

impl Solver {
    /// A solver with no assertions.
    pub fn new() -> Solver {
        Solver::with_backend(Backend::BuiltIn)
    }

    /// A solver with no assertions, on the given back end.
    pub fn with_backend(backend: Backend) -> Solver {
        Solver { backend, assertions: Vec::new(), scopes: Vec::new(), state: None }
    }

    /// Adds `formula` to the assertions, until the `pop` that matches the latest `push`.
    pub fn assert(&mut self, formula: &Formula) {
        self.assertions.push(formula.clone());
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
    }

    /// Retracts the assertions since the matching `push`.
    ///
    /// # Panics
    ///
    /// If no scope is open.
    pub fn pop(&mut self) {
        self.assertions.truncate(self.scopes.pop().expect("`pop` needs a matching `push`"));
    }

    /// Decides whether the assertions and `assumptions` can all hold. The solver stays usable whatever the
    /// answer.
    pub fn check(&mut self, assumptions: &[Formula], budget: &mut Budget) -> Answer {
        match self.backend {
            Backend::BuiltIn => self.check_built_in(assumptions, budget).unwrap_or(Answer::Unknown),
        }
    }

    fn check_built_in(&mut self, assumptions: &[Formula], budget: &mut Budget) -> Result<Answer, OutOfSteps> {
        budget.spend(40)?;
        let (permanent, scoped) =
            self.assertions.split_at(self.scopes.first().map_or(self.assertions.len(), |n| *n));
        // The state is put back only on success, since running out of steps leaves it half updated.
        let is_new = self.state.is_none();
        let State { mut engine, asserted, mut live_size } =
            self.state.take().unwrap_or_else(|| State { engine: Engine::new(), asserted: 0, live_size: 0 });
        let size = engine.size();
        for formula in &permanent[asserted..] {
            engine.assert(formula, budget)?;
        }
        live_size += engine.size() - size;
        let answer = engine.check(permanent, scoped, assumptions, budget)?;
        if is_new {
            live_size = engine.size();
        }
        // Old assumptions and lemmas slow every query a little, so the engine starts afresh once they dominate.
        if engine.size() <= 1000 + 3 * live_size {
            self.state = Some(State { engine, asserted: permanent.len(), live_size });
        }
        Ok(answer)
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}
