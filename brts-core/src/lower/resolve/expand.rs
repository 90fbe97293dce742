//! Expands each operation on cells.

use brts_engine::ir;
use brts_engine::ir::{Block, GuessId, InputId, Loop, Origin, Stmt};
use brts_solver::{Formula, Linear, Var};

use super::resolver::{Resolver, set};
use crate::lower::cells::Cell;
use crate::lower::duty::Duty;
use crate::lower::op::{Op, Source};
use crate::model::Step;

impl Resolver<'_> {
    pub fn block(&mut self, ops: Vec<Op>) -> Block {
        let mut block = Vec::with_capacity(ops.len());
        for op in ops {
            self.expand(op, &mut block);
        }
        block
    }

    pub fn leaves(&self, cell: Cell, keep: &[Cell]) -> Vec<(Step, Cell)> {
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
            Op::Guess { guess, right, wrong } => {
                let (right, wrong) = (self.block(right), self.block(wrong));
                if !right.is_empty() || !wrong.is_empty() {
                    out.push(Stmt::Guess(ir::GuessedBlocks {
                        id: GuessId(guess.index),
                        doubtful: guess.is_doubtful,
                        right,
                        wrong,
                    }));
                }
            }
            Op::Callback(body) => body.into_iter().for_each(|op| self.expand(op, out)),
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
            Op::Forget { cell, keep, source, succeeded } => self.forget(cell, &keep, source, succeeded, out),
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

    pub fn know(&self, ghost: Option<Cell>, out: &mut Block) {
        out.extend(
            ghost
                .and_then(|ghost| self.knowledge.get(&ghost))
                .into_iter()
                .flat_map(|(_, block)| block.iter().cloned()),
        );
    }

    /// The duties among the leaves, each with its typestate and what makes that accepting.
    pub fn duties(&self, leaves: &[(Step, Cell)]) -> Vec<(Var, Cell, Formula)> {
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

    fn forget(&mut self, cell: Cell, keep: &[Cell], source: Source, succeeded: Option<Var>, out: &mut Block) {
        let leaves = self.leaves(cell, keep);
        let mut lifted = Vec::new();
        for (duty, ghost, accepting) in self.duties(&leaves) {
            let was = self.cells.root().var();
            self.know(Some(ghost), out);
            out.push(Stmt::If(accepting.clone(), vec![set(was, 1)], vec![set(was, 0)]));
            // After an error the duty stands, since that code may have waived its own.
            let succeeded =
                succeeded.filter(|_| self.owner(ghost).1.abandon_on_error).map(|flag| Formula::ge(flag, 1));
            lifted.push(Stmt::If(
                Formula::and([Formula::ge(was, 1), !accepting].into_iter().chain(succeeded)),
                vec![set(duty, Duty::None)],
                Vec::new(),
            ));
        }
        self.havoc(&leaves, source, out);
        out.extend(lifted);
    }
}
