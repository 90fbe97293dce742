//! Assignments.

use brts_solver::Formula;
use proc_macro2::{Ident, Span};
use syn::{Expr, ExprAssign};

use super::Lowerer;
use super::op::Occasion;
use super::order::is_inert;
use super::place::Usage;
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

impl Lowerer<'_> {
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
