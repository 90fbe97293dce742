//! Iterators whose number of items is known, and the adaptors that keep it so.

use brts_solver::{Formula, Int, Linear, Var};
use proc_macro2::Span;
use syn::Expr;

use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::op::{Op, Source};
use crate::lower::value::{Item, Iter, Value, Witness};
use crate::model::{Claim, IntTy, Pointer, Sequence, Shape, Step, Ty};
use crate::parse::unwrapped;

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
                Some(Iter { start: Linear::from(0), end: self.snapshot(length), item, exact: true })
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
            Item::Element(ty, _) if ty.head().is_unknown() && ty.pointer().is_none() => Value::Opaque,
            Item::Element(ty, source) => Value::At(self.fresh(ty.clone().doubted(), *source, Witness::None)),
            Item::Chunk(element, length) => {
                let ty = Ty::guessed(Shape::Sequence(Sequence::Slice, Box::new(element.clone())))
                    .behind(Pointer::Shared);
                Value::At(self.sequence(ty.doubted(), length))
            }
            Item::Pair(left, right) => {
                Value::Tuple(vec![self.item(left, position), self.item(right, position)])
            }
        }
    }

    pub(super) fn count(&mut self, iter: &Iter) -> Linear {
        self.choose(Formula::le(&iter.start, &iter.end), &iter.end - &iter.start, 0)
    }

    /// These methods take the iterator by value, where a trait that hid one would be ambiguous.
    pub(super) fn iterator_method(&mut self, method: &Method, iter: &Iter) -> Option<Value> {
        let Iter { start, end, item, exact } = iter.clone();
        let arguments: Vec<&Expr> = method.call.args.iter().collect();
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
                Iter { item: Item::Pair(Box::new(index), Box::new(item)), start, end, exact }
            }
            ("rev", []) if exact => {
                Iter { item: item.at(&(&start + &end - Linear::from(1)), &Int::MINUS_ONE), start, end, exact }
            }
            ("zip" | "chain", [other]) => return Some(self.combine(method, iter, other)),
            ("take" | "skip" | "step_by", [amount]) => return Some(self.limit(method, iter, amount)),
            (
                "map" | "inspect" | "filter" | "filter_map" | "take_while" | "skip_while" | "map_while",
                [function],
            ) => {
                self.for_each_item(method, iter, function);
                let item = if method.name == "inspect" { item } else { UNKNOWN };
                Iter { item, start, end, exact: exact && matches!(method.name, "map" | "inspect") }
            }
            (
                "for_each" | "try_for_each" | "all" | "any" | "position" | "find_map" | "flat_map",
                [function],
            ) => {
                self.for_each_item(method, iter, function);
                return Some(Value::Opaque);
            }
            ("count", []) if exact => return Some(Value::size(self.count(iter))),
            ("collect", []) if exact => {
                let (count, witness) = (self.count(iter), self.value_witness(method.expr, method.span));
                let is_vec =
                    method.call.turbofish.as_ref().is_some_and(|it| crate::report::spell(it).contains("Vec"));
                let ty = if is_vec {
                    Ty::guessed(Shape::Sequence(Sequence::Vec, Box::new(Ty::UNKNOWN)))
                } else {
                    Ty::UNKNOWN
                };
                let guess = self.claim(&witness, Claim::Sequence(Sequence::Vec), true);
                let collection = self.fresh(ty, Source::Forgotten, witness);
                let length = self.cells.leaf(collection.cell, Step::Len);
                self.guessing(guess, |this| this.assume(Formula::equal(length, count)), |_| {});
                return Some(Value::At(collection));
            }
            _ => return None,
        };
        Some(Value::Iter(Box::new(adapted)))
    }

    /// Checks an adaptor's closure for every item.
    fn for_each_item(&mut self, method: &Method, iter: &Iter, function: &Expr) {
        let Expr::Closure(closure) = unwrapped(function) else {
            self.unknown_operands([function]);
            return;
        };
        let by_reference = matches!(method.name, "inspect" | "filter" | "take_while" | "skip_while");
        let mut arguments = |this: &mut Self| {
            let cell = this.cells.root();
            let position = this.cells.leaf(cell, Step::Int);
            this.ops.push(Op::Fresh(cell, Source::Contract));
            this.assume(Formula::and([Formula::le(&iter.start, position), Formula::lt(position, &iter.end)]));
            let item = this.item(&iter.item, position);
            vec![if by_reference { this.borrow(item, Pointer::Shared) } else { item }]
        };
        self.closure(closure, &mut arguments, None);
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
                }
            }
            ("zip", None) => {
                Iter { start, end: count, item: Item::Pair(from_zero(iter), Box::new(UNKNOWN)), exact: false }
            }
            (_, Some(other)) => Iter {
                start,
                end: count + self.count(&other),
                item: UNKNOWN,
                exact: iter.exact && other.exact,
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
        let cut = &iter.start + &amount;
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
                    exact: iter.exact,
                }
            }
            _ => return Value::Opaque,
        }))
    }
}
