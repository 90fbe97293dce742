//! Verifies that the primitive edges of each protocol keep its invariant.

use brts_engine::ir::Verdict;
use brts_engine::sorted;
use brts_engine::verify::verify;
use brts_lowering::lower::{Addition, Machine, Member};
use brts_lowering::model::{Library, TypeId};
use brts_lowering::report::{Errors, is_same};
use proc_macro2::Span;

use super::body::Body;
use super::unit::{CheckedFn, Unit};

/// Returns the functions that have a wrong edge.
pub fn check_all(unit: &Unit, library: &Library, bodies: &[Body], errors: &mut Errors) -> Vec<usize> {
    let mut protocols = Vec::new();
    let added = bodies.iter().flat_map(|body| &body.additions).map(|(id, _)| *id);
    for id in unit.impls().filter_map(|block| block.owner).chain(added) {
        sorted::insert(&mut protocols, id);
    }
    let mut faulty = Vec::new();
    for machine in protocols.into_iter().filter_map(|id| machine(unit, library, bodies, id)) {
        let (program, explanation) = machine.finish();
        if explanation.has_obligations
            && let Verdict::Failed(failures) = verify(&program)
        {
            for span in explanation.report_each(&failures, errors) {
                let has_edge =
                    |it: &CheckedFn| it.annotations.edges.iter().any(|(edge, _)| is_same(*edge, span));
                faulty.extend(unit.functions.iter().position(has_edge));
            }
        }
    }
    faulty
}

/// The machine of a protocol, if the item defines it or adds to it.
fn machine<'a>(unit: &Unit, library: &'a Library, bodies: &[Body], id: TypeId) -> Option<Machine<'a>> {
    let protocol = library.protocol(id);
    let is_broken = |function: &CheckedFn| function.home.owner == Some(id) && function.contract().broken;
    if library.broken || !protocol.has_typestate() || unit.functions.iter().any(is_broken) {
        return None;
    }
    let (mut machine, mut first): (Machine, Option<Span>) = (Machine::new(library, protocol), None);
    for (function, body) in unit.functions.iter().zip(bodies) {
        if function.home.owner == Some(id) {
            let spans = function.annotations.edges.iter().map(|(span, _)| *span).collect();
            machine.add_member(&Member { contract: function.contract(), spans });
        }
        body.additions
            .iter()
            .filter(|(owner, _)| *owner == id)
            .for_each(|(_, addition)| machine.add(addition));
        first = first.or((!machine.is_empty()).then(|| function.item.sig.ident.span()));
    }
    if unit.impls().any(|block| block.is_first && block.owner == Some(id))
        || unit.structs().any(|it| it.id == Some(id))
    {
        if protocol.may_derive_default {
            machine.add(&Addition::DefaultStart);
        }
        return Some(machine);
    }
    // The protocol's own proof has not seen this item, nor others like it. Only an invariant that is inductive as
    // it was declared holds whichever of them exist.
    let span = first?;
    machine.add(&Addition::AnyStart);
    for contract in library.methods(id) {
        machine.add_member(&Member { contract, spans: vec![span; contract.edges.len()] });
    }
    Some(machine)
}
