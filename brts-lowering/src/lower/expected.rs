//! The types that expressions are expected to have, where they do not say themselves: `as _`, `collect()`,
//! `into()`, `Default::default()`, or a call with a const generic in its result. Each is a guess like any other.

use syn::{Expr, Type};

use super::Lowerer;
use crate::edit::Node;
use crate::model::{Extent, Parameter, Shape, Ty};
use crate::parse::unwrapped;

impl Lowerer<'_> {
    pub(super) fn expect(&mut self, expr: &Expr, ty: &Ty) {
        if ty.is_unknown() {
            return;
        }
        let wrapped = || Ty::guessed(Shape::Result(Box::new(ty.clone()), Box::new(Ty::UNKNOWN)));
        match unwrapped(expr) {
            Expr::Try(inner) => self.expect(&inner.expr, &wrapped()),
            Expr::Cast(cast) if !matches!(*cast.ty, Type::Infer(_)) => {}
            open @ (Expr::Cast(_) | Expr::Call(_) | Expr::MethodCall(_)) => {
                self.expectations.insert(Node::of(open), ty.clone().doubted());
            }
            _ => {}
        }
    }

    pub(super) fn expect_result(&mut self, expr: &Expr) {
        if self.frames.len() == 1 {
            self.expect(expr, &self.function.contract.result);
        }
    }

    /// What a callee's parameters are in its own terms says nothing of its const generics here.
    pub(super) fn expect_arguments<'e>(
        &mut self,
        arguments: impl IntoIterator<Item = &'e Expr>,
        parameters: &[Parameter],
    ) {
        for (argument, parameter) in arguments.into_iter().zip(parameters) {
            if !matches!(argument, Expr::Lit(_) | Expr::Path(_)) {
                self.expect(argument, &parameter.ty.clone().with_extents(&|_| Extent::Unknown));
            }
        }
    }

    pub(super) fn expected(&self, expr: &Expr) -> Option<&Ty> {
        self.expectations.get(&Node::of(expr))
    }
}
