//! The IR with operations on whole cells. They become plain statements once every leaf is known.

use brts_engine::ir::{Label, LoopId, Stmt};
use brts_solver::{Formula, Linear, Var};

use super::cells::Cell;
use crate::atom::NodeId;
use crate::model::{Guess, TypeId};

#[derive(Clone)]
pub enum Op {
    /// A statement with no blocks in it.
    Plain(Stmt),
    If(Formula, Vec<Op>, Vec<Op>),
    Choice(Vec<Vec<Op>>),
    Scope(Label, Vec<Op>),
    Loop(LoopId, Vec<Formula>, Vec<Op>),
    Guess {
        guess: Guess,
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
        /// It is 0 if that code has returned an error, and so may have abandoned them.
        succeeded: Option<Var>,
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
    /// The body of a closure that a summary calls. The summary's guess has been accounted for in it.
    Callback(Vec<Op>),
}

impl Op {
    pub fn assign(var: Var, value: impl Into<Linear>) -> Op {
        Op::Plain(Stmt::Assign(vec![(var, value.into())]))
    }

    /// Sets the variable to 1 if the condition holds, and to 0 if not.
    pub fn flag(var: Var, condition: Formula) -> Op {
        Op::If(condition, vec![Op::assign(var, 1)], vec![Op::assign(var, 0)])
    }

    /// The blocks inside it.
    pub fn blocks(&self) -> Vec<&[Op]> {
        match self {
            Op::If(_, first, second) | Op::Guess { right: first, wrong: second, .. } => vec![first, second],
            Op::Choice(blocks) => blocks.iter().map(Vec::as_slice).collect(),
            Op::Scope(_, block) | Op::Loop(_, _, block) | Op::Callback(block) => vec![block],
            _ => Vec::new(),
        }
    }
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
    pub at: NodeId,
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
