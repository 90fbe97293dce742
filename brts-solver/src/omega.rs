//! Pugh's Omega test: a complete decision procedure for conjunctions of linear constraints over the integers.

use crate::shadow::{cancel, dark_shadow, extreme_value};
use crate::table::Table;
use crate::{Budget, Int, Linear, Model, OutOfSteps, Var};

/// The most inexact eliminations that may be nested, which bounds the stack.
const MAX_SPLITS: usize = 100;

pub(crate) enum Feasibility {
    Sat(Model),
    /// These of the constraints have no solution.
    Unsat(Origins),
}

/// A set of indices of input constraints.
#[derive(Clone, Default)]
pub(crate) struct Origins(Vec<u64>);

impl Origins {
    fn single(index: usize) -> Origins {
        let mut words = vec![0; index / 64 + 1];
        words[index / 64] = 1 << (index % 64);
        Origins(words)
    }

    pub(crate) fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    fn union(&self, other: &Origins) -> Origins {
        let (long, short) =
            if self.0.len() < other.0.len() { (&other.0, &self.0) } else { (&self.0, &other.0) };
        let (mut words, mut i) = (long.clone(), 0);
        while i < short.len() {
            words[i] |= short[i];
            i += 1;
        }
        Origins(words)
    }
}

/// `term <= 0` or `term == 0`, which follows from the input constraints `origins`.
#[derive(Clone)]
struct Constraint {
    term: Linear,
    origins: Origins,
}

impl Constraint {
    fn weight(&self) -> u64 {
        10 + self.term.weight() + self.origins.0.len() as u64 / 2
    }
}

#[derive(Clone, Default)]
struct Constraints {
    equalities: Vec<Constraint>,
    inequalities: Vec<Constraint>,
}

/// How to give an eliminated variable its value, once the remaining ones have theirs.
enum BackSubstitution {
    Assign(Var, Linear),
    Choose(Var, Vec<Constraint>),
}

/// The `count` cases `term + i == 0`, for `i` from 0, of an inequality `term <= 0`.
struct Cases {
    constraint: Constraint,
    count: Int,
}

/// Decides whether integers make all of `terms` at most 0.
pub(crate) fn solve(terms: Vec<Linear>, budget: &mut Budget) -> Result<Feasibility, OutOfSteps> {
    budget.spend((terms.len() * (4 + terms.len() / 512)) as u64)?;
    let constraint = |(i, term)| Constraint { term, origins: Origins::single(i) };
    let inequalities = terms.into_iter().enumerate().map(constraint).collect();
    Constraints { equalities: Vec::new(), inequalities }.solve(0, budget)
}

impl Constraints {
    fn solve(mut self, splits: usize, budget: &mut Budget) -> Result<Feasibility, OutOfSteps> {
        let mut steps = Vec::new();
        let mut model = loop {
            while let Some(equality) = self.equalities.pop() {
                if let Some(origins) = self.eliminate_equality(equality, &mut steps, budget)? {
                    return Ok(Feasibility::Unsat(origins));
                }
            }
            let narrowest = match self.tighten(budget)? {
                Ok(narrowest) => narrowest,
                Err(origins) => return Ok(Feasibility::Unsat(origins)),
            };
            if !self.equalities.is_empty() {
                continue;
            }
            let Some((var, is_exact)) = self.cheapest_variable() else { break Model::default() };
            let (bounds, others): (Vec<_>, Vec<_>) =
                self.inequalities.into_iter().partition(|c| c.term.mentions(var));
            self.inequalities = others;
            if is_exact {
                self.add_shadows(var, &bounds, cancel, budget)?;
                steps.push(BackSubstitution::Choose(var, bounds));
                continue;
            }
            match self.split(var, bounds, narrowest, splits + 1, budget)? {
                Feasibility::Sat(model) => break model,
                unsat => return Ok(unsat),
            }
        };
        while let Some(step) = steps.pop() {
            step.apply(&mut model);
        }
        Ok(Feasibility::Sat(model))
    }

