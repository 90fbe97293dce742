//! The operations that a proof relies on: they panic on overflow in every profile.

/// A primitive integer.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for a primitive integer, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the type of this wrongly"
)]
pub trait Integer: Copy + sealed::Overflowing {}

/// An integer of type `T`, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for a primitive integer, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the type of this wrongly"
)]
pub trait IntegerOperand<T>: sealed::Read<T> {}

mod sealed {
    pub trait Overflowing: Sized {
        fn plus(self, other: Self) -> Option<Self>;
        fn minus(self, other: Self) -> Option<Self>;
        fn times(self, other: Self) -> Option<Self>;
        fn negated(self) -> Option<Self>;
    }

    pub trait Read<T> {
        fn read(self) -> T;
    }
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl Integer for $ty {}
        impl IntegerOperand<$ty> for $ty {}
        impl IntegerOperand<$ty> for &$ty {}

        impl sealed::Overflowing for $ty {
            #[inline(always)]
            fn plus(self, other: Self) -> Option<Self> {
                self.checked_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Option<Self> {
                self.checked_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Option<Self> {
                self.checked_mul(other)
            }
            #[inline(always)]
            fn negated(self) -> Option<Self> {
                self.checked_neg()
            }
        }

        impl sealed::Read<$ty> for $ty {
            #[inline(always)]
            fn read(self) -> $ty {
                self
            }
        }

        impl sealed::Read<$ty> for &$ty {
            #[inline(always)]
            fn read(self) -> $ty {
                *self
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

/// The integer itself, whether or not it is behind a reference.
#[inline(always)]
pub fn operand<T, O: IntegerOperand<T>>(operand: O) -> T {
    operand.read()
}

macro_rules! operations {
    ($($name:ident, $assign:ident: $method:ident, $message:literal;)*) => {$(
        #[doc = concat!("`a.", stringify!($name), "(b)`.")]
        #[inline(always)]
        #[track_caller]
        pub fn $name<T: Integer>(a: T, b: T) -> T {
            let Some(result) = a.$method(b) else { panic!($message) };
            result
        }

        #[doc = concat!("`a.", stringify!($assign), "(b)`. As for a primitive, `b` is evaluated first.")]
        #[inline(always)]
        #[track_caller]
        pub fn $assign<T: Integer>(b: T, a: &mut T) {
            *a = $name(*a, b);
        }
    )*};
}

operations! {
    add, add_assign: plus, "attempt to add with overflow";
    sub, sub_assign: minus, "attempt to subtract with overflow";
    mul, mul_assign: times, "attempt to multiply with overflow";
}

/// `-a`.
#[inline(always)]
#[track_caller]
pub fn neg<T: Integer>(a: T) -> T {
    let Some(result) = a.negated() else { panic!("attempt to negate with overflow") };
    result
}

/// Checks an operation in a `const fn`, where no trait method can be called: `result` is what the machine
/// computed, and `exact` the true value.
#[inline(always)]
#[track_caller]
pub const fn exact(result: i128, exact: i128) {
    assert!(result == exact, "attempt to compute with overflow");
}
