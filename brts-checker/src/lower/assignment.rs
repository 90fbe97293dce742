//! Assignments, and the order in which operands are evaluated.

use proc_macro2::Span;
use syn::visit::Visit;
use syn::{BinOp, Block, Expr, ExprAssign, UnOp};

use super::Lowerer;
use super::macros::{Marker, is_standard};
use super::op::{Occasion, Source};
use super::place::Usage;
use super::value::{Access, Value};
use crate::model::{Library, Pointer, Shape, Ty};
use crate::parse::{as_ident, member_name, name_of, unwrapped};

/// What lowering must know of the whole body before it starts.
#[derive(Default)]
pub struct Survey {
    pub assigned_fields: Vec<String>,
    /// The variables that are assigned, borrowed mutably, or named in a way that the checker does not follow.
    rebound: Vec<String>,
    /// The names of the methods that are called on each variable.
    receivers: Vec<(String, String)>,
    pub assigns_through_pointers: bool,
    /// Something in it may assign: an assignment or a macro.
    assigns: bool,
    /// It defines a macro, which can reach variables that its calls do not name.
    pub defines_macros: bool,
    /// The functions that it defines, which hide those of the same name.
    pub functions: Vec<String>,
    /// It lets a literal wrap around.
    pub wraps_literals: bool,
    /// Some protocol has accepting states or tied fields, so cells need checks when they go out of sight.
    pub has_duties: bool,
}

impl Survey {
    pub fn of(body: &Block, library: &Library) -> Survey {
        let has_duties = library.protocols().iter().any(|it| it.accepting.is_some() || !it.tied.is_empty());
        let mut survey = Survey { has_duties, ..Survey::default() };
        survey.visit_block(body);
        survey
    }

    /// Whether a `mut` variable is a `&mut` to one object throughout, so that it can be an alias.
    pub fn is_steady(&self, name: &str, ty: &Ty, library: &Library) -> bool {
        let is_known = |method: &str| ty.object().is_some_and(|id| library.method(id, method).is_some());
        matches!(&ty.shape, Shape::Pointer(Pointer::Unique, target) if matches!(target.shape, Shape::Object(..)))
            && !self.defines_macros
            && !self.rebound.iter().any(|known| known == name || known == "ref mut")
            && self.receivers.iter().all(|(receiver, method)| receiver != name || is_known(method))
    }

    fn note_target(&mut self, target: &Expr) {
        match unwrapped(target) {
            Expr::Field(field) => self.assigned_fields.push(member_name(&field.member)),
            Expr::Unary(_) => self.assigns_through_pointers = true,
            Expr::Path(_) => self.rebound.extend(as_ident(target).map(name_of)),
            other => parts_of_target(other).into_iter().for_each(|part| self.note_target(part)),
        }
    }
}

impl Visit<'_> for Survey {
    fn visit_expr_assign(&mut self, assign: &ExprAssign) {
        self.assigns = true;
        self.note_target(&assign.left);
        syn::visit::visit_expr_assign(self, assign);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let text = call.tokens.to_string();
        self.assigns |= !is_standard(&call.path) || text.contains(" = ");
        if Marker::of(call).is_none() {
            self.rebound.extend(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(str::to_owned));
        }
    }

    fn visit_expr_reference(&mut self, reference: &syn::ExprReference) {
        self.rebound
            .extend(as_ident(&reference.expr).filter(|_| reference.mutability.is_some()).map(name_of));
        syn::visit::visit_expr_reference(self, reference);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.receivers
            .extend(as_ident(&call.receiver).map(|receiver| (name_of(receiver), name_of(&call.method))));
        syn::visit::visit_expr_method_call(self, call);
    }

    fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
        self.rebound
            .extend((name.by_ref.is_some() && name.mutability.is_some()).then(|| "ref mut".to_owned()));
        syn::visit::visit_pat_ident(self, name);
    }

    fn visit_item(&mut self, item: &syn::Item) {
        self.defines_macros |= matches!(item, syn::Item::Macro(_));
        if let syn::Item::Fn(function) = item {
            self.functions.push(name_of(&function.sig.ident));
        }
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        self.wraps_literals |= mentions_wrapping(attribute);
    }

    fn visit_type(&mut self, _: &syn::Type) {}

    fn visit_path(&mut self, _: &syn::Path) {}
}

pub fn mentions_wrapping(attribute: &syn::Attribute) -> bool {
    matches!(&attribute.meta, syn::Meta::List(list) if list.tokens.to_string().contains("overflowing_literals"))
}

/// The targets inside a destructuring assignment's left side.
fn parts_of_target(target: &Expr) -> Vec<&Expr> {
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

fn may_assign(expr: &Expr) -> bool {
    let mut survey = Survey::default();
    survey.visit_expr(expr);
    survey.assigns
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
        let is_scalar = matches!(value, Value::Int(_) | Value::Bool(_)) && is_inert(&assign.left);
        let value = if is_scalar { value } else { self.own(value) };
        self.assign_to(&assign.left, value, assign.eq_token.spans[0]);
        Value::UNIT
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
                if let Some(Value::At(place)) =
                    as_ident(target).and_then(|it| self.lookup(it)).map(|it| &mut it.value)
                {
                    place.ty.refine(&value.ty());
                }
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
