//! What a method of a sequence returns.

use brts_solver::{Formula, Int, Linear, Var};

use super::table::{Home, Yield};
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::cells::Cell;
use crate::lower::guess::Guess;
use crate::lower::index::Position;
use crate::lower::iter::{Item, Iter};
use crate::lower::op::Source;
use crate::lower::value::Value;
use crate::model::{Extent, IntTy, Pointer, Projection, Sequence, Shape, Ty};
use crate::validate::literal_length;

/// One call, as numbers.
pub struct Operation {
    pub guess: Guess,
    pub element: Ty,
    pub source: Source,
    /// How the references that it returns are borrowed.
    pub pointer: Pointer,
    pub home: Home,
    pub before: Linear,
    pub after: Linear,
    /// The first argument, or how much the last one adds.
    pub amount: Linear,
    pub position: Option<Position>,
    pub drains: Option<Cell>,
    /// For text that cannot change, the number of its `char`s.
    pub characters: Option<Var>,
}

impl Lowerer<'_> {
    pub(super) fn yielded(&mut self, method: &Method, yields: Yield, operation: Operation) -> Value {
        let Operation {
            guess,
            element,
            source,
            pointer,
            home,
            before,
            after,
            amount,
            position,
            drains,
            characters,
        } = operation;
        let of_kind =
            |home: Home, element: &Ty| Ty::guessed(Shape::Sequence(home.kind(), Box::new(element.clone())));
        let sized = |this: &mut Self, ty: Ty, length: Linear| {
            let place = this.sequence(ty.doubted(), length);
            this.needs(Some(guess), place.cell);
            Value::At(place)
        };
        let slice = |this: &mut Self, length| sized(this, of_kind(home, &element).behind(pointer), length);
        // The element's type is a guess of its own, confirmed on the call's value.
        let item = |this: &mut Self, ty: Ty, path: &[Projection]| {
            if element.is_unknown() {
                return Value::Opaque;
            }
            let witness = path
                .iter()
                .fold(this.value_witness(method.expr, method.span), |it, step| it.project(step.clone()));
            Value::At(this.fresh(ty.doubted(), source, witness))
        };
        let reference = element.clone().behind(pointer);
        let chunk_ty = of_kind(Home::Slice, &element).behind(pointer);
        let sliced = |least, most, rest| Item::Chunk { ty: chunk_ty.clone(), least, most, rest, guess };
        let chunk = |least, most| sliced(least, most, None);
        let iter = |end: Linear, item, exact| {
            Value::Iter(Box::new(Iter {
                drains,
                origins: vec![guess],
                ..Iter::new(Linear::from(0), end, item, exact)
            }))
        };
        let (is_filled, one) = (Formula::ge(&before, 1), Linear::from(1));
        let byte = Ty::guessed(Shape::Int(Some(IntTy::U8)));
        match (yields, position) {
            (Yield::Other, _) | (Yield::Indexed, None) => Value::Opaque,
            (Yield::Length, _) => Value::size(before),
            (Yield::IsEmpty, _) => Value::Bool(!is_filled),
            (Yield::Capacity, _) => {
                let capacity = self.arbitrary();
                self.promised(guess, Formula::ge(capacity, before));
                Value::size(capacity)
            }
            (Yield::HasChanged, _) => Value::Bool(Formula::unequal(after, before)),
            (Yield::Replaced, _) => Value::option(Formula::equal(after, before), Value::Opaque),
            (Yield::Search, _) => {
                let (found, position) = (Formula::ge(self.arbitrary(), 1), self.position_in(&before, guess));
                self.promised(guess, found.clone().implies(Formula::lt(position, before)));
                Value::variant(false, found, Value::size(position), Value::size(position))
            }
            (Yield::Boundary, _) => Value::size(self.position_in(&before, guess)),
            (Yield::Match, _) => {
                let (found, position) = (Formula::ge(self.arbitrary(), 1), self.position_in(&before, guess));
                self.promised(guess, found.clone().implies(Formula::le(position, before - amount)));
                Value::option(found, Value::size(position))
            }
            (Yield::Stripped, _) => {
                let found = Formula::and([Formula::ge(self.arbitrary(), 1), Formula::le(&amount, &before)]);
                let rest = self.choose(found.clone(), before - amount, 0);
                Value::option(found, slice(self, rest))
            }
            (Yield::ArrayIfAny | Yield::ArrayAndRest | Yield::RestAndArray, _) => {
                let given = method.call.turbofish.as_ref().and_then(|list| self.generic_extents(list).pop());
                let extent = given.unwrap_or(Extent::Unknown);
                let size = self.extent_term(&extent).unwrap_or_else(|| self.natural());
                let fits = Formula::le(&size, &before);
                let rest = self.choose(fits.clone(), &before - &size, 0);
                let ty = Ty::guessed(Shape::Sequence(Sequence::Array(extent), Box::new(element.clone())));
                let array = sized(self, ty.behind(pointer), size);
                let found = match yields {
                    Yield::ArrayAndRest => Value::Tuple(vec![array, slice(self, rest)]),
                    Yield::RestAndArray => Value::Tuple(vec![slice(self, rest), array]),
                    _ => array,
                };
                Value::option(fits, found)
            }
            (Yield::Element, _) => item(self, element.clone(), &[]),
            (Yield::ElementIfAny, _) => {
                Value::option(Formula::lt(after, before), item(self, element.clone(), &[Projection::Success]))
            }
            (Yield::EntryIfAny, _) => Value::option(Formula::lt(after, before), Value::Opaque),
            (Yield::Found, _) => {
                let found = Formula::and([is_filled, Formula::ge(self.arbitrary(), 1)]);
                Value::option(found, item(self, reference, &[Projection::Success]))
            }
            (Yield::ReferenceIfAny, _) => {
                Value::option(is_filled, item(self, reference, &[Projection::Success]))
            }
            (Yield::EndAndRest, _) => {
                let end = item(self, reference, &[Projection::Success, Projection::Field("0".to_owned())]);
                let rest = self.choose(is_filled.clone(), &before - &one, 0);
                Value::option(is_filled, Value::Tuple(vec![end, slice(self, rest)]))
            }
            (Yield::Indexed, Some(position)) => {
                let fits = self
                    .snapshot_truth(Formula::and([Formula::ge(&position.start, 0), position.fits(&before)]));
                let length = self.choose(fits.clone(), position.end(&before) - position.start, 0);
                let part = if position.is_range {
                    slice(self, length)
                } else {
                    item(self, reference, &[Projection::Success])
                };
                Value::option(fits, part)
            }
            (Yield::View(view), _) => {
                let element = if matches!(home, Home::Str | Home::String) { &byte } else { &element };
                sized(self, of_kind(view, element).behind(pointer), before)
            }
            (Yield::Part, _) => {
                let length = self.natural();
                self.promised(guess, Formula::le(&length, before));
                slice(self, length)
            }
            (Yield::Parts, _) => {
                let ty = of_kind(home, &element).behind(pointer);
                iter(
                    self.natural(),
                    Item::Chunk { ty, least: Linear::from(0), most: before, rest: None, guess },
                    false,
                )
            }
            (Yield::Repeated, _) => {
                let length = match (literal_length(&method.call.receiver), amount.as_constant()) {
                    (Some(length), _) => amount.scale(&Int::from(length)),
                    (_, Some(times)) => before.scale(times),
                    _ => self.natural(),
                };
                sized(
                    self,
                    of_kind(if home == Home::Str { Home::String } else { Home::Vec }, &element),
                    length,
                )
            }
            (Yield::Copy(copy), _) => sized(self, of_kind(copy, &element), before),
            (Yield::Clone, _) => sized(self, of_kind(home, &element), before),
            (Yield::Removed, _) => sized(self, of_kind(home, &element), before - after),
            (Yield::Halves, _) => {
                let fits = Formula::and([Formula::ge(&amount, 0), Formula::le(&amount, &before)]);
                self.promised(guess, fits);
                Value::Tuple(vec![slice(self, amount.clone()), slice(self, before - amount)])
            }
            (Yield::HalvesIfAny, _) => {
                let fits = Formula::le(&amount, &before);
                let rest = self.choose(fits.clone(), &before - &amount, 0);
                Value::option(fits, Value::Tuple(vec![slice(self, amount), slice(self, rest)]))
            }
            (Yield::References, _) => iter(before, Item::Element(reference, source), true),
            (Yield::Entries, _) => iter(before, Item::Element(Ty::UNKNOWN, Source::Forgotten), true),
            (Yield::RemovedItems, _) => iter(before - after, Item::Element(element, source), true),
            (Yield::RemovedChars, _) => iter(before - after, Item::Element(element, source), false),
            (Yield::Bytes, _) => iter(before, Item::Element(byte, source), true),
            (Yield::Chars | Yield::CharsAndOffsets, _) => {
                let (count, end) =
                    (Linear::from(characters.unwrap_or_else(|| self.arbitrary())), self.temporary());
                let fits = Formula::and([
                    Formula::le(&count, &before),
                    Formula::le(&before, count.scale(&Int::from(4))),
                ]);
                let right = |this: &mut Self| {
                    this.assume(fits);
                    this.assign(end, count);
                };
                self.guessing(guess, right, |this| this.havoc(end));
                let mut item = Item::Element(Ty::UNKNOWN, source);
                if yields == Yield::CharsAndOffsets {
                    item = Item::Pair(
                        Box::new(Item::Offset { length: before, ascends: true, guess }),
                        Box::new(item),
                    );
                }
                iter(end.into(), item, true)
            }
            (Yield::StartsWith, _) => {
                let found = self.arbitrary();
                self.promised(guess, Formula::ge(found, 1).implies(Formula::ge(before, amount)));
                Value::Bool(Formula::ge(found, 1))
            }
            (Yield::Chunks, _) => match amount.as_constant().filter(|size| size.is_positive()) {
                Some(size) => {
                    let count = self.quotient(&(&before + &amount - one.clone()), size);
                    let rest = Item::Number { offset: before, slope: -size, ty: None };
                    iter(count, sliced(one, amount, Some(Box::new(rest))), true)
                }
                None => iter(before, chunk(one, amount), false),
            },
            (Yield::Windows, _) => iter(&before - &amount + one, chunk(amount.clone(), amount), true),
            (Yield::ExactChunks, _) => match amount.as_constant().filter(|size| size.is_positive()) {
                Some(size) => iter(self.quotient(&before, size), chunk(amount.clone(), amount), true),
                None => iter(before, chunk(amount.clone(), amount), false),
            },
        }
    }

    /// Some position from 0 to the length.
    fn position_in(&mut self, length: &Linear, guess: Guess) -> Var {
        let position = self.arbitrary();
        self.promised(guess, Formula::and([Formula::ge(position, 0), Formula::le(position, length)]));
        position
    }
}
