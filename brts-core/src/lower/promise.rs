//! What a function's own contract demands at each exit.
//!
//! A derived edge must describe what the body did to the object. A primitive edge is what happens to the
//! object: the body need only have its fields in step with the typestate that the edge leads to.

use std::rc::Rc;

use brts_solver::{Formula, Linear, Var};

use super::cells::Cell;
use super::change::track_duty;
use super::constructor::establish_result;
use super::context::Context;
use super::duty::Duty;
use super::emit::Emit;
use super::object::{ghost_after, hand_over, has_part, know_extents};
use super::op::{Op, Source};
use super::read::introduce;
use super::value::View;
use super::wording::{Blamed, Promise};
use crate::machine::Addition;
use crate::model::{Clause, Edge, Effect, Move, Pointer, Root, Shape, Site, Step, Time, fill};

/// That one edge has been taken.
struct TakenEdge {
    /// Its guard held, and the result fits.
    chosen: Formula,
    /// Values that primitive moves leave open.
    open: Vec<Var>,
    moved: Formula,
    ensures: Vec<Formula>,
}

impl TakenEdge {
    fn with(&self, more: &[Formula]) -> Formula {
        let body = Formula::and(more.iter().cloned().chain([self.moved.clone()]));
        Formula::and([
            self.chosen.clone(),
            self.open.iter().fold(body, |body, var| Formula::exists(*var, body)),
        ])
    }
}

pub fn keep_promise(cx: &mut Context, result: Cell) {
    let (contract, edges) = (&cx.function.contract, all_edges(cx));
    if !cx.function.is_trusted {
        // The names in the signature mean what they do at the start of the body.
        let at = std::mem::replace(&mut cx.at, cx.function.body.start);
        know_declared_extents(cx, &View::new(result, contract.result.clone()));
        cx.at = at;
        establish_result(cx, result);
        cx.at = cx.function.body.start;
        let mut known = Vec::new();
        for (_, slot) in contract.slots.iter().filter(|(_, slot)| slot.time == Time::New) {
            if let Some(root) = root_at_exit(cx, slot.site.root, result) {
                introduce(cx, &root, slot, &mut known);
            }
        }
        cx.at = at;
        let outcomes: Vec<_> = edges.iter().map(|edge| outcome_of(cx, edge, result)).collect();
        demand_outcome(cx, &edges, &outcomes, result);
    }
    if let (Some(this), Some(id)) = (cx.signature.own, contract.receiver())
        && cx.role.moves_self
        && contract.may_lose_self()
    {
        let (is_matched, ghost) =
            (!fill(&contract.unmatched(), &cx.signature.terms), cx.out.cells.child(this, Step::Ghost(id)));
        cx.when(is_matched, |cx| cx.out.ops.push(Op::Waive(ghost)));
    }
    for step in edges.iter().flat_map(|edge| &edge.moves) {
        let Some((to, object)) = step.to.as_ref().and_then(|to| Some((to, cell_at_exit(cx, to, result)?)))
        else {
            continue;
        };
        let ghost = cx.out.cells.child(object, Step::Ghost(step.protocol));
        let is_moved = if step.from == step.to { Formula::TRUE } else { is_moved_to(cx, to, &edges, result) };
        // A literal owes nothing so far.
        if cx.role.is_primitive(contract, step)
            && is_moved != Formula::TRUE
            && !cx.function.is_trusted
            && let Some(duty) = track_duty(cx, object, step.protocol)
        {
            cx.when(!&is_moved, |cx| cx.out.assign(duty.var(), Duty::Settle));
        }
        cx.when(is_moved, |cx| {
            // With no edge of the user's, the object must still be left as accepting as it came.
            let is_written = contract.moves().any(|written| written.to == step.to);
            if is_written {
                hand_over(cx, object, step.protocol);
            }
            if cx.role.is_primitive(contract, step) && cx.library.protocol(step.protocol).can_be_dirty() {
                // The fields are in step with the edge's typestate, which the cells do not hold.
                cx.out.ops.extend(is_written.then_some(Op::Scramble(ghost, Source::Contract)));
                let dirty = cx.out.cells.leaf(ghost, Step::Dirty);
                cx.out.assign(dirty, 0);
            }
        });
    }
}

