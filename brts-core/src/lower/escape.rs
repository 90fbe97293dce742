//! What becomes of a value that code with no contract is given: it is lent, borrowed mutably or moved.

use super::cells::Cell;
use super::change::{disturb, note_move, spared_if, track_duty};
use super::context::Context;
use super::object::catch_up;
use super::op::{Occasion, Op, Source};
use super::ownership::check;
use super::typing::claim;
use super::value::{Permission, Value, View};
use super::view::{confirm_layer, follow, part_of};
use crate::model::{Claim, Guess, Library, Pointer, Sequence, Shape, Step, Ty};

/// Other code may read the cell.
pub fn lend(cx: &mut Context, cell: Cell) {
    cx.findings.lends_self |= Some(cell) == cx.signature.own;
    catch_up(cx, cell);
    check(cx, cell, Occasion::Lent);
}

pub fn lend_value(cx: &mut Context, value: &Value) {
    value.for_each_view(&mut |view| lend(cx, view.cell));
}

/// Forgets the cell, but for these parts, since code that takes no edge on it has had `&mut` to it.
pub fn forget_cell(cx: &mut Context, cell: Cell, keep: Vec<Cell>, source: Source, may_hold_objects: bool) {
    let success = cx.journal.success.as_mut().filter(|_| may_hold_objects);
    let succeeded = success.map(|success| {
        success.is_needed = true;
        success.flag
    });
    cx.out.ops.push(Op::Forget { cell, keep, source, succeeded });
}

/// A callee that fails may leave these objects in any typestate, so their duties must be followed. A wrong guess may
/// make a type its own field, so this looks a few levels deep.
pub fn track_abandonable(cx: &mut Context, cell: Cell, ty: &Ty, depth: usize) {
    let Some(id) = ty.object().filter(|_| cx.library.excuses_errors() && depth < 3) else { return };
    let protocol = cx.library.protocol(id);
    if protocol.abandon_on_error {
        track_duty(cx, cell, id);
    }
    for (index, field) in protocol.fields.iter().enumerate().filter(|(_, field)| field.ty.object().is_some())
    {
        let part = cx.out.cells.child(cell, Step::Field(id, index));
        track_abandonable(cx, part, &field.ty, depth + 1);
    }
}

/// Code with no contract gets `&mut` to a place.
fn forget(cx: &mut Context, target: &View) {
    lend(cx, target.cell);
    // No `&mut` changes the length of a slice.
    if matches!(&target.ty.shape, Shape::Sequence(kind, _) if !kind.grows()) {
        confirm_layer(cx, target);
        return;
    }
    disturb(cx, target.cell);
    track_abandonable(cx, target.cell, &target.ty, 0);
    let is_plain = matches!(target.ty.head().shape, Shape::Sequence(..) | Shape::Int(_) | Shape::Bool);
    forget_cell(cx, target.cell, Vec::new(), Source::Forgotten, !is_plain);
}

/// Unknown code is given the value as a place, as a method is given its receiver. It may borrow it in either way, or
/// move it.
pub fn expose(cx: &mut Context, value: &Value) {
    leak(cx, value);
    value.for_each_view(&mut |view| expose_view(cx, view));
}

fn expose_view(cx: &mut Context, view: &View) {
    match (&view.ty.shape, view.permission) {
        (_, Permission::Frozen) => lend(cx, view.cell),
        _ if view.temporary && view.ty.pointer().is_none() => consume(cx, &Value::At(view.clone())),
        (Shape::Pointer(..), Permission::Fixed) => {
            let target = follow(cx, view.clone());
            expose_view(cx, &View { temporary: false, ..target });
        }
        (Shape::Unknown, Permission::Fixed) => vacate(cx, view),
        // It may be a `&mut`.
        (Shape::Sequence(Sequence::Any, _), Permission::Fixed) => {
            vacate(cx, &View { ty: Ty::UNKNOWN, ..view.clone() })
        }
        (Shape::Bool | Shape::Int(_) | Shape::State(_) | Shape::Sequence(..), Permission::Fixed) => {
            confirm_layer(cx, view);
        }
        (Shape::Option(_) | Shape::Result(..) | Shape::Tuple(_) | Shape::Object(..), Permission::Fixed) => {
            lend(cx, view.cell);
            confirm_layer(cx, view);
            for step in changeable_parts(cx.library, &view.ty) {
                let part = part_of(cx, view, step);
                expose_view(cx, &part);
            }
        }
        _ => forget(cx, view),
    }
}

