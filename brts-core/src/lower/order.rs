//! Operands that later ones overtake. Those may change what an earlier one has copied, and may still read what an
//! earlier one has borrowed mutably: that borrow has two phases.

use super::cells::Cell;
use super::change::{doubts, spared_if};
use super::context::{Context, Reservation, Status};
use super::escape::{consume, expose};
use super::memory::own;
use super::op::{Op, Source};
use super::ownership::fresh;
use super::typing::claim;
use super::value::{Permission, Value, View};
use crate::model::{Claim, Pointer, Sequence, Shape, Ty};

fn reservation(cx: &Context, original: View, copy: Option<View>) -> Status {
    let (ops, writes, assignments) =
        (cx.out.ops.len(), cx.journal.writes.len(), cx.journal.assignments.len());
    Status::Overtaken(Box::new(Reservation { original, copy, ops, writes, assignments }))
}

/// [`Rvalue::Move`].
pub fn take_early(cx: &mut Context, value: Value) -> (Value, Status) {
    let Value::At(view) = &value else { return (own(cx, value), Status::Plain) };
    // The borrow checker protects what a reference points to, but not the variable that holds it.
    let stays = view.temporary || view.is_constant() || view.ty.pointer() == Some(Pointer::Unique);
    let original = view.clone();
    let value = if stays { value } else { own(cx, value) };
    (
        value,
        if original.permission == Permission::Frozen {
            Status::Plain
        } else {
            reservation(cx, original, None)
        },
    )
}

/// [`Rvalue::Read`]. Only what may be primitive is copied: anything else is borrowed.
pub fn read_early(cx: &mut Context, value: Value) -> Value {
    match value {
        Value::At(view) if !view.temporary && (view.ty.head().is_unknown() || view.ty.head().is_copy()) => {
            Value::At(copy_of(cx, &view))
        }
        Value::Int(_) | Value::Bool(_) => own(cx, value),
        other => other,
    }
}

fn copy_of(cx: &mut Context, view: &View) -> View {
    let cell = cx.out.cells.root();
    cx.out.ops.extend([Op::Copy { to: cell, from: view.cell }, Op::Waive(cell)]);
    View { cell, ..view.clone() }
}

/// The type behind any `&mut` and `Box`.
fn behind_owners(mut ty: &Ty) -> &Ty {
    while let Shape::Pointer(Pointer::Unique | Pointer::Box, target) = &ty.shape {
        ty = target;
    }
    ty
}

/// [`Rvalue::Reserve`].
pub fn reserve(cx: &mut Context, value: Value) -> (Value, Status) {
    let Value::At(view) = &value else { return (own(cx, value), Status::Plain) };
    let is_fixed = view.permission == Permission::Fixed && view.ty.pointer() != Some(Pointer::Unique);
    let may_be_copied = match &behind_owners(&view.ty).shape {
        Shape::Object(id, _) => !cx.library.protocol(*id).has_typestate(),
        Shape::Sequence(..) => false,
        Shape::Option(_) | Shape::Result(..) | Shape::Unknown => true,
        _ => behind_owners(&view.ty).is_copy(),
    };
    let copy = (may_be_copied && !is_fixed && !view.temporary).then(|| copy_of(cx, view));
    let status = reservation(cx, view.clone(), copy);
    (value, status)
}

fn overlap(cx: &Context, a: Cell, b: Cell) -> bool {
    let is_around = |outer: Cell, inner: Cell| cx.out.cells.ancestors(inner).any(|(above, _)| above == outer);
    a == b || is_around(a, b) || is_around(b, a)
}

/// Whether an assignment since the reservation may have pointed the place elsewhere.
fn is_redirected(cx: &Context, Reservation { original, assignments, .. }: &Reservation) -> bool {
    (original.reassignable || original.volatile)
        && cx.journal.assignments[*assignments..].iter().any(|cell| overlap(cx, *cell, original.cell))
}

/// Starts the second phase of an argument's borrow. Returns what replaces it, if it was no alias after all.
pub fn activate(cx: &mut Context, reservation: &Reservation, taken: &Value) -> Option<Value> {
    let Reservation { original, ops, writes, .. } = reservation;
    let is_lost = match &original.ty.shape {
        Shape::Pointer(Pointer::Unique, _) if is_redirected(cx, reservation) => true,
        // It may have been coerced to a `&` that it points to.
        Shape::Pointer(Pointer::Unique, target)
            if matches!(
                behind_owners(target).shape,
                Shape::Pointer(Pointer::Shared, _) | Shape::Unknown | Shape::Sequence(Sequence::Any, _)
            ) =>
        {
            let is_near = |cell| cx.out.cells.root_of(cell) == cx.out.cells.root_of(original.cell);
            let doubts = doubts(cx.out.ops.get(*ops..).unwrap_or_default(), &is_near);
            let is_changed = cx.journal.writes[*writes..].iter().any(|it| is_near(*it))
                || doubts.iter().any(|doubt| doubt.guess.is_doubtful || doubt.guess.is_none());
            for doubt in doubts.iter().filter(|_| !is_changed) {
                cx.out.rely_on(doubt.guess);
            }
            is_changed
        }
        Shape::Unknown | Shape::Sequence(Sequence::Any, _) if !matches!(taken, Value::At(it) if it.cell == original.cell) =>
        {
            let guess = claim(cx, &original.witness, Claim::Copy, true);
            spared_if(cx, guess, original.cell);
            false
        }
        _ => false,
    };
    is_lost.then(|| {
        consume(cx, &Value::At(original.clone()));
        stranger(cx, original)
    })
}

/// The same for a receiver that may be a `&`, which was copied before the arguments could change it.
pub fn activate_copied_receiver(cx: &mut Context, reservation: &Reservation) -> Option<Value> {
    let Reservation { original, writes, .. } = reservation;
    let is_shared = matches!(
        behind_owners(&original.ty).shape,
        Shape::Pointer(Pointer::Shared, _) | Shape::Sequence(Sequence::Any, _) | Shape::Unknown
    );
    if is_shared && cx.journal.writes[*writes..].iter().any(|cell| overlap(cx, *cell, original.cell)) {
        expose(cx, &Value::At(original.clone()));
        return Some(stranger(cx, original));
    }
    activate_receiver(cx, reservation)
}

/// The same for any receiver. If it is unknown which value the method gets, the method acts on another.
pub fn activate_receiver(cx: &mut Context, reservation: &Reservation) -> Option<Value> {
    is_redirected(cx, reservation).then(|| {
        expose(cx, &Value::At(reservation.original.clone()));
        stranger(cx, &reservation.original)
    })
}

fn stranger(cx: &mut Context, like: &View) -> Value {
    Value::At(View { witness: like.witness.clone(), ..fresh(cx, like.ty.clone(), Source::Forgotten) })
}
