//! The value of an expression with branches.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int};

use super::context::{Context, Join, Loan};
use super::emit::Emit;
use super::guess::Guessed;
use super::memory::{portable_type, store};
use super::op::Op;
use super::ownership::{register, scoped};
use super::read::{Halves, halves_of};
use super::typing::{join_types, vouched};
use super::value::{Value, Variant, View};
use super::view::confirm_type;
use crate::atom::LocalId;
use crate::model::{Pointer, Shape, Step, Ty};

/// The value that the branches which `build` lowers yield. `local` is the temporary that they name.
pub fn joined<'a>(
    cx: &mut Context<'a>,
    local: Option<LocalId>,
    build: impl FnOnce(&mut Context<'a>),
) -> Value {
    let (cell, start) = (cx.out.cells.root(), cx.out.ops.len());
    cx.control.joins.push(Join { local, cell, ty: None, loans: Vec::new(), is_mixed: false });
    build(cx);
    end_join(cx, start)
}

/// `start` is the index of the expression's first operation.
fn end_join(cx: &mut Context, start: usize) -> Value {
    let Some(Join { cell, ty: Some(ty), loans, is_mixed, .. }) = cx.control.joins.pop() else {
        return Value::Never;
    };
    register(cx, cell, &ty);
    let joined = View::new(cell, ty);
    let Some(first) = loans.first() else { return Value::At(joined) };
    let is_first = |it: &Loan| {
        (it.view.cell, it.view.ty.object(), it.is_wrapped)
            == (first.view.cell, first.view.ty.object(), first.is_wrapped)
    };
    if !is_mixed && loans.iter().all(is_first) {
        let alias = Value::At(first.view.clone());
        if !first.is_wrapped {
            return alias;
        }
        let basis = joined.ty.basis;
        let Halves { is_option, succeeded, failure, .. } = halves_of(cx, &Value::At(joined));
        return Value::Variant(Box::new(Variant {
            is_option,
            succeeded: Guessed::new(basis, succeeded),
            success: alias,
            failure,
        }));
    }
    let none_taken = loans.iter().map(|loan| (loan.taken, Int::ZERO.into())).collect();
    cx.out.ops.insert(start, Op::Plain(Stmt::Assign(none_taken)));
    for Loan { view, is_wrapped, taken } in loans {
        let cell = if is_wrapped { cx.out.cells.child(cell, Step::Success) } else { cell };
        cx.when(Formula::ge(taken, 1), |cx| store(cx, &Value::At(view), cell));
    }
    Value::At(joined)
}

/// Gives the innermost join for this temporary the value of one branch.
pub fn yield_to(cx: &mut Context, local: Option<LocalId>, mut value: Value) {
    let index = cx.control.joins.iter().rposition(|join| join.local == local).expect("the `mir` is valid");
    if matches!(value, Value::Never) {
        return;
    }
    // A `()` may come from a branch that does not complete.
    let ty = if value.is_unit() { Ty::UNKNOWN } else { branch_type(cx, &value) };
    add_branch(&mut cx.control.joins[index].ty, ty);
    hold_back_loan(cx, &mut value, index);
    store(cx, &value, cx.control.joins[index].cell);
}

pub fn add_branch(known: &mut Option<Ty>, ty: Ty) {
    match known {
        Some(known) => join_types(known, ty),
        None => *known = Some(ty),
    }
}

/// Confirms the type of one branch's value, and returns it.
pub fn branch_type(cx: &mut Context, value: &Value) -> Ty {
    value.for_each_view(&mut |view| confirm_type(cx, view));
    portable_type(cx, value)
}

/// Takes a `&mut` to an older object out of a branch's value.
fn hold_back_loan(cx: &mut Context, value: &mut Value, join: usize) {
    let is_wrapped = matches!(value, Value::Variant(_));
    let part = if let Value::Variant(variant) = value { &mut variant.success } else { value };
    match part {
        Value::At(view)
            if matches!(&view.ty.shape, Shape::Pointer(Pointer::Unique, it) if matches!(it.shape, Shape::Object(..)))
                && !(view.volatile || view.reassignable || view.temporary)
                && cx.out.cells.root_of(view.cell) < cx.control.joins[join].cell =>
        {
            let (taken, ty) = (cx.out.temporary(), vouched(cx, &view.ty, &view.witness));
            cx.out.assign(taken, 1);
            cx.control.joins[join].loans.push(Loan {
                view: View { ty, witness: None, ..view.clone() },
                is_wrapped,
                taken,
            });
            *part = Value::Never;
        }
        Value::Never => {}
        _ => cx.control.joins[join].is_mixed = true,
    }
}

/// The value of one of two branches.
pub fn either<'a>(
    cx: &mut Context<'a>,
    condition: Formula,
    then: &mut dyn FnMut(&mut Context<'a>) -> Value,
    otherwise: &mut dyn FnMut(&mut Context<'a>) -> Value,
) -> Value {
    let arm = |cx: &mut Context<'a>, build: &mut dyn FnMut(&mut Context<'a>) -> Value| {
        scoped(cx, |cx| {
            let value = build(cx);
            yield_to(cx, None, value);
        })
    };
    joined(cx, None, |cx| cx.branch(condition, |cx| arm(cx, then), |cx| arm(cx, otherwise)))
}
