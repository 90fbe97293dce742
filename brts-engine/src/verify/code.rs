//! A program as a flat list of operations, so that no analysis has to recurse over its statements.
//!
//! Every jump goes forward, except an [`Instruction::Repeat`]. The operations of a loop are contiguous.

use brts_solver::{Formula, Int, Linear, Var};

use crate::ir::{self, EventId, Label, ObligationId, Origin, Program, Stmt};

/// The position of an operation.
pub(crate) type Pc = usize;

/// One operation. Unless it jumps, the next one follows it.
pub(crate) enum Instruction<'a> {
    Assign(&'a [(Var, Linear)]),
    Divide {
        quotient: Var,
        dividend: &'a Linear,
        divisor: &'a Int,
    },
    Havoc(Var, Origin),
    Assume(&'a Formula),
    Bound {
        value: &'a Linear,
        min: &'a Int,
        max: &'a Int,
    },
    Assert(ObligationId, &'a Formula),
    /// Jumps if the condition is false. `flag` is a variable that one side does nothing but set to a constant.
    Branch {
        condition: &'a Formula,
        otherwise: Pc,
        flag: Option<Var>,
    },
    /// Jumps to any one of the targets.
    Fork(Vec<Pc>),
    /// The `right` block follows; the `wrong` block is `wrong..end`.
    Guess {
        source: &'a ir::GuessedBlocks,
        wrong: Pc,
        end: Pc,
    },
    Jump(Pc),
    /// The head of a loop whose last operation is the one before `end`.
    Head {
        source: &'a ir::Loop,
        end: Pc,
    },
    /// Goes back to the head of the loop.
    Repeat(Pc),
    Event(EventId),
    /// Ends the run.
    Stop,
}

impl Instruction<'_> {
    /// Whether only the next operation can follow it.
    pub fn is_straight(&self) -> bool {
        use Instruction::{Assert, Assign, Assume, Bound, Divide, Event, Havoc};
        matches!(
            self,
            Assign(_) | Divide { .. } | Havoc(..) | Assume(_) | Bound { .. } | Assert(..) | Event(_)
        )
    }
}

/// A flattened program. Its last operation is [`Instruction::Stop`].
pub(crate) struct Code<'a> {
    pub variables: usize,
    pub ops: Vec<Instruction<'a>>,
    /// The free variables of the operations' formulas, one after the other.
    tested: Vec<Var>,
    /// Where each operation's part of `tested` starts.
    starts: Vec<usize>,
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut flattener = Flattener::default();
        flattener.block(&program.body);
        let mut ops = flattener.ops;
        ops.push(Instruction::Stop);
        let variables = program.variables as usize;
        let (mut tested, mut starts) = (Vec::new(), Vec::with_capacity(ops.len() + 1));
        let mut last_tester = vec![Pc::MAX; variables];
        for (pc, op) in ops.iter().enumerate() {
            starts.push(tested.len());
            let mut test = |var: Var| {
                if std::mem::replace(&mut last_tester[var.0 as usize], pc) != pc {
                    tested.push(var);
                }
            };
            match op {
                Instruction::Assume(formula)
                | Instruction::Assert(_, formula)
                | Instruction::Branch { condition: formula, .. } => {
                    formula.for_each_free_var(&mut test);
                }
                Instruction::Bound { value, .. } => value.terms().iter().for_each(|term| test(term.0)),
                _ => {}
            }
        }
        starts.push(tested.len());
        Code { variables, ops, tested, starts }
    }

    /// The variables that an assumption, a bound, an assertion or a branch tests.
    pub fn tested(&self, pc: Pc) -> &[Var] {
        &self.tested[self.starts[pc]..self.starts[pc + 1]]
    }

    /// Visits the operations that can follow this one, if every guess is right.
    pub fn for_each_successor(&self, pc: Pc, visit: &mut dyn FnMut(Pc)) {
        match &self.ops[pc] {
            Instruction::Stop => {}
            Instruction::Jump(target) | Instruction::Repeat(target) => visit(*target),
            Instruction::Fork(targets) => targets.iter().for_each(|&target| visit(target)),
            Instruction::Branch { otherwise, .. } => [pc + 1, *otherwise].into_iter().for_each(visit),
            _ => visit(pc + 1),
        }
    }
}

