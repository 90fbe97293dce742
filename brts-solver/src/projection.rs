//! Model-based projection (Komuravelli, Gurfinkel and Chaki): the one case of Cooper's quantifier elimination
//! that a model is in.

use crate::formula::Distinct;
use crate::shadow::{cancel, dark_shadow, extreme_value};
use crate::table::Table;
use crate::{Budget, Formula, Int, Linear, Model, OutOfSteps, Var, implicant};

/// The steps after which [`project`] settles for the model's own values.
const STEPS: u64 = 10_000_000;

/// The most pairs of bounds on a variable that are all combined, rather than only those of the tightest.
const MAX_PAIRS: usize = 9;

/// Projects `literals`, which must hold in `model`, onto the variables that `keep` accepts.
///
/// The result mentions only those variables, holds in `model`, and implies that some values of the other
/// variables satisfy `literals`. A formula that is no literal is first replaced by its [`implicant`].
pub fn project(literals: &[Formula], keep: &impl Fn(Var) -> bool, model: &Model) -> Vec<Formula> {
    project_or_fix(literals, keep, model)
}

fn project_or_fix(literals: &[Formula], keep: &dyn Fn(Var) -> bool, model: &Model) -> Vec<Formula> {
    let literals = implicant(&Formula::And(literals.into()), model);
    project_within(&literals, keep, model, &mut Budget::new(STEPS)).unwrap_or_else(|OutOfSteps| {
        let value = |var| (!keep(var)).then(|| model.get(var).into());
        strongest(literals.iter().map(|literal| literal.substitute(&value)).collect())
    })
}

/// [`project`] for the result of [`implicant`]. Given literals have finitely many projections.
pub(crate) fn project_within(
    literals: &[Formula],
    keep: &dyn Fn(Var) -> bool,
    model: &Model,
    budget: &mut Budget,
) -> Result<Vec<Formula>, OutOfSteps> {
    let mut doomed = Formula::And(literals.into()).free_vars();
    doomed.retain(|var| !keep(*var));
    let occurrences = vec![Vec::new(); doomed.len()];
    let mut projection =
        Projector { literals: Vec::new(), doomed, occurrences, model: model.clone(), budget };
    for literal in literals {
        projection.add(literal.clone())?;
    }
    // Equalities go first, since they lose nothing.
    for method in [Tactic::UnitEquality, Tactic::Equality, Tactic::Any] {
        for index in 0..projection.doomed.len() {
            projection.eliminate(index, method)?;
        }
    }
    Ok(strongest(projection.literals))
}

#[derive(Clone, Copy, PartialEq)]
enum Tactic {
    UnitEquality,
    Equality,
    Any,
}

struct Projector<'a> {
    /// A literal that was taken out leaves `TRUE` in its place.
    literals: Vec<Formula>,
    /// The variables to eliminate, sorted.
    doomed: Vec<Var>,
    /// For each of them, the literals that mention it.
    occurrences: Vec<Vec<usize>>,
    model: Model,
    budget: &'a mut Budget,
}

/// The term of an arithmetic literal.
fn term_of(literal: &Formula) -> Option<&Linear> {
    match literal {
        Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term) => Some(term),
        Formula::Not(atom) if matches!(**atom, Formula::Eq(_) | Formula::Divides(..)) => term_of(atom),
        _ => None,
    }
}

/// `literal` with `var` replaced by its solution in `equation == 0`, which must be an integer.
fn solved(literal: &Formula, var: Var, equation: &Linear) -> Formula {
    match literal {
        Formula::Le(term) => Formula::at_most_zero(cancel(var, term, equation)),
        Formula::Eq(term) => Formula::zero(cancel(var, term, equation)),
        Formula::Divides(modulus, term) => {
            Formula::divides(modulus * equation.coefficient(var), cancel(var, term, equation))
        }
        Formula::Not(atom) => !solved(atom, var, equation),
        _ => literal.substitute(&|other| (other == var).then(|| Linear::from(var) - equation)),
    }
}

