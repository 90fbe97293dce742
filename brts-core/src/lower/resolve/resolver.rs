//! The state of the resolution.

use std::rc::Rc;

use brts_engine::ir::{Block, Stmt};
use brts_engine::sorted::Map;
use brts_solver::{Formula, Linear, Var};

use crate::lower::cells::{Cell, Cells};
use crate::lower::legend::Legend;
use crate::model::{Library, Protocol, Step, TypeId};

pub struct Resolver<'a> {
    pub library: &'a Library,
    pub cells: Cells,
    pub legend: Legend,
    /// The fields of a trusted function are in step on faith.
    pub trusted: bool,
    /// A variable that is 1 if the function's own type does not implement `Drop`.
    pub no_drop: Option<(TypeId, Var)>,
    /// The statements of each `Know`, by the cell of the object's typestate.
    pub knowledge: Map<Cell, (Detail, Block)>,
    pub accepting: Map<Cell, Formula>,
    /// Typestates that are copies of each other belong to one object: a union-find forest.
    pub same_object: Map<Cell, Cell>,
}

/// How much of an invariant a function can make use of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Detail {
    pub sees_fields: bool,
    pub may_be_dirty: bool,
}

impl Resolver<'_> {
    pub fn owner(&self, ghost: Cell) -> (Cell, Rc<Protocol>) {
        let Some((object, Step::Ghost(id))) = self.cells.parent(ghost) else {
            unreachable!("a duty lies in a typestate")
        };
        (object, Rc::clone(self.library.protocol(id)))
    }
}

pub fn set(var: Var, value: impl Into<Linear>) -> Stmt {
    Stmt::Assign(vec![(var, value.into())])
}

/// The typestate that this one is a copy of, through any number of copies.
pub fn original_of(same_object: &Map<Cell, Cell>, mut ghost: Cell) -> Cell {
    while let Some(original) = same_object.get(&ghost) {
        ghost = *original;
    }
    ghost
}
