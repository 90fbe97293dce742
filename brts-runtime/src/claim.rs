//! The guesses about types that a proof can rely on. `T: Is<C>` holds when claim `C` is true of `T`.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, collections::VecDeque, rc::Rc, string::String, vec::Vec};
use core::cell::{Ref, RefMut};
use core::iter;
use core::marker::PhantomData;

/// Claim `C` is true of this type.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for `{C}`, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the type of this wrongly",
    note = "the checker reads tokens, not types: annotate the type, or test the condition that it needs"
)]
pub trait Is<C: ?Sized> {}

/// Confirms a claim.
pub const fn is<C: ?Sized, T: ?Sized + Is<C>>(_: &T) {}

/// Confirms a claim of a value on its way.
#[inline(always)]
pub const fn confirmed<C: ?Sized, T: Is<C>>(value: T) -> T {
    value
}

/// Confirms that a value is `Copy`, so that nothing changes it through a copy.
pub const fn is_copy<T: Copy>(_: &T) {}

/// Takes one `&` off a type, if it has one, by way of method lookup.
pub trait Referent {
    /// The value itself.
    fn brts_referent(&self) -> &Self {
        self
    }
}

impl<T: ?Sized> Referent for T {}

/// A type that implements `Deref` has two choices of `Choice`, which is an error.
pub trait HasNoDeref<Choice> {}

impl<T: ?Sized> HasNoDeref<()> for T {}
impl<T: ?Sized + core::ops::Deref> HasNoDeref<bool> for T {}

/// Confirms that a value's fields are its own.
pub const fn has_no_deref<Choice, T: ?Sized + HasNoDeref<Choice>>(_: &T) {}

/// A standard sequence, or a pointer to one, has two choices of `Choice`, which is an error.
pub trait IsNoSequence<Choice> {}

impl<T: ?Sized> IsNoSequence<()> for T {}
impl<T: ?Sized + core::ops::Deref> IsNoSequence<bool> for T {}
impl<T> IsNoSequence<u8> for [T] {}
impl<T, const N: usize> IsNoSequence<u8> for [T; N] {}
impl IsNoSequence<u8> for str {}
#[cfg(feature = "alloc")]
impl<T> IsNoSequence<u8> for VecDeque<T> {}

/// Confirms that `check_bounds` has nothing to prove of an index on the value.
pub const fn has_its_own_index<Choice, T: ?Sized + IsNoSequence<Choice>>(_: &T) {}

/// A type that implements `Drop` has two choices of `Choice`, which is an error: its `drop` would see fields that
/// are out of step.
pub trait LeavesFieldsOutOfStepSoCannotHaveDrop<Choice> {}

impl<T: ?Sized> LeavesFieldsOutOfStepSoCannotHaveDrop<()> for T {}
#[expect(drop_bounds, reason = "it is about the `Drop` of the type itself")]
impl<T: ?Sized + Drop> LeavesFieldsOutOfStepSoCannotHaveDrop<bool> for T {}

/// Confirms that no code of the user's runs when a `T` is dropped.
pub const fn has_no_drop<Choice, T: ?Sized + LeavesFieldsOutOfStepSoCannotHaveDrop<Choice>>() {}

/// A type that can report a failure, now or later, has two choices of `Choice`, which is an error.
pub trait CannotReportAFailure<Choice> {}

impl<T: ?Sized> CannotReportAFailure<()> for T {}
impl<T: crate::witness::Fallible> CannotReportAFailure<bool> for T {}
impl<T: Future> CannotReportAFailure<u8> for T {}

/// Confirms that a call's result is no `Option`, `Result` or future.
pub const fn cannot_fail<Choice, T: ?Sized + CannotReportAFailure<Choice>>(_: &T) {}

/// Lets generated code compare a type with one that this crate cannot name.
pub const fn type_of<T: ?Sized>(_: &T) -> PhantomData<*mut T> {
    PhantomData
}