    /// Solves an equality for one variable. Euclid's algorithm, as a series of changes of variable, first
    /// makes a coefficient 1 or -1. Returns the origins if there is no integer solution.
    fn eliminate_equality(
        &mut self,
        equality: Constraint,
        steps: &mut Vec<BackSubstitution>,
        budget: &mut Budget,
    ) -> Result<Option<Origins>, OutOfSteps> {
        budget.spend(equality.weight())?;
        let content = equality.term.content();
        if !equality.term.constant().is_multiple_of(&content) {
            return Ok(Some(equality.origins));
        }
        let mut term = equality.term.divide(if content.is_zero() { &Int::ONE } else { &content });
        while let Some((var, pivot)) = term.terms().iter().min_by_key(|term| term.1.abs()).cloned() {
            // `var` becomes `var + change`. For a unit pivot that removes it, by the equality.
            let (change, origins) = if pivot.is_unit() {
                (term.scale(&-&pivot), &equality.origins)
            } else {
                let nearest = |n: &Int| -(n + n + &pivot).div_floor(&(&pivot + &pivot));
                let others = term.terms().iter().filter(|term| term.0 != var);
                let quotients = others.map(|(other, coefficient)| (*other, nearest(coefficient))).collect();
                (Linear::new(quotients, nearest(term.constant())), &Origins::default())
            };
            let cost = change.weight();
            budget.spend(30 + 4 * cost + (self.equalities.len() + self.inequalities.len()) as u64)?;
            for constraint in self.equalities.iter_mut().chain(&mut self.inequalities) {
                if constraint.term.mentions(var) {
                    budget.spend(cost + constraint.weight())?;
                    constraint.term = constraint.term.add_scaled(&constraint.term.coefficient(var), &change);
                    constraint.origins = constraint.origins.union(origins);
                }
            }
            term = term.add_scaled(&pivot, &change);
            steps.push(BackSubstitution::Assign(var, change + Linear::from(var)));
        }
        Ok(None)
    }

    /// Normalises the inequalities, keeps the strongest of parallel ones, and finds equalities among opposite
    /// ones. Returns the opposite pair that leaves the fewest cases, or the origins of a contradiction.
    fn tighten(&mut self, budget: &mut Budget) -> Result<Result<Option<Cases>, Origins>, OutOfSteps> {
        let (mut kept, mut index): (Vec<Constraint>, _) = (Vec::new(), Table::default());
        let find = |index: &Table, kept: &[Constraint], term: &Linear| {
            index.find(term.terms_fingerprint(), &|i| kept[i].term.terms() == term.terms())
        };
        for mut constraint in std::mem::take(&mut self.inequalities) {
            budget.spend(20 + 3 * constraint.weight())?;
            let content = constraint.term.content();
            if content.is_zero() {
                if constraint.term.constant().is_positive() {
                    return Ok(Err(constraint.origins));
                }
                continue;
            }
            if !content.is_one() {
                constraint.term = constraint.term.divide(&content);
            }
            match find(&index, &kept, &constraint.term) {
                Some(i) if kept[i].term.constant() < constraint.term.constant() => kept[i] = constraint,
                Some(_) => {}
                None => {
                    index.insert(constraint.term.terms_fingerprint(), kept.len());
                    kept.push(constraint);
                }
            }
        }
        let mut narrowest: Option<Cases> = None;
        for constraint in kept.iter().filter(|constraint| constraint.term.leads_negative()) {
            let Some(opposite) = find(&index, &kept, &-&constraint.term) else { continue };
            let count = Int::ONE - constraint.term.constant() - kept[opposite].term.constant();
            let origins = constraint.origins.union(&kept[opposite].origins);
            if !count.is_positive() {
                return Ok(Err(origins));
            }
            let constraint = Constraint { term: constraint.term.clone(), origins };
            if count.is_one() {
                self.equalities.push(constraint);
            } else if narrowest.as_ref().is_none_or(|narrowest| count < narrowest.count) {
                narrowest = Some(Cases { constraint, count });
            }
        }
        self.inequalities = kept;
        Ok(Ok(narrowest))
    }

    /// The variable whose elimination adds the fewest constraints, preferring one whose real shadow is exact,
    /// and whether it is.
    fn cheapest_variable(&self) -> Option<(Var, bool)> {
        let mut occurrences: Vec<&(Var, Int)> =
            self.inequalities.iter().flat_map(|c| c.term.terms()).collect();
        occurrences.sort_by_key(|term| term.0.0);
        let costs = occurrences.chunk_by(|a, b| a.0.0 == b.0.0).map(|group| {
            let (mut count, mut largest) = ([0_i64; 2], [Int::ONE, Int::ONE]);
            for (_, coefficient) in group {
                let side = coefficient.is_positive() as usize;
                count[side] += 1;
                if !coefficient.is_unit() {
                    largest[side] = coefficient.abs().max(largest[side].clone());
                }
            }
            let [lower, upper] = largest;
            (lower.min(upper), count[0] * count[1] - count[0] - count[1], group[0].0)
        });
        costs.min().map(|(coefficient, _, var)| (var, coefficient.is_one()))
    }

