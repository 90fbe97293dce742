//! The methods that run an iterator.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Linear};

use super::adaptor::settled;
use super::callback::{BORROWERS, for_each_item, iterator_guess};
use super::method::Method;
use crate::confirm::Confirmation;
use crate::lower::context::Context;
use crate::lower::emit::Emit;
use crate::lower::foreign::collected_type;
use crate::lower::iter::{Item, Iter};
use crate::lower::memory::{borrow, materialise};
use crate::lower::op::Source;
use crate::lower::ownership::fresh;
use crate::lower::read::{IntegerValue, read_int};
use crate::lower::rest::rest_value_on;
use crate::lower::summary::{Fate, Summary};
use crate::lower::turn::item_at;
use crate::lower::typing::{claim, layer_guess};
use crate::lower::value::{Value, View, project};
use crate::model::{Claim, Guess, Pointer, Projection, Sequence, Shape, Step, Ty};

pub fn consumer(cx: &mut Context, method: &Method, original: &Iter) -> Option<Summary> {
    let (name, fates) = (method.name, method.fates(Fate::Described));
    let runs_closure = match (name, method.arguments.len()) {
        ("next" | "next_back" | "peek" | "len", 0) if original.exact => {
            return advance_cursor(cx, method, original);
        }
        ("collect", 0) => return Some(collect(cx, method, original)),
        // These hand the iterator to the code of their result's type.
        ("sum" | "product", 0) if !original.drains.is_empty() => {
            let guess = claim(cx, &method.call.witness, Claim::Int(None), true);
            return Some(Summary::of(cx, guess, &fates, &mut |_| Value::Opaque));
        }
        ("min" | "max" | "last" | "count" | "unzip" | "next", 0) => false,
        ("contains", 1) if original.is_range => false,
        ("clone", 0) if matches!(original.item.bare(), Item::Number { .. }) => false,
        ("find" | "rfind" | "position" | "rposition" | "min_by_key" | "max_by_key", 1)
        | ("fold" | "try_fold", 2) => true,
        ("for_each" | "try_for_each" | "all" | "any" | "find_map" | "flat_map", 1) => true,
        _ => return None,
    };
    let (own, origin) = (iterator_guess(cx, method, original), original.end.guess());
    // Only what the closure does is known of an iterator that may come from anywhere.
    let guess = if runs_closure { own } else { cx.out.guesses.and(own, origin) };
    let iter = settled(&mut cx.out, original);
    // What `flat_map` gives is not followed.
    let fates = if name == "flat_map" { method.fates(Fate::Unknown) } else { fates };
    Some(Summary::of(cx, guess, &fates, &mut |cx| {
        let reached = if runs_closure { for_each_item(cx, method, &iter, guess) } else { None };
        match name {
            "find" | "rfind" | "position" | "rposition" | "min_by_key" | "max_by_key" | "min" | "max"
            | "last" => {
                let mut found = some_item(cx, name, &iter);
                rest_value_on(cx, &mut found, origin);
                found
            }
            "try_for_each" => reached.filter(|_| iter.exact).map_or(Value::Opaque, |position| {
                // Whether this is an `Option` or a `Result`, its tag means the same.
                let finished = Formula::ge(position, iter.end.open(&mut cx.out));
                let outcome = materialise(cx, Value::variant(false, finished, Value::Never, Value::Never));
                Value::At(View { ty: Ty::UNKNOWN, ..outcome })
            }),
            "count" => {
                let (most, count) = (iter.count(&mut cx.out), cx.out.natural());
                cx.out.assume(Formula::le(&count, &most));
                Value::size(if iter.exact { most } else { count })
            }
            "contains" => read_int(cx, &method.arguments[0].value).map_or(
                Value::Opaque,
                |IntegerValue { term, .. }| {
                    Value::bool(Formula::and([
                        Formula::le(&iter.start, &term),
                        Formula::lt(&term, iter.end.open(&mut cx.out)),
                    ]))
                },
            ),
            "clone" => Iter { mapped: None, ..iter.clone() }.into(),
            _ => Value::Opaque,
        }
    }))
}

/// `Some` of one of the items or of its index, if a search finds one.
fn some_item(cx: &mut Context, name: &str, iter: &Iter) -> Value {
    let (position, found, end) = (cx.out.arbitrary(), cx.out.maybe(), iter.end.open(&mut cx.out));
    let always_finds = Formula::and([
        Formula::Bool(!BORROWERS.contains(&name) && iter.exact),
        Formula::lt(&iter.start, end),
    ]);
    let is_inside = iter.has(position, &mut cx.out);
    cx.out.assume(Formula::ite(found.clone(), is_inside, !always_finds));
    let item = if name.ends_with("position") { iter.index() } else { iter.item.clone() };
    Value::option(found, item_at(cx, &item, position))
}

