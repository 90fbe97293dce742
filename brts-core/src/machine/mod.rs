//! A protocol as a program: one of its constructors, then a loop over its primitive edges. Each must lead
//! somewhere and keep the invariant. Inference strengthens that invariant as it would a loop's.

mod edge;

use std::rc::Rc;

use brts_engine::ir::{Block, InputId, Loop, LoopId, Origin, Program, Stmt};
use brts_solver::{Formula, Linear, Var};

use crate::atom::NodeId;
use crate::model::{
    Change, Clause, Contract, Edge, Effect, Library, Move, Protocol, Root, Site, Slot, Slots, Step, Time,
    fill, fill_term, for_each_var,
};
use crate::report::{Explanation, Shown};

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

/// A function of the protocol's `impl`, with the node of each of its edges.
pub struct MachineMember<'a> {
    pub contract: &'a Contract,
    pub nodes: Vec<NodeId>,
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

    pub fn add_member(&mut self, member: &MachineMember) {
        let contract = member.contract;
        let primitive = |step: &&Move| {
            step.protocol == self.protocol.id
                && step.to.is_some()
                && contract.role.is_primitive(contract, step)
        };
        let moves: Vec<_> = contract
            .edges
            .iter()
            .zip(&member.nodes)
            .flat_map(|(edge, node)| edge.moves.iter().filter(primitive).map(move |step| (edge, step, *node)))
            .collect();
        for (edge, step, node) in &moves {
            let block = self.edge(contract, edge, step, *node);
            if step.from.is_some() { &mut self.steps } else { &mut self.starts }.push(block);
        }
        // A result that no pattern mentions leaves the object at `any`.
        if let Some((edge, step, node)) =
            moves.iter().find(|(_, step, _)| contract.partial && step.from == step.to)
        {
            let edge = Edge {
                guard: contract.enabled(),
                pattern: contract.unmatched(),
                post: Formula::TRUE,
                ..(*edge).clone()
            };
            let block = self.edge(contract, &edge, &Move { effect: Effect::Any, ..(*step).clone() }, *node);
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
        Formula::and([self.protocol.state_range(&ghost), self.own_formula(&formula, &[])])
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
}
