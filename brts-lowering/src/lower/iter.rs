//! What is known of an iterator.

use brts_solver::{Formula, Int, Linear, Var};

use super::cells::Cell;
use super::guess::Guess;
use super::op::Source;
use crate::model::{IntTy, Ty};

/// An iterator that yields one item for each position in `start..end`.
#[derive(Clone)]
pub struct Iter {
    pub start: Linear,
    pub end: Linear,
    pub item: Item,
    /// Otherwise it may stop early.
    pub exact: bool,
    /// The sequence that it drains, whose length is unspecified if the iterator is leaked.
    pub drains: Option<Cell>,
    /// If it is a `map`, the position up to which its closure has been called.
    pub mapped: Option<Var>,
    /// The guesses that it comes from the standard library. If one is wrong, `end` is any number.
    pub origins: Vec<Guess>,
    /// The guesses that its adaptors are the standard ones. If one is wrong, a position means nothing.
    pub pins: Vec<Guess>,
}

#[derive(Clone)]
pub enum Item {
    /// `offset + slope * position`.
    Number {
        offset: Linear,
        slope: Int,
        ty: Option<IntTy>,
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
        guess: Guess,
    },
    /// Where a `char` starts in a text of this length.
    Offset {
        length: Linear,
        ascends: bool,
        guess: Guess,
    },
    Pair(Box<Item>, Box<Item>),
    /// Any item of this iterator.
    Among(Box<Iter>),
}

impl Iter {
    pub fn new(start: Linear, end: Linear, item: Item, exact: bool) -> Iter {
        Iter { start, end, item, exact, drains: None, mapped: None, origins: Vec::new(), pins: Vec::new() }
    }

    /// No loop gets this far.
    pub fn endless() -> Linear {
        Int::from(u128::MAX).into()
    }

    pub fn has(&self, position: Var) -> Formula {
        Formula::and([Formula::le(&self.start, position), Formula::lt(position, &self.end)])
    }

    /// How many items come before the one at a position.
    pub fn index(&self) -> Item {
        Item::Number { offset: -&self.start, slope: Int::ONE, ty: Some(IntTy::USIZE) }
    }

    /// Whether it may well be no standard iterator at all.
    pub fn is_doubtful(&self) -> bool {
        self.origins.iter().any(|guess| guess.doubtful)
    }
}

impl Item {
    pub const UNKNOWN: Item = Item::Element(Ty::UNKNOWN, Source::Forgotten);

    /// The item at position `shift + factor * p`, as a function of `p`.
    pub fn at(&self, shift: &Linear, factor: &Int) -> Item {
        match self {
            Item::Number { offset, slope, ty } => {
                Item::Number { offset: offset.add_scaled(slope, shift), slope: slope * factor, ty: *ty }
            }
            Item::Offset { length, guess, .. } if !factor.is_positive() => {
                Item::Offset { length: length.clone(), ascends: false, guess: *guess }
            }
            Item::Chunk { ty, least, most, rest: Some(rest), guess } => {
                let rest = Some(Box::new(rest.at(shift, factor)));
                Item::Chunk { ty: ty.clone(), least: least.clone(), most: most.clone(), rest, guess: *guess }
            }
            Item::Pair(left, right) => {
                Item::Pair(Box::new(left.at(shift, factor)), Box::new(right.at(shift, factor)))
            }
            other => other.clone(),
        }
    }
}
