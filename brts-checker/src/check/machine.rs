//! Verifies that the primitive edges of each protocol keep its invariant.

use brts_core::atom::NodeId;
use brts_core::machine::{Addition, Machine, MachineMember};
use brts_core::model::{Library, TypeId};
use brts_core::report::Diagnostic;
use brts_engine::ir::Verdict;
use brts_engine::sorted;
use brts_engine::verify::verify;
use brts_syntax::report::Errors;
use proc_macro2::Span;

use super::body::Outcome;
use super::unit::{CheckedFn, Unit};

/// Where the error about an edge stands. The node of an edge is its index among these.
struct Blame {
    span: Span,
    /// The index of its function, if that is in the item.
    function: Option<usize>,
}

/// Returns the functions that have a wrong edge.
pub fn check_all(unit: &Unit, library: &Library, bodies: &[Outcome], errors: &mut Errors) -> Vec<usize> {
    let mut protocols = Vec::new();
    let added = bodies.iter().flat_map(|body| &body.additions).map(|(id, _)| *id);
    for id in unit.impls().filter_map(|block| block.owner).chain(added) {
        sorted::insert(&mut protocols, id);
    }
    let mut faulty = Vec::new();
    for id in protocols {
        let mut edges = Vec::new();
        let Some((program, explanation)) =
            machine(unit, library, bodies, id, &mut edges).map(Machine::finish)
        else {
            continue;
        };
        if !explanation.obligations.is_empty()
            && let Verdict::Failed(failures) = verify(&program)
        {
            for Diagnostic { at, message } in explanation.report_each(&failures) {
                errors.at(edges[at.0].span, message);
                faulty.extend(edges[at.0].function);
            }
        }
    }
    faulty
}

/// The machine of a protocol, if the item defines it or adds to it.
fn machine<'a>(
    unit: &Unit,
    library: &'a Library,
    bodies: &[Outcome],
    id: TypeId,
    edges: &mut Vec<Blame>,
) -> Option<Machine<'a>> {
    let protocol = library.protocol(id);
    let is_broken = |function: &CheckedFn| function.home.owner == Some(id) && function.contract().broken;
    if library.broken || !protocol.has_typestate() || unit.functions.iter().any(is_broken) {
        return None;
    }
    let (mut machine, mut first): (Machine, Option<Span>) = (Machine::new(library, protocol), None);
    for (index, (function, body)) in unit.functions.iter().zip(bodies).enumerate() {
        if function.home.owner == Some(id) {
            let first = edges.len();
            edges.extend(
                function
                    .annotations
                    .edges
                    .iter()
                    .map(|(span, _)| Blame { span: *span, function: Some(index) }),
            );
            machine.add_member(&MachineMember {
                contract: function.contract(),
                nodes: (first..edges.len()).map(NodeId).collect(),
            });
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
    let node = NodeId(edges.len());
    edges.push(Blame { span: first?, function: None });
    machine.add(&Addition::AnyStart);
    for contract in library.methods(id) {
        machine.add_member(&MachineMember { contract, nodes: vec![node; contract.edges.len()] });
    }
    Some(machine)
}
