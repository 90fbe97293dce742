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

const OVERFLOW: &str = "a counter does not fit in an `i128`";

/// An integer wide enough that a guard over any primitive integers is decided exactly: `high * 2^64 + low`.
#[derive(Clone, Copy)]
pub struct Exact {
    high: i128,
    low: u64,
}

impl Exact {
    /// Widens any primitive integer but a `u128`.
    #[inline]
    pub const fn new(value: i128) -> Exact {
        Exact { high: value >> 64, low: value as u64 }
    }

    /// Widens a `u128`.
    #[inline]
    pub const fn unsigned(value: u128) -> Exact {
        Exact { high: (value >> 64).cast_signed(), low: value as u64 }
    }

    /// Widens an integer whose type the checker does not know.
    #[inline]
    pub fn of(value: impl crate::arithmetic::Integer + TryInto<i128> + TryInto<u128>) -> Exact {
        let unsigned = || TryInto::<u128>::try_into(value).map_or(Exact::new(0), Exact::unsigned);
        TryInto::<i128>::try_into(value).map_or_else(|_| unsigned(), Exact::new)
    }

    /// `self + factor * value`.
    #[inline]
    #[track_caller]
    pub const fn plus(self, factor: i128, value: Exact) -> Exact {
        let low = add_scaled(self.low as i128, factor, value.low as i128);
        Exact { high: add_scaled(self.high + (low >> 64), factor, value.high), low: low as u64 }
    }

    /// Whether it is at most 0.
    #[inline]
    pub const fn is_at_most_zero(self) -> bool {
        self.high < 0 || self.is_zero()
    }

    /// Whether it is 0.
    #[inline]
    pub const fn is_zero(self) -> bool {
        self.high == 0 && self.low == 0
    }

    /// Whether a positive number divides it.
    #[inline]
    #[track_caller]
    pub const fn is_multiple_of(self, modulus: i128) -> bool {
        add_scaled(self.low as i128, self.high % modulus, (1 << 64) % modulus) % modulus == 0
    }

    /// The value, to be stored in a counter.
    #[inline]
    #[track_caller]
    pub const fn narrow(self) -> i128 {
        add_scaled(self.low as i128, self.high, 1 << 64)
    }
}

#[inline]
#[track_caller]
const fn add_scaled(sum: i128, factor: i128, value: i128) -> i128 {
    sum.checked_add(factor.checked_mul(value).expect(OVERFLOW)).expect(OVERFLOW)
}

#[cfg(test)]
mod tests {
    use super::Exact;

    #[test]
    fn sums_past_the_widest_integer_are_exact() {
        let huge = Exact::new(1).plus(3, Exact::unsigned(u128::MAX));
        assert!(!huge.is_at_most_zero());
        assert!(huge.plus(-1, Exact::new(1)).is_multiple_of(45) && !huge.is_multiple_of(3));
        assert_eq!(huge.plus(-3, Exact::of(u128::MAX)).narrow(), 1);
        assert!(Exact::new(0).plus(2, Exact::new(i128::MIN)).is_at_most_zero());
        assert_eq!([i128::MIN, -1, i128::MAX].map(|it| Exact::new(it).narrow()), [i128::MIN, -1, i128::MAX]);
    }

    #[test]
    #[should_panic(expected = "does not fit")]
    fn a_counter_never_wraps() {
        Exact::new(i128::MAX).plus(1, Exact::new(1)).narrow();
    }
}
