//! The Z3 back end. Its limit is Z3's resource count, which like a [`Budget`] never looks at a clock.

use crate::memo::Memo;
use crate::query::Query;
use crate::size::pay_for;
use crate::{Answer, Budget, Formula, Int, Linear, Model, OutOfSteps, Var};
use z3::ast::{self, Bool};
use z3::{Params, SatResult, StatisticsValue};

/// The steps that one unit of Z3's resource count stands for.
const STEPS_PER_UNIT: u64 = 4;

/// Everything that is kept from one query to the next.
pub(crate) struct Z3 {
    /// For queries with no quantifier. Z3's complete procedure for the others is not incremental.
    incremental: z3::Solver,
    /// How many of the permanent assertions it holds.
    asserted: usize,
    translations: Memo<Translation>,
}

#[derive(Clone)]
struct Translation {
    formula: Bool,
    is_quantified: bool,
}

impl Z3 {
    pub(crate) fn new() -> Z3 {
        Z3 { incremental: z3::Solver::new(), asserted: 0, translations: Memo::new() }
    }

    pub(crate) fn check(&mut self, query: Query, budget: &mut Budget) -> Result<Answer, OutOfSteps> {
        let (mut formulas, mut is_quantified) = (Vec::new(), false);
        for formula in query.formulas() {
            if self.translations.get(formula).is_none() {
                pay_for(formula, 4, budget)?;
            }
            let translation = self.translate(formula);
            formulas.push(translation.formula);
            is_quantified |= translation.is_quantified;
        }
        if is_quantified {
            let solver = z3::Solver::new_for_logic("LIA").expect("Z3 has linear integer arithmetic");
            formulas.iter().for_each(|formula| solver.assert(formula));
            return match run(&solver, &[], budget)? {
                true => confirm(&solver, query),
                false => Ok(Answer::Unsat((0..query.assumptions.len()).collect())),
            };
        }
        let (permanent, assumed) = formulas.split_at(query.permanent.len());
        permanent[self.asserted..].iter().for_each(|formula| self.incremental.assert(formula));
        self.asserted = permanent.len();
        if run(&self.incremental, assumed, budget)? {
            return confirm(&self.incremental, query);
        }
        let (needed, assumptions) = (self.incremental.get_unsat_core(), &assumed[query.scoped.len()..]);
        Ok(Answer::Unsat((0..assumptions.len()).filter(|i| needed.contains(&assumptions[*i])).collect()))
    }

    pub(crate) fn forget_translations(&mut self) {
        self.translations = Memo::new();
    }

    fn translate(&mut self, formula: &Formula) -> Translation {
        if let Some(known) = self.translations.get(formula) {
            return known.clone();
        }
        let (mut parts, mut is_quantified) =
            (Vec::new(), matches!(formula, Formula::Exists(..) | Formula::Forall(..)));
        for part in formula.parts() {
            let part = self.translate(part);
            parts.push(part.formula);
            is_quantified |= part.is_quantified;
        }
        let translation = Translation { formula: connect(formula, &parts), is_quantified };
        self.translations.insert(formula, translation.clone());
        translation
    }
}

/// Whether the solver's assertions and `assumptions` have a model.
fn run(solver: &z3::Solver, assumptions: &[Bool], budget: &mut Budget) -> Result<bool, OutOfSteps> {
    // To Z3 a limit of 0 means none.
    budget.spend(STEPS_PER_UNIT)?;
    let limit = u32::try_from(1 + budget.remaining() / STEPS_PER_UNIT).unwrap_or(u32::MAX);
    let mut params = Params::new();
    params.set_u32("rlimit", limit);
    solver.set_params(&params);
    let before = resource_count(solver);
    let result = solver.check_assumptions(assumptions);
    budget.spend(STEPS_PER_UNIT * resource_count(solver).saturating_sub(before))?;
    match result {
        SatResult::Sat => Ok(true),
        SatResult::Unsat => Ok(false),
        SatResult::Unknown => Err(OutOfSteps),
    }
}

fn resource_count(solver: &z3::Solver) -> u64 {
    match solver.get_statistics().value("rlimit count") {
        Some(StatisticsValue::UInt(count)) => count.into(),
        Some(StatisticsValue::Double(count)) => count as u64,
        None => 0,
    }
}

/// Reads the solver's model, and evaluates the query under it. Z3 has the last word only on a quantifier that
/// the evaluation cannot decide.
fn confirm(solver: &z3::Solver, query: Query) -> Result<Answer, OutOfSteps> {
    let all = Formula::And(query.formulas().cloned().collect());
    let found = solver.get_model().ok_or(OutOfSteps)?;
    let value = |var| Some((var, integer(&found.eval(&variable(var), true)?)?));
    let model = all.free_vars().into_iter().map(value).collect::<Option<_>>().map(Model::from_sorted);
    model.filter(|model| all.eval(model) != Some(false)).map(Answer::Sat).ok_or(OutOfSteps)
}

/// The translation of `formula`, given those of its parts.
fn connect(formula: &Formula, parts: &[Bool]) -> Bool {
    match formula {
        Formula::Bool(value) => Bool::from_bool(*value),
        Formula::Le(term) => sum(term).le(0),
        Formula::Eq(term) => sum(term).eq(0),
        Formula::Divides(modulus, term) if modulus.is_zero() => sum(term).eq(0),
        Formula::Divides(modulus, term) => sum(term).modulo(numeral(&modulus.abs())).eq(0),
        Formula::Not(_) => parts[0].not(),
        Formula::And(_) => Bool::and(parts),
        Formula::Or(_) => Bool::or(parts),
        Formula::Exists(var, _) => ast::exists_const(&[&variable(*var)], &[], &parts[0]),
        Formula::Forall(var, _) => ast::forall_const(&[&variable(*var)], &[], &parts[0]),
    }
}

fn sum(term: &Linear) -> ast::Int {
    let products = term.terms().iter().map(|(var, coefficient)| numeral(coefficient) * variable(*var));
    ast::Int::add(&products.chain([numeral(term.constant())]).collect::<Vec<_>>())
}

fn variable(var: Var) -> ast::Int {
    ast::Int::new_const(format!("v{}", var.0))
}

fn numeral(value: &Int) -> ast::Int {
    value.to_string().parse().expect("Z3 reads decimal integers")
}

/// The value of a numeral, which Z3 prints as `7` or `(- 7)`.
fn integer(numeral: &ast::Int) -> Option<Int> {
    numeral.to_string().replace(|c: char| c == '(' || c == ')' || c.is_whitespace(), "").parse().ok()
}
