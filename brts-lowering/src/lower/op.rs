//! The IR with operations on whole cells. They become plain statements once every leaf is known.

use brts_engine::ir::{GuessId, Label, LoopId, Stmt};
use brts_solver::{Formula, Linear};
use proc_macro2::Span;

use super::cells::Cell;
use crate::model::TypeId;
use crate::report::Shown;

#[derive(Clone)]
pub enum Op {
    /// A statement with no blocks in it.
    Plain(Stmt),
    If(Formula, Vec<Op>, Vec<Op>),
    Choice(Vec<Vec<Op>>),
    Scope(Label, Vec<Op>),
    Loop(LoopId, Vec<Formula>, Vec<Op>),
    Guess {
        id: GuessId,
        doubtful: bool,
        right: Vec<Op>,
        wrong: Vec<Op>,
    },
    Copy {
        to: Cell,
        from: Cell,
    },
    /// The cell holds this integer.
    Set(Cell, Linear),
    /// The cell holds an arbitrary value. Its objects must end accepting if they are accepting now.
    Fresh(Cell, Source),
    /// The cell holds nothing.
    Clear(Cell),
    /// Code with no edge has had `&mut` to the cell. It leaves accepting objects accepting, or answers for them.
    Forget {
        cell: Cell,
        keep: Vec<Cell>,
        source: Source,
    },
    /// Nothing is known of the cell's numbers, and its duties stand.
    Scramble(Cell, Source),
    /// The cell's objects belong to other code.
    Borrowed(Cell),
    /// The cell's objects have been taken from those who lent them, so they must end accepting.
    Taken(Cell),
    /// The cell's objects need not end accepting.
    Waive(Cell),
    /// The cell holds an object, which satisfies its invariant.
    Know(Cell, TypeId),
    Check(Check),
}

/// Where arbitrary values come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Forgotten,
    /// An input, which a failing run shows.
    Caller,
    /// A contract allows any of them.
    Contract,
}

/// Other code is about to see the cell's objects, so their fields must be in step.
#[derive(Clone)]
pub struct Check {
    pub cell: Cell,
    pub occasion: Occasion,
    pub span: Span,
    /// When this holds, the function is returning an error.
    pub failing: Formula,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    /// The objects are borrowed. On every other occasion they must also be accepting.
    Lent,
    Awaiting,
    Dropped,
    Overwritten,
    /// They are moved into code with no contract.
    GivenAway,
    /// The copy is not followed.
    Cloned,
    Returned,
    /// A borrow of them ends.
    HandedBack,
}

/// An obligation, in words.
pub struct Demand {
    pub span: Span,
    pub need: String,
    pub advice: Option<String>,
    /// The object that it is about.
    pub object: Option<(Cell, TypeId)>,
    /// That object as it was on entry.
    pub entry: Option<Cell>,
    /// The object's cells still hold the typestate from before the edge.
    pub is_before: bool,
    pub shown: Vec<Shown>,
}

impl Demand {
    pub fn at(span: Span) -> Demand {
        Demand {
            span,
            need: String::new(),
            advice: None,
            object: None,
            entry: None,
            is_before: false,
            shown: Vec::new(),
        }
    }
}

/// A call that a failing run shows.
pub struct Call {
    pub name: String,
    /// The typestates that it moves.
    pub ghosts: Vec<Cell>,
}
