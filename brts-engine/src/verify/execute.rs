//! Symbolic execution of a slice, with constant folding, and with a join wherever paths merge.

use brts_solver::{Formula, Int, Linear, Var};

use super::code::{Code, Instruction, Pc};
use super::graph::{ENTRY, Goal, Graph, GraphLoop, GraphNodeId, GraphNodeKind, Inflow};
use super::join::Joiner;
use super::limits;
use super::slice::{Slice, ends};
use crate::ir::{self, ObligationId};

/// The graph of the slice.
pub(crate) fn execute(code: &Code, slice: &Slice) -> Graph {
    let mut executor = Executor {
        code,
        slice,
        graph: Graph::new(),
        joiner: Joiner::default(),
        values: vec![Linear::default(); code.variables].into(),
        current: None,
        waiting: vec![Vec::new(); code.ops.len()].into(),
        open: Vec::new(),
    };
    for var in slice.live[0].as_slice() {
        executor.values[var.0 as usize] = executor.graph.fresh().into();
    }
    executor.go(Some(ENTRY), 0, None);
    for pc in 0..code.ops.len() {
        executor.close_loops(pc);
        if slice.reached[pc]
            && let Some(node) = executor.arrive(pc)
        {
            executor.step(node, pc);
        }
    }
    executor.graph
}

/// A loop whose body is being executed.
struct OpenLoop {
    index: usize,
    head: Pc,
    end: Pc,
    changed: Vec<Var>,
}

struct Executor<'a> {
    code: &'a Code<'a>,
    slice: &'a Slice,
    graph: Graph,
    joiner: Joiner,
    /// The values of the live variables on the current path.
    values: Box<[Linear]>,
    /// Where the current path has come to, and the operation that it runs next.
    current: Option<(GraphNodeId, Pc)>,
    /// The other paths, by the operation that they run next, with the values that are live there.
    waiting: Box<[Vec<Inflow>]>,
    open: Vec<OpenLoop>,
}

