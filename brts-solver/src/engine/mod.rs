//! The built-in back end: CDCL(T) over linear integer arithmetic.
//!
//! `encode` turns formulas into gates over bounds. `search` drives `cdcl` for the gates and, through `bounds`,
//! `simplex` for the bounds. `integer` closes the gap between rationals and integers.

mod activity;
mod bounds;
mod cdcl;
mod encode;
mod gates;
mod integer;
mod search;
mod simplex;
mod tableau;

use crate::evaluate::Evaluator;
use crate::memo::Memo;
use crate::table::Table;
use crate::{Answer, Budget, Formula, Int, Linear, Model, OutOfSteps, Var};
use cdcl::{Cdcl, Lit, Reason};
use encode::{Expansion, Scope};
use search::{Level, Outcome};
use simplex::Simplex;

/// What a Boolean variable stands for.
enum Node {
    /// The constant true.
    True,
    /// The bound `column <= limit`.
    Atom(Atom),
    /// When true, so are all of these. A false gate means nothing (Plaisted and Greenbaum's encoding).
    All(Vec<Lit>),
    /// When true, so is one of the `choices`, and so are the bounds in `hull`.
    Any { choices: Vec<Lit>, hull: Vec<Lit> },
}

struct Atom {
    column: usize,
    limit: Int,
    /// Whether only branch and bound has asked for it, and no formula.
    is_branch: bool,
}

/// What a column of the simplex stands for.
struct Term {
    /// The sum of other columns that it equals, or 0 if it is an unknown in its own right.
    definition: Linear,
    /// The atoms on this column, by increasing limit.
    atoms: Vec<Lit>,
}

/// Everything that is kept from one query to the next. After [`OutOfSteps`] it must be dropped.
pub(crate) struct Engine {
    cdcl: Cdcl,
    simplex: Simplex,
    /// By Boolean variable.
    nodes: Vec<Node>,
    /// By column.
    terms: Vec<Term>,
    /// Finds a column by its definition.
    term_index: Table,
    /// The callers' variables, sorted, with their columns.
    variables: Vec<(Var, usize)>,
    scope: Scope,
    /// For each dividend and modulus, the column of their remainder.
    remainders: Memo<usize>,
    expansions: Vec<Expansion>,
    /// The true `Any` gates, in the order of the trail.
    agenda: Vec<Lit>,
    /// How many gates of the agenda have a true choice.
    justified: usize,
    /// How many literals of the trail the simplex and the agenda have seen.
    dispatched: usize,
    levels: Vec<Level>,
    /// Whether the permanent assertions contradict each other.
    is_inconsistent: bool,
    budget: Budget,
}

impl Engine {
    pub(crate) fn new() -> Engine {
        Engine {
            cdcl: Cdcl::new(),
            simplex: Simplex::default(),
            nodes: vec![Node::True],
            terms: Vec::new(),
            term_index: Table::default(),
            variables: Vec::new(),
            scope: Scope::new(),
            remainders: Memo::new(),
            expansions: Vec::new(),
            agenda: Vec::new(),
            justified: 0,
            dispatched: 0,
            levels: Vec::new(),
            is_inconsistent: false,
            budget: Budget::new(0),
        }
    }

    /// A measure of what the engine holds.
    pub(crate) fn size(&self) -> usize {
        self.cdcl.size() + 4 * self.terms.len()
    }

    /// Lends `budget` to the engine for the length of `action`.
    fn spending<T>(&mut self, budget: &mut Budget, action: impl FnOnce(&mut Engine) -> T) -> T {
        std::mem::swap(&mut self.budget, budget);
        let result = action(self);
        std::mem::swap(&mut self.budget, budget);
        result
    }

    /// Asserts `formula` for good.
    pub(crate) fn assert(&mut self, formula: &Formula, budget: &mut Budget) -> Result<(), OutOfSteps> {
        self.spending(budget, |engine| {
            for part in formula.conjuncts() {
                let lit = engine.encode(part, true, 0)?;
                if engine.cdcl.is_false(lit) {
                    engine.is_inconsistent = true;
                } else if !engine.cdcl.is_true(lit) {
                    engine.cdcl.assign(lit, Reason::Given);
                }
            }
            Ok(())
        })
    }

    /// Decides the permanent assertions, which are `permanent`, together with `scoped` and `assumptions`.
    pub(crate) fn check(
        &mut self,
        permanent: &[Formula],
        scoped: &[Formula],
        assumptions: &[Formula],
        budget: &mut Budget,
    ) -> Result<Answer, OutOfSteps> {
        self.spending(budget, |engine| {
            let mut roots = Vec::with_capacity(scoped.len() + assumptions.len());
            for formulas in [scoped, assumptions] {
                for formula in formulas {
                    roots.push(engine.encode(formula, true, 0)?);
                }
            }
            let outcome = engine.search(&roots)?;
            engine.cdcl.activity.clear();
            engine.backtrack(0);
            match outcome {
                Outcome::Sat(values) => engine.confirm(&values, [permanent, scoped, assumptions]),
                Outcome::Unsat(needed) => Ok(Answer::Unsat(core(&roots, needed, scoped.len()))),
            }
        })
    }

    /// Reads a model from the values of the columns, and evaluates every formula under it.
    fn confirm(&mut self, values: &[Int], formulas: [&[Formula]; 3]) -> Result<Answer, OutOfSteps> {
        let (variables, mut i) = (self.variables.as_slice(), 0);
        let mut entries = Vec::with_capacity(variables.len());
        while i < variables.len() {
            entries.push((variables[i].0, values[variables[i].1].clone()));
            i += 1;
        }
        let model = Model::from_sorted(entries);
        let mut evaluator = Evaluator::new(&model, 0);
        for expansion in &self.expansions {
            expansion.settle(&model, values, &mut evaluator);
        }
        let mut holds = true;
        for formulas in formulas {
            for formula in formulas {
                holds &= matches!(evaluator.eval(formula), Some(true));
            }
        }
        self.budget.spend(evaluator.work + variables.len() as u64)?;
        Ok(if holds { Answer::Sat(model) } else { Answer::Unknown })
    }
}

/// For each needed literal, the first root that it is, counted from the first assumption.
fn core(roots: &[Lit], needed: Vec<Lit>, scoped: usize) -> Vec<usize> {
    let mut needed: Vec<(u32, bool)> = needed.into_iter().map(|lit| (lit.0, false)).collect();
    needed.sort_unstable();
    let mut core = Vec::new();
    for (i, root) in roots.iter().enumerate() {
        if let Ok(found) = needed.binary_search_by_key(&root.0, |entry| entry.0)
            && !std::mem::replace(&mut needed[found].1, true)
            && i >= scoped
        {
            core.push(i - scoped);
        }
    }
    core
}
