//! The truth of a formula under a model, and the literals that make it true.

use crate::formula::Distinct;
use crate::memo::Memo;
use crate::size::pay_for;
use crate::{Answer, Backend, Budget, Formula, Linear, MAX_DEPTH, Model, Solver};

/// The steps that one evaluation may take to decide quantifiers.
const QUANTIFIER_STEPS: u64 = 2_000_000;

impl Formula {
    /// The truth value under `model`. It is `None` only if it depends on a quantifier that a fixed number of
    /// steps did not decide, or on a part nested deeper than [`MAX_DEPTH`].
    pub fn eval(&self, model: &Model) -> Option<bool> {
        ModelEvaluator::new(model, QUANTIFIER_STEPS).eval(self)
    }
}

/// Literals that hold in `model` and together imply `formula`, which must hold in it too. A quantified part
/// counts as a literal, and so does a part that could not be evaluated.
pub fn implicant(formula: &Formula, model: &Model) -> Vec<Formula> {
    let mut evaluator = ModelEvaluator::new(model, QUANTIFIER_STEPS);
    let mut literals = Distinct::default();
    let mut visited = [Memo::new(), Memo::new()];
    let mut pending = vec![(formula, true)];
    while let Some((formula, positive)) = pending.pop() {
        if formula.is_shared() {
            if visited[positive as usize].get(formula).is_some() {
                continue;
            }
            visited[positive as usize].insert(formula, ());
        }
        match (formula, positive) {
            (Formula::Bool(value), _) if *value == positive => {}
            (Formula::Not(body), _) => pending.push((body, !positive)),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                pending.extend(parts.iter().rev().map(|part| (part, positive)));
            }
            (Formula::And(parts) | Formula::Or(parts), _) => {
                match parts.iter().find(|part| evaluator.eval(part) == Some(positive)) {
                    Some(part) => pending.push((part, positive)),
                    None => literals.insert(formula.signed(positive)),
                }
            }
            _ => literals.insert(formula.signed(positive)),
        }
    }
    literals.formulas
}

/// Evaluates formulas under one model, in Kleene's three-valued logic.
pub(crate) struct ModelEvaluator<'a> {
    model: &'a Model,
    memo: Memo<Option<bool>>,
    quantifier_budget: Budget,
    depth: usize,
    /// The steps taken so far, apart from quantifiers.
    pub(crate) work: u64,
}

impl<'a> ModelEvaluator<'a> {
    pub(crate) fn new(model: &'a Model, quantifier_steps: u64) -> Self {
        ModelEvaluator {
            model,
            memo: Memo::new(),
            quantifier_budget: Budget::new(quantifier_steps),
            depth: 0,
            work: 0,
        }
    }

    /// Records the value of a quantified formula.
    pub(crate) fn settle(&mut self, formula: &Formula, value: bool) {
        self.memo.insert(formula, Some(value));
    }

    pub(crate) fn eval(&mut self, formula: &Formula) -> Option<bool> {
        let remember = match formula {
            Formula::Not(_) | Formula::And(_) | Formula::Or(_) => formula.is_shared(),
            Formula::Exists(..) | Formula::Forall(..) => true,
            _ => return Some(self.atom(formula)),
        };
        self.work += 2;
        if remember && let Some(known) = self.memo.get(formula) {
            return *known;
        }
        if self.depth == MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let value = match formula {
            Formula::Not(body) => self.eval(body).map(|value| !value),
            Formula::And(parts) => self.junction(parts, true),
            Formula::Or(parts) => self.junction(parts, false),
            _ => self.decide(formula),
        };
        self.depth -= 1;
        if remember {
            self.work += 6;
            self.memo.insert(formula, value);
        }
        value
    }

    fn atom(&mut self, atom: &Formula) -> bool {
        let (Formula::Le(term) | Formula::Eq(term) | Formula::Divides(_, term)) = atom else {
            return matches!(atom, Formula::Bool(true));
        };
        let value = term.eval(self.model);
        self.work += 1 + term.terms().len() as u64 * (1 + value.weight());
        match atom {
            Formula::Le(_) => !value.is_positive(),
            Formula::Divides(modulus, _) => value.is_multiple_of(modulus),
            _ => value.is_zero(),
        }
    }

    fn junction(&mut self, parts: &[Formula], neutral: bool) -> Option<bool> {
        let (mut result, mut i) = (Some(neutral), 0);
        while i < parts.len() {
            match self.eval(&parts[i]) {
                Some(value) if value != neutral => return Some(value),
                Some(_) => {}
                None => result = None,
            }
            i += 1;
        }
        result
    }

    /// Decides the sentence that a quantified formula becomes under the model.
    fn decide(&mut self, formula: &Formula) -> Option<bool> {
        pay_for(formula, 4, &mut self.quantifier_budget).ok()?;
        let sentence = formula.substitute(&|var| Some(Linear::from(self.model.get(var))));
        // An existential sentence needs no elimination.
        let is_universal = matches!(sentence, Formula::Forall(..));
        let query = if is_universal { !sentence } else { sentence };
        match Solver::with_backend(Backend::BuiltIn).check(&[query], &mut self.quantifier_budget) {
            Answer::Sat(_) => Some(!is_universal),
            Answer::Unsat(_) => Some(is_universal),
            Answer::Unknown => None,
        }
    }
}
