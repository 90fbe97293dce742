//! Machine integers. An operation that can overflow is exact only under the guess that makes it panic then.

use brts_solver::{Formula, Int, Linear};

use super::inexact::inexact;
use crate::atom::Operator;
use crate::confirm::{CheckedOperation, Edit, Probe};
use crate::lower::change::touch;
use crate::lower::construct::room_for;
use crate::lower::context::Context;
use crate::lower::emit::Emitter;
use crate::lower::memory::store;
use crate::lower::op::Source;
use crate::lower::read::{
    IntegerValue, integer_type, peek_int, peek_length, read_length, seems_bool, sequence_guess, truth,
};
use crate::lower::summary::{Argument, Fate, Invocation, Summary};
use crate::lower::typing::claim;
use crate::lower::value::{Number, Value};
use crate::model::{Claim, Guess, IntTy, Sequence, Shape, Step};

/// What an operator does with an operand that it takes by value.
pub fn operand_fate(operand: &Argument) -> Fate {
    match operand.value.ty().head().shape {
        Shape::Int(_) | Shape::Bool | Shape::State(_) => Fate::Spared,
        _ => Fate::Unknown,
    }
}

/// The true result of an operation that is linear and can overflow.
fn exact(operator: Operator, a: &Linear, b: &Linear) -> Option<Linear> {
    match (operator, a.as_constant(), b.as_constant()) {
        (Operator::Add, ..) => Some(a + b),
        (Operator::Sub, ..) => Some(a - b),
        (Operator::Mul, Some(factor), _) => Some(b.scale(factor)),
        (Operator::Mul, _, Some(factor)) => Some(a.scale(factor)),
        _ => None,
    }
}

/// The guess that compiles an operation to panic on overflow. That also confirms the types of its operands.
fn checked(cx: &mut Context, ty: Option<IntTy>, operands: [&Argument; 2]) -> Guess {
    let types = operands.map(|operand| operand.value.ty());
    let indirect = [0, 1].map(|index| !matches!(types[index].shape, Shape::Int(_)));
    let is_doubtful = types.iter().any(|ty| {
        ty.head().is_unknown() || ty.head().basis.is_doubtful && ty.head().shape == Shape::Int(None)
    });
    cx.out.guesses.edit(
        cx.at,
        Edit::Checked(CheckedOperation { ty, indirect, in_const: cx.control.in_const }),
        is_doubtful,
    )
}

fn both_guess(cx: &mut Context, [left, right]: [&Argument; 2], otherwise: Claim) -> Guess {
    let (left, right) = (left.type_guess(cx, Some(otherwise.clone())), right.type_guess(cx, Some(otherwise)));
    cx.out.guesses.and(left, right)
}

/// An operation on two values that seem to be integers, or `bool`s.
struct Operation {
    operator: Operator,
    guess: Guess,
    operands: Result<[IntegerValue; 2], [Formula; 2]>,
}

impl Operation {
    fn of(
        cx: &mut Context,
        operator: Operator,
        operands @ [left, right]: [&Argument; 2],
    ) -> Option<Operation> {
        if matches!(operator, Operator::And | Operator::Or | Operator::Xor)
            && seems_bool(&left.value)
            && seems_bool(&right.value)
        {
            let truths = operands.map(|operand| truth(&mut cx.out, &operand.value));
            return Some(Operation {
                operator,
                guess: both_guess(cx, operands, Claim::Bool),
                operands: Err(truths),
            });
        }
        integer_type(&left.value).and(integer_type(&right.value))?;
        let (mut a, b) = (peek_int(cx, &left.value)?, peek_int(cx, &right.value)?);
        if !matches!(operator, Operator::Shl | Operator::Shr) {
            a.ty = a.ty.or(b.ty);
        }
        let guess = match exact(operator, &a.term, &b.term) {
            Some(_) => checked(cx, a.ty, operands),
            None => both_guess(cx, operands, Claim::Int(None)),
        };
        Some(Operation { operator, guess, operands: Ok([a, b]) })
    }

    fn value(&self, out: &mut Emitter) -> Value {
        let [a, b] = match (&self.operands, self.operator) {
            (Ok(numbers), _) => numbers,
            (Err(truths), Operator::And) => return Value::bool(Formula::and(truths.clone())),
            (Err(truths), Operator::Or) => return Value::bool(Formula::or(truths.clone())),
            (Err([a, b]), _) => return Value::bool(!a.clone().iff(b.clone())),
        };
        let is_shift = matches!(self.operator, Operator::Shl | Operator::Shr);
        out.bound(&a.term, a.ty);
        out.bound(&b.term, if is_shift { b.ty } else { a.ty });
        let value =
            exact(self.operator, &a.term, &b.term).unwrap_or_else(|| inexact(out, self.operator, a, &b.term));
        let result = out.temporary();
        out.assign(result, value);
        out.bound(&result.into(), a.ty);
        Value::int(result, a.ty)
    }
}

/// `is_constant` says that rustc can evaluate the operation.
pub fn binary(cx: &mut Context, call: &Invocation, operator: Operator, is_constant: bool) -> Option<Summary> {
    let [left, right] = &call.arguments[..] else { return None };
    let fates = [operand_fate(left), operand_fate(right)];
    if let Some((guess, value)) = fold(cx, call, operator, is_constant) {
        return Some(Summary::of(cx, guess, &fates, &mut |_| value.clone()));
    }
    let operation = Operation::of(cx, operator, [left, right])?;
    Some(Summary::of(cx, operation.guess, &fates, &mut |cx| operation.value(&mut cx.out)))
}

