//! The programs that are generated: a protocol, a client, and the client's helpers.

use std::ops::RangeInclusive;

use crate::formula::{Comparison, Formula};
use crate::protocol::{Edge, Entry, Protocol};

pub struct Program {
    pub protocol: Protocol,
    pub helpers: Vec<Helper>,
    /// The client's parameters, which are its first variables.
    pub inputs: Vec<Input>,
    pub body: Block,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Flag,
    /// An integer that `#[requires]` keeps between these bounds.
    Bounded(Ty, i64, i64),
    /// Any `u8`.
    Free,
}

/// A function of `&mut` to an object, and of a `u8`.
pub struct Helper {
    /// With none, it has no contract.
    pub edges: Vec<Edge>,
    /// All the calls that the contract allows, or a sample if there is no contract.
    pub entries: Vec<Entry>,
    pub body: Block,
}

impl Helper {
    /// Slot 0 is the caller's object.
    pub const OBJECT: Place = Place { slot: 1, is_reference: true };
    pub const ARGUMENT: Place = Place { slot: 2, is_reference: false };
    pub const END: Label = Label { id: 0, depth: 3 };
}

/// A variable, by its position among those in scope, or what the variable refers to.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub slot: usize,
    pub is_reference: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ty {
    U8,
    I8,
    U32,
    I32,
}

impl Ty {
    pub fn range(self) -> RangeInclusive<i64> {
        match self {
            Ty::U8 => 0..=u8::MAX.into(),
            Ty::I8 => i8::MIN.into()..=i8::MAX.into(),
            Ty::U32 => 0..=u32::MAX.into(),
            Ty::I32 => i32::MIN.into()..=i32::MAX.into(),
        }
    }

    pub fn wrap(self, value: i64) -> i64 {
        match self {
            Ty::U8 => (value as u8).into(),
            Ty::I8 => (value as i8).into(),
            Ty::U32 => (value as u32).into(),
            Ty::I32 => (value as i32).into(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Min,
    Max,
    SaturatingAdd,
    SaturatingSub,
    WrappingSub,
}

/// Names one operation of a program.
#[derive(Clone, Copy, PartialEq)]
pub struct Site(pub usize);

#[derive(Clone, Copy)]
pub struct Operation {
    pub operator: Operator,
    pub ty: Ty,
    pub site: Site,
}

pub enum Expr {
    Literal(i64),
    Read(Place),
    Binary(Operation, Box<Expr>, Box<Expr>),
    Cast(Box<Expr>, Ty),
}

pub struct Call {
    pub receiver: Place,
    pub method: usize,
    pub argument: Option<Expr>,
}

pub enum Condition {
    Flag(Place),
    Compare(Expr, Comparison, Expr),
    Succeeds(Call),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

/// A loop, a labelled block, a closure or a function. Number 0 is the function.
#[derive(Clone, Copy, PartialEq)]
pub struct Label {
    pub id: usize,
    /// How many variables are declared outside it.
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Jump {
    Break,
    Continue,
    Return,
    /// Returns `None` or `Err`.
    Fail,
}

pub enum Header {
    /// Declares the index.
    For {
        ty: Ty,
        start: Expr,
        end: Expr,
        inclusive: bool,
        reversed: bool,
    },
    While(Condition),
    /// Declares the payload.
    WhileLet(Call),
    Loop,
}

pub struct Arm {
    pub values: RangeInclusive<i64>,
    pub guard: Option<Condition>,
    pub body: Block,
}

pub type Block = Vec<Stmt>;

pub enum Stmt {
    LetInteger {
        ty: Ty,
        value: Expr,
        annotated: bool,
    },
    LetFlag(Condition),
    LetNew(Expr),
    LetMove(Place),
    LetBorrow(Place),
    /// Borrows the first place if the condition holds, and otherwise the second.
    LetBorrowEither(Condition, Place, Place),
    /// Declares the payload of `call?`.
    LetTry(Call, Label),
    /// Declares the payload of the call, or runs a block that jumps.
    LetElse(Call, Block),
    Assign(Place, Expr),
    AssignFlag(Place, Condition),
    Compound(Operation, Place, Expr),
    Overwrite(Place, Expr),
    Swap(Place, Place),
    Drop(Place),
    Abandon(Place),
    Call(Call),
    CallHelper(usize, Place, Expr),
    Assert(Condition),
    Prove(Formula),
    Scope(Block),
    If(Condition, Block, Block),
    /// The last block is that of `_`.
    Match(Expr, Vec<Arm>, Block),
    /// The first block declares the payload.
    MatchCall {
        call: Call,
        success: Block,
        failure: Block,
        as_if_let: bool,
    },
    Labelled(Label, Block),
    Loop(Label, Header, Block),
    /// Makes a closure, and calls it so many times.
    Closure(Label, Block, usize),
    Jump(Jump, Label),
}
