//! Has rustc rule out the derives that would break a protocol. That there is none is a guess.

use brts_core::model::{Library, Protocol};
use brts_syntax::report::Errors;
use brts_syntax::validate::{harm_of_clone, harm_of_default};

use super::body::Outcome;
use super::machine;
use super::source::Spot;
use super::unit::{Denial, Part, Unit};

/// The item has no errors.
pub fn deny_all(unit: &mut Unit, library: &Library, bodies: &[Outcome]) {
    for index in 0..unit.parts.len() {
        let found = denials(&unit.parts[index], unit, library, bodies).unwrap_or_default();
        match &mut unit.parts[index] {
            Part::Struct(it) => it.denials = found,
            Part::Impl(block) => block.denials = found,
            _ => {}
        }
    }
}

/// The part that declares a protocol denies what would break the declaration. Its first `impl` has the edges, so
/// that denies what would break their proof.
fn denials(part: &Part, unit: &Unit, library: &Library, bodies: &[Outcome]) -> Option<Vec<Denial>> {
    let (id, name, keyword, declares) = match part {
        Part::Struct(it) => (it.id?, &it.item.ident, ("struct", it.item.struct_token.span), true),
        Part::Impl(it) if it.is_first => {
            (it.owner?, it.type_name()?, ("impl", it.header.impl_token.span), it.declares)
        }
        _ => return None,
    };
    let protocol = Some(library.protocol(id)).filter(|it| it.has_typestate())?;
    let mut denials = Vec::from_iter(declares.then_some(Denial::Copy));
    // rustc cannot tell a derived `impl` from a hand-written one, and without a file neither can the macro.
    let Some(spot) = Spot::of(keyword.0, keyword.1).filter(|_| protocol.may_hide_derives) else {
        return Some(denials);
    };
    let fears_default = match harm_of_default(library, protocol) {
        Some(_) => declares,
        None => matches!(part, Part::Impl(_)) && !edges_survive_default(protocol, unit, library, bodies),
    };
    if fears_default && !spot.shows_impl("Default", name) {
        denials.push(Denial::Default);
    }
    if declares && harm_of_clone(library, protocol).is_some() && !spot.shows_impl("Clone", name) {
        denials.push(Denial::Clone);
    }
    Some(denials)
}

/// Whether the edges keep the invariant also from where a derived `Default` starts.
fn edges_survive_default(protocol: &Protocol, unit: &Unit, library: &Library, bodies: &[Outcome]) -> bool {
    let (mut library, mut errors) = (library.clone(), Errors::default());
    library.define(Protocol { may_derive_default: true, ..protocol.clone() });
    machine::check_all(unit, &library, bodies, &mut errors);
    errors.count() == 0
}
