//! Turns operations on cells into statements on their leaves.
//!
//! A leaf may be asked for after an operation on its cell was emitted, as in a loop. So this runs last: it
//! first creates the leaves that copies and invariants imply, and then expands each operation.

mod check;
mod complete;
mod explain;

use std::rc::Rc;

use brts_engine::ir::{Block, Guess, InputId, Loop, Origin, Program, Stmt};
use brts_engine::sorted::Map;
use brts_solver::{Formula, Linear, Var};

use super::cells::{Cell, Cells};
use super::duty::Duty;
use super::function::Function;
use super::op::{Call, Demand, Op, Source};
use crate::model::{Library, Protocol, Step, TypeId};
use crate::report::Explanation;

/// What lowering has to say about the program.
pub struct Worded {
    pub demands: Vec<Demand>,
    pub calls: Vec<Call>,
    pub loops: Vec<String>,
    pub no_drop: Option<(TypeId, Var)>,
}

struct Resolver<'a> {
    library: &'a Library,
    cells: Cells,
    demands: Vec<Demand>,
    /// The fields of a trusted function are in step on faith.
    trusted: bool,
    /// A variable that is 1 if the function's own type does not implement `Drop`.
    no_drop: Option<(TypeId, Var)>,
    explain: bool,
    /// The statements of each `Know`, by the cell of the object's typestate.
    knowledge: Map<Cell, (Detail, Block)>,
    accepting: Map<Cell, Formula>,
    /// Typestates that are copies of each other belong to one object: a union-find forest.
    same_object: Map<Cell, Cell>,
}

/// How much of an invariant a function can make use of.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Detail {
    sees_fields: bool,
    may_be_dirty: bool,
}

pub fn resolve(
    function: &Function,
    cells: Cells,
    ops: Vec<Op>,
    worded: Worded,
    explain: bool,
) -> (Program, Explanation) {
    let is_watched = |cell| matches!(cells.parent(cell), Some((_, Step::Duty | Step::Dirty)));
    // Only those two leaves add demands. With none there is nothing to prove, however wide the invariants are.
    if worded.demands.is_empty() && !cells.all().any(is_watched) {
        return (Program { variables: 0, body: Vec::new() }, Explanation::default());
    }
    let (library, trusted) = (function.context.library, function.trusted);
    let (knowledge, accepting, same_object) = Default::default();
    let mut resolver = Resolver {
        library,
        cells,
        demands: worded.demands,
        trusted,
        no_drop: worded.no_drop,
        explain,
        knowledge,
        accepting,
        same_object,
    };
    resolver.complete(&ops);
    let body = resolver.block(ops);
    let program = Program { variables: resolver.cells.count() as u32, body };
    (program, resolver.explanation(worded.calls, worded.loops))
}

