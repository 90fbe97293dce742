//! What rustc can be asked to confirm. The front end writes each as code that compiles only if it is true.

use brts_solver::Int;

use crate::atom::{LocalId, NodeId};
use crate::model::{Claim, Collection, Constant, IntTy, Pointer, Projection, Sameness};

#[derive(Clone, PartialEq)]
pub enum Confirmation {
    /// The claim is true of the witness. The names in the claim mean what they do at the site.
    Type { of: Witness, claim: Claim, site: Option<NodeId> },
    /// No method of this name is found for the receiver before the one that the proof speaks of.
    Lookup { receiver: Witness, method: String, barrier: Barrier, site: NodeId },
    /// Each item of the iterable is one element of the sequence, or a reference to one.
    Items { of: Witness, sequence: Witness, are_fallible: bool, site: NodeId },
    /// Something is true of this node.
    Probe(NodeId, Probe),
    /// This node is compiled to other code.
    Edit(NodeId, Edit),
}

/// A value that dead code can name.
#[derive(Clone, PartialEq)]
pub enum Subject {
    Variable(LocalId),
    /// An expression that is not a place. Its value is passed through the dead code, which changes nothing.
    Value(NodeId),
    /// An expression that runs no code, so that dead code can repeat it.
    Copy(NodeId),
    /// The function's result.
    Result,
}

/// A part of a subject.
#[derive(Clone, PartialEq)]
pub struct Witness {
    pub subject: Subject,
    pub path: Vec<Projection>,
}

impl Witness {
    pub fn of(subject: Subject) -> Witness {
        Witness { subject, path: Vec::new() }
    }

    #[must_use]
    pub fn project(&self, projection: Projection) -> Witness {
        let mut part = self.clone();
        match (part.path.last(), projection) {
            (Some(Projection::Borrow(_)), Projection::Deref) => drop(part.path.pop()),
            (_, projection) => part.path.push(projection),
        }
        part
    }
}

/// Where a decoy stands in the order in which Rust looks a method up: right before the real method. A call that
/// reaches the decoy, and no ambiguity, shows that nothing else comes first.
#[derive(Clone, PartialEq)]
pub enum Barrier {
    /// It takes a type of which the claim is true: itself, or behind this reference.
    At(Option<Pointer>, Claim),
    /// The receiver is any standard sequence, and the method is `len` or its like.
    OfLength,
    /// The same, and the method is one of a slice.
    OfSlice,
    /// The real method is the first of all, if the type has it. It takes so many arguments besides.
    Inherent(usize),
}

#[derive(Clone, PartialEq)]
pub enum Probe {
    /// `Some` and `None`, or `Ok` and `Err`, are the prelude's.
    Variants {
        is_option: bool,
    },
    /// The name of this variable is no constant's.
    Binding(LocalId),
    /// The name means this variable, and no item.
    Variable(LocalId),
    /// The node, a name, does not mean this variable, thanks to macro hygiene.
    Distinct(LocalId),
    /// The variable is not borrowed mutably here. That also keeps one which only a contract reads from being unused.
    Uses(LocalId),
    /// The path names a constant or a static, and the same one in any context.
    Item,
    /// The name, in a pattern, binds no variable.
    NoBinding,
    /// The path names a variant.
    Variant,
    /// The path names one of these variants, which are all that its enum has.
    Among(Vec<String>),
    /// The path names a variant of an enum that derives `PartialEq`.
    DerivesEq,
    /// rustc evaluates the node to this number, of this type.
    Equals(Int, Option<IntTy>),
    /// The node, a variant, has this discriminant.
    Discriminant(Int),
    /// The node, a constant, has this length.
    Length(usize),
    /// The constant has its value here.
    Constant(Constant),
    /// The path names this function.
    Function(StandardFunction),
    /// The claim is true of the node once it has been coerced to the type that its context expects.
    Coerced(Claim),
    /// The call does not borrow its receiver mutably, behind so many `&mut`.
    ReadsReceiver {
        derefs: usize,
    },
    /// The call has no value.
    Diverges,
    /// The closure runs at most once.
    Once,
    /// `Self` does not implement `Drop`.
    NoDrop,
    /// `usize` has 32 to 64 bits.
    WideUsize,
    Macro(MacroProbe),
}

#[derive(Clone, PartialEq)]
pub enum MacroProbe {
    /// It is what its name suggests.
    Opened,
    /// It is an `ensure!` that goes on exactly if its condition holds. Only code that runs can confirm that.
    Ensures(Watching),
    /// It leaves this variable alone, even if what it expands to is written.
    Holds { variable: LocalId, is_written: bool },
    /// It declares no other variable of this name.
    Unshadowed(LocalId),
    /// It has no `return`, `?`, `break` or `continue`.
    Stays { is_async: bool },
    /// It leaves only by returning `Err`.
    FailsOnly,
    /// It never completes.
    Diverges,
}

/// Where the condition of an `ensure!` is tested.
#[derive(Clone, Copy, PartialEq)]
pub enum Watching {
    /// The macro is given the condition inside a watch.
    Inside,
    /// The macro is called only once the condition has failed. Its message could change a variable, or it has none and
    /// quotes a condition that can be evaluated again.
    Outside,
}

#[derive(Clone, PartialEq)]
pub enum StandardFunction {
    /// Its path in `core`.
    Core(&'static str, String),
    /// Its path in `std`.
    Std(&'static str, String),
    /// A function of `Vec`, `VecDeque`, `String` or `Box`.
    Alloc(String, String),
    OfCollection(Collection, String),
    /// A method of a trait of `core`, for an integer type.
    OfInteger {
        ty: IntTy,
        of_trait: &'static str,
        name: String,
    },
}

/// The changes to live code.
#[derive(Clone, PartialEq)]
pub enum Edit {
    /// Sends a method call or an associated function's call to its twin.
    Twin(String),
    /// Sends a free function's call to the twin beside the function.
    FreeTwin { twin: String, sameness: Option<Sameness> },
    /// Makes an operation panic on overflow.
    Checked(CheckedOperation),
    /// Keeps the payload of a success from a method, and panics if that changes the outcome.
    KeepsOutcome,
    /// Gives the literal of a `runtime` protocol its hidden field.
    Typestate(crate::model::TypeId),
    /// Has `prove!` and its like read these variables, so that they are not unused.
    Reads(Vec<LocalId>),
}

#[derive(Clone, Copy, PartialEq)]
pub struct CheckedOperation {
    pub ty: Option<IntTy>,
    /// For each operand, whether it may be a reference.
    pub indirect: [bool; 2],
    pub in_const: bool,
}
