//! Which local answers for which cells, and what must hold when they go out of sight (T-var, T-let).
//!
//! No construct raises these obligations. Each cell belongs to the local whose event made it, and the `mir` says
//! where that is dropped.

use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::change::spare;
use super::context::{Context, Owned, Status};
use super::emit::Emitter;
use super::object::catch_up;
use super::op::{Check, Occasion, Op, Source};
use super::value::{Value, View};
use crate::atom::LocalId;
use crate::model::{Pointer, Step, Ty};

/// Other code is about to see the cell's objects, or the last of them.
pub fn check(cx: &mut Context, cell: Cell, occasion: Occasion) {
    check_owned(cx, &[Owned { cell, occasion }], &Formula::FALSE);
}

pub fn check_value(cx: &mut Context, value: &Value, occasion: Occasion) {
    value.for_each_view(&mut |view| check(cx, view.cell, occasion));
}

/// When `failing` holds, the function is returning an error.
pub fn check_owned(cx: &mut Context, owned: &[Owned], failing: &Formula) {
    if owned.is_empty() || !cx.library.has_duties() {
        return;
    }
    for &Owned { cell, occasion } in owned.iter().rev() {
        cx.out.ops.push(Op::Check(Check { cell, occasion, at: cx.at, failing: failing.clone() }));
    }
}

/// Control leaves the scopes of these locals.
pub fn drop_locals(cx: &mut Context, locals: &[LocalId], failing: &Formula) {
    for local in locals {
        let held = &cx.locals.slots[local.0];
        let owned = held.owned.clone();
        // What was done to a variable that a macro may have declared was not done to the older one.
        if let (&Status::Shadow(guess, _), value) = (&held.status, &held.value) {
            spare(cx, guess, &value.clone());
        }
        check_owned(cx, &owned, failing);
    }
}

/// Makes the present event's local answer for a root cell.
pub fn register(cx: &mut Context, cell: Cell, ty: &Ty) {
    let occasion =
        if ty.pointer().is_some() || ty.is_unknown() { Occasion::HandedBack } else { Occasion::Dropped };
    cx.locals.pending.push(Owned { cell, occasion });
}

/// Lowers code whose temporaries end with it.
pub fn scoped<'a>(cx: &mut Context<'a>, build: impl FnOnce(&mut Context<'a>)) {
    let outer = std::mem::take(&mut cx.locals.pending);
    build(cx);
    let own = std::mem::replace(&mut cx.locals.pending, outer);
    check_owned(cx, &own, &Formula::FALSE);
}

/// All that the function answers for at this point.
pub fn owned_cells(cx: &Context) -> Vec<Owned> {
    let of_locals = cx.locals.live.iter().flat_map(|local| &cx.locals.slots[local.0].owned);
    cx.signature.owned.iter().chain(of_locals).chain(&cx.locals.pending).copied().collect()
}

/// A new temporary that holds an arbitrary value.
pub fn fresh(cx: &mut Context, ty: Ty, source: Source) -> View {
    let cell = cx.out.cells.root();
    cx.out.ops.push(Op::Fresh(cell, source));
    if ty.pointer() == Some(Pointer::Unique) {
        cx.out.ops.push(Op::Borrowed(cell));
    }
    register(cx, cell, &ty);
    View::new(cell, ty)
}

/// An arbitrary value whose type is a guess that rustc has yet to be asked about.
pub fn some_value(cx: &mut Context, ty: Ty, source: Source) -> Value {
    if ty.is_unknown() && source == Source::Forgotten {
        Value::Opaque
    } else {
        Value::At(fresh(cx, ty.doubted(), source))
    }
}

/// An arbitrary element of a sequence. It stays there, unless it is moved out.
pub fn some_element(cx: &mut Context, ty: Ty) -> View {
    // It may be one that an earlier reference has left out of step.
    if ty.object().is_some() {
        let is_parameter = |cell| cx.signature.parameters.iter().any(|parameter| parameter.cell == cell);
        let mut borrowed = owned_cells(cx);
        borrowed.retain(|it| it.occasion == Occasion::HandedBack && !is_parameter(it.cell));
        borrowed.into_iter().for_each(|it| check(cx, it.cell, Occasion::Lent));
    }
    View { ty: ty.clone(), ..fresh(cx, ty.behind(Pointer::Unique), Source::Forgotten) }
}

/// A temporary sequence of this length.
pub fn sequence_of(out: &mut Emitter, ty: Ty, length: impl Into<Linear>) -> View {
    let cell = out.cells.root();
    let var = out.cells.leaf(cell, Step::Len);
    out.assign(var, length);
    View::new(cell, ty)
}

/// The future may be dropped here, and other code then sees what it has borrowed or drops what it owns.
pub fn suspend(cx: &mut Context) {
    for Owned { cell, .. } in owned_cells(cx) {
        catch_up(cx, cell);
        check(cx, cell, Occasion::Awaiting);
    }
}
