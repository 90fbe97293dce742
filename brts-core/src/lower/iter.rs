//! What is known of an iterator.

use brts_solver::{Formula, Int, Linear, Var};

use super::cells::Cell;
use super::emit::Emitter;
use super::guess::Guessed;
use super::op::Source;
use crate::model::{Guess, IntTy, Shape, Ty};

/// An iterator that yields one item for each position in `start..end`.
#[derive(Clone)]
pub struct Iter {
    pub start: Linear,
    /// The guess is that the iterator comes from the standard library. If not, it may have any number of items.
    pub end: Guessed<Linear>,
    pub item: Item,
    /// Otherwise it may stop early.
    pub exact: bool,
    /// It is in a `mut` variable, and its bounds are variables that `next` moves.
    pub is_cursor: bool,
    /// It is `start..end` or `start..=end` itself.
    pub is_range: bool,
    /// The sequences that it drains, whose lengths are unspecified if it is leaked.
    pub drains: Vec<Cell>,
    /// If it is a `map`, the position up to which its closure has been called.
    pub mapped: Option<Var>,
}

#[derive(Clone)]
pub enum Item {
    /// `offset + slope * position`.
    Number {
        offset: Linear,
        slope: Int,
        ty: Option<IntTy>,
        may_be_char: bool,
    },
    /// An arbitrary value of this type.
    Element(Ty, Source),
    /// A reference to a slice whose length lies between the two.
    Chunk {
        ty: Ty,
        least: Linear,
        most: Linear,
        /// The number of elements from this chunk on, if it takes as many of them as it can.
        rest: Option<Box<Item>>,
    },
    /// Where a `char` starts in a text of this length.
    Offset {
        length: Linear,
        ascends: bool,
    },
    Pair(Box<Item>, Box<Item>),
    /// The item at any of these positions.
    Among(Box<Item>, Linear, Linear),
    /// If the guess is wrong, it is any value.
    Resting(Guess, Box<Item>),
}

impl Iter {
    pub fn new(start: impl Into<Linear>, end: Linear, item: Item, exact: bool) -> Iter {
        let (start, end) = (start.into(), Guessed::certain(end));
        Iter { start, end, item, exact, is_cursor: false, is_range: false, drains: Vec::new(), mapped: None }
    }

    /// No loop gets this far.
    pub fn endless() -> Linear {
        Int::from(u128::MAX).into()
    }

    /// How many items come before the one at a position.
    pub fn index(&self) -> Item {
        Item::Number { offset: -&self.start, slope: Int::ONE, ty: Some(IntTy::USIZE), may_be_char: false }
    }

    /// How many items it has at most.
    pub fn count(&self, out: &mut Emitter) -> Linear {
        let end = self.end.open(out);
        out.choose(Formula::le(&self.start, &end), &end - &self.start, 0)
    }

    /// That it has an item at the position.
    pub fn has(&self, position: Var, out: &mut Emitter) -> Formula {
        Formula::and([Formula::le(&self.start, position), Formula::lt(position, self.end.open(out))])
    }

    /// What is known once every item has been taken: a `map` that is written right there has seen them all.
    pub fn is_mapped_to_the_end(&self, out: &mut Emitter) -> Formula {
        self.mapped.map_or(Formula::TRUE, |position| Formula::ge(position, self.end.open(out)))
    }

    /// Any of its items.
    pub fn any_item(&self, out: &mut Emitter) -> Item {
        Item::Among(Box::new(self.item.clone()), self.start.clone(), self.end.open(out))
    }
}

impl Item {
    pub const UNKNOWN: Item = Item::Element(Ty::UNKNOWN, Source::Forgotten);

    pub fn pair(left: Item, right: Item) -> Item {
        Item::Pair(Box::new(left), Box::new(right))
    }

    /// The item at position `shift + factor * p`, as a function of `p`.
    #[must_use]
    pub fn at(&self, shift: &Linear, factor: &Int) -> Item {
        let mut item = self.clone();
        match &mut item {
            Item::Number { offset, slope, .. } => {
                (*offset, *slope) = (offset.add_scaled(slope, shift), &*slope * factor)
            }
            Item::Offset { ascends, .. } => *ascends &= factor.is_positive(),
            Item::Chunk { rest: Some(inner), .. } | Item::Resting(_, inner) => {
                **inner = inner.at(shift, factor)
            }
            Item::Pair(left, right) => (**left, **right) = (left.at(shift, factor), right.at(shift, factor)),
            _ => {}
        }
        item
    }

    /// What `copied` and `cloned` make of it.
    #[must_use]
    pub fn copied(self) -> Item {
        match self {
            Item::Element(Ty { shape: Shape::Pointer(_, element), .. }, source) => {
                Item::Element(*element, source)
            }
            Item::Resting(guess, inner) => Item::Resting(guess, Box::new(inner.copied())),
            _ => Item::UNKNOWN,
        }
    }

    /// The item under the guesses that it rests on.
    pub fn bare(&self) -> &Item {
        if let Item::Resting(_, inner) = self { inner.bare() } else { self }
    }
}