    /// Fourier and Motzkin's elimination: adds the `shadow` of each lower bound with each upper bound.
    fn add_shadows(
        &mut self,
        var: Var,
        bounds: &[Constraint],
        shadow: fn(Var, &Linear, &Linear) -> Linear,
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let (lowers, uppers): (Vec<_>, Vec<_>) =
            bounds.iter().partition(|c| c.term.coefficient(var).is_negative());
        for lower in lowers {
            for upper in &uppers {
                budget.spend(lower.weight() + upper.weight())?;
                let term = shadow(var, &lower.term, &upper.term);
                self.inequalities.push(Constraint { term, origins: lower.origins.union(&upper.origins) });
            }
        }
        Ok(())
    }

    /// Decides this system together with `bounds` on `var`, whose real shadow is inexact: by the dark shadow,
    /// the real shadow, and then the cases that lie between them.
    fn split(
        mut self,
        var: Var,
        bounds: Vec<Constraint>,
        narrowest: Option<Cases>,
        splits: usize,
        budget: &mut Budget,
    ) -> Result<Feasibility, OutOfSteps> {
        if splits > MAX_SPLITS {
            return Err(OutOfSteps);
        }
        let (mut dark, mut real) = (self.clone(), self.clone());
        dark.add_shadows(var, &bounds, dark_shadow, budget)?;
        let mut origins = match dark.solve(splits, budget)? {
            Feasibility::Unsat(origins) => {
                bounds.iter().fold(origins, |all, bound| all.union(&bound.origins))
            }
            Feasibility::Sat(mut model) => {
                BackSubstitution::Choose(var, bounds).apply(&mut model);
                return Ok(Feasibility::Sat(model));
            }
        };
        real.add_shadows(var, &bounds, cancel, budget)?;
        if let unsat @ Feasibility::Unsat(_) = real.solve(splits, budget)? {
            return Ok(unsat);
        }
        let total = |cases: &[Cases]| cases.iter().fold(Int::ZERO, |sum, cases| sum + &cases.count);
        let (lower, upper) = (splinters(var, &bounds, false), splinters(var, &bounds, true));
        let mut all_cases = if total(&lower) <= total(&upper) { lower } else { upper };
        if let Some(narrowest) = narrowest.filter(|narrowest| narrowest.count <= total(&all_cases)) {
            origins = narrowest.constraint.origins.clone();
            all_cases = vec![narrowest];
        }
        self.inequalities.extend(bounds);
        for Cases { mut constraint, mut count } in all_cases {
            while count.is_positive() {
                budget.spend(5 * self.inequalities.len() as u64)?;
                let case = Constraints {
                    equalities: vec![constraint.clone()],
                    inequalities: self.inequalities.clone(),
                };
                match case.solve(splits, budget)? {
                    Feasibility::Unsat(more) => origins = origins.union(&more),
                    sat => return Ok(sat),
                }
                constraint.term = constraint.term + Linear::from(1);
                count -= &Int::ONE;
            }
        }
        Ok(Feasibility::Unsat(origins))
    }
}

/// Pugh's splinters: a solution outside the dark shadow is this close to one of the bounds on the given side.
fn splinters(var: Var, bounds: &[Constraint], upper: bool) -> Vec<Cases> {
    let (near, far): (Vec<_>, Vec<_>) =
        bounds.iter().partition(|c| c.term.coefficient(var).is_positive() == upper);
    let largest = far.iter().map(|bound| bound.term.coefficient(var).abs()).max().unwrap_or(Int::ONE);
    let cases = |bound: &Constraint| {
        let own = bound.term.coefficient(var).abs();
        Cases {
            constraint: bound.clone(),
            count: (&own * &largest - &own - &largest).div_floor(&largest) + Int::ONE,
        }
    };
    near.into_iter().map(cases).collect()
}

impl BackSubstitution {
    fn apply(self, model: &mut Model) {
        match self {
            BackSubstitution::Assign(var, term) => model.set(var, term.eval(model)),
            BackSubstitution::Choose(var, bounds) => {
                // Some integer meets all the bounds, so this ends at the one nearest to 0.
                let mut value = Int::ZERO;
                for Constraint { term, .. } in &bounds {
                    let extreme = extreme_value(var, term, model);
                    value = if term.coefficient(var).is_positive() {
                        value.min(extreme)
                    } else {
                        value.max(extreme)
                    };
                }
                model.set(var, value);
            }
        }
    }
}
