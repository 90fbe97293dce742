//! Notes how each variable is used, for what the lowering must know of a whole body before it starts.

use super::Builder;
use crate::atom::{Callee, LocalId, MacroCall};
use crate::hir::{Expr, Kind};
use crate::mir::{Capture, MethodUse, Uses};

/// What a body may assign, besides variables.
#[derive(Default)]
pub struct Assigned {
    pub fields: Vec<String>,
    pub through_pointers: bool,
    /// How many assignments, mutable borrows and macros there have been.
    pub count: usize,
}

/// What an expression is to the one around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UsePosition {
    Whole,
    /// A field or a method is taken of it.
    Base,
    /// An operator reads it.
    Operand,
}

/// The variable that a place starts from.
pub fn root(place: &Expr) -> Option<LocalId> {
    match &*place.kind {
        Kind::Field(base, _) | Kind::Deref(base) | Kind::Index(base, _) => root(base),
        _ => place.as_variable(),
    }
}

/// The methods in `variable.a()?.b()`.
fn chain_on(variable: LocalId, value: &Expr) -> Option<Vec<String>> {
    match &*value.kind {
        Kind::Try(inner) => chain_on(variable, inner),
        Kind::Call(Callee::Method { name, .. }, arguments) => {
            let mut methods = chain_on(variable, &arguments[0])?;
            methods.extend((name != "unwrap").then(|| name.clone()));
            Some(methods)
        }
        _ => (value.as_variable()? == variable).then(Vec::new),
    }
}

impl Builder {
    pub(super) fn uses(&mut self, variable: LocalId) -> &mut Uses {
        &mut self.locals[variable.0].uses
    }

    /// How many closures lie around the variable's declaration.
    fn depth_of(&self, variable: LocalId) -> usize {
        self.locals[variable.0].variable.as_ref().map_or(0, |it| it.depth)
    }

    pub(super) fn is_captured(&self, variable: LocalId) -> bool {
        self.depth_of(variable) + 1 < self.frames.len()
    }

    pub(super) fn note_mention(&mut self, variable: LocalId, position: UsePosition) {
        let (is_captured, depth) = (self.is_captured(variable), self.depth_of(variable));
        self.uses(variable).mentions += 1;
        self.uses(variable).is_lent |= is_captured || position != UsePosition::Base;
        let may_be_partial = position != UsePosition::Operand;
        for frame in self.frames.iter_mut().skip(depth + 1) {
            match frame.captures.iter_mut().find(|known| known.variable == variable) {
                Some(known) => known.may_be_partial |= may_be_partial,
                None => frame.captures.push(Capture { variable, may_be_partial }),
            }
        }
    }

    /// Unknown code, or code that gives it another name, may do anything with the variable.
    pub(super) fn note_any_use(&mut self, variable: LocalId) {
        self.note_mention(variable, UsePosition::Whole);
        (self.uses(variable).is_rebound, self.uses(variable).is_assigned) = (true, true);
    }

    /// Notes that a field of this name is taken, or with `None` any field.
    pub(super) fn note_field(&mut self, name: Option<&str>) {
        for frame in self.frames.iter_mut().skip(1) {
            match (&mut frame.fields, name) {
                (Some(fields), Some(name)) => fields.push(name.to_owned()),
                (fields, _) => *fields = None,
            }
        }
    }

    pub(super) fn note_call(&mut self, callee: &Callee, arguments: &[Expr]) {
        let Some(variable) = arguments.first().and_then(Expr::as_variable) else { return };
        let is_in_closure = self.is_captured(variable);
        match callee {
            Callee::Value if !is_in_closure => self.uses(variable).calls += 1,
            Callee::Method { name, .. } => {
                let method = MethodUse { name: name.clone(), arguments: arguments.len() - 1, is_in_closure };
                self.uses(variable).methods.push(method);
            }
            _ => {}
        }
    }

    pub(super) fn note_assignment(&mut self, target: &Expr, value: &Expr) {
        self.assigned.count += 1;
        match &*target.kind {
            Kind::Field(_, name) => self.assigned.fields.push(name.clone()),
            Kind::Deref(_) => self.assigned.through_pointers = true,
            Kind::Variable(variable) => match chain_on(*variable, value) {
                Some(methods) => self.uses(*variable).chained.extend(methods),
                None => self.uses(*variable).is_rebound = true,
            },
            _ => return,
        }
        root(target).into_iter().for_each(|variable| self.uses(variable).is_assigned = true);
    }

    /// The expression is borrowed mutably.
    pub(super) fn note_unique(&mut self, target: &Expr) {
        self.assigned.count += 1;
        target.as_variable().into_iter().for_each(|variable| self.uses(variable).is_rebound = true);
    }

    pub(super) fn note_macro(&mut self, call: &MacroCall, is_opened: bool) {
        let may_assign = !call.assigned.is_empty() || !is_opened && !call.seems_to_log;
        self.assigned.count += usize::from(may_assign);
        for variable in call.named.iter().chain(&call.tainted) {
            self.note_mention(*variable, UsePosition::Whole);
            self.uses(*variable).is_rebound = true;
            self.uses(*variable).is_assigned |= may_assign;
        }
        if !call.members.is_empty() {
            self.note_field(None);
        }
        self.assigned.through_pointers |= call.assigned.iter().any(|word| word == "*");
        self.assigned.fields.extend(call.assigned.iter().cloned());
    }
}
