//! What a local holds.

use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::guess::Guessed;
use super::iter::Iter;
use crate::confirm::Witness;
use crate::model::{Guess, IntTy, Pointer, Projection, Shape, Ty};

#[derive(Clone)]
pub enum Value {
    /// Nothing is known of it, and it holds nothing that is tracked.
    Opaque,
    /// The expression does not complete.
    Never,
    Int(Number),
    /// If the guess is wrong, it need not even be a `bool`.
    Bool(Guessed<Formula>),
    At(View),
    Tuple(Vec<Value>),
    Variant(Box<Variant>),
    Iter(Box<Iter>),
    /// A range that lacks a bound.
    Bounds(Option<Linear>, Option<Linear>),
}

#[derive(Clone)]
pub struct Number {
    /// The guess covers the type too.
    pub term: Guessed<Linear>,
    pub ty: Option<IntTy>,
    pub may_be_char: bool,
}

/// An `Option` or a `Result`.
#[derive(Clone)]
pub struct Variant {
    pub is_option: bool,
    /// That it is `Some` or `Ok`. The guess covers the type too.
    pub succeeded: Guessed<Formula>,
    pub success: Value,
    pub failure: Value,
}

/// A cell, seen through an expression.
#[derive(Clone)]
pub struct View {
    pub cell: Cell,
    /// Pointers are transparent: the cell holds what is behind them all.
    pub ty: Ty,
    pub permission: Permission,
    /// How rustc can be asked about the type.
    pub witness: Option<Witness>,
    /// Nothing else refers to the cell.
    pub temporary: bool,
    /// An assignment may replace the value here.
    pub reassignable: bool,
    /// It is reached through a `&mut` that an assignment may redirect, so no alias of it may be kept.
    pub volatile: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Permission {
    /// Behind a `&`.
    Frozen,
    /// In a variable that is not `mut`: it can be moved, and a `&mut` in it can be used.
    Fixed,
    Writable,
}

pub fn project(witness: &Option<Witness>, projection: Projection) -> Option<Witness> {
    witness.as_ref().map(|witness| witness.project(projection))
}

impl Value {
    pub const UNIT: Value = Value::Tuple(Vec::new());

    pub fn int(term: impl Into<Linear>, ty: Option<IntTy>) -> Value {
        Value::Int(Number { term: Guessed::certain(term.into()), ty, may_be_char: false })
    }

    pub fn size(term: impl Into<Linear>) -> Value {
        Value::int(term, Some(IntTy::USIZE))
    }

    pub fn bool(formula: Formula) -> Value {
        Value::Bool(Guessed::certain(formula))
    }

    pub fn variant(is_option: bool, succeeded: Formula, success: Value, failure: Value) -> Value {
        Value::Variant(Box::new(Variant {
            is_option,
            succeeded: Guessed::certain(succeeded),
            success,
            failure,
        }))
    }

    pub fn option(succeeded: Formula, success: Value) -> Value {
        Value::variant(true, succeeded, success, Value::Never)
    }

    /// An `Err` or a `None` with nothing tracked in it.
    pub fn failure(is_option: bool) -> Value {
        Value::variant(is_option, Formula::FALSE, Value::Never, Value::Opaque)
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Value::Tuple(parts) if parts.is_empty())
    }

    pub fn ty(&self) -> Ty {
        let (shape, basis) = match self {
            Value::Opaque | Value::Never | Value::Iter(_) | Value::Bounds(..) => return Ty::UNKNOWN,
            Value::At(view) => return view.ty.clone(),
            Value::Int(number) => (Shape::Int(number.ty), number.term.guess()),
            Value::Bool(truth) => (Shape::Bool, truth.guess()),
            Value::Tuple(parts) => (Shape::Tuple(parts.iter().map(Value::ty).collect()), Guess::CERTAIN),
            Value::Variant(it) if it.is_option => {
                (Shape::Option(Box::new(it.success.ty())), it.succeeded.guess())
            }
            Value::Variant(it) => {
                (Shape::Result(Box::new(it.success.ty()), Box::new(it.failure.ty())), it.succeeded.guess())
            }
        };
        Ty { shape, basis }
    }

    /// Calls `change` on each part of a tuple or a variant. Any other value is its own only part.
    pub fn for_each_part(&mut self, change: &mut dyn FnMut(&mut Value)) {
        match self {
            Value::Tuple(parts) => parts.iter_mut().for_each(|part| part.for_each_part(change)),
            Value::Variant(it) => {
                it.success.for_each_part(change);
                it.failure.for_each_part(change);
            }
            other => change(other),
        }
    }

    pub fn parts(&self) -> Vec<&Value> {
        match self {
            Value::Tuple(parts) => parts.iter().flat_map(Value::parts).collect(),
            Value::Variant(it) => [it.success.parts(), it.failure.parts()].concat(),
            other => vec![other],
        }
    }

    pub fn for_each_view(&self, visit: &mut dyn FnMut(&View)) {
        match self {
            Value::At(view) => visit(view),
            Value::Tuple(parts) => parts.iter().for_each(|part| part.for_each_view(visit)),
            Value::Variant(it) => {
                it.success.for_each_view(visit);
                it.failure.for_each_view(visit);
            }
            _ => {}
        }
    }

    /// Says how dead code names the value, and so each of its parts.
    pub fn attach(&mut self, witness: &Option<Witness>) {
        match self {
            _ if witness.is_none() => {}
            Value::At(view) => view.witness.clone_from(witness),
            Value::Tuple(parts) => {
                for (index, part) in parts.iter_mut().enumerate() {
                    part.attach(&project(witness, Projection::Field(index.to_string())));
                }
            }
            Value::Variant(it) => {
                it.success.attach(&project(witness, Projection::Success));
                it.failure.attach(&project(witness, Projection::Failure));
            }
            _ => {}
        }
    }
}

impl View {
    /// A temporary that rustc cannot be asked about.
    pub fn new(cell: Cell, ty: Ty) -> View {
        View {
            cell,
            ty,
            permission: Permission::Writable,
            witness: None,
            temporary: true,
            reassignable: false,
            volatile: false,
        }
    }

    /// `&place` or `&mut place`.
    #[must_use]
    pub fn borrowed(self, pointer: Pointer) -> View {
        let witness = project(&self.witness, Projection::Borrow(pointer));
        View { ty: self.ty.behind(pointer), reassignable: false, witness, ..self }
    }

    /// Whether code that is given this place, or a reference to it, may change what the cell holds.
    pub fn can_change(&self) -> bool {
        self.permission != Permission::Frozen && (self.reassignable || !self.is_shared())
    }

    /// Whether what the cell holds belongs to other code, which has only lent it.
    pub fn is_shared(&self) -> bool {
        self.permission == Permission::Frozen
            || (self.ty.is_sure() && self.ty.pointer() == Some(Pointer::Shared))
    }

    /// Whether it is a variable that is not `mut`, of a type that seems to be `Copy`.
    pub fn is_constant(&self) -> bool {
        self.permission == Permission::Fixed && self.ty.is_copy()
    }
}

impl From<Iter> for Value {
    fn from(iter: Iter) -> Value {
        Value::Iter(Box::new(iter))
    }
}
