//! What `runtime` adds to a protocol's contracts, and what it demands of them.

use brts_solver::Formula;

use super::is_satisfiable;
use brts_core::model::assumptions;
use brts_core::model::{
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
pub fn try_contract(library: &Library, original: &Contract) -> Option<Contract> {
    let protocol = Some(library.protocol(original.owner?)).filter(|it| it.runtime)?;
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
    contract.twin = Some(format!("_try_{twin}"));

    let mut refused: Vec<Move> = Vec::new();
    for step in original.moves() {
        let Some(from) = step.from.as_ref().filter(|_| refused.iter().all(|it| it.from != step.from)) else {
            continue;
        };
        // An object that is passed by value is dropped, so checked code must show that it is accepting then.
        let (protocol, is_dropped) = (library.protocol(step.protocol), step.from != step.to);
        let before = match protocol.accepting.as_ref().filter(|_| is_dropped) {
            Some(Clause { formula, text }) => Clause {
                formula: contract.slots.embed(protocol, formula, from, Time::Old),
                text: text.clone(),
            },
            None => Clause { formula: Formula::TRUE, text: "_".to_owned() },
        };
        let to = step.to.clone().filter(|_| !is_dropped);
        refused.push(Move { to, before, effect: Effect::Update(Vec::new()), ..step.clone() });
    }
    for edge in &mut contract.edges {
        edge.guard = Formula::and([edge.guard.clone(), Clause::all(&original.requires)]);
        edge.pattern = Formula::and([succeeded.clone(), edge.pattern.clone()]);
        edge.moves.iter_mut().for_each(|step| step.to = step.to.as_ref().map(wrap));
    }
    if !contract.edges.is_empty() {
        let guard = Formula::and(refused.iter().map(|step| step.before.formula.clone()));
        let (post, text) = (Formula::TRUE, "_ >> _ -> Err(_)".to_owned());
        contract.edges.push(Edge { guard, pattern: !&succeeded, moves: refused, post, text });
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
    // The text tells apart the updates that are not linear.
    let is_alike =
        |a: &Move, b: &Move| (&a.from, &a.to, &a.effect, &a.after) == (&b.from, &b.to, &b.effect, &b.after);
    (1..contract.edges.len()).find(|&later| {
        let edge = &contract.edges[later];
        contract.edges[..later].iter().any(|earlier| {
            !(earlier.moves.len() == edge.moves.len()
                && earlier.moves.iter().zip(&edge.moves).all(|(a, b)| is_alike(a, b)))
                && is_satisfiable(Formula::and([facts.clone(), taken(earlier), taken(edge)]))
        })
    })
}
