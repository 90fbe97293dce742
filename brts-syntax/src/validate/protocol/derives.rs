//! Refuses an invariant that nothing satisfies, and the derives that would break one.

use brts_solver::{Formula, Var};
use proc_macro2::Span;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Path, Token};

use super::Declaration;
use super::ties::is_private;
use crate::report::Errors;
use crate::validate::is_satisfiable;
use brts_core::model::assumptions;
use brts_core::model::{Clause, Library, Protocol, Sequence, Shape, Site, Slot, Step};

/// What the text around a type shows it to derive, under any `#[cfg_attr]`.
#[derive(Default)]
pub struct Derives {
    pub names: Vec<String>,
    /// The text shows all the type's attributes.
    pub is_complete: bool,
}

/// Why the type cannot derive `Default`, which makes an object in the first state, with its counters, integers and
/// lengths at 0.
pub fn harm_of_default(library: &Library, protocol: &Protocol) -> Option<String> {
    let mut slots = protocol.slots.clone();
    let is_zero = |site: &Site| match site.path.as_slice() {
        [Step::Ghost(_), _] | [Step::Field(..), Step::Int | Step::Tag] => true,
        [Step::Field(_, index), Step::Len] => !matches!(
            protocol.fields[*index].ty.head().shape,
            Shape::Sequence(Sequence::Array(_) | Sequence::Any, _)
        ),
        _ => false,
    };
    let zeros =
        protocol.slots.iter().filter(|(_, slot)| is_zero(&slot.site)).map(|(var, _)| Formula::equal(var, 0));
    let default = Formula::and(zeros.chain([assumptions(library, &mut slots, &|slot| !is_zero(&slot.site))]));
    let breaks = |clause: &&Clause| is_satisfiable(Formula::and([default.clone(), !&clause.formula]));
    if let Some(clause) = protocol.pure.iter().chain(&protocol.tied).find(breaks) {
        return Some(format!("the derived `Default` would break the invariant `{}`", clause.text));
    }
    let clause = protocol.accepting.as_ref().filter(breaks)?;
    Some(format!("the derived `Default` would give unchecked code an object that is not {}", clause.text))
}

/// Why the type cannot derive `Clone`.
pub fn harm_of_clone(library: &Library, protocol: &Protocol) -> Option<String> {
    let crossed = protocol.slots.iter().flat_map(|(_, slot)| slot.site.path.iter().skip(1));
    let mut inner = crossed.filter_map(|step| match step {
        Step::Field(id, _) | Step::Ghost(id) => Some(library.protocol(*id)),
        _ => None,
    });
    let opaque = &inner.find(|it| !it.derives_clone)?.name;
    Some(format!("a clone might break the invariant, because `{opaque}` does not derive `Clone`"))
}

/// Whether some values of its const generics leave a protocol with no valid typestate.
fn lacks_a_typestate(protocol: &Protocol) -> bool {
    let is_extent = |slot: &Slot| matches!(slot.site.path[..], [Step::Extent(..)]);
    let (extents, others): (Vec<_>, Vec<_>) = protocol.slots.iter().partition(|(_, slot)| is_extent(slot));
    let ranges = |slots: &[(Var, &Slot)]| Formula::and(slots.iter().map(|(var, slot)| slot.in_range(*var)));
    let valid = Formula::and([ranges(&others), protocol.invariant()]);
    let possible = others.iter().fold(valid, |body, (var, _)| Formula::exists(*var, body));
    !extents.is_empty() && is_satisfiable(Formula::and([ranges(&extents), !possible]))
}

impl Declaration<'_> {
    fn has_public_literal(&self) -> bool {
        let is_public = |field: &syn::Field| !is_private(&field.vis);
        self.item.is_some_and(|item| item.fields.iter().all(is_public)) && self.options.runtime.is_none()
    }

    /// The span of the derive, if the struct has it.
    pub(super) fn derive(&self, name: &str) -> Option<Span> {
        self.seen_derive(name)
            .or_else(|| self.derives.names.iter().any(|it| it == name).then(|| self.name.span()))
    }

    pub(super) fn seen_derive(&self, name: &str) -> Option<Span> {
        let attributes = self.item?.attrs.iter().filter(|attribute| attribute.path().is_ident("derive"));
        let lists = attributes
            .filter_map(|it| it.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated).ok());
        lists
            .flatten()
            .find_map(|path| Some(path.segments.last().filter(|last| last.ident == name)?.ident.span()))
    }

    pub(super) fn check(&self, library: &Library, errors: &mut Errors) {
        let protocol = library.protocol(self.id);
        let ranges = protocol.slots.iter().map(|(var, slot)| slot.in_range(var));
        if !is_satisfiable(Formula::and(ranges.chain([protocol.invariant()]))) {
            let span = self.options.invariant.first().map_or(self.name.span(), Spanned::span);
            return errors.at(span, format!("no `{}` satisfies this invariant", self.name));
        }
        if !protocol.has_typestate() {
            return;
        }
        if self.has_public_literal() && lacks_a_typestate(protocol) {
            let message = "some const arguments break this invariant, and any code can write a literal with them\n\
                           give the struct a private field";
            errors.at(self.options.invariant.first().map_or(self.name.span(), Spanned::span), message);
        }
        for (derive, harm) in [
            ("Copy", "copy a typestate"),
            ("Deserialize", "forge a typestate"),
            ("Arbitrary", "forge a typestate"),
        ] {
            if let Some(span) = self.derive(derive) {
                errors.at(span, format!("a protocol cannot derive `{derive}`: it would {harm}"));
            }
        }
        if let Some(span) = self.derive("Default")
            && let Some(harm) = harm_of_default(library, protocol)
        {
            errors.at(span, harm);
        }
        if let Some((span, harm)) = self.derive("Clone").zip(harm_of_clone(library, protocol)) {
            errors.at(span, harm);
        }
    }
}
