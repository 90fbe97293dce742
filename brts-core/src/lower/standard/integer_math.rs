//! What the methods of primitive integers compute.

use std::ops::RangeInclusive;

use brts_solver::{Formula, Int, Linear};

use crate::lower::emit::Emitter;
use crate::lower::read::IntegerValue;
use crate::model::IntTy;

pub const COUNT_BITS: [&str; 6] =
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

pub fn ascii_class(name: &str) -> Option<&'static [RangeInclusive<u8>]> {
    ASCII.iter().find(|(known, _)| *known == name).map(|(_, ranges)| *ranges)
}

fn power(base: &Int, exponent: &Int) -> Option<Int> {
    base.to_i128()?.checked_pow(exponent.to_i128()?.try_into().ok()?).map(Int::from)
}

fn between(min: impl Into<Linear>, value: &Linear, max: impl Into<Linear>) -> Formula {
    Formula::and([Formula::le(min, value), Formula::le(value, max)])
}

/// The number that a method gives, and whether it gives `Some` or `true`.
pub fn compute(
    out: &mut Emitter,
    name: &str,
    receiver: &IntegerValue,
    arguments: &[Linear],
) -> (Linear, Formula) {
    let (a, zero) = (&receiver.term, Linear::from(0));
    let b = arguments.first().unwrap_or(&zero);
    let divisor = b.as_constant().filter(|divisor| divisor.is_positive());
    if let Some((family @ ("checked" | "saturating" | "wrapping"), operation)) = name.split_once('_') {
        let exact = match (operation, a.as_constant(), b.as_constant(), divisor) {
            ("neg", ..) => -a,
            ("abs", ..) => out.choose(Formula::ge(a, 0), a, -a),
            ("rem", ..) => {
                let (rest, works) = (Linear::from(out.arbitrary()), out.maybe());
                let natural = Formula::and([Formula::ge(a, 0), Formula::gt(b, 0)]);
                let small = Formula::and([works.clone(), between(0, &rest, a), Formula::lt(&rest, b)]);
                out.assume(natural.implies(small));
                return (rest, Formula::and([works, Formula::unequal(b, 0)]));
            }
            ("add" | "add_signed" | "add_unsigned", ..) => a + b,
            ("sub" | "sub_unsigned", ..) => a - b,
            ("mul", Some(factor), ..) => b.scale(factor),
            ("mul", _, Some(factor), _) => a.scale(factor),
            ("div", .., Some(divisor)) => return (out.quotient(a, divisor), Formula::TRUE),
            _ => return (out.arbitrary().into(), out.maybe()),
        };
        let fits = fits_type(out, &exact, receiver.ty, a);
        let other = Linear::from(out.arbitrary());
        out.bound(&other, receiver.ty);
        if family == "saturating" {
            let (min, max) = out.sure_range(receiver.ty);
            let nearest = Formula::ite(
                Formula::gt(&exact, 0),
                between(max, &other, &exact),
                between(&exact, &other, min),
            );
            // The receiver is a value of the type too, so the result does not stop short of it.
            let beyond = Formula::ite(Formula::ge(&exact, a), Formula::ge(&other, a), Formula::le(&other, a));
            out.assume(Formula::or([fits.clone(), Formula::and([nearest, beyond])]));
        }
        if let (Some(ty), "wrapping", "add" | "sub" | "neg") = (receiver.ty, family, operation) {
            let turns = ty.bits.map_or(vec![32, 64], |bits| vec![bits]).into_iter().flat_map(|bits| {
                let turn = Linear::from(Int::from(1_u128 << (bits - 1))).scale(&Int::from(2));
                [Formula::equal(&other, &exact + &turn), Formula::equal(&other, &exact - &turn)]
            });
            out.assume(Formula::or(turns.chain([fits.clone()])));
        }
        return (out.choose(fits.clone(), exact, other), fits);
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
        ("is_multiple_of", None) => return (zero.clone(), out.maybe()),
        ("clone", _) => a.clone(),
        ("min", _) => out.choose(Formula::le(a, b), a, b),
        ("max", _) => out.choose(Formula::ge(a, b), a, b),
        ("clamp", _) => {
            out.assume(Formula::le(b, &arguments[1]));
            let raised = out.choose(Formula::ge(a, b), a, b);
            out.choose(Formula::le(&raised, &arguments[1]), raised, &arguments[1])
        }
        ("unsigned_abs" | "abs_diff", _) => out.choose(Formula::ge(a, b), a - b, b - a),
        // The least value has no opposite, and stays as it is in a release build.
        ("abs", _) => {
            let size = out.choose(Formula::ge(a, 0), a, -a);
            let fits = fits_type(out, &size, receiver.ty, a);
            out.choose(fits, size, a)
        }
        ("div_ceil", Some(divisor)) => out.quotient(&(a + &Linear::from(divisor - &Int::ONE)), divisor),
        ("next_multiple_of", Some(divisor)) => {
            let multiple = out.quotient(&(a + &Linear::from(divisor - &Int::ONE)), divisor).scale(divisor);
            unless_overflowing(out, multiple, receiver)
        }
        ("next_power_of_two", _) => {
            let (power, doubled) = (out.natural(), a.scale(&Int::from(2)));
            let least =
                Formula::ite(Formula::le(a, 1), Formula::equal(&power, 1), Formula::lt(&power, &doubled));
            let fits = fits_type(out, &doubled, receiver.ty, a);
            out.assume(fits.implies(Formula::and([Formula::ge(&power, a), least])));
            power
        }
        ("pow", _) => match a.as_constant().zip(b.as_constant()).and_then(|(a, b)| power(a, b)) {
            Some(power) => unless_overflowing(out, power.into(), receiver),
            None => out.arbitrary().into(),
        },
        ("midpoint", _) => out.quotient(&(a + b), &Int::from(2)),
        ("signum" | "cmp", _) => {
            let sign = out.choose(Formula::gt(a, b), 1, 0);
            out.choose(Formula::lt(a, b), -1, sign)
        }
        _ if COUNT_BITS.contains(&name) => {
            let (count, bits) = (out.natural(), receiver.ty.map_or(128, |ty| ty.bits.unwrap_or(64)));
            out.assume(Formula::le(&count, Int::from(bits)));
            if name.ends_with("zeros") {
                out.assume(Formula::unequal(a, 0).implies(Formula::lt(&count, Int::from(bits))));
            }
            count
        }
        ("rem_euclid", Some(divisor)) => {
            let rest = a - &out.quotient(a, divisor).scale(divisor);
            out.choose(Formula::ge(&rest, 0), &rest, &rest + b)
        }
        _ => out.arbitrary().into(),
    };
    (value, Formula::TRUE)
}

/// The value if it fits the receiver's type. Otherwise a release build gives any.
fn unless_overflowing(out: &mut Emitter, value: Linear, receiver: &IntegerValue) -> Linear {
    let (fits, other) = (fits_type(out, &value, receiver.ty, &receiver.term), out.arbitrary());
    out.choose(fits, value, other)
}

/// Whether a value fits the type that `sample` has. Where that depends on the target, it may or may not.
pub fn fits_type(out: &mut Emitter, value: &Linear, ty: Option<IntTy>, sample: &Linear) -> Formula {
    let (min, max) = out.sure_range(ty);
    let surely = Formula::or([between(min, value, max), between(0, value, sample)]);
    if ty.is_some_and(|ty| ty.bits.is_some()) {
        return out.snapshot_truth(surely);
    }
    let possibly = ty.map(IntTy::widest).map_or(Formula::TRUE, |(min, max)| between(min, value, max));
    let here = out.maybe();
    out.snapshot_truth(Formula::or([surely, Formula::and([possibly, here])]))
}
