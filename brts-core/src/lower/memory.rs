//! Moves, copies and borrows between cells.

use brts_solver::Linear;

use super::cells::Cell;
use super::context::Context;
use super::escape::{leak, lend, vacate};
use super::object::know_extents;
use super::op::{Op, Source};
use super::ownership::{fresh, register};
use super::read::{peek_length, read_length};
use super::typing::vouched;
use super::value::{Number, Permission, Value, Variant, View, project};
use super::view::{confirm_layer, confirm_type, head_of};
use crate::model::{Claim, Pointer, Projection, Sequence, Shape, Step, Ty};

/// Moves a value into a cell that it does not overlap.
pub fn store(cx: &mut Context, value: &Value, cell: Cell) {
    match value {
        Value::Never => {}
        Value::Opaque | Value::Iter(_) | Value::Bounds(..) => {
            leak(cx, value);
            cx.out.ops.push(Op::Fresh(cell, Source::Forgotten));
        }
        Value::Int(number) => {
            let term = number.term.open(&mut cx.out);
            cx.out.ops.push(Op::Set(cell, term));
        }
        Value::Bool(formula) => {
            let (formula, leaf) = (formula.open(&mut cx.out), cx.out.cells.child(cell, Step::Int));
            cx.out.cells.mark_flag(leaf);
            let set = |value: i32| vec![Op::Set(cell, Linear::from(value))];
            cx.out.ops.push(Op::If(formula, set(1), set(0)));
        }
        Value::Tuple(parts) => {
            cx.out.ops.push(Op::Clear(cell));
            for (index, part) in parts.iter().enumerate() {
                let cell = cx.out.cells.child(cell, Step::Nth(index));
                store(cx, part, cell);
            }
        }
        Value::Variant(variant) => {
            let (succeeded, tag) = (variant.succeeded.open(&mut cx.out), cx.out.cells.leaf(cell, Step::Tag));
            cx.out.ops.extend([Op::Clear(cell), Op::flag(tag, succeeded)]);
            for (step, part) in [(Step::Success, &variant.success), (Step::Failure, &variant.failure)] {
                let cell = cx.out.cells.child(cell, step);
                store(cx, part, cell);
            }
        }
        Value::At(view) => {
            if view.ty.is_reference() {
                lend(cx, view.cell);
                // The reference may be coerced, which keeps the numbers of the standard types only.
                confirm_type(cx, view);
            }
            cx.out.ops.push(Op::Copy { to: cell, from: view.cell });
            if view.is_shared() {
                cx.out.ops.push(Op::Waive(cell));
            }
            vacate(cx, view);
        }
    }
}

/// Moves a value into a temporary of its own.
pub fn materialise(cx: &mut Context, value: Value) -> View {
    let (ty, witness) = match value {
        Value::At(view) if view.temporary && cx.out.cells.parent(view.cell).is_none() => return view,
        Value::At(ref view) => (view.ty.clone(), view.witness.clone()),
        _ => (portable_type(cx, &value), None),
    };
    let cell = cx.out.cells.root();
    store(cx, &value, cell);
    register(cx, cell, &ty);
    View { witness, ..View::new(cell, ty) }
}

/// The type of a value, for where the witnesses of its parts are out of reach.
pub fn portable_type(cx: &mut Context, value: &Value) -> Ty {
    let mut value = value.clone();
    value.for_each_part(&mut |part| {
        if let Value::At(view) = part {
            // What the type will no longer say is read into the cell.
            if view.ty.layers().len() < 3 && !view.ty.head().is_unknown() {
                learn_extents(cx, view);
            }
            view.ty = vouched(cx, &view.ty, &view.witness);
        }
    });
    value.ty()
}

/// Assumes what the type says of an array's length or an object's const generics.
pub fn learn_extents(cx: &mut Context, view: &View) {
    match &view.ty.head().shape {
        Shape::Sequence(Sequence::Array(_), _) => drop(peek_length(cx, view)),
        Shape::Object(_, extents) if !extents.is_empty() => {
            let head = head_of(cx, view.clone());
            know_extents(cx, &head);
        }
        _ => {}
    }
}

