//! Reads the numbers of values: integers, truths, lengths and tags.

use brts_engine::ir::{Origin, Stmt};
use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::change::scramble;
use super::constants::extent_term;
use super::context::Context;
use super::emit::{Emit, Emitter};
use super::guess::Guessed;
use super::object::{extent_guess, know_extents};
use super::op::Op;
use super::typing::type_guess;
use super::value::{Value, Variant, View};
use super::view::{head_of, part_of};
use crate::model::{Claim, Guess, IntTy, Pointer, Sequence, Shape, Slot, Step, Ty};

/// An integer that has been read.
#[derive(Clone)]
pub struct IntegerValue {
    pub term: Linear,
    /// Only what stands under a guess about the value's type may use it.
    pub ty: Option<IntTy>,
}

/// The number that a value is, if it can be one. Whoever asks must know from elsewhere that it is.
pub fn peek_int(cx: &mut Context, value: &Value) -> Option<IntegerValue> {
    match value {
        Value::Int(number) => Some(IntegerValue { term: number.term.open(&mut cx.out), ty: number.ty }),
        Value::Opaque | Value::Never => Some(IntegerValue { term: cx.out.arbitrary().into(), ty: None }),
        Value::At(view) => {
            let ty = integer_type(value)?;
            Some(IntegerValue { term: cx.out.cells.leaf(view.cell, Step::Int).into(), ty })
        }
        _ => None,
    }
}

/// The type of integer that a value seems to be, if it can be one.
pub fn integer_type(value: &Value) -> Option<Option<IntTy>> {
    match value {
        Value::Int(number) => Some(number.ty),
        Value::Opaque | Value::Never => Some(None),
        // An operator that is given a `&mut` is a user's, and may write through it.
        Value::At(view) if view.ty.pointer() != Some(Pointer::Unique) => match view.ty.head().shape {
            Shape::Int(ty) => Some(ty),
            Shape::Unknown | Shape::State(_) => Some(None),
            _ => None,
        },
        _ => None,
    }
}

/// The number that a value is, with its range, if it can be one. It is arbitrary unless the value is an integer.
pub fn read_int(cx: &mut Context, value: &Value) -> Option<IntegerValue> {
    let number = peek_int(cx, value)?;
    let Value::At(view) = value else { return Some(number) };
    let head = head_of(cx, view.clone());
    let guess = type_guess(cx, &head.ty, &head.witness, Some(Claim::Int(None)));
    if guess.is_none() {
        return Some(IntegerValue { term: cx.out.arbitrary().into(), ty: None });
    }
    let (var, range) =
        (cx.out.cells.leaf(head.cell, Step::Int), cx.out.capture(|out| out.bound(&number.term, number.ty)));
    cx.out.either_way(guess, range, vec![Op::Plain(Stmt::Havoc(var, Origin::Forgotten))]);
    Some(number)
}

/// That a value which is certainly a `bool` is true.
pub fn truth(out: &mut Emitter, value: &Value) -> Formula {
    match value {
        Value::Bool(formula) => formula.open(out),
        Value::At(view) => {
            let leaf = out.cells.child(view.cell, Step::Int);
            out.cells.mark_flag(leaf);
            out.flag(leaf.var())
        }
        _ => out.maybe(),
    }
}

pub fn seems_bool(value: &Value) -> bool {
    matches!(value, Value::Bool(_)) || matches!(value, Value::At(view) if view.ty.head().shape == Shape::Bool)
}

/// The length of a place that seems to be a sequence. Whoever asks must know from elsewhere that it is.
pub fn peek_length(cx: &mut Context, view: &View) -> Linear {
    let length = Linear::from(cx.out.cells.leaf(view.cell, Step::Len));
    cx.out.bound(&length, Some(IntTy::USIZE));
    if let Shape::Sequence(Sequence::Array(extent), _) = &view.ty.head().shape
        && let Some(declared) = extent_term(cx, extent)
    {
        let head = head_of(cx, view.clone());
        let guess = extent_guess(cx, &head, 0, extent);
        cx.out.promised(guess, Formula::equal(&length, declared));
    }
    length
}