/// That an edge speaks for this part of the result whichever is taken, or that the result has no such part.
fn is_moved_to(cx: &mut Context, site: &Site, edges: &[Edge], result: Cell) -> Formula {
    let silent = edges.iter().filter(|edge| edge.moves.iter().all(|step| step.to.as_ref() != Some(site)));
    let may_be_silent =
        Formula::or(silent.map(|edge| Formula::and([edge.guard.clone(), edge.pattern.clone()])));
    let exists = has_part(cx, result, site);
    !Formula::and([fill(&may_be_silent, &cx.signature.terms), exists])
}

/// The contract's edges, with the moves that go without saying: an own method that says nothing of `self`
/// leaves it as it is, and a result that no pattern mentions leaves the objects at `any`.
fn all_edges(cx: &Context) -> Vec<Edge> {
    let contract = &cx.function.contract;
    let edge =
        |guard, pattern, moves| Edge { guard, pattern, moves, post: Formula::TRUE, text: String::new() };
    let mut edges = contract.edges.clone();
    if edges.is_empty() {
        edges.push(edge(Formula::TRUE, Formula::TRUE, Vec::new()));
    } else if contract.partial {
        let mut moves: Vec<Move> = Vec::new();
        for step in contract.moves().filter(|step| step.from == step.to) {
            if moves.iter().all(|other| other.to != step.to) {
                // Under `runtime`, a primitive method then stores nothing.
                let stays =
                    cx.library.protocol(step.protocol).runtime && cx.role.is_primitive(contract, step);
                let effect = if stays { Effect::Update(Vec::new()) } else { Effect::Any };
                moves.push(Move { effect, ..step.clone() });
            }
        }
        edges.push(edge(Formula::TRUE, contract.unmatched(), moves));
    }
    let is_borrowed = contract.parameters.first().is_some_and(|cx| cx.ty.pointer() == Some(Pointer::Unique));
    let Some(protocol) = contract.receiver().filter(|_| is_borrowed && !cx.function.is_in_trait) else {
        return edges;
    };
    let this = Some(Site::root(Root::Parameter(0)));
    for edge in edges.iter_mut().filter(|edge| edge.moves.iter().all(|step| step.from != this)) {
        let before = Clause { formula: Formula::TRUE, text: "_".to_owned() };
        let (from, to, after) = (this.clone(), this.clone(), "_".to_owned());
        edge.moves.push(Move { protocol, from, to, before, after, effect: Effect::Update(Vec::new()) });
    }
    edges
}

/// The const generics of a result are those that the signature gives it.
fn know_declared_extents(cx: &mut Context, place: &View) {
    let place = View { ty: place.ty.head().clone(), ..place.clone() };
    if matches!(place.ty.shape, Shape::Option(_) | Shape::Result(..)) && place.ty.is_sure() {
        let part = super::view::part_of(cx, &place, Step::Success);
        know_declared_extents(cx, &part);
    } else if place.ty.is_sure() {
        know_extents(cx, &place);
    }
}

fn root_at_exit(cx: &Context, root: Root, result: Cell) -> Option<View> {
    match root {
        Root::Parameter(index) => Some(cx.signature.parameters[index].clone()),
        Root::Result => Some(View::new(result, cx.function.contract.result.clone())),
        _ => None,
    }
}

pub fn cell_at_exit(cx: &mut Context, site: &Site, result: Cell) -> Option<Cell> {
    let root = root_at_exit(cx, site.root, result)?;
    Some(cx.out.cells.at(root.cell, &site.path))
}

