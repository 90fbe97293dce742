//! What names mean at a point, and what is borrowed there. This is what makes every program valid Rust.

use crate::syntax::{Access, Holding, Name, Ty, Variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BindingId(usize);

#[derive(Clone)]
pub struct Binding {
    pub id: BindingId,
    pub name: Name,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub enum Meaning {
    Variable(Variable),
    /// A macro's `expr` parameter. Its argument may change anything, so two uses cannot overlap.
    Fragment(Variable),
    /// Of type `usize`.
    Constant,
    /// It takes a `usize`.
    Closure(Ty),
    Macro(MacroSignature),
}

#[derive(Clone)]
pub struct MacroSignature {
    pub parameters: Vec<Variable>,
    /// A macro with none expands to statements.
    pub result: Option<Ty>,
    /// Of the variables around its definition.
    pub uses: Vec<Use>,
    pub may_return: bool,
}

#[derive(Clone, Copy)]
pub struct Use {
    pub of: BindingId,
    pub access: Access,
}

#[derive(Default)]
pub struct Scope {
    /// From the outermost, with those that are shadowed.
    pub bindings: Vec<Binding>,
    /// The uses that last until now, and rule out any that conflict.
    pub loans: Vec<Use>,
    /// Every use so far. A declaration counts as one.
    pub history: Vec<Use>,
}

impl Binding {
    pub fn variable(&self) -> Option<Variable> {
        match self.meaning {
            Meaning::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn used(&self, access: Access) -> Use {
        Use { of: self.id, access }
    }

    /// Whether a `move` closure that names it leaves it usable.
    pub fn survives_a_move(&self) -> bool {
        match &self.meaning {
            Meaning::Variable(variable) => variable.ty.is_copy() && variable.holding != Holding::Reference,
            Meaning::Constant | Meaning::Macro(_) => true,
            Meaning::Fragment(_) | Meaning::Closure(_) => false,
        }
    }
}

impl Scope {
    pub fn declare(&mut self, name: Name, meaning: Meaning) {
        let id = BindingId(self.history.len());
        self.history.push(Use { of: id, access: Access::Read });
        self.bindings.push(Binding { id, name, meaning });
    }

    pub fn declare_variable(&mut self, variable: Variable) {
        self.declare(variable.name, Meaning::Variable(variable));
    }

    pub fn visible(&self) -> impl Iterator<Item = &Binding> {
        let is_shadowed =
            |at: usize| self.bindings[at + 1..].iter().any(|it| it.name == self.bindings[at].name);
        self.bindings.iter().enumerate().filter(move |(at, _)| !is_shadowed(*at)).map(|(_, binding)| binding)
    }

    pub fn is_constant(&self, name: Name) -> bool {
        self.visible().any(|it| it.name == name && matches!(it.meaning, Meaning::Constant))
    }

    pub fn allows(&self, wanted: Use) -> bool {
        let conflicts =
            |loan: &Use| loan.of == wanted.of && [loan.access, wanted.access].contains(&Access::Write);
        !self.loans.iter().any(conflicts)
    }

    /// The variables that can be used so, with the one that was declared or changed last at the end.
    pub fn variables(&self, access: Access) -> Vec<(Use, Variable)> {
        let mut usable: Vec<_> = self
            .visible()
            .filter_map(|binding| Some((binding.used(access), binding.variable()?)))
            .filter(|(_, variable)| access == Access::Read || variable.holding != Holding::Immutable)
            .filter(|(wanted, _)| self.allows(*wanted))
            .collect();
        usable.sort_by_cached_key(|(wanted, _)| {
            let changes = |it: &Use| it.of == wanted.of && it.access == Access::Write;
            self.history.iter().rposition(changes).unwrap_or(wanted.of.0)
        });
        usable
    }

    /// Records a use that lasts.
    pub fn lend(&mut self, loan: Use) {
        self.history.push(loan);
        self.loans.push(loan);
    }
}
