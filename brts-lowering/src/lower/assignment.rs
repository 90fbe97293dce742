//! Assignments, and the order in which operands are evaluated.

use brts_solver::Formula;
use proc_macro2::{Ident, Span};
use syn::{BinOp, Expr, ExprAssign, UnOp};

use super::Lowerer;
use super::op::{Occasion, Source};
use super::place::Usage;
use super::survey::may_assign;
use super::value::{Access, Place, Value};
use crate::model::{Pointer, Ty};
use crate::parse::{as_ident, unwrapped};

/// The targets inside a destructuring assignment's left side.
pub fn parts_of_target(target: &Expr) -> Vec<&Expr> {
    match target {
        Expr::Tuple(it) => it.elems.iter().collect(),
        Expr::Array(it) => it.elems.iter().collect(),
        Expr::Call(it) => it.args.iter().collect(),
        Expr::Struct(it) => it.fields.iter().map(|field| &field.expr).collect(),
        _ => Vec::new(),
    }
}

/// Whether evaluating the expression certainly changes no variable.
pub fn is_inert(expr: &Expr) -> bool {
    match unwrapped(expr) {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Field(it) => is_inert(&it.base),
        Expr::Reference(it) => it.mutability.is_none() && is_inert(&it.expr),
        Expr::Cast(it) => is_inert(&it.expr),
        Expr::Unary(it) => {
            matches!(it.op, UnOp::Deref(_) | UnOp::Neg(_) | UnOp::Not(_)) && is_inert(&it.expr)
        }
        Expr::Binary(it) => {
            matches!(it.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_))
                && is_inert(&it.left)
                && is_inert(&it.right)
        }
        _ => false,
    }
}

impl Lowerer<'_> {
    /// Evaluates expressions from left to right.
    pub(super) fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Value> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let last_active = exprs.iter().rposition(|expr| !is_inert(expr)).unwrap_or(0);
        let mut values = Vec::with_capacity(exprs.len());
        for (index, expr) in exprs.iter().enumerate() {
            let value = self.expr(expr);
            values.push(if index < last_active {
                self.settle(value, &exprs[index + 1..=last_active])
            } else {
                value
            });
        }
        values
    }

    /// Makes a value safe from the operands that are evaluated after it.
    pub(super) fn settle(&mut self, value: Value, later: &[&Expr]) -> Value {
        let Value::At(place) = &value else { return self.own(value) };
        let exposed = match place.ty.pointer() {
            _ if place.temporary || (place.access == Access::Fixed && place.ty.is_copy()) => false,
            // The borrow checker protects what a reference points to, but not the variable that holds it.
            Some(Pointer::Shared)
                if place.access == Access::Writable && self.cells.parent(place.cell).is_some() =>
            {
                true
            }
            Some(Pointer::Shared | Pointer::Unique) if !place.reassignable && !place.volatile => false,
            Some(Pointer::Shared) => true,
            _ if place.ty.is_copy() || place.ty.is_unknown() => true,
            Some(Pointer::Unique) => later.iter().any(|expr| may_assign(expr)),
            _ => true,
        };
        if exposed { self.own(value) } else { value }
    }

    /// Makes a method's receiver safe from the arguments. They can change it only if the method takes it by
    /// value or through a pointer, and then only by assigning to it.
    pub(super) fn settle_receiver(&mut self, receiver: Value, arguments: &[&Expr], span: Span) -> Value {
        match &receiver {
            _ if arguments.iter().all(|argument| is_inert(argument)) => receiver,
            Value::At(place)
                if (place.reassignable || place.volatile) && arguments.iter().any(|it| may_assign(it)) =>
            {
                self.expose(&receiver, span);
                Value::At(self.fresh(place.ty.clone(), Source::Forgotten, place.witness.clone()))
            }
            Value::At(_) => receiver,
            _ => self.own(receiver),
        }
    }

    pub(super) fn assignment(&mut self, assign: &ExprAssign) -> Value {
        let value = self.expr(&assign.right);
        // This moves nothing, as in `let _ = x`.
        if matches!(unwrapped(&assign.left), Expr::Infer(_)) && matches!(value, Value::At(_)) {
            return Value::UNIT;
        }
        if let Some(Value::At(alias)) =
            as_ident(&assign.left).and_then(|it| Some(self.lookup(it)?.value.clone()))
            && alias.access == Access::Fixed
            && alias.ty.pointer() == Some(Pointer::Unique)
        {
            self.assign_alias(&alias, &value, assign.eq_token.spans[0]);
            return Value::UNIT;
        }
        let is_scalar = matches!(value, Value::Int(_) | Value::Bool(_)) && is_inert(&assign.left);
        let value = if is_scalar { value } else { self.own(value) };
        self.assign_to(&assign.left, value, assign.eq_token.spans[0]);
        Value::UNIT
    }

    /// A `mut` variable is an alias only if a chain of calls hands the same object back to it.
    fn assign_alias(&mut self, alias: &Place, value: &Value, span: Span) {
        match value {
            Value::At(place) if place.cell == alias.cell => self.confirm(place),
            _ => self.require(Formula::FALSE, span, |_, demand| {
                demand.need = "this `&mut` must stay with the same object: bind the result to a new variable"
                    .to_owned();
            }),
        }
    }

    /// Fields that have been followed by their names stay so: a loop may lead back to that code.
    fn learn_type(&mut self, variable: &Ident, ty: &Ty) {
        let Some(Value::At(place)) = self.lookup(variable).map(|it| it.value.clone()) else { return };
        if !self.cells.has_members(place.cell)
            && let Some(Value::At(place)) = self.lookup(variable).map(|it| &mut it.value)
        {
            place.ty.refine(ty);
        }
    }

    fn assign_to(&mut self, target: &Expr, value: Value, span: Span) {
        match (unwrapped(target), value) {
            (Expr::Infer(_) | Expr::Range(_), value) => self.discard(value, span),
            (Expr::Tuple(targets), Value::Tuple(parts))
                if targets.elems.len() == parts.len()
                    && !targets.elems.iter().any(|it| matches!(it, Expr::Range(_))) =>
            {
                targets.elems.iter().zip(parts).for_each(|(target, part)| self.assign_to(target, part, span));
            }
            (whole @ (Expr::Tuple(_) | Expr::Array(_) | Expr::Call(_) | Expr::Struct(_)), value) => {
                self.consume(value, span);
                parts_of_target(whole).into_iter().for_each(|part| self.assign_to(part, Value::Opaque, span));
            }
            (target, value) => {
                as_ident(target).into_iter().for_each(|variable| self.learn_type(variable, &value.ty()));
                let Value::At(place) = self.place_expr(target, Usage::Write) else {
                    return self.consume(value, span);
                };
                let value = match self.coerce(value, &place.ty, span) {
                    // A reference into the old value must be read before that goes.
                    value @ (Value::At(_) | Value::Tuple(_) | Value::Variant(_)) => {
                        Value::At(self.materialise(value))
                    }
                    scalar => scalar,
                };
                let occasion =
                    if place.ty.pointer().is_some() { Occasion::HandedBack } else { Occasion::Overwritten };
                if let Some(id) = place.ty.object() {
                    self.track_duty(place.cell, self.library.protocol(id));
                }
                self.check(place.cell, occasion, span);
                self.disturb(place.cell);
                self.store(value, place.cell, span);
            }
        }
    }
}
