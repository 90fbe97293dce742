//! Seeded random programs.

use crate::build::*;
use crate::interpret::explore;
use brts_engine::ir::*;
use brts_solver::{Formula, Linear, Var};

pub const VARIABLES: u32 = 4;
/// Every input lies in this range, so that an interpreter can try them all.
pub const INPUTS: std::ops::RangeInclusive<i32> = -1..=2;

/// Most programs end in a bound that only just holds, or only just fails.
pub fn program(seed: u64) -> Program {
    let mut generator = Generator { state: seed, labels: Vec::new(), names: 0 };
    let mut body: Block = (0..VARIABLES).map(|var| generator.start(Var(var))).collect();
    body.extend(generator.block(3));
    let mut program = Program { variables: VARIABLES, body };
    let term = generator.term() - Linear::from(generator.var());
    let greatest = explore(&program, &|_| true).ends.iter().map(|end| term.eval(end)).max();
    program.body.push(match (greatest, generator.below(4)) {
        (None, _) | (_, 0) => generator.assertion(),
        (Some(greatest), 1) => prove(Formula::lt(term, greatest)),
        (Some(greatest), _) => prove(Formula::le(term, greatest)),
    });
    program
}

struct Generator {
    state: u64,
    /// The open scopes.
    labels: Vec<Label>,
    names: usize,
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, limit: u32) -> u32 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ z >> 31) % u64::from(limit)) as u32
    }

    fn name(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn var(&mut self) -> Var {
        Var(self.below(VARIABLES))
    }

    fn small(&mut self) -> i32 {
        self.below(6) as i32 - 2
    }

    fn term(&mut self) -> Linear {
        match self.below(6) {
            0..=2 => self.small().into(),
            3 | 4 => plus(self.var(), self.small()),
            _ => sum(&[(1, self.var()), (self.small(), self.var())], 0),
        }
    }

    fn condition(&mut self) -> Formula {
        match self.below(12) {
            0..=2 => Formula::le(self.var(), self.term()),
            3..=5 => Formula::ge(self.var(), self.term()),
            6 => Formula::equal(self.var(), self.term()),
            7 | 8 => Formula::unequal(self.var(), self.term()),
            9 => Formula::divides(2.into(), self.term()),
            10 => Formula::or([self.condition(), self.condition()]),
            _ => Formula::and([self.condition(), self.condition()]),
        }
    }

    fn assertion(&mut self) -> Stmt {
        Stmt::Assert(ObligationId(self.name()), Formula::or([self.condition(), self.condition()]))
    }

    fn start(&mut self, var: Var) -> Stmt {
        if self.below(3) > 0 {
            return set(var, self.small());
        }
        seq(vec![input(var), bound(var, *INPUTS.start(), *INPUTS.end())])
    }

    fn block(&mut self, depth: u32) -> Block {
        (0..self.below(3) + depth / 2).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: u32) -> Stmt {
        let var = self.var();
        match self.below(if depth == 0 { 13 } else { 23 }) {
            0..=3 => add(var, self.small()),
            4 => set(var, self.term()),
            5 => Stmt::Assign(vec![(var, self.term()), (Var((var.0 + 1) % VARIABLES), self.term())]),
            6 => self.start(var),
            7 => Stmt::Divide { quotient: var, dividend: self.term(), divisor: (self.below(3) + 1).into() },
            8 => self.assertion(),
            9 => match self.below(4) {
                0 => Stmt::Assume(Formula::FALSE),
                1 => bound(var, 0, 200),
                _ => Stmt::Assume(self.condition()),
            },
            10 if !self.labels.is_empty() => {
                let scope = self.below(self.labels.len() as u32);
                Stmt::Break(self.labels[scope as usize])
            }
            10..=12 => self.guess(var, depth),
            15 => {
                let (condition, between) = (self.condition(), self.statement(depth - 1));
                let otherwise = if self.below(2) == 0 { condition.clone() } else { !&condition };
                let (first, second) = (add(var, self.small()), add(self.var(), self.small()));
                seq(vec![when(condition, vec![first]), between, when(otherwise, vec![second])])
            }
            13 | 14 => Stmt::If(self.condition(), self.block(depth - 1), self.block(depth - 1)),
            16 | 17 => Stmt::Choice((0..self.below(2) + 2).map(|_| self.block(depth - 1)).collect()),
            19 => self.scope(|generator, exit| generator.machine(exit)),
            18 => self.scope(|generator, _| generator.block(depth - 1)),
            _ => self.scope(|generator, exit| vec![generator.a_loop(var, exit, depth)]),
        }
    }

    fn scope(&mut self, body: impl FnOnce(&mut Self, Label) -> Block) -> Stmt {
        let label = Label(self.name());
        self.labels.push(label);
        let body = body(self, label);
        self.labels.pop();
        Stmt::Scope(label, body)
    }

    fn a_loop(&mut self, index: Var, exit: Label, depth: u32) -> Stmt {
        let leave = vec![Stmt::Break(exit)];
        let mut body = vec![match self.below(4) {
            0 => Stmt::Choice(vec![leave, Vec::new()]),
            1 => when(self.condition(), leave),
            _ => when(Formula::ge(index, self.term() + Linear::from(3)), leave),
        }];
        body.extend(self.block(depth - 1));
        body.push(add(index, 1));
        Stmt::Loop(Loop { id: LoopId(self.name()), hints: vec![self.condition()], body })
    }

    /// A protocol, except that an edge may leave the loop, skip its assertion, or go on after it.
    fn machine(&mut self, exit: Label) -> Block {
        let invariant = Formula::and([0, 1].map(|_| Formula::or([self.condition(), self.condition()])));
        let mut edges = vec![vec![Stmt::Break(exit)]];
        for _ in 0..self.below(3) + 1 {
            let (from, to) = (self.var(), self.var());
            let mut edge = vec![Stmt::Assume(self.condition()), add(from, -1), add(to, 1), self.statement(0)];
            edge.extend(
                (self.below(8) > 0).then(|| Stmt::Assert(ObligationId(self.name()), invariant.clone())),
            );
            edge.extend((self.below(8) == 0).then(|| self.statement(0)));
            edges.push(edge);
        }
        let first = Stmt::Assert(ObligationId(self.name()), invariant.clone());
        let body = vec![Stmt::Choice(edges)];
        vec![first, Stmt::Loop(Loop { id: LoopId(self.name()), hints: vec![invariant], body })]
    }

    fn guess(&mut self, var: Var, depth: u32) -> Stmt {
        let (right, wrong) = match self.below(4) {
            0 => (vec![Stmt::Assume(self.condition())], Vec::new()),
            1 => (vec![Stmt::Assume(Formula::FALSE)], Vec::new()),
            2 => (vec![add(var, 1)], vec![forget(var)]),
            _ => {
                let right = self.block(depth.saturating_sub(1));
                (right.clone(), vec![Stmt::Choice(vec![right, vec![self.statement(0)]])])
            }
        };
        Stmt::Guess(GuessedBlocks { id: GuessId(self.name()), doubtful: self.below(2) == 0, right, wrong })
    }
}
