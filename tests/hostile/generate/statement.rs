//! The rules for statements and blocks.

use super::scope::Meaning;
use super::{AMBIGUOUS_NAMES, Context, Generator, Rule, catalogue, rule};
use crate::syntax::{
    Access, Block, Configured, Expr, Holding, Int, List, Name, Need, Notation, Operation, Pattern, ProbeId,
    Statement, Ty, USIZE, Variable,
};

const STATEMENTS: &[Rule<(), Statement>] = &[
    rule("action", 24, |this, ()| this.perform(|it| it.result == Ty::Unit)),
    rule("discard", 3, |this, ()| this.perform(|it| it.changed().is_some() && !it.result.holds_loans())),
    rule("index", 2, |this, ()| this.needing(Need::Bounds)),
    rule("guarded call", 4, |this, ()| this.needing(Need::Proof)),
    rule("let guard", 2, |this, ()| Some(this.declaration(Ty::Noisy))),
    rule("let", 10, Generator::any_declaration),
    rule("let again", 2, Generator::redeclaration),
    rule("let inferred", 2, Generator::inferred_declaration),
    rule("let reference", 2, Generator::alias),
    rule("let closure", 2, Generator::local_closure),
    rule("let pattern", 3, Generator::destructuring),
    rule("if statement", 4, |this, ()| this.nesting(|this| this.conditional(Ty::Unit))),
    rule("match statement", 4, |this, ()| this.nesting(|this| this.matching(Ty::Unit))),
    rule("block statement", 1, |this, ()| this.nesting(|this| Some(Expr::Block(this.block(Ty::Unit))))),
    rule("for", 3, |this, ()| this.nesting(Generator::for_loop)),
    rule("while", 1, |this, ()| this.nesting(Generator::while_loop)),
    rule("exit", 2, Generator::early_exit),
    rule("define", 5, |this, ()| this.local_macro().map(Statement::Define)),
    rule("macro statement", 24, |this, ()| this.macro_call(None).map(Statement::Expr)),
    rule("closure statement", 16, |this, ()| this.closure_call(Ty::Unit).map(Statement::Expr)),
];

impl Generator {
    pub(super) fn block(&mut self, ty: Ty) -> Block {
        self.furnished(8, |this| {
            let count = this.dice.pick(&[0, 1, 1, 2]).max(usize::from(ty == Ty::Unit));
            let mut statements = this.nested_statements(count);
            if this.dice.one_in(2) {
                statements.extend(this.probe());
            }
            Block { items: Vec::new(), statements, tail: (ty != Ty::Unit).then(|| Box::new(this.expr(ty))) }
        })
    }

    /// As many statements as are asked for, if the budget allows.
    pub(super) fn nested_statements(&mut self, count: usize) -> Vec<Configured<Statement>> {
        let count = count.min(self.budget);
        self.budget -= count;
        (0..count).map(|_| self.statement()).collect()
    }

    pub(super) fn statement(&mut self) -> Configured<Statement> {
        let cfg = self.cfg();
        let bindings = self.scope.bindings.len();
        let statement = self.by_rules(STATEMENTS, ()).expect("a declaration always applies");
        if cfg.is_some_and(|cfg| !cfg.holds) {
            self.scope.bindings.truncate(bindings);
        }
        match statement {
            // An attribute would go to the operator's left side.
            Statement::Expr(expr @ Expr::Apply(Operation { notation: Notation::Operator(_), .. }, _))
                if cfg.is_some() =>
            {
                Configured(cfg, Statement::Expr(Expr::Block(expr.into())))
            }
            statement => Configured(cfg, statement),
        }
    }

    /// Watches one or two numbers that depend on the variables in scope.
    pub(super) fn probe(&mut self) -> Option<Configured<Statement>> {
        if !self.context.is_checked {
            return None;
        }
        let subjects: Vec<Expr> = (0..self.dice.pick(&[1, 1, 2])).filter_map(|_| self.measure()).collect();
        self.probes += 1;
        (!subjects.is_empty()).then(|| Statement::Probe(ProbeId(self.probes), subjects).into())
    }

    /// Sometimes with one more operation, whose result depends on the number's type.
    fn measure(&mut self) -> Option<Expr> {
        let (_, variable) = self.variable(Access::Read, |it| !matches!(it.ty, Ty::Noisy | Ty::Tally))?;
        let number = catalogue::measure(variable)?;
        let ty = match &number {
            Expr::Apply(operation, _) => operation.result,
            _ => variable.ty,
        };
        if self.dice.one_in(3) { self.derive_from(number, ty) } else { Some(number) }
    }

    fn nesting(&mut self, make: impl FnOnce(&mut Self) -> Option<Expr>) -> Option<Statement> {
        if self.budget == 0 || self.context.depth == 0 {
            return None;
        }
        make(self).map(Statement::Expr)
    }

