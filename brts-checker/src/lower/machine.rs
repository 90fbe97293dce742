//! A protocol as a program: one of its constructors, then a loop over its primitive edges. Each must lead
//! somewhere and keep the invariant. Inference strengthens that invariant as it would a loop's.

use std::rc::Rc;

use brts_solver::{Budget, Formula, Int, Linear, Var, eliminate};
use proc_macro2::Span;

use super::object::state_range;
use super::slots::{fill, fill_term};
use crate::ir::{Block, EventId, InputId, Loop, LoopId, ObligationId, Origin, Program, Stmt};
use crate::limits;
use crate::model::{
    Change, Clause, Contract, Edge, Effect, Library, Move, Protocol, Root, Site, Slot, Slots, Step, Time,
    for_each_var,
};
use crate::report::{Call, Explanation, Obligation, Shown, Subject, spell_formula};
use crate::validate::assumptions;

/// A way to make or move an object that is no edge.
#[derive(Clone)]
pub enum Addition {
    /// A new object in the first state, with its counters at 0.
    DefaultStart,
    /// A new object that satisfies the invariant.
    AnyStart,
    /// An `update!`, which has been proved to keep the invariant.
    Update { slots: Slots, object: Site, changes: Vec<Change> },
}

/// A function of the protocol's `impl`, with the span of each of its edges.
pub struct Member<'a> {
    pub contract: &'a Contract,
    pub spans: Vec<Span>,
}

pub struct Machine<'a> {
    library: &'a Library,
    protocol: &'a Rc<Protocol>,
    /// The object's state, counters and const generics.
    own: Vec<(Step, Var)>,
    /// For each of those, the clauses that mention it.
    mentions: Vec<Vec<usize>>,
    variables: u32,
    starts: Vec<Block>,
    steps: Vec<Block>,
    explanation: Explanation,
}

impl<'a> Machine<'a> {
    pub fn new(library: &'a Library, protocol: &'a Rc<Protocol>) -> Self {
        let extents = (0..protocol.extents().count()).map(|index| Step::Extent(protocol.id, index));
        let own: Vec<_> = protocol.ghost_leaves().chain(extents).zip((0..).map(Var)).collect();
        let mut mentions = vec![Vec::new(); own.len()];
        for (index, clause) in protocol.pure.iter().enumerate() {
            for_each_var(&clause.formula, &mut |var| {
                let leaf = protocol.slots.get(var).site.path.last();
                own.iter()
                    .position(|(known, _)| Some(known) == leaf)
                    .into_iter()
                    .for_each(|at| mentions[at].push(index));
            });
        }
        let explanation = Explanation { loops: vec![String::new()], ..Explanation::default() };
        let mut machine = Machine {
            library,
            protocol,
            variables: own.len() as u32,
            own,
            mentions,
            starts: Vec::new(),
            steps: Vec::new(),
            explanation,
        };
        let names = machine.own.iter().map(|(leaf, var)| match leaf {
            Step::Counter(index) => Some(Shown::number(protocol.counters[*index].clone(), (*var).into())),
            _ => None,
        });
        machine.explanation.variables = names.collect();
        machine
    }

    pub fn add_member(&mut self, member: &Member) {
        let contract = member.contract;
        let primitive = |step: &&Move| {
            step.protocol == self.protocol.id
                && step.to.is_some()
                && contract.role.is_primitive(contract, step)
        };
        let moves: Vec<_> = contract
            .edges
            .iter()
            .zip(&member.spans)
            .flat_map(|(edge, span)| edge.moves.iter().filter(primitive).map(move |step| (edge, step, *span)))
            .collect();
        for (edge, step, span) in &moves {
            let block = self.edge(contract, edge, step, *span);
            if step.from.is_some() { &mut self.steps } else { &mut self.starts }.push(block);
        }
        // A result that no pattern mentions leaves the object at `any`.
        if let Some((edge, step, span)) =
            moves.iter().find(|(_, step, _)| contract.partial && step.from == step.to)
        {
            let edge = Edge {
                guard: contract.enabled(),
                pattern: contract.unmatched(),
                post: Formula::TRUE,
                ..(*edge).clone()
            };
            let block = self.edge(contract, &edge, &Move { effect: Effect::Any, ..(*step).clone() }, *span);
            self.steps.push(block);
        }
    }

