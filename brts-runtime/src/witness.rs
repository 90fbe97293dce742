//! Values for the dead code in which rustc confirms guesses.

#[cfg(feature = "alloc")]
use alloc::{
    borrow::{Cow, ToOwned},
    boxed::Box,
    collections::{BTreeMap, BTreeSet, VecDeque},
    string::String,
    vec::Vec,
};

use core::marker::PhantomData;

/// A type that no user's expression has.
pub struct Sealed;

/// Ends a closure that holds a copy of a macro call. If the macro returns, the two results differ.
pub struct TheProofNeedsThisMacroNotToReturn;

/// A value of any type, for code that never runs.
pub const fn any<T>() -> T {
    panic!("dead code ran")
}

/// Stands for a type that rustc infers. It is `Send` whatever that is.
pub type Type<T> = PhantomData<fn() -> T>;

/// A new such type.
#[inline(always)]
pub const fn some_type<T>() -> Type<T> {
    PhantomData
}

/// Has a variable decide that type.
pub const fn is_type_of<T>(_: Type<T>, _: &T) {}

/// A place of the same type, which a closure does not capture mutably.
pub const fn like<T: ?Sized>(_: &T) -> &mut T {
    any()
}

/// Uses a borrow, which must therefore still be valid.
pub const fn outlives_the_macro<T: ?Sized>(_: &T) {}

/// Gives an expression the type that is expected of it.
#[inline(always)]
pub const fn expected<T>(_: Type<T>, value: T) -> T {
    value
}

/// Keeps a borrow alive on every way out of its scope.
pub struct Held<'a, T: ?Sized>(pub &'a T);

impl<T: ?Sized> Drop for Held<'_, T> {
    fn drop(&mut self) {}
}

/// A shared borrow that only the borrow checker sees.
#[derive(Clone, Copy)]
pub struct Borrow<'a>(PhantomData<&'a ()>);

impl<'a> Borrow<'a> {
    /// What it is at run time.
    pub const NONE: Self = Borrow(PhantomData);

    /// One of this place.
    #[inline(always)]
    pub const fn of<T: ?Sized>(_: &'a T) -> Self {
        Self::NONE
    }

    /// The value, which has been computed while the borrow lasted.
    #[inline(always)]
    pub const fn around<T>(self, value: T) -> T {
        value
    }
}

/// This type is `T`.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for `{T}`, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the meaning of this wrongly"
)]
pub trait IsExactly<T> {}

#[diagnostic::do_not_recommend]
impl<T> IsExactly<T> for T {}

/// Confirms that two function items are one. Behind a reference, the second is not coerced to a pointer.
#[inline(always)]
pub const fn same<F: Copy + IsExactly<G>, G: Copy>(function: F, _: &G) -> F {
    function
}

/// Confirms that two values have one type.
pub const fn have_one_type<A: ?Sized + IsExactly<B>, B>(_: &A, _: &B) {}

/// Confirms that a closure runs at most once.
#[inline(always)]
pub fn once<R>(closure: impl FnOnce() -> R) -> impl FnOnce() -> R {
    closure
}

/// Confirms that a macro returns only errors: it compiled in a closure that cannot return `Ok`.
pub const fn only_errors<T, E>(_: &impl FnOnce() -> Result<Sealed, E>) -> Result<T, E> {
    any()
}

/// `Option` and `Result`.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for an `Option` or a `Result`, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the type of this wrongly"
)]
pub trait Fallible {
    /// What `Some` or `Ok` holds.
    type Success;
    /// What `Err` holds.
    type Failure;
    /// The same type with `()` for a success.
    type Outcome;

    /// Takes the payload out of a success.
    fn split(self) -> (Option<Self::Success>, Self::Outcome);
}

impl<T> Fallible for Option<T> {
    type Success = T;
    type Failure = ();
    type Outcome = Option<()>;

    #[inline(always)]
    fn split(self) -> (Option<T>, Option<()>) {
        let outcome = self.as_ref().map(|_| ());
        (self, outcome)
    }
}

impl<T, E> Fallible for Result<T, E> {
    type Success = T;
    type Failure = E;
    type Outcome = Result<(), E>;

