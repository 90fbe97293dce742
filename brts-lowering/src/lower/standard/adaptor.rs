//! The methods that make one iterator of another.

use brts_solver::{Formula, Int, Linear};
use syn::Expr;

use super::callback::BORROWERS;
use crate::edit::{Edit, Node, Rewrite};
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::guess::{Evidence, Guess};
use crate::lower::iter::{Item, Iter};
use crate::lower::value::Value;
use crate::model::{IntTy, Shape, Ty};

impl Lowerer<'_> {
    /// These methods take the iterator by value, where a trait that hid one would be ambiguous.
    pub(super) fn adaptor(&mut self, method: &Method, iter: &Iter) -> Option<Value> {
        let mut iter = Iter { mapped: None, ..iter.clone() };
        let arguments: Vec<&Expr> = method.call.args.iter().collect();
        // What these say is true of any number of items, so it would not rely on the guess that there is an iterator.
        if matches!(method.name, "enumerate" | "zip" | "chain" | "take" | "step_by") {
            iter.pins.extend(if iter.is_doubtful() {
                vec![self.iterators_own(method)]
            } else {
                iter.origins.clone()
            });
        }
        let adapted = match (method.name, arguments.as_slice()) {
            ("into_iter" | "fuse" | "peekable", []) => iter,
            ("copied" | "cloned", []) => match iter.item {
                Item::Element(Ty { shape: Shape::Pointer(_, element), .. }, source) => {
                    Iter { item: Item::Element(*element, source), ..iter }
                }
                _ => Iter { item: Item::UNKNOWN, ..iter },
            },
            ("enumerate", []) => {
                Iter { item: Item::Pair(Box::new(iter.index()), Box::new(iter.item)), ..iter }
            }
            ("rev", []) if iter.exact => {
                let last = &iter.start + &iter.end - Linear::from(1);
                Iter { item: iter.item.at(&last, &Int::MINUS_ONE), ..iter }
            }
            ("zip" | "chain", [other]) => return Some(self.combine(method, iter, other)),
            ("take" | "skip" | "step_by", [amount]) => return Some(self.limit(method, iter, amount)),
            (
                "map" | "inspect" | "filter" | "filter_map" | "take_while" | "skip_while" | "map_while",
                [function],
            ) => {
                let mapped = self.for_each_item(method, &iter, function).filter(|_| method.name == "map");
                let item = match method.name {
                    "inspect" | "take_while" => iter.item.clone(),
                    "filter" | "skip_while" => Item::Among(Box::new(iter.clone())),
                    _ => Item::UNKNOWN,
                };
                Iter { item, mapped, exact: iter.exact && matches!(method.name, "map" | "inspect"), ..iter }
            }
            _ => return None,
        };
        Some(Value::Iter(Box::new(adapted)))
    }

    /// The guess that the method is the one of `Iterator`.
    pub(super) fn iterators_own(&mut self, method: &Method) -> Guess {
        let rewrite = Rewrite::OfIterator { borrows: BORROWERS.contains(&method.name) };
        let evidence = Evidence::of(Edit::Rewrite(Node::of(method.expr), rewrite));
        self.new_guess(Evidence { doubtful: true, ..evidence })
    }

    /// `zip` and `chain`.
    fn combine(&mut self, method: &Method, mut iter: Iter, other: &Expr) -> Value {
        let other = self.endless_range(other).unwrap_or_else(|| self.iterable(other));
        let (count, from_zero) =
            (self.count(&iter), |iter: &Iter| Box::new(iter.item.at(&iter.start, &Int::ONE)));
        let other = match self.iterator(other, method.span) {
            Some(other) => other,
            None => Iter::new(Linear::from(0), self.natural(), Item::UNKNOWN, false),
        };
        let other_count = self.count(&other);
        (iter.end, iter.item) = if method.name == "zip" {
            let least = self.choose(Formula::le(&count, &other_count), count, other_count);
            (least, Item::Pair(from_zero(&iter), from_zero(&other)))
        } else {
            (count + other_count, Item::UNKNOWN)
        };
        // The result remembers one sequence that it drains.
        if let (Some(_), Some(second)) = (iter.drains, other.drains) {
            self.touch(second);
            self.scramble(second);
        }
        iter.origins.extend(other.origins);
        iter.pins.extend(other.pins);
        Value::Iter(Box::new(Iter {
            start: Linear::from(0),
            exact: iter.exact && other.exact,
            drains: iter.drains.or(other.drains),
            ..iter
        }))
    }

    /// `take`, `skip` and `step_by`.
    fn limit(&mut self, method: &Method, iter: Iter, amount: &Expr) -> Value {
        let value = self.expr(amount);
        let Some(amount) = self.peek_int(&value) else {
            self.consume(Value::Tuple(vec![Value::Iter(Box::new(iter)), value]), method.span);
            return Value::Opaque;
        };
        let amount = self.snapshot(amount.term);
        let is_size = Formula::ge(&amount, 0);
        // A method of this name on another type may take another number.
        match iter.pins.last() {
            Some(pin) => self.promised(*pin, is_size),
            None => self.bound(&amount, Some(IntTy::USIZE)),
        }
        let cut = &iter.start + &amount;
        Value::Iter(Box::new(match (method.name, amount.as_constant()) {
            ("take", _) => Iter { end: self.choose(Formula::le(&cut, &iter.end), cut, &iter.end), ..iter },
            ("skip", _) => Iter { start: cut, ..iter },
            (_, Some(step)) if step.is_positive() => {
                let rounded = self.count(&iter) + Linear::from(step - &Int::ONE);
                let item = iter.item.at(&iter.start, step);
                Iter { start: Linear::from(0), end: self.quotient(&rounded, step), item, ..iter }
            }
            _ => Iter { item: Item::Among(Box::new(iter.clone())), exact: false, ..iter },
        }))
    }
}
