//! What a call does to its arguments and its result.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Linear};

use super::Instance;
use crate::lower::Lowerer;
use crate::lower::cells::Cell;
use crate::lower::duty::Duty;
use crate::lower::op::{Op, Source};
use crate::lower::slots::{fill, fill_term};
use crate::lower::value::{Place, Value};
use crate::model::{Edge, Effect, Root, Site, Step, Time};

impl Lowerer<'_> {
    /// An `async` function whose future is not awaited at once may run to any point, or never.
    pub(super) fn postpone(&mut self, call: Instance) {
        for step in call.contract.moves() {
            let protocol = self.library.protocol(step.protocol);
            match (&step.from, &step.to) {
                (Some(from), Some(to)) if from == to => {
                    let ghost = self.ghost_at(&call, from, step.protocol);
                    self.touch(ghost);
                    self.scramble(ghost);
                }
                (_, Some(_)) if protocol.accepting.is_some() && (call.contract.gated || protocol.runtime) => {
                    let message = "await this call at once: the checker cannot follow an object through a stored future";
                    self.errors.at(call.span, message);
                }
                _ => {}
            }
        }
        self.consume(Value::Tuple(call.arguments), call.span);
    }

    /// Takes snapshots of the values on entry that the call is about to overwrite.
    pub(super) fn preserve_old_values(&mut self, call: &mut Instance) {
        let contract = call.contract;
        if !(0..contract.parameters.len()).any(|index| call.is_mutable(index)) {
            return;
        }
        // An edge's guard and updates are read before its one assignment.
        let is_direct = contract.ensures.is_empty()
            && contract.edges.iter().all(|edge| edge.post == Formula::TRUE && edge.moves.len() == 1);
        for (var, slot) in contract.slots.iter().filter(|(_, slot)| slot.time == Time::Old) {
            let is_moved = || {
                slot.object()
                    .is_some_and(|(site, _)| contract.moves().all(|step| step.from.as_ref() == Some(&site)))
            };
            if !(is_direct && is_moved()) {
                call.terms[var.0 as usize] = self.snapshot(call.terms[var.0 as usize].clone());
            }
        }
    }

    /// Forgets all of the `&mut` arguments but the typestates that the edges speak of, which it returns.
    pub(super) fn forget_arguments(&mut self, call: &Instance) -> Vec<Cell> {
        let contract = call.contract;
        let mut kept = Vec::new();
        for step in contract.moves() {
            if let Some(site) = step.from.as_ref().filter(|_| step.from == step.to) {
                let ghost = self.ghost_at(call, site, step.protocol);
                if !kept.contains(&ghost) {
                    kept.push(ghost);
                }
            }
        }
        for index in (0..call.arguments.len()).filter(|index| call.is_mutable(*index)) {
            let Value::At(place) = &call.arguments[index] else { continue };
            let mut keep = kept.clone();
            let own = contract
                .receiver()
                .filter(|_| index == 0)
                .map(|id| self.cells.child(place.cell, Step::Ghost(id)));
            keep.extend(own);
            let spared = contract
                .receiver()
                .filter(|_| index == 0)
                .into_iter()
                .flat_map(|id| contract.spares.iter().map(move |it| Step::Field(id, *it)));
            keep.extend(spared.map(|field| self.cells.child(place.cell, field)));
            let inside = |ghost: &Cell| self.cells.ancestors(*ghost).any(|(above, _)| above == place.cell);
            if !keep.iter().any(inside) {
                self.consume(Value::At(place.clone()), call.span);
                continue;
            }
            // An edge on a field of `self` may be all that happens to it, but the callee has not promised so.
            let is_own = Some(place.cell) == self.signature.own_cell();
            self.findings.disturbs_self |= is_own
                && own.is_none()
                && !keep
                    .iter()
                    .any(|ghost| self.cells.parent(*ghost).is_some_and(|(it, _)| it == place.cell));
            let unchanged = self.findings.changed_fields.len();
            self.mild_writes.extend(own.filter(|_| kept.is_empty()).map(|ghost| (self.writes.len(), ghost)));
            self.touch(place.cell);
            if own.is_some() {
                self.findings.changed_fields.truncate(unchanged);
                self.note_change(place.cell, &contract.spares);
            }
            self.ops.push(Op::Forget { cell: place.cell, keep, source: Source::Contract });
        }
        kept
    }

    pub(super) fn take_edge(&mut self, call: &Instance, edge: &Edge, kept: &[Cell]) {
        let guard = if call.contract.edges.len() > 1 { edge.guard.clone() } else { Formula::TRUE };
        self.assume(fill(&Formula::and([guard, edge.pattern.clone()]), &call.terms));
        let mut moved = Vec::new();
        for step in &edge.moves {
            let Some(to) = &step.to else { continue };
            let (protocol, ghost) =
                (self.library.protocol(step.protocol), self.ghost_at(call, to, step.protocol));
            moved.push(ghost);
            let mut assignments = Vec::new();
            match &step.from {
                Some(from) if from == to => {}
                Some(from) => {
                    let from = self.ghost_at(call, from, step.protocol);
                    self.ops.push(Op::Copy { to: ghost, from });
                }
                None => {
                    let zeros =
                        protocol.ghost_leaves().map(|leaf| (self.cells.leaf(ghost, leaf), Linear::from(0)));
                    let zeros = zeros.collect();
                    self.emit(Stmt::Assign(zeros));
                }
            }
            match &step.effect {
                Effect::Any => self.ops.push(Op::Scramble(ghost, Source::Contract)),
                Effect::Update(changes) => {
                    for change in changes {
                        let value = match &change.value {
                            Some(value) => fill_term(value, &call.terms),
                            None => self.choice(),
                        };
                        assignments.push((self.cells.leaf(ghost, change.leaf), value));
                    }
                }
            }
            if step.from.as_ref() != Some(to) && protocol.accepting.is_some() {
                assignments.push((self.cells.leaf(ghost, Step::Duty), Duty::Settle.into()));
            }
            if !assignments.is_empty() {
                self.emit(Stmt::Assign(assignments));
            }
        }
        // An own method leaves `self` as it is where it says nothing. Any other object is left at `any`.
        let own = call.contract.receiver().map(|id| self.ghost_at(call, &Site::root(Root::Parameter(0)), id));
        for ghost in kept.iter().filter(|ghost| !moved.contains(ghost) && Some(**ghost) != own) {
            self.ops.push(Op::Scramble(*ghost, Source::Contract));
        }
        self.assume(fill(&edge.post, &call.terms));
    }

    /// Any value that a contract allows.
    fn choice(&mut self) -> Linear {
        let cell = self.cells.root();
        let var = self.cells.leaf(cell, Step::Int);
        self.ops.push(Op::Fresh(cell, Source::Contract));
        var.into()
    }

    /// The result matches no edge's pattern.
    pub(super) fn take_no_edge(&mut self, call: &Instance) {
        self.assume(fill(&call.contract.unmatched(), &call.terms));
        for step in call.contract.moves() {
            let Some(to) = &step.to else { continue };
            let ghost = self.ghost_at(call, to, step.protocol);
            if step.from == step.to {
                self.ops.push(Op::Scramble(ghost, Source::Contract));
            } else if self.library.protocol(step.protocol).accepting.is_some() {
                let exists = self.has_part(call.result.cell, to);
                let duty = self.cells.leaf(ghost, Step::Duty);
                self.when(exists, |this| this.assign(duty, Duty::Settle));
            }
        }
    }

    /// Hands over the arguments that were passed by value, and returns the result.
    pub(super) fn conclude(&mut self, call: Instance) -> Value {
        let contract = call.contract;
        for step in contract.moves().filter(|step| step.from != step.to) {
            if let Some(from) = &step.from {
                let object = self.object_at(&call, from);
                self.hand_over(object, step.protocol);
            }
        }
        // The edge may have left the objects inside non-accepting, and then they cannot be dropped by themselves.
        for step in contract.moves() {
            let Some(object) = step.to.as_ref().map(|to| self.object_at(&call, to)) else { continue };
            let inner = self.inner_objects(object, step.protocol);
            self.ops.extend(inner.into_iter().map(|(cell, _)| Op::Borrowed(cell)));
        }
        for (index, argument) in call.arguments.iter().enumerate() {
            if !(call.is_mutable(index) && matches!(argument, Value::At(_))) {
                self.consume(argument.clone(), call.span);
            }
        }
        let (true, Some(Value::At(this))) = (contract.chains, call.arguments.first()) else {
            return Value::At(call.result);
        };
        let this = Value::At(Place { temporary: false, ..this.clone() });
        if contract.result.pointer().is_some() {
            return this;
        }
        let variant = self.as_variant(&call.result);
        Value::variant(variant.is_option, variant.succeeded, this, variant.failure)
    }
}
