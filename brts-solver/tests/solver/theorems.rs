//! Problems with known answers, over variables too free for brute force.

use crate::{budget, check, pigeons};
use brts_solver::{Answer, Formula, Int, Linear, Var, eliminate};

const X: Var = Var(0);
const Y: Var = Var(1);
const Z: Var = Var(2);

fn sum(terms: &[(i32, Var)]) -> Linear {
    Linear::new(terms.iter().map(|&(coefficient, var)| (var, coefficient.into())).collect(), Int::ZERO)
}

fn within(low: i32, term: Linear, high: i32) -> Formula {
    Formula::and([Formula::le(low, &term), Formula::le(term, high)])
}

/// Pugh's example of a polygon that holds no integer point.
#[test]
fn the_omega_nightmare() {
    let query = [within(27, sum(&[(11, X), (13, Y)]), 45), within(-10, sum(&[(7, X), (-9, Y)]), 4)];
    assert!(check(&query).is_unsat());
}

/// Branch and bound would follow this one for ever.
#[test]
fn an_endless_prism_with_no_integer_point() {
    let query =
        [within(27, sum(&[(11, X), (13, Y), (-24, Z)]), 45), within(-10, sum(&[(7, X), (-9, Y), (2, Z)]), 4)];
    assert!(check(&query).is_unsat());
}

#[test]
fn the_chinese_remainder_theorem() {
    let leaves =
        |modulus: i32, rest: i32| Formula::divides(modulus.into(), Linear::from(X) - Linear::from(rest));
    let query = [leaves(101, 5), leaves(103, 7), leaves(107, 11), within(0, X.into(), 101 * 103 * 107)];
    let Answer::Sat(model) = check(&query) else { panic!() };
    assert_eq!([101, 103, 107].map(|n| model.get(X).mod_floor(&n.into())), [5, 7, 11].map(Int::from));
    assert!(check(&[leaves(6, 1), leaves(10, 4)]).is_unsat());
}

/// The largest sum that coins of `a` and `b` cannot pay is `ab - a - b`.
#[test]
fn frobenius_numbers() {
    for (a, b) in [(2, 3), (3, 5), (5, 7), (7, 11)] {
        let payable = |amount: Var| {
            let coins =
                [Formula::ge(X, 0), Formula::ge(Y, 0), Formula::equal(sum(&[(a, X), (b, Y)]), amount)];
            Formula::exists(X, Formula::exists(Y, Formula::and(coins)))
        };
        let all_above = Formula::forall(Var(3), Formula::gt(Var(3), Z).implies(payable(Var(3))));
        let Answer::Sat(model) = check(&[!payable(Z), all_above]) else { panic!("{a} and {b}") };
        assert_eq!(model.get(Z), Int::from(a * b - a - b));
    }
}

#[test]
fn the_order_of_quantifiers_matters() {
    assert!(check(&[Formula::forall(X, Formula::exists(Y, Formula::gt(Y, X)))]).is_sat());
    assert!(check(&[Formula::exists(Y, Formula::forall(X, Formula::gt(Y, X)))]).is_unsat());
}

#[test]
fn elimination_finds_divisibility() {
    let is_even = Formula::exists(Y, Formula::equal(X, sum(&[(2, Y)])));
    assert_eq!(eliminate(&is_even, &mut budget()), Some(Formula::divides(2.into(), X.into())));
}

#[test]
fn the_pigeonhole_principle() {
    assert!(check(&pigeons(4)).is_unsat());
}

#[test]
fn models_have_small_values() {
    let is_u64 = |var| Formula::and([Formula::ge(var, 0), Formula::le(var, Int::from(u64::MAX))]);
    let query =
        [is_u64(X), is_u64(Y), is_u64(Z), Formula::gt(X, Y), Formula::unequal(sum(&[(1, Y), (1, Z)]), 0)];
    let Answer::Sat(model) = check(&query) else { panic!() };
    assert!(model.iter().all(|(_, value)| *value <= Int::from(2)), "{model:?}");
}
