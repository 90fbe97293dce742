//! Applies the rows of the table of sequence methods.

use brts_solver::{Formula, Int, Linear, Var};

use super::table::{self, Change, Home, Rule, Yield};
use crate::expand::View;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::cells::Cell;
use crate::lower::guess::Guess;
use crate::lower::index::Position;
use crate::lower::op::Source;
use crate::lower::value::{Item, Iter, Place, Value};
use crate::model::{Claim, IntTy, Pointer, Projection, Sequence, Shape, Step, Ty};

/// One call, as numbers.
struct Operation {
    guess: Guess,
    element: Ty,
    source: Source,
    /// How the references that it returns are borrowed.
    pointer: Pointer,
    home: Home,
    before: Linear,
    after: Linear,
    /// The first argument, or how much the last one adds.
    amount: Linear,
    position: Option<Position>,
    drains: Option<Cell>,
    /// For text that cannot change, the number of its `char`s.
    characters: Option<Var>,
}

impl Lowerer<'_> {
    pub(super) fn sequence_method(&mut self, method: &Method, receiver: &Place) -> Option<Value> {
        let (kind, element) = match &receiver.ty.head().shape {
            Shape::Sequence(kind, element) => (kind.clone(), (**element).clone()),
            _ if receiver.temporary => return None,
            _ => (Sequence::Any, Ty::UNKNOWN),
        };
        if method.name == "into_iter" && method.call.args.is_empty() && kind != Sequence::Any {
            // Before edition 2021 an array's `into_iter` yields references.
            let Some(mut iter) = self.iterator(Value::At(receiver.clone()), method.span) else {
                return Some(Value::Opaque);
            };
            if matches!(receiver.ty.shape, Shape::Sequence(Sequence::Array(_), _)) {
                iter.item = Item::Element(Ty::UNKNOWN, Source::Forgotten);
            }
            return Some(Value::Iter(Box::new(iter)));
        }
        let of_kind = |kind| Ty::guessed(Shape::Sequence(kind, Box::new(element.clone())));
        let converted = match (method.name, &receiver.ty.shape) {
            ("into_boxed_slice", Shape::Sequence(Sequence::Vec, _)) => {
                Some(of_kind(Sequence::Slice).behind(Pointer::Box))
            }
            ("into_bytes", Shape::Sequence(Sequence::String, _)) => Some(of_kind(Sequence::Vec)),
            _ => None,
        };
        if let Some(ty) = converted {
            let length = self.length(&Value::At(receiver.clone()))?;
            let converted = self.sequence(ty.doubted(), length);
            self.consume(Value::At(receiver.clone()), method.span);
            return Some(Value::At(converted));
        }
        let (rule, home) = table::find(&kind, method.name, method.call.args.len())?;
        // A pointer other than a reference has a `clone` and a `to_owned` of its own.
        let is_direct = matches!(&receiver.ty.shape, Shape::Sequence(..))
            || matches!(&receiver.ty.shape, Shape::Pointer(Pointer::Shared | Pointer::Unique, it) if it.pointer().is_none());
        if matches!(method.name, "clone" | "to_owned") && !is_direct {
            return None;
        }
        let view = match (&kind, home) {
            _ if rule.change == Change::Extends => View::Extending,
            (Sequence::Any, _) => View::Sequence,
            (Sequence::Vec | Sequence::Array(_), Home::Slice) => View::Slice,
            (Sequence::String, Home::Str) => View::Str,
            _ => View::Itself,
        };
        let mutable = rule.change != Change::Reads;
        let mut evidence = self.evidence(receiver, Some(Claim::Sequence(Sequence::Any)))?.and(method.pin(
            &receiver.ty,
            mutable,
            view,
        ));

        let (mut position, mut amount, mut emptied) = (None, Linear::from(0), None);
        if rule.change == Change::Drains || rule.yields == Yield::Indexed {
            position = self.position(&method.call.args[0]);
            match position.as_mut().map(|position| position.evidence.take()) {
                Some(Some(index)) => evidence = evidence.and(index),
                _ => position = None,
            }
        } else {
            (amount, emptied) = self.amount(method, rule, home);
        }
        let guess = self.new_guess(evidence);
        let (length, before, after) =
            (self.cells.leaf(receiver.cell, Step::Len), self.temporary(), self.temporary());
        if !matches!(rule.change, Change::Reads | Change::Keeps) {
            self.touch(receiver.cell);
        }
        let right = |this: &mut Self| {
            let present = this.peek_length(receiver);
            this.assign(before, present);
            if let Some(new) = this.new_length(rule.change, &before.into(), &amount, position.as_ref()) {
                this.assign(after, new);
                this.assign(length, after);
            }
        };
        self.guessing(guess, right, |this| {
            this.havoc(before);
            this.havoc(after);
            if receiver.can_change() {
                this.scramble(receiver.cell);
            }
        });
        if let Some(other) = emptied {
            self.confirm(&other);
            let length = self.cells.leaf(other.cell, Step::Len);
            self.guessing(guess, |this| this.assign(length, 0), |this| this.havoc(length));
        }
        let element = if kind.is_text() { Ty::UNKNOWN } else { element.doubted() };
        let pointer = if mutable { Pointer::Unique } else { Pointer::Shared };
        let source = self.source_of(receiver);
        let drains = (rule.change == Change::Drains).then_some(receiver.cell);
        let characters = (rule.yields == Yield::Chars
            && !receiver.can_change()
            && !receiver.temporary
            && self.is_input(receiver))
        .then(|| self.cells.leaf(receiver.cell, Step::Characters));
        let (before, after) = (before.into(), after.into());
        Some(self.yielded(
            method,
            rule.yields,
            Operation {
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
            },
        ))
    }

    /// Evaluates the arguments. Returns the number that the rule needs from them, and the one that it empties.
    fn amount(&mut self, method: &Method, rule: &Rule, home: Home) -> (Linear, Option<Place>) {
        let arguments = self.operands(&method.call.args);
        let amount = match (rule.change, arguments.first(), arguments.last()) {
            (Change::AddsSequence | Change::Appends, _, Some(last)) => self.length(last),
            (Change::Extends, _, Some(last)) => {
                let iter = self.iterator(last.clone(), method.span).filter(|iter| iter.exact);
                let count = iter.map(|iter| self.count(&iter));
                return (count.unwrap_or_else(|| self.natural()), None);
            }
            // For a text, a sequence of `char`s means any one of them.
            (_, _, Some(last)) if rule.yields == Yield::StartsWith => {
                let is_text = matches!(&last.ty().head().shape, Shape::Sequence(kind, _) if kind.is_text());
                if home == Home::Str && !is_text { Some(Linear::from(0)) } else { self.length(last) }
            }
            (Change::AddsChar, _, Some(last)) => Some(self.utf8_length(last)),
            (_, Some(first), _) => self.peek_int(first).map(|number| number.term),
            _ => Some(Linear::from(0)),
        };
        let amount = amount.map(|amount| self.snapshot(amount)).unwrap_or_else(|| self.natural());
        let emptied =
            arguments.last().filter(|_| rule.change == Change::Appends).and_then(|other| match other {
                Value::At(other) if matches!(other.ty.head().shape, Shape::Sequence(..)) => {
                    Some(other.clone())
                }
                _ => None,
            });
        self.consume(Value::Tuple(arguments), method.span);
        (amount, emptied)
    }

    /// Some number that is not negative.
    pub(super) fn natural(&mut self) -> Linear {
        let var = self.arbitrary();
        self.assume(Formula::ge(var, 0));
        var.into()
    }

    fn utf8_length(&mut self, character: &Value) -> Linear {
        let known = if let Value::Int(number) = character {
            number.term.as_constant().and_then(Int::to_i128)
        } else {
            None
        };
        if let Some(character) = known.and_then(|code| char::from_u32(code.try_into().ok()?)) {
            return Int::from(character.len_utf8()).into();
        }
        let bytes = self.arbitrary();
        self.assume(Formula::and([Formula::ge(bytes, 1), Formula::le(bytes, 4)]));
        bytes.into()
    }

    /// The length after the call, unless it stays.
    fn new_length(
        &mut self,
        change: Change,
        length: &Linear,
        amount: &Linear,
        position: Option<&Position>,
    ) -> Option<Linear> {
        let one = Linear::from(1);
        let within = |limit: &Linear| Formula::and([Formula::ge(amount, 0), Formula::le(amount, limit)]);
        Some(match (change, position) {
            (Change::Reads | Change::Keeps, _) => return None,
            (Change::AddsOne, _) => length + &one,
            (Change::AddsChar | Change::AddsSequence | Change::Extends | Change::Appends, _) => {
                length + amount
            }
            (Change::Inserts, _) => {
                self.assume(within(length));
                length + &one
            }
            (Change::Removes, _) => {
                self.assume(within(&(length - &one)));
                length - &one
            }
            (Change::RemovesIfAny, _) => self.choose(within(&(length - &one)), length - &one, length),
            (Change::Pops, _) => self.choose(Formula::ge(length, 1), length - &one, length),
            (Change::PopsChar, _) => {
                let bytes = self.utf8_length(&Value::Opaque);
                let rest = self.choose(Formula::ge(length, 1), length - &bytes, length);
                self.assume(Formula::ge(&rest, 0));
                rest
            }
            (Change::Clears, _) => Linear::from(0),
            (Change::Truncates, _) => {
                self.bound(amount, Some(IntTy::USIZE));
                self.choose(Formula::lt(amount, length), amount, length)
            }
            (Change::Resizes, _) => amount.clone(),
            (Change::SplitsOff, _) => {
                self.assume(within(length));
                amount.clone()
            }
            (Change::Drains, Some(range)) if range.is_range => {
                self.assume(Formula::and([Formula::ge(&range.start, 0), range.fits(length)]));
                length - &(range.end(length) - range.start.clone())
            }
            (Change::Drains | Change::Shrinks, _) => {
                let rest = self.natural();
                self.assume(Formula::le(&rest, length));
                rest
            }
        })
    }

    fn yielded(&mut self, method: &Method, yields: Yield, operation: Operation) -> Value {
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
        let iter = |end: Linear, item, exact| {
            Value::Iter(Box::new(Iter { drains, ..Iter::new(Linear::from(0), end, item, exact) }))
        };
        let (is_filled, one) = (Formula::ge(&before, 1), Linear::from(1));
        let byte = Ty::guessed(Shape::Int(Some(IntTy::U8)));
        match (yields, position) {
            (Yield::Other, _) | (Yield::Indexed, None) => Value::Opaque,
            (Yield::Length, _) => Value::size(before),
            (Yield::IsEmpty, _) => Value::Bool(!is_filled),
            (Yield::Element, _) => item(self, element.clone(), &[]),
            (Yield::ElementIfAny, _) => {
                Value::option(Formula::lt(after, before), item(self, element.clone(), &[Projection::Success]))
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
                self.guessing(guess, |this| this.assume(Formula::le(&length, before)), |_| {});
                slice(self, length)
            }
            (Yield::Copy(copy), _) => sized(self, of_kind(copy, &element), before),
            (Yield::Removed, _) => sized(self, of_kind(home, &element), before - after),
            (Yield::Halves, _) => {
                let fits = Formula::and([Formula::ge(&amount, 0), Formula::le(&amount, &before)]);
                self.guessing(guess, |this| this.assume(fits), |_| {});
                Value::Tuple(vec![slice(self, amount.clone()), slice(self, before - amount)])
            }
            (Yield::HalvesIfAny, _) => {
                let fits = Formula::le(&amount, &before);
                let rest = self.choose(fits.clone(), &before - &amount, 0);
                Value::option(fits, Value::Tuple(vec![slice(self, amount), slice(self, rest)]))
            }
            (Yield::References, _) => iter(before, Item::Element(reference, source), true),
            (Yield::RemovedItems, _) => iter(before - after, Item::Element(element, source), true),
            (Yield::RemovedChars, _) => iter(before - after, Item::Element(element, source), false),
            (Yield::Bytes, _) => iter(before, Item::Element(byte, source), true),
            (Yield::Chars, _) => {
                let (count, end) =
                    (Linear::from(characters.unwrap_or_else(|| self.arbitrary())), self.temporary());
                let fits = Formula::and([
                    Formula::le(&count, &before),
                    Formula::le(before, count.scale(&Int::from(4))),
                ]);
                let right = |this: &mut Self| {
                    this.assume(fits);
                    this.assign(end, count);
                };
                self.guessing(guess, right, |this| this.havoc(end));
                iter(end.into(), Item::Element(Ty::UNKNOWN, source), true)
            }
            (Yield::StartsWith, _) => {
                let found = self.arbitrary();
                self.guessing(
                    guess,
                    |this| this.assume(Formula::ge(found, 1).implies(Formula::ge(before, amount))),
                    |_| {},
                );
                Value::Bool(Formula::ge(found, 1))
            }
            (Yield::Chunks, _) => match amount.as_constant().filter(|size| size.is_positive()) {
                Some(size) => iter(
                    self.quotient(&(&before + &amount - one.clone()), size),
                    Item::Chunk(element, one, amount),
                    true,
                ),
                None => iter(before, Item::Chunk(element, one, amount), false),
            },
            (Yield::Windows, _) => {
                iter(&before - &amount + one, Item::Chunk(element, amount.clone(), amount), true)
            }
            (Yield::ExactChunks, _) => match amount.as_constant().filter(|size| size.is_positive()) {
                Some(size) => {
                    iter(self.quotient(&before, size), Item::Chunk(element, amount.clone(), amount), true)
                }
                None => iter(before, Item::Chunk(element, amount.clone(), amount), false),
            },
        }
    }
}
