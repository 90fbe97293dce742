//! Iterators whose number of items is known, and the adaptors that keep it so.

use brts_solver::{Formula, Int, Linear, Var};
use proc_macro2::Span;
use syn::Expr;

use crate::expand::View;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::guess::Evidence;
use crate::lower::op::Source;
use crate::lower::value::{Item, Iter, Place, Value, Witness};
use crate::model::{Claim, IntTy, Pointer, Sequence, Shape, Step, Ty};
use crate::parse::{as_ident, unwrapped};

const UNKNOWN: Item = Item::Element(Ty::UNKNOWN, Source::Forgotten);

impl Item {
    /// The item at position `shift + factor * p`, as a function of `p`.
    fn at(&self, shift: &Linear, factor: &Int) -> Item {
        match self {
            Item::Number { offset, slope, ty } => {
                Item::Number { offset: offset.add_scaled(slope, shift), slope: slope * factor, ty: *ty }
            }
            Item::Pair(left, right) => {
                Item::Pair(Box::new(left.at(shift, factor)), Box::new(right.at(shift, factor)))
            }
            other => other.clone(),
        }
    }
}

impl Lowerer<'_> {
    /// Consumes a value as `IntoIterator` does. No user can implement that for the standard sequences.
    pub(in crate::lower) fn iterator(&mut self, value: Value, span: Span) -> Option<Iter> {
        if let Value::Iter(iter) = value {
            return Some(*iter);
        }
        let iter = match (&value, self.length(&value)) {
            (Value::At(place), Some(length)) => {
                let element = match &place.ty.head().shape {
                    Shape::Sequence(_, element) if !element.is_unknown() => match place.ty.pointer() {
                        Some(pointer @ (Pointer::Shared | Pointer::Unique)) => {
                            (**element).clone().behind(pointer)
                        }
                        _ => (**element).clone(),
                    },
                    _ => Ty::UNKNOWN,
                };
                let item = Item::Element(element, self.source_of(place));
                Some(Iter::new(Linear::from(0), self.snapshot(length), item, true))
            }
            _ => None,
        };
        match &value {
            // Iterating over `&mut` changes the elements only.
            Value::At(place)
                if iter.is_some()
                    && place.ty.pointer() == Some(Pointer::Unique)
                    && !place.ty.head().is_unknown() =>
            {
                self.confirm(place);
            }
            _ => self.consume(value, span),
        }
        iter
    }

    /// The item at a position.
    pub(in crate::lower) fn item(&mut self, item: &Item, position: Var) -> Value {
        match item {
            Item::Number { offset, slope, ty } => Value::int(offset.add_scaled(slope, &position.into()), *ty),
            Item::Element(ty, Source::Forgotten) if ty.is_unknown() => Value::Opaque,
            Item::Element(ty, source) => Value::At(self.fresh(ty.clone().doubted(), *source, Witness::None)),
            Item::Among(iter) => {
                // At a loop's head there may be none.
                let position = self.arbitrary();
                self.assume(Formula::lt(&iter.start, &iter.end).implies(iter.has(position)));
                self.item(&iter.item, position)
            }
            Item::Chunk(ty, least, most) => {
                let length = if least == most { least.clone() } else { self.arbitrary().into() };
                self.assume(Formula::and([Formula::le(least, &length), Formula::le(&length, most)]));
                Value::At(self.sequence(ty.clone().doubted(), length))
            }
            Item::Pair(left, right) => {
                Value::Tuple(vec![self.item(left, position), self.item(right, position)])
            }
        }
    }

    pub(super) fn any_item(&mut self, iter: &Iter) -> Value {
        let position = self.arbitrary();
        self.assume(iter.has(position));
        self.item(&iter.item, position)
    }

    pub(super) fn count(&mut self, iter: &Iter) -> Linear {
        self.choose(Formula::le(&iter.start, &iter.end), &iter.end - &iter.start, 0)
    }

    /// These methods take the iterator by value, where a trait that hid one would be ambiguous.
    pub(super) fn iterator_method(&mut self, method: &Method, iter: &Iter) -> Option<Value> {
        let Iter { start, end, item, exact, .. } = iter.clone();
        let arguments: Vec<&Expr> = method.call.args.iter().collect();
        let mut mapped = None;
        let adapted = match (method.name, arguments.as_slice()) {
            ("into_iter" | "fuse" | "peekable", []) => iter.clone(),
            ("copied" | "cloned", []) => match item {
                Item::Element(Ty { shape: Shape::Pointer(_, element), .. }, source) => {
                    Iter { item: Item::Element(*element, source), ..iter.clone() }
                }
                _ => Iter { item: UNKNOWN, ..iter.clone() },
            },
            ("enumerate", []) => {
                let index = Item::Number { offset: -&start, slope: Int::ONE, ty: Some(IntTy::USIZE) };
                Iter { item: Item::Pair(Box::new(index), Box::new(item)), start, end, exact, ..iter.clone() }
            }
            ("rev", []) if exact => Iter {
                item: item.at(&(&start + &end - Linear::from(1)), &Int::MINUS_ONE),
                start,
                end,
                exact,
                ..iter.clone()
            },
            ("zip" | "chain", [other]) => return Some(self.combine(method, iter, other)),
            ("take" | "skip" | "step_by", [amount]) => return Some(self.limit(method, iter, amount)),
            (
                "map" | "inspect" | "filter" | "filter_map" | "take_while" | "skip_while" | "map_while",
                [function],
            ) => {
                let reached = self.for_each_item(method, iter, function);
                mapped = reached.filter(|_| method.name == "map");
                let exact = exact && matches!(method.name, "map" | "inspect");
                let item = match method.name {
                    "inspect" | "take_while" => item,
                    "filter" | "skip_while" => Item::Among(Box::new(iter.clone())),
                    _ => UNKNOWN,
                };
                Iter { item, start, end, exact, ..iter.clone() }
            }
            ("find" | "position", [function]) => {
                self.for_each_item(method, iter, function);
                let index = Item::Number { offset: -&start, slope: Int::ONE, ty: Some(IntTy::USIZE) };
                let (position, found) = (self.arbitrary(), self.arbitrary());
                let inside = Formula::and([Formula::le(start, position), Formula::lt(position, end)]);
                let item = match (method.name, item) {
                    ("position", _) => index,
                    (_, number @ Item::Number { .. }) => number,
                    _ => UNKNOWN,
                };
                self.assume(Formula::ge(found, 1).implies(inside));
                let guess = self.new_guess(method.pin(&Ty::UNKNOWN, true, View::Itself));
                self.guessing(guess, |_| {}, |this| this.havoc(position));
                return Some(Value::option(Formula::ge(found, 1), self.item(&item, position)));
            }
            ("contains", [value]) => {
                let value = self.expr(value);
                let Some(value) = self.int(&value) else { return Some(Value::Opaque) };
                // Only a range has this method, unless a trait adds it.
                let guess = self.new_guess(method.pin(&Ty::UNKNOWN, false, View::Itself));
                let is_range = matches!(unwrapped(&method.call.receiver), Expr::Range(_));
                let inside = self.choose(
                    Formula::and([Formula::le(start, &value.term), Formula::lt(&value.term, end)]),
                    1,
                    0,
                );
                let outcome = self.temporary();
                self.assign_guessed(is_range.then_some(guess), outcome, inside);
                return Some(Value::Bool(Formula::ge(outcome, 1)));
            }
            ("fold" | "try_fold", [initial, function]) => {
                self.unknown_operands([*initial]);
                self.for_each_item(method, iter, function);
                return Some(Value::Opaque);
            }
            ("try_for_each", [function]) => {
                let reached = self.for_each_item(method, iter, function).filter(|_| exact);
                return Some(reached.map_or(Value::Opaque, |position| {
                    let finished = self.snapshot_truth(Formula::ge(position, end));
                    // Whether this is an `Option` or a `Result`, its tag means the same.
                    let outcome =
                        self.materialise(Value::variant(false, finished, Value::Never, Value::Never));
                    Value::At(Place { ty: Ty::UNKNOWN, ..outcome })
                }));
            }
            ("for_each" | "all" | "any" | "find_map" | "flat_map", [function]) => {
                self.for_each_item(method, iter, function);
                return Some(Value::Opaque);
            }
            ("count", []) => {
                let (most, count) = (self.count(iter), self.natural());
                self.assume(Formula::le(&count, &most));
                return Some(Value::size(if exact { most } else { count }));
            }
            ("clone", [])
                if matches!(item, Item::Number { .. }) && as_ident(&method.call.receiver).is_some() =>
            {
                let (guess, end) =
                    (self.new_guess(method.pin(&Ty::UNKNOWN, false, View::Itself)), self.temporary());
                self.assign_guessed(guess, end, &iter.end);
                Iter { end: end.into(), ..iter.clone() }
            }
            ("collect", []) if exact => {
                let (count, witness) = (self.count(iter), self.value_witness(method.expr, method.span));
                let target = method.call.turbofish.as_ref().and_then(|it| it.args.first());
                let ty = if let Some(syn::GenericArgument::Type(ty)) = target {
                    self.types.read(ty)
                } else {
                    Ty::UNKNOWN
                };
                let is_deque = matches!(ty.shape, Shape::Sequence(Sequence::VecDeque, _));
                let guess = self.claim(
                    &witness,
                    Claim::Sequence(if is_deque { Sequence::VecDeque } else { Sequence::Vec }),
                    true,
                );
                // A `Vec` takes every item, so a `map` just before has seen them all.
                let is_direct =
                    matches!(unwrapped(&method.call.receiver), Expr::MethodCall(it) if it.method == "map");
                let finished = iter.mapped.filter(|_| is_direct).map(|position| Formula::ge(position, end));
                let collection = self.fresh(ty, Source::Forgotten, witness);
                let length = self.cells.leaf(collection.cell, Step::Len);
                let pin = self.new_guess(Evidence {
                    doubtful: true,
                    ..method.pin(&Ty::UNKNOWN, false, View::Collecting)
                });
                let fact = Formula::and([Formula::equal(length, count)].into_iter().chain(finished));
                self.guessing(guess, |this| this.promised(pin, fact), |_| {});
                return Some(Value::At(collection));
            }
            _ => return None,
        };
        Some(Value::Iter(Box::new(Iter { mapped, ..adapted })))
    }

    /// `zip` and `chain`.
    fn combine(&mut self, method: &Method, iter: &Iter, other: &Expr) -> Value {
        let other = self.expr(other);
        let (count, from_zero) =
            (self.count(iter), |iter: &Iter| Box::new(iter.item.at(&iter.start, &Int::ONE)));
        let start = Linear::from(0);
        Value::Iter(Box::new(match (method.name, self.iterator(other, method.span)) {
            ("zip", Some(other)) => {
                let other_count = self.count(&other);
                let end = self.choose(Formula::le(&count, &other_count), count, other_count);
                Iter {
                    start,
                    end,
                    item: Item::Pair(from_zero(iter), from_zero(&other)),
                    exact: iter.exact && other.exact,
                    drains: iter.drains.or(other.drains),
                    mapped: None,
                }
            }
            ("zip", None) => Iter {
                start,
                end: count,
                item: Item::Pair(from_zero(iter), Box::new(UNKNOWN)),
                exact: false,
                drains: iter.drains,
                mapped: None,
            },
            (_, Some(other)) => Iter {
                start,
                end: count + self.count(&other),
                item: UNKNOWN,
                exact: iter.exact && other.exact,
                drains: iter.drains.or(other.drains),
                mapped: None,
            },
            (_, None) => return Value::Opaque,
        }))
    }

    /// `take`, `skip` and `step_by`.
    fn limit(&mut self, method: &Method, iter: &Iter, amount: &Expr) -> Value {
        let value = self.expr(amount);
        let Some(amount) = self.peek_int(&value) else { return Value::Opaque };
        let amount = self.snapshot(amount.term);
        self.bound(&amount, Some(IntTy::USIZE));
        let (cut, iter) = (&iter.start + &amount, &Iter { mapped: None, ..iter.clone() });
        Value::Iter(Box::new(match (method.name, amount.as_constant()) {
            ("take", _) => {
                Iter { end: self.choose(Formula::le(&cut, &iter.end), cut, &iter.end), ..iter.clone() }
            }
            ("skip", _) => Iter { start: cut, ..iter.clone() },
            (_, Some(step)) if step.is_positive() => {
                let rounded = self.count(iter) + Linear::from(step - &Int::ONE);
                Iter {
                    start: Linear::from(0),
                    end: self.quotient(&rounded, step),
                    item: iter.item.at(&iter.start, step),
                    ..iter.clone()
                }
            }
            _ => return Value::Opaque,
        }))
    }
}