    pub fn add(&mut self, addition: &Addition) {
        let mut block = Vec::new();
        match addition {
            Addition::DefaultStart => {
                self.choose_extents(&mut block);
                block.push(Stmt::Assign(self.ghost().map(|(_, var)| (var, Linear::from(0))).collect()));
            }
            Addition::AnyStart => {
                self.choose_extents(&mut block);
                block.extend(self.ghost().map(|(_, var)| Stmt::Havoc(var, Origin::Forgotten)));
            }
            Addition::Update { slots, object, changes } => {
                let terms = self.terms(slots, Some(object), None, &mut block);
                let ghost = self.changed(changes, &terms, &mut block);
                block.push(Stmt::Assign(
                    ghost.into_iter().map(|(leaf, value)| (self.var(leaf), value)).collect(),
                ));
            }
        }
        block.push(Stmt::Assume(self.known_invariant()));
        if matches!(addition, Addition::Update { .. }) { &mut self.steps } else { &mut self.starts }
            .push(block);
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty() && self.steps.is_empty()
    }

    pub fn finish(mut self) -> (Program, Explanation) {
        // With no constructor in sight, an object may start anywhere.
        if self.starts.is_empty() {
            self.add(&Addition::AnyStart);
        }
        let protocol = self.protocol;
        let hints = protocol.pure.iter().map(|clause| self.own_formula(&clause.formula, &[])).collect();
        let mut body = vec![Stmt::Choice(self.starts)];
        if !self.steps.is_empty() {
            body.push(Stmt::Loop(Loop { id: LoopId(0), hints, body: vec![Stmt::Choice(self.steps)] }));
        }
        self.explanation.has_obligations = !self.explanation.obligations.is_empty();
        (Program { variables: self.variables, body }, self.explanation)
    }

