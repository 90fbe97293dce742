//! The methods and conversions of primitive integers.

use brts_solver::{Formula, Linear};

use super::integer_math::{COUNT_BITS, ascii_class, compute, fits_type};
use super::method::Method;
use crate::confirm::{Barrier, Subject, Witness};
use crate::lower::context::Context;
use crate::lower::emit::Emit;
use crate::lower::enums::ordering;
use crate::lower::foreign::read_receiver;
use crate::lower::guess::Guessed;
use crate::lower::lookup::{Takes, confirm_lookup};
use crate::lower::memory::materialise;
use crate::lower::op::{Op, Source};
use crate::lower::operator::arithmetic::operand_fate;
use crate::lower::operator::cast::int_or_bool;
use crate::lower::ownership::fresh;
use crate::lower::read::{peek_int, read_int};
use crate::lower::summary::{Argument, Fate, Summary};
use crate::lower::typing::claim;
use crate::lower::value::{Number, Value, Variant, View, project};
use crate::model::{Claim, Guess, IntTy, Pointer, Projection, Shape, Step, Ty};

fn arity(name: &str) -> Option<usize> {
    match name.split_once('_') {
        Some(("checked" | "saturating" | "wrapping", "add" | "sub" | "mul") | ("checked", "rem")) => Some(1),
        Some(("checked" | "saturating", "add_signed" | "add_unsigned" | "sub_unsigned")) => Some(1),
        Some(("checked" | "wrapping", "neg") | ("checked" | "saturating" | "wrapping", "abs")) => Some(0),
        _ => match name {
            _ if COUNT_BITS.contains(&name) || ascii_class(name).is_some() => Some(0),
            "abs" | "signum" | "unsigned_abs" | "is_positive" | "is_negative" | "next_power_of_two"
            | "clone" | "into" | "try_into" => Some(0),
            "min" | "max" | "abs_diff" | "div_ceil" | "checked_div" | "rem_euclid" | "is_multiple_of"
            | "next_multiple_of" | "midpoint" | "pow" | "cmp" => Some(1),
            "clamp" => Some(2),
            _ => None,
        },
    }
}

/// Whether the type has the method. Where it lacks it, a trait provides it.
fn has_method(ty: &Ty, name: &str) -> bool {
    let pointers = ty.layers().len() - 1;
    let sign = if let Shape::Int(Some(int)) = ty.head().shape { Some(int.signed) } else { None };
    match name {
        "clone" => !ty.head().is_unknown() && pointers <= usize::from(ty.pointer() == Some(Pointer::Shared)),
        "into" | "try_into" => pointers == 0,
        "cmp" => (sign.is_some() || ty.is_unknown()) && pointers <= 1,
        "is_positive" | "is_negative" | "signum" => sign == Some(true),
        "is_multiple_of" | "next_multiple_of" | "next_power_of_two" | "div_ceil" => sign == Some(false),
        _ if name.ends_with("signed") => sign == Some(name.ends_with("unsigned")),
        _ if name.ends_with("abs") => sign == Some(true),
        _ if name.starts_with("is_ascii") => ty.head().shape == Shape::Int(Some(IntTy::U8)),
        _ => true,
    }
}

pub fn integer_method(cx: &mut Context, method: &Method) -> Option<Summary> {
    let (name, ty) = (method.name, method.receiver.value.ty());
    if let (Shape::Int(Some(IntTy { bits: Some(bits), .. })), "to_be_bytes" | "to_le_bytes" | "to_ne_bytes") =
        (&ty.shape, name)
    {
        let fate = read_receiver(cx, method.call, true);
        return Some(Summary::returning(cx, &[fate], Ty::bytes(bits / 8), Source::Forgotten));
    }
    if arity(name)? != method.arguments.len() || !has_method(&ty, name) {
        return None;
    }
    if name.ends_with("into") {
        return conversion(cx, method);
    }
    let number = peek_int(cx, method.receiver.as_copied())?;
    let guess = integer_guess(cx, method, &ty, number.ty);
    let mut terms = Vec::new();
    for Argument { value, .. } in method.arguments {
        // A reference may get here through a user's `Deref`.
        let operand = if name == "cmp" { read_int(cx, value) } else { peek_int(cx, value) };
        terms.push(operand.map_or_else(|| cx.out.arbitrary().into(), |operand| operand.term));
    }
    let result_ty = match name {
        "unsigned_abs" | "abs_diff" => number.ty.map(|ty| IntTy { signed: false, ..ty }),
        _ if COUNT_BITS.contains(&name) => Some(IntTy { signed: false, bits: Some(32) }),
        _ => number.ty,
    };
    let (is_of_ord, has_one_type) =
        (matches!(name, "min" | "max" | "clamp"), name != "pow" && !name.ends_with("signed"));
    Some(Summary::of(cx, guess, &[Fate::Described], &mut |cx| {
        for operand in [&number.term].into_iter().chain(terms.iter().filter(|_| has_one_type)) {
            cx.out.bound(operand, number.ty);
        }
        let (term, succeeded) = compute(&mut cx.out, name, &number, &terms);
        let may_be_char = result_ty.is_none() && (is_of_ord || name == "clone");
        let value = Value::Int(Number { term: Guessed::certain(term.clone()), ty: result_ty, may_be_char });
        match name.split_once('_') {
            Some(("checked", _)) => Value::option(succeeded, value),
            Some(("is", _)) => Value::bool(succeeded),
            _ if name == "cmp" => ordering(cx, term),
            // Between references, it gives a reference.
            _ if is_of_ord && ty.pointer().is_some() => {
                Value::At(View { ty: Ty::UNKNOWN, ..materialise(cx, value) })
            }
            _ => value,
        }
    }))
}

