//! What the code being generated may name, so that it passes the borrow checker.

use crate::program::{Jump, Label, Place, Ty};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Integer(Ty),
    Flag,
    Object,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub kind: Kind,
    pub place: Place,
    pub is_mutable: bool,
    /// It is neither moved nor borrowed.
    pub is_usable: bool,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// The jumps that can be made from here.
    pub exits: Vec<(Jump, Label)>,
    /// The first slot that may be moved from. Those before it are outside a loop or a closure.
    pub movable: usize,
    /// How many slots are outside the innermost closure.
    pub captured: usize,
    /// The first slot of the innermost block.
    pub block: usize,
    /// How many blocks are open.
    pub nesting: usize,
    pub in_helper: bool,
}

impl Scope {
    pub fn declare(&mut self, kind: Kind, is_mutable: bool) -> Place {
        let place = Place { slot: self.variables.len(), is_reference: false };
        self.variables.push(Variable { kind, place, is_mutable, is_usable: true });
        place
    }

    pub fn declare_reference(&mut self, kind: Kind) {
        let slot = self.declare(kind, true).slot;
        self.variables[slot].place.is_reference = true;
    }

    pub fn set_usable(&mut self, place: Place, is_usable: bool) {
        self.variables[place.slot].is_usable = is_usable;
    }

    pub fn usable(&self) -> impl Iterator<Item = Variable> {
        self.variables.iter().copied().filter(|variable| variable.is_usable)
    }

    pub fn places(&self, kind: Kind) -> impl Iterator<Item = Place> {
        self.usable().filter(move |variable| variable.kind == kind).map(|variable| variable.place)
    }

    pub fn integers(&self) -> impl Iterator<Item = (Place, Ty)> {
        self.usable()
            .filter_map(|it| if let Kind::Integer(ty) = it.kind { Some((it.place, ty)) } else { None })
    }

    /// The objects that variables own, from this slot on.
    pub fn owners(&self, first: usize) -> impl Iterator<Item = Place> {
        self.places(Kind::Object).filter(move |place| !place.is_reference && place.slot >= first)
    }
}
