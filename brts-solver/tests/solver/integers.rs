//! Exact arithmetic, on both sides of the edge between machine words and digit strings.

use crate::generate::Generator;
use brts_solver::Int;

/// Up to seven 32-bit digits, most of them the extreme ones that make carries and corrections.
fn number(generator: &mut Generator) -> Int {
    let magnitude = (0..generator.below(8)).fold(Int::ZERO, |high, _| {
        let digits = [0, 1, (1 << 31) - 1, 1 << 31, u32::MAX, generator.below(u32::MAX)];
        high * Int::from(1_u64 << 32) + Int::from(digits[generator.below(6) as usize])
    });
    if generator.below(2) == 0 { magnitude } else { -magnitude }
}

#[test]
fn known_values() {
    let factorial = (1..=40).fold(Int::ONE, |product, n| product * Int::from(n));
    assert_eq!(factorial.to_string(), "815915283247897734345611269596115894272000000000");
    assert_eq!(Int::from(i128::MAX) + Int::ONE, -Int::from(i128::MIN));
    assert_eq!(Int::from(i128::MIN).to_i128(), Some(i128::MIN));
    assert_eq!(Int::from(i128::MIN).div_trunc(&Int::MINUS_ONE).to_i128(), None);
    assert_eq!(Int::from(u128::MAX).to_string(), u128::MAX.to_string());
}

#[test]
fn only_decimal_integers_parse() {
    for text in ["", "-", "+-1", "1_000", "0x10", " 1", "١"] {
        assert!(text.parse::<Int>().is_err(), "{text:?}");
    }
}

#[test]
fn laws() {
    for seed in 0..3000 {
        let mut generator = Generator::seeded(seed);
        let [a, b, c] = [(); 3].map(|()| number(&mut generator));
        assert_eq!(a.to_string().parse(), Ok(a.clone()));
        assert_eq!(&a + &b - &b, a);
        assert_eq!((&a + &b) * &c, &a * &c + &b * &c);
        assert_eq!(a < b, (&a - &b).is_negative());
        if b.is_zero() {
            continue;
        }
        let (truncated, floored) = (a.rem_trunc(&b), a.mod_floor(&b));
        assert_eq!(a.div_trunc(&b) * &b + &truncated, a);
        assert_eq!(a.div_floor(&b) * &b + &floored, a);
        assert!(truncated.abs() < b.abs() && !(&truncated * &a).is_negative());
        assert!(floored.abs() < b.abs() && !(&floored * &b).is_negative());
        assert_eq!(a.gcd(&b) * a.lcm(&b), (&a * &b).abs());
    }
}
