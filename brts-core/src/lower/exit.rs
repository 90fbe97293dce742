//! Leaving a function or a closure.

use brts_engine::ir::Stmt;
use brts_solver::Formula;

use super::cells::Cell;
use super::context::{Context, Frame};
use super::emit::Emit;
use super::join::{add_branch, branch_type};
use super::memory::{coerce, store};
use super::op::Occasion;
use super::ownership::{check, check_owned, drop_locals};
use super::promise::keep_promise;
use super::typing::type_guess;
use super::value::Value;
use crate::atom::LocalId;
use crate::model::{Pointer, Shape, Step, Ty};

pub fn frame<'c>(cx: &'c mut Context) -> &'c mut Frame {
    cx.control.frames.last_mut().expect("a body is in a frame")
}

/// Lowers a body in a frame of its own, and returns the frame, whose cell holds the result.
pub fn framed<'a>(
    cx: &mut Context<'a>,
    declared: Ty,
    is_async: bool,
    body: impl FnOnce(&mut Context<'a>),
) -> Frame {
    let (result, at) = (cx.out.cells.root(), cx.at);
    cx.labelled(|cx, end| {
        cx.control.frames.push(Frame { end, result, declared, returned: None, is_async });
        body(cx);
    });
    cx.at = at;
    cx.control.frames.pop().expect("the frame was pushed")
}

/// Returns the value, and drops these locals on the way.
pub fn exit(cx: &mut Context, value: Value, dropped: &[LocalId]) {
    let is_function = cx.control.frames.len() == 1;
    let value = if is_function && cx.function.contract.chains { without_self(cx, value) } else { value };
    if !is_function && !value.is_unit() {
        let ty = branch_type(cx, &value);
        add_branch(&mut frame(cx).returned, ty);
    }
    let &mut Frame { result, end, ref declared, .. } = frame(cx);
    let declared = declared.clone();
    let value = coerce(cx, value, &declared);
    // Returning `self` by value is how a primitive builder hands it on.
    let disturbed = cx.findings.disturbs_self;
    store(cx, &value, result);
    if cx.signature.parameters.first().is_some_and(|this| this.ty.pointer().is_none()) {
        cx.findings.disturbs_self = disturbed;
    }
    let failing = failing(cx, result, &declared);
    drop_locals(cx, dropped, &failing);
    if is_function {
        keep_promise(cx, result);
        check(cx, result, Occasion::Returned);
        check_owned(cx, &cx.signature.owned.clone(), &failing);
    }
    cx.out.emit(Stmt::Break(end));
}

/// That the frame's result is `Err` or `None`, where some protocol cares.
pub fn failing(cx: &mut Context, result: Cell, ty: &Ty) -> Formula {
    let is_fallible = matches!(ty.shape, Shape::Option(_) | Shape::Result(..) | Shape::Unknown);
    if is_fallible && cx.library.excuses_errors() {
        Formula::le(cx.out.cells.leaf(result, Step::Tag), 0)
    } else {
        Formula::FALSE
    }
}

/// Takes `self`, or the first parameter, out of the result of a function that can be chained, so that it does not
/// escape. Callers rely on that whatever the proof does.
fn without_self(cx: &mut Context, value: Value) -> Value {
    match value {
        Value::At(view)
            if view.cell == cx.signature.parameters[0].cell
                && !(view.reassignable || view.volatile)
                && view.ty.pointer() == Some(Pointer::Unique) =>
        {
            let guess = type_guess(cx, &view.ty, &view.witness, None);
            cx.findings.breaks_chain |= !cx.out.rely_on(guess);
            Value::Opaque
        }
        Value::Variant(mut variant) if cx.function.contract.result.pointer().is_none() => {
            if !matches!(variant.success, Value::Never) {
                cx.findings.breaks_chain |= !cx.out.rely_on(variant.succeeded.guess());
            }
            variant.success = without_self(cx, variant.success);
            Value::Variant(variant)
        }
        value => {
            cx.findings.breaks_chain |= !matches!(value, Value::Never) && !value.is_unit();
            value
        }
    }
}
