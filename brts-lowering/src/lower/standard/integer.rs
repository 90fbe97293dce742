//! The methods and conversions of primitive integers.

use std::ops::RangeInclusive;

use brts_solver::{Formula, Int, Linear};

use crate::edit::View;
use crate::lower::Lowerer;
use crate::lower::call::{Method, Reads, pointers};
use crate::lower::guess::Evidence;
use crate::lower::op::Source;
use crate::lower::value::{Number, Value};
use crate::model::{Claim, IntTy, Pointer, Projection, Shape, Step, Ty};

const COUNT_BITS: [&str; 6] =
    ["count_ones", "count_zeros", "leading_ones", "leading_zeros", "trailing_ones", "trailing_zeros"];

/// The tests on a byte, with the ranges that pass them.
const ASCII: [(&str, &[RangeInclusive<u8>]); 7] = [
    ("is_ascii", &[0..=127]),
    ("is_ascii_digit", &[b'0'..=b'9']),
    ("is_ascii_lowercase", &[b'a'..=b'z']),
    ("is_ascii_uppercase", &[b'A'..=b'Z']),
    ("is_ascii_alphabetic", &[b'a'..=b'z', b'A'..=b'Z']),
    ("is_ascii_alphanumeric", &[b'0'..=b'9', b'a'..=b'z', b'A'..=b'Z']),
    ("is_ascii_hexdigit", &[b'0'..=b'9', b'a'..=b'f', b'A'..=b'F']),
];

fn ascii_class(name: &str) -> Option<&'static [RangeInclusive<u8>]> {
    ASCII.iter().find(|(known, _)| *known == name).map(|(_, ranges)| *ranges)
}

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

/// The values that a type has on every target. Every type has those of `0..=127`.
fn sure_range(ty: Option<IntTy>) -> (Int, Int) {
    ty.map_or((Int::ZERO, Int::from(127)), IntTy::narrowest)
}

fn power(base: &Int, exponent: &Int) -> Option<Int> {
    base.to_i128()?.checked_pow(exponent.to_i128()?.try_into().ok()?).map(Int::from)
}

fn between(min: impl Into<Linear>, value: &Linear, max: impl Into<Linear>) -> Formula {
    Formula::and([Formula::le(min, value), Formula::le(value, max)])
}