macro_rules! claims {
    ($($(#[$doc:meta])* $claim:ident { $($(#[$cfg:meta])* [$($generics:tt)*] $ty:ty),* $(,)? })*) => {$(
        $(#[$doc])*
        pub enum $claim {}
        $($(#[$cfg])* #[diagnostic::do_not_recommend] impl<$($generics)*> Is<$claim> for $ty {})*
    )*};
}

claims! {
    /// A primitive integer, `char` or `bool`, or a shared reference to one.
    AnInteger {
        [] bool, [] char,
        [] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] i8, [] i16, [] i32, [] i64, [] i128, [] isize,
        [T: Is<AnInteger>] &T,
    }
    /// A primitive integer, whose ranges have no gaps.
    ANumber { [T: crate::arithmetic::Integer] T }
    /// A primitive integer of at most 64 bits.
    ANarrowInteger { [] u8, [] u16, [] u32, [] u64, [] usize, [] i8, [] i16, [] i32, [] i64, [] isize }
    /// `[T]`.
    ASlice { [T] [T] }
    /// `[T; N]`.
    AnArray { [T, const N: usize] [T; N] }
    /// `Vec<T>`.
    AVec { #[cfg(feature = "alloc")] [T] Vec<T> }
    /// `VecDeque<T>`.
    AVecDeque { #[cfg(feature = "alloc")] [T] VecDeque<T> }
    /// `String`.
    AString { #[cfg(feature = "alloc")] [] String }
    /// Any of the standard sequences, behind any references.
    ASequence { [T: ?Sized + crate::witness::Sequence] T }
    /// `Option<T>`.
    AnOption { [T] Option<T> }
    /// `Result<T, E>`.
    AResult { [T, E] Result<T, E> }
    /// `Option<T>` or `Result<T, E>`.
    AnOptionOrResult { [T] Option<T>, [T, E] Result<T, E> }
    /// Any type that implements `Clone`.
    ACloneableType { [T: Clone] T }
    /// Any iterator.
    AnIterator { [T: ?Sized + Iterator] T }
    /// One that knows its length.
    AnExactSizeIterator { [T: ?Sized + ExactSizeIterator] T }
    /// One that can run backwards.
    ADoubleEndedIterator { [T: ?Sized + DoubleEndedIterator] T }
    /// What an adaptor of `Iterator` gives.
    AStandardAdaptor {
        [I] iter::Fuse<I>, [I: Iterator] iter::Peekable<I>, [I] iter::Copied<I>, [I] iter::Cloned<I>, [I] iter::Rev<I>,
        [I] iter::Enumerate<I>, [I] iter::Take<I>, [I] iter::Skip<I>, [I] iter::StepBy<I>, [I, J] iter::Zip<I, J>,
        [I, J] iter::Chain<I, J>, [I, F] iter::Map<I, F>, [I, F] iter::Filter<I, F>, [I, F] iter::FilterMap<I, F>,
        [I, F] iter::Inspect<I, F>, [I, F] iter::TakeWhile<I, F>, [I, F] iter::SkipWhile<I, F>,
        [I, F] iter::MapWhile<I, F>, [I, J: IntoIterator, F] iter::FlatMap<I, J, F>,
    }
    /// `Peekable<I>`, or a `&mut` to one.
    APeekable { [I: Iterator] iter::Peekable<I>, [I: Iterator] &mut iter::Peekable<I> }
    /// `&mut [T]`.
    AMutableSlice { [T] &mut [T] }
    /// `Range<usize>`.
    ARangeOfIndices { [] core::ops::Range<usize> }
    /// A tuple.
    ATuple {
        [] (), [A] (A,), [A, B] (A, B), [A, B, C] (A, B, C), [A, B, C, D] (A, B, C, D),
        [A, B, C, D, E] (A, B, C, D, E), [A, B, C, D, E, F] (A, B, C, D, E, F),
    }
    /// `&T`.
    ASharedReference { [T: ?Sized] &T }
    /// `&mut T`.
    AMutableReference { [T: ?Sized] &mut T }
    /// `Box<T>`.
    ABox { #[cfg(feature = "alloc")] [T: ?Sized] Box<T> }
    /// `Rc<T>` or `Arc<T>`.
    ACountedPointer {
        #[cfg(feature = "alloc")] [T: ?Sized] Rc<T>,
        #[cfg(all(feature = "alloc", target_has_atomic = "ptr"))] [T: ?Sized] alloc::sync::Arc<T>,
    }
    /// A borrow of a `RefCell`.
    ACellBorrow { [T: ?Sized] Ref<'_, T>, [T: ?Sized] RefMut<'_, T> }
}

macro_rules! themselves {
    ($($ty:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Is<$ty> for $ty {}
    )*};
}

themselves!(bool, str, u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);
// The checker takes these to have 32 to 64 bits.
#[cfg(any(target_pointer_width = "32", target_pointer_width = "64"))]
themselves!(usize, isize);

/// An integer that has every number from 0 to below two to this power, or a reference to one.
pub enum AnIntegerWithRoomForBits<const BITS: u32> {}

macro_rules! room {
    ($($bits:literal: $($(#[$cfg:meta])* $ty:ty),*;)*) => {$($(
        $(#[$cfg])*
        #[diagnostic::do_not_recommend]
        impl Is<AnIntegerWithRoomForBits<$bits>> for $ty {}
    )*)*};
}

room! {
    8: u8, u16, u32, u64, u128, usize, i16, i32, i64, i128, isize;
    15: u16, u32, u64, u128, usize, i16, i32, i64, i128, isize;
    16: u16, u32, u64, u128, usize, i32, i64, i128, #[cfg(not(target_pointer_width = "16"))] isize;
    31: u32, u64, u128, i32, i64, i128,
        #[cfg(not(target_pointer_width = "16"))] usize, #[cfg(not(target_pointer_width = "16"))] isize;
    32: u32, u64, u128, i64, i128,
        #[cfg(not(target_pointer_width = "16"))] usize, #[cfg(target_pointer_width = "64")] isize;
    63: u64, u128, i64, i128, #[cfg(target_pointer_width = "64")] usize, #[cfg(target_pointer_width = "64")] isize;
    64: u64, u128, i128, #[cfg(target_pointer_width = "64")] usize;
    127: u128, i128;
    128: u128;
}

#[diagnostic::do_not_recommend]
impl<const BITS: u32, T: Is<AnIntegerWithRoomForBits<BITS>>> Is<AnIntegerWithRoomForBits<BITS>> for &T {}

/// The checked type with this identity. The macro implements it beside the type.
pub enum TheCheckedType<const ID: u64> {}

/// The enum of the states of the `runtime` protocol with this identity.
pub enum TheStateOf<const ID: u64> {}

/// The `INDEX`th `usize` parameter of the type is `VALUE`.
pub enum WithExtent<const INDEX: usize, const VALUE: usize> {}

#[diagnostic::do_not_recommend]
impl<T, const N: usize> Is<WithExtent<0, N>> for [T; N] {}
