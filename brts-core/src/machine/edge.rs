//! One primitive edge, as a step of the machine.

use std::rc::Rc;

use brts_engine::ir::{Block, EventId, ObligationId, Stmt};
use brts_engine::sorted;
use brts_solver::{Budget, Formula, Int, Linear, Var, eliminate};

use super::Machine;
use crate::atom::NodeId;
use crate::limits;
use crate::model::{
    Change, Clause, Contract, Edge, Effect, Extent, Move, Root, Shape, Site, Slot, Slots, Step, Time,
    assumptions, fill,
};
use crate::report::{Obligation, ShownCall, Topic, spell_formula};

impl<'a> Machine<'a> {
    pub(super) fn edge(&mut self, contract: &Contract, edge: &Edge, step: &Move, at: NodeId) -> Block {
        let (protocol, from, to) = (self.protocol, step.from.as_ref(), step.to.as_ref());
        let mut block = Vec::new();
        if from.is_none() {
            self.choose_extents(&mut block);
        }

        // The body has proved that the fields are in step on each side, and the caller that other objects are valid.
        let mut slots = contract.slots.clone();
        let tied = Clause::all(&protocol.tied);
        let mut in_step = |site: Option<&Site>, time| {
            site.map_or(Formula::TRUE, |site| slots.embed(protocol, &tied, site, time))
        };
        let (tied_before, tied_after) = (in_step(from, Time::Old), in_step(to, Time::New));
        let is_foreign = |slot: &Slot| {
            slot.time == Time::Old && slot.object().is_some_and(|(site, _)| Some(&site) != from)
        };
        let others = assumptions(self.library, &mut slots, &is_foreign);
        let mut terms = self.terms(&slots, from, to, &mut block);
        let extents = self.changed_extents(contract, step, &slots, &mut terms, &mut block);

        let inputs =
            |time| slots.iter().filter(move |(_, slot)| slot.time == time && slot.object().is_none());
        for (var, slot) in inputs(Time::Old).chain(inputs(Time::New)) {
            block.extend(slot.range.clone().map(|(min, max)| Stmt::Bound {
                value: terms[var.0 as usize].clone(),
                min,
                max,
            }));
        }
        let enabled =
            Formula::and([edge.guard.clone(), Clause::all(&contract.requires), tied_before, others]);
        block.push(Stmt::Assume(fill(&enabled, &terms)));
        block.push(Stmt::Event(EventId(self.explanation.calls.len())));
        self.explanation.calls.push(ShownCall { name: contract.name.clone(), objects: vec![0] });

        let first_open = self.variables;
        let changes = match &step.effect {
            Effect::Update(changes) => changes.clone(),
            Effect::Any => self.ghost().map(|(leaf, _)| Change { leaf, value: None }).collect(),
        };
        let mut ghost = self.changed(&changes, &terms, &mut block);
        let mut open: Vec<Var> = (first_open..self.variables).map(Var).collect();
        if from.is_none() {
            let zeros: Vec<_> =
                self.ghost().filter(|(leaf, _)| ghost.iter().all(|(set, _)| set != leaf)).collect();
            ghost.extend(zeros.into_iter().map(|(leaf, _)| (leaf, Linear::from(0))));
        }
        let mut floors = Vec::new();
        for (var, slot) in slots
            .iter()
            .filter(|(_, slot)| slot.time == Time::New && !matches!(slot.site.root, Root::Bound(_)))
        {
            let term = &mut terms[var.0 as usize];
            match to.and_then(|to| slot.site.below(to)) {
                Some([Step::Ghost(_), leaf]) => {
                    let given = ghost.iter().find(|(known, _)| known == leaf).map(|(_, value)| value.clone());
                    *term = given.unwrap_or_else(|| {
                        self.own
                            .iter()
                            .find(|(known, _)| known == leaf)
                            .map_or(0.into(), |(_, var)| (*var).into())
                    });
                }
                Some([Step::Extent(..)]) => {}
                _ => {
                    open.extend(term.as_var());
                    // A field that overflows panics, which is no fault of the edge.
                    floors.extend(
                        slot.range
                            .as_ref()
                            .filter(|(min, _)| min.is_zero())
                            .map(|_| Formula::ge(&*term, Int::ZERO)),
                    );
                }
            }
        }

        let is_open_state = changes.iter().any(|change| change.leaf == Step::State && change.value.is_none());
        let states = if is_open_state { protocol.state_range(&ghost) } else { Formula::TRUE };
        let promised =
            Formula::and([fill(&Formula::and([edge.pattern.clone(), edge.post.clone()]), &terms), states]);
        let tied_after = fill(&tied_after, &terms);
        // An edge that depends on the result need not be the one taken, so the fields do not limit it.
        let limits = if edge.pattern == Formula::TRUE { tied_after.clone() } else { Formula::TRUE };
        if edge.post != Formula::TRUE || limits != Formula::TRUE {
            let body = Formula::and(floors.into_iter().chain([promised.clone(), limits]));
            let possible = open.iter().fold(body, |body, var| Formula::exists(*var, body));
            let possible = eliminate(&possible, &mut Budget::new(limits::CONTRACT_STEPS)).unwrap_or(possible);
            let need =
                format!("`{}` must lead somewhere from every typestate that its guard allows", contract.name);
            let advice = self.advice(&possible, &slots, &terms, from);
            block.extend(self.obligation(possible, at, need, advice, from.is_some()));
        }
        let ensures =
            if step.is_determined() { Formula::TRUE } else { fill(&Clause::all(&contract.ensures), &terms) };
        let outcome = Formula::and([promised, tied_after, ensures]);
        block.extend((outcome != Formula::TRUE).then_some(Stmt::Assume(outcome)));

        ghost.extend(extents);
        let mut demands = Vec::new();
        for clause in self
            .clauses_about(&ghost, from.is_none())
            .into_iter()
            .filter(|_| !matches!(step.effect, Effect::Any))
        {
            let (after, now) =
                (self.own_formula(&clause.formula, &ghost), self.own_formula(&clause.formula, &[]));
            if contract.role.validates && from.is_none() && !matches!(after, Formula::Bool(_)) {
                demands.push(Stmt::Assume(now));
            } else if after != Formula::TRUE && (from.is_none() || after != now) {
                let need = format!(
                    "`{}` must {} the invariant `{}`",
                    contract.name,
                    if from.is_some() { "keep" } else { "establish" },
                    clause.text
                );
                let advice = self.advice(&after, &slots, &terms, from);
                demands.extend(self.obligation(now, at, need, advice, false));
            }
        }
        block.push(Stmt::Assign(ghost.into_iter().map(|(leaf, value)| (self.var(leaf), value)).collect()));
        block.extend(demands);
        if matches!(step.effect, Effect::Any) {
            block.push(Stmt::Assume(self.known_invariant()));
        }
        block
    }

