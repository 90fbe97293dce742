//! The questions that a contract's formulas answer alone: can it be met, and may unchecked code call it?

use brts_solver::{Budget, Formula, Linear, Solver};

use crate::parse::Annotations;
use crate::report::Errors;
use brts_core::limits;
use brts_core::model::{
    Clause, Contract, Edge, Effect, Library, Move, Root, Site, Slots, Time, TypeId, assumptions,
    near_assumptions,
};

/// Whether the formula may hold. When the solver gives up, it may.
pub fn is_satisfiable(formula: Formula) -> bool {
    match formula {
        Formula::Bool(value) => value,
        _ => !Solver::new().check(&[formula], &mut Budget::new(limits::CONTRACT_STEPS)).is_unsat(),
    }
}

fn ranges(slots: &Slots) -> Formula {
    Formula::and(slots.iter().map(|(var, slot)| slot.in_range(var)))
}

/// A contract that nothing can meet would prove everything.
pub(super) fn check_satisfiable(
    library: &Library,
    contract: &Contract,
    annotations: &Annotations,
    errors: &mut Errors,
) {
    let Some(span) = annotations.span else { return };
    let mut slots = contract.slots.clone();
    // Whether the protocol's own edges agree with its invariant is the machine's question.
    let defines = contract.moves().any(|step| contract.is_own(step));
    let mut facts = Vec::new();
    if !defines {
        facts.push(assumptions(library, &mut slots, &|_| true));
    }
    facts.extend([ranges(&slots), Clause::all(&contract.requires)]);
    let facts = Formula::and(facts);
    if !contract.requires.is_empty() && !is_satisfiable(facts.clone()) {
        return errors.at(span, format!("no call of `{}` can meet its `requires`", contract.name));
    }
    let ensures = Clause::all(&contract.ensures);
    if contract.edges.is_empty() && !contract.ensures.is_empty() {
        let unchanged = Edge {
            guard: Formula::TRUE,
            pattern: Formula::TRUE,
            moves: Vec::new(),
            post: ensures,
            text: String::new(),
        };
        if !is_satisfiable(Formula::and([facts, taken(library, contract, &unchanged, &mut slots)])) {
            errors.at(span, format!("no result of `{}` can meet its `ensures`", contract.name));
        }
        return;
    }
    for (edge, (span, _)) in contract.edges.iter().zip(&annotations.edges) {
        if !is_satisfiable(Formula::and([facts.clone(), edge.guard.clone()])) {
            errors.at(*span, "no typestate satisfies the guard of this edge");
        } else if (edge.post != Formula::TRUE || ensures != Formula::TRUE)
            && !is_satisfiable(Formula::and([
                facts.clone(),
                ensures.clone(),
                taken(library, contract, edge, &mut slots),
            ]))
        {
            let advice = "a counter with no update is unchanged: write `n += 1`, or end the items in `..`";
            errors.at(*span, format!("nothing satisfies what this edge promises\n{advice}"));
        }
    }
}

/// That the call takes this edge.
fn taken(library: &Library, contract: &Contract, edge: &Edge, slots: &mut Slots) -> Formula {
    let mut facts = vec![edge.guard.clone(), edge.pattern.clone(), edge.post.clone()];
    let mut relate = |id: TypeId, from: Option<&Site>, to: &Site, effect: &Effect| {
        let (protocol, Effect::Update(changes)) = (library.protocol(id), effect) else { return };
        for leaf in protocol.ghost_leaves() {
            let value = match changes.iter().find(|change| change.leaf == leaf) {
                Some(change) => change.value.clone(),
                None => Some(
                    from.map_or(Linear::from(0), |from| slots.ghost(from, protocol, leaf, Time::Old).into()),
                ),
            };
            let new = slots.ghost(to, protocol, leaf, Time::New);
            facts.extend(value.map(|value| Formula::equal(new, value)));
        }
    };
    for step in &edge.moves {
        if let Some(to) = &step.to {
            relate(step.protocol, step.from.as_ref(), to, &step.effect);
        }
    }
    let this = Site::root(Root::Parameter(0));
    if let Some(id) =
        contract.receiver().filter(|_| edge.moves.iter().all(|step| step.from.as_ref() != Some(&this)))
    {
        relate(id, Some(&this), &this, &Effect::Update(Vec::new()));
    }
    Formula::and(facts)
}

pub(super) fn is_partial(contract: &Contract) -> bool {
    !contract.edges.is_empty()
        && is_satisfiable(Formula::and([contract.unmatched(), ranges(&contract.slots)]))
}

/// Whether a call can break a precondition, or leave an accepting object non-accepting.
pub(super) fn is_gated(library: &Library, contract: &Contract) -> bool {
    let mut slots = contract.slots.clone();
    let illegal = !contract.precondition();
    if illegal != Formula::FALSE
        && is_satisfiable(Formula::and([
            illegal,
            near_assumptions(library, &mut slots, &|slot| slot.time == Time::Old),
        ]))
    {
        return true;
    }
    // An object that only some edges move is left at `any` by the others.
    let is_skipped = |step: &Move| {
        let moved_by = |edge: &Edge| edge.moves.iter().any(|other| other.from == step.from);
        step.from.is_some() && !contract.is_own(step) && !contract.edges.iter().all(moved_by)
    };
    if contract.moves().any(|step| library.protocol(step.protocol).accepting.is_some() && is_skipped(step)) {
        return true;
    }
    contract.edges.iter().any(|edge| {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for step in &edge.moves {
            let protocol = library.protocol(step.protocol);
            let Some(accepting) = &protocol.accepting else { continue };
            if contract.partial && step.from.is_some() && step.from == step.to {
                return true;
            }
            before.extend(
                step.from.iter().map(|from| slots.embed(protocol, &accepting.formula, from, Time::Old)),
            );
            after.extend(step.to.iter().map(|to| slots.embed(protocol, &accepting.formula, to, Time::New)));
        }
        if after.is_empty() {
            return false;
        }
        before.extend([taken(library, contract, edge, &mut slots), Clause::all(&contract.ensures)]);
        before.extend([assumptions(library, &mut slots, &|_| true), !Formula::and(after)]);
        is_satisfiable(Formula::and(before))
    })
}
