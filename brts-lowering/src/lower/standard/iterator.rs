//! Iterators whose number of items is known: where they come from, and what they yield.

use brts_solver::{Formula, Linear, Var};
use proc_macro2::Span;
use syn::{Expr, ExprRange};

use crate::edit::Node;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::iter::{Item, Iter};
use crate::lower::op::Source;
use crate::lower::value::{Number, Place, Value, Witness};
use crate::model::{Pointer, Sequence, Shape, Ty};
use crate::parse::unwrapped;

impl Lowerer<'_> {
    pub(super) fn iterator_method(&mut self, method: &Method, iter: &Iter) -> Option<Value> {
        self.adaptor(method, iter).or_else(|| self.consumer(method, iter))
    }

    /// A method that only an iterator is likely to have, on a value of unknown type.
    pub(super) fn foreign_iterator_method(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        let is_iterated = self.iterated.contains(&Node::of(method.expr));
        match (method.name, method.call.args.len()) {
            ("enumerate", 0) | ("for_each" | "try_for_each", 1) => {}
            ("take" | "zip", 1) if is_iterated => {}
            _ => return None,
        }
        self.expose(receiver, method.span);
        let iter = Iter::new(Linear::from(0), self.natural(), Item::UNKNOWN, false);
        let origins = vec![self.iterators_own(method)];
        self.iterator_method(method, &Iter { origins, ..iter })
    }

    /// Evaluates an expression that is about to be iterated.
    pub(in crate::lower) fn iterable(&mut self, expr: &Expr) -> Value {
        self.iterated.push(Node::of(unwrapped(expr)));
        let value = self.expr(expr);
        self.iterated.pop();
        value
    }

    /// `start..`, where something else ends the iteration. Its items may wrap around.
    pub(in crate::lower) fn endless_range(&mut self, expr: &Expr) -> Option<Value> {
        let Expr::Range(ExprRange { start: Some(start), end: None, .. }) = unwrapped(expr) else {
            return None;
        };
        self.unknown_operands([&**start]);
        Some(Value::Iter(Box::new(Iter::new(Linear::from(0), Iter::endless(), Item::UNKNOWN, true))))
    }

    /// Consumes a value as `IntoIterator` does. No user can implement that for the standard types.
    pub(in crate::lower) fn iterator(&mut self, value: Value, span: Span) -> Option<Iter> {
        let iter = match &value {
            Value::Iter(iter) => return Some((**iter).clone()),
            Value::Variant(variant) => Some(self.optional_item(variant.succeeded.clone(), &value.ty())),
            Value::At(place) if matches!(place.ty.head().shape, Shape::Option(_)) => {
                self.confirm(place);
                let head = self.head(place.clone());
                let is_some = self.as_variant(&head).succeeded;
                Some(self.optional_item(is_some, &place.ty))
            }
            Value::At(place) => self.elements_of(place),
            _ => None,
        };
        match &value {
            // Iterating over `&mut` changes the elements only.
            Value::At(place)
                if place.ty.pointer() == Some(Pointer::Unique)
                    && matches!(place.ty.head().shape, Shape::Sequence(..)) =>
            {
                self.confirm(place);
            }
            _ => self.consume(value, span),
        }
        iter
    }

    pub(super) fn optional_item(&mut self, is_there: Formula, ty: &Ty) -> Iter {
        let item = Item::Element(yielded_by(ty), Source::Forgotten);
        Iter::new(Linear::from(0), self.choose(is_there, 1, 0), item, true)
    }

    fn elements_of(&mut self, sequence: &Place) -> Option<Iter> {
        let (guess, length) = self.guessed_length(sequence)?;
        let item = Item::Element(yielded_by(&sequence.ty), self.source_of(sequence));
        Some(Iter { origins: vec![guess], ..Iter::new(Linear::from(0), self.snapshot(length), item, true) })
    }

    /// The item at a position. There may be none, as at a loop's head, so nothing follows of the bounds.
    pub(in crate::lower) fn item(&mut self, item: &Item, position: Var) -> Value {
        match item {
            Item::Number { offset, slope, ty } => Value::int(offset.add_scaled(slope, &position.into()), *ty),
            Item::Element(ty, Source::Forgotten) if ty.is_unknown() => Value::Opaque,
            Item::Element(ty, source) => Value::At(self.fresh(ty.clone().doubted(), *source, Witness::None)),
            Item::Among(iter) => {
                let position = self.arbitrary();
                self.assume(Formula::lt(&iter.start, &iter.end).implies(iter.has(position)));
                self.doubt_position(iter, position);
                self.item(&iter.item, position)
            }
            Item::Chunk { ty, least, most, rest, guess } => {
                let length = self.arbitrary();
                if let Some(Value::Int(Number { term: rest, .. })) =
                    rest.as_ref().map(|rest| self.item(rest, position))
                {
                    let taken = self.choose(Formula::le(&rest, most), &rest, most);
                    self.promised(*guess, Formula::ge(rest, 1).implies(Formula::equal(length, taken)));
                }
                self.promised(*guess, Formula::and([Formula::le(least, length), Formula::le(length, most)]));
                Value::At(self.sequence(ty.clone().doubted(), length))
            }
            Item::Offset { length, guess, .. } => {
                let offset = self.arbitrary();
                let inside = Formula::and([Formula::ge(offset, 0), Formula::lt(offset, length)]);
                self.promised(*guess, Formula::ge(length, 1).implies(inside));
                Value::size(offset)
            }
            Item::Pair(left, right) => {
                Value::Tuple(vec![self.item(left, position), self.item(right, position)])
            }
        }
    }

    /// Assumes that the offset in an item is past the one in `previous`, where the offsets are in order.
    pub(in crate::lower) fn ascend(&mut self, item: &Item, value: &Value, previous: Var) {
        if let (Item::Pair(first, _), Value::Tuple(parts)) = (item, value)
            && let (Item::Offset { ascends: true, guess, .. }, Value::Int(offset)) = (&**first, &parts[0])
        {
            self.promised(*guess, Formula::gt(&offset.term, previous));
            self.assign(previous, &offset.term);
        }
    }

    pub(super) fn any_item(&mut self, iter: &Iter) -> Value {
        let position = self.arbitrary();
        self.assume(iter.has(position));
        self.doubt_position(iter, position);
        self.item(&iter.item, position)
    }

    /// Makes whatever reads a position from here on rely on the adaptors being the standard ones.
    pub(in crate::lower) fn doubt_position(&mut self, iter: &Iter, position: Var) {
        for pin in &iter.pins {
            self.guessing(*pin, |_| {}, |this| this.havoc(position));
        }
    }

    pub(super) fn count(&mut self, iter: &Iter) -> Linear {
        let count = self.choose(Formula::le(&iter.start, &iter.end), &iter.end - &iter.start, 0);
        if iter.pins.is_empty() {
            return count;
        }
        let doubted = self.temporary();
        self.assign(doubted, count);
        self.doubt_position(iter, doubted);
        doubted.into()
    }
}

/// The type of the items of a sequence or an `Option`, or of a reference to one.
fn yielded_by(ty: &Ty) -> Ty {
    let element = match &ty.head().shape {
        Shape::Sequence(Sequence::Collection(_), _) => return Ty::UNKNOWN,
        Shape::Sequence(_, element) | Shape::Option(element) if !element.is_unknown() => (**element).clone(),
        _ => return Ty::UNKNOWN,
    };
    match ty.pointer() {
        Some(pointer @ (Pointer::Shared | Pointer::Unique)) => element.behind(pointer),
        _ => element,
    }
}
