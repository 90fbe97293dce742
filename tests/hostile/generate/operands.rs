//! Applies the operations of the catalogue.

use super::catalogue::OPERATIONS;
use super::{Context, Generator};
use crate::syntax::{
    Access, Block, Expr, Holding, Name, Notation, Operand, Operation, Parameter, Pattern, Statement, Ty,
    USIZE, Variable,
};

impl Generator {
    pub(super) fn application(&mut self, ty: Ty) -> Option<Expr> {
        let must_end = self.context.depth == 0;
        self.apply_any(|operation| operation.result == ty && (!must_end || operation.is_basic()))
    }

    /// A simple operation that changes a variable.
    pub(super) fn change(&mut self) -> Option<Expr> {
        let (_, variable) = self.variable(Access::Write, |_| true)?;
        let changes = |operation: &Operation| operation.changed() == Some(variable.ty);
        self.within(Context { depth: 0, ..self.context }, |this| {
            this.scoped(|this| this.apply_any(|it| it.result == Ty::Unit && it.is_basic() && changes(it)))
        })
    }

    /// Applies an operation from integers to an integer, with this as its first operand.
    pub(super) fn derive_from(&mut self, number: Expr, ty: Ty) -> Option<Expr> {
        let fits = |operation: &&Operation| {
            let takes_the_type = |operand: &Operand| matches!(operand, Operand::Value(it) if *it == ty);
            matches!(operation.result, Ty::Int(_))
                && !operation.operands.is_empty()
                && operation.operands.iter().all(takes_the_type)
        };
        let operation = self.dice.draw(&mut OPERATIONS.iter().filter(fits).collect())?;
        self.within(Context { depth: 0, ..self.context }, |this| this.complete(operation, vec![number]))
    }

    pub(super) fn apply_any(&mut self, fits: impl Fn(&Operation) -> bool) -> Option<Expr> {
        let (readable, writable) = (self.scope.variables(Access::Read), self.scope.variables(Access::Write));
        let is_at_hand = |operand: &Operand| match *operand {
            Operand::Place(access, ty) | Operand::Mention(access, ty) | Operand::Borrow(access, ty) => {
                let variables = if access == Access::Write { &writable } else { &readable };
                variables.iter().any(|(_, variable)| variable.ty == ty)
            }
            _ => true,
        };
        let options = OPERATIONS
            .iter()
            .filter(|it| fits(it) && it.need.is_none_or(|need| self.context.meets(need)))
            .filter(|it| it.operands.iter().all(is_at_hand));
        self.first_of(options.collect(), Generator::apply)
    }

    fn apply(&mut self, operation: &'static Operation) -> Option<Expr> {
        self.applied.push(operation);
        match operation.operands.first() {
            Some(Operand::Held(ty)) => self.apply_later(operation, *ty),
            Some(Operand::Value(ty))
                if ty.holds_loans() && !operation.result.holds_loans() && self.dice.one_in(4) =>
            {
                self.apply_later(operation, *ty)
            }
            _ => self.complete(operation, Vec::new()),
        }
    }

    /// Puts the first operand in a variable, and does something else before the operation.
    fn apply_later(&mut self, operation: &'static Operation, ty: Ty) -> Option<Expr> {
        self.scoped(|this| {
            let variable = Variable { name: "held", ty, holding: Holding::Immutable };
            let mut statements =
                vec![Statement::Let { variable, is_annotated: false, value: this.expr(ty) }.into()];
            statements.extend(this.nested_statements(1));
            let tail = this.complete(operation, vec![Expr::Variable(variable)])?;
            Some(Expr::Block(Block { statements, ..tail.into() }))
        })
    }

    fn complete(&mut self, operation: &'static Operation, mut operands: Vec<Expr>) -> Option<Expr> {
        // A macro may hide its arguments from the checker.
        let is_macro = matches!(operation.notation, Notation::Primary(template) if template.contains('!'));
        let context = Context { is_checked: self.context.is_checked && !is_macro, ..self.context };
        for &wanted in &operation.operands[operands.len()..] {
            let mut operand = self.within(context, |this| this.operand(wanted))?;
            // A method's parameter or an operator's other side gives a literal its type.
            let is_typed = !operands.is_empty() && !matches!(operation.notation, Notation::Primary(_));
            if is_typed && let Expr::Literal { suffix, .. } = &mut operand {
                *suffix = None;
            }
            operands.push(operand);
        }
        Some(Expr::Apply(operation, operands))
    }

    fn operand(&mut self, operand: Operand) -> Option<Expr> {
        Some(match operand {
            Operand::Value(ty) | Operand::Held(ty) => self.expr(ty),
            Operand::Small => self.small(),
            Operand::Index => match self.dice.below(4) {
                0 if self.context.depth > 0 => self.expr(USIZE),
                1 if self.context.depth > 0 => self.effect(USIZE).unwrap_or_else(|| self.small()),
                _ => self.small(),
            },
            Operand::Mention(access, ty) => Expr::Variable(self.variable(access, |it| it.ty == ty)?.1),
            Operand::Place(access, ty) => Expr::Variable(self.borrow(access, ty)?),
            Operand::Borrow(access, ty) => Expr::Borrow(access, self.borrow(access, ty)?),
            Operand::Closure(parameter, result) => {
                let pattern = |name| match parameter {
                    Parameter::Nothing => None,
                    Parameter::Number => Some(Pattern::Name(name)),
                    Parameter::Reference => Some(Pattern::Reference(Box::new(Pattern::Name(name)))),
                };
                self.closure(pattern, result)
            }
        })
    }

    pub(super) fn borrow(&mut self, access: Access, ty: Ty) -> Option<Variable> {
        let (loan, variable) = self.variable(access, |it| it.ty == ty)?;
        self.scope.lend(loan);
        Some(variable)
    }

    pub(super) fn closure(&mut self, pattern: impl FnOnce(Name) -> Option<Pattern>, result: Ty) -> Expr {
        let name = self.fresh_name(USIZE);
        let parameter = pattern(name);
        let (capture, body) = self.deferred(self.context.sealed(), |this| {
            if parameter.is_some() {
                this.bind(name);
            }
            if this.dice.one_in(3) { this.expr(result) } else { Expr::Block(this.block(result)) }
        });
        Expr::Closure { capture, parameter, body: Box::new(body) }
    }
}
