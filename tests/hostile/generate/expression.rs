//! The rules for an expression of a given type.

use super::scope::{Binding, Meaning};
use super::{Context, Generator, Rule, rule};
use crate::syntax::{
    Access, Arm, Block, Capture, Configured, Expr, Holding, Int, List, Pattern, Statement, Ty, USIZE,
    Variable,
};

const LEAVES: &[Rule<Ty, Expr>] = &[
    rule("leaf literal", 4, Generator::literal),
    rule("leaf variable", 8, Generator::read),
    rule("leaf name", 12, Generator::constant_or_fragment),
    rule("leaf operation", 3, Generator::application),
];

const BRANCHES: &[Rule<Ty, Expr>] = &[
    rule("leaf", 16, Generator::leaf),
    rule("operation", 24, Generator::application),
    rule("effect", 5, Generator::effect),
    rule("block", 3, |this, ty| Some(Expr::Block(this.block(storable(ty)?)))),
    rule("if", 2, Generator::conditional),
    rule("match", 2, Generator::matching),
    rule("closure call", 12, Generator::closure_call),
    rule("macro value", 12, |this, ty| this.macro_call(Some(ty))),
    rule("array", 8, Generator::array),
    rule("async", 60, Generator::future),
];

/// The type, if branches can give it: each has the same Rust type, and borrows no local.
fn storable(ty: Ty) -> Option<Ty> {
    (!ty.holds_loans() && ty != Ty::List(List::Generic)).then_some(ty)
}

impl Generator {
    pub(super) fn expr(&mut self, ty: Ty) -> Expr {
        let loans = self.scope.loans.len();
        let made = match self.context.depth {
            0 => self.leaf(ty),
            _ => self.within(self.context.deeper(), |this| this.by_rules(BRANCHES, ty)),
        };
        if !ty.holds_loans() {
            self.scope.loans.truncate(loans);
        }
        made.expect("every type has a constructor")
    }

    pub(super) fn leaf(&mut self, ty: Ty) -> Option<Expr> {
        self.within(Context { depth: 0, ..self.context }, |this| this.by_rules(LEAVES, ty))
    }

    /// Once in a while it is out of range, which is only a lint.
    fn literal(&mut self, ty: Ty) -> Option<Expr> {
        let Ty::Int(int) = ty else { return None };
        let value = match int {
            Int::U8 if self.dice.one_in(4) => self.dice.pick(&[100, 255, 255, 257]),
            _ => self.dice.pick(&[0, 0, 1, 1, 2, 2, 3, 5]),
        };
        Some(Expr::Literal { value, suffix: Some(int) })
    }

    pub(super) fn small(&mut self) -> Expr {
        Expr::Literal { value: self.dice.pick(&[0, 1, 1, 2, 3]), suffix: Some(Int::Usize) }
    }

    fn read(&mut self, ty: Ty) -> Option<Expr> {
        let (_, variable) = self.variable(Access::Read, |it| it.ty == ty && ty.is_copy())?;
        Some(Expr::Variable(variable))
    }

    fn constant_or_fragment(&mut self, ty: Ty) -> Option<Expr> {
        let usable = self.scope.visible().filter_map(|binding| match binding.meaning {
            Meaning::Constant if ty == USIZE => Some((binding.name, binding.used(Access::Read))),
            Meaning::Fragment(it) if it.ty == ty => Some((binding.name, binding.used(Access::Write))),
            _ => None,
        });
        let (name, used) = self.dice.try_pick(usable.filter(|(_, used)| self.scope.allows(*used)))?;
        self.scope.history.push(used);
        Some(Expr::Variable(Variable { name, ty, holding: Holding::Immutable }))
    }

    /// A block that changes or watches a variable on the way to its value, which shows the order of evaluation.
    pub(super) fn effect(&mut self, ty: Ty) -> Option<Expr> {
        storable(ty).filter(|ty| *ty != Ty::Unit)?;
        let effect = if self.dice.one_in(3) { self.probe()? } else { Statement::Expr(self.change()?).into() };
        let tail = if ty == USIZE && self.dice.one_in(2) { self.small() } else { self.leaf(ty)? };
        Some(Expr::Block(Block { statements: vec![effect], ..tail.into() }))
    }

