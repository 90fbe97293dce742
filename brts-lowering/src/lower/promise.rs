//! What a function's own contract demands at each exit.
//!
//! A derived edge must describe what the body did to the object. A primitive edge is what happens to the
//! object: the body need only have its fields in step with the typestate that the edge leads to.

use brts_solver::{Formula, Linear, Var};
use proc_macro2::Span;

use super::Lowerer;
use super::cells::Cell;
use super::duty::Duty;
use super::machine::Addition;
use super::object::state_range;
use super::op::{Op, Source};
use super::slots::fill;
use super::value::{Place, Witness};
use crate::model::{Clause, Edge, Effect, Move, Pointer, Root, Shape, Site, Step, Time};

/// That one edge has been taken.
struct Outcome {
    /// Its guard held, and the result fits.
    chosen: Formula,
    /// Values that primitive moves leave open.
    open: Vec<Var>,
    moved: Formula,
    ensures: Vec<Formula>,
}

impl Outcome {
    fn with(&self, more: &[Formula]) -> Formula {
        let body = Formula::and(more.iter().cloned().chain([self.moved.clone()]));
        Formula::and([
            self.chosen.clone(),
            self.open.iter().fold(body, |body, var| Formula::exists(*var, body)),
        ])
    }
}

impl Lowerer<'_> {
    pub(super) fn keep_promise(&mut self, result: Cell, span: Span) {
        let (contract, edges) = (self.function.contract, self.all_edges());
        if !self.function.trusted {
            self.know_declared_extents(&Place::new(result, contract.result.clone(), Witness::Implied));
            self.establish_result(result, span);
            let mut known = Vec::new();
            for (_, slot) in contract.slots.iter().filter(|(_, slot)| slot.time == Time::New) {
                if let Some(root) = self.root_at_exit(slot.site.root, result) {
                    self.introduce(&root, slot, &mut known);
                }
            }
            let outcomes: Vec<_> = edges.iter().map(|edge| self.outcome_of(edge, result)).collect();
            self.demand_outcome(&edges, &outcomes, result, span);
        }
        if let (Some(this), Some(id)) = (self.signature.own_cell(), contract.receiver())
            && self.role.moves_self
            && contract.may_lose_self()
        {
            let (is_matched, ghost) = (
                !fill(&contract.unmatched(), &self.signature.terms),
                self.cells.child(this, Step::Ghost(id)),
            );
            self.when(is_matched, |lowerer| lowerer.ops.push(Op::Waive(ghost)));
        }
        for step in edges.iter().flat_map(|edge| &edge.moves) {
            let Some((to, object)) =
                step.to.as_ref().and_then(|to| Some((to, self.cell_at_exit(to, result)?)))
            else {
                continue;
            };
            let ghost = self.cells.child(object, Step::Ghost(step.protocol));
            let is_moved =
                if step.from == step.to { Formula::TRUE } else { self.is_moved_to(to, &edges, result) };
            // A literal owes nothing so far.
            if self.role.is_primitive(contract, step)
                && is_moved != Formula::TRUE
                && !self.function.trusted
                && let Some(duty) = self.track_duty(object, self.library.protocol(step.protocol))
            {
                self.when(!&is_moved, |this| this.assign(duty.var(), Duty::Settle));
            }
            self.when(is_moved, |this| {
                // With no edge of the user's, the object must still be left as accepting as it came.
                let is_written = contract.moves().any(|written| written.to == step.to);
                if is_written {
                    this.hand_over(object, step.protocol);
                }
                if this.role.is_primitive(contract, step)
                    && this.library.protocol(step.protocol).can_be_dirty()
                {
                    // The fields are in step with the edge's typestate, which the cells do not hold.
                    this.ops.extend(is_written.then_some(Op::Scramble(ghost, Source::Contract)));
                    let dirty = this.cells.leaf(ghost, Step::Dirty);
                    this.assign(dirty, 0);
                }
            });
        }
    }

    /// That an edge speaks for this part of the result whichever is taken, or that the result has no such part.
    fn is_moved_to(&mut self, site: &Site, edges: &[Edge], result: Cell) -> Formula {
        let silent = edges.iter().filter(|edge| edge.moves.iter().all(|step| step.to.as_ref() != Some(site)));
        let may_be_silent =
            Formula::or(silent.map(|edge| Formula::and([edge.guard.clone(), edge.pattern.clone()])));
        let exists = self.has_part(result, site);
        !Formula::and([fill(&may_be_silent, &self.signature.terms), exists])
    }

    /// That the result in the cell is of the variant in which the site lies.
    pub(super) fn has_part(&mut self, result: Cell, site: &Site) -> Formula {
        match site.path.first() {
            Some(Step::Success) => Formula::ge(self.cells.leaf(result, Step::Tag), 1),
            Some(Step::Failure) => Formula::le(self.cells.leaf(result, Step::Tag), 0),
            _ => Formula::TRUE,
        }
    }

    /// The contract's edges, with the moves that go without saying: an own method that says nothing of `self`
    /// leaves it as it is, and a result that no pattern mentions leaves the objects at `any`.
    fn all_edges(&self) -> Vec<Edge> {
        let contract = self.function.contract;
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
                    let stays = self.library.protocol(step.protocol).runtime
                        && self.role.is_primitive(contract, step);
                    let effect = if stays { Effect::Update(Vec::new()) } else { Effect::Any };
                    moves.push(Move { effect, ..step.clone() });
                }
            }
            edges.push(edge(Formula::TRUE, contract.unmatched(), moves));
        }
        let is_borrowed =
            contract.parameters.first().is_some_and(|this| this.ty.pointer() == Some(Pointer::Unique));
        let Some(protocol) = contract.receiver().filter(|_| is_borrowed && !self.function.in_trait) else {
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
    fn know_declared_extents(&mut self, place: &Place) {
        let place = Place { ty: place.ty.head().clone(), ..place.clone() };
        if matches!(place.ty.shape, Shape::Option(_) | Shape::Result(..)) && place.ty.sure {
            let part = self.part(&place, Step::Success);
            self.know_declared_extents(&part);
        } else if place.ty.sure {
            self.know_extents(&place);
        }
    }

    fn root_at_exit(&self, root: Root, result: Cell) -> Option<Place> {
        match root {
            Root::Parameter(index) => Some(self.signature.parameters[index].clone()),
            Root::Result => Some(Place::new(result, self.function.contract.result.clone(), Witness::Implied)),
            _ => None,
        }
    }

    pub(super) fn cell_at_exit(&mut self, site: &Site, result: Cell) -> Option<Cell> {
        let root = self.root_at_exit(site.root, result)?;
        Some(self.cells.at(root.cell, &site.path))
    }

    fn outcome_of(&mut self, edge: &Edge, result: Cell) -> Outcome {
        let contract = self.function.contract;
        let (mut terms, mut open, mut moved) = (self.signature.terms.clone(), Vec::new(), Vec::new());
        for step in &edge.moves {
            let Some((to, object)) =
                step.to.as_ref().and_then(|to| Some((to, self.cell_at_exit(to, result)?)))
            else {
                continue;
            };
            let (protocol, is_primitive) =
                (self.library.protocol(step.protocol), self.role.is_primitive(contract, step));
            if is_primitive
                && protocol.tied.is_empty()
                && edge.post == Formula::TRUE
                && contract.ensures.is_empty()
            {
                continue;
            }
            self.ops.push(Op::Know(object, protocol.id));
            let ghost = self.ghost_after(step);
            if !is_primitive {
                for (leaf, value) in ghost {
                    let actual = self.cells.at(object, &[Step::Ghost(protocol.id), leaf]).var();
                    moved.extend(value.map(|value| Formula::equal(actual, value)));
                }
                continue;
            }
            let mut value_of = |value: Option<Linear>| {
                value.unwrap_or_else(|| {
                    open.push(self.temporary());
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
            moved.push(self.cells.instantiate(protocol, &invariant, object, &ghost));
            moved.extend((!step.is_determined()).then(|| state_range(protocol, &ghost)));
        }
        moved.push(fill(&edge.post, &terms));
        Outcome {
            chosen: fill(&Formula::and([edge.guard.clone(), edge.pattern.clone()]), &terms),
            open,
            moved: Formula::and(moved),
            ensures: contract.ensures.iter().map(|clause| fill(&clause.formula, &terms)).collect(),
        }
    }

    /// Whether the move is derived, and the body changes tied fields with no `update!`.
    fn lacks_update(&self, step: &Move) -> bool {
        let protocol = step.protocol;
        let mut steps = self.writes.iter().flat_map(|cell| self.cells.ancestors(*cell)).map(|(_, step)| step);
        let is_tied = |step| matches!(step, Step::Field(id, index) if id == protocol && self.library.protocol(id).fields[index].tied);
        !self.role.is_primitive(self.function.contract, step)
            && steps.any(is_tied)
            && !self.findings.additions.iter().any(|(_, it)| matches!(it, Addition::Update { .. }))
    }

    /// Asks for more and more of the contract, so that the first failure names the part that is broken.
    fn demand_outcome(&mut self, edges: &[Edge], outcomes: &[Outcome], result: Cell, span: Span) {
        let contract = self.function.contract;
        let (name, terms) = (&contract.name, self.signature.terms.clone());
        let texts =
            || contract.edges.iter().map(|edge| format!("`{}`", edge.text)).collect::<Vec<_>>().join(" or ");
        let moves = || edges.iter().flat_map(|edge| &edge.moves).filter(|step| step.to.is_some());
        let unfollowed = moves().find(|step| self.explain && self.lacks_update(step));
        let first = unfollowed.or_else(|| moves().next());
        let object =
            first.and_then(|step| Some((self.cell_at_exit(step.to.as_ref()?, result)?, step.protocol)));

        let depends_on_result = contract.edges.iter().any(|edge| edge.pattern != Formula::TRUE);
        if depends_on_result && contract.edges.iter().any(|edge| edge.guard != contract.edges[0].guard) {
            let chosen = Formula::or(outcomes.iter().map(|outcome| outcome.chosen.clone()));
            self.require(chosen, span, |this, demand| {
                demand.need = format!("`{name}` must return what an enabled edge allows: {}", texts());
                let mentioned = Formula::and([contract.enabled(), contract.unmatched()]);
                demand.show(&mentioned, &contract.slots, &terms, &this.cells, this.library);
            });
        }
        if outcomes.iter().any(|outcome| outcome.moved != Formula::TRUE) {
            self.require(Formula::or(outcomes.iter().map(|outcome| outcome.with(&[]))), span, |this, demand| {
                let (Some(step), Some((object, id))) = (first, object) else {
                    return demand.need = format!("`{name}` must keep its promise {}", texts());
                };
                let protocol = this.library.protocol(id);
                let is_primitive = this.role.is_primitive(contract, step);
                demand.object = Some((object, id));
                if let (Some(Site { root: Root::Parameter(index), path }), false) = (&step.from, is_primitive) {
                    demand.entry = this.cells.find(this.signature.entry[*index].cell, path);
                }
                demand.need = if is_primitive && !protocol.tied.is_empty() {
                    let tied: Vec<_> = protocol.tied.iter().map(|clause| clause.text.as_str()).collect();
                    let after = if contract.edges.is_empty() { String::new() } else { format!(" after {}", texts()) };
                    demand.show_fields(protocol, object, &this.cells, this.library);
                    demand.is_before = step.from.is_some();
                    format!("`{name}` must leave the fields in step with `{}`{after}", tied.join(", "))
                } else if contract.edges.is_empty() {
                    format!("`{name}` has no `#[transition]`, so it must leave `self` in the typestate that it came in")
                } else {
                    let mentioned = Formula::and(contract.edges.iter().map(|edge| edge.post.clone()));
                    demand.show(&mentioned, &contract.slots, &terms, &this.cells, this.library);
                    demand.is_before = is_primitive;
                    format!("`{name}` must keep its promise {}", texts())
                };
if unfollowed.is_some() {
                    demand.advice = Some(
                        "this edge is proved from the body, where changing a field moves no counter: \
                         follow the change with `update!(object <- ..)`".to_owned(),
                    );
                }
                if is_primitive && step.to.as_ref().is_some_and(|to| to.root == Root::Result) {
                    demand.object = None;
                }
            });
        }
        for (index, clause) in contract.ensures.iter().enumerate() {
            let met = Formula::or(outcomes.iter().map(|outcome| outcome.with(&outcome.ensures[..=index])));
            self.require(met, span, |this, demand| {
                demand.need = format!("`{name}` must ensure `{}`", clause.text);
                demand.is_before = contract.moves().any(|step| this.role.is_primitive(contract, step));
                demand.show(&clause.formula, &contract.slots, &terms, &this.cells, this.library);
            });
        }
    }
}
