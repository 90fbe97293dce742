//! What a method of a sequence returns.

use brts_solver::{Formula, Int, Linear, Var};

use super::method::Method;
use super::table::{MethodOwner, Yield};
use crate::lower::cells::Cell;
use crate::lower::constants::extent_term;
use crate::lower::context::Context;
use crate::lower::emit::Emitter;
use crate::lower::index::Subscript;
use crate::lower::iter::{Item, Iter};
use crate::lower::op::Source;
use crate::lower::ownership::{sequence_of, some_value};
use crate::lower::value::Value;
use crate::model::{Extent, IntTy, Pointer, Sequence, Shape, Ty};

/// One call, as numbers.
pub struct SequenceCall {
    pub element: Ty,
    pub source: Source,
    /// How the references that it returns are borrowed.
    pub pointer: Pointer,
    pub home: MethodOwner,
    pub before: Linear,
    pub after: Linear,
    /// The first argument, or how much the last one adds.
    pub amount: Linear,
    pub position: Option<Subscript>,
    pub drains: Vec<Cell>,
    /// For text that cannot change, the number of its `char`s.
    pub characters: Option<Var>,
}

/// Some position from 0 to the length.
fn position_in(out: &mut Emitter, length: &Linear) -> Var {
    let position = out.arbitrary();
    out.assume(Formula::and([Formula::ge(position, 0), Formula::le(position, length)]));
    position
}

