//! Variables: their declarations, and what a name means.

use brts_core::atom::{LocalId, NodeId, ScopeId, Variable};
use brts_core::confirm::Probe;
use proc_macro2::{Ident, Span};

use super::{Position, Reader};
use crate::parse::name_of;
use crate::source::{Anchor, Declared};

pub enum Resolution {
    Variable(LocalId),
    /// It may be one of these, which other macro expansions have declared.
    Strangers(Vec<LocalId>),
    Item,
}

/// The part of a span's `Debug` output that names its hygiene. Nothing else tells it on stable Rust.
pub fn context(span: Span) -> String {
    let mut text = format!("{span:?}");
    text.truncate(text.find(' ').unwrap_or(0));
    text
}

impl Reader<'_> {
    /// A variable that no name means yet.
    pub(super) fn new_variable(&mut self, ident: &Ident, is_mutable: bool) -> LocalId {
        let name = name_of(ident);
        self.variables.push(Variable {
            name: name.clone(),
            is_mutable,
            is_nameable: false,
            may_be: None,
            depth: self.here.depth,
        });
        self.older_scopes.push(self.items.scopes.len());
        let (ident, context) = (ident.clone(), context(ident.span()));
        self.map.variables.push(Declared { ident, name, context, previous: None, anchor: None });
        LocalId(self.variables.len() - 1)
    }

    pub(super) fn bring_into_scope(&mut self, variable: LocalId) {
        self.map.variables[variable.0].previous = self.here.newest.replace(variable);
        self.unanchored.push(variable);
    }

    /// From here on, dead code goes to this anchor. It is the first that can name the newest variables.
    pub(super) fn anchor_at(&mut self, anchor: Anchor) {
        self.here.anchor = anchor;
        for variable in self.unanchored.drain(..) {
            self.map.variables[variable.0].anchor = Some(anchor);
            self.variables[variable.0].is_nameable = true;
        }
    }

    /// Ends the scopes that have begun since this position.
    pub(super) fn return_to(&mut self, outer: Position) {
        self.here = outer;
        self.unanchored.retain(|variable| Some(*variable) <= outer.newest);
    }

    /// The variables in scope, the newest first.
    pub(super) fn in_scope(&self) -> impl Iterator<Item = LocalId> {
        self.map.scope_of(self.here.newest)
    }

    pub(super) fn has_variable(&self, name: &str) -> bool {
        self.in_scope().any(|variable| self.variables[variable.0].name == name)
    }

    /// The variables with these names that no newer one hides.
    pub(super) fn variables_named(&self, names: &[String]) -> Vec<LocalId> {
        let mut named: Vec<LocalId> = Vec::new();
        for variable in self.in_scope().filter(|variable| names.contains(&self.variables[variable.0].name)) {
            if !named.iter().any(|newer| self.map.variables[newer.0].hides(&self.map.variables[variable.0])) {
                named.push(variable);
            }
        }
        named
    }

    /// What the identifier at the node means. rustc confirms whatever that takes for granted.
    pub(super) fn resolve(&mut self, ident: &Ident, node: NodeId) -> Resolution {
        let (name, mut own_context) = (name_of(ident), None);
        let (mut strangers, mut found) = (Vec::new(), None);
        for variable in self.in_scope().filter(|variable| self.variables[variable.0].name == name) {
            let own_context = own_context.get_or_insert_with(|| context(ident.span()));
            if name == "self" || self.map.variables[variable.0].context == *own_context {
                found = Some(variable);
                break;
            }
            strangers.push(variable);
        }
        match found {
            Some(variable) if name == "self" || self.outranks_items(variable) => {
                strangers.into_iter().for_each(|stranger| self.assume(node, Probe::Distinct(stranger)));
                // A pattern with a capital may have named a struct.
                if name.starts_with(char::is_uppercase) {
                    self.assume(node, Probe::Binding(variable));
                }
                Resolution::Variable(variable)
            }
            _ if strangers.is_empty() && found.is_none() => Resolution::Item,
            _ => Resolution::Strangers(strangers.into_iter().chain(found).collect()),
        }
    }

    /// Whether no block that has begun since the variable was declared has an item of its name.
    fn outranks_items(&mut self, mut variable: LocalId) -> bool {
        // A declaration that may not exist hides no item.
        while let Some(older) = self.variables[variable.0].may_be {
            variable = older;
        }
        let scopes = std::iter::successors(Some(self.here.scope), |scope| self.items.scopes[scope.0].parent);
        let newer: Vec<ScopeId> =
            scopes.take_while(|scope| scope.0 >= self.older_scopes[variable.0]).collect();
        let Variable { name, depth, is_nameable, .. } = &self.variables[variable.0];
        if newer.iter().any(|scope| self.items.scopes[scope.0].defines(name)) {
            return false;
        }
        if let Some(open) = newer.iter().find(|scope| self.items.scopes[scope.0].is_open) {
            // Naming it in a closure would capture all of it, and a `#[cfg]` may have removed it.
            let probe = if *depth == self.here.depth
                && *is_nameable
                && self.conditional.iter().all(|(it, _)| *it != variable)
            {
                Probe::Variable
            } else {
                Probe::Binding
            };
            self.assume(self.starts[open.0], probe(variable));
        }
        true
    }
}
