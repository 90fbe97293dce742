//! Iterators whose number of items is known: where they come from, what they yield, and the turns of a `for`.

use brts_solver::{Formula, Linear, Var};

use super::change::spare;
use super::context::{Context, LocalState, Status};
use super::emit::{Emit, Emitter};
use super::escape::consume;
use super::guess::Guessed;
use super::iter::{Item, Iter};
use super::op::Source;
use super::ownership::{sequence_of, some_value};
use super::read::{read_length, sequence_guess, tag_of};
use super::rest::{free_doubtful_types, rest_value_on};
use super::summary::Fate;
use super::typing::type_guess;
use super::value::{Number, Value};
use super::view::source_of;
use crate::atom::LocalId;
use crate::model::{Guess, Pointer, Sequence, Shape, Ty};

/// What `IntoIterator` makes of a value. No user can implement that for the standard types.
pub fn into_iter(cx: &mut Context, value: &Value) -> Option<Iter> {
    match value {
        Value::Iter(iter) => Some((**iter).clone()),
        Value::Variant(variant) => {
            let is_some = variant.succeeded.open(&mut cx.out);
            Some(optional_item(&mut cx.out, is_some, &value.ty(), variant.succeeded.guess()))
        }
        Value::At(view) if matches!(view.ty.head().shape, Shape::Option(_)) => {
            let (guess, is_some) = (type_guess(cx, &view.ty, &view.witness, None), tag_of(&mut cx.out, view));
            Some(optional_item(&mut cx.out, is_some, &view.ty, guess))
        }
        Value::At(view) => {
            let (guess, length) = (sequence_guess(cx, view)?, read_length(cx, value)?);
            let (item, end) =
                (Item::Element(yielded_by(&view.ty), source_of(cx, view)), cx.out.snapshot(length));
            Some(Iter { end: Guessed::new(guess, end), ..Iter::new(0, Linear::from(0), item, true) })
        }
        _ => None,
    }
}

/// What becomes of a value that is iterated. Over a `&mut`, that changes the elements only.
pub fn iterated_fate(value: &Value) -> Fate {
    match value {
        Value::Iter(_) => Fate::Described,
        Value::At(view)
            if view.ty.pointer() == Some(Pointer::Unique)
                && matches!(view.ty.head().shape, Shape::Sequence(..)) =>
        {
            Fate::Described
        }
        _ => Fate::Unknown,
    }
}

pub fn optional_item(out: &mut Emitter, is_there: Formula, ty: &Ty, guess: Guess) -> Iter {
    let (item, count) = (Item::Element(yielded_by(ty), Source::Forgotten), out.choose(is_there, 1, 0));
    Iter { end: Guessed::new(guess, count), ..Iter::new(0, Linear::from(0), item, true) }
}

/// The type of the items of a sequence or an `Option`, or of a reference to one.
fn yielded_by(ty: &Ty) -> Ty {
    let element = match &ty.head().shape {
        Shape::Sequence(Sequence::Collection(_), _) => return Ty::UNKNOWN,
        Shape::Sequence(_, element) | Shape::Option(element) if !element.is_unknown() => (**element).clone(),
        _ => return Ty::UNKNOWN,
    };
    ty.pointer().filter(|_| ty.is_reference()).into_iter().fold(element, Ty::behind)
}

