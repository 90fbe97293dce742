//! `a..b` and its like.

use brts_solver::{Int, Linear};

use super::arithmetic::operand_fate;
use crate::lower::context::Context;
use crate::lower::guess::Guessed;
use crate::lower::iter::{Item, Iter};
use crate::lower::read::{integer_type, peek_int, read_int};
use crate::lower::summary::{Argument, Invocation, Summary};
use crate::lower::typing::claim;
use crate::lower::value::{Number, Value};
use crate::model::{Claim, Guess};

pub fn range(
    cx: &mut Context,
    call: &Invocation,
    has_start: bool,
    has_end: bool,
    is_inclusive: bool,
) -> Option<Summary> {
    let types = call.arguments.iter().map(|bound| integer_type(&bound.value)).collect::<Option<Vec<_>>>()?;
    let (past, fates) =
        (Linear::from(i32::from(is_inclusive)), Vec::from_iter(call.arguments.iter().map(operand_fate)));
    let [start, end] = &call.arguments[..] else {
        // Only an index counts with such a range, and that is a `usize`.
        let bound = call.arguments.first().and_then(|bound| peek_int(cx, &bound.value));
        let bound = bound.map(|bound| cx.out.snapshot(bound.term + past));
        let value = Value::Bounds(bound.clone().filter(|_| has_start), bound.filter(|_| has_end));
        return Some(Summary::of(cx, Guess::CERTAIN, &fates, &mut |_| value.clone()));
    };
    // The two have one type, so it is enough to know that of either.
    let is_evident = |bound: &Argument| matches!(bound.value, Value::Int(_));
    let typed = if types[0].is_some() || types[1].is_none() && (is_evident(start) || !is_evident(end)) {
        0
    } else {
        1
    };
    let (ty, type_guess) = (types[typed], call.arguments[typed].type_guess(cx, Some(Claim::Int(None))));
    let (first, last) = (read_int(cx, &start.value)?.term, read_int(cx, &end.value)?.term);
    // A range of `char`s skips the surrogates.
    let is_number = |bound: &Argument| matches!(bound.value, Value::Int(Number { may_be_char: false, .. }));
    let may_be_char = ty.is_none() && !is_number(start) && !is_number(end);
    let is_short = last.as_constant().is_some_and(|last| *last <= Int::from(0xd7ff));
    let gapless = match may_be_char && !is_short {
        true => {
            claim(cx, if end.witness.is_some() { &end.witness } else { &start.witness }, Claim::Number, true)
        }
        false => Guess::CERTAIN,
    };
    let (start, end) = (cx.out.snapshot(first), cx.out.snapshot(last + past));
    let end = Guessed::new(gapless, end).open(&mut cx.out);
    let item = Item::Number { offset: Linear::from(0), slope: Int::ONE, ty, may_be_char };
    let iter =
        Iter { is_range: true, ..Iter::new(start, end, Item::Resting(type_guess, Box::new(item)), true) };
    Some(Summary::of(cx, Guess::CERTAIN, &fates, &mut |_| iter.clone().into()))
}