    #[inline(always)]
    fn split(self) -> (Option<T>, Result<(), E>) {
        match self {
            Ok(payload) => (Some(payload), Ok(())),
            Err(error) => (None, Err(error)),
        }
    }
}

/// Puts a payload back after a method such as `context` has seen the outcome.
#[inline(always)]
#[track_caller]
pub fn rejoin<T, E>(payload: Option<T>, outcome: Result<(), E>) -> Result<T, E> {
    match (payload, outcome) {
        (Some(payload), Ok(())) => Ok(payload),
        (None, Err(error)) => Err(error),
        _ => panic!("a proof relies on this method keeping the outcome"),
    }
}

/// Stands for the value in `Some` or `Ok`.
pub const fn success<T: Fallible>(_: &T) -> &T::Success {
    any()
}

/// Stands for the value in `Err`.
pub const fn failure<T: Fallible>(_: &T) -> &T::Failure {
    any()
}

/// The standard types whose length the checker follows.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for a standard sequence, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the type of this wrongly"
)]
pub trait Sequence: sealed::Standard {
    /// The type that has `len` and `iter` as its own methods.
    type View: ?Sized;
    /// What an index gives.
    type Element;

    /// Lets a run-time check read the length, whatever the exact type is.
    fn view(&self) -> &Self::View;
}

mod sealed {
    pub trait Standard {}
}

macro_rules! sequences {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $ty:ty: $view:ty, $element:ty = |$this:ident| $body:expr;)*) => {$(
        $(#[$cfg])*
        impl<$($generics)*> sealed::Standard for $ty {}
        $(#[$cfg])*
        impl<$($generics)*> Sequence for $ty {
            type View = $view;
            type Element = $element;

            #[inline(always)]
            fn view(&self) -> &$view {
                let $this = self;
                $body
            }
        }
    )*};
}

sequences! {
    [T] [T]: [T], T = |slice| slice;
    [T, const N: usize] [T; N]: [T], T = |array| array;
    [] str: str, () = |text| text;
    [T: ?Sized + Sequence] &T: T::View, T::Element = |inner| T::view(inner);
    [T: ?Sized + Sequence] &mut T: T::View, T::Element = |inner| T::view(inner);
    #[cfg(feature = "alloc")] [T: ?Sized + Sequence] Box<T>: T::View, T::Element = |inner| T::view(inner);
    #[cfg(feature = "alloc")] [T: ?Sized + Sequence + ToOwned] Cow<'_, T>: T::View, T::Element = |inner| T::view(inner);
    #[cfg(feature = "alloc")] [T] Vec<T>: [T], T = |items| items;
    #[cfg(feature = "alloc")] [T] VecDeque<T>: VecDeque<T>, T = |items| items;
    #[cfg(feature = "alloc")] [K, V] BTreeMap<K, V>: BTreeMap<K, V>, () = |map| map;
    #[cfg(feature = "alloc")] [T] BTreeSet<T>: BTreeSet<T>, () = |set| set;
    #[cfg(feature = "alloc")] [] String: str, () = |text| text;
}

/// Stands for an element.
pub const fn element<T: ?Sized + Sequence>(_: &T) -> &T::Element {
    any()
}

/// Has an iterable decide the type of its items.
pub const fn are_items<I: IntoIterator>(_: Type<I::Item>, _: &I) {}

/// Confirms that the sequence has one element for each such item.
pub const fn are_elements<Item: IsExactly<S::Element>, S: ?Sized + Sequence>(_: Type<Item>, _: &S) {}

/// The same, where each item and the sequence are in an `Option` or a `Result`.
pub const fn are_fallible_elements<Item, S>(_: Type<Item>, _: &S)
where
    Item: Fallible,
    S: Fallible<Success: Sequence<Element = Item::Success>>,
{
}

/// An element, or a reference to one that the standard `extend` copies.
pub trait ElementOrReference<T> {}

impl<T> ElementOrReference<T> for T {}
impl<T: Copy> ElementOrReference<T> for &T {}

/// As [`are_elements`], for `extend`.
pub const fn are_elements_or_references<Item, S>(_: Type<Item>, _: &S)
where
    Item: ElementOrReference<S::Element>,
    S: ?Sized + Sequence,
{
}