    /// The const generics that differ in the object which the method returns, as in `resize::<M>(self) -> Buffer<M>`.
    fn changed_extents(
        &mut self,
        contract: &Contract,
        step: &Move,
        slots: &Slots,
        terms: &mut [Linear],
        block: &mut Block,
    ) -> Vec<(Step, Linear)> {
        let (Some(_), Some(to @ Site { root: Root::Result, .. })) = (&step.from, &step.to) else {
            return Vec::new();
        };
        let returned = to.path.iter().fold(contract.result.clone(), |ty, step| self.library.part(&ty, *step));
        let (Shape::Object(id, before), Shape::Object(_, after)) =
            (&contract.parameters[0].ty.head().shape, &returned.head().shape)
        else {
            return Vec::new();
        };
        let mut changed = Vec::new();
        for (index, extent) in after.iter().enumerate() {
            let own = before.iter().position(|it| it == extent && *it != Extent::Unknown);
            if before.get(index) == Some(extent)
                && (own.is_some() || returned.head().is_sure() && before == after)
            {
                continue;
            }
            let value = match (own, extent) {
                (Some(other), _) => self.var(Step::Extent(*id, other)).into(),
                (_, Extent::Literal(value)) => Int::from(*value).into(),
                _ => {
                    let (var, name) = (
                        self.variable(),
                        if let Extent::Named(name) = extent { Some(&**name) } else { None },
                    );
                    block.extend([self.input(var, name), Stmt::Assume(Formula::ge(var, 0))]);
                    Linear::from(var)
                }
            };
            let leaf = Step::Extent(*id, index);
            let is_it = |slot: &Slot| match slot.site.root {
                Root::Generic(_) => matches!(extent, Extent::Named(name) if *name == slot.name),
                _ => slot.site.below(to) == Some(&[leaf]),
            };
            slots
                .iter()
                .filter(|(_, slot)| is_it(slot))
                .for_each(|(var, _)| terms[var.0 as usize] = value.clone());
            changed.push((leaf, value));
        }
        changed
    }

    /// The clauses of the invariant that mention one of these leaves, or all of them.
    fn clauses_about(&self, ghost: &[(Step, Linear)], all: bool) -> Vec<&'a Clause> {
        let mut indices = Vec::from_iter(0..if all { self.protocol.pure.len() } else { 0 });
        for (leaf, _) in ghost {
            for index in &self.mentions[self.var(*leaf).0 as usize] {
                sorted::insert(&mut indices, *index);
            }
        }
        indices.into_iter().map(|index| &self.protocol.pure[index]).collect()
    }

    /// Suggests the weakest precondition as a guard, if it is short and the user has a name for all in it.
    fn advice(
        &self,
        weakest: &Formula,
        slots: &Slots,
        terms: &[Linear],
        from: Option<&Site>,
    ) -> Option<String> {
        let name = |var: Var| match self.explanation.variables.get(var.0 as usize) {
            Some(Some(counter)) => Some(counter.name().to_owned()),
            _ => {
                let (_, slot) =
                    slots.iter().find(|(slot, _)| terms[slot.0 as usize].as_var() == Some(var))?;
                (slot.time == Time::Old && slot.object().is_none()).then(|| slot.name.clone())
            }
        };
        let is_short =
            matches!(weakest, Formula::Le(_) | Formula::Eq(_) | Formula::Not(_) | Formula::Divides(..));
        let text = spell_formula(Some(weakest).filter(|_| is_short)?, &name)?;
        Some(if from.is_some() {
            format!("the guard `{text}` would make sure of it")
        } else {
            format!("`#[requires({text})]` would make sure of it")
        })
    }

    fn obligation(
        &mut self,
        formula: Formula,
        at: NodeId,
        need: String,
        advice: Option<String>,
        is_before: bool,
    ) -> Option<Stmt> {
        if formula == Formula::TRUE {
            return None;
        }
        let protocol = Rc::clone(self.protocol);
        let topic = Topic {
            name: format!("the `{}`", protocol.name),
            object: 0,
            protocol,
            leaves: self.ghost().collect(),
            entry: Vec::new(),
            is_before,
        };
        self.explanation.obligations.push(Obligation {
            at,
            need,
            advice,
            topic: Some(topic),
            shown: Vec::new(),
        });
        Some(Stmt::Assert(ObligationId(self.explanation.obligations.len() - 1), formula))
    }
}
