//! Resolves the names in a formula: counters, variables, fields and constants.

use brts_solver::{Int, Var};
use proc_macro2::{Ident, Span};
use syn::{Error, ExprField, ExprPath, Member, Result};

use super::{Elaborator, Meaning};
use crate::parse::{member_name, name_of, path_names};
use crate::report::unknown_name;
use crate::validate::term::Term;
use brts_core::model::{IntTy, Pointer, Root, Shape, Site, Slot, Step, Time, Ty};

/// The variables that a formula can mention.
pub trait Names {
    fn variable(&mut self, ident: &Ident) -> Option<Located>;
    fn all(&self) -> Vec<String>;
}

/// A value that a formula mentions.
#[derive(Clone, Debug)]
pub struct Located {
    pub site: Site,
    pub ty: Ty,
    pub name: String,
    /// The function cannot change it for its caller, so it always means the value on entry.
    pub fixed: bool,
    /// It lies behind a `&`.
    pub shared: bool,
    /// It lies behind a `&` or a `&mut`.
    pub borrowed: bool,
}

impl Located {
    /// A variable of a body, or the result.
    pub fn new(root: Root, ty: Ty, name: String) -> Located {
        Located { site: Site::root(root), ty, name, fixed: false, shared: false, borrowed: false }
            .classified()
    }

    pub fn parameter(index: usize, ty: Ty, name: String) -> Located {
        Located {
            fixed: ty.pointer() != Some(Pointer::Unique),
            ..Located::new(Root::Parameter(index), ty, name)
        }
    }

    pub fn part(&self, step: Step, ty: Ty, name: String) -> Located {
        Located { site: self.site.join(&[step]), ty, name, ..*self }.classified()
    }

    fn classified(mut self) -> Located {
        let mut ty = &self.ty;
        while let Shape::Pointer(pointer, target) = &ty.shape {
            self.shared |= matches!(pointer, Pointer::Shared | Pointer::Counted | Pointer::ReadGuard);
            self.borrowed |= *pointer != Pointer::Box;
            ty = target;
        }
        self
    }
}

