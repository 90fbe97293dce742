//! The changes that checking asks for in a function's body. They make rustc confirm the checker's guesses.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::{Expr, Macro, Pat};

use crate::model::{Constant, IntTy, PartClaim};

/// Names a node of the syntax tree by its address, which holds from lowering until the edits are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node(usize);

impl Node {
    pub fn of<T>(node: &T) -> Node {
        Node(std::ptr::from_ref(node).addr())
    }
}

/// Where dead code can go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// Before a statement.
    Before(Node),
    /// After a statement.
    After(Node),
    /// At the start of a block.
    Start(Node),
    /// Before an expression whose temporaries end with it: an arm, a closure's body or a condition.
    Body(Node),
    /// After an expression that is not a place, with its value at hand.
    Value(Node),
    /// Before `let name = call!(..)`. Copies of the call in the dead code get the type of the variable.
    Initializer(Node),
}

#[derive(Clone)]
pub enum Edit {
    /// Dead code that compiles only if the claim is true of the subject.
    Claim(Subject, PartClaim),
    Probe(Anchor, Probe),
    /// Changes an expression.
    Rewrite(Node, Rewrite),
    /// Makes a pattern of a `runtime` protocol pass over the hidden field.
    SkipTypestate(Node),
    /// Changes a macro call.
    Macro(Node, MacroRewrite),
}

/// A value that dead code can name.
#[derive(Clone)]
pub struct Subject {
    pub anchor: Anchor,
    /// `None` for the value of an [`Anchor::Value`], or at an [`Anchor::Start`] for the function's result.
    pub name: Option<std::rc::Rc<syn::Path>>,
    pub span: Span,
}

/// Dead code that compiles only if a guess about a name or a macro is right.
#[derive(Clone)]
pub enum Probe {
    /// `Some` and `None`, or `Ok` and `Err`, are the prelude's.
    Variants { is_option: bool, span: Span },
    /// In a pattern, this name binds a variable: it is no constant.
    Binding(Ident),
    /// The name is a variable's: neither a constant's nor a function's.
    Variable(Ident),
    /// These are two variables, thanks to macro hygiene.
    Distinct(Ident, Ident),
    /// The path names a variant.
    Variant(syn::Path),
    /// The paths name all the variants of an enum.
    Exhaustive(Vec<syn::Path>),
    /// The path names a variant of an enum that derives `PartialEq`.
    DerivesEq(syn::Path),
    /// The macro does not declare another variable of this name.
    Unshadowed(Macro, Ident),
    /// `Self` does not implement `Drop`.
    NoDrop(Span),
    /// The variable is not borrowed mutably here. That also keeps one which only a contract reads from being unused.
    Uses(Ident),
    /// The constant has this value.
    Equals(TokenStream, String),
    /// The macro with this name is the standard one.
    StandardMacro(Ident),
    /// The macro leaves this variable alone.
    Holds(Macro, Ident),
    /// The macro has no `return`, `?`, `break` or `continue`.
    Stays { call: Macro, is_async: bool },
    /// The macro leaves only by returning `Err`.
    FailsOnly(Macro),
    /// The macro neither completes nor returns.
    Panics(Macro),
    /// The macro never completes.
    Diverges(Macro),
}

impl Probe {
    pub fn constant(constant: &Constant, span: Span) -> Probe {
        Probe::Equals(Ident::new_raw(&constant.name, span).into_token_stream(), constant.value.to_string())
    }
}

#[derive(Clone)]
pub enum Rewrite {
    /// Sends a method call or an associated function's call to its twin.
    Twin(String),
    /// Sends a free function's call to the twin on the type of the same name.
    FreeTwin(String, Option<TokenStream>),
    /// Makes an operation panic on overflow.
    Checked(Checked),
    /// Gives a method call's receiver the exact type that the inherent method takes, so that no trait's wins.
    Pin(Pin),
    /// Calls a method by way of `Iterator`, on the receiver or on a `&mut` to it.
    OfIterator { borrows: bool },
    /// Lends a `&mut` to a sequence in a way that fits only a parameter which takes a slice.
    AsSlice,
    /// Keeps the payload of a success from a method, and panics if that changes the outcome.
    KeepsOutcome,
    /// Confirms that a value is an `Option` or a `Result`.
    Fallible,
    /// Confirms that a path names this function.
    IsFunction(TokenStream),
    /// Reborrows a `&mut` as `&`, as the callee's signature would.
    Share,
    /// Confirms that a call has no value.
    Diverges,
    /// Confirms that the operands of `==` or `!=` have one type.
    OneType,
    /// Confirms that a closure runs at most once.
    Once,
    /// Gives a literal of a `runtime` protocol this hidden field.
    Typestate(syn::Member),
    /// Removes a loop's `#[invariant]`.
    StripInvariant,
}

#[derive(Clone, Copy)]
pub struct Checked {
    pub ty: Option<IntTy>,
    /// For each operand, whether it may be a reference.
    pub indirect: [bool; 2],
    pub in_const_fn: bool,
}

#[derive(Clone, Copy)]
pub struct Pin {
    pub derefs: usize,
    pub mutable: bool,
    pub view: View,
    /// An explicit `&mut` is no two-phase borrow, so the arguments, which may read the receiver, go first.
    pub hoists: bool,
}

/// The type on which a pinned method is defined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Itself,
    Slice,
    Str,
    /// Whichever standard sequence the receiver is.
    Sequence,
    /// A `Vec` or `VecDeque` that is given its own kind of elements.
    Extending,
    /// An iterator whose items become the elements of a sequence, one for one.
    Collecting,
    /// The same, with each item and the sequence in an `Option` or a `Result`.
    TryCollecting,
    Peekable,
    /// Any type that implements `Clone`.
    Cloning,
    /// Any type, but the method may not take it by `&mut`.
    ReadOnly,
}

#[derive(Clone)]
pub enum MacroRewrite {
    /// Replaces the arguments of `prove!` and its like. These variables count as used.
    Disarm(Vec<Ident>),
    /// Runs this code after the disarmed `update!`.
    Update(TokenStream),
    /// Starts the path of a standard macro at its crate.
    Absolute,
    /// Puts the call in a block, so that it can declare nothing.
    Enclose,
    /// Tests the condition of `ensure!` outside the macro, so that it certainly holds afterwards. This is the
    /// call to make when it fails.
    Ensure(Box<Macro>),
}

/// The parsed arguments of a macro call. Edits apply to them as to any other expression.
pub struct Arguments {
    pub exprs: Vec<Expr>,
    /// The two expressions are `element; length`.
    pub repeats: bool,
    /// That of `matches!`.
    pub pattern: Option<Box<Pat>>,
}
