//! The state of one lowering. It has no behaviour: each module's functions take it, and change their own part.

use std::rc::Rc;

use brts_engine::ir::Label;
use brts_engine::sorted::Map;
use brts_solver::{Formula, Linear, Var};

use super::cells::Cell;
use super::emit::{Emit, Emitter};
use super::front_end::FrontEnd;
use super::op::Occasion;
use super::value::{Value, View};
use crate::atom::{LocalId, NodeId, ScopeId};
use crate::confirm::Witness;
use crate::machine::Addition;
use crate::mir;
use crate::mir::ClosureId;
use crate::model::{Contract, Guess, Library, Pointer, Role, Ty, TypeId};
use crate::report::Diagnostic;

pub struct Context<'a> {
    pub function: &'a Function<'a>,
    pub library: &'a Library,
    pub role: Role,
    pub out: Emitter,
    pub locals: Locals,
    pub globals: Globals,
    pub journal: Journal,
    pub control: Control,
    pub signature: Signature,
    pub findings: Findings,
    /// The node of the event that is being lowered.
    pub at: NodeId,
    /// Lowers a block. Calls reach closures through it, so that no module depends on the one above it.
    pub run: fn(&mut Context<'a>, &'a mir::Block),
}

impl Emit for Context<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.out
    }
}

/// What is to be lowered.
pub struct Function<'a> {
    pub library: &'a Library,
    pub source: &'a dyn FrontEnd,
    pub body: &'a mir::Body,
    pub contract: Rc<Contract>,
    /// Unknown outside an `impl`.
    pub self_ty: &'a Ty,
    pub self_name: Option<&'a str>,
    pub check_bounds: bool,
    pub is_trusted: bool,
    pub is_const: bool,
    /// It implements a trait, so no caller relies on its contract.
    pub is_in_trait: bool,
}

#[derive(Default)]
pub struct Locals {
    /// By local.
    pub slots: Vec<LocalState>,
    /// Those in scope, the oldest first.
    pub live: Vec<LocalId>,
    /// By local.
    pub is_live: Vec<bool>,
    /// The cells that the present event has made.
    pub pending: Vec<Owned>,
}

impl Locals {
    pub fn begin(&mut self, local: LocalId, held: LocalState) {
        self.end(local);
        self.live.push(local);
        self.is_live[local.0] = true;
        self.slots[local.0] = held;
    }

    pub fn end(&mut self, local: LocalId) {
        if std::mem::take(&mut self.is_live[local.0]) {
            let position = self.live.iter().rposition(|live| *live == local);
            self.live.remove(position.expect("it is live"));
        }
    }
}

/// What is known of one local.
#[derive(Clone)]
pub struct LocalState {
    pub value: Value,
    pub witness: Option<Witness>,
    /// The root cells whose objects are checked when it is dropped.
    pub owned: Vec<Owned>,
    pub status: Status,
}

#[derive(Clone)]
pub enum Status {
    Plain,
    /// A pattern has passed through this kind of reference to get here, so its names bind by reference.
    Behind(Pointer),
    /// It is this parameter of the function.
    Parameter(usize),
    /// It is a closure that is checked at each call.
    Closure(ClosureId),
    /// It is this older variable, if the guess is right.
    Shadow(Guess, LocalId),
    /// It is an operand that was taken before the ones after it.
    Overtaken(Box<Reservation>),
    /// It is the operand of a `?`, whose failure is an error if the guess is right.
    Tried(Guess),
    /// It is the iterator of a `for`, at this position and after this offset in a text.
    Turning {
        position: Var,
        offset: Var,
    },
}

/// An operand that may be a `&mut`, and how much had been lowered when it was taken.
#[derive(Clone)]
pub struct Reservation {
    pub original: View,
    /// What a method that copies its receiver sees.
    pub copy: Option<View>,
    pub ops: usize,
    pub writes: usize,
    pub assignments: usize,
}

#[derive(Clone, Copy)]
pub struct Owned {
    pub cell: Cell,
    pub occasion: Occasion,
}

impl LocalState {
    pub fn new(value: Value, witness: Option<Witness>) -> LocalState {
        LocalState { value, witness, owned: Vec::new(), status: Status::Plain }
    }
}

/// A path, with the scope that defines its first name.
#[derive(PartialEq)]
pub struct ItemName {
    pub home: ScopeId,
    pub segments: Vec<String>,
}

