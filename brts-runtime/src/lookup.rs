//! What it takes to confirm that a method call on a standard sequence of unknown type reaches the standard method.

#[cfg(feature = "alloc")]
use alloc::{
    borrow::{Cow, ToOwned},
    boxed::Box,
    collections::{BTreeMap, BTreeSet, VecDeque},
    string::String,
    vec::Vec,
};

use crate::witness::any;
/// Under a name that hides none of the user's.
pub use crate::witness::like as brts_like;

/// What a decoy returns. A call that gives anything else has reached another trait's method.
pub struct NoOtherMethodOfThisNameComesFirst;

/// Stands for a layer at which no other method can come first.
pub struct Passed;

/// A sequence, or a pointer on the way to one.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for a standard sequence, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the type of this wrongly"
)]
pub trait Layer {
    /// The type on which the method is looked up.
    type Start;
    /// The same for a `&` to this layer, which may be what the standard method takes.
    type Shared<'a>
    where
        Self: 'a;
    /// The layer below.
    type Next: ?Sized + Layer;
}

/// The types that are tried last within a layer, or right before the standard method. `OF_SLICE` says that a `Vec` has
/// the method only through its slice.
pub trait Before<const OF_SLICE: bool> {}

/// The start of a lookup in one layer, and the next layer.
pub const fn peel<T: ?Sized + Layer>(_: &mut T) -> (&mut T::Start, &mut T::Next) {
    any()
}

/// Confirms that no layer is left.
pub const fn is_bare(_: &mut Passed) {}

macro_rules! layers {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $ty:ty: $start:ty, $shared:ty, $next:ty;)*) => {$(
        $(#[$cfg])*
        impl<$($generics)*> Layer for $ty {
            type Start = $start;
            type Shared<'a> = $shared where Self: 'a;
            type Next = $next;
        }
    )*};
}

layers! {
    [] Passed: Passed, Passed, Passed;
    [T] [T]: Passed, Passed, Passed;
    [] str: Passed, Passed, Passed;
    [T, const N: usize] [T; N]: Self, &'a Self, Passed;
    ['b, T: ?Sized + Layer] &'b T: T::Shared<'b>, &'a Self, T;
    [T: ?Sized + Layer] &mut T: Self, &'a Self, T;
    #[cfg(feature = "alloc")] [T: ?Sized + Layer] Box<T>: Self, &'a Self, T;
    #[cfg(feature = "alloc")] [T: ?Sized + Layer + ToOwned] Cow<'_, T>: Self, &'a Self, T;
    #[cfg(feature = "alloc")] [T] Vec<T>: Self, Passed, Passed;
    #[cfg(feature = "alloc")] [T] VecDeque<T>: Self, Passed, Passed;
    #[cfg(feature = "alloc")] [K, V] BTreeMap<K, V>: Self, Passed, Passed;
    #[cfg(feature = "alloc")] [T] BTreeSet<T>: Self, Passed, Passed;
    #[cfg(feature = "alloc")] [] String: Self, Passed, Passed;
}

impl<const OF_SLICE: bool> Before<OF_SLICE> for Passed {}
impl<const OF_SLICE: bool, T, const N: usize> Before<OF_SLICE> for &mut [T; N] {}
impl<const OF_SLICE: bool, T: ?Sized> Before<OF_SLICE> for &mut &T {}
impl<const OF_SLICE: bool, T: ?Sized> Before<OF_SLICE> for &mut &mut T {}

#[cfg(feature = "alloc")]
const _: () = {
    impl<const OF_SLICE: bool, T: ?Sized> Before<OF_SLICE> for &mut Box<T> {}
    impl<const OF_SLICE: bool, T: ?Sized + ToOwned> Before<OF_SLICE> for &mut Cow<'_, T> {}
    impl<const OF_SLICE: bool, T> Before<OF_SLICE> for VecDeque<T> {}
    impl<const OF_SLICE: bool, K, V> Before<OF_SLICE> for BTreeMap<K, V> {}
    impl<const OF_SLICE: bool, T> Before<OF_SLICE> for BTreeSet<T> {}
    impl<const OF_SLICE: bool> Before<OF_SLICE> for String {}
    impl<T> Before<false> for Vec<T> {}
    impl<T> Before<true> for &mut Vec<T> {}
};
