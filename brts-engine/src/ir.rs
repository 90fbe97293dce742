//! The control-flow IR: all that the verifier knows of a function body or a protocol, and its answer.
//!
//! Every variable is an unbounded integer; booleans are 0 and 1, and states are small numbers. A variable
//! that is read before it is written holds a forgotten value. Nothing here knows about Rust.

use brts_solver::{Formula, Int, Linear, Model, Var};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);
    )*};
}

ids! {
    /// Names a [`Stmt::Scope`].
    Label,
    /// Names a [`Stmt::Loop`].
    LoopId,
    /// Names something that must be proved. Several assertions may share one.
    ObligationId,
    /// Names a guess about the source, which rustc must confirm if the proof relies on it.
    GuessId,
    /// Names a step that a failing run shows to the user.
    EventId,
    /// Names a value that the environment chooses.
    InputId,
}

/// One function body, closure body or counter machine.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The variables, bound ones included, are `Var(0)..Var(variables)`.
    pub variables: u32,
    pub body: Block,
}

pub type Block = Vec<Stmt>;

#[derive(Clone, Debug)]
pub enum Stmt {
    /// Simultaneous assignments: every right side reads the old values.
    Assign(Vec<(Var, Linear)>),
    /// Division by a positive constant, rounding towards zero.
    Divide {
        quotient: Var,
        dividend: Linear,
        divisor: Int,
    },
    /// Gives the variable an arbitrary value.
    Havoc(Var, Origin),
    /// Ends the runs in which the formula is false.
    Assume(Formula),
    /// Assumes `min <= value <= max`. These are the ranges of machine integers: they are many, and few
    /// proofs need the large ones.
    Bound {
        value: Linear,
        min: Int,
        max: Int,
    },
    /// The formula must hold. The statements after it may assume that it does.
    Assert(ObligationId, Formula),
    If(Formula, Block, Block),
    /// Runs any one of the blocks. They usually start with an [`Stmt::Assume`].
    Choice(Vec<Block>),
    /// A block that a [`Stmt::Break`] can leave.
    Scope(Label, Block),
    /// Jumps to the end of the enclosing scope with this label.
    Break(Label),
    Loop(Loop),
    Guess(GuessedBlocks),
    /// Does nothing, but is recorded in a [`Run`].
    Event(EventId),
}

/// Where an arbitrary value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The caller or the environment chooses it, so a run may pick any value.
    Input(InputId),
    /// The checker lost track of it. A run that depends on it may be impossible, and is never shown.
    Forgotten,
}

/// Repeats its body until a [`Stmt::Break`] leaves it.
#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    /// Formulas that probably hold at the head. They are candidates, not facts.
    pub hints: Vec<Formula>,
    pub body: Block,
}

/// What happens if a guess about the source is right, and what may happen if it is wrong.
///
/// Every run of `right` is also a run of `wrong`. A proof that uses `right` relies on the guess.
#[derive(Clone, Debug)]
pub struct GuessedBlocks {
    /// Several statements may share one.
    pub id: GuessId,
    /// Correct programs do prove such a guess wrong, so it is worth a second proof to do without it.
    pub doubtful: bool,
    pub right: Block,
    pub wrong: Block,
}

/// The verifier's answer.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// Every assertion holds, provided that these guesses are right.
    Proved { relied: Vec<GuessId> },
    /// At least one failure, at most one for each obligation, in program order.
    Failed(Vec<Failure>),
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub obligation: ObligationId,
    pub evidence: Evidence,
}

#[derive(Clone, Debug)]
pub enum Evidence {
    /// The program is wrong: this run was replayed from its entry.
    Run(Run),
    /// No proof and no run.
    Unproved {
        /// Values at the assertion that break it and that nothing known rules out.
        state: Option<Model>,
        /// The loop whose invariant is probably too weak, with what is known at its head.
        weak_loop: Option<(LoopId, Formula)>,
    },
    /// The step budget ended before the solver could answer.
    OutOfSteps,
}

/// A concrete run that ends at a failing assertion.
#[derive(Clone, Debug)]
pub struct Run {
    /// The first value of each input that the failure depends on.
    pub inputs: Vec<(InputId, Int)>,
    pub trace: Vec<Repeat>,
    /// The variables at the assertion.
    pub state: Model,
}

/// Events that happen several times in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat {
    pub events: Vec<EventId>,
    pub times: Int,
}