/// What is the same throughout the body.
#[derive(Default)]
pub struct Globals {
    /// The constants and statics.
    pub items: Vec<(ItemName, View)>,
    pub configurations: Vec<(String, Var)>,
    /// The enums that are not checked, each with those of its variants that have been named.
    pub enums: Vec<(ItemName, Vec<String>)>,
}

/// What has happened so far, in the order of the text.
#[derive(Default)]
pub struct Journal {
    /// Every cell that has been changed.
    pub writes: Vec<Cell>,
    /// The indices of the writes that leave an object's typestate as it is, each with that typestate.
    pub mild_writes: Vec<(usize, Cell)>,
    /// The cells that have been assigned, or that a macro may have.
    pub assignments: Vec<Cell>,
    /// The roots of the cells that have been moved from or lent to unknown code, and so may not be borrowable.
    pub escaped: Vec<Cell>,
    pub unknown_calls: usize,
    /// How often the body of a closure has been lowered.
    pub closures_run: usize,
    /// The guess that the last compound assignment was between primitives.
    pub is_primitive: Option<Guess>,
    /// The first method call on each variable in each scope.
    pub first_calls: Map<(LocalId, ScopeId), NodeId>,
    /// The first mention in each scope of a variant of `Option`, or of `Result`.
    pub first_variants: Map<(ScopeId, bool), NodeId>,
    /// Says whether the present call has succeeded, once it has been lent something that an error may abandon.
    pub success: Option<Success>,
}

#[derive(Clone, Copy)]
pub struct Success {
    pub flag: Var,
    pub is_needed: bool,
    /// It is a closure that may fail, so a call that cannot fail need not have succeeded.
    pub may_be_swallowed: bool,
}

#[derive(Default)]
pub struct Control {
    /// The function, then the closures around this point.
    pub frames: Vec<Frame>,
    pub joins: Vec<Join>,
    /// By the labels of the `mir`. A closure gets new ones each time that it is lowered.
    pub labels: Vec<Label>,
    /// The `#[invariant]`s of the innermost loop.
    pub hints: Vec<Formula>,
    /// No trait's method can be called here.
    pub in_const: bool,
}

/// A function, closure or `async` block: what a `return` leaves.
pub struct Frame {
    pub end: Label,
    pub result: Cell,
    pub declared: Ty,
    /// The type of what has been returned so far.
    pub returned: Option<Ty>,
    pub is_async: bool,
}

/// The cell in which the branches of an expression leave its value.
pub struct Join {
    pub local: Option<LocalId>,
    pub cell: Cell,
    /// `None` until a branch completes.
    pub ty: Option<Ty>,
    /// The `&mut`s that branches give, bare or in `Some` or `Ok`. They are stored only if they turn out to differ.
    pub loans: Vec<Loan>,
    /// Some branch gives anything else.
    pub is_mixed: bool,
}

pub struct Loan {
    pub view: View,
    pub is_wrapped: bool,
    /// It is 1 if its branch has been taken.
    pub taken: Var,
}

/// The cells of the parameters.
#[derive(Default)]
pub struct Signature {
    pub parameters: Vec<View>,
    /// The parameters as they were on entry.
    pub entry: Vec<View>,
    pub owned: Vec<Owned>,
    /// What each slot of the function's contract stands for.
    pub terms: Vec<Linear>,
    /// That of `self`, if it is an object of the function's own protocol.
    pub own: Option<Cell>,
}

/// What a body turns out to do.
#[derive(Default)]
pub struct Findings {
    /// It calls a transition on `self`, assigns `self` or hands it over.
    pub disturbs_self: bool,
    /// It calls a transition on another object of its own protocol.
    pub moves_own_kind: bool,
    pub lends_self: bool,
    /// Those of the fields that its contract spares which it may change.
    pub changed_fields: Vec<usize>,
    /// It may return a `&mut Self` that is not `self`.
    pub breaks_chain: bool,
    /// It calls a function whose annotations have errors.
    pub calls_broken: bool,
    /// The ways in which it makes or moves objects outside any edge.
    pub additions: Vec<(TypeId, Addition)>,
    pub errors: Vec<Diagnostic>,
}

impl Findings {
    pub fn error(&mut self, at: NodeId, message: impl Into<String>) {
        self.errors.push(Diagnostic { at, message: message.into() });
    }
}
