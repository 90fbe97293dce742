//! The incremental interface to the back ends.

use crate::engine::BuiltIn;
#[cfg(feature = "z3")]
use crate::isolated::Isolated;
use crate::query::{Answer, Query};
use crate::{Budget, Formula};

/// Who answers the queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// This crate's own procedure.
    BuiltIn,
    /// This crate's own procedure, and Z3 where that gives up. Z3 gets the same budget again, so this decides
    /// whatever [`Backend::BuiltIn`] does.
    #[cfg(feature = "z3")]
    BuiltInThenZ3,
    /// Z3 alone.
    #[cfg(feature = "z3")]
    Z3,
}

impl Default for Backend {
    /// The built-in procedure. With the feature `z3`, Z3 takes the queries that it gives up on, or all of
    /// them if the environment has `BRTS_SOLVER=z3`.
    fn default() -> Backend {
        #[cfg(feature = "z3")]
        match std::env::var_os("BRTS_SOLVER") {
            Some(name) if name == "z3" => Backend::Z3,
            _ => Backend::BuiltInThenZ3,
        }
        #[cfg(not(feature = "z3"))]
        Backend::BuiltIn
    }
}

impl<'a> Query<'a> {
    pub(crate) fn formulas(self) -> impl Iterator<Item = &'a Formula> {
        self.permanent.iter().chain(self.scoped).chain(self.assumptions)
    }
}

/// A stack of assertions, and queries about them under assumptions.
///
/// What it learns in one query serves the next, so ask related queries of one solver. Assertions outside
/// every [`push`](Solver::push) are the cheapest: the others are assumed afresh by each query.
pub struct Solver {
    backend: Backend,
    assertions: Vec<Formula>,
    /// The number of assertions at each open `push`.
    scopes: Vec<usize>,
    built_in: BuiltIn,
    #[cfg(feature = "z3")]
    z3: Isolated,
}

impl Solver {
    /// A solver with no assertions, on the [default](Backend::default) back end.
    pub fn new() -> Solver {
        Solver::with_backend(Backend::default())
    }

    /// A solver with no assertions, on the given back end.
    pub fn with_backend(backend: Backend) -> Solver {
        Solver {
            backend,
            assertions: Vec::new(),
            scopes: Vec::new(),
            built_in: BuiltIn::default(),
            #[cfg(feature = "z3")]
            z3: Isolated::default(),
        }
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
        let (permanent, scoped) =
            self.assertions.split_at(self.scopes.first().map_or(self.assertions.len(), |n| *n));
        let query = Query { permanent, scoped, assumptions };
        let answer = match self.backend {
            Backend::BuiltIn => self.built_in.check(query, budget),
            #[cfg(feature = "z3")]
            Backend::BuiltInThenZ3 => {
                let mut again = budget.clone();
                self.built_in.check(query, budget).or_else(|_| {
                    let answer = self.z3.check(query, &mut again)?;
                    // Later queries need steps too. Halving them bounds the work of any number of rescues.
                    *budget = Budget::new(budget.remaining().max(again.remaining() / 2));
                    Ok(answer)
                })
            }
            #[cfg(feature = "z3")]
            Backend::Z3 => self.z3.check(query, budget),
        };
        answer.unwrap_or(Answer::Unknown)
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}