/// The guess that a place is a standard sequence, if it can be one.
pub fn sequence_guess(cx: &mut Context, view: &View) -> Option<Guess> {
    if !matches!(view.ty.head().shape, Shape::Sequence(..) | Shape::Unknown) {
        return None;
    }
    Some(type_guess(cx, &view.ty, &view.witness, Some(Claim::Sequence(Sequence::Any))))
        .filter(|it| !it.is_none())
}

/// The length of a value, if it can be a standard sequence. It is arbitrary unless it is one.
pub fn read_length(cx: &mut Context, value: &Value) -> Option<Linear> {
    let Value::At(view) = value else { return None };
    let guess = sequence_guess(cx, view)?;
    let var = cx.out.cells.leaf(view.cell, Step::Len);
    Guessed::new(guess, Linear::from(var)).open(&mut cx.out);
    Some(peek_length(cx, view))
}

/// An `Option` or a `Result` that has been taken apart.
pub struct Halves {
    pub is_option: bool,
    pub succeeded: Formula,
    pub success: Value,
    pub failure: Value,
}

/// The halves of a value that has no pointers left. Its tag means what it says only if it is an `Option` or a
/// `Result`.
pub fn halves_of(cx: &mut Context, value: &Value) -> Halves {
    let view = match value {
        Value::Variant(it) => {
            let Variant { is_option, succeeded, success, failure } = (**it).clone();
            return Halves { is_option, succeeded: succeeded.open(&mut cx.out), success, failure };
        }
        Value::At(view) => view,
        _ => {
            return Halves {
                is_option: false,
                succeeded: cx.out.maybe(),
                success: Value::Opaque,
                failure: Value::Opaque,
            };
        }
    };
    let (succeeded, is_option) = (tag_of(&mut cx.out, view), matches!(view.ty.shape, Shape::Option(_)));
    let failure = if is_option { Value::Never } else { payload_of(cx, view, Step::Failure) };
    Halves { is_option, succeeded, success: payload_of(cx, view, Step::Success), failure }
}

/// That the place holds `Some` or `Ok`.
pub fn tag_of(out: &mut Emitter, view: &View) -> Formula {
    let tag = out.cells.child(view.cell, Step::Tag);
    if matches!(view.ty.shape, Shape::Result(..)) {
        out.cells.mark_flag(tag);
    }
    out.flag(tag.var())
}

pub fn payload_of(cx: &mut Context, view: &View, step: Step) -> Value {
    if matches!((&view.ty.shape, step), (Shape::Option(_), Step::Success) | (Shape::Result(..), _)) {
        return Value::At(part_of(cx, view, step));
    }
    // It may be a reference to one, through which the payload can change.
    if view.can_change() {
        let payload = cx.out.cells.child(view.cell, step);
        scramble(cx, payload);
    }
    Value::Opaque
}

/// Emits what is true of a slot's number wherever it is read: its range, and the invariants of the objects on the
/// way to it, except those already `known`. The types on that way have been confirmed.
pub fn introduce(cx: &mut Context, root: &View, slot: &Slot, known: &mut Vec<Cell>) {
    let confirmed = |ty: &Ty| Ty { basis: Guess::CERTAIN, ..ty.head().clone() };
    let mut view = View::new(root.cell, confirmed(&root.ty));
    for &step in &slot.site.path {
        match step {
            Step::Field(id, _) | Step::Ghost(id) | Step::Extent(id, _) if !known.contains(&view.cell) => {
                known.push(view.cell);
                cx.out.ops.push(Op::Know(view.cell, id));
                know_extents(cx, &view);
            }
            Step::Len if matches!(view.ty.shape, Shape::Sequence(..)) => return drop(peek_length(cx, &view)),
            _ => {}
        }
        if matches!(step, Step::Ghost(_)) {
            return;
        }
        view.ty = confirmed(&cx.library.part(&view.ty, step));
        view.cell = cx.out.cells.child(view.cell, step);
    }
    if slot.implied_shape() == Shape::Bool {
        cx.out.cells.mark_flag(view.cell);
    }
    if let Some((min, max)) = slot.range.clone() {
        cx.out.emit(Stmt::Bound { value: view.cell.var().into(), min, max });
    }
}
