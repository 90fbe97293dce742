//! The tree of a generated program. `Display` prints it as Rust.

mod operation;
mod print;
mod print_items;
mod ty;

pub use operation::{Need, Notation, Operand, Operation, Parameter};
pub use ty::{Int, List, Ty, USIZE, VEC};

pub type Name = &'static str;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// A checked function, what surrounds it, and the arguments that it is run with.
pub struct Program {
    pub gauge: Option<Gauge>,
    pub site: Site,
    pub checks_bounds: bool,
    pub items: Vec<Item>,
    pub is_async: bool,
    pub parameters: Vec<Variable>,
    /// It gives an `Option<usize>`.
    pub body: Block,
    pub runs: Vec<Vec<Expr>>,
}

/// What carries `#[br_typestate]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Function,
    /// The module around the function and the items.
    Module,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Name,
    pub ty: Ty,
    pub holding: Holding,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holding {
    Immutable,
    Mutable,
    /// The variable is a `&mut` to its type.
    Reference,
}

pub enum Expr {
    /// With no suffix, the context gives the type.
    Literal {
        value: u32,
        suffix: Option<Int>,
    },
    /// A path that takes its type from the context.
    Inferred(&'static str),
    Variable(Variable),
    Borrow(Access, Variable),
    Apply(&'static Operation, Vec<Expr>),
    /// Of a closure in a variable.
    Call(Name, Vec<Expr>),
    Macro(Name, Vec<Expr>),
    Array(Vec<Configured<Expr>>),
    Block(Block),
    If(Vec<Condition>, Block, Block),
    Match(Box<Expr>, Vec<Configured<Arm>>),
    For(Pattern, Box<Expr>, Block),
    While(Vec<Condition>, Block),
    Closure {
        capture: Capture,
        parameter: Option<Pattern>,
        body: Box<Expr>,
    },
    Async(Capture, Block),
    Exit(Exit),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Capture {
    Borrow,
    Move,
}

#[derive(Clone, Copy)]
pub enum Exit {
    Return,
    Break,
    Continue,
}

/// One link of a chain of `&&`.
pub enum Condition {
    Test(Expr),
    Let(Pattern, Expr),
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Vec<Condition>,
    pub body: Block,
}

pub enum Pattern {
    Wild,
    /// It binds, unless a constant of this name is in scope.
    Name(Name),
    /// A closure's parameter, of type `usize`.
    Typed(Name),
    Literal(usize),
    Range(usize, usize),
    At(Name, Box<Pattern>),
    Reference(Box<Pattern>),
    None,
    Variant(Variant, Box<Pattern>),
    Pair(Box<Pattern>, Box<Pattern>),
    Or(Box<Pattern>, Box<Pattern>),
}

#[derive(Clone, Copy, Debug)]
pub enum Variant {
    Some,
    Ok,
    Err,
}

#[derive(Default)]
pub struct Block {
    pub items: Vec<Item>,
    pub statements: Vec<Configured<Statement>>,
    pub tail: Option<Box<Expr>>,
}

pub enum Statement {
    Let {
        variable: Variable,
        is_annotated: bool,
        value: Expr,
    },
    Destructure {
        pattern: Pattern,
        value: Expr,
        otherwise: Option<Exit>,
    },
    Expr(Expr),
    Define(Macro),
    /// Records some integers, so that a claim about them can be put here.
    Probe(ProbeId, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ProbeId(pub u32);

/// Something that may be under a `#[cfg]`.
pub struct Configured<T>(pub Option<Cfg>, pub T);

#[derive(Clone, Copy)]
pub struct Cfg {
    pub predicate: &'static str,
    pub holds: bool,
}

pub enum Item {
    Constant {
        name: Name,
        value: usize,
        spelling: ItemSpelling,
    },
    /// Imports the world's constants by a glob.
    Limits,
    Macro(Macro),
    /// It takes the arguments of a method or function, and gives the same type, but does something else.
    Namesake(&'static Operation, Receiver),
    /// A `vec!` that adds an element.
    LongerVec,
}

/// How a namesake of a method takes `self`.
#[derive(Clone, Copy)]
pub enum Receiver {
    Value,
    Reference(Access),
}

pub struct Macro {
    pub name: Name,
    pub parameters: Vec<Variable>,
    /// With no tail, it expands to bare statements.
    pub body: Block,
    /// Whether another macro defines it.
    pub is_indirect: bool,
}

/// A protocol whose invariant speaks of its fields, `level` and `items`.
pub struct Gauge {
    pub invariant: &'static str,
    pub spelling: ItemSpelling,
    pub default: Derive,
    pub track_caller: AttributeSpelling,
    /// The body of a method that changes the fields.
    pub step: Block,
    /// Whether that method ends by restoring the invariant.
    pub is_repaired: bool,
}

#[derive(Clone, Copy)]
pub enum Derive {
    /// The trait has a handwritten `impl`.
    No,
    Above(AttributeSpelling),
    Below(AttributeSpelling),
}

#[derive(Clone, Copy)]
pub enum AttributeSpelling {
    Plain,
    CfgAttr,
    /// With a comment between its tokens.
    Commented,
}

#[derive(Clone, Copy)]
pub enum ItemSpelling {
    Plain,
    /// With a comment before its name.
    Commented,
    /// As the argument of a macro.
    Passed,
    /// In the body of a macro, which is given the name.
    Templated,
}

impl Variable {
    /// Whether it stands for a field of `self`, which cannot be declared again or passed to a macro by name.
    pub fn is_field(&self) -> bool {
        self.name.starts_with("self.")
    }
}

impl From<Expr> for Block {
    fn from(tail: Expr) -> Block {
        Block { tail: Some(Box::new(tail)), ..Block::default() }
    }
}

impl<T> From<T> for Configured<T> {
    fn from(inner: T) -> Self {
        Configured(None, inner)
    }
}