    pub(super) fn conditional(&mut self, ty: Ty) -> Option<Expr> {
        storable(ty)?;
        let (conditions, then) = self.scoped(|this| (this.conditions(), this.block(ty)));
        let otherwise = match self.exit() {
            Some(exit) if self.dice.one_in(5) => Expr::Exit(exit).into(),
            _ if ty == Ty::Unit && self.dice.one_in(2) => Block::default(),
            _ if self.dice.one_in(2) => self.block(ty),
            _ => self.plain_block(ty),
        };
        Some(Expr::If(conditions, then, otherwise))
    }

    pub(super) fn matching(&mut self, ty: Ty) -> Option<Expr> {
        storable(ty)?;
        let matched = self.matchable_type();
        let (scrutinee, uses) = self.recording(|this| this.expr(matched));
        let mut arms = Vec::new();
        for _ in 0..=self.dice.below(2) {
            let arm = self.scoped(|this| {
                let pattern = this.refutable(matched);
                let loans = this.scope.loans.len();
                this.scope.loans.extend(&uses);
                let guard = if this.dice.one_in(2) { this.conditions() } else { Vec::new() };
                this.scope.loans.truncate(loans);
                Arm { pattern, guard, body: this.block(ty) }
            });
            arms.push(Configured(self.cfg(), arm));
        }
        arms.push(Arm { pattern: Pattern::Wild, guard: Vec::new(), body: self.plain_block(ty) }.into());
        Some(Expr::Match(Box::new(scrutinee), arms))
    }

    fn plain_block(&mut self, ty: Ty) -> Block {
        self.within(self.context.deeper(), |this| this.expr(ty)).into()
    }

    pub(super) fn closure_call(&mut self, ty: Ty) -> Option<Expr> {
        let closures =
            self.scope.visible().filter(|it| matches!(it.meaning, Meaning::Closure(result) if result == ty));
        let closure =
            self.dice.try_pick(closures.filter(|it| self.scope.allows(it.used(Access::Write))))?.clone();
        Some(self.scoped(|this| {
            this.scope.lend(closure.used(Access::Write));
            Expr::Call(closure.name, vec![this.expr(USIZE)])
        }))
    }

    /// Three elements, and perhaps one more that `cfg` removes.
    fn array(&mut self, ty: Ty) -> Option<Expr> {
        (ty == Ty::List(List::Array)).then(|| {
            let (mut elements, mut present) = (Vec::new(), 0);
            while present < 3 {
                let cfg = self.cfg();
                present += usize::from(cfg.is_none_or(|cfg| cfg.holds));
                elements.push(Configured(cfg, self.expr(USIZE)));
            }
            Expr::Array(elements)
        })
    }

    fn future(&mut self, ty: Ty) -> Option<Expr> {
        (ty == Ty::Future).then(|| {
            let context = Context { may_await: true, ..self.context.sealed() };
            let (capture, body) = self.deferred(context, |this| this.block(Ty::Unit));
            Expr::Async(capture, body)
        })
    }

    /// Makes the body of a closure or a future, and leaves borrowed what it captures.
    pub(super) fn deferred<T>(
        &mut self,
        context: Context,
        make: impl FnOnce(&mut Self) -> T,
    ) -> (Capture, T) {
        // In a method, `move` would take `self` along with a field.
        let is_method = self.scope.bindings.iter().filter_map(Binding::variable).any(|it| it.is_field());
        let capture = if !is_method && self.dice.one_in(5) { Capture::Move } else { Capture::Borrow };
        let body = self.capturing(|this| {
            this.scoped(|this| {
                if capture == Capture::Move {
                    let spared = this.scope.bindings.iter().filter(|it| !it.survives_a_move());
                    this.scope.loans.extend(spared.map(|it| it.used(Access::Write)));
                }
                this.within(context, make)
            })
        });
        (capture, body)
    }
}