/// `next`, `next_back`, `peek` and `len`. Only on a cursor does one call tell the next anything.
fn advance_cursor(cx: &mut Context, method: &Method, iter: &Iter) -> Option<Summary> {
    let (own, name) = (iterator_guess(cx, method, iter), method.name);
    // An iterator that is not the standard one may go on after `None`, and misstate its length.
    let mut guess = cx.out.guesses.and(own, iter.end.guess());
    // Lookup passes over the standard method unless the iterator has it.
    let has_it = match name {
        "peek" => Some(Claim::Peekable),
        "len" => Some(Claim::ExactIterator),
        "next_back" => Some(Claim::ReversibleIterator),
        _ => None,
    };
    if let Some(has_it) = has_it {
        let has_it = claim(cx, &method.receiver.witness, has_it, false);
        guess = cx.out.guesses.and(guess, has_it);
    }
    Some(Summary::of(cx, guess, &[Fate::Described], &mut |cx| {
        let out = &mut cx.out;
        if name == "len" {
            return Value::size(iter.count(out));
        }
        let [start, end] = [iter.start.clone(), iter.end.open(out)].map(|bound| {
            bound.as_var().filter(|_| iter.is_cursor).unwrap_or_else(|| {
                let copy = out.temporary();
                out.assign(copy, bound);
                copy
            })
        });
        // With no item, the position must say nothing of the bounds.
        let (has_next, position, one) =
            (out.snapshot_truth(Formula::lt(start, end)), out.arbitrary(), Linear::from(1));
        out.when(has_next.clone(), |out| match name {
            "next_back" => {
                out.assign(end, Linear::from(end) - one);
                out.assign(position, end);
            }
            "next" => {
                out.emit(Stmt::Assign(vec![(position, start.into()), (start, Linear::from(start) + one)]))
            }
            _ => out.assign(position, start),
        });
        let item = item_at(cx, &iter.item, position);
        Value::option(has_next, if name == "peek" { borrow(cx, item, Pointer::Shared) } else { item })
    }))
}

/// The length of the result is a guess of its own, and so is that it does not leak the iterator.
fn collect(cx: &mut Context, method: &Method, iter: &Iter) -> Summary {
    let (ty, mut witness) =
        (collected_type(cx, method.call, method.generics).doubted(), method.call.witness.clone());
    let are_fallible = ty.is_fallible();
    let kind = match &if are_fallible { ty.parts()[0] } else { &ty }.shape {
        Shape::Sequence(Sequence::VecDeque, _) => Sequence::VecDeque,
        _ => Sequence::Vec,
    };
    let items = method.receiver.witness.clone().zip(witness.clone());
    let items = items.map(|(of, sequence)| Confirmation::Items { of, sequence, are_fallible, site: cx.at });
    let are_elements = items.map_or(Guess::NONE, |it| cx.out.guesses.confirmed_by(it, true));
    if are_fallible {
        witness = project(&witness, Projection::Success);
    }
    let is_list = claim(cx, &witness, Claim::Sequence(kind), true);
    let guess =
        [are_elements, iter.end.guess()].into_iter().fold(is_list, |guess, it| cx.out.guesses.and(guess, it));
    // The standard collections drop what they are built from.
    let is_standard = match (&ty.shape, iter.drains.is_empty()) {
        (Shape::Sequence(Sequence::Collection(_) | Sequence::String, _), false) => {
            layer_guess(cx, &ty, &witness)
        }
        _ => guess,
    };
    Summary::of(cx, Guess::CERTAIN, &[Fate::Read(is_standard)], &mut |cx| {
        let collection = fresh(cx, ty.clone(), Source::Forgotten);
        if iter.exact {
            let out = &mut cx.out;
            let (list, succeeded) = match are_fallible {
                true => (
                    out.cells.child(collection.cell, Step::Success),
                    Formula::ge(out.cells.leaf(collection.cell, Step::Tag), 1),
                ),
                false => (collection.cell, Formula::TRUE),
            };
            let fact = Formula::and([
                Formula::equal(out.cells.leaf(list, Step::Len), iter.count(out)),
                iter.is_mapped_to_the_end(out),
            ]);
            out.promised(guess, succeeded.implies(fact));
        }
        Value::At(collection)
    })
}
