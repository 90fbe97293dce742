//! The built-in back end: CDCL(T) over linear integer arithmetic.
//!
//! `encode` turns formulas into gates over bounds. `search` drives `cdcl` for the gates and, through
//! `bounds`, `simplex` for the bounds. `integer` closes the gap between rationals and integers.

mod activity;
mod bounds;
mod cdcl;
mod encode;
mod gates;
mod integer;
mod search;
mod simplex;
mod tableau;

use crate::evaluate::ModelEvaluator;
use crate::memo::Memo;
use crate::query::Query;
use crate::table::Table;
use crate::{Answer, Budget, Formula, Int, Linear, Model, OutOfSteps, Var};
use cdcl::{Cdcl, Lit, Reason};
use encode::{Instantiation, Scope};
use search::{Conclusion, Level};
use simplex::Simplex;

/// What a Boolean variable stands for.
enum Denotation {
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
struct Quantity {
    /// The sum of other columns that it equals, or 0 if it is an unknown in its own right.
    definition: Linear,
    /// The atoms on this column, by increasing limit.
    atoms: Vec<Lit>,
}

/// An engine that follows the assertions of one solver, and is replaced when it fails or grows stale.
#[derive(Default)]
pub(crate) struct BuiltIn {
    engine: Option<Box<Engine>>,
    /// How many of the permanent assertions the engine holds.
    asserted: usize,
    /// An estimate of the part of its size that is still of use.
    live_size: usize,
}

impl BuiltIn {
    pub(crate) fn check(&mut self, query: Query, budget: &mut Budget) -> Result<Answer, OutOfSteps> {
        budget.spend(40)?;
        // The engine is put back only on success, since running out of steps leaves it half updated.
        let BuiltIn { engine, asserted, live_size } = std::mem::take(self);
        let is_new = engine.is_none();
        let mut engine = engine.unwrap_or_else(|| Box::new(Engine::new()));
        let size = engine.size();
        for formula in &query.permanent[asserted..] {
            engine.assert(formula, budget)?;
        }
        let added = engine.size() - size;
        let answer = engine.check(query, budget)?;
        let live_size = if is_new { engine.size() } else { live_size + added };
        // Old assumptions and lemmas slow every query a little, so the engine starts afresh once they
        // dominate.
        if engine.size() <= 1000 + 3 * live_size {
            *self = BuiltIn { engine: Some(engine), asserted: query.permanent.len(), live_size };
        }
        Ok(answer)
    }
}

/// Everything that is kept from one query to the next. After [`OutOfSteps`] it must be dropped.
struct Engine {
    cdcl: Cdcl,
    simplex: Simplex,
    /// By Boolean variable.
    nodes: Vec<Denotation>,
    /// By column.
    terms: Vec<Quantity>,
    /// Finds a column by its definition.
    term_index: Table,
    /// The callers' variables, sorted, with their columns.
    variables: Vec<(Var, usize)>,
    scope: Scope,
    /// For each dividend and modulus, the column of their remainder.
    remainders: Memo<usize>,
    expansions: Vec<Instantiation>,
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
    fn new() -> Engine {
        Engine {
            cdcl: Cdcl::new(),
            simplex: Simplex::default(),
            nodes: vec![Denotation::True],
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
    fn size(&self) -> usize {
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
    fn assert(&mut self, formula: &Formula, budget: &mut Budget) -> Result<(), OutOfSteps> {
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

    /// Decides a query whose permanent assertions it holds.
    fn check(&mut self, query: Query, budget: &mut Budget) -> Result<Answer, OutOfSteps> {
        let Query { scoped, assumptions, .. } = query;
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
                Conclusion::Sat(values) => engine.confirm(&values, query),
                Conclusion::Unsat(needed) => Ok(Answer::Unsat(core(&roots, needed, scoped.len()))),
            }
        })
    }

    /// Reads a model from the values of the columns, and evaluates every formula under it.
    fn confirm(&mut self, values: &[Int], query: Query) -> Result<Answer, OutOfSteps> {
        let (variables, mut i) = (self.variables.as_slice(), 0);
        let mut entries = Vec::with_capacity(variables.len());
        while i < variables.len() {
            entries.push((variables[i].0, values[variables[i].1].clone()));
            i += 1;
        }
        let model = Model::from_sorted(entries);
        let mut evaluator = ModelEvaluator::new(&model, 0);
        for expansion in &self.expansions {
            expansion.settle(&model, values, &mut evaluator);
        }
        let holds = query.formulas().all(|formula| matches!(evaluator.eval(formula), Some(true)));
        self.budget.spend(evaluator.work + variables.len() as u64)?;
        if holds { Ok(Answer::Sat(model)) } else { Err(OutOfSteps) }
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
