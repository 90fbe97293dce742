//! Exact integers.

use crate::magnitude::{self, Digits};
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use std::rc::Rc;
use std::str::FromStr;

/// An integer of any size. Arithmetic never wraps, and allocates only beyond 127 bits.
#[derive(Eq)]
pub struct Int(Repr);

/// `Small` holds exactly the values of magnitude below 2^127, so each value has one form and negation
/// cannot overflow.
#[derive(PartialEq, Eq)]
enum Repr {
    Small(i128),
    Big(Rc<Big>),
}
use Repr::Small;

#[derive(PartialEq, Eq)]
struct Big {
    negative: bool,
    digits: Digits,
}

// The fast paths are `inline(always)`, the one hint that an unoptimised build follows.
impl Int {
    /// The number 0.
    pub const ZERO: Int = Int(Small(0));
    /// The number 1.
    pub const ONE: Int = Int(Small(1));
    /// The number -1.
    pub const MINUS_ONE: Int = Int(Small(-1));

    fn from_parts(negative: bool, digits: Digits) -> Int {
        match magnitude::to_u128(&digits).and_then(|n| i128::try_from(n).ok()) {
            Some(n) => Int(Small(if negative { -n } else { n })),
            None => Int(Repr::Big(Rc::new(Big { negative, digits }))),
        }
    }