impl Lowerer<'_> {
    pub(super) fn integer_method(&mut self, method: &Method, receiver: &Value) -> Option<Value> {
        if let (
            Shape::Int(Some(IntTy { bits: Some(bits), .. })),
            "to_be_bytes" | "to_le_bytes" | "to_ne_bytes",
        ) = (receiver.ty().shape, method.name)
        {
            self.unknown_method(method, receiver, Reads::Probably);
            return Some(self.guessed_result(Ty::bytes(bits / 8), Source::Forgotten, method.expr));
        }
        if arity(method.name)? != method.call.args.len() {
            return None;
        }
        let ty = receiver.ty();
        if matches!(method.name, "clone" | "into" | "try_into")
            && (pointers(&ty) > usize::from(method.name == "clone" && ty.pointer() == Some(Pointer::Shared))
                || matches!(receiver, Value::Opaque))
            || method.name == "clone" && ty.head().is_unknown()
        {
            return None;
        }
        // Where the type lacks the method, a trait provides it.
        let sign = if let Shape::Int(Some(int)) = ty.head().shape { Some(int.signed) } else { None };
        match method.name {
            name if name.ends_with("signed") && sign != Some(name.ends_with("unsigned")) => return None,
            name if (name.ends_with("abs") || matches!(name, "is_positive" | "is_negative" | "signum"))
                && sign != Some(true) =>
            {
                return None;
            }
            "is_multiple_of" | "next_multiple_of" | "next_power_of_two" | "div_ceil"
                if sign != Some(false) =>
            {
                return None;
            }
            "cmp" if sign.is_none() && !ty.is_unknown() || pointers(&ty) > 1 => return None,
            name if name.starts_with("is_ascii") && ty.head().shape != Shape::Int(Some(IntTy::U8)) => {
                return None;
            }
            _ => {}
        }
        if method.name.ends_with("into") {
            return Some(self.conversion(method, receiver));
        }
        if ty.head().shape == Shape::Bool {
            return None;
        }
        let receiver = match receiver {
            Value::Opaque => {
                let witness = self.rvalue_witness(&method.call.receiver);
                Value::At(self.fresh(Ty::UNKNOWN, Source::Forgotten, witness))
            }
            other => other.clone(),
        };
        let mut evidence = self.int_evidence(&receiver)?;
        if matches!(method.name, "clone" | "cmp") || method.name.starts_with("is_ascii") {
            evidence = evidence.and(method.pin(&ty, false, View::Itself));
        } else if ty.pointer().is_some() && !matches!(method.name, "min" | "max" | "clamp") {
            evidence = evidence.and(method.pin(&ty, false, View::ReadOnly));
        }
        let number = self.peek_int(&receiver)?;
        let number = Number { term: self.snapshot(number.term), ..number };
        let arguments = self.operands(&method.call.args);
        let terms: Vec<_> = arguments
            .iter()
            // A reference may get here through a user's `Deref`.
            .map(|it| match if method.name == "cmp" { self.int(it) } else { self.peek_int(it) } {
                Some(number) => self.snapshot(number.term),
                None => self.arbitrary().into(),
            })
            .collect();
        self.consume(Value::Tuple(arguments), method.span);

        let has_one_type = method.name != "pow" && !method.name.ends_with("signed");
        let is_plain = !evidence.doubtful && (ty.pointer().is_none() || method.name == "clone");
        let (guess, result, flag) = (self.new_guess(evidence), self.temporary(), self.temporary());
        let right = |this: &mut Self| {
            for operand in [&number.term].into_iter().chain(terms.iter().filter(|_| has_one_type)) {
                this.bound(operand, number.ty);
            }
            let (value, succeeded) = this.evaluate(method.name, &number, &terms);
            this.assign(result, value);
            this.set_flag(flag, succeeded);
        };
        self.guessing(guess, right, |this| {
            this.havoc(result);
            this.havoc(flag);
            receiver.for_each_place(&mut |place| {
                if place.can_change() && !place.temporary {
                    this.spoil(place.cell);
                }
            });
        });
        let result_ty = match method.name {
            "cmp" => return Some(self.ordering(result)),
            "unsigned_abs" | "abs_diff" => number.ty.map(|ty| IntTy { signed: false, ..ty }),
            name if COUNT_BITS.contains(&name) => Some(IntTy { signed: false, bits: Some(32) }),
            _ => number.ty,
        };
        let value = Value::int(result, result_ty);
        let value = if is_plain { value } else { self.untyped(value) };
        Some(match method.name.split_once('_') {
            Some(("checked", _)) => Value::option(Formula::ge(flag, 1), value),
            Some(("is", _)) => Value::Bool(Formula::ge(flag, 1)),
            _ => value,
        })
    }

    /// The number that a method gives, and whether it gives `Some` or `true`.
    fn evaluate(&mut self, name: &str, receiver: &Number, arguments: &[Linear]) -> (Linear, Formula) {
        let (a, zero) = (&receiver.term, Linear::from(0));
        let b = arguments.first().unwrap_or(&zero);
        let divisor = b.as_constant().filter(|divisor| divisor.is_positive());
        if let Some((family @ ("checked" | "saturating" | "wrapping"), operation)) = name.split_once('_') {
            let exact = match (operation, a.as_constant(), b.as_constant(), divisor) {
                ("neg", ..) => -a,
                ("abs", ..) => self.choose(Formula::ge(a, 0), a, -a),
                ("rem", ..) => {
                    let (rest, works) = (Linear::from(self.arbitrary()), Formula::ge(self.arbitrary(), 1));
                    let natural = Formula::and([Formula::ge(a, 0), Formula::gt(b, 0)]);
                    let small = Formula::and([works.clone(), between(0, &rest, a), Formula::lt(&rest, b)]);
                    self.assume(natural.implies(small));
                    return (rest, Formula::and([works, Formula::unequal(b, 0)]));
                }
                ("add" | "add_signed" | "add_unsigned", ..) => a + b,
                ("sub" | "sub_unsigned", ..) => a - b,
                ("mul", Some(factor), ..) => b.scale(factor),
                ("mul", _, Some(factor), _) => a.scale(factor),
                ("div", .., Some(divisor)) => return (self.quotient(a, divisor), Formula::TRUE),
                _ => return (self.arbitrary().into(), Formula::ge(self.arbitrary(), 1)),
            };
            let fits = self.fits(&exact, receiver.ty, a);
            let other = Linear::from(self.arbitrary());
            self.bound(&other, receiver.ty);
            if family == "saturating" {
                let (min, max) = sure_range(receiver.ty);
                let nearest = Formula::ite(
                    Formula::gt(&exact, 0),
                    between(max, &other, &exact),
                    between(&exact, &other, min),
                );
                // The receiver is a value of the type too, so the result does not stop short of it.
                let beyond =
                    Formula::ite(Formula::ge(&exact, a), Formula::ge(&other, a), Formula::le(&other, a));
                self.assume(Formula::or([fits.clone(), Formula::and([nearest, beyond])]));
            }
            if let (Some(ty), "wrapping", "add" | "sub" | "neg") = (receiver.ty, family, operation) {
                let turns = ty.bits.map_or(vec![32, 64], |bits| vec![bits]).into_iter().flat_map(|bits| {
                    let turn = Linear::from(Int::from(1_u128 << (bits - 1))).scale(&Int::from(2));
                    [Formula::equal(&other, &exact + &turn), Formula::equal(&other, &exact - &turn)]
                });
                self.assume(Formula::or(turns.chain([fits.clone()])));
            }
            return (self.choose(fits.clone(), exact, other), fits);
        }
        let value = match (name, divisor) {
            ("is_positive", _) => return (zero, Formula::gt(a, 0)),
            _ if name.starts_with("is_ascii") => {
                let ranges = ascii_class(name).into_iter().flatten();
                return (
                    zero,
                    Formula::or(ranges.map(|it| between(i32::from(*it.start()), a, i32::from(*it.end())))),
                );
            }
            ("is_negative", _) => return (zero, Formula::lt(a, 0)),
            ("is_multiple_of", Some(divisor)) => {
                return (zero.clone(), Formula::divides(divisor.clone(), a.clone()));
            }
            ("is_multiple_of", None) => return (zero.clone(), Formula::ge(self.arbitrary(), 1)),
            ("clone", _) => a.clone(),
            ("min", _) => self.choose(Formula::le(a, b), a, b),
            ("max", _) => self.choose(Formula::ge(a, b), a, b),
            ("clamp", _) => {
                self.assume(Formula::le(b, &arguments[1]));
                let raised = self.choose(Formula::ge(a, b), a, b);
                self.choose(Formula::le(&raised, &arguments[1]), raised, &arguments[1])
            }
            ("unsigned_abs" | "abs_diff", _) => self.choose(Formula::ge(a, b), a - b, b - a),
            // The least value has no opposite, and stays as it is in a release build.
            ("abs", _) => {
                let size = self.choose(Formula::ge(a, 0), a, -a);
                let fits = self.fits(&size, receiver.ty, a);
                self.choose(fits, size, a)
            }
            ("div_ceil", Some(divisor)) => self.quotient(&(a + &Linear::from(divisor - &Int::ONE)), divisor),
            ("next_multiple_of", Some(divisor)) => {
                let multiple =
                    self.quotient(&(a + &Linear::from(divisor - &Int::ONE)), divisor).scale(divisor);
                self.unless_overflowing(multiple, receiver)
            }
            ("next_power_of_two", _) => {
                let (power, doubled) = (self.natural(), a.scale(&Int::from(2)));
                let least =
                    Formula::ite(Formula::le(a, 1), Formula::equal(&power, 1), Formula::lt(&power, &doubled));
                let fits = self.fits(&doubled, receiver.ty, a);
                self.assume(fits.implies(Formula::and([Formula::ge(&power, a), least])));
                power
            }
            ("pow", _) => match a.as_constant().zip(b.as_constant()).and_then(|(a, b)| power(a, b)) {
                Some(power) => self.unless_overflowing(power.into(), receiver),
                None => self.arbitrary().into(),
            },
            ("midpoint", _) => self.quotient(&(a + b), &Int::from(2)),
            ("signum" | "cmp", _) => {
                let sign = self.choose(Formula::gt(a, b), 1, 0);
                self.choose(Formula::lt(a, b), -1, sign)
            }
            _ if COUNT_BITS.contains(&name) => {
                let (count, bits) = (self.natural(), receiver.ty.map_or(128, |ty| ty.bits.unwrap_or(64)));
                self.assume(Formula::le(&count, Int::from(bits)));
                if name.ends_with("zeros") {
                    self.assume(Formula::unequal(a, 0).implies(Formula::lt(&count, Int::from(bits))));
                }
                count
            }
            ("rem_euclid", Some(divisor)) => {
                let rest = a - &self.quotient(a, divisor).scale(divisor);
                self.choose(Formula::ge(&rest, 0), &rest, &rest + b)
            }
            _ => self.arbitrary().into(),
        };
        (value, Formula::TRUE)
    }

    /// The value if it fits the receiver's type. Otherwise a release build gives any.
    fn unless_overflowing(&mut self, value: Linear, receiver: &Number) -> Linear {
        let (fits, other) = (self.fits(&value, receiver.ty, &receiver.term), self.arbitrary());
        self.choose(fits, value, other)
    }

    /// Whether a value fits the type that `sample` has. Where that depends on the target, it may or may not.
    pub(super) fn fits(&mut self, value: &Linear, ty: Option<IntTy>, sample: &Linear) -> Formula {
        let (min, max) = sure_range(ty);
        let surely = Formula::or([between(min, value, max), between(0, value, sample)]);
        if ty.is_some_and(|ty| ty.bits.is_some()) {
            return self.snapshot_truth(surely);
        }
        let possibly = ty.map(IntTy::widest).map_or(Formula::TRUE, |(min, max)| between(min, value, max));
        let here = Formula::ge(self.arbitrary(), 1);
        self.snapshot_truth(Formula::or([surely, Formula::and([possibly, here])]))
    }

    /// `into` and `try_into` keep the number, if they give an integer at all.
    fn conversion(&mut self, method: &Method, receiver: &Value) -> Value {
        let Some(number) = self.int_or_bool(receiver) else { return Value::Opaque };
        let number = Number { term: self.snapshot(number.term), ..number };
        self.consume(receiver.clone(), method.span);
        let witness = self.value_witness(method.expr, method.span);
        let is_fallible = method.name == "try_into";
        let payload = if is_fallible { witness.project(Projection::Success) } else { witness.clone() };
        let guess = self.claim(&payload, Claim::Int(None), true);
        let converted = self.fresh(Ty::UNKNOWN, Source::Forgotten, payload);
        let var = self.cells.leaf(converted.cell, Step::Int);
        let succeeded = if is_fallible { Formula::ge(self.arbitrary(), 1) } else { Formula::TRUE };
        self.when(succeeded.clone(), |this| this.assign_guessed(guess, var, number.term));
        if !is_fallible {
            return Value::At(converted);
        }
        Value::variant(false, succeeded, Value::At(converted), Value::Opaque)
    }

    /// `u64::from(value)` or `u64::try_from(value)`, given what confirms that the function is that one.
    pub(super) fn convert_from(
        &mut self,
        value: &Value,
        ty: IntTy,
        is_fallible: bool,
        evidence: Evidence,
    ) -> Option<Value> {
        let source =
            self.int_evidence(value).or_else(|| matches!(value, Value::Bool(_)).then(Evidence::default))?;
        let number = self.int_or_bool(value)?;
        let guess = self.new_guess(evidence.and(source));
        let (result, flag) = (self.temporary(), self.temporary());
        let right = |this: &mut Self| {
            let is_lossless = !is_fallible || number.ty.is_some_and(|source| source.fits(ty));
            let fits =
                if is_lossless { Formula::TRUE } else { this.fits(&number.term, Some(ty), &Linear::from(0)) };
            let converted = this.choose(fits.clone(), number.term, 0);
            this.assign(result, converted);
            this.bound(&result.into(), Some(ty));
            this.set_flag(flag, fits);
        };
        self.guessing(guess, right, |this| {
            this.havoc(result);
            this.havoc(flag);
        });
        let value = Value::int(result, Some(ty));
        Some(if is_fallible {
            Value::variant(false, Formula::ge(flag, 1), value, Value::Opaque)
        } else {
            value
        })
    }
}
