//! Values for the dead code in which rustc confirms guesses, and views that pin a call to the standard method.

#[cfg(feature = "alloc")]
use alloc::{
    borrow::{Cow, ToOwned},
    boxed::Box,
    collections::{BTreeMap, BTreeSet, VecDeque},
    string::String,
    vec::Vec,
};

use core::iter::Peekable;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};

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

/// A value of this type, for code that never runs.
pub const fn any_of<T>(_: Type<T>) -> T {
    any()
}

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

/// This type is `T`.
#[diagnostic::on_unimplemented(
    message = "a proof takes this for `{T}`, but it is `{Self}`",
    label = "`#[br_typestate]` guessed the meaning of this wrongly"
)]
pub trait IsExactly<T> {}

#[diagnostic::do_not_recommend]
impl<T> IsExactly<T> for T {}

/// Confirms that two function items are one.
#[inline(always)]
pub const fn same<F: Copy + IsExactly<G>, G: Copy>(function: F, _: G) -> F {
    function
}

/// Confirms that two values have one type.
#[inline(always)]
pub const fn of_one_type<'a, A: IsExactly<B>, B>(a: &'a A, b: &'a B) -> (&'a A, &'a B) {
    (a, b)
}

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

/// Confirms that a value is an `Option` or a `Result`.
#[inline(always)]
pub const fn fallible<T: Fallible>(value: T) -> T {
    value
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
pub trait Sequence: sealed::Sealed {
    /// The type that has `len` and `iter` as its own methods.
    type View: ?Sized;
    /// What an index gives.
    type Element;

    /// Pins a method call to the standard method, where the exact type is unknown.
    fn view(&self) -> &Self::View;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! sequences {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $ty:ty: $view:ty, $element:ty = |$this:ident| $body:expr;)*) => {$(
        $(#[$cfg])*
        impl<$($generics)*> sealed::Sealed for $ty {}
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

/// [`Sequence::view`], by way of method lookup.
pub trait Viewed {
    /// The value itself.
    #[inline(always)]
    fn brts_view(&self) -> &Self {
        self
    }
}

impl<T: ?Sized + Sequence<View = T>> Viewed for T {}

/// Stands for an element.
pub const fn element<T: ?Sized + Sequence>(_: &T) -> &T::Element {
    any()
}

/// Pins `extend` to the implementations that add one element for each item.
pub struct Extending<'a, S>(pub &'a mut S);

/// An element, or a reference to one.
pub trait ElementOrReference<T> {}

impl<T> ElementOrReference<T> for T {}
impl<T> ElementOrReference<T> for &T {}

impl<S: Sequence> Extending<'_, S> {
    /// As the sequence's own method.
    #[inline(always)]
    pub fn extend<I: IntoIterator<Item: ElementOrReference<S::Element>>>(self, items: I)
    where
        S: Extend<I::Item>,
    {
        self.0.extend(items);
    }
}

/// Pins `collect` to the implementations that make one element of each item.
pub struct Collecting<I>(pub I);

impl<I: Iterator> Collecting<I> {
    /// As the iterator's own method.
    #[inline(always)]
    pub fn collect<S: FromIterator<I::Item> + Sequence<Element = I::Item>>(self) -> S {
        self.0.collect()
    }
}

/// As [`Collecting`], where each item and the sequence are in an `Option` or a `Result`.
pub struct TryCollecting<I>(pub I);

impl<I: Iterator<Item: Fallible>> TryCollecting<I> {
    /// As the iterator's own method.
    #[inline(always)]
    pub fn collect<S>(self) -> S
    where
        S: FromIterator<I::Item> + Fallible<Success: Sequence<Element = <I::Item as Fallible>::Success>>,
    {
        self.0.collect()
    }
}

/// Pins `clone` to the standard trait.
pub struct Cloning<'a, T>(pub &'a T);

impl<T: Clone> Cloning<'_, T> {
    /// As the trait's method.
    #[inline(always)]
    pub fn clone(self) -> T {
        self.0.clone()
    }
}

/// Pins `peek` to the standard method.
#[inline(always)]
pub const fn peekable<I: Iterator>(iterator: &mut Peekable<I>) -> &mut Peekable<I> {
    iterator
}

/// A `&mut` to this coerces to a slice, and to nothing that could change the length.
pub struct Elements<'a, T>(pub &'a mut [T]);

impl<T> Deref for Elements<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.0
    }
}

impl<T> DerefMut for Elements<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        self.0
    }
}

/// Pins a method call on an array or a `Vec` to the slice's method.
#[inline(always)]
pub const fn slice<T>(slice: &[T]) -> &[T] {
    slice
}

/// As [`slice()`].
#[inline(always)]
pub const fn slice_mut<T>(slice: &mut [T]) -> &mut [T] {
    slice
}

/// Pins a method call on a `String` to the method of `str`.
#[inline(always)]
pub const fn text(text: &str) -> &str {
    text
}
