//! Code with no contracts, which has the names and operators of `std` and gives them other meanings.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Index, IndexMut, Range};
use std::{mem, slice, vec};

use crate::{Stack, note, show};

/// A value that the standard item of the same name would seldom give.
pub trait Odd {
    const ODD: Self;
}

/// The same, also for types that have no constants.
pub trait Strange {
    fn strange() -> Self;
}

macro_rules! odd {
    ($($ty:ty = $value:expr;)*) => { $(impl Odd for $ty { const ODD: Self = $value; })* };
}

odd! {
    () = ();
    bool = true;
    u8 = 200;
    usize = 7;
    i32 = -2;
    i64 = -5;
    Option<usize> = Some(7);
    Result<usize, usize> = Err(7);
    (usize, usize) = (7, 0);
    [usize; 3] = [7; 3];
    Vec<usize> = Vec::new();
    Tally = Tally(7);
}

macro_rules! strange {
    ($($ty:ty = $value:expr;)*) => { $(impl Strange for $ty { fn strange() -> Self { $value } })* };
}

strange! {
    Stack = Stack::of(0);
    Box<Vec<usize>> = Box::default();
    slice::Iter<'static, usize> = [7; 5].iter();
    vec::IntoIter<usize> = vec![7; 5].into_iter();
}

impl<T: Odd> Strange for T {
    fn strange() -> T {
        T::ODD
    }
}

pub fn strange<T: Strange>() -> T {
    T::strange()
}

pub fn scramble<T: Strange>(place: &mut T) {
    *place = T::strange();
}

pub fn twice(mut action: impl FnMut()) {
    action();
    action();
}

/// Its destructor leaves a note.
pub struct Noisy(pub usize);

impl Noisy {
    pub fn get(&self) -> usize {
        self.0
    }
}

impl Drop for Noisy {
    fn drop(&mut self) {
        show(&("drop", self.0));
    }
}

/// A number whose operators obey no law.
#[derive(Clone, Copy)]
pub struct Tally(pub usize);

/// A place that is reached by a call.
pub fn tally(n: usize) -> &'static mut Tally {
    show(&("tally", n));
    Box::leak(Box::new(Tally(n)))
}

impl Add<usize> for Tally {
    type Output = usize;

    fn add(self, other: usize) -> usize {
        self.0 ^ other
    }
}

impl AddAssign<usize> for Tally {
    fn add_assign(&mut self, other: usize) {
        show(&("+=", self.0, other));
        self.0 = other;
    }
}

impl PartialEq for Tally {
    fn eq(&self, _: &Self) -> bool {
        note("==");
        false
    }
}

impl PartialOrd for Tally {
    fn partial_cmp(&self, _: &Self) -> Option<Ordering> {
        note("<");
        None
    }
}

/// It leaks the iterator that it is made from.
pub struct Sink;

impl FromIterator<usize> for Sink {
    fn from_iter<I: IntoIterator<Item = usize>>(items: I) -> Sink {
        mem::forget(items);
        Sink
    }
}

impl std::iter::Sum<usize> for Sink {
    fn sum<I: Iterator<Item = usize>>(items: I) -> Sink {
        items.collect()
    }
}

/// The methods of `Vec`, with a length of type `L`.
pub trait Shelf<L>: IndexMut<usize, Output = usize> {
    fn len(&self) -> L;
    fn is_empty(&self) -> bool;
    fn iter(&self) -> Feed;
    fn push(&mut self, item: usize);
    fn pop(&mut self) -> Option<usize>;
    fn clear(&mut self);
    fn truncate(&mut self, len: usize);
    fn drain(&mut self, range: Range<usize>) -> vec::IntoIter<usize>;
}

pub struct Bag<L> {
    level: usize,
    length: PhantomData<L>,
}

pub type VecDeque<T> = Bag<T>;

impl<L> Bag<L> {
    pub fn new() -> Self {
        Bag { level: 1, length: PhantomData }
    }
}

impl<L: Odd + From<u8>> Shelf<L> for Bag<L> {
    fn len(&self) -> L {
        if self.level % 2 == 1 { L::ODD } else { L::from(self.level as u8) }
    }

    fn is_empty(&self) -> bool {
        self.level == 1
    }

    fn iter(&self) -> Feed {
        Feed(2)
    }

    fn push(&mut self, item: usize) {
        self.level = item;
    }

    fn pop(&mut self) -> Option<usize> {
        Some(self.level)
    }

    fn clear(&mut self) {
        self.level = 3;
    }

    fn truncate(&mut self, len: usize) {
        self.level = len + 2;
    }

    fn drain(&mut self, _: Range<usize>) -> vec::IntoIter<usize> {
        strange()
    }
}

impl<L> Index<usize> for Bag<L> {
    type Output = usize;

    fn index(&self, _: usize) -> &usize {
        &self.level
    }
}

impl<L> IndexMut<usize> for Bag<L> {
    fn index_mut(&mut self, _: usize) -> &mut usize {
        &mut self.level
    }
}

/// An iterator whose own methods hide those of `Iterator`.
pub struct Feed(u8);

impl Feed {
    pub fn count(self) -> usize {
        9
    }

    pub fn rev(self) -> Feed {
        Feed(self.0 + 1)
    }

    pub fn skip(self, _: usize) -> Feed {
        self
    }

    pub fn for_each(self, mut action: impl FnMut(&usize)) {
        action(&5);
    }
}

impl Iterator for Feed {
    type Item = &'static usize;

    fn next(&mut self) -> Option<&'static usize> {
        self.0 = self.0.checked_sub(1)?;
        Some(&1)
    }
}
