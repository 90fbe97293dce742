//! The order in which operands are evaluated. A later one may change what an earlier one has copied, and may still
//! read what an earlier one has borrowed mutably: that borrow has two phases.

use proc_macro2::Span;
use quote::ToTokens;
use syn::{BinOp, Expr, ExprMethodCall, UnOp};

use super::Lowerer;
use super::assignment::parts_of_target;
use super::closure::doubts;
use super::macros::{before_assignment, is_standard};
use super::op::Source;
use super::value::{Access, Place, Value};
use crate::model::{Claim, Pointer, Sequence, Shape, Ty};
use crate::parse::{Next, Syntax, as_ident, member_name, name_of, span_of, unwrapped, words};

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

/// The variable that the expression starts from, and the fields that it takes of that before anything else.
fn steps(expr: &Expr) -> Option<Vec<String>> {
    let (mut expr, mut fields) = (expr, Vec::new());
    loop {
        expr = match unwrapped(expr) {
            Expr::Field(it) => {
                fields.insert(0, member_name(&it.member));
                &it.base
            }
            Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Reference(syn::ExprReference { expr, .. }) => {
                expr
            }
            Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Try(syn::ExprTry { expr, .. })
            | Expr::MethodCall(ExprMethodCall { receiver: expr, .. }) => {
                fields.clear();
                expr
            }
            start => return Some([vec![name_of(as_ident(start)?)], fields].concat()),
        }
    }
}

/// Whether an assignment to the target may change the place with these steps.
fn overlaps(target: &Expr, place: &[String]) -> bool {
    match (steps(target), &parts_of_target(unwrapped(target))[..]) {
        (Some(target), _) => target.iter().zip(place).all(|(a, b)| a == b),
        (None, []) => true,
        (None, parts) => parts.iter().any(|part| overlaps(part, place)),
    }
}

/// Whether the expression may assign to the other one, or to a part of it or a place around it.
fn may_assign(expr: &Expr, place: &Expr, has_local_macros: bool) -> bool {
    let (place, mut found) = (steps(place).unwrap_or_default(), false);
    Syntax::Expr(expr).walk(&mut |syntax| {
        found |= match syntax {
            Syntax::Expr(Expr::Assign(it)) => overlaps(&it.left, &place),
            Syntax::Macro(call) if is_standard(&call.path) && !has_local_macros => {
                before_assignment(call).is_some()
            }
            Syntax::Macro(call) => {
                has_local_macros
                    || place.first().is_none_or(|root| words(&call.tokens.to_string()).any(|it| it == root))
            }
            _ => false,
        };
        Next::Enter
    });
    found
}

/// Whether the call means the same if its arguments are evaluated before its receiver.
pub fn can_go_first(call: &ExprMethodCall, has_local_macros: bool) -> bool {
    // An index may panic, and so must stay ahead of an argument that may leave.
    let text = || call.args.to_token_stream().to_string();
    let stays = || {
        !text().contains(['?', '!'])
            && !words(&text()).any(|it| matches!(it, "return" | "break" | "continue"))
    };
    let mut place = &*call.receiver;
    loop {
        place = match unwrapped(place) {
            Expr::Field(it) => &it.base,
            Expr::Unary(it) => &it.expr,
            Expr::Index(_) if !stays() => return false,
            Expr::Index(it) if matches!(*it.index, Expr::Lit(_)) => &it.expr,
            Expr::Index(it)
                if !has_local_macros
                    && as_ident(&it.index).is_some_and(|index| {
                        let name = index.to_string();
                        words(&text().replace(&format!("[{name}]"), "")).all(|word| word != name)
                    }) =>
            {
                &it.expr
            }
            Expr::Path(_) => {
                return !call.args.iter().any(|it| may_assign(it, &call.receiver, has_local_macros));
            }
            _ => return false,
        }
    }
}

/// The type behind any `&mut` and `Box`.
fn behind_owners(mut ty: &Ty) -> &Ty {
    while let Shape::Pointer(Pointer::Unique | Pointer::Box, target) = &ty.shape {
        ty = target;
    }
    ty
}

/// Whether a `&mut` of this type may be coerced to a `&` that it points to.
fn may_hold_a_reference(ty: &Ty) -> bool {
    matches!(
        behind_owners(ty).shape,
        Shape::Pointer(Pointer::Shared, _) | Shape::Unknown | Shape::Sequence(Sequence::Any, _)
    )
}