fn integer_guess(cx: &mut Context, method: &Method, ty: &Ty, width: Option<IntTy>) -> Guess {
    // These come from traits, which references have too. A namesake would be ambiguous.
    if matches!(method.name, "min" | "max" | "clamp") {
        return method.receiver.type_guess(cx, Some(Claim::Int(None)));
    }
    let is_by_reference = matches!(method.name, "clone" | "cmp") || method.name.starts_with("is_ascii");
    let own =
        method.guess(cx, if is_by_reference { Takes::Shared } else { Takes::Value }, Claim::Int(None), None);
    if width.is_some() || is_by_reference {
        return own;
    }
    // A `char`, and a number whose type is not yet inferred, have only the methods of traits.
    let derefs = ty.layers()[1..].iter().map(|_| Projection::Deref).collect();
    let receiver = Witness { subject: Subject::Value(method.receiver.operand.node), path: derefs };
    let is_inherent =
        confirm_lookup(cx, Some(receiver), method.name, Barrier::Inherent(method.arguments.len()));
    cx.out.guesses.and(own, is_inherent)
}

/// `into` and `try_into` keep the number, if they give an integer at all.
fn conversion(cx: &mut Context, method: &Method) -> Option<Summary> {
    let (receiver, is_fallible) = (method.receiver, method.name == "try_into");
    let number = int_or_bool(cx, Some(&receiver.value).filter(|it| !matches!(it, Value::Opaque))?)?;
    let result = if is_fallible {
        project(&method.call.witness, Projection::Success)
    } else {
        method.call.witness.clone()
    };
    let (source, target) =
        (receiver.type_guess(cx, Some(Claim::Int(None))), claim(cx, &result, Claim::Int(None), true));
    let guess = cx.out.guesses.and(source, target);
    let fate = Some(operand_fate(receiver)).filter(|it| *it != Fate::Unknown).unwrap_or(Fate::Moved);
    Some(Summary::of(cx, Guess::CERTAIN, &[fate], &mut |cx| {
        let converted = fresh(cx, Ty::UNKNOWN, Source::Forgotten);
        let (var, succeeded) = (
            cx.out.cells.leaf(converted.cell, Step::Int),
            if is_fallible { cx.out.maybe() } else { Formula::TRUE },
        );
        cx.out.when(succeeded.clone(), |out| {
            Guessed::new(guess, vec![Op::assign(var, &number.term)]).open(out)
        });
        if !is_fallible {
            return Value::At(converted);
        }
        let succeeded = Guessed::new(claim(cx, &method.call.witness, Claim::Result, false), succeeded);
        Value::Variant(Box::new(Variant {
            is_option: false,
            succeeded,
            success: Value::At(converted),
            failure: Value::Opaque,
        }))
    }))
}

/// `u64::from(source)` or `u64::try_from(source)`, under the guess that the function is that one.
pub fn convert_from(
    cx: &mut Context,
    source: &Argument,
    ty: IntTy,
    is_fallible: bool,
    function: Guess,
) -> Option<Summary> {
    let number = int_or_bool(cx, Some(&source.value).filter(|it| !matches!(it, Value::Opaque))?)?;
    let own = source.type_guess(cx, Some(Claim::Int(None)));
    let guess = cx.out.guesses.and(function, own);
    Some(Summary::of(cx, guess, &[operand_fate(source)], &mut |cx| {
        let (out, is_lossless) =
            (&mut cx.out, !is_fallible || number.ty.is_some_and(|source| source.fits(ty)));
        out.sure_range(Some(ty));
        let fits = if is_lossless {
            Formula::TRUE
        } else {
            fits_type(out, &number.term, Some(ty), &Linear::from(0))
        };
        let converted = out.choose(fits.clone(), &number.term, 0);
        out.bound(&converted, Some(ty));
        let value = Value::int(converted, Some(ty));
        if is_fallible { Value::variant(false, fits, value, Value::Opaque) } else { value }
    }))
}