impl Elaborator<'_> {
    pub(in crate::validate) fn path(&mut self, path: &ExprPath) -> Result<Meaning> {
        if let Some(ident) = path.path.get_ident() {
            return self.name(ident);
        }
        let names = path_names(&path.path);
        match IntTy::limit(&names)
            .map(|(_, limit)| limit)
            .or_else(|| self.library.rely_on_constant(&names.join("::")).cloned())
        {
            Some(limit) => Ok(Meaning::Term(Term::linear(limit))),
            None => Err(Error::new_spanned(path, CONSTANTS)),
        }
    }

    fn name(&mut self, ident: &Ident) -> Result<Meaning> {
        let name = name_of(ident);
        let counter =
            self.subject.as_ref().and_then(|it| it.protocol.counters.iter().position(|it| *it == name));
        if let Some((_, var)) = self.quantified.iter().rev().find(|(known, _)| *known == name) {
            return Ok(Meaning::Term(Term::linear(*var)));
        }
        let binding = self.bindings.iter().find(|binding| binding.name == name).cloned();
        match (counter, binding.or_else(|| self.names.variable(ident))) {
            (Some(_), Some(_)) => Err(Error::new(
                ident.span(),
                format!("`{name}` could be the counter or the variable: rename one of them"),
            )),
            (Some(counter), None) => Ok(Meaning::Term(Term::linear(self.own(Step::Counter(counter))))),
            (None, Some(variable)) => Ok(Meaning::Value(variable)),
            (None, None) => match self.library.rely_on_constant(&name) {
                Some(value) => Ok(Meaning::Term(Term::linear(value.clone()))),
                None => Err(self.unknown(ident)),
            },
        }
    }

    fn unknown(&self, ident: &Ident) -> Error {
        let name = name_of(ident);
        let mut known = self.names.all();
        if let Some(subject) = &self.subject {
            if subject.protocol.states.iter().any(|state| state.name == name) {
                return Error::new(ident.span(), format!("`{name}` is a state: write `self.is({name})`"));
            }
            if subject.protocol.field(&name).is_some() {
                return Error::new(ident.span(), format!("`{name}` is a field: write `self.{name}`"));
            }
            known.extend(subject.protocol.counters.iter().cloned());
        }
        if name.len() > 1 && !name.contains(char::is_lowercase) {
            return Error::new(ident.span(), CONSTANTS);
        }
        unknown_name("counter or variable", ident, known)
    }

    pub(in crate::validate) fn field(&mut self, field: &ExprField) -> Result<Meaning> {
        let base = self.value(&field.base)?;
        let name = member_name(&field.member);
        let spelt = format!("{}.{name}", base.name);
        if let (Shape::Tuple(parts), Member::Unnamed(index)) = (&base.ty.head().shape, &field.member)
            && let Some(part) = parts.get(index.index as usize)
        {
            return Ok(Meaning::Value(base.part(Step::Nth(index.index as usize), part.clone(), spelt)));
        }
        let protocol = self.protocol_of(&base, &field.base)?;
        let counter = protocol.counters.iter().position(|counter| *counter == name);
        // The counters of `self` have bare names, so a field that shares one is meant here.
        match (
            protocol.field(&name).filter(|_| counter.is_none() || base.name == "self"),
            counter,
            &field.member,
        ) {
            (Some(index), ..) => {
                let step = Step::Field(protocol.id, index);
                Ok(Meaning::Value(base.part(step, self.library.part(&base.ty, step), spelt)))
            }
            (None, Some(counter), _) => {
                let time = self.time_of(&base, syn::spanned::Spanned::span(&field.base))?;
                Ok(Meaning::Term(Term::linear(self.slots.ghost(
                    &base.site,
                    &protocol,
                    Step::Counter(counter),
                    time,
                ))))
            }
            (None, None, Member::Named(ident)) if protocol.fields.is_empty() && base.name == "self" => {
                let error = unknown_name("counter", ident, &protocol.counters);
                let advice = "an `impl` with options stands alone, and sees no fields: put the options on the struct, and a bare `#[br_typestate]` here";
                Err(Error::new(ident.span(), format!("{error}\n{advice}")))
            }
            (None, None, Member::Named(ident)) => {
                let fields = protocol.fields.iter().map(|field| &field.name);
                Err(unknown_name("counter or field", ident, protocol.counters.iter().chain(fields)))
            }
            (None, None, member) => {
                Err(Error::new_spanned(member, format!("`{}` has no such field", base.name)))
            }
        }
    }

    /// The number that `leaf` takes from a value.
    pub(in crate::validate) fn leaf(
        &mut self,
        of: &Located,
        leaf: Step,
        range: Option<(Int, Int)>,
        span: Span,
    ) -> Result<Var> {
        // A const generic is a number itself, and is the same at all times.
        if matches!(of.site.root, Root::Generic(_)) || of.site.path.last().is_some_and(|step| step.is_leaf())
        {
            return Ok(self.slots.intern(Slot {
                site: of.site.clone(),
                time: Time::Old,
                range,
                name: of.name.clone(),
            }));
        }
        let name = match leaf {
            Step::Len => format!("{}.len()", of.name),
            Step::Tag if matches!(of.ty.head().shape, Shape::Option(_)) => format!("{}.is_some()", of.name),
            Step::Tag => format!("{}.is_ok()", of.name),
            _ => of.name.clone(),
        };
        let time = self.time_of(of, span)?;
        Ok(self.slots.intern(Slot { site: of.site.join(&[leaf]), time, range, name }))
    }

    pub(in crate::validate) fn time_of(&self, value: &Located, span: Span) -> Result<Time> {
        match value.site.root {
            Root::Result if self.before_call => {
                Err(Error::new(span, format!("`{}` does not exist before the call", value.name)))
            }
            Root::Result => Ok(Time::New),
            _ if value.fixed => Ok(Time::Old),
            _ => Ok(self.time),
        }
    }
}

const CONSTANTS: &str = "the checker cannot see the value of this constant\n\
                         write the number, use a const generic, or define it by an integer literal in this file";
