//! The clauses that tie counters to fields, and what follows from them.

use brts_solver::{Budget, Formula, eliminate};
use syn::Visibility;

use super::Declaration;
use crate::report::Errors;
use brts_core::limits;
use brts_core::model::{Claim, Clause, Library, PartClaim, Protocol, Site, Step, Time};

pub(super) fn field_of(site: &Site) -> Option<usize> {
    if let Some(Step::Field(_, index)) = site.path.first() { Some(*index) } else { None }
}

pub(super) fn is_private(visibility: &Visibility) -> bool {
    match visibility {
        Visibility::Inherited => true,
        Visibility::Restricted(restricted) => restricted.path.is_ident("self"),
        Visibility::Public(_) => false,
    }
}

/// Eliminates the fields from the tied clauses, so that clients need not reason about them.
pub(super) fn implied(library: &Library, protocol: &Protocol) -> Formula {
    if protocol.tied.is_empty() {
        return Formula::TRUE;
    }
    let mut slots = protocol.slots.clone();
    let mut facts = vec![Clause::all(&protocol.tied)];
    for (site, id) in protocol.inner_objects() {
        let inner = library.protocol(id);
        let known = Formula::and([Clause::all(&inner.pure), inner.implied.clone()]);
        facts.push(slots.embed(inner, &known, &site, Time::New));
    }
    let fields: Vec<_> = slots.iter().filter(|(_, slot)| field_of(&slot.site).is_some()).collect();
    for (var, slot) in &fields {
        // That a length fits in a `usize` would only slow proofs down.
        facts.push(if slot.site.path.ends_with(&[Step::Len]) {
            Formula::ge(*var, 0)
        } else {
            slot.in_range(*var)
        });
    }
    let hidden = fields.iter().fold(Formula::and(facts), |body, (var, _)| Formula::exists(*var, body));
    eliminate(&hidden, &mut Budget::new(limits::CONTRACT_STEPS)).unwrap_or(Formula::TRUE)
}

/// An object whose invariant speaks for a protocol in a field also answers for its `accepting`.
pub(super) fn inherit_accepting(library: &Library, protocol: &mut Protocol) {
    // Waiving the whole would waive each part, so each must allow that.
    let (mut all_abandon, mut inherits) = (protocol.accepting.is_none(), false);
    for (site, id) in protocol.inner_objects() {
        let inner = library.protocol(id);
        let (Some(accepting), Some(field)) = (&inner.accepting, field_of(&site)) else { continue };
        let text = format!("its `{}` in {}", protocol.fields[field].name, accepting.text);
        let formula = protocol.slots.embed(inner, &accepting.formula, &site, Time::New);
        protocol.accepting = Some(match protocol.accepting.take() {
            Some(own) => Clause {
                formula: Formula::and([own.formula, formula]),
                text: if own.text.contains(&text) { own.text } else { format!("{} with {text}", own.text) },
            },
            None => Clause { formula, text: format!("_ with {text}") },
        });
        all_abandon &= inner.abandon_on_error;
        inherits = true;
    }
    protocol.abandon_on_error |= all_abandon && inherits;
}

impl Declaration<'_> {
    pub(super) fn tie_fields(
        &self,
        library: &Library,
        protocol: &mut Protocol,
        errors: &mut Errors,
    ) -> Vec<PartClaim> {
        let mut claims = Vec::new();
        for (_, slot) in protocol.slots.iter() {
            let (Some(index), Some(item)) = (field_of(&slot.site), self.item) else { continue };
            for claim in Claim::settle(library, &mut self.self_ty(), slot) {
                if !claims.contains(&claim) {
                    claims.push(claim);
                }
            }
            let field = &mut protocol.fields[index];
            let mut inner = slot.clone();
            inner.site.path.remove(0);
            Claim::settle(library, &mut field.ty, &inner);
            let visibility = &item.fields.iter().nth(index).expect("the field was read from here").vis;
            if !std::mem::replace(&mut field.tied, true) && !is_private(visibility) {
                let message = format!("`{}` must be private, because the protocol mentions it", field.name);
                errors.push(syn::Error::new_spanned(visibility, message));
            }
        }
        claims
    }
}
