//! Comparisons. Each gives a `bool`, whatever its operands are.

use brts_solver::Formula;

use crate::atom::Comparison;
use crate::lower::context::Context;
use crate::lower::emit::Emit;
use crate::lower::enums::equals_variant;
use crate::lower::escape::lend_value;
use crate::lower::guess::Guessed;
use crate::lower::read::{IntegerValue, halves_of, integer_type, read_int, seems_bool, truth};
use crate::lower::summary::{Argument, Fate, Invocation, Summary};
use crate::lower::typing::layer_guess;
use crate::lower::value::Value;
use crate::lower::view::{confirm_type, head_of};
use crate::model::Guess;

pub fn comparison(cx: &mut Context, call: &Invocation, comparison: Comparison) -> Option<Summary> {
    let [left, right] = &call.arguments[..] else { return None };
    let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
    Some(Summary::of(cx, Guess::CERTAIN, &[Fate::Spared; 2], &mut |cx| {
        let mut is_variant = |value: &Argument, other: &Argument| {
            equals_variant(cx, &value.value, other.path().filter(|_| is_equality)?)
        };
        Value::bool(match is_variant(left, right).or_else(|| is_variant(right, left)) {
            Some(equal) => equal.open(&mut cx.out).iff(Formula::Bool(comparison == Comparison::Eq)),
            None => compare(cx, comparison, &left.value, &right.value),
        })
    }))
}

fn compare(cx: &mut Context, comparison: Comparison, left: &Value, right: &Value) -> Formula {
    let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
    let oriented = |equal: Formula| if comparison == Comparison::Eq { equal } else { !equal };
    if is_equality && seems_bool(left) && seems_bool(right) {
        let [a, b] = [left, right].map(|value| {
            value.for_each_view(&mut |view| confirm_type(cx, view));
            truth(&mut cx.out, value)
        });
        // `x == x` would be folded before any guess about `x` could be relied on.
        if a != b || matches!(a, Formula::Bool(_)) {
            return oriented(a.iff(b));
        }
    }
    if is_equality && left.ty().head().is_fallible() && right.ty().head().is_fallible() {
        return oriented(equal_variants(cx, left, right));
    }
    if integer_type(left).and(integer_type(right)).is_some()
        && let (Some(IntegerValue { term: a, .. }), Some(IntegerValue { term: b, .. })) =
            (read_int(cx, left), read_int(cx, right))
        && (a != b || a.as_constant().is_some() || left.ty().head().is_sure())
    {
        return match comparison {
            Comparison::Lt => Formula::lt(a, b),
            Comparison::Le => Formula::le(a, b),
            Comparison::Gt => Formula::gt(a, b),
            Comparison::Ge => Formula::ge(a, b),
            Comparison::Eq | Comparison::Ne => oriented(Formula::equal(a, b)),
        };
    }
    lend_value(cx, left);
    lend_value(cx, right);
    cx.out.maybe()
}

/// That two `Option`s or `Result`s are equal. No user can implement `==` between them.
fn equal_variants(cx: &mut Context, left: &Value, right: &Value) -> Formula {
    let mut guess = Guess::CERTAIN;
    let [a, b] = [left, right].map(|operand| {
        lend_value(cx, operand);
        let head = if let Value::At(view) = operand {
            Value::At(head_of(cx, view.clone()))
        } else {
            operand.clone()
        };
        let witness = if let Value::At(view) = &head { view.witness.clone() } else { None };
        let own = layer_guess(cx, &head.ty(), &witness);
        guess = cx.out.guesses.and(guess, own);
        halves_of(cx, &head)
    });
    let equal = cx.out.temporary();
    let same = |cx: &mut Context, left: Value, right: Value| {
        let is_empty = |part: &Value| part.is_unit() || matches!(part, Value::Never);
        let holds = if is_empty(&left) || is_empty(&right) {
            Formula::TRUE
        } else {
            compare(cx, Comparison::Eq, &left, &right)
        };
        cx.out.set_flag(equal, holds);
    };
    cx.out.assign(equal, 0);
    cx.when(a.succeeded.clone().iff(b.succeeded), |cx| {
        cx.branch(a.succeeded, |cx| same(cx, a.success, b.success), |cx| same(cx, a.failure, b.failure))
    });
    Guessed::new(guess, Formula::ge(equal, 1)).open(&mut cx.out)
}