impl Projector<'_> {
    fn add(&mut self, literal: Formula) -> Result<(), OutOfSteps> {
        let place = self.literals.len();
        self.budget.spend(20 + 3 * term_of(&literal).map_or(0, Linear::weight))?;
        literal.for_each_free_var(&mut |var| {
            if let Ok(index) = self.doomed.binary_search(&var)
                && self.occurrences[index].last() != Some(&place)
            {
                self.occurrences[index].push(place);
            }
        });
        self.literals.push(literal);
        Ok(())
    }

    fn eliminate(&mut self, index: usize, method: Tactic) -> Result<(), OutOfSteps> {
        let var = self.doomed[index];
        self.budget.spend(2 + 2 * self.occurrences[index].len() as u64)?;
        let mut equation: Option<&Linear> = None;
        let mut is_opaque = false;
        for &place in &self.occurrences[index] {
            match &self.literals[place] {
                Formula::Bool(_) => {}
                Formula::Eq(term) => {
                    if equation.is_none_or(|best| term.coefficient(var).abs() < best.coefficient(var).abs()) {
                        equation = Some(term);
                    }
                }
                literal => is_opaque |= term_of(literal).is_none(),
            }
        }
        let equation = match equation {
            Some(term) if term.coefficient(var).is_unit() => Some(term.scale(&term.coefficient(var))),
            _ if method == Tactic::UnitEquality => return Ok(()),
            // Under a quantifier a variable can only be replaced by a term, so its value has to do.
            _ if is_opaque => Some(Linear::from(var).with_constant(-self.model.get(var))),
            None if method == Tactic::Equality => return Ok(()),
            equation => equation.cloned(),
        };
        let mut literals = Vec::new();
        for place in std::mem::take(&mut self.occurrences[index]) {
            match std::mem::replace(&mut self.literals[place], Formula::TRUE) {
                Formula::Bool(_) => {}
                literal => literals.push(literal),
            }
        }
        match equation {
            Some(equation) => self.solve(var, &equation, &literals),
            None => {
                let bounds = self.reduce_to_bounds(var, literals)?;
                self.resolve(var, bounds)
            }
        }
    }

    fn solve(&mut self, var: Var, equation: &Linear, literals: &[Formula]) -> Result<(), OutOfSteps> {
        let coefficient = equation.coefficient(var);
        if !coefficient.is_unit() {
            self.add(Formula::divides(coefficient, equation.clone()))?;
        }
        literals.iter().try_for_each(|literal| self.add(solved(literal, var, equation)))
    }

    /// Turns literals with no equality among them into bounds. A disequality takes the model's side, and a
    /// change of variable satisfies each divisibility.
    fn reduce_to_bounds(&mut self, var: Var, literals: Vec<Formula>) -> Result<Vec<Linear>, OutOfSteps> {
        let (mut bounds, mut congruences) = (Vec::new(), Vec::new());
        for literal in &literals {
            let Some(term) = term_of(literal) else { continue };
            let value = term.eval(&self.model);
            match if let Formula::Not(atom) = literal { atom } else { literal } {
                Formula::Le(_) => bounds.push(term.clone()),
                Formula::Divides(modulus, _) if !modulus.is_zero() => {
                    congruences.push((modulus.abs(), term - Linear::from(value.mod_floor(modulus))));
                }
                _ => bounds.push(if value.is_negative() { term.clone() } else { -term } + Linear::from(1)),
            }
        }
        while let Some((modulus, term)) = congruences.pop() {
            let coefficient = term.coefficient(var).mod_floor(&modulus);
            let rest = term.add_scaled(&-term.coefficient(var), &var.into());
            // `var` becomes `period * var + offset`.
            let period = modulus.div_trunc(&modulus.gcd(&coefficient));
            let offset = if coefficient.is_one() {
                -&rest
            } else if (&modulus - &coefficient).is_one() {
                rest.clone()
            } else {
                self.model.get(var).mod_floor(&period).into()
            };
            let value = (self.model.get(var) - offset.eval(&self.model)).div_trunc(&period);
            self.model.set(var, value);
            self.add(Formula::divides(modulus, rest.add_scaled(&coefficient, &offset)))?;
            let change = offset.add_scaled(&(period - Int::ONE), &var.into());
            for term in bounds.iter_mut().chain(congruences.iter_mut().map(|congruence| &mut congruence.1)) {
                *term = term.add_scaled(&term.coefficient(var), &change);
                self.budget.spend(10 + term.weight())?;
            }
        }
        Ok(bounds)
    }

    /// Eliminates `var` from bounds: by their dark shadow if it is small and holds in the model, and else by
    /// giving `var` the value of its tightest bound.
    fn resolve(&mut self, var: Var, bounds: Vec<Linear>) -> Result<(), OutOfSteps> {
        let (lowers, uppers): (Vec<_>, Vec<_>) =
            bounds.iter().partition(|term| term.coefficient(var).is_negative());
        if lowers.len() * uppers.len() <= MAX_PAIRS.max(bounds.len()) {
            let pairs =
                lowers.iter().flat_map(|lower| uppers.iter().map(|upper| dark_shadow(var, lower, upper)));
            let shadows: Vec<Linear> = pairs.collect();
            if shadows.iter().all(|shadow| !shadow.eval(&self.model).is_positive()) {
                return shadows.into_iter().try_for_each(|shadow| self.add(Formula::at_most_zero(shadow)));
            }
        }
        let extreme = |bound: &Linear| extreme_value(var, bound, &self.model);
        let greatest_lower = lowers.into_iter().max_by_key(|bound| extreme(bound));
        let least_upper = uppers.into_iter().min_by_key(|bound| extreme(bound));
        let tightest =
            greatest_lower.into_iter().chain(least_upper).min_by_key(|bound| bound.coefficient(var).abs());
        let tightest = tightest.expect("with no bounds the dark shadow holds");
        let slack = (-tightest.eval(&self.model)).mod_floor(&tightest.coefficient(var).abs());
        let equation = tightest + Linear::from(slack);
        self.solve(var, &equation, &bounds.into_iter().map(Formula::Le).collect::<Vec<_>>())
    }
}

/// `literals` without `TRUE`, repetitions, and bounds that a parallel one implies.
fn strongest(literals: Vec<Formula>) -> Vec<Formula> {
    let (mut kept, mut bounds) = (Distinct::default(), Table::default());
    let mut merged: Vec<Formula> = Vec::new();
    for literal in literals {
        if let Formula::Le(term) = &literal {
            let is_parallel =
                |i: usize| term_of(&merged[i]).is_some_and(|other| other.terms() == term.terms());
            if let Some(i) = bounds.find(term.terms_fingerprint(), &is_parallel) {
                if term_of(&merged[i]).is_some_and(|other| other.constant() < term.constant()) {
                    merged[i] = literal;
                }
                continue;
            }
            bounds.insert(term.terms_fingerprint(), merged.len());
        }
        if !matches!(literal, Formula::Bool(true)) {
            merged.push(literal);
        }
    }
    merged.into_iter().for_each(|literal| kept.insert(literal));
    kept.formulas
}
