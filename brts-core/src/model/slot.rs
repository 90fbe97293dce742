//! What the variables of a formula stand for.

use std::collections::HashMap;

use brts_solver::{Formula, Int, Linear, Var};

use super::{IntTy, Sequence, Shape, Ty, TypeId};

/// Where a path starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    /// A parameter, counting `self`. In a protocol's own formulas, 0 is the object.
    Parameter(usize),
    Result,
    /// The generic argument at this position, lifetimes aside.
    Generic(usize),
    /// A variable of the body that the formula stands in.
    Local(usize),
    /// A quantified variable.
    Bound(usize),
}

/// One step from a value to a part of it. Pointers are transparent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(TypeId, usize),
    /// A field of a tuple.
    Nth(usize),
    /// The fields of a type that is not checked. The steps below it are `Member`.
    Members,
    /// The field whose name has this number.
    Member(usize),
    /// What `Some` or `Ok` holds.
    Success,
    /// What `Err` holds.
    Failure,
    /// The typestate of an object. The steps below it are `State`, `Counter`, `Duty` and `Dirty`.
    Ghost(TypeId),
    /// An integer, or a `bool` as 0 or 1.
    Int,
    /// What a cast to this type gives, where the integer does not fit.
    Wrapped(IntTy),
    Len,
    /// The number of `char`s in a text.
    Characters,
    /// The element of a shared slice that was read last. Its `Position` is its index.
    Element,
    Position,
    /// 1 for `Some` or `Ok`, 0 for `None` or `Err`.
    Tag,
    /// A `usize` parameter of a checked type.
    Extent(TypeId, usize),
    /// Which variant the value is, of the unknown enum with this number.
    Case(usize),
    State,
    Counter(usize),
    /// How far this function answers for the object ending in an accepting typestate.
    Duty,
    /// 1 while a field that the invariant mentions may be out of step with the counters.
    Dirty,
}

impl Step {
    /// Whether the step leads to a number.
    pub fn is_leaf(self) -> bool {
        !matches!(
            self,
            Step::Field(..)
                | Step::Nth(_)
                | Step::Members
                | Step::Member(_)
                | Step::Element
                | Step::Success
                | Step::Failure
                | Step::Ghost(_)
        )
    }
}

/// A part of a parameter, of the result or of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub root: Root,
    pub path: Vec<Step>,
}

impl Site {
    pub fn root(root: Root) -> Site {
        Site { root, path: Vec::new() }
    }

    pub fn join(&self, steps: &[Step]) -> Site {
        Site { root: self.root, path: [&self.path, steps].concat() }
    }

    /// The steps from `outer` to this site, if it lies there.
    pub fn below(&self, outer: &Site) -> Option<&[Step]> {
        self.path.strip_prefix(outer.path.as_slice()).filter(|_| self.root == outer.root)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    /// On entry to the function.
    Old,
    /// On exit, or where the formula stands.
    New,
}

/// A number that a formula mentions.
#[derive(Clone, Debug)]
pub struct Slot {
    pub site: Site,
    pub time: Time,
    /// The least and greatest value of its type.
    pub range: Option<(Int, Int)>,
    /// As the user would write it.
    pub name: String,
}

impl Slot {
    /// The object whose state or counter this is.
    pub fn object(&self) -> Option<(Site, TypeId)> {
        let [path @ .., Step::Ghost(id), _] = self.site.path.as_slice() else { return None };
        Some((Site { root: self.site.root, path: path.to_vec() }, *id))
    }

    /// What a value of unknown type must be for the slot to make sense.
    pub fn implied_shape(&self) -> Shape {
        match self.site.path.last() {
            Some(Step::Len) => Shape::Sequence(Sequence::Any, Box::new(Ty::UNKNOWN)),
            Some(Step::Int) if self.range == Some((Int::ZERO, Int::ONE)) => Shape::Bool,
            Some(Step::Int) => Shape::Int(None),
            _ => Shape::Unknown,
        }
    }

    /// That `value` is within the slot's type.
    pub fn in_range(&self, value: impl Into<Linear>) -> Formula {
        let Some((min, max)) = &self.range else { return Formula::TRUE };
        let value = value.into();
        Formula::and([Formula::le(min.clone(), &value), Formula::le(value, max.clone())])
    }
}

/// The slots of one contract or protocol: `Var(i)` stands for the `i`th.
#[derive(Clone, Debug, Default)]
pub struct Slots {
    all: Vec<Slot>,
    index: HashMap<(Site, Time), Var>,
}

impl Slots {
    pub fn intern(&mut self, slot: Slot) -> Var {
        let next = Var(self.all.len() as u32);
        *self.index.entry((slot.site.clone(), slot.time)).or_insert_with(|| {
            self.all.push(slot);
            next
        })
    }

    pub fn bound(&mut self, name: String) -> Var {
        let site = Site::root(Root::Bound(self.all.len()));
        self.intern(Slot { site, time: Time::New, range: None, name })
    }

    pub fn get(&self, var: Var) -> &Slot {
        &self.all[var.0 as usize]
    }

    pub fn as_slice(&self) -> &[Slot] {
        &self.all
    }

    pub fn iter(&self) -> impl Iterator<Item = (Var, &Slot)> {
        (0..).map(Var).zip(&self.all)
    }
}

impl FromIterator<Slot> for Slots {
    fn from_iter<I: IntoIterator<Item = Slot>>(all: I) -> Slots {
        let mut slots = Slots::default();
        for slot in all {
            slots.intern(slot);
        }
        slots
    }
}
