//! Applies the rows of the table of sequence methods.

use brts_solver::{Formula, Int, Linear};

use super::outcome::Operation;
use super::table::{self, Change, Home, Rule, Yield};
use crate::edit::View;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::index::Position;
use crate::lower::iter::Item;
use crate::lower::op::Source;
use crate::lower::value::{Access, Place, Value};
use crate::model::{Claim, IntTy, Pointer, Sequence, Shape, Step, Ty};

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
            (amount, emptied) = self.amount(method, &receiver.ty, rule, home);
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
            if receiver.can_change() || (mutable && receiver.access == Access::Writable) {
                this.spoil(receiver.cell);
            }
        });
        if let Some(other) = emptied {
            self.confirm(&other);
            let length = self.cells.leaf(other.cell, Step::Len);
            self.assign_guessed(guess, length, 0);
        }
        let element = if kind.is_text() { Ty::UNKNOWN } else { element.doubted() };
        let pointer = if mutable { Pointer::Unique } else { Pointer::Shared };
        let source = self.source_of(receiver);
        let drains = (rule.change == Change::Drains).then_some(receiver.cell);
        let characters = (matches!(rule.yields, Yield::Chars | Yield::CharsAndOffsets)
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
    fn amount(&mut self, method: &Method, receiver: &Ty, rule: &Rule, home: Home) -> (Linear, Option<Place>) {
        let arguments = self.operands(&method.call.args);
        let amount = match (rule.change, arguments.first(), arguments.last()) {
            (Change::AddsSequence | Change::Appends, _, Some(last)) => self.length(last),
            (Change::Extends, _, Some(last)) => {
                let iter = self.iterator(last.clone(), method.span).filter(|iter| iter.exact);
                let count = iter.map(|iter| {
                    let pin = self.new_guess(method.pin(receiver, true, View::Extending));
                    self.promised(pin, iter.is_mapped_to_the_end(&method.call.args[0]));
                    self.count(&iter)
                });
                return (count.unwrap_or_else(|| self.natural()), None);
            }
            (_, _, Some(last)) if rule.yields.searches() => self.pattern_length(last, home),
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

    fn pattern_length(&mut self, pattern: &Value, home: Home) -> Option<Linear> {
        let is_text = matches!(&pattern.ty().head().shape, Shape::Sequence(kind, _) if kind.is_text());
        match pattern {
            // For a text, a sequence of `char`s means any one of them.
            _ if home != Home::Str || is_text => self.length(pattern),
            Value::Int(_) => Some(self.utf8_length(pattern)),
            _ => None,
        }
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
            (Change::AddsKey, _) => {
                let is_new = Formula::ge(self.arbitrary(), 1);
                self.choose(Formula::or([is_new, Formula::le(length, 0)]), length + &one, length)
            }
            (Change::RemovesKey, _) => {
                let is_there = Formula::ge(self.arbitrary(), 1);
                self.choose(Formula::and([is_there, Formula::ge(length, 1)]), length - &one, length)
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
            (Change::Drains | Change::Shrinks | Change::Dedups, _) => {
                let rest = self.natural();
                self.assume(Formula::le(&rest, length));
                if change == Change::Dedups {
                    self.assume(Formula::ge(length, 1).implies(Formula::ge(&rest, 1)));
                }
                rest
            }
        })
    }
}