/// The item at a position. There may be none, as at a loop's head, so nothing follows of the bounds.
pub fn item_at(cx: &mut Context, item: &Item, position: Var) -> Value {
    match item {
        Item::Resting(guess, inner) => {
            let mut value = Value::Opaque;
            let ops = cx.capture(|cx| value = item_at(cx, inner, position));
            Guessed::new(*guess, ops).open(&mut cx.out);
            rest_value_on(cx, &mut value, *guess);
            value
        }
        Item::Number { offset, slope, ty, may_be_char } => {
            let term = Guessed::certain(offset.add_scaled(slope, &position.into()));
            Value::Int(Number { term, ty: *ty, may_be_char: *may_be_char })
        }
        Item::Element(ty, source) => some_value(cx, ty.clone(), *source),
        Item::Among(item, start, end) => {
            let position = cx.out.arbitrary();
            let is_inside = Formula::and([Formula::le(start, position), Formula::lt(position, end)]);
            cx.out.assume(Formula::lt(start, end).implies(is_inside));
            item_at(cx, item, position)
        }
        Item::Chunk { ty, least, most, rest } => {
            let length = cx.out.arbitrary();
            if let Some(Item::Number { offset, slope, .. }) = rest.as_deref() {
                let rest = offset.add_scaled(slope, &position.into());
                let taken = cx.out.choose(Formula::le(&rest, most), &rest, most);
                cx.out.assume(Formula::ge(rest, 1).implies(Formula::equal(length, taken)));
            }
            cx.out.assume(
                Formula::le(least, most)
                    .implies(Formula::and([Formula::le(least, length), Formula::le(length, most)])),
            );
            Value::At(sequence_of(&mut cx.out, ty.clone().doubted(), length))
        }
        Item::Offset { length, .. } => {
            let offset = cx.out.arbitrary();
            let is_inside = Formula::and([Formula::ge(offset, 0), Formula::lt(offset, length)]);
            cx.out.assume(Formula::ge(length, 1).implies(is_inside));
            Value::size(offset)
        }
        Item::Pair(left, right) => {
            Value::Tuple(vec![item_at(cx, left, position), item_at(cx, right, position)])
        }
    }
}

/// Starts a `for`.
pub fn iterate(cx: &mut Context, source: &Value) -> LocalState {
    let iter = into_iter(cx, source);
    match (iterated_fate(source), &iter) {
        (Fate::Described, Some(iter)) => spare(cx, iter.end.guess(), source),
        _ => consume(cx, source),
    }
    let (position, offset) = (cx.out.temporary(), cx.out.temporary());
    let Some(mut iter) = iter else { return LocalState::new(Value::Opaque, None) };
    cx.out.assign(position, &iter.start);
    if matches!(iter.item.bare(), Item::Pair(..)) {
        cx.out.assign(offset, -1);
    }
    let end = iter.end.open(&mut cx.out);
    iter.end = Guessed::certain(if iter.is_cursor || !iter.end.guess().is_certain() {
        cx.out.snapshot(end)
    } else {
        end
    });
    LocalState { status: Status::Turning { position, offset }, ..LocalState::new(iter.into(), None) }
}

fn turning(cx: &Context, iterator: LocalId) -> Option<(Iter, Var, Var)> {
    match &cx.locals.slots[iterator.0] {
        LocalState { value: Value::Iter(iter), status: Status::Turning { position, offset }, .. } => {
            Some(((**iter).clone(), *position, *offset))
        }
        _ => None,
    }
}

pub fn is_exhausted(cx: &mut Context, iterator: LocalId) -> Formula {
    let Some((iter, position, _)) = turning(cx, iterator) else { return cx.out.maybe() };
    let is_past = Formula::ge(position, iter.end.open(&mut cx.out));
    if iter.exact { is_past } else { Formula::or([is_past, cx.out.maybe()]) }
}

/// The item of the present turn, or at the head that of the next.
pub fn present_item(cx: &mut Context, iterator: LocalId, is_taken: bool) -> Value {
    let Some((iter, position, previous)) = turning(cx, iterator) else { return Value::Opaque };
    let mut value = item_at(cx, &iter.item, position);
    // The offsets of a text are in order.
    if let (Item::Pair(first, _), Value::Tuple(parts), true) = (iter.item.bare(), &value, is_taken)
        && let (Item::Offset { ascends: true, .. }, Value::Int(offset)) = (first.bare(), &parts[0])
    {
        let term = offset.term.open(&mut cx.out);
        cx.out.promised(offset.term.guess(), Formula::gt(&term, previous));
        cx.out.assign(previous, term);
    }
    free_doubtful_types(cx, &mut value);
    value
}

pub fn advance(cx: &mut Context, iterator: LocalId) {
    if let Status::Turning { position, .. } = cx.locals.slots[iterator.0].status {
        cx.out.assign(position, Linear::from(position) + Linear::from(1));
    }
}
