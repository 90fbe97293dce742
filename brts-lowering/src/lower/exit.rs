//! Leaving a function or a closure.

use brts_engine::ir::Stmt;
use brts_solver::Formula;
use proc_macro2::Span;
use syn::ExprReturn;

use super::Lowerer;
use super::cells::Cell;
use super::condition::Exit;
use super::loops::Target;
use super::op::{Check, Occasion, Op};
use super::sink::Sink;
use super::value::Value;
use crate::edit::{Edit, Probe};
use crate::model::{Pointer, Shape, Step, Ty};

/// A function, closure or `async` block: what a `return` leaves.
pub struct Frame {
    end: Exit,
    pub result: Cell,
    pub ty: Ty,
    pub is_async: bool,
    pub targets: Vec<Target>,
}

impl Frame {
    /// How many scopes lie outside it.
    pub fn depth(&self) -> usize {
        self.end.depth
    }
}

impl Lowerer<'_> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a body is in a frame")
    }

    /// Lowers a body in a frame of its own, and returns the frame, whose cell holds the result.
    pub(super) fn framed(
        &mut self,
        ty: Ty,
        is_async: bool,
        span: Span,
        body: impl FnOnce(&mut Self),
    ) -> Frame {
        let (result, depth) = (self.cells.root(), self.scopes.len());
        self.labelled(|this, label| {
            this.frames.push(Frame {
                end: Exit { label, depth, span },
                result,
                ty,
                is_async,
                targets: Vec::new(),
            });
            this.scoped(span, |this| {
                body(this);
                // Every path has left by an exit.
                this.assume(Formula::FALSE);
            });
        });
        self.frames.pop().expect("the frame was pushed")
    }

    pub(super) fn return_expr(&mut self, it: &ExprReturn) -> Value {
        let span = it.return_token.span;
        match &it.expr {
            Some(value) if is_branching(value) => self.expr_into(value, Sink::Return(Some(span))),
            Some(value) => {
                self.expect_result(value);
                let value = self.expr(value);
                self.deliver(value, Sink::Return(Some(span)), span);
            }
            None => self.exit(Value::UNIT, span),
        }
        self.assume(Formula::FALSE);
        Value::Never
    }

    pub(super) fn exit(&mut self, value: Value, span: Span) {
        let is_function = self.frames.len() == 1;
        let value =
            if is_function && self.function.contract.chains { self.without_self(value, span) } else { value };
        let frame = self.frame();
        let (result, end, declared) = (frame.result, frame.end, frame.ty.clone());
        if !is_function && !value.is_unit() {
            frame.ty.join(&value.ty());
            self.confirm_branch(&value);
        }
        let value = self.coerce(value, &declared, span);
        // Returning `self` by value is how a primitive builder hands it on.
        let disturbed = self.findings.disturbs_self;
        self.store(value, result, span);
        if self.signature.parameters.first().is_some_and(|this| this.ty.pointer().is_none()) {
            self.findings.disturbs_self = disturbed;
        }

        let failing = self.failing(result, &declared);
        self.leave(end.depth, span, &failing);
        if is_function {
            self.keep_promise(result, span);
            if self.survey.has_duties {
                self.ops.push(Op::Check(Check {
                    cell: result,
                    occasion: Occasion::Returned,
                    span,
                    failing: failing.clone(),
                }));
            }
            let inner = self.scopes.split_off(end.depth);
            self.leave(0, span, &failing);
            self.scopes.extend(inner);
        }
        self.emit(Stmt::Break(end.label));
    }

    /// That the frame's result is `Err` or `None`, where some protocol cares.
    pub(super) fn failing(&mut self, result: Cell, ty: &Ty) -> Formula {
        let is_fallible = matches!(ty.shape, Shape::Option(_) | Shape::Result(..) | Shape::Unknown);
        if is_fallible && self.library.protocols().iter().any(|protocol| protocol.abandon_on_error) {
            return Formula::le(self.cells.leaf(result, Step::Tag), 0);
        }
        Formula::FALSE
    }

    /// Takes `self`, or the first parameter, out of the result of a function that can be chained, so that it does not escape.
    fn without_self(&mut self, value: Value, span: Span) -> Value {
        match value {
            Value::At(place)
                if place.cell == self.signature.parameters[0].cell
                    && !(place.reassignable || place.volatile)
                    && place.ty.pointer() == Some(Pointer::Unique) =>
            {
                // Callers rely on this whatever the proof does.
                let evidence = self.evidence(&place, None).map(|evidence| evidence.edits);
                self.findings.breaks_chain |= evidence.is_none();
                self.assumed.extend(evidence.into_iter().flatten());
                Value::Opaque
            }
            Value::Variant(mut variant) if self.function.contract.result.pointer().is_none() => {
                self.assumed.push(Edit::Probe(
                    self.nearest_anchor(),
                    Probe::Variants { is_option: variant.is_option, span },
                ));
                variant.success = self.without_self(variant.success, span);
                Value::Variant(variant)
            }
            value => {
                self.findings.breaks_chain |= !matches!(value, Value::Never) && !value.is_unit();
                value
            }
        }
    }
}

fn is_branching(expr: &syn::Expr) -> bool {
    matches!(expr, syn::Expr::If(_) | syn::Expr::Match(_) | syn::Expr::Block(_))
}
