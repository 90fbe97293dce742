//! Iterators in `mut` variables. One is followed if the body only advances it, and then perhaps consumes it.

use brts_solver::{Formula, Linear};
use syn::ExprMethodCall;

use crate::edit::View;
use crate::lower::Lowerer;
use crate::lower::call::Method;
use crate::lower::iter::Iter;
use crate::lower::value::Value;
use crate::model::{Pointer, Ty};
use crate::parse::{as_ident, name_of};

/// Whether the method is one of [`Lowerer::advance`], or takes the iterator by value.
pub fn is_followed_on_a_cursor(call: &ExprMethodCall) -> bool {
    match name_of(&call.method).as_str() {
        "next" | "next_back" | "peek" | "len" => call.args.is_empty(),
        "chain" | "cloned" | "collect" | "copied" | "count" | "enumerate" | "filter" | "fold"
        | "for_each" | "map" | "rev" | "skip" | "sum" | "take" | "zip" => true,
        _ => false,
    }
}

impl Lowerer<'_> {
    /// The same iterator, with bounds that `next` can move.
    pub(in crate::lower) fn cursor(&mut self, iter: Iter) -> Value {
        let (start, end) = (self.temporary(), self.temporary());
        self.assign(start, iter.start);
        self.assign(end, iter.end);
        Value::Iter(Box::new(Iter { start: start.into(), end: end.into(), mapped: None, ..iter }))
    }

    /// `next`, `next_back`, `peek` and `len`.
    pub(super) fn advance(&mut self, method: &Method, iter: &Iter) -> Option<Value> {
        let is_variable = as_ident(&method.call.receiver).is_some();
        let view = if method.name == "peek" { View::Peekable } else { View::Itself };
        let pin = method.pin(&Ty::UNKNOWN, method.name != "len", view);
        let pin = self.new_guess(pin);
        // An iterator that is not the standard one may go on after `None`, and misstate its length.
        let (start, end) = match (iter.start.as_var(), iter.end.as_var()) {
            (Some(start), Some(end)) if is_variable && method.name != "len" => (start, end),
            _ => {
                let copies = (self.temporary(), self.temporary());
                self.assign(copies.0, &iter.start);
                self.assign(copies.1, &iter.end);
                copies
            }
        };
        for guess in iter.origins.iter().chain(&iter.pins).chain([&pin]) {
            self.guessing(
                *guess,
                |_| {},
                |this| [start, end].into_iter().for_each(|bound| this.havoc(bound)),
            );
        }
        let iter = &Iter { start: start.into(), end: end.into(), pins: Vec::new(), ..iter.clone() };
        if method.name == "len" {
            return Some(Value::size(self.count(iter)));
        }
        let has_next = self.snapshot_truth(Formula::lt(start, end));
        let (position, one) = (self.temporary(), Linear::from(1));
        // With no item, the position must say nothing of the bounds.
        self.havoc(position);
        self.when(has_next.clone(), |this| match method.name {
            "next_back" => {
                this.assign(end, Linear::from(end) - one);
                this.assign(position, end);
            }
            name => {
                this.assign(position, start);
                if name == "next" {
                    this.assign(start, Linear::from(start) + one);
                }
            }
        });
        let item = self.item(&iter.item, position);
        let item = if method.name == "peek" { self.borrow(item, Pointer::Shared) } else { item };
        Some(Value::option(has_next, item))
    }
}
