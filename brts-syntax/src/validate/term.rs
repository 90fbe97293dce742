//! Integer terms that are linear piece by piece: what `if`, `abs`, `min`, `max`, `/` and `%` give.

use brts_solver::{Formula, Int, Linear, Var};

#[derive(Clone, Debug)]
pub struct Term {
    /// Exactly one of the conditions holds.
    cases: Vec<(Formula, Linear)>,
    /// Each may mention the earlier ones.
    quotients: Vec<Quotient>,
}

/// A variable that stands for a division by a positive constant.
#[derive(Clone, Debug)]
pub struct Quotient {
    pub var: Var,
    pub dividend: Vec<(Formula, Linear)>,
    pub divisor: Int,
}

impl Quotient {
    /// The formula that fixes its value, which is rounded towards zero as in Rust.
    fn definition(&self) -> Formula {
        Formula::or(self.dividend.iter().map(|(when, dividend)| {
            let rest = dividend - &Linear::from(self.var).scale(&self.divisor);
            let up = Formula::and([Formula::ge(&rest, 0), Formula::lt(&rest, self.divisor.clone())]);
            let down = Formula::and([Formula::le(&rest, 0), Formula::gt(&rest, -&self.divisor)]);
            Formula::and([when.clone(), Formula::ite(Formula::ge(dividend, 0), up, down)])
        }))
    }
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

    pub fn cases(&self) -> &[(Formula, Linear)] {
        &self.cases
    }

    pub fn quotients(&self) -> &[Quotient] {
        &self.quotients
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
        let mut quotients = self.quotients;
        quotients.push(Quotient { var: quotient, dividend: self.cases, divisor: divisor.abs() });
        let sign = if divisor.is_negative() { Int::MINUS_ONE } else { Int::ONE };
        Term { quotients, ..Term::linear(quotient) }.scale(&sign)
    }

    /// That `test` holds of the term's value.
    pub fn satisfies(&self, test: impl Fn(&Linear) -> Formula) -> Formula {
        let cases =
            Formula::or(self.cases.iter().map(|(when, value)| Formula::and([when.clone(), test(value)])));
        self.quotients.iter().rev().fold(cases, |body, quotient| {
            Formula::exists(quotient.var, Formula::and([quotient.definition(), body]))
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
        mut quotients: Vec<Quotient>,
        more: &[Quotient],
    ) -> Term {
        for quotient in more {
            if quotients.iter().all(|known| known.var != quotient.var) {
                quotients.push(quotient.clone());
            }
        }
        Term { cases: cases.filter(|(when, _)| *when != Formula::FALSE).collect(), quotients }
    }
}