/// An operation on constants, if it cannot overflow. rustc rejects one that does only where it lints.
fn fold(
    cx: &mut Context,
    call: &Invocation,
    operator: Operator,
    is_constant: bool,
) -> Option<(Guess, Value)> {
    let (Value::Int(a), Value::Int(b)) = (&call.arguments[0].value, &call.arguments[1].value) else {
        return None;
    };
    if !a.term.is_constant() || !b.term.is_constant() {
        return None;
    }
    let (x, y, ty) = (a.term.open(&mut cx.out), b.term.open(&mut cx.out), a.ty.or(b.ty));
    let (left, right) = (x.as_constant()?, y.as_constant()?);
    let value = match operator {
        Operator::Div if right.is_positive() => left.div_trunc(right),
        // A number that is shifted out of its type loses bits silently.
        Operator::Shl if !left.is_negative() => {
            let value = left * &Int::from(1_i128 << right.to_i128().filter(|bits| (0..30).contains(bits))?);
            let has_room = Some(&value).filter(|it| **it < Int::from(1 << 30)).map(room_for)?;
            return Some((claim(cx, &call.witness, has_room, true), Value::int(value, a.ty)));
        }
        _ => exact(operator, &x, &y)?.constant().clone(),
    };
    if !value.is_negative() && value <= Int::from(127).max(left.clone()).max(right.clone()) {
        return Some((Guess::CERTAIN, Value::int(value, ty)));
    }
    // The name of a constant gives the copy the same type.
    let has_name = call.arguments.iter().any(|it| it.path().is_some()) || ty.is_some();
    (is_constant && has_name && ty.is_none_or(|ty| ty.has(&value))).then(|| {
        (cx.out.guesses.probe(call.node, Probe::Equals(value.clone(), None), false), Value::int(value, ty))
    })
}

/// `target += value` and its like.
pub fn compound(cx: &mut Context, call: &Invocation, operator: Operator) -> Option<Summary> {
    let [target, value] = &call.arguments[..] else { return None };
    let view = target.view().filter(|view| view.ty.pointer().is_none())?;
    if matches!(view.ty.shape, Shape::Sequence(Sequence::String, _)) {
        // A user can implement `+=` only for a right side of their own, which is no sequence.
        let (added, own) = (read_length(cx, &value.value)?, target.type_guess(cx, None));
        let other = sequence_guess(cx, value.view()?)?;
        let guess = cx.out.guesses.and(own, other);
        touch(cx, view.cell);
        return Some(Summary::of(cx, guess, &[Fate::Described], &mut |cx| {
            let (present, length) = (peek_length(cx, view), cx.out.cells.leaf(view.cell, Step::Len));
            cx.out.assign(length, present + added.clone());
            Value::UNIT
        }));
    }
    let operation = Operation::of(cx, operator, [target, value])?;
    touch(cx, view.cell);
    let fate = if view.ty.is_unknown() { Fate::Described } else { Fate::Spared };
    Some(Summary::of(cx, operation.guess, &[fate, operand_fate(value)], &mut |cx| {
        let result = operation.value(&mut cx.out);
        store(cx, &result, view.cell);
        Value::UNIT
    }))
}

/// The guess that the operand is a primitive, and no reference to one.
pub fn primitive_guess(cx: &mut Context, operand: &Argument) -> Guess {
    match (&operand.value, operand.value.ty().shape) {
        (Value::Int(Number { may_be_char: false, .. }), _) | (_, Shape::Int(Some(_)) | Shape::Bool) => {
            Guess { is_doubtful: true, ..operand.type_guess(cx, None) }
        }
        (_, Shape::Int(None) | Shape::Unknown) => claim(cx, &operand.witness, Claim::Number, true),
        _ => Guess::NONE,
    }
}

pub fn negate(cx: &mut Context, call: &Invocation) -> Option<Summary> {
    let operand = &call.arguments[0];
    let IntegerValue { term, ty } = peek_int(cx, &operand.value)?;
    let guess = checked(cx, ty, [operand, operand]);
    Some(Summary::of(cx, guess, &[operand_fate(operand)], &mut |cx| {
        let result = cx.out.temporary();
        cx.out.assign(result, -&term);
        cx.out.bound(&result.into(), ty);
        Value::int(result, ty)
    }))
}

pub fn not(cx: &mut Context, call: &Invocation) -> Option<Summary> {
    let (operand, ty) = (&call.arguments[0], call.arguments[0].value.ty());
    let guess = match (operand.view(), &ty.shape) {
        (_, Shape::Int(_)) => return Some(Summary::returning(cx, &[Fate::Spared], ty, Source::Forgotten)),
        _ if seems_bool(&operand.value) => operand.type_guess(cx, None),
        // It may be an integer, whose bits are flipped. A temporary is read once, so only the result's type matters.
        (Some(view), Shape::Unknown) => {
            claim(cx, if view.temporary { &call.witness } else { &view.witness }, Claim::Bool, true)
        }
        _ => return None,
    };
    Some(Summary::of(cx, guess, &[operand_fate(operand)], &mut |cx| {
        Value::bool(!truth(&mut cx.out, &operand.value))
    }))
}
