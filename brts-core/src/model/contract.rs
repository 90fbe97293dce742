//! What callers know of a function: its signature, its edges and its conditions.

use brts_solver::{Formula, Linear};

use super::{Clause, Root, Site, Slots, Step, Time, Ty, TypeId};

#[derive(Clone, Debug)]
pub struct Contract {
    pub name: String,
    /// The checked type whose `impl` holds the function.
    pub owner: Option<TypeId>,
    /// The hidden function that proved calls go to. Without one, callers learn only guessed types.
    pub twin: Option<String>,
    /// How a caller confirms that it names this free function. `None` unless a module holds the twin.
    pub sameness: Option<Sameness>,
    /// Parameter 0 is `self`.
    pub is_method: bool,
    pub is_async: bool,
    pub parameters: Vec<Parameter>,
    pub result: Ty,
    pub slots: Slots,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    /// Alternatives.
    pub edges: Vec<Edge>,
    /// Some result matches no edge's pattern, and leaves the objects at `any`.
    pub partial: bool,
    /// Unchecked code may not call it.
    pub gated: bool,
    /// Its edges on `self`, or on the object that it makes, are among those that define the machine.
    pub role: Role,
    /// The `&mut` that it returns, bare or in `Ok` or `Some`, is its first parameter.
    pub chains: bool,
    /// The fields of `self` with objects in them that its body does not touch. Only its own item knows this.
    pub spares: Vec<usize>,
    /// Its annotations had errors, so its callers are not verified.
    pub broken: bool,
}

/// What rustc compares, to tell whether two paths name one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sameness {
    OfTypes,
    /// A generic function has no type until it is called.
    OfImports,
}

/// Which of a function's own edges are primitive. The others are derived: they are proved from the body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Role {
    pub moves_self: bool,
    pub makes_result: bool,
    /// It is a constructor that may refuse its arguments, so its body proves the invariant of the new typestate.
    pub validates: bool,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub ty: Ty,
}

/// One `#[transition]`.
#[derive(Clone, Debug)]
pub struct Edge {
    pub guard: Formula,
    /// What the result must look like.
    pub pattern: Formula,
    pub moves: Vec<Move>,
    /// What holds afterwards, beyond the changes of the moves.
    pub post: Formula,
    pub text: String,
}

/// What an edge does to one object.
#[derive(Clone, Debug)]
pub struct Move {
    pub protocol: TypeId,
    /// `None` for `new`.
    pub from: Option<Site>,
    /// `None` for `end`.
    pub to: Option<Site>,
    /// The part of the edge's guard that stands left of this `>>`.
    pub before: Clause,
    pub after: String,
    pub effect: Effect,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// Only the invariant is known.
    Any,
    /// Simultaneous changes. What they leave out is unchanged, or 0 in a new object.
    Update(Vec<Change>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// The state or a counter.
    pub leaf: Step,
    /// `None` for some value that the edge's `post` allows.
    pub value: Option<Linear>,
}

impl Contract {
    /// A free function with no annotations.
    pub fn plain(name: String, parameters: Vec<Parameter>, result: Ty) -> Contract {
        Contract {
            name,
            owner: None,
            twin: None,
            sameness: None,
            is_method: false,
            is_async: false,
            parameters,
            result,
            slots: Slots::default(),
            requires: Vec::new(),
            ensures: Vec::new(),
            edges: Vec::new(),
            partial: false,
            gated: false,
            role: Role::default(),
            chains: false,
            spares: Vec::new(),
            broken: false,
        }
    }

    /// What every caller must prove.
    pub fn precondition(&self) -> Formula {
        Formula::and([Clause::all(&self.requires), self.enabled()])
    }

    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.edges.iter().flat_map(|edge| &edge.moves)
    }

    /// That some edge is enabled.
    pub fn enabled(&self) -> Formula {
        if self.edges.is_empty() {
            return Formula::TRUE;
        }
        Formula::or(self.edges.iter().map(|edge| edge.guard.clone()))
    }

    /// That no edge's pattern mentions the result.
    pub fn unmatched(&self) -> Formula {
        !Formula::or(self.edges.iter().map(|edge| edge.pattern.clone()))
    }

    /// The type of `self`, in a method of a checked type's own `impl`.
    pub fn receiver(&self) -> Option<TypeId> {
        self.owner.filter(|owner| self.is_method && self.parameters[0].ty.object() == Some(*owner))
    }

    /// Whether the typestate and the arguments on entry decide where the move leads.
    pub fn is_foreseeable(&self, step: &Move) -> bool {
        let Effect::Update(changes) = &step.effect else { return false };
        let mut vars = changes.iter().flat_map(|change| &change.value).flat_map(Linear::terms);
        step.is_determined() && vars.all(|(var, _)| self.slots.get(*var).time == Time::Old)
    }

    /// Whether it takes `self` by value, and some result has no edge that says what becomes of it.
    pub fn may_lose_self(&self) -> bool {
        self.partial && self.receiver().is_some() && self.parameters[0].ty.pointer().is_none()
    }

    /// Whether the move is one of the function's own protocol: that of `self`, or of the object that it makes.
    pub fn is_own(&self, step: &Move) -> bool {
        self.owner == Some(step.protocol)
            && match &step.from {
                Some(from) => self.receiver().is_some() && *from == Site::root(Root::Parameter(0)),
                None => true,
            }
    }
}

impl Role {
    pub fn is_primitive(self, contract: &Contract, step: &Move) -> bool {
        contract.is_own(step) && if step.from.is_some() { self.moves_self } else { self.makes_result }
    }
}

impl Move {
    /// Whether the typestate before decides the one after.
    pub fn is_determined(&self) -> bool {
        matches!(&self.effect, Effect::Update(changes) if changes.iter().all(|change| change.value.is_some()))
    }
}