/// The same value, safe from whatever happens to the places that it was read from. A `&mut` stays an alias.
pub fn own(cx: &mut Context, value: Value) -> Value {
    match value {
        Value::Int(number) => Value::Int(Number { term: number.term.snapshot(&mut cx.out), ..number }),
        Value::Bool(formula) => Value::Bool(formula.snapshot(&mut cx.out)),
        Value::At(view)
            if view.ty.pointer() == Some(Pointer::Unique) && !view.volatile && !view.reassignable =>
        {
            Value::At(view)
        }
        Value::At(_) => Value::At(materialise(cx, value)),
        Value::Tuple(parts) => Value::Tuple(parts.into_iter().map(|part| own(cx, part)).collect()),
        Value::Variant(it) => {
            let Variant { is_option, succeeded, success, failure } = *it;
            let succeeded = succeeded.snapshot(&mut cx.out);
            Value::Variant(Box::new(Variant {
                is_option,
                succeeded,
                success: own(cx, success),
                failure: own(cx, failure),
            }))
        }
        Value::Opaque | Value::Never | Value::Iter(_) | Value::Bounds(..) => value,
    }
}

/// A part that has been moved out of its `Option` or `Result`.
pub fn moved_out(cx: &mut Context, part: Value) -> Value {
    match &part {
        Value::At(view) if view.ty.pointer() != Some(Pointer::Unique) => Value::At(materialise(cx, part)),
        Value::Tuple(_) => own(cx, part),
        Value::Never => Value::Opaque,
        _ => part,
    }
}

/// `&value` or `&mut value`.
pub fn borrow(cx: &mut Context, mut value: Value, pointer: Pointer) -> Value {
    match value {
        Value::At(view) => Value::At(view.borrowed(pointer)),
        Value::Opaque | Value::Never | Value::Iter(_) | Value::Bounds(..) => {
            leak(cx, &value);
            Value::Opaque
        }
        _ => {
            // The parts may belong to a variable, so they are copied, not moved.
            value.for_each_part(&mut |part| match part {
                Value::At(view) if pointer == Pointer::Shared => {
                    (view.permission, view.temporary) = (Permission::Frozen, false)
                }
                _ => {}
            });
            Value::At(materialise(cx, value).borrowed(pointer))
        }
    }
}

/// The value where Rust expects this type. A reference may go through a user's `Deref` on the way.
pub fn coerce(cx: &mut Context, value: Value, target: &Ty) -> Value {
    let (Value::At(view), Some(pointer @ (Pointer::Shared | Pointer::Unique))) = (&value, target.pointer())
    else {
        return value;
    };
    let is_same = match (&view.ty.head().shape, &target.head().shape) {
        (Shape::Object(a, _), Shape::Object(b, _)) => a == b,
        (Shape::Unknown, Shape::Sequence(..)) => read_length(cx, &value).is_some(),
        (Shape::Unknown, _) => false,
        (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
    };
    if !is_same {
        if pointer == Pointer::Shared {
            lend(cx, view.cell)
        } else {
            vacate(cx, view)
        }
        return Value::At(fresh(cx, target.clone(), Source::Forgotten));
    }
    let head = head_of(cx, view.clone());
    if !head.ty.is_unknown() {
        confirm_layer(cx, &head);
    }
    learn_extents(cx, &head);
    let is_frozen = pointer == Pointer::Shared || view.permission == Permission::Frozen;
    let permission = if is_frozen { Permission::Frozen } else { Permission::Writable };
    // What shows the type of the original shows that of a plain reference to it.
    let is_plain = target.layers().len() == 2 && Claim::of(&head.ty.shape) == Claim::of(&target.head().shape);
    let witness = project(&head.witness, Projection::Borrow(pointer)).filter(|_| is_plain);
    Value::At(View { ty: target.clone(), permission, witness, reassignable: false, ..head })
}