    fn digits(&self) -> Cow<'_, [u32]> {
        match &self.0 {
            Small(n) => Cow::Owned(magnitude::from_u128(n.unsigned_abs())),
            Repr::Big(big) => Cow::Borrowed(&big.digits),
        }
    }

    /// Whether this is 0.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    /// Whether this is 1.
    #[inline(always)]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    /// Whether this is 1 or -1.
    #[inline(always)]
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Small(1 | -1))
    }

    /// Whether this is below 0.
    #[inline(always)]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n) => *n < 0,
            Repr::Big(big) => big.negative,
        }
    }

    /// Whether this is above 0.
    #[inline(always)]
    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Small(n) => *n > 0,
            Repr::Big(big) => !big.negative,
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest common divisor, which is never negative, by Euclid's algorithm.
    pub fn gcd(&self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &other.0) {
            let (mut a, mut b) = (*a, *b);
            while b != 0 {
                (a, b) = (b, a % b);
            }
            return Int(Small(if a < 0 { -a } else { a }));
        }
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            let remainder = a.rem_trunc(&b);
            (a, b) = (b, remainder);
        }
        a.abs()
    }

    /// The least common multiple, which is never negative.
    pub fn lcm(&self, other: &Int) -> Int {
        if self.is_zero() { Int::ZERO } else { (self.div_trunc(&self.gcd(other)) * other).abs() }
    }

    /// The quotient rounded towards zero, as Rust's `/`. Like every division here, it panics on 0.
    pub fn div_trunc(&self, divisor: &Int) -> Int {
        match (&self.0, &divisor.0) {
            (Small(a), Small(b)) => Int(Small(*a / *b)),
            _ => Int::from_parts(self.is_negative() != divisor.is_negative(), self.divide_digits(divisor).0),
        }
    }

    /// The remainder with the sign of `self`, as Rust's `%`.
    pub fn rem_trunc(&self, divisor: &Int) -> Int {
        match (&self.0, &divisor.0) {
            (Small(a), Small(b)) => Int(Small(*a % *b)),
            _ => Int::from_parts(self.is_negative(), self.divide_digits(divisor).1),
        }
    }

    fn divide_digits(&self, divisor: &Int) -> (Digits, Digits) {
        assert!(!divisor.is_zero(), "attempt to divide by zero");
        magnitude::divide(&self.digits(), &divisor.digits())
    }

    /// The quotient rounded down.
    pub fn div_floor(&self, divisor: &Int) -> Int {
        let quotient = self.div_trunc(divisor);
        let rounded_up = self.is_negative() != divisor.is_negative() && !self.is_multiple_of(divisor);
        if rounded_up { quotient - Int::ONE } else { quotient }
    }

    /// The quotient rounded up.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_floor(divisor)
    }

    /// The remainder with the sign of the divisor.
    pub fn mod_floor(&self, divisor: &Int) -> Int {
        let remainder = self.rem_trunc(divisor);
        let wrong_sign = !remainder.is_zero() && remainder.is_negative() != divisor.is_negative();
        if wrong_sign { remainder + divisor } else { remainder }
    }

    /// Whether `self` is `divisor` times an integer. Only 0 is a multiple of 0.
    pub fn is_multiple_of(&self, divisor: &Int) -> bool {
        if divisor.is_zero() { self.is_zero() } else { self.rem_trunc(divisor).is_zero() }
    }

    /// The value, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Small(n) => Some(*n),
            Repr::Big(big) => (big.negative && big.digits == [0, 0, 0, 1 << 31]).then_some(i128::MIN),
        }
    }

    /// The cost of arithmetic on this number, in the steps of a [`Budget`](crate::Budget).
    #[inline(always)]
    pub fn weight(&self) -> u64 {
        match &self.0 {
            Small(_) => 1,
            Repr::Big(big) => 8 + (big.digits.len() as u64).pow(2) / 2,
        }
    }

    /// The cost of a greatest common divisor with this number.
    pub(crate) fn gcd_weight(&self) -> u64 {
        match &self.0 {
            Small(n) => 1 + u64::from(128 - n.unsigned_abs().leading_zeros()) / 8,
            Repr::Big(big) => 60 * (big.digits.len() as u64).pow(2),
        }
    }

    /// A cheap hash.
    #[inline(always)]
    pub(crate) fn fingerprint(&self) -> u64 {
        match &self.0 {
            Small(n) => *n as u64 ^ (*n >> 67) as u64,
            Repr::Big(big) => (big.digits[0] as u64) << 32 | big.digits[big.digits.len() - 1] as u64,
        }
    }

    fn add_slowly(&self, other: &Int, other_negative: bool) -> Int {
        let (a, b) = (self.digits(), other.digits());
        if self.is_negative() == other_negative {
            Int::from_parts(other_negative, magnitude::add(&a, &b))
        } else if magnitude::compare(&a, &b).is_lt() {
            Int::from_parts(other_negative, magnitude::subtract(&b, &a))
        } else {
            Int::from_parts(!other_negative, magnitude::subtract(&a, &b))
        }
    }

    fn compare_slowly(&self, other: &Int) -> Ordering {
        match (self.is_negative(), other.is_negative()) {
            (false, false) => magnitude::compare(&self.digits(), &other.digits()),
            (true, true) => magnitude::compare(&other.digits(), &self.digits()),
            (negative, other_negative) => other_negative.cmp(&negative),
        }
    }
}

impl Add<&Int> for &Int {
    type Output = Int;
    fn add(self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let (sum, false) = a.overflowing_add(*b)
            && sum != i128::MIN
        {
            return Int(Small(sum));
        }
        self.add_slowly(other, other.is_negative())
    }
}

impl Sub<&Int> for &Int {
    type Output = Int;
    fn sub(self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let (difference, false) = a.overflowing_sub(*b)
            && difference != i128::MIN
        {
            return Int(Small(difference));
        }
        self.add_slowly(other, !other.is_negative())
    }
}

impl Mul<&Int> for &Int {
    type Output = Int;
    fn mul(self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (&self.0, &other.0)
            && let (product, false) = a.overflowing_mul(*b)
            && product != i128::MIN
        {
            return Int(Small(product));
        }
        let digits = magnitude::multiply(&self.digits(), &other.digits());
        Int::from_parts(self.is_negative() != other.is_negative(), digits)
    }
}

/// Derives an operator on values from the one on references.
macro_rules! by_value {
    ($($operator:ident $method:ident),*) => {$(
        by_value!($operator $method: Int, Int);
        by_value!($operator $method: Int, &Int);
        by_value!($operator $method: &Int, Int);
    )*};
    ($operator:ident $method:ident: $left:ty, $right:ty) => {
        impl $operator<$right> for $left {
            type Output = Int;
            fn $method(self, other: $right) -> Int {
                <&Int as $operator<&Int>>::$method(&self, &other)
            }
        }
    };
}
by_value!(Add add, Sub sub, Mul mul);