    /// Applies an operation for its effect.
    fn perform(&mut self, fits: impl Fn(&Operation) -> bool) -> Option<Statement> {
        let may_nest = self.budget > 0 || self.context.depth > 1;
        let fits = |operation: &Operation| fits(operation) && (may_nest || operation.is_basic());
        let applied = self.scoped(|this| this.within(this.context.deeper(), |this| this.apply_any(fits)));
        applied.map(Statement::Expr)
    }

    fn needing(&mut self, need: Need) -> Option<Statement> {
        self.perform(|operation| operation.need == Some(need))
    }

    pub(super) fn new_variable(&mut self, ty: Ty) -> Variable {
        let name = self.fresh_name(ty);
        let is_mutable = !AMBIGUOUS_NAMES.contains(&name) && !self.dice.one_in(6);
        Variable { name, ty, holding: if is_mutable { Holding::Mutable } else { Holding::Immutable } }
    }

    pub(super) fn declare(&mut self, variable: Variable, mut value: Expr) -> Statement {
        let is_nameable = variable.ty != Ty::List(List::Generic);
        let is_annotated = is_nameable && (matches!(value, Expr::Inferred(_)) || self.dice.one_in(2));
        if is_annotated && let Expr::Literal { suffix, .. } = &mut value {
            *suffix = None;
        }
        self.scope.declare_variable(variable);
        Statement::Let { variable, is_annotated, value }
    }

    fn declaration(&mut self, ty: Ty) -> Statement {
        let (value, variable) = (self.expr(ty), self.new_variable(ty));
        self.declare(variable, value)
    }

    fn any_declaration(&mut self, (): ()) -> Option<Statement> {
        let ty = self.any_type();
        Some(self.declaration(ty))
    }

    /// Shadows a variable with one of its type. In a macro, that may be a variable of the caller.
    fn redeclaration(&mut self, (): ()) -> Option<Statement> {
        let (_, variable) =
            self.variable(Access::Write, |it| it.holding == Holding::Mutable && !it.is_field())?;
        let value = self.expr(variable.ty);
        Some(self.declare(variable, value))
    }

    fn inferred_declaration(&mut self, (): ()) -> Option<Statement> {
        let ty = Ty::Int(self.dice.pick(&Int::ALL));
        let path = self.dice.pick(&["Odd::ODD", "Odd::ODD", "strange()", "Default::default()"]);
        let variable = self.new_variable(ty);
        Some(self.declare(variable, Expr::Inferred(path)))
    }

    fn alias(&mut self, (): ()) -> Option<Statement> {
        let (loan, target) = self.variable(Access::Write, |_| true)?;
        self.scope.lend(loan);
        let variable =
            Variable { name: self.fresh_name(Ty::Unit), ty: target.ty, holding: Holding::Reference };
        Some(self.declare(variable, Expr::Borrow(Access::Write, target)))
    }

    fn local_closure(&mut self, (): ()) -> Option<Statement> {
        self.budget = self.budget.checked_sub(1)?;
        let result = self.dice.pick(&[Ty::Unit, Ty::Unit, USIZE, Ty::Bool]);
        let value = self.closure(|name| Some(Pattern::Typed(name)), result);
        let name: Name = self.dice.pick(&["f", "g"]);
        self.scope.declare(name, Meaning::Closure(result));
        let variable = Variable { name, ty: Ty::Unit, holding: Holding::Mutable };
        Some(Statement::Let { variable, is_annotated: false, value })
    }

    fn destructuring(&mut self, (): ()) -> Option<Statement> {
        let otherwise = self.exit().filter(|_| self.dice.one_in(2));
        let ty =
            if otherwise.is_some() { self.matchable_type() } else { self.dice.pick(&[Ty::Result, Ty::Pair]) };
        let value = self.expr(ty);
        let pattern = if otherwise.is_some() { self.refutable(ty) } else { self.irrefutable(ty) };
        Some(Statement::Destructure { pattern, value, otherwise })
    }

    fn early_exit(&mut self, (): ()) -> Option<Statement> {
        let exit = Expr::Exit(self.exit()?);
        let conditions = self.scoped(Generator::conditions);
        Some(Statement::Expr(Expr::If(conditions, exit.into(), Block::default())))
    }

    fn for_loop(&mut self) -> Option<Expr> {
        self.scoped(|this| {
            let items = this.expr(Ty::Items);
            let pattern = this.irrefutable(USIZE);
            Some(Expr::For(pattern, Box::new(items), this.loop_body()))
        })
    }

    fn while_loop(&mut self) -> Option<Expr> {
        self.scoped(|this| {
            let conditions = this.within(Context { may_break: false, ..this.context }, Generator::conditions);
            Some(Expr::While(conditions, this.loop_body()))
        })
    }

    fn loop_body(&mut self) -> Block {
        self.within(Context { may_break: true, ..self.context }, |this| this.block(Ty::Unit))
    }
}
