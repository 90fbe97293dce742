//! Random expressions, conditions and calls.

use super::Generator;
use super::protocol::RESET;
use super::scope::Kind;
use crate::formula::Comparison;
use crate::program::*;
use crate::protocol::Signature;

impl Generator<'_> {
    pub(super) fn expr(&mut self, ty: Ty) -> Expr {
        if self.dice.one_in(3) { self.literal(ty) } else { self.variable_expr(ty) }
    }

    pub(super) fn literal(&mut self, ty: Ty) -> Expr {
        let (min, max) = ty.range().into_inner();
        Expr::Literal(match self.dice.below(20) {
            0 => max - self.dice.between(0, 2),
            _ => self.dice.between(min.max(-1), 3),
        })
    }

    /// An expression that reads a variable, and so has an evident type.
    pub(super) fn variable_expr(&mut self, ty: Ty) -> Expr {
        use Operator::*;
        if !self.dice.one_in(3) {
            return self.read(ty);
        }
        let operator = self.dice.weighted(&[
            (5, Add),
            (5, Sub),
            (2, Mul),
            (1, Div),
            (2, Rem),
            (1, Min),
            (1, Max),
            (1, SaturatingAdd),
            (1, SaturatingSub),
            (2 * usize::from(self.features.unmodelled), WrappingSub),
        ]);
        let right = match operator {
            Mul => Expr::Literal(self.dice.pick(&[2, 2, 3, 100])),
            Div | Rem => Expr::Literal(self.dice.between(2, 3)),
            _ => self.expr(ty),
        };
        Expr::Binary(self.operation(operator, ty), Box::new(self.variable_expr(ty)), Box::new(right))
    }

    /// A variable of this type, or a cast from another.
    fn read(&mut self, ty: Ty) -> Expr {
        match self.dice.try_pick(self.scope.places(Kind::Integer(ty))) {
            Some(place) if !self.dice.one_in(8) => Expr::Read(place),
            _ => {
                let source = self.type_in_scope();
                Expr::Cast(Box::new(self.variable_expr(source)), ty)
            }
        }
    }

    pub(super) fn type_in_scope(&mut self) -> Ty {
        self.dice.try_pick(self.scope.integers()).expect("a parameter is an integer").1
    }

    pub(super) fn operation(&mut self, operator: Operator, ty: Ty) -> Operation {
        Operation { operator, ty, site: Site(self.number()) }
    }

    pub(super) fn condition(&mut self) -> Condition {
        let preferred = match self.dice.below(12) {
            0 => Some(Condition::Not(Box::new(self.condition()))),
            1 => Some(Condition::And(Box::new(self.condition()), Box::new(self.condition()))),
            2 => Some(Condition::Or(Box::new(self.condition()), Box::new(self.condition()))),
            3..=5 => self.dice.try_pick(self.scope.places(Kind::Flag)).map(Condition::Flag),
            6..=9 => self.test(),
            _ => None,
        };
        preferred.unwrap_or_else(|| {
            let ty = self.type_in_scope();
            let left = self.variable_expr(ty);
            let right = match (&left, self.expr(ty)) {
                // The checker does not model `x == x`, which is a test for NaN.
                (Expr::Read(a), Expr::Read(b)) if *a == b => self.literal(ty),
                (_, right) if self.dice.one_in(2) => right,
                _ => self.literal(ty),
            };
            Condition::Compare(left, self.dice.pick(&Comparison::ALL), right)
        })
    }

    /// A condition that calls a method.
    pub(super) fn test(&mut self) -> Option<Condition> {
        self.call(&[Signature::Observer, Signature::Attempt, Signature::Fallible]).map(Condition::Succeeds)
    }

    pub(super) fn object(&mut self) -> Option<Place> {
        self.dice.try_pick(self.scope.places(Kind::Object))
    }

    pub(super) fn call(&mut self, signatures: &[Signature]) -> Option<Call> {
        let receiver = self.object()?;
        self.call_on(receiver, signatures)
    }

    pub(super) fn call_on(&mut self, receiver: Place, signatures: &[Signature]) -> Option<Call> {
        let methods = &self.protocol.methods;
        let fitting =
            (0..methods.len()).filter(|it| *it != RESET && signatures.contains(&methods[*it].signature));
        let method = self.dice.try_pick(fitting)?;
        Some(Call { receiver, method, argument: methods[method].takes_argument.then(|| self.expr(Ty::U8)) })
    }
}
