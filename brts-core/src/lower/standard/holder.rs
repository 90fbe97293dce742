//! Locks, entries and clones: what gives access to an object, or a copy of one.

use super::method::Method;
use crate::lower::cells::Cell;
use crate::lower::change::track_duty;
use crate::lower::context::Context;
use crate::lower::duty::Duty;
use crate::lower::field::is_range;
use crate::lower::foreign::read_receiver;
use crate::lower::front_end::STANDARD_RANGE;
use crate::lower::lookup::Takes;
use crate::lower::op::{Op, Source};
use crate::lower::ownership::fresh;
use crate::lower::summary::{Fate, Summary};
use crate::lower::typing::claim;
use crate::lower::value::Value;
use crate::model::{Claim, Guess, Lock, Pointer, Shape, Step, Ty, TypeId};

/// Each borrow of a shared object starts from its invariant alone, so only the type is carried over.
pub fn lock_method(cx: &mut Context, method: &Method, lock: Lock, inner: &Ty) -> Option<Summary> {
    let guard = |pointer| inner.clone().behind(pointer);
    let poisonable = |ty: Ty| Ty::guessed(Shape::Result(Box::new(ty), Box::new(Ty::UNKNOWN)));
    let ty = match (lock, method.name) {
        (Lock::Entry, name) if name.starts_with("or_") => {
            return Some(Summary::returning(cx, &[], guard(Pointer::Unique), Source::Forgotten));
        }
        (Lock::RefCell, "borrow" | "borrow_mut") => guard(Pointer::CellBorrow),
        (Lock::RefCell, "try_borrow" | "try_borrow_mut") => poisonable(guard(Pointer::CellBorrow)),
        (Lock::RefCell, "get_mut") => guard(Pointer::Unique),
        (Lock::RefCell, "into_inner") => inner.clone(),
        (Lock::Mutex, "lock" | "try_lock") => poisonable(guard(Pointer::MutexGuard)),
        (Lock::ReadWrite, "read" | "try_read") => poisonable(guard(Pointer::ReadGuard)),
        (Lock::ReadWrite, "write" | "try_write") => poisonable(guard(Pointer::WriteGuard)),
        (Lock::Mutex | Lock::ReadWrite, "get_mut") => poisonable(guard(Pointer::Unique)),
        (Lock::Mutex | Lock::ReadWrite, "into_inner") => poisonable(inner.clone()),
        _ => return None,
    };
    method.arguments.is_empty().then(|| Summary::returning(cx, &[Fate::Spared], ty, Source::Contract))
}

pub fn clone_range(cx: &mut Context, method: &Method) -> Option<Summary> {
    let range = method
        .receiver
        .view()
        .filter(|it| method.name == "clone" && method.arguments.is_empty() && is_range(cx, it))?;
    let guess = method.guess(cx, Takes::Shared, Claim::Range, None);
    Some(Summary::of(cx, guess, &[Fate::READ], &mut |cx| {
        let clone = fresh(cx, Ty::UNKNOWN, Source::Forgotten);
        cx.out.ops.push(Op::Copy { to: clone.cell, from: range.cell });
        cx.out.cells.name_type(clone.cell, Some(STANDARD_RANGE.to_owned()));
        Value::At(clone)
    }))
}

/// A derived `Clone` copies the typestate. Any other gives some object.
pub fn clone_typestate(cx: &mut Context, id: TypeId, original: Cell, clone: Cell) {
    let [from, to] = [original, clone].map(|cell| cx.out.cells.child(cell, Step::Ghost(id)));
    if cx.library.protocol(id).derives_clone {
        let duty = track_duty(cx, clone, id).map(|duty| Op::assign(duty.var(), Duty::Settle));
        cx.out.ops.extend([Op::Copy { to, from }].into_iter().chain(duty));
    }
}

pub fn clone_object(cx: &mut Context, method: &Method) -> Option<Summary> {
    let original = method
        .receiver
        .view()
        .filter(|_| method.name == "clone" && method.arguments.is_empty() && method.is_direct())?;
    let id = original.ty.object()?;
    // With no `Clone` at all the call clones the reference, and an inherent method may bear the name.
    let (own, result) = (
        method.guess(cx, Takes::Shared, Claim::Object(id), None),
        claim(cx, &method.call.witness, Claim::Object(id), false),
    );
    let guess =
        if cx.library.protocol(id).derives_clone { cx.out.guesses.and(own, result) } else { Guess::CERTAIN };
    let fate = read_receiver(cx, method.call, false);
    Some(Summary::of(cx, guess, &[if fate == Fate::Unknown { Fate::READ } else { fate }], &mut |cx| {
        let clone = fresh(cx, original.ty.head().clone().doubted(), Source::Forgotten);
        clone_typestate(cx, id, original.cell, clone.cell);
        Value::At(clone)
    }))
}
