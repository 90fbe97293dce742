//! Defines and calls macros. A macro's body comes from the same rules as any other, whatever its name suggests.

use super::scope::{MacroSignature, Meaning};
use super::{Context, Generator};
use crate::syntax::{Access, Block, Expr, Holding, Macro, Name, Statement, Ty, USIZE, Variable};

/// Names that mean nothing, and those of popular crates.
const FREE_NAMES: [Name; 8] = ["step", "again", "reset", "ensure", "ensure", "bail", "trace", "error"];
const STANDARD_NAMES: [Name; 4] = ["assert", "debug_assert", "dbg", "println"];

const CONDITION: Variable = Variable { name: "$c", ty: Ty::Bool, holding: Holding::Immutable };
const NUMBER: Variable = Variable { name: "$e", ty: USIZE, holding: Holding::Immutable };

impl Generator {
    pub(super) fn declare_standard_macros(&mut self) {
        for name in ["assert", "debug_assert"] {
            let signature = MacroSignature {
                parameters: vec![CONDITION],
                result: None,
                uses: Vec::new(),
                may_return: false,
            };
            self.scope.declare(name, Meaning::Macro(signature));
        }
    }

    pub(super) fn local_macro(&mut self) -> Option<Macro> {
        if !self.context.is_checked {
            return None;
        }
        self.budget = self.budget.checked_sub(1)?;
        self.define_macro()
    }

    /// The body can use the variables that are in scope here.
    pub(super) fn define_macro(&mut self) -> Option<Macro> {
        let is_standard = self.dice.one_in(6);
        let name = self.take_name(if is_standard { &STANDARD_NAMES } else { &FREE_NAMES })?;
        let target = Variable {
            name: "$v",
            ty: if self.dice.one_in(2) { self.main_type } else { self.any_type() },
            holding: Holding::Mutable,
        };
        let lists = [
            &[][..],
            &[CONDITION],
            &[CONDITION],
            &[NUMBER],
            &[CONDITION, NUMBER],
            &[target],
            &[target],
            &[target, NUMBER],
        ];
        // With variables at hand, a macro often takes them from its surroundings alone.
        let captures = self.context.is_checked && self.dice.one_in(2);
        let parameters = if captures { Vec::new() } else { self.dice.pick(&lists).to_vec() };
        let result = self.dice.pick(&[None, None, None, Some(Ty::Unit), Some(USIZE), Some(Ty::Bool)]);
        let may_return = self.context.may_return && self.dice.one_in(2);

        let context =
            Context { depth: 2, is_checked: false, is_macro_body: true, may_return, ..self.context.sealed() };
        let (body, uses) = self.recording(|this| {
            this.scoped(|this| this.within(context, |this| this.macro_body(&parameters, result)))
        });
        let is_indirect = parameters.is_empty() && !is_standard && self.dice.one_in(2);
        self.scope.declare(
            name,
            Meaning::Macro(MacroSignature { parameters: parameters.clone(), result, uses, may_return }),
        );
        Some(Macro { name, parameters, body, is_indirect })
    }

    fn macro_body(&mut self, parameters: &[Variable], result: Option<Ty>) -> Block {
        for &parameter in parameters {
            match parameter.holding {
                Holding::Mutable => self.scope.declare_variable(parameter),
                _ => self.scope.declare(parameter.name, Meaning::Fragment(parameter)),
            }
        }
        let change =
            self.dice.one_in(2).then(|| self.change()).flatten().map(|it| Statement::Expr(it).into());
        let count = self.dice.below(2) + usize::from(change.is_none());
        let statements = change.into_iter().chain((0..count).map(|_| self.statement())).collect();
        Block { items: Vec::new(), statements, tail: result.map(|ty| Box::new(self.expr(ty))) }
    }

    /// With no type, the call is a statement.
    pub(super) fn macro_call(&mut self, ty: Option<Ty>) -> Option<Expr> {
        if self.context.is_macro_body {
            return None;
        }
        let callable = self.scope.visible().filter_map(|binding| match &binding.meaning {
            Meaning::Macro(signature)
                if (ty.is_none() || signature.result == ty)
                    && (self.context.may_return || !signature.may_return)
                    && signature.uses.iter().all(|used| self.scope.allows(*used)) =>
            {
                Some((binding.name, signature.clone()))
            }
            _ => None,
        });
        let mut callable: Vec<_> = callable.collect();
        // A failed `assert!` ends the run, so it is called less often than the program's own macros.
        if !self.dice.one_in(5) {
            callable.retain(|(name, _)| self.taken_names.contains(name));
        }
        let (name, signature) = self.dice.try_pick(callable)?;
        self.scoped(|this| {
            signature.uses.iter().for_each(|used| this.scope.lend(*used));
            let arguments = signature.parameters.iter().map(|parameter| this.macro_argument(*parameter));
            Some(Expr::Macro(name, arguments.collect::<Option<_>>()?))
        })
    }

    /// The body may put it anywhere, so it makes no jump, and shares nothing with the body or another argument.
    fn macro_argument(&mut self, parameter: Variable) -> Option<Expr> {
        if parameter.holding == Holding::Mutable {
            let fits =
                |it: &Variable| it.ty == parameter.ty && it.holding == Holding::Mutable && !it.is_field();
            let (loan, variable) = self.variable(Access::Write, fits)?;
            self.scope.lend(loan);
            return Some(Expr::Variable(variable));
        }
        let context = Context { is_checked: false, ..self.context.sealed().deeper() };
        Some(self.capturing(|this| this.within(context, |this| this.expr(parameter.ty))))
    }
}
