//! What `runtime` adds to a protocol's contracts, and what it demands of them.

use brts_solver::Formula;

use super::{assumptions, is_satisfiable};
use crate::model::{
    Clause, Contract, Edge, Effect, Library, Move, Parameter, Pointer, Protocol, Root, Shape, Site, Slot,
    Step, Time, Ty,
};

fn result_slot(site: Site, name: &str, max: usize) -> Slot {
    Slot { site, time: Time::New, range: Some((0.into(), max.into())), name: name.to_owned() }
}

/// The contract of `state()`, unless the protocol has no states.
pub fn state_contract(protocol: &Protocol) -> Option<Contract> {
    let this = Ty::sure(Shape::Object(protocol.id, Vec::new())).behind(Pointer::Shared);
    let parameters = vec![Parameter { name: "self".to_owned(), ty: this }];
    let mut contract = Contract::plain("state".to_owned(), parameters, Ty::sure(Shape::State(protocol.id)));
    let last = protocol.leaves.len().checked_sub(1)?;
    let result =
        contract.slots.intern(result_slot(Site::root(Root::Result).join(&[Step::Int]), "result", last));
    let state = contract.slots.ghost(&Site::root(Root::Parameter(0)), protocol, Step::State, Time::Old);
    let formula = if last == 0 { Formula::equal(result, 0) } else { Formula::equal(result, state) };
    contract.ensures.push(Clause { formula, text: String::new() });
    let twin = Some(format!("_state_checked_{:08x}", protocol.id.0 as u32));
    Some(Contract { owner: Some(protocol.id), is_method: true, twin, ..contract })
}

/// Whether generated code can read the slot's number.
pub fn is_stored(protocol: &Protocol, slot: &Slot) -> bool {
    let is_foreign = |step: &Step| matches!(step, Step::Ghost(id) | Step::Field(id, _) if *id != protocol.id);
    !slot.site.path.iter().any(is_foreign)
}

/// The contract of a gated method's `try_` twin, if its precondition can be tested at run time. The twin
/// returns `Ok` exactly when the precondition holds, and otherwise changes nothing.
pub fn try_contract(protocol: &Protocol, original: &Contract) -> Option<Contract> {
    let precondition = original.precondition();
    let is_testable =
        precondition.free_vars().iter().all(|var| is_stored(protocol, original.slots.get(*var)));
    let twin = original.twin.as_ref().filter(|_| original.gated && is_testable && !original.broken)?;
    let wrap = |site: &Site| match site.root {
        Root::Result => Site::root(Root::Result).join(&[Step::Success]).join(&site.path),
        _ => site.clone(),
    };
    let mut contract = original.clone();
    contract.name = format!("try_{}", original.name);
    contract.result = Ty::sure(Shape::Result(Box::new(original.result.clone()), Box::new(Ty::UNKNOWN)));
    contract.chains &= original.result.pointer().is_some();
    (contract.gated, contract.role, contract.requires) = (false, Default::default(), Vec::new());
    contract.slots =
        original.slots.iter().map(|(_, it)| Slot { site: wrap(&it.site), ..it.clone() }).collect();
    let succeeded = Formula::ge(
        contract.slots.intern(result_slot(Site::root(Root::Result).join(&[Step::Tag]), "result.is_ok()", 1)),
        1,
    );
    // On `Err` an object that was passed by value is dropped, which no edge can say.
    let is_consumed = |step: &Move| step.from.is_some() && step.from != step.to;
    contract.twin = (!original.moves().any(is_consumed)).then(|| format!("_try_{twin}"));

    let mut unchanged: Vec<Move> = Vec::new();
    for edge in &mut contract.edges {
        edge.pattern = Formula::and([succeeded.clone(), edge.pattern.clone()]);
        for step in &mut edge.moves {
            if step.from.is_some() && unchanged.iter().all(|other| other.from != step.from) {
                unchanged.push(Move { effect: Effect::Update(Vec::new()), ..step.clone() });
            }
            step.to = step.to.as_ref().map(wrap);
        }
    }
    if !contract.edges.is_empty() {
        let (guard, post, text) = (Formula::TRUE, Formula::TRUE, "_ >> _ -> Err(_)".to_owned());
        contract.edges.push(Edge { guard, pattern: !&succeeded, moves: unchanged, post, text });
    }
    for clause in &mut contract.ensures {
        clause.formula = succeeded.clone().implies(clause.formula.clone());
    }
    contract.ensures.push(Clause { formula: succeeded.iff(precondition), text: String::new() });
    Some(contract)
}

/// Two primitive edges that one call could take, with different effects.
pub fn overlapping_edges(library: &Library, contract: &Contract) -> Option<usize> {
    let mut slots = contract.slots.clone();
    let facts = Formula::and([Clause::all(&contract.requires), assumptions(library, &mut slots, &|_| true)]);
    let taken = |edge: &Edge| Formula::and([edge.guard.clone(), edge.pattern.clone()]);
    let targets = |edge: &Edge| edge.moves.iter().map(|step| step.after.clone()).collect::<Vec<_>>();
    (1..contract.edges.len()).find(|&later| {
        let edge = &contract.edges[later];
        contract.edges[..later].iter().any(|earlier| {
            targets(earlier) != targets(edge)
                && is_satisfiable(Formula::and([facts.clone(), taken(earlier), taken(edge)]))
        })
    })
}
