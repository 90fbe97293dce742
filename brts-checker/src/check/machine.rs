//! Verifies that the primitive edges of each of the item's protocols keep its invariant.

use syn::spanned::Spanned;

use super::body::Body;
use super::unit::{CheckedFn, Unit};
use crate::ir::Verdict;
use crate::lower::{Addition, Machine, Member};
use crate::model::Library;
use crate::report::{Errors, is_same};
use crate::verify::verify;

/// Returns the functions that have a wrong edge.
pub fn check_all(unit: &Unit, library: &Library, bodies: &[Body], errors: &mut Errors) -> Vec<usize> {
    let mut faulty = Vec::new();
    for id in unit.owners() {
        let protocol = library.protocol(id);
        let functions = || unit.functions.iter().filter(move |function| function.home.owner == Some(id));
        if library.broken
            || !protocol.has_typestate()
            || functions().any(|function| function.contract().broken)
        {
            continue;
        }
        let mut machine = Machine::new(library, protocol);
        for function in functions() {
            let spans = function.annotations.edges.iter().map(|(span, _)| *span).collect();
            machine.add_member(&Member { contract: function.contract(), spans });
        }
        bodies
            .iter()
            .flat_map(|body| &body.additions)
            .filter(|(owner, _)| *owner == id)
            .for_each(|(_, addition)| machine.add(addition));
        match unit.impls().next().filter(|_| unit.is_trait_impl()) {
            None if protocol.may_derive_default => machine.add(&Addition::DefaultStart),
            None => {}
            Some(_) if machine.is_empty() => continue,
            // The machine's proof has not seen this `impl`, nor others like it. Only an invariant that is
            // inductive as it was declared holds whichever of them exist.
            Some(block) => {
                machine.add(&Addition::AnyStart);
                for contract in library.methods(id) {
                    machine.add_member(&Member {
                        contract,
                        spans: vec![block.header.self_ty.span(); contract.edges.len()],
                    });
                }
            }
        }
        let (program, explanation) = machine.finish();
        if explanation.has_obligations
            && let Verdict::Failed(failures) = verify(&program)
        {
            for span in explanation.report_each(&failures, errors) {
                let has_edge = |function: &CheckedFn| {
                    function.annotations.edges.iter().any(|(edge, _)| is_same(*edge, span))
                };
                faulty.extend(unit.functions.iter().position(has_edge));
            }
        }
    }
    faulty
}
