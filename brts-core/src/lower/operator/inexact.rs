//! What is known of the operations that cannot overflow, and are not linear.

use brts_solver::{Formula, Int, Linear};

use crate::atom::Operator;
use crate::lower::emit::Emitter;
use crate::lower::read::IntegerValue;

/// The powers of two whose difference is the mask, if there are such.
fn run_of_ones(mask: &Int) -> Option<(Int, Int)> {
    let mask = mask.to_i128().filter(|mask| *mask < 1 << 32)?;
    let low = 1 << mask.trailing_zeros();
    ((mask + low).count_ones() == 1).then(|| (Int::from(low), Int::from(mask + low)))
}

pub fn inexact(out: &mut Emitter, operator: Operator, left: &IntegerValue, b: &Linear) -> Linear {
    let (a, is_unsigned) = (&left.term, left.ty.is_some_and(|ty| !ty.signed));
    match (operator, b.as_constant().filter(|divisor| divisor.is_positive())) {
        (Operator::Div, Some(divisor)) => return out.quotient(a, divisor),
        (Operator::Rem, Some(divisor)) => return a - &out.quotient(a, divisor).scale(divisor),
        // A run of ones is the difference of two remainders.
        (Operator::And, Some(mask)) if is_unsigned => {
            if let Some((low, high)) = run_of_ones(mask) {
                let kept = inexact(out, Operator::Rem, left, &high.into());
                return if low.is_one() {
                    kept
                } else {
                    kept - inexact(out, Operator::Rem, left, &low.into())
                };
            }
        }
        (Operator::AndNot, Some(_)) if is_unsigned => return a - &inexact(out, Operator::And, left, b),
        _ => {}
    }
    let result = Linear::from(out.arbitrary());
    let between =
        |low: i32, high: &Linear| Formula::and([Formula::ge(&result, low), Formula::le(&result, high)]);
    let natural = Formula::and([Formula::ge(a, 0), Formula::ge(b, 0)]);
    let width = left.ty.map_or(8, |ty| ty.bits.unwrap_or(32).min(64));
    let shift = b.as_constant().and_then(Int::to_i128).filter(|shift| (0..i128::from(width)).contains(shift));
    let fact = match (operator, shift) {
        (Operator::Div, _) => natural.implies(between(0, a)),
        // It is exact where the quotient is 0 or 1, as in a ring.
        (Operator::Rem, _) => natural.implies(Formula::and([
            between(0, a),
            Formula::lt(&result, b),
            Formula::ite(Formula::lt(a, b), Formula::equal(&result, a), Formula::le(&result, a - b)),
            Formula::lt(a - b, b).implies(Formula::ge(&result, a - b)),
        ])),
        (Operator::AndNot, _) => Formula::ge(a, 0).implies(between(0, a)),
        (Operator::And, _) => {
            Formula::and([Formula::ge(a, 0).implies(between(0, a)), Formula::ge(b, 0).implies(between(0, b))])
        }
        (Operator::Xor, _) => natural.implies(between(0, &(a + b))),
        (Operator::Or, _) => natural.implies(Formula::and([
            between(0, &(a + b)),
            Formula::ge(&result, a),
            Formula::ge(&result, b),
        ])),
        (Operator::Shl, Some(shift)) => {
            let (shifted, max) = (a.scale(&Int::from(1_i128 << shift)), out.sure_range(left.ty).1);
            Formula::and([Formula::ge(a, 0), Formula::le(&shifted, max)])
                .implies(Formula::equal(&result, shifted))
        }
        (Operator::Shr, Some(shift)) => {
            out.sure_range(left.ty);
            let scaled = result.scale(&Int::from(1_i128 << shift));
            Formula::and([Formula::le(&scaled, a), Formula::lt(a - &scaled, Int::from(1_i128 << shift))])
        }
        _ => Formula::TRUE,
    };
    out.assume(fact);
    result
}
