//! The rules for patterns and conditions. Each declares the names that it binds, which are all of type `usize`.

use super::{AMBIGUOUS_NAMES, Generator, Rule, rule};
use crate::syntax::{Condition, Holding, Name, Pattern, Ty, USIZE, Variable, Variant};

const NUMBERS: &[Rule<(), Pattern>] = &[
    rule("binding", 8, |this, ()| Some(Pattern::Name(this.binding()))),
    rule("constant pattern", 12, Generator::constant_pattern),
    rule("test", 4, |this, ()| Some(this.test())),
    rule("alternatives", 2, |this, ()| Some(or(this.test(), this.test()))),
    rule("at", 1, |this, ()| Some(Pattern::At(this.binding(), Box::new(this.test())))),
];

fn or(first: Pattern, second: Pattern) -> Pattern {
    Pattern::Or(Box::new(first), Box::new(second))
}

fn pair(first: Pattern, second: Pattern) -> Pattern {
    Pattern::Pair(Box::new(first), Box::new(second))
}

fn variant(variant: Variant, inner: Pattern) -> Pattern {
    Pattern::Variant(variant, Box::new(inner))
}

impl Generator {
    pub(super) fn matchable_type(&mut self) -> Ty {
        self.dice.pick(&[USIZE, USIZE, Ty::Option, Ty::Option, Ty::Result, Ty::Pair])
    }

    pub(super) fn refutable(&mut self, ty: Ty) -> Pattern {
        match (ty, self.dice.below(4)) {
            (Ty::Option, 0) => or(Pattern::None, variant(Variant::Some, self.test())),
            (Ty::Option, _) => variant(Variant::Some, self.number()),
            (Ty::Result, 0) => variant(Variant::Ok, self.number()),
            (Ty::Result, 1) => variant(Variant::Err, self.number()),
            (Ty::Pair, 0) => pair(self.number(), self.test()),
            (Ty::Pair, 1) => {
                let name = self.binding();
                or(pair(Pattern::Name(name), self.test()), pair(self.test(), Pattern::Name(name)))
            }
            (Ty::Result | Ty::Pair, _) => self.irrefutable(ty),
            _ => self.number(),
        }
    }

    /// For a `Result`, a pair or a number.
    pub(super) fn irrefutable(&mut self, ty: Ty) -> Pattern {
        let name = self.binding();
        let named = || Pattern::Name(name);
        match ty {
            Ty::Result => or(variant(Variant::Ok, named()), variant(Variant::Err, named())),
            Ty::Pair if self.dice.one_in(2) => pair(named(), Pattern::Wild),
            Ty::Pair => pair(Pattern::Wild, named()),
            _ => named(),
        }
    }

    /// The links of an `if`, a `while` or a guard.
    pub(super) fn conditions(&mut self) -> Vec<Condition> {
        let link = |this: &mut Self| {
            if this.dice.one_in(2) {
                return Condition::Test(this.expr(Ty::Bool));
            }
            let ty = this.matchable_type();
            let value = this.expr(ty);
            Condition::Let(this.refutable(ty), value)
        };
        let links = self.dice.pick(&[1, 1, 2]);
        self.within(self.context.deeper(), |this| (0..links).map(|_| link(this)).collect())
    }

    pub(super) fn bind(&mut self, name: Name) {
        self.scope.declare_variable(Variable { name, ty: USIZE, holding: Holding::Immutable });
    }

    fn binding(&mut self) -> Name {
        let name = self.fresh_name(USIZE);
        self.bind(name);
        name
    }

    fn number(&mut self) -> Pattern {
        self.by_rules(NUMBERS, ()).expect("a binding always applies")
    }

    fn constant_pattern(&mut self, (): ()) -> Option<Pattern> {
        let constants = AMBIGUOUS_NAMES.into_iter().filter(|name| self.scope.is_constant(name));
        self.dice.try_pick(constants).map(Pattern::Name)
    }

    /// A pattern for a number that binds nothing.
    fn test(&mut self) -> Pattern {
        let low = self.dice.below(3);
        match self.dice.below(5) {
            0 => Pattern::Wild,
            1 | 2 => Pattern::Literal(low),
            _ => Pattern::Range(low, low + 1 + self.dice.below(4)),
        }
    }
}
