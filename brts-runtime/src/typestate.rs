//! The hidden field of a `runtime` protocol, and the exact arithmetic on it.

/// A state and `N` counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Typestate<const N: usize> {
    /// An index into the innermost states.
    pub state: u16,
    /// In the order of their declaration.
    pub counters: [i128; N],
}

impl<const N: usize> Typestate<N> {
    /// The first state, with every counter at 0.
    pub const START: Self = Typestate { state: 0, counters: [0; N] };
}

impl<const N: usize> Default for Typestate<N> {
    fn default() -> Self {
        Self::START
    }
}

const OVERFLOW: &str = "a counter or a guard does not fit in an `i128`";

/// `sum + factor * value`.
#[inline]
#[track_caller]
pub const fn add_scaled(sum: i128, factor: i128, value: i128) -> i128 {
    sum.checked_add(factor.checked_mul(value).expect(OVERFLOW)).expect(OVERFLOW)
}

/// The one primitive integer that a cast to `i128` can wrap.
#[inline]
#[track_caller]
pub const fn from_u128(value: u128) -> i128 {
    assert!(value <= i128::MAX.cast_unsigned(), "{}", OVERFLOW);
    value.cast_signed()
}

/// An integer whose type the checker does not know.
#[inline]
#[track_caller]
pub fn widen(value: impl crate::arithmetic::Integer + TryInto<i128>) -> i128 {
    value.try_into().ok().expect(OVERFLOW)
}