/// An operand that may be a `&mut`, and how much had been lowered after it.
struct Borrow {
    index: usize,
    place: Place,
    is_alias: bool,
    ops: usize,
    writes: usize,
}

impl Lowerer<'_> {
    /// Evaluates expressions from left to right.
    pub(super) fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Value> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let last_active = exprs.iter().rposition(|expr| !is_inert(expr)).unwrap_or(0);
        let (mut values, mut borrows) = (Vec::with_capacity(exprs.len()), Vec::new());
        for (index, expr) in exprs.iter().enumerate() {
            let mut value = self.expr(expr);
            if index < last_active {
                let original = value.clone();
                value = self.settle(value, expr, &exprs[index + 1..=last_active]);
                if let (Value::At(place), Value::At(settled)) = (original, &value)
                    && place.access != Access::Frozen
                {
                    let is_alias = settled.cell == place.cell;
                    borrows.push(Borrow {
                        index,
                        place,
                        is_alias,
                        ops: self.ops.len(),
                        writes: self.writes.len(),
                    });
                }
            }
            values.push(value);
        }
        for borrow in borrows {
            let (index, span) = (borrow.index, span_of(exprs[borrow.index]));
            if let Some(unknown) = self.activate(borrow, span) {
                values[index] = Value::At(unknown);
            }
        }
        values
    }

    /// Starts the second phase of a borrow. Returns what replaces the operand, if that was no alias after all.
    fn activate(&mut self, Borrow { place, is_alias, ops, writes, .. }: Borrow, span: Span) -> Option<Place> {
        match (&place.ty.shape, is_alias) {
            (Shape::Pointer(Pointer::Unique, target), true) if may_hold_a_reference(target) => {
                let is_near = |cell| self.cells.root_of(cell) == self.cells.root_of(place.cell);
                let is_written = self.writes[writes..].iter().any(|it| is_near(*it));
                let doubts = doubts(&self.ops[ops..], &is_near);
                if is_written || !self.rule_out(&doubts) {
                    self.consume(Value::At(place.clone()), span);
                    return Some(self.fresh(place.ty, Source::Forgotten, place.witness));
                }
            }
            (Shape::Pointer(Pointer::Unique, _), false) => self.consume(Value::At(place), span),
            (Shape::Unknown | Shape::Sequence(Sequence::Any, _), false) => {
                let guess = self.claim(&place.witness, Claim::Copy, true);
                self.spared_if(guess, place.cell);
            }
            _ => {}
        }
        None
    }

    /// Makes the value of an expression safe from the operands that are evaluated after it.
    pub(super) fn settle(&mut self, value: Value, expr: &Expr, later: &[&Expr]) -> Value {
        let Value::At(place) = &value else { return self.own(value) };
        let exposed = match place.ty.pointer() {
            _ if place.temporary || (place.access == Access::Fixed && place.ty.is_copy()) => false,
            // The borrow checker protects what a reference points to, but not the variable that holds it.
            Some(Pointer::Unique) => {
                (place.reassignable || place.volatile)
                    && later.iter().any(|it| may_assign(it, expr, self.survey.defines_macros))
            }
            _ => true,
        };
        if exposed { self.own(value) } else { value }
    }

    /// Whether the arguments may point a method's receiver elsewhere, or replace one that it takes by value.
    pub(super) fn may_replace(&self, receiver: &Place, call: &ExprMethodCall) -> bool {
        (receiver.reassignable || receiver.volatile)
            && call
                .args
                .iter()
                .any(|it| !is_inert(it) && may_assign(it, &call.receiver, self.survey.defines_macros))
    }

    /// A copy of the receiver as it is before the arguments, if a method that `copies` it could see them change it.
    pub(super) fn copied_receiver(
        &mut self,
        receiver: &Place,
        copies: &dyn Fn(&Ty) -> bool,
    ) -> Option<Place> {
        let is_fixed = receiver.access == Access::Fixed && receiver.ty.pointer() != Some(Pointer::Unique);
        if is_fixed || !copies(behind_owners(&receiver.ty)) || receiver.temporary {
            return None;
        }
        let mut value = receiver.clone();
        while matches!(value.ty.pointer(), Some(Pointer::Unique | Pointer::Box)) {
            value = self.follow(value);
        }
        let copy = self.materialise(Value::At(value));
        Some(Place { ty: receiver.ty.clone(), witness: receiver.witness.clone(), ..copy })
    }
}