impl Executor<'_> {
    fn arm(&self, node: GraphNodeId, vars: &[Var]) -> Inflow {
        Inflow { node, values: vars.iter().map(|var| self.values[var.0 as usize].clone()).collect() }
    }

    fn state(&self, vars: &[Var]) -> Vec<(Var, Linear)> {
        vars.iter().map(|var| (*var, self.values[var.0 as usize].clone())).collect()
    }

    fn suspend(&mut self) {
        if let Some((node, pc)) = self.current.take() {
            let arm = self.arm(node, self.slice.live[pc].as_slice());
            self.waiting[pc].push(arm);
        }
    }

    /// Sends a path with the current values on to `target`, from the operation `from`.
    fn go(&mut self, node: Option<GraphNodeId>, target: Pc, from: Option<Pc>) {
        let (Some(node), next) = (node, self.slice.next[target]) else { return };
        if ends(next) {
            return;
        }
        if from.is_some_and(|from| next <= from) {
            let open = self.open.iter().rfind(|open| open.head == next).expect("only loops go backwards");
            let arm = self.arm(node, &open.changed);
            self.graph.loops[open.index].turns.push(arm);
        } else {
            self.suspend();
            self.current = Some((node, next));
        }
    }

    /// Merges the paths that lead to the operation, if there are any, and makes the result current.
    fn arrive(&mut self, pc: Pc) -> Option<GraphNodeId> {
        if self.waiting[pc].is_empty() {
            return self.current.take_if(|current| current.1 == pc).map(|current| current.0);
        }
        self.suspend();
        let joined = self.joiner.join(&mut self.graph, std::mem::take(&mut self.waiting[pc]));
        for (var, value) in self.slice.live[pc].as_slice().iter().zip(joined.values) {
            self.values[var.0 as usize] = value;
        }
        Some(joined.node)
    }

    fn term(&self, term: &Linear) -> Linear {
        let mut value = Linear::from(term.constant().clone());
        match term.terms() {
            [(var, factor)] if factor.is_one() => {
                let known = &self.values[var.0 as usize];
                value = known.with_constant(known.constant() + term.constant());
            }
            terms @ ([] | [_] | [_, _] | [_, _, _]) => {
                for (var, factor) in terms {
                    value = value.add_scaled(factor, &self.values[var.0 as usize]);
                }
            }
            _ => value = term.substitute(&|var| Some(self.values[var.0 as usize].clone())),
        }
        value
    }

    fn formula(&self, formula: &Formula) -> Formula {
        match formula {
            Formula::Le(term) => Formula::at_most_zero(self.term(term)),
            Formula::Eq(term) => Formula::zero(self.term(term)),
            _ => formula.substitute(&|var| Some(self.values[var.0 as usize].clone())),
        }
    }

    fn step(&mut self, node: GraphNodeId, pc: Pc) {
        let after = match &self.code.ops[pc] {
            Instruction::Assign(updates) => {
                self.assign(pc, updates);
                Some(node)
            }
            Instruction::Divide { quotient, dividend, divisor } => {
                self.divide(node, *quotient, dividend, divisor)
            }
            Instruction::Havoc(var, _) => {
                let value = Linear::from(self.graph.fresh());
                self.values[var.0 as usize] = value.clone();
                Some(self.graph.add(node, GraphNodeKind::Decision(pc, value)))
            }
            Instruction::Assume(formula) => self.graph.assume(node, self.formula(formula)),
            Instruction::Bound { value, min, max } => {
                let value = self.term(value);
                let above = self.bound(node, Formula::ge(&value, (*min).clone()), min);
                above.and_then(|node| self.bound(node, Formula::le(value, (*max).clone()), max))
            }
            Instruction::Assert(obligation, formula) => self.assert(node, pc, *obligation, formula),
            Instruction::Branch { otherwise, .. } if self.slice.blind[pc] => {
                self.go(Some(node), *otherwise, Some(pc));
                Some(node)
            }
            Instruction::Branch { condition, otherwise, .. } => {
                let condition = self.formula(condition);
                let failed = self.graph.assume(node, !&condition);
                let replaced = self.split(node, pc, &!&condition);
                self.go(failed, *otherwise, Some(pc));
                // That path takes its values along before they change again.
                self.suspend();
                for (var, value) in replaced {
                    self.values[var.0 as usize] = value;
                }
                self.split(node, pc, &condition);
                self.graph.assume(node, condition)
            }
            Instruction::Fork(targets) => {
                for (i, &target) in targets.iter().enumerate() {
                    let chosen = self.graph.add(node, GraphNodeKind::Decision(pc, Int::from(i).into()));
                    self.go(Some(chosen), target, Some(pc));
                }
                None
            }
            Instruction::Head { source, end } => Some(self.open_loop(node, pc, source, *end)),
            Instruction::Guess { .. } => Some(node),
            Instruction::Jump(_) | Instruction::Repeat(_) | Instruction::Event(_) | Instruction::Stop => {
                unreachable!("no slice keeps these")
            }
        };
        self.go(after, pc + 1, Some(pc));
    }

    /// Undoes the join that the condition settles, if there is one. Returns the values that it replaces.
    fn split(&mut self, node: GraphNodeId, pc: Pc, condition: &Formula) -> Vec<(Var, Linear)> {
        let Some((symbols, arm)) = self.joiner.implied(&self.graph, node, condition) else {
            return Vec::new();
        };
        let joined = self.state(self.slice.live[pc].as_slice());
        for (var, value) in &joined {
            self.values[var.0 as usize] = value.substitute(&|symbol| arm.value(symbols, symbol));
        }
        joined
    }

    fn assign(&mut self, pc: Pc, updates: &[(Var, Linear)]) {
        if let [(var, value)] = updates {
            self.values[var.0 as usize] = self.term(value);
            return;
        }
        let needed = updates.iter().filter(|update| self.slice.live[pc + 1].contains(update.0));
        for (var, value) in needed.map(|(var, value)| (*var, self.term(value))).collect::<Vec<_>>() {
            self.values[var.0 as usize] = value;
        }
    }

    fn divide(
        &mut self,
        node: GraphNodeId,
        quotient: Var,
        dividend: &Linear,
        divisor: &Int,
    ) -> Option<GraphNodeId> {
        let dividend = self.term(dividend);
        let value: Linear = match dividend.as_constant() {
            Some(constant) => constant.div_trunc(divisor).into(),
            None => self.graph.fresh().into(),
        };
        let remainder = dividend.add_scaled(&-divisor, &value);
        self.values[quotient.0 as usize] = value;
        let definition = Formula::and([
            Formula::lt(&remainder, divisor.clone()),
            Formula::gt(&remainder, -divisor),
            Formula::ge(&dividend, 0).implies(Formula::ge(&remainder, 0)),
            Formula::le(&dividend, 0).implies(Formula::le(&remainder, 0)),
        ]);
        self.graph.assume(node, definition)
    }

    fn bound(&mut self, node: GraphNodeId, fact: Formula, limit: &Int) -> Option<GraphNodeId> {
        if matches!(fact, Formula::Bool(_)) || limit.abs() <= Int::from(limits::SMALL_BOUND) {
            return self.graph.assume(node, fact);
        }
        Some(self.graph.add(node, GraphNodeKind::Limit(fact)))
    }

    fn assert(
        &mut self,
        node: GraphNodeId,
        pc: Pc,
        obligation: ObligationId,
        claim: &Formula,
    ) -> Option<GraphNodeId> {
        let formula = self.formula(claim);
        if !matches!(formula, Formula::Bool(true)) {
            let state = self.state(self.code.tested(pc));
            self.graph.goals.push(Goal { obligation, pc, node, formula: formula.clone(), state });
        }
        let after = self.graph.assume(node, formula);
        self.graph.asserted.extend(after.filter(|&after| after != node));
        after
    }

    /// The variables that are live at the head of a loop, and that its body may change. To assign a variable
    /// the constant that it has on entry is no change.
    fn changed(&self, head: Pc, end: Pc) -> Vec<Var> {
        let live = &self.slice.live[head];
        let mut written = vec![false; live.as_slice().len()];
        let mut write = |var: Var| {
            if let Ok(i) = live.position(var) {
                written[i] = true;
            }
        };
        for pc in (head..end).filter(|&pc| self.slice.reached[pc]) {
            match self.code.ops[pc] {
                Instruction::Assign(updates) => {
                    let is_idle = |(var, value): &&(Var, Linear)| {
                        value.as_constant().is_some() && *value == self.values[var.0 as usize]
                    };
                    updates.iter().filter(|update| !is_idle(update)).for_each(|update| write(update.0));
                }
                Instruction::Divide { quotient: var, .. } | Instruction::Havoc(var, _) => write(var),
                _ => {}
            }
        }
        live.as_slice().iter().zip(written).filter(|pair| pair.1).map(|pair| *pair.0).collect()
    }

    fn open_loop(&mut self, node: GraphNodeId, pc: Pc, source: &ir::Loop, end: Pc) -> GraphNodeId {
        let (index, live, changed) = (self.graph.loops.len(), &self.slice.live[pc], self.changed(pc, end));
        let (entry, first) = (self.arm(node, &changed), self.graph.symbol_count());
        for var in &changed {
            self.values[var.0 as usize] = self.graph.define(None).into();
        }
        let hints = source.hints.iter().flat_map(Formula::conjuncts);
        let hints = hints.filter(|hint| hint.free_vars().iter().all(|var| live.contains(*var)));
        let head = self.graph.add(node, GraphNodeKind::Head(index));
        self.graph.loops.push(GraphLoop {
            id: source.id,
            nodes: head..head,
            symbols: first..self.graph.symbol_count(),
            outermost: self.open.first().map_or(index, |open| open.index),
            after: index,
            entry,
            turns: Vec::new(),
            hints: hints.map(|hint| self.formula(hint)).collect(),
            state: self.state(live.as_slice()),
        });
        self.open.push(OpenLoop { index, head: pc, end, changed });
        head
    }

    fn close_loops(&mut self, pc: Pc) {
        while let Some(open) = self.open.pop_if(|open| open.end == pc) {
            self.graph.loops[open.index].nodes.end = self.graph.nodes.len();
            self.graph.loops[open.index].after = self.graph.loops.len();
        }
    }
}