#[derive(Default)]
struct Flattener<'a> {
    ops: Vec<Instruction<'a>>,
    /// The open scopes, with the jumps that leave them.
    scopes: Vec<(Label, Vec<Pc>)>,
}

impl<'a> Flattener<'a> {
    fn block(&mut self, block: &'a [Stmt]) {
        for stmt in block {
            match stmt {
                Stmt::If(condition, then, otherwise) => {
                    let flag = flag(then).or_else(|| flag(otherwise));
                    let (at, otherwise) = self.either(then, otherwise);
                    self.ops[at] = Instruction::Branch { condition, otherwise, flag };
                }
                Stmt::Guess(source) => {
                    let (at, wrong) = self.either(&source.right, &source.wrong);
                    self.ops[at] = Instruction::Guess { source, wrong, end: self.ops.len() };
                }
                Stmt::Choice(blocks) => self.choice(blocks),
                Stmt::Scope(label, body) => self.scope(*label, body),
                Stmt::Loop(source) => {
                    let at = self.reserve();
                    self.block(&source.body);
                    self.ops.push(Instruction::Repeat(at));
                    self.ops[at] = Instruction::Head { source, end: self.ops.len() };
                }
                _ => self.simple(stmt),
            }
        }
    }

    fn simple(&mut self, stmt: &'a Stmt) {
        let op = match stmt {
            Stmt::Assign(updates) => Instruction::Assign(updates),
            Stmt::Divide { quotient, dividend, divisor } => {
                Instruction::Divide { quotient: *quotient, dividend, divisor }
            }
            Stmt::Havoc(var, origin) => Instruction::Havoc(*var, *origin),
            Stmt::Assume(Formula::Bool(false)) => Instruction::Stop,
            Stmt::Assume(Formula::Bool(true)) | Stmt::Assert(_, Formula::Bool(true)) => return,
            Stmt::Assume(formula) => Instruction::Assume(formula),
            Stmt::Bound { value, min, max } => Instruction::Bound { value, min, max },
            Stmt::Assert(obligation, formula) => Instruction::Assert(*obligation, formula),
            Stmt::Event(event) => Instruction::Event(*event),
            Stmt::Break(label) => {
                let scope = self.scopes.iter_mut().rfind(|scope| scope.0 == *label);
                scope.expect("a break lies inside its scope").1.push(self.ops.len());
                Instruction::Stop
            }
            _ => unreachable!("`block` handles the compound statements"),
        };
        self.ops.push(op);
    }

    /// Leaves room for an operation whose targets are not known yet.
    fn reserve(&mut self) -> Pc {
        self.ops.push(Instruction::Stop);
        self.ops.len() - 1
    }

    /// Points the jumps at the next operation.
    fn land(&mut self, jumps: &[Pc]) {
        for &jump in jumps {
            self.ops[jump] = Instruction::Jump(self.ops.len());
        }
    }

    /// Lays out two alternatives. Returns the room for the choice between them, and the start of the second.
    fn either(&mut self, first: &'a [Stmt], second: &'a [Stmt]) -> (Pc, Pc) {
        let at = self.reserve();
        self.block(first);
        if second.is_empty() {
            return (at, self.ops.len());
        }
        let jump = self.reserve();
        self.block(second);
        self.land(&[jump]);
        (at, jump + 1)
    }

    fn choice(&mut self, blocks: &'a [Vec<Stmt>]) {
        let at = self.reserve();
        let (mut targets, mut jumps) = (Vec::new(), Vec::new());
        for block in blocks {
            targets.push(self.ops.len());
            self.block(block);
            jumps.push(self.reserve());
        }
        self.land(&jumps);
        self.ops[at] = Instruction::Fork(targets);
    }

    fn scope(&mut self, label: Label, body: &'a [Stmt]) {
        self.scopes.push((label, Vec::new()));
        self.block(body);
        let (_, jumps) = self.scopes.pop().expect("the scope was just opened");
        self.land(&jumps);
    }
}

fn flag(block: &[Stmt]) -> Option<Var> {
    let [Stmt::Assign(updates)] = block else { return None };
    let [(var, value)] = &updates[..] else { return None };
    value.as_constant().map(|_| *var)
}
