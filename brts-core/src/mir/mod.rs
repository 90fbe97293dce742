//! A function's body as a few kinds of event, in the order in which they happen.
//!
//! Every value is in a local. Control is structured, as in the engine's IR, and each way out of a scope lists the
//! locals that it drops. It has no types but those that the user wrote: whether a [`Rvalue::Move`] copies, or how a
//! method takes its receiver, is for the lowering to guess.

mod print;
mod validate;

pub use validate::Defect;

use crate::atom::*;
use crate::confirm::{Confirmation, Subject};
use crate::model::{Pointer, Ty};

pub struct Body {
    /// The variables, and then the temporaries.
    pub locals: Vec<Local>,
    pub items: Items,
    pub function: Routine,
    pub closures: Vec<Closure>,
    pub labels: usize,
    /// Stands for the function's name, and for the start of its block.
    pub start: NodeId,
    /// What the resolution of names has taken for granted.
    pub assumed: Vec<Confirmation>,
    /// It has an `assert!` or a `panic!`.
    pub can_refuse: bool,
    /// The macro calls that dead code may not repeat.
    pub uncopyable: Vec<NodeId>,
    /// The names of the fields that it may assign.
    pub assigned_fields: Vec<String>,
    pub assigns_through_pointers: bool,
}

/// The code of a function or a closure.
pub struct Routine {
    /// Temporaries that hold the arguments. The block binds the patterns.
    pub parameters: Vec<LocalId>,
    pub block: Block,
}

pub struct Closure {
    pub form: ClosureForm,
    pub routine: Routine,
    pub captures: Vec<Capture>,
    /// The names of the fields that it takes. `None` if it may take any.
    pub fields: Option<Vec<String>>,
    pub at: NodeId,
}

/// A variable from outside that a closure mentions.
pub struct Capture {
    pub variable: LocalId,
    /// It is more than an operand of an operator, so the closure may capture just a part of it.
    pub may_be_partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClosureId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub usize);

#[derive(Default)]
pub struct Local {
    /// `None` for a temporary.
    pub variable: Option<Variable>,
    /// It is a temporary that holds a value, and stands for no place.
    pub is_value: bool,
    /// That of the text or the array that it is.
    pub length: Option<usize>,
    /// How dead code can name it.
    pub subject: Option<Subject>,
    pub expected: Option<Expectation>,
    /// The name of a parameter's type, behind any references.
    pub type_name: Option<String>,
    pub uses: Uses,
}

/// What the context of a temporary suggests of its type.
#[derive(Clone)]
pub enum Expectation {
    Type(Ty),
    /// It is the function's result.
    Result,
    /// It is the argument at this position.
    Argument(Path, usize),
    MethodArgument {
        receiver: Place,
        method: String,
        position: usize,
    },
    Field(Ty, String),
    /// A `?` takes it apart. This is what is expected of its payload.
    Tried(Option<Box<Expectation>>),
    /// A method of this name is called on it.
    Receiver(String),
    /// A `for` or a `zip` iterates it.
    Iterated,
}

/// How the whole body uses a variable.
#[derive(Default)]
pub struct Uses {
    pub mentions: usize,
    /// Of those, the ones outside any inner closure that call it, that iterate it, and that call its methods.
    pub calls: usize,
    pub loops: usize,
    pub methods: Vec<MethodUse>,
    /// It, or a part of it, may be given a new value.
    pub is_assigned: bool,
    /// It may be given a value that is not the result of its own methods.
    pub is_rebound: bool,
    /// The methods whose result it is given, as in `x = x.a()?.b()`.
    pub chained: Vec<String>,
    /// A closure mentions it, or it is used whole for more than a method call.
    pub is_lent: bool,
}

pub struct MethodUse {
    pub name: String,
    pub arguments: usize,
    pub is_in_closure: bool,
}

pub type Block = Vec<Statement>;

pub struct Statement {
    pub event: Event,
    pub at: NodeId,
}

pub enum Event {
    /// Gives a temporary its value.
    Let(LocalId, Rvalue),
    /// Gives a variable the value of a temporary that a pattern has taken.
    Bind {
        variable: LocalId,
        from: LocalId,
        mode: BindingMode,
        stage: Stage,
    },
    /// Declares a variable that has no value yet.
    Declare(LocalId, Ty),
    /// The `new` variable is the `old` one, or one that the checker cannot see.
    Shadow {
        new: LocalId,
        old: Option<LocalId>,
        by: Shadower,
    },
    /// Drops what the place holds, and moves the operand there.
    Assign(Place, Operand),
    /// `place += operand` and its like.
    Update(Operator, Place, Operand),
    /// A compound assignment in both of its orders. Between primitives, the right side goes first.
    Unordered {
        primitive: Block,
        overloaded: Block,
    },
    /// Moves the operand out, and drops it.
    Discard(Operand),
    /// Gives the [`Rvalue::Join`] of this temporary its value.
    Yield(LocalId, Operand),
    /// The scope of these locals ends, in this order.
    Drop(Vec<LocalId>),
    If(Test, Block, Block),
    Scope(Label, Block),
    /// Repeats the block. The node is its header.
    Loop(Block),
    /// Drops the locals, and goes to the end of the scope.
    Break(Label, Vec<LocalId>),
    /// Moves the operand to the result, drops the locals, and leaves the function or the closure.
    Return(Operand, Vec<LocalId>),
    /// rustc has checked that no run gets here.
    Unreachable,
    /// Moves an [`Rvalue::Iterate`] to its next item.
    Advance(LocalId),
    Const(Block),
    Prove(Remark),
    /// As `Prove`, at the head of a loop.
    Invariant(Remark),
    Assume(Remark),
    /// `None` for what is no place.
    Abandon(Option<Place>),
    /// `update!`.
    Transition(Remark, Place),
}

