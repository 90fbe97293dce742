//! The methods that run an iterator.

use brts_solver::Formula;
use syn::{Expr, GenericArgument};

use super::callback::BORROWERS;
use crate::edit::{Node, View};
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::guess::Evidence;
use crate::lower::iter::{Item, Iter};
use crate::lower::op::Source;
use crate::lower::value::{Place, Value};
use crate::model::{Claim, Projection, Sequence, Shape, Step, Ty};
use crate::parse::{as_ident, unwrapped};

impl Lowerer<'_> {
    pub(super) fn consumer(&mut self, method: &Method, iter: &Iter) -> Option<Value> {
        let arguments: Vec<&Expr> = method.call.args.iter().collect();
        Some(match (method.name, arguments.as_slice()) {
            ("next" | "next_back" | "peek" | "len", []) if iter.exact => return self.advance(method, iter),
            ("find" | "rfind" | "position" | "rposition" | "min_by_key" | "max_by_key", [function]) => {
                self.for_each_item(method, iter, function);
                self.some_item(method, iter)
            }
            ("min" | "max" | "last", []) => self.some_item(method, iter),
            ("contains", [value]) => self.range_contains(method, iter, value),
            ("fold" | "try_fold", [initial, function]) => {
                let initial = self.expr(initial);
                self.expectations.insert(Node::of(*function), initial.ty().doubted());
                self.consume(initial, method.span);
                self.for_each_item(method, iter, function);
                Value::Opaque
            }
            ("try_for_each", [function]) => {
                let reached = self.for_each_item(method, iter, function).filter(|_| iter.exact);
                reached.map_or(Value::Opaque, |position| {
                    let finished = self.snapshot_truth(Formula::ge(position, &iter.end));
                    // Whether this is an `Option` or a `Result`, its tag means the same.
                    let outcome =
                        self.materialise(Value::variant(false, finished, Value::Never, Value::Never));
                    Value::At(Place { ty: Ty::UNKNOWN, ..outcome })
                })
            }
            ("for_each" | "all" | "any" | "find_map" | "flat_map", [function]) => {
                self.for_each_item(method, iter, function);
                Value::Opaque
            }
            ("count", []) => {
                let (most, count) = (self.count(iter), self.natural());
                self.assume(Formula::le(&count, &most));
                Value::size(if iter.exact { most } else { count })
            }
            ("clone", [])
                if matches!(iter.item, Item::Number { .. }) && as_ident(&method.call.receiver).is_some() =>
            {
                let (guess, end) =
                    (self.new_guess(method.pin(&Ty::UNKNOWN, false, View::Itself)), self.temporary());
                self.assign_guessed(guess, end, &iter.end);
                Value::Iter(Box::new(Iter { end: end.into(), mapped: None, ..iter.clone() }))
            }
            ("collect", []) if iter.exact => self.collect(method, iter),
            _ => return None,
        })
    }

    /// `Some` of one of the items or of its index, if a search finds one.
    fn some_item(&mut self, method: &Method, iter: &Iter) -> Value {
        let (position, found) = (self.arbitrary(), Formula::ge(self.arbitrary(), 1));
        let (guess, takes_self) = (self.standard_call(method, iter), !BORROWERS.contains(&method.name));
        let always_finds =
            Formula::and([Formula::Bool(takes_self && iter.exact), Formula::lt(&iter.start, &iter.end)]);
        self.promised(guess, Formula::ite(found.clone(), iter.has(position), !always_finds));
        self.doubt_position(iter, position);
        let item = if method.name.ends_with("position") { iter.index() } else { iter.item.clone() };
        let item = self.item(&item, position);
        Value::option(found, item)
    }

    fn range_contains(&mut self, method: &Method, iter: &Iter, value: &Expr) -> Value {
        let value = self.expr(value);
        let Some(number) = self.int(&value) else {
            self.consume(value, method.span);
            return Value::Opaque;
        };
        // Only a range has this method, unless a trait adds it.
        let guess = self.new_guess(method.pin(&Ty::UNKNOWN, false, View::Itself));
        let is_range = matches!(unwrapped(&method.call.receiver), Expr::Range(_));
        let inside =
            Formula::and([Formula::le(&iter.start, &number.term), Formula::lt(&number.term, &iter.end)]);
        let (inside, outcome) = (self.choose(inside, 1, 0), self.temporary());
        self.assign_guessed(is_range.then_some(guess), outcome, inside);
        Value::Bool(Formula::ge(outcome, 1))
    }

    /// The type that a call of `collect` is written or expected to give.
    pub(in crate::lower) fn collected_type(&self, method: &Method) -> Ty {
        match method.call.turbofish.as_ref().and_then(|list| list.args.first()) {
            Some(GenericArgument::Type(ty)) => self.types.read(ty),
            _ => self.expected(method.expr).cloned().unwrap_or(Ty::UNKNOWN),
        }
    }

    fn collect(&mut self, method: &Method, iter: &Iter) -> Value {
        let (count, witness) = (self.count(iter), self.value_witness(method.expr, method.span));
        let collection =
            self.fresh(self.collected_type(method).doubted(), Source::Forgotten, witness.clone());
        let (ty, witness, cell, view, succeeded) = match &collection.ty.shape {
            Shape::Option(inner) | Shape::Result(inner, _) => {
                let succeeded = Formula::ge(self.cells.leaf(collection.cell, Step::Tag), 1);
                let cell = self.cells.child(collection.cell, Step::Success);
                (&**inner, witness.project(Projection::Success), cell, View::TryCollecting, succeeded)
            }
            _ => (&collection.ty, witness, collection.cell, View::Collecting, Formula::TRUE),
        };
        let is_deque = matches!(ty.shape, Shape::Sequence(Sequence::VecDeque, _));
        let kind = if is_deque { Sequence::VecDeque } else { Sequence::Vec };
        let guess = self.claim(&witness, Claim::Sequence(kind), true);
        let pin = self.new_guess(Evidence { doubtful: true, ..method.pin(&Ty::UNKNOWN, false, view) });
        let length = self.cells.leaf(cell, Step::Len);
        let fact =
            Formula::and([Formula::equal(length, count), iter.is_mapped_to_the_end(&method.call.receiver)]);
        self.guessing(guess, |this| this.promised(pin, succeeded.implies(fact)), |_| {});
        Value::At(collection)
    }
}

impl Iter {
    /// What is known once every item has been taken: a `map` that is written right there has seen them all.
    pub(super) fn is_mapped_to_the_end(&self, written: &Expr) -> Formula {
        match (self.mapped, unwrapped(written)) {
            (Some(position), Expr::MethodCall(call)) if call.method == "map" => {
                Formula::ge(position, &self.end)
            }
            _ => Formula::TRUE,
        }
    }
}
