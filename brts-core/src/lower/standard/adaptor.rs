//! The methods that make one iterator of another.

use brts_solver::{Formula, Int, Linear};

use super::callback::{for_each_item, iterator_guess};
use super::method::Method;
use crate::lower::change::spare;
use crate::lower::context::Context;
use crate::lower::emit::Emitter;
use crate::lower::guess::Guessed;
use crate::lower::iter::{Item, Iter};
use crate::lower::read::{integer_type, peek_int};
use crate::lower::summary::{Fate, Summary};
use crate::lower::turn::{into_iter, iterated_fate};
use crate::lower::typing::claim;
use crate::lower::value::Value;
use crate::model::{Claim, Guess, IntTy};

const WITH_CLOSURES: [&str; 7] =
    ["map", "inspect", "filter", "filter_map", "take_while", "skip_while", "map_while"];

pub fn adaptor(cx: &mut Context, method: &Method, iter: &Iter) -> Option<Summary> {
    let mut fates = method.fates(Fate::Described);
    let other = match (method.name, method.arguments) {
        ("into_iter" | "fuse" | "peekable" | "copied" | "cloned" | "enumerate", []) => None,
        ("rev", []) if iter.exact => None,
        (name, [_]) if WITH_CLOSURES.contains(&name) => None,
        ("take" | "skip" | "step_by", [amount]) => integer_type(&amount.value).map(|_| None)?,
        ("zip" | "chain", [other]) => {
            let known = match &other.value {
                Value::Bounds(Some(_), None) => Some(Iter::new(0, Iter::endless(), Item::UNKNOWN, true)),
                value => into_iter(cx, value),
            };
            fates[1] = iterated_fate(&other.value);
            Some(known.unwrap_or_else(|| Iter::new(0, cx.out.natural(), Item::UNKNOWN, false)))
        }
        _ => return None,
    };
    let mut guess = iterator_guess(cx, method, iter);
    // A method of the iterator's own would go before that of `Iterator`.
    if iter.end.guess().is_doubtful && method.name != "into_iter" {
        let result = claim(cx, &method.call.witness, Claim::Adaptor, true);
        guess = cx.out.guesses.and(guess, result);
    }
    if let (Some(other), Fate::Described) = (&other, fates[fates.len() - 1]) {
        spare(cx, other.end.guess(), &method.arguments[0].value);
    }
    let iter = settled(&mut cx.out, iter);
    let other = other.map(|other| settled(&mut cx.out, &other));
    Some(Summary::of(cx, guess, &fates, &mut |cx| {
        adapted(cx, method, iter.clone(), other.clone(), guess).into()
    }))
}

/// The iterator with bounds that stay as they are now, and that rely on where it came from.
pub fn settled(out: &mut Emitter, iter: &Iter) -> Iter {
    let (start, end) = (iter.start.clone(), iter.end.open(out));
    let (start, end) = if iter.is_cursor { (out.snapshot(start), out.snapshot(end)) } else { (start, end) };
    Iter { start, end: Guessed::certain(end), is_cursor: false, ..iter.clone() }
}

fn adapted(cx: &mut Context, method: &Method, iter: Iter, other: Option<Iter>, guess: Guess) -> Iter {
    let (iter, end) = (Iter { mapped: None, is_range: false, ..iter.clone() }, iter.end.open(&mut cx.out));
    match (method.name, other) {
        (_, Some(other)) => combine(&mut cx.out, iter, other, method.name == "zip"),
        ("copied" | "cloned", _) => Iter { item: iter.item.copied(), ..iter },
        ("enumerate", _) => Iter { item: Item::pair(iter.index(), iter.item), ..iter },
        ("rev", _) => {
            Iter { item: iter.item.at(&(&iter.start + &end - Linear::from(1)), &Int::MINUS_ONE), ..iter }
        }
        ("take" | "skip" | "step_by", _) => limit(cx, method, iter, end),
        (name, _) if WITH_CLOSURES.contains(&name) => {
            let mapped = for_each_item(cx, method, &iter, guess).filter(|_| name == "map");
            let item = match name {
                "inspect" | "take_while" => iter.item.clone(),
                "filter" | "skip_while" => iter.any_item(&mut cx.out),
                _ => Item::UNKNOWN,
            };
            Iter { item, mapped, exact: iter.exact && matches!(name, "map" | "inspect"), ..iter }
        }
        _ => iter,
    }
}

/// `zip` and `chain`.
fn combine(out: &mut Emitter, first: Iter, second: Iter, is_zip: bool) -> Iter {
    let (a, b, from_zero) =
        (first.count(out), second.count(out), |iter: &Iter| iter.item.at(&iter.start, &Int::ONE));
    let (end, item) = match is_zip {
        true => (out.choose(Formula::le(&a, &b), a, b), Item::pair(from_zero(&first), from_zero(&second))),
        false => (a + b, Item::UNKNOWN),
    };
    Iter {
        drains: [first.drains, second.drains].concat(),
        ..Iter::new(0, end, item, first.exact && second.exact)
    }
}

/// `take`, `skip` and `step_by`.
fn limit(cx: &mut Context, method: &Method, iter: Iter, end: Linear) -> Iter {
    let amount = peek_int(cx, &method.arguments[0].value).map_or_else(|| cx.out.natural(), |it| it.term);
    let (amount, out) = (cx.out.snapshot(amount), &mut cx.out);
    out.bound(&amount, Some(IntTy::USIZE));
    let cut = &iter.start + &amount;
    match (method.name, amount.as_constant()) {
        ("take", _) => Iter { end: Guessed::certain(out.choose(Formula::le(&cut, &end), cut, end)), ..iter },
        ("skip", _) => Iter { start: cut, ..iter },
        (_, Some(step)) if step.is_positive() => {
            let rounded = iter.count(out) + Linear::from(step - &Int::ONE);
            let (end, item) =
                (Guessed::certain(out.quotient(&rounded, step)), iter.item.at(&iter.start, step));
            Iter { start: Linear::from(0), end, item, ..iter }
        }
        _ => Iter { item: iter.any_item(out), exact: false, ..iter },
    }
}