impl Resolver<'_> {
    fn owner(&self, ghost: Cell) -> (Cell, Rc<Protocol>) {
        let Some((object, Step::Ghost(id))) = self.cells.parent(ghost) else {
            unreachable!("a duty lies in a typestate")
        };
        (object, Rc::clone(self.library.protocol(id)))
    }

    fn object_of(&self, mut ghost: Cell) -> Cell {
        while let Some(original) = self.same_object.get(&ghost) {
            ghost = *original;
        }
        ghost
    }

    fn block(&mut self, ops: Vec<Op>) -> Block {
        let mut block = Vec::with_capacity(ops.len());
        for op in ops {
            self.expand(op, &mut block);
        }
        block
    }

    fn leaves(&self, cell: Cell, keep: &[Cell]) -> Vec<(Step, Cell)> {
        let mut leaves = Vec::new();
        self.cells.leaves(cell, keep, &mut leaves);
        leaves
    }

    fn expand(&mut self, op: Op, out: &mut Block) {
        match op {
            Op::Plain(stmt) => out.push(stmt),
            Op::If(Formula::Bool(true), taken, _) | Op::If(Formula::Bool(false), _, taken) => {
                out.extend(self.block(taken))
            }
            Op::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.block(then), self.block(otherwise));
                out.extend(
                    (!then.is_empty() || !otherwise.is_empty())
                        .then_some(Stmt::If(condition, then, otherwise)),
                );
            }
            Op::Choice(blocks) => {
                out.push(Stmt::Choice(blocks.into_iter().map(|block| self.block(block)).collect()))
            }
            Op::Scope(label, body) => out.push(Stmt::Scope(label, self.block(body))),
            Op::Loop(id, hints, body) => out.push(Stmt::Loop(Loop { id, hints, body: self.block(body) })),
            Op::Guess { id, doubtful, right, wrong } => {
                let (right, wrong) = (self.block(right), self.block(wrong));
                out.extend((!right.is_empty() || !wrong.is_empty()).then_some(Stmt::Guess(Guess {
                    id,
                    doubtful,
                    right,
                    wrong,
                })));
            }
            Op::Copy { to, from } => {
                let (mut assignments, mut lost) = (Vec::new(), Vec::new());
                self.copy(to, from, &mut assignments, &mut lost);
                out.extend((!assignments.is_empty()).then_some(Stmt::Assign(assignments)));
                lost.into_iter().for_each(|(step, leaf)| self.clear(step, leaf, out));
            }
            Op::Set(cell, value) => {
                let var = self.cells.leaf(cell, Step::Int);
                out.extend((value.as_var() != Some(var)).then(|| Stmt::Assign(vec![(var, value)])));
                self.leaves(cell, &[])
                    .into_iter()
                    .filter(|(step, _)| *step != Step::Int)
                    .for_each(|(step, leaf)| self.clear(step, leaf, out));
            }
            Op::Clear(cell) => {
                self.leaves(cell, &[]).into_iter().for_each(|(step, leaf)| self.clear(step, leaf, out))
            }
            Op::Fresh(cell, source) => self.fresh(cell, source, out),
            Op::Forget { cell, keep, source } => self.forget(cell, &keep, source, out),
            Op::Scramble(cell, source) => self.havoc(&self.leaves(cell, &[]), source, out),
            Op::Waive(cell) => {
                let duties = self.leaves(cell, &[]).into_iter().filter(|(step, _)| *step == Step::Duty);
                out.extend(duties.map(|(_, duty)| set(duty.var(), Duty::None)));
            }
            Op::Borrowed(cell) => {
                for (duty, ..) in self.duties(&self.leaves(cell, &[])) {
                    out.push(Stmt::If(Duty::Keep.is_owed(duty), Vec::new(), vec![set(duty, Duty::Keep)]));
                }
            }
            Op::Taken(cell) => {
                for (duty, ..) in self.duties(&self.leaves(cell, &[])) {
                    out.push(Stmt::If(Duty::Keep.is_owed(duty), vec![set(duty, Duty::Settle)], Vec::new()));
                }
            }
            Op::Know(object, id) => self.know(self.cells.existing(object, Step::Ghost(id)), out),
            Op::Check(check) => self.check(&check, out),
        }
    }

    fn copy(&self, to: Cell, from: Cell, assignments: &mut Vec<(Var, Linear)>, lost: &mut Vec<(Step, Cell)>) {
        for &(step, child) in self.cells.children(to) {
            match self.cells.existing(from, step) {
                Some(original) if step.is_leaf() => assignments.push((child.var(), original.var().into())),
                Some(original) => self.copy(child, original, assignments, lost),
                None if step.is_leaf() => lost.push((step, child)),
                None => self.cells.leaves(child, &[], lost),
            }
        }
    }

    fn clear(&self, step: Step, leaf: Cell, out: &mut Block) {
        out.push(if matches!(step, Step::Duty | Step::Dirty) {
            set(leaf.var(), 0)
        } else {
            Stmt::Havoc(leaf.var(), Origin::Forgotten)
        });
    }

    fn origin(&self, leaf: Cell, source: Source) -> Origin {
        match source {
            Source::Forgotten => Origin::Forgotten,
            Source::Caller => Origin::Input(InputId(2 * leaf.index())),
            // The odd inputs have no names.
            Source::Contract => Origin::Input(InputId(2 * leaf.index() + 1)),
        }
    }

    /// Havocs the numbers that code can change.
    fn havoc(&self, leaves: &[(Step, Cell)], source: Source, out: &mut Block) {
        for (step, leaf) in leaves {
            if !matches!(step, Step::Duty | Step::Dirty | Step::Extent(..)) {
                out.push(Stmt::Havoc(leaf.var(), self.origin(*leaf, source)));
            }
        }
    }

    fn know(&self, ghost: Option<Cell>, out: &mut Block) {
        out.extend(
            ghost
                .and_then(|ghost| self.knowledge.get(&ghost))
                .into_iter()
                .flat_map(|(_, block)| block.iter().cloned()),
        );
    }

    /// The duties among the leaves, each with its typestate and what makes that accepting.
    fn duties(&self, leaves: &[(Step, Cell)]) -> Vec<(Var, Cell, Formula)> {
        let duties = leaves.iter().filter(|(step, _)| *step == Step::Duty).filter_map(|(_, duty)| {
            let (ghost, _) = self.cells.parent(*duty)?;
            Some((duty.var(), ghost, self.accepting.get(&ghost)?.clone()))
        });
        duties.collect()
    }

    fn fresh(&mut self, cell: Cell, source: Source, out: &mut Block) {
        let leaves = self.leaves(cell, &[]);
        for (step, leaf) in &leaves {
            out.push(if matches!(step, Step::Duty | Step::Dirty) {
                set(leaf.var(), 0)
            } else {
                Stmt::Havoc(leaf.var(), self.origin(*leaf, source))
            });
        }
        for (duty, _, accepting) in self.duties(&leaves) {
            out.push(Stmt::If(accepting, vec![set(duty, Duty::Settle)], Vec::new()));
        }
    }

    fn forget(&mut self, cell: Cell, keep: &[Cell], source: Source, out: &mut Block) {
        let leaves = self.leaves(cell, keep);
        let mut lifted = Vec::new();
        for (duty, ghost, accepting) in self.duties(&leaves) {
            let was = self.cells.root().var();
            self.know(Some(ghost), out);
            out.push(Stmt::If(accepting.clone(), vec![set(was, 1)], vec![set(was, 0)]));
            lifted.push(Stmt::If(
                Formula::and([Formula::ge(was, 1), !accepting]),
                vec![set(duty, Duty::None)],
                Vec::new(),
            ));
        }
        self.havoc(&leaves, source, out);
        out.extend(lifted);
    }
}

fn set(var: Var, value: impl Into<Linear>) -> Stmt {
    Stmt::Assign(vec![(var, value.into())])
}