fn outcome_of(cx: &mut Context, edge: &Edge, result: Cell) -> TakenEdge {
    let contract = &cx.function.contract;
    let (mut terms, mut open, mut moved) = (cx.signature.terms.clone(), Vec::new(), Vec::new());
    for step in &edge.moves {
        let Some((to, object)) = step.to.as_ref().and_then(|to| Some((to, cell_at_exit(cx, to, result)?)))
        else {
            continue;
        };
        let (protocol, is_primitive) =
            (cx.library.protocol(step.protocol), cx.role.is_primitive(contract, step));
        if is_primitive
            && protocol.tied.is_empty()
            && edge.post == Formula::TRUE
            && contract.ensures.is_empty()
        {
            continue;
        }
        cx.out.ops.push(Op::Know(object, protocol.id));
        let ghost = ghost_after(cx, step);
        if !is_primitive {
            for (leaf, value) in ghost {
                let actual = cx.out.cells.at(object, &[Step::Ghost(protocol.id), leaf]).var();
                moved.extend(value.map(|value| Formula::equal(actual, value)));
            }
            continue;
        }
        let mut value_of = |value: Option<Linear>| {
            value.unwrap_or_else(|| {
                open.push(cx.out.temporary());
                open[open.len() - 1].into()
            })
        };
        let ghost: Vec<_> = ghost.into_iter().map(|(leaf, value)| (leaf, value_of(value))).collect();
        for (var, slot) in contract.slots.iter().filter(|(_, slot)| slot.time == Time::New) {
            if let Some([Step::Ghost(_), leaf]) = slot.site.below(to)
                && let Some((_, value)) = ghost.iter().find(|(known, _)| known == leaf)
            {
                terms[var.0 as usize] = value.clone();
            }
        }
        // The machine proves the rest of the invariant, except of `any`.
        let is_any = matches!(step.effect, Effect::Any);
        let invariant = if is_any { protocol.invariant() } else { Clause::all(&protocol.tied) };
        moved.push(cx.out.cells.instantiate(protocol, &invariant, object, &ghost));
        moved.extend((!step.is_determined()).then(|| protocol.state_range(&ghost)));
    }
    moved.push(fill(&edge.post, &terms));
    TakenEdge {
        chosen: fill(&Formula::and([edge.guard.clone(), edge.pattern.clone()]), &terms),
        open,
        moved: Formula::and(moved),
        ensures: contract.ensures.iter().map(|clause| fill(&clause.formula, &terms)).collect(),
    }
}

/// Whether the move is derived, and the body changes tied fields with no `update!`.
fn lacks_update(cx: &Context, step: &Move) -> bool {
    let protocol = step.protocol;
    let has_ties = !cx.library.protocol(protocol).tied.is_empty();
    let mut steps =
        cx.journal.writes.iter().flat_map(|cell| cx.out.cells.ancestors(*cell)).map(|(_, step)| step);
    let is_tied = |step| matches!(step, Step::Field(id, index) if id == protocol && cx.library.protocol(id).fields[index].tied);
    !cx.role.is_primitive(&cx.function.contract, step)
        && has_ties
        && steps.any(is_tied)
        && !cx.findings.additions.iter().any(|(_, it)| matches!(it, Addition::Update { .. }))
}

/// Asks for more and more of the contract, so that the first failure names the part that is broken.
fn demand_outcome(cx: &mut Context, edges: &[Edge], outcomes: &[TakenEdge], result: Cell) {
    let contract = &cx.function.contract;
    let promise =
        Rc::new(Promise { contract: Rc::clone(contract), role: cx.role, terms: cx.signature.terms.clone() });
    let depends_on_result = contract.edges.iter().any(|edge| edge.pattern != Formula::TRUE);
    if depends_on_result && contract.edges.iter().any(|edge| edge.guard != contract.edges[0].guard) {
        let (chosen, promise) =
            (Formula::or(outcomes.iter().map(|outcome| outcome.chosen.clone())), Rc::clone(&promise));
        cx.out.require(chosen, cx.at, move |words, demand| promise.word_result(words, demand));
    }
    if outcomes.iter().any(|outcome| outcome.moved != Formula::TRUE) {
        let moves = || edges.iter().flat_map(|edge| &edge.moves).filter(|step| step.to.is_some());
        let unfollowed = moves().find(|step| lacks_update(cx, step));
        let blamed = unfollowed.or_else(|| moves().next()).and_then(|step| {
            let entry = match &step.from {
                Some(Site { root: Root::Parameter(index), .. }) => Some(cx.signature.entry[*index].cell),
                _ => None,
            };
            let object = cell_at_exit(cx, step.to.as_ref()?, result)?;
            Some(Blamed { step: step.clone(), object, entry, lacks_update: unfollowed.is_some() })
        });
        let (moved, promise) =
            (Formula::or(outcomes.iter().map(|outcome| outcome.with(&[]))), Rc::clone(&promise));
        cx.out.require(moved, cx.at, move |words, demand| promise.word_move(blamed.as_ref(), words, demand));
    }
    for index in 0..contract.ensures.len() {
        let met = Formula::or(outcomes.iter().map(|outcome| outcome.with(&outcome.ensures[..=index])));
        let promise = Rc::clone(&promise);
        cx.out.require(met, cx.at, move |words, demand| promise.word_ensures(index, words, demand));
    }
}
