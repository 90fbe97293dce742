//! Integer terms that are linear piece by piece: what `if`, `abs`, `min`, `max`, `/` and `%` give.

use brts_solver::{Formula, Int, Linear, Var};

#[derive(Clone, Debug)]
pub struct Term {
    /// Exactly one of the conditions holds.
    cases: Vec<(Formula, Linear)>,
    /// Variables that the cases mention, each with the formula that fixes its value.
    quotients: Vec<(Var, Formula)>,
}

impl Term {
    pub fn linear(value: impl Into<Linear>) -> Term {
        Term { cases: vec![(Formula::TRUE, value.into())], quotients: Vec::new() }
    }

    pub fn choose(condition: &Formula, then: Term, otherwise: Term) -> Term {
        let under = |condition: Formula, cases: Vec<(Formula, Linear)>| {
            cases.into_iter().map(move |(when, value)| (Formula::and([condition.clone(), when]), value))
        };
        let cases = under(condition.clone(), then.cases).chain(under(!condition, otherwise.cases));
        Term::new(cases, then.quotients, &otherwise.quotients)
    }

    pub fn cases(&self) -> usize {
        self.cases.len()
    }

    pub fn as_linear(&self) -> Option<&Linear> {
        match self.cases.as_slice() {
            [(_, value)] if self.quotients.is_empty() => Some(value),
            _ => None,
        }
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.as_linear()?.as_constant()
    }

    pub fn scale(mut self, factor: &Int) -> Term {
        self.cases.iter_mut().for_each(|(_, value)| *value = value.scale(factor));
        self
    }

    pub fn plus(self, other: &Term) -> Term {
        self.combine(other, |a, b| vec![(Formula::TRUE, a + b)])
    }

    pub fn minus(self, other: &Term) -> Term {
        self.combine(other, |a, b| vec![(Formula::TRUE, a - b)])
    }

    pub fn min(self, other: &Term) -> Term {
        self.combine(other, |a, b| vec![(Formula::le(a, b), a.clone()), (Formula::gt(a, b), b.clone())])
    }

    pub fn max(self, other: &Term) -> Term {
        self.combine(other, |a, b| vec![(Formula::ge(a, b), a.clone()), (Formula::lt(a, b), b.clone())])
    }

    pub fn abs(self) -> Term {
        self.combine(&Term::linear(0), |a, _| vec![(Formula::ge(a, 0), a.clone()), (Formula::lt(a, 0), -a)])
    }

    /// Division as in Rust, towards zero. `quotient` is a variable that nothing else uses.
    pub fn divide(self, divisor: &Int, quotient: Var) -> Term {
        if let Some(dividend) = self.as_constant() {
            return Term::linear(dividend.div_trunc(divisor));
        }
        let size = divisor.abs();
        let definition = self.cases.iter().map(|(when, dividend)| {
            let rest = dividend - &Linear::from(quotient).scale(&size);
            let up = Formula::and([Formula::ge(&rest, 0), Formula::lt(&rest, size.clone())]);
            let down = Formula::and([Formula::le(&rest, 0), Formula::gt(&rest, -&size)]);
            Formula::and([when.clone(), Formula::ite(Formula::ge(dividend, 0), up, down)])
        });
        let definition = Formula::or(definition);
        let mut quotients = self.quotients;
        quotients.push((quotient, definition));
        let sign = if divisor.is_negative() { Int::MINUS_ONE } else { Int::ONE };
        Term { quotients, ..Term::linear(quotient) }.scale(&sign)
    }

    /// That `test` holds of the term's value.
    pub fn satisfies(&self, test: impl Fn(&Linear) -> Formula) -> Formula {
        let cases =
            Formula::or(self.cases.iter().map(|(when, value)| Formula::and([when.clone(), test(value)])));
        self.quotients.iter().rev().fold(cases, |body, (quotient, definition)| {
            Formula::exists(*quotient, Formula::and([definition.clone(), body]))
        })
    }

    fn combine(self, other: &Term, pieces: impl Fn(&Linear, &Linear) -> Vec<(Formula, Linear)>) -> Term {
        let mut cases = Vec::new();
        for (left, a) in &self.cases {
            for (right, b) in &other.cases {
                let pieces = pieces(a, b).into_iter();
                cases.extend(
                    pieces.map(|(when, value)| (Formula::and([left.clone(), right.clone(), when]), value)),
                );
            }
        }
        Term::new(cases.into_iter(), self.quotients, &other.quotients)
    }

    fn new(
        cases: impl Iterator<Item = (Formula, Linear)>,
        mut quotients: Vec<(Var, Formula)>,
        more: &[(Var, Formula)],
    ) -> Term {
        for (quotient, definition) in more {
            if quotients.iter().all(|(known, _)| known != quotient) {
                quotients.push((*quotient, definition.clone()));
            }
        }
        Term { cases: cases.filter(|(when, _)| *when != Formula::FALSE).collect(), quotients }
    }
}