pub fn yielded(cx: &mut Context, method: &Method, yields: Yield, call: SequenceCall) -> Value {
    let SequenceCall { element, source, pointer, home, before, after, amount, position, drains, characters } =
        call;
    let of_kind =
        |home: MethodOwner, element: &Ty| Ty::sure(Shape::Sequence(home.kind(), Box::new(element.clone())));
    let sized = |out: &mut Emitter, ty: Ty, length: Linear| Value::At(sequence_of(out, ty, length));
    let slice = |out: &mut Emitter, length| sized(out, of_kind(home, &element).behind(pointer), length);
    // The element's type is a guess of its own, confirmed on the call's value.
    let item = |cx: &mut Context, ty: Ty| {
        if element.is_unknown() { Value::Opaque } else { some_value(cx, ty, source) }
    };
    let reference = element.clone().behind(pointer);
    let chunk =
        |least, most, rest| Item::Chunk { ty: of_kind(home, &element).behind(pointer), least, most, rest };
    let iter = |end: Linear, item, exact| {
        Value::from(Iter { drains: drains.clone(), ..Iter::new(0, end, item, exact) })
    };
    let (is_filled, one) = (Formula::ge(&before, 1), Linear::from(1));
    let (byte, size) = (
        Ty::guessed(Shape::Int(Some(IntTy::U8))),
        amount.as_constant().filter(|size| size.is_positive()).cloned(),
    );
    let out = &mut cx.out;
    match (yields, position) {
        (Yield::Other, _) | (Yield::Indexed, None) => Value::Opaque,
        (Yield::Length, _) => Value::size(before),
        (Yield::IsEmpty, _) => Value::bool(!is_filled),
        (Yield::Capacity, _) => Value::size(out.natural() + before),
        (Yield::HasChanged, _) => Value::bool(Formula::unequal(after, before)),
        (Yield::Replaced, _) => Value::option(Formula::equal(after, before), Value::Opaque),
        (Yield::Search, _) => {
            let (found, position) = (out.maybe(), position_in(out, &before));
            out.assume(found.clone().implies(Formula::lt(position, before)));
            Value::variant(false, found, Value::size(position), Value::size(position))
        }
        (Yield::Boundary, _) => Value::size(position_in(out, &before)),
        (Yield::Match, _) => {
            let (found, position) = (out.maybe(), position_in(out, &before));
            out.assume(found.clone().implies(Formula::le(position, before - amount)));
            Value::option(found, Value::size(position))
        }
        (Yield::Stripped, _) => {
            let found = Formula::and([out.maybe(), Formula::le(&amount, &before)]);
            let rest = out.choose(found.clone(), before - amount, 0);
            Value::option(found, slice(out, rest))
        }
        (Yield::ArrayIfAny | Yield::ArrayAndRest | Yield::RestAndArray, _) => {
            let extent = method.generics.last().map_or(Extent::Unknown, |it| it.extent.clone());
            let size = extent_term(cx, &extent).unwrap_or_else(|| cx.out.natural());
            let (out, fits) = (&mut cx.out, Formula::le(&size, &before));
            let rest = out.choose(fits.clone(), &before - &size, 0);
            let ty = Ty::guessed(Shape::Sequence(Sequence::Array(extent), Box::new(element.clone())));
            let array = sized(out, ty.behind(pointer), size);
            let found = match yields {
                Yield::ArrayAndRest => Value::Tuple(vec![array, slice(out, rest)]),
                Yield::RestAndArray => Value::Tuple(vec![slice(out, rest), array]),
                _ => array,
            };
            Value::option(fits, found)
        }
        (Yield::Element, _) => item(cx, element.clone()),
        (Yield::ElementIfAny, _) => Value::option(Formula::lt(after, before), item(cx, element.clone())),
        (Yield::EntryIfAny, _) => Value::option(Formula::lt(after, before), Value::Opaque),
        (Yield::Found, _) => Value::option(Formula::and([is_filled, out.maybe()]), item(cx, reference)),
        (Yield::ReferenceIfAny, _) => Value::option(is_filled, item(cx, reference)),
        (Yield::EndAndRest, _) => {
            let rest = out.choose(is_filled.clone(), &before - &one, 0);
            let rest = slice(out, rest);
            Value::option(is_filled, Value::Tuple(vec![item(cx, reference), rest]))
        }
        (Yield::Indexed, Some(position)) => {
            let fits =
                out.snapshot_truth(Formula::and([Formula::ge(&position.start, 0), position.fits(&before)]));
            let length = out.choose(fits.clone(), position.end(&before) - position.start, 0);
            Value::option(fits, if position.is_range { slice(out, length) } else { item(cx, reference) })
        }
        (Yield::View(view), _) => {
            let element =
                if matches!(home, MethodOwner::Str | MethodOwner::String) { &byte } else { &element };
            sized(out, of_kind(view, element).behind(pointer), before)
        }
        (Yield::Part, _) => {
            let length = position_in(out, &before);
            slice(out, length.into())
        }
        (Yield::Parts, _) => iter(out.natural(), chunk(Linear::from(0), before, None), false),
        (Yield::Repeated, _) => {
            let length = match (before.as_constant(), amount.as_constant()) {
                (Some(length), _) => amount.scale(length),
                (_, Some(times)) => before.scale(times),
                _ => out.natural(),
            };
            sized(
                out,
                of_kind(
                    if home == MethodOwner::Str { MethodOwner::String } else { MethodOwner::Vec },
                    &element,
                ),
                length,
            )
        }
        (Yield::Copy(copy), _) => sized(out, of_kind(copy, &element), before),
        (Yield::Clone, _) => sized(out, of_kind(home, &element), before),
        (Yield::Removed, _) => sized(out, of_kind(home, &element), before - after),
        (Yield::Halves, _) => {
            out.assume(Formula::and([Formula::ge(&amount, 0), Formula::le(&amount, &before)]));
            Value::Tuple(vec![slice(out, amount.clone()), slice(out, before - amount)])
        }
        (Yield::HalvesIfAny, _) => {
            let fits = Formula::le(&amount, &before);
            let rest = out.choose(fits.clone(), &before - &amount, 0);
            Value::option(fits, Value::Tuple(vec![slice(out, amount), slice(out, rest)]))
        }
        (Yield::References, _) => iter(before, Item::Element(reference, source), true),
        (Yield::Entries, _) => iter(before, Item::UNKNOWN, true),
        (Yield::RemovedItems, _) => iter(before - after, Item::Element(element.clone(), source), true),
        (Yield::RemovedChars, _) => iter(before - after, Item::Element(element.clone(), source), false),
        (Yield::Bytes, _) => iter(before, Item::Element(byte, source), true),
        (Yield::Chars | Yield::CharsAndOffsets, _) => {
            let count = Linear::from(characters.unwrap_or_else(|| out.arbitrary()));
            out.assume(Formula::and([
                Formula::le(&count, &before),
                Formula::le(&before, count.scale(&Int::from(4))),
            ]));
            let character = Item::Element(Ty::UNKNOWN, source);
            let offset = Item::Offset { length: before, ascends: true };
            iter(count, if yields == Yield::Chars { character } else { Item::pair(offset, character) }, true)
        }
        (Yield::StartsWith, _) => {
            let found = out.maybe();
            out.assume(found.clone().implies(Formula::ge(before, amount)));
            Value::bool(found)
        }
        (Yield::Chunks, _) => match size {
            Some(size) => {
                let count = out.quotient(&(&before + &amount - one.clone()), &size);
                let rest = Item::Number { offset: before, slope: -size, ty: None, may_be_char: false };
                iter(count, chunk(one, amount, Some(Box::new(rest))), true)
            }
            None => iter(before, chunk(one, amount, None), false),
        },
        (Yield::Windows, _) => iter(&before - &amount + one, chunk(amount.clone(), amount, None), true),
        (Yield::ExactChunks, _) => match size {
            Some(size) => iter(out.quotient(&before, &size), chunk(amount.clone(), amount, None), true),
            None => iter(before, chunk(amount.clone(), amount, None), false),
        },
    }
}