/// The parts of an immutable value that may hold a `&mut`.
fn changeable_parts(library: &Library, ty: &Ty) -> Vec<Step> {
    let steps: Vec<Step> = match &ty.shape {
        Shape::Tuple(parts) => (0..parts.len()).map(Step::Nth).collect(),
        Shape::Object(id, _) => {
            (0..library.protocol(*id).fields.len()).map(|i| Step::Field(*id, i)).collect()
        }
        _ => vec![Step::Success, Step::Failure],
    };
    // A type can hold itself only behind a pointer, so stopping at `Box` ends the search.
    let stops = |part: &Ty| matches!(part.pointer(), Some(Pointer::Box | Pointer::Shared | Pointer::Counted));
    steps.into_iter().filter(|step| !stops(&library.part(ty, *step))).collect()
}

/// Code with no contract is given the value.
pub fn consume(cx: &mut Context, value: &Value) {
    leak(cx, value);
    value.for_each_view(&mut |view| release(cx, view, Occasion::GivenAway));
}

/// The value is out of sight, and may never be dropped.
pub fn leak(cx: &mut Context, value: &Value) {
    if matches!(value, Value::At(_) | Value::Int(_) | Value::Opaque) {
        return;
    }
    for part in value.parts() {
        if let Value::Iter(iter) = part {
            iter.drains.iter().for_each(|sequence| spared_if(cx, Guess::NONE, *sequence));
        }
    }
}

/// The value is dropped here. A temporary is left to its local.
pub fn discard(cx: &mut Context, value: &Value) {
    value.for_each_view(&mut |view| {
        if !view.temporary && !view.ty.is_reference() {
            release(cx, view, Occasion::Dropped);
        }
    });
}

fn release(cx: &mut Context, view: &View, occasion: Occasion) {
    if view.permission != Permission::Frozen && !view.ty.is_reference() {
        catch_up(cx, view.cell);
        check(cx, view.cell, occasion);
    }
    vacate(cx, view);
}

/// What is left in a place once its value has been used.
pub fn vacate(cx: &mut Context, view: &View) {
    match &view.ty.shape {
        Shape::Pointer(Pointer::Shared, _) => {
            lend(cx, view.cell);
            confirm_layer(cx, view);
        }
        _ if view.permission == Permission::Frozen => lend(cx, view.cell),
        Shape::Pointer(Pointer::Unique, _) => {
            let target = follow(cx, view.clone());
            forget(cx, &target);
        }
        Shape::Bool | Shape::Int(_) | Shape::State(_) if !view.temporary => drop(confirm_layer(cx, view)),
        _ if view.temporary || is_moved(cx.library, &view.ty) => {
            note_move(cx, view.cell);
            cx.out.ops.push(Op::Clear(view.cell));
        }
        _ => {
            let guess = claim(cx, &view.witness, Claim::Copy, !view.ty.is_copy());
            cx.out.unless(guess, vec![Op::Clear(view.cell)]);
        }
    }
}

fn is_moved(library: &Library, ty: &Ty) -> bool {
    match &ty.shape {
        Shape::Object(..) => holds_typestate(library, ty, 0),
        Shape::Sequence(Sequence::Array(_), _) | Shape::Pointer(Pointer::Shared, _) | Shape::Callable(_) => {
            false
        }
        Shape::Sequence(..) | Shape::Pointer(..) | Shape::Lock(..) => true,
        _ => ty.parts().iter().any(|part| is_moved(library, part)),
    }
}

/// A wrong guess may make a type its own field, so this looks a few levels deep.
fn holds_typestate(library: &Library, ty: &Ty, depth: usize) -> bool {
    match &ty.shape {
        Shape::Object(id, _) => {
            let protocol = library.protocol(*id);
            protocol.has_typestate()
                || depth < 3 && protocol.fields.iter().any(|it| holds_typestate(library, &it.ty, depth + 1))
        }
        Shape::Option(inner) => holds_typestate(library, inner, depth),
        _ => false,
    }
}