    fn ghost(&self) -> impl Iterator<Item = (Step, Var)> + use<'_> {
        self.own.iter().copied().filter(|(leaf, _)| !matches!(leaf, Step::Extent(..)))
    }

    fn var(&self, leaf: Step) -> Var {
        self.own.iter().find(|(known, _)| *known == leaf).expect("the leaf is the protocol's").1
    }

    fn variable(&mut self) -> Var {
        self.variables += 1;
        Var(self.variables - 1)
    }

    fn input(&mut self, var: Var, name: Option<&str>) -> Stmt {
        self.explanation.inputs.push(name.map(|name| Shown::number(name.to_owned(), var.into())));
        Stmt::Havoc(var, Origin::Input(InputId(self.explanation.inputs.len() - 1)))
    }

    fn choose_extents(&mut self, block: &mut Block) {
        let protocol = self.protocol;
        for (index, name) in protocol.extents().enumerate() {
            let var = self.var(Step::Extent(protocol.id, index));
            block.extend([self.input(var, Some(name)), Stmt::Assume(Formula::ge(var, 0))]);
        }
    }

    /// One of the protocol's formulas that mention no field, with these values in place of the present ones.
    fn own_formula(&mut self, formula: &Formula, ghost: &[(Step, Linear)]) -> Formula {
        let mut terms = vec![Linear::from(0); self.protocol.slots.as_slice().len()];
        let (protocol, mut bound) = (self.protocol, Vec::new());
        for_each_var(formula, &mut |var| match protocol.slots.get(var).site.path.last() {
            Some(leaf) => {
                let given = ghost.iter().find(|(known, _)| known == leaf).map(|(_, value)| value.clone());
                terms[var.0 as usize] = given.unwrap_or_else(|| self.var(*leaf).into());
            }
            None if bound.contains(&var) => {}
            None => {
                bound.push(var);
                terms[var.0 as usize] = self.variable().into();
            }
        });
        fill(formula, &terms)
    }

    fn known_invariant(&mut self) -> Formula {
        let formula = Formula::and([Clause::all(&self.protocol.pure), self.protocol.implied.clone()]);
        let ghost: Vec<_> = self.ghost().map(|(leaf, var)| (leaf, Linear::from(var))).collect();
        Formula::and([state_range(self.protocol, &ghost), self.own_formula(&formula, &[])])
    }

    /// The machine's own variable for a slot about the object before the edge, or about its const generics.
    fn own_var(&self, slot: &Slot, from: Option<&Site>, to: Option<&Site>) -> Option<Var> {
        let below = |site: Option<&Site>| slot.site.below(site?);
        match (below(from), below(to)) {
            (Some([Step::Ghost(_), leaf]), _) if slot.time == Time::Old => {
                self.own.iter().find(|(known, _)| known == leaf).map(|(_, var)| *var)
            }
            (Some([leaf @ Step::Extent(..)]), _) | (_, Some([leaf @ Step::Extent(..)])) => {
                Some(self.var(*leaf))
            }
            _ => None,
        }
    }

    /// A term for each slot. Those that are neither the machine's nor chosen by the edge are inputs.
    fn terms(
        &mut self,
        slots: &Slots,
        from: Option<&Site>,
        to: Option<&Site>,
        block: &mut Block,
    ) -> Vec<Linear> {
        let mut terms = Vec::new();
        for (_, slot) in slots.iter() {
            let own = self.own_var(slot, from, to);
            let var = own.unwrap_or_else(|| self.variable());
            let is_new_ghost =
                slot.time == Time::New && slot.object().is_some_and(|(site, _)| Some(&site) == to);
            if own.is_none() && !is_new_ghost && !matches!(slot.site.root, Root::Bound(_)) {
                let is_argument =
                    slot.time == Time::Old && !matches!(slot.site.path.first(), Some(Step::Field(..)));
                block.push(self.input(var, is_argument.then_some(&slot.name)));
            }
            terms.push(var.into());
        }
        terms
    }

    /// The new value of each leaf that changes.
    fn changed(&mut self, changes: &[Change], terms: &[Linear], block: &mut Block) -> Vec<(Step, Linear)> {
        let value_of = |change: &Change| {
            let value = change.value.as_ref().map(|value| fill_term(value, terms)).unwrap_or_else(|| {
                let var = self.variable();
                block.push(self.input(var, None));
                var.into()
            });
            (change.leaf, value)
        };
        changes.iter().map(value_of).collect()
    }

    fn edge(&mut self, contract: &Contract, edge: &Edge, step: &Move, span: Span) -> Block {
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
        self.explanation.calls.push(Call { name: contract.name.clone(), objects: vec![0] });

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
        let states = if is_open_state { state_range(protocol, &ghost) } else { Formula::TRUE };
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
            block.extend(self.obligation(possible, span, need, advice, from.is_some()));
        }
        let ensures =
            if step.is_determined() { Formula::TRUE } else { fill(&Clause::all(&contract.ensures), &terms) };
        let outcome = Formula::and([promised, tied_after, ensures]);
        block.extend((outcome != Formula::TRUE).then_some(Stmt::Assume(outcome)));

        let mut demands = Vec::new();
        for clause in self
            .clauses_about(&ghost, from.is_none())
            .into_iter()
            .filter(|_| !matches!(step.effect, Effect::Any))
        {
            let (after, now) =
                (self.own_formula(&clause.formula, &ghost), self.own_formula(&clause.formula, &[]));
            if after != Formula::TRUE && (from.is_none() || after != now) {
                let need = format!(
                    "`{}` must {} the invariant `{}`",
                    contract.name,
                    if from.is_some() { "keep" } else { "establish" },
                    clause.text
                );
                let advice = self.advice(&after, &slots, &terms, from);
                demands.extend(self.obligation(now, span, need, advice, false));
            }
        }
        block.push(Stmt::Assign(ghost.into_iter().map(|(leaf, value)| (self.var(leaf), value)).collect()));
        block.extend(demands);
        if matches!(step.effect, Effect::Any) {
            block.push(Stmt::Assume(self.known_invariant()));
        }
        block
    }

    /// The clauses of the invariant that mention one of these leaves, or all of them.
    fn clauses_about(&self, ghost: &[(Step, Linear)], all: bool) -> Vec<&'a Clause> {
        let mut indices: Vec<usize> =
            ghost.iter().flat_map(|(leaf, _)| &self.mentions[self.var(*leaf).0 as usize]).copied().collect();
        indices.extend((0..self.protocol.pure.len()).filter(|_| all));
        indices.sort_unstable();
        indices.dedup();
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
        span: Span,
        need: String,
        advice: Option<String>,
        is_before: bool,
    ) -> Option<Stmt> {
        if formula == Formula::TRUE {
            return None;
        }
        let protocol = Rc::clone(self.protocol);
        let subject = Subject {
            name: format!("the `{}`", protocol.name),
            object: 0,
            protocol,
            leaves: self.ghost().collect(),
            entry: Vec::new(),
            is_before,
        };
        self.explanation.obligations.push(Obligation {
            span,
            need,
            advice,
            subject: Some(subject),
            shown: Vec::new(),
        });
        Some(Stmt::Assert(ObligationId(self.explanation.obligations.len() - 1), formula))
    }
}
