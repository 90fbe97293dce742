//! Under `runtime`, makes each primitive method store the typestate that its edge leads to.

use brts_core::model::Library;
use brts_syntax::report::Errors;
use brts_syntax::validate::overlapping_edges;

use super::unit::{CheckedFn, Unit};
use crate::expand::{Timing, store_edges};

pub fn store_all(unit: &mut Unit, library: &Library, errors: &mut Errors) {
    for function in unit.functions.iter_mut().filter(|_| !library.broken) {
        let contract = function.contract();
        let is_stored = contract.owner.is_some_and(|id| library.protocol(id).runtime)
            && !contract.broken
            && contract.moves().any(|step| step.to.is_some() && contract.role.is_primitive(contract, step));
        if is_stored && errors.keep(check(function, library)).is_some() {
            function.body = errors.keep(store_edges(function, library));
        }
    }
}

fn check(function: &CheckedFn, library: &Library) -> syn::Result<()> {
    let contract = function.contract();
    let (edge, problem) = if function.home.is_trait {
        (0, "a trait's method cannot define an edge: call an inherent method that does")
    } else if let Some(edge) = overlapping_edges(library, contract) {
        (
            edge,
            "the typestate and the result must determine the edge, but a call could take this one or an earlier one",
        )
    } else if function.lends_self && Timing::of(function) == Timing::Before {
        (0, "a method whose result borrows from `self` stores its edge first, so its body cannot lend `self`")
    } else if contract.is_async && Timing::of(function) == Timing::Before {
        (0, "a method whose result borrows from `self` stores its edge first, so it cannot be `async`")
    } else {
        return Ok(());
    };
    Err(syn::Error::new(function.annotations.edges[edge].0, format!("under `runtime`, {problem}")))
}
