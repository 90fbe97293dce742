//! The typed signature of an operator, a method, a function or an idiom.

use super::{Access, Ty};
use crate::dice::Choice;

pub struct Operation {
    pub notation: Notation,
    /// In the order of their numbers. A method's receiver is the first.
    pub operands: Vec<Operand>,
    pub result: Ty,
    pub need: Option<Need>,
    pub weight: usize,
}

/// In a template, `#0` stands for the first operand and `#T` for the result's type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// A template that needs parentheses when it is itself an operand.
    Operator(&'static str),
    /// A template that needs none.
    Primary(&'static str),
    /// An inherent method, which an extension trait may have a namesake of.
    Method(&'static str),
    /// A trait's method. A second trait with that name would make the call ambiguous.
    TraitMethod(&'static str),
    /// A function that is called by its name, or by that of its module and its own. It may have a namesake.
    Function(&'static str),
}

#[derive(Clone, Copy)]
pub enum Operand {
    /// Any expression.
    Value(Ty),
    /// Any expression, which waits in a variable for a while.
    Held(Ty),
    /// A `usize` that is likely to be a valid index.
    Index,
    /// A literal from 0 to 3.
    Small,
    /// A variable, which stays borrowed while the later operands run.
    Place(Access, Ty),
    /// A variable that the later operands may use as well.
    Mention(Access, Ty),
    /// `&` or `&mut` of a variable.
    Borrow(Access, Ty),
    Closure(Parameter, Ty),
}

/// What a closure is given.
#[derive(Clone, Copy)]
pub enum Parameter {
    Nothing,
    Number,
    Reference,
}

/// What an operation needs from the code around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// The checker sees the call, as it must if the callee is gated.
    Proof,
    /// An index out of bounds here is either allowed, or covered by `check_bounds`.
    Bounds,
    /// `return None` is valid.
    Return,
    Await,
}

impl Operation {
    pub fn needs(&mut self, need: Need) -> &mut Self {
        self.need = Some(need);
        self
    }

    pub fn weighs(&mut self, weight: usize) -> &mut Self {
        self.weight = weight;
        self
    }

    /// The type of its first operand, if that is a variable which it may change.
    pub fn changed(&self) -> Option<Ty> {
        match *self.operands.first()? {
            Operand::Place(access, ty) | Operand::Mention(access, ty) | Operand::Borrow(access, ty) => {
                (access == Access::Write).then_some(ty)
            }
            _ => None,
        }
    }

    /// Whether its operands are simpler than its result, so that an expression made of such operations ends.
    pub fn is_basic(&self) -> bool {
        self.operands.iter().all(|operand| match operand {
            Operand::Value(ty) => ty.rank() < self.result.rank(),
            Operand::Held(_) | Operand::Closure(..) => false,
            _ => true,
        })
    }
}

impl Choice for Operation {
    fn label(&self) -> &'static str {
        use Notation::*;
        let (Operator(text) | Primary(text) | Method(text) | TraitMethod(text) | Function(text)) =
            self.notation;
        text
    }

    fn weight(&self) -> usize {
        self.weight
    }
}