/// When a variable is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// For a guard or an invariant, which only looks at it. Nothing is moved.
    Preview,
    /// In a pattern.
    Match,
    /// In a `let`, where it keeps alive the temporaries that it refers to. Those of the `let` start with this one.
    Let(LocalId),
}

pub enum Rvalue {
    /// The operand as it is. A place stays where it is.
    Use(Operand),
    /// The operand, which other code is about to overtake: it is copied, moved or borrowed now, and used later.
    Move(Operand),
    /// The same for a receiver, which Rust may borrow or dereference by itself.
    Reserve(Operand),
    /// The same for what is only looked at, as by `==`.
    Read(Operand),
    /// What patterns are matched against.
    Scrutinee(Operand),
    Borrow(Pointer, Place),
    /// The place `base[index]`.
    Index {
        base: Place,
        index: Operand,
        earlier: Option<LocalId>,
    },
    /// The length that a place has before its index is evaluated.
    Length(Place),
    /// The operand with the type of a `let`.
    Ascribe {
        value: Operand,
        ty: Ty,
        /// An immutable variable takes it whole.
        is_constant: bool,
    },
    /// The place that a part of a pattern looks at.
    Part(LocalId, Selector),
    Call(Call),
    Await(Operand),
    /// The operand of `?`.
    Try(Operand),
    /// What `?` returns, and what it gives otherwise.
    Residual(LocalId),
    Payload(LocalId),
    /// The value that the block yields.
    Join(Block),
    /// `IntoIterator::into_iter`, for a `for`.
    Iterate(Operand),
    /// The item that such an iterator is at.
    Item {
        iterator: LocalId,
        is_taken: bool,
    },
    Macro(Box<Macro>),
    /// Some value. Any of these variables may have been changed or moved.
    Obscure(Vec<LocalId>),
}

pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    /// The `.await` that it is the operand of.
    pub awaited: Option<Awaited>,
}

#[derive(Clone, Copy)]
pub struct Awaited {
    pub node: NodeId,
    /// The path of a `Box::pin` that stands between the two.
    pub pin: Option<NodeId>,
}

pub struct Macro {
    /// If it expands to a place, the code around it may write to that.
    pub is_written: bool,
    pub call: MacroCall,
    pub expansion: Expansion,
    /// Each `break` and `continue` that it may hide.
    pub jumps: Vec<Block>,
    /// What a hidden `return` drops.
    pub dropped: Vec<LocalId>,
}

pub enum Expansion {
    Unknown,
    /// What it does and gives, if it is the standard macro of its name.
    Standard(Block, Operand),
    /// The condition of what seems to be an `ensure!`.
    Ensures {
        block: Block,
        condition: Operand,
        message: Option<Vec<LocalId>>,
    },
}

#[derive(Clone)]
pub struct Operand {
    pub kind: OperandKind,
    pub node: NodeId,
}

#[derive(Clone)]
pub enum OperandKind {
    Place(Place),
    Literal(Literal),
    Path(Box<Path>),
    Closure(ClosureId),
    Unit,
    Unknown,
    /// A `#[cfg]` may have removed it, so the positions of those after it are unknown.
    Conditional,
}

#[derive(Clone)]
pub struct Place {
    pub local: LocalId,
    pub projections: Vec<(Access, NodeId)>,
    /// It may be assigned or borrowed mutably.
    pub is_written: bool,
}

/// One step into a place. Either may run a user's `Deref`.
#[derive(Clone)]
pub enum Access {
    Field(String),
    Deref,
}

#[derive(Clone)]
pub enum Selector {
    /// The value itself, which another variable is about to take.
    Whole,
    Typed(Ty),
    Referent(Pointer),
    /// A field of what this path constructs. One after a `..` has no name.
    Field {
        of: Box<Path>,
        name: Option<String>,
        is_bound: bool,
    },
    Nth(usize),
    NthFromEnd(usize),
    Element,
    /// All but so many elements.
    Rest(usize),
    /// Any part, moved or borrowed in any way. The words are those of the pattern.
    Any {
        words: Vec<String>,
        borrows_mutably: bool,
    },
}

pub enum Test {
    /// The operand, which Rust requires to be a `bool`, is true.
    Holds(Operand),
    Is(LocalId, Form, NodeId),
    /// The [`Rvalue::Try`] is a success.
    Succeeds(LocalId),
    /// The [`Rvalue::Iterate`] has no item left.
    IsExhausted(LocalId),
    Configured(Configuration),
    /// It may go either way.
    Unknown,
    All(Vec<Test>),
    Any(Vec<Test>),
}

/// What one level of a pattern asks of a value.
pub enum Form {
    Literal(Literal),
    Range { low: Option<Operand>, high: Option<Operand>, is_inclusive: bool },
    Constructor { path: Path, has_fields: bool },
    Length { elements: usize, has_rest: bool },
}

impl Place {
    pub fn of(local: LocalId) -> Place {
        Place { local, projections: Vec::new(), is_written: false }
    }
}

impl Operand {
    pub fn of(local: LocalId, node: NodeId) -> Operand {
        Operand { kind: OperandKind::Place(Place::of(local)), node }
    }

    /// The local that it consists of.
    pub fn as_local(&self) -> Option<LocalId> {
        match &self.kind {
            OperandKind::Place(place) if place.projections.is_empty() => Some(place.local),
            _ => None,
        }
    }
}

impl Call {
    /// Whether it has exactly the arguments that it seems to have.
    pub fn is_regular(&self) -> bool {
        !self.arguments.iter().any(|argument| matches!(argument.kind, OperandKind::Conditional))
    }
}

impl Body {
    pub fn variable(&self, local: LocalId) -> Option<&Variable> {
        self.locals[local.0].variable.as_ref()
    }
}
