//! `as`.

use brts_solver::{Formula, Int, Linear};

use crate::lower::context::Context;
use crate::lower::emit::{Emit, Emitter};
use crate::lower::enums::discriminant_of;
use crate::lower::expected::expected_type;
use crate::lower::guess::Guessed;
use crate::lower::memory::coerce;
use crate::lower::op::Source;
use crate::lower::read::{IntegerValue, read_int, seems_bool, truth};
use crate::lower::summary::{Fate, Invocation, Summary};
use crate::lower::typing::{claim, type_guess};
use crate::lower::value::{Permission, Value};
use crate::lower::view::confirm_type;
use crate::model::{Claim, Guess, IntTy, Shape, Step, Ty};

/// `target` is `None` for `as _`.
pub fn cast(cx: &mut Context, call: &Invocation, target: Option<&Ty>) -> Option<Summary> {
    let (operand, target) =
        (&call.arguments[0], target.cloned().or_else(|| expected_type(cx, call.expectation))?);
    let Shape::Int(Some(ty)) = target.shape else {
        let is_coercion = target.pointer().is_some() && operand.view().is_some();
        return is_coercion.then(|| {
            Summary::of(cx, Guess::CERTAIN, &[Fate::Spared], &mut |cx| {
                coerce(cx, operand.value.clone(), &target)
            })
        });
    };
    let discriminant =
        discriminant_of(cx, &operand.value, operand.path()).map(|term| IntegerValue { term, ty: None });
    let Some(number) = discriminant.or_else(|| int_or_bool(cx, &operand.value)) else {
        return Some(Summary::returning(cx, &[], target, Source::Forgotten));
    };
    let own = claim(cx, &call.witness, Claim::Int(Some(ty)), false);
    // A constant stays one, so that it can be a factor or a divisor.
    if number.term.as_constant().is_some_and(|value| ty.has(value)) {
        return Some(Summary::of(cx, own, &[Fate::Spared], &mut |_| {
            Value::int(number.term.clone(), Some(ty))
        }));
    }
    let source = if number.ty.is_some() { operand.type_guess(cx, None) } else { Guess::CERTAIN };
    let number = IntegerValue { ty: number.ty.filter(|_| !source.is_none()), ..number };
    let guess = if source.is_none() { own } else { cx.out.guesses.and(own, source) };
    Some(Summary::of(cx, guess, &[Fate::Spared], &mut |cx| {
        let (converted, result) = (convert(&mut cx.out, &number, ty, &operand.value), cx.out.temporary());
        cx.out.assign(result, converted);
        cx.out.bound(&result.into(), Some(ty));
        // It may be an enum, of which no run could have this number. A run that reads a forgotten one is not shown.
        if operand.view().is_some_and(|view| view.ty.is_unknown() && !view.temporary) {
            let forgotten = cx.out.arbitrary();
            cx.out.assume(Formula::equal(result, forgotten));
        }
        Value::int(result, Some(ty))
    }))
}

pub fn int_or_bool(cx: &mut Context, value: &Value) -> Option<IntegerValue> {
    if !seems_bool(value) {
        return read_int(cx, value);
    }
    value.for_each_view(&mut |view| confirm_type(cx, view));
    let holds = truth(&mut cx.out, value);
    let (number, guess) = (cx.out.choose(holds, 1, 0), value.ty().head().basis);
    let guess =
        if let Value::At(view) = value { type_guess(cx, &view.ty, &view.witness, None) } else { guess };
    Some(IntegerValue { term: Guessed::new(guess, number).open(&mut cx.out), ty: Some(IntTy::U8) })
}

/// `number as ty`: the same where it fits on every target. Otherwise it wraps, as it did the last time.
fn convert(out: &mut Emitter, number: &IntegerValue, ty: IntTy, source: &Value) -> Linear {
    let (term, (min, max)) = (&number.term, out.sure_range(Some(ty)));
    if number.ty.is_some_and(|source| source.fits(ty)) {
        return term.clone();
    }
    let (wrapped, result) = (out.arbitrary(), out.temporary());
    if let Value::At(view) = source
        && view.permission != Permission::Writable
        && !view.temporary
        && out.cells.parent(view.cell).is_none()
    {
        let remembered = out.cells.leaf(view.cell, Step::Wrapped(ty));
        out.assign(wrapped, remembered);
    }
    out.branch(
        Formula::and([Formula::le(min.clone(), term), Formula::le(term, max.clone())]),
        |out| out.assign(result, term),
        |out| {
            out.assume(Formula::ge(term, 0).implies(Formula::le(wrapped, term)));
            if ty.bits.is_some_and(|bits| bits <= 16) {
                out.assume(Formula::divides(max - min + Int::ONE, term - &Linear::from(wrapped)));
            }
            out.assign(result, wrapped);
        },
    );
    result.into()
}