impl AddAssign<&Int> for Int {
    fn add_assign(&mut self, other: &Int) {
        *self = &*self + other;
    }
}

impl SubAssign<&Int> for Int {
    fn sub_assign(&mut self, other: &Int) {
        *self = &*self - other;
    }
}

impl Neg for &Int {
    type Output = Int;
    fn neg(self) -> Int {
        match &self.0 {
            Small(n) => Int(Small(-*n)),
            Repr::Big(big) => Int::from_parts(!big.negative, big.digits.clone()),
        }
    }
}

impl Neg for Int {
    type Output = Int;
    fn neg(self) -> Int {
        -&self
    }
}

impl Clone for Int {
    #[inline(always)]
    fn clone(&self) -> Int {
        match &self.0 {
            Small(n) => Int(Small(*n)),
            Repr::Big(big) => Int(Repr::Big(big.clone())),
        }
    }
}

impl PartialEq for Int {
    #[inline(always)]
    fn eq(&self, other: &Int) -> bool {
        if let (Small(a), Small(b)) = (&self.0, &other.0) { *a == *b } else { self.0 == other.0 }
    }
}

impl std::hash::Hash for Int {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Int) -> Ordering {
        if let (Small(a), Small(b)) = (&self.0, &other.0) { a.cmp(b) } else { self.compare_slowly(other) }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    #[inline(always)]
    fn lt(&self, other: &Int) -> bool {
        if let (Small(a), Small(b)) = (&self.0, &other.0) { *a < *b } else { self.cmp(other).is_lt() }
    }

    #[inline(always)]
    fn gt(&self, other: &Int) -> bool {
        other.lt(self)
    }

    #[inline(always)]
    fn le(&self, other: &Int) -> bool {
        !other.lt(self)
    }

    #[inline(always)]
    fn ge(&self, other: &Int) -> bool {
        !self.lt(other)
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

macro_rules! from_narrow {
    ($($narrow:ty),*) => {$(
        impl From<$narrow> for Int {
            fn from(n: $narrow) -> Int {
                Int(Small(n as i128))
            }
        }
    )*};
}
from_narrow!(i32, i64, u32, u64, usize);

impl From<i128> for Int {
    fn from(n: i128) -> Int {
        if n == i128::MIN { -Int::from(n.unsigned_abs()) } else { Int(Small(n)) }
    }
}

impl From<u128> for Int {
    fn from(n: u128) -> Int {
        i128::try_from(n).map_or_else(|_| Int::from_parts(false, magnitude::from_u128(n)), Int::from)
    }
}

/// The text was not an optional sign followed by decimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParseIntError;

impl fmt::Display for ParseIntError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not a decimal integer")
    }
}

impl std::error::Error for ParseIntError {}

impl FromStr for Int {
    type Err = ParseIntError;
    fn from_str(text: &str) -> Result<Int, ParseIntError> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text).as_bytes();
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return Err(ParseIntError);
        }
        let mut value = Int::ZERO;
        for chunk in digits.chunks(38) {
            let low = chunk.iter().fold(0, |n, digit| n * 10 + i128::from(digit - b'0'));
            value = Int(Small(10_i128.pow(chunk.len() as u32))) * value + Int(Small(low));
        }
        Ok(if text.starts_with('-') { -value } else { value })
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let big = match &self.0 {
            Small(n) => return n.fmt(f),
            Repr::Big(big) => big,
        };
        let (mut rest, mut groups) = (big.digits.clone(), Vec::new());
        while !rest.is_empty() {
            let (quotient, group) = magnitude::divide_by_digit(&rest, 1_000_000_000);
            groups.push(format!("{group:09}"));
            rest = quotient;
        }
        groups.reverse();
        f.pad_integral(!big.negative, "", groups.concat().trim_start_matches('0'))
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
