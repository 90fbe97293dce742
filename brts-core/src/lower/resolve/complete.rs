//! Creates the leaves that copies and invariants imply.

use brts_engine::ir::Stmt;
use brts_solver::{Formula, Int};

use super::resolver::{Detail, Resolver, original_of};
use crate::lower::cells::Cell;
use crate::lower::op::Op;
use crate::model::{Clause, Root, Step, TypeId};

/// Copies between the parts of a recursive type imply ever deeper leaves. Below this depth they are forgotten.
const DEPTH: usize = 10;

fn for_each_op<'o>(ops: &'o [Op], visit: &mut dyn FnMut(&'o Op)) {
    for op in ops {
        match op {
            Op::If(_, first, second) | Op::Guess { right: first, wrong: second, .. } => {
                for_each_op(first, visit);
                for_each_op(second, visit);
            }
            Op::Choice(blocks) => blocks.iter().for_each(|block| for_each_op(block, visit)),
            Op::Scope(_, block) | Op::Loop(_, _, block) | Op::Callback(block) => for_each_op(block, visit),
            _ => visit(op),
        }
    }
}

impl Resolver<'_> {
    /// Creates leaves until every operation has all that it needs.
    pub(super) fn complete(&mut self, ops: &[Op]) {
        let (mut copies, mut known) = (Vec::new(), Vec::new());
        for_each_op(ops, &mut |op| match op {
            Op::Copy { to, from } => copies.push((*to, *from)),
            Op::Know(object, id) if known.last() != Some(&(*object, *id)) => known.push((*object, *id)),
            Op::Set(cell, _) => drop(self.cells.child(*cell, Step::Int)),
            _ => {}
        });
        let mut seen = 0;
        while seen < self.cells.count() {
            let new: Vec<Cell> = self.cells.all().skip(seen).collect();
            seen = self.cells.count();
            for cell in new {
                if let Some((ghost, leaf @ (Step::Duty | Step::Dirty))) = self.cells.parent(cell) {
                    let (object, protocol) = self.owner(ghost);
                    known.push((object, protocol.id));
                    if let (Step::Duty, Some(accepting)) = (leaf, &protocol.accepting) {
                        let formula = self.cells.instantiate(&protocol, &accepting.formula, object, &[]);
                        self.accepting.insert(ghost, formula);
                        known.extend(self.relatives(object, protocol.id));
                    }
                }
            }
            known.iter().for_each(|(object, id)| self.prepare_knowledge(*object, *id));
            copies.iter().for_each(|(to, from)| self.push_duties(*to, *from));
            copies.iter().rev().for_each(|(to, from)| self.pull_leaves(*to, *from));
        }
    }

    /// The objects around and inside this one whose invariants may tie it or its parts.
    pub(super) fn relatives(&self, object: Cell, id: TypeId) -> Vec<(Cell, TypeId)> {
        let mut relatives = self.cells.tied_owners(object, self.library);
        for (site, inner) in self.library.protocol(id).inner_objects() {
            relatives.extend(self.cells.find(object, &site.path).map(|cell| (cell, inner)));
        }
        relatives
    }

    /// Whatever is read from a copy must exist in the original.
    fn pull_leaves(&mut self, to: Cell, from: Cell) {
        if matches!(self.cells.parent(to), Some((_, Step::Ghost(_)))) {
            let (a, b) = (original_of(&self.same_object, to), original_of(&self.same_object, from));
            if a != b {
                self.same_object.insert(a, b);
            }
        }
        for index in 0..self.cells.children(to).len() {
            let (step, child) = self.cells.children(to)[index];
            let existing = self.cells.existing(from, step);
            if existing.is_some() || self.cells.ancestors(from).count() < DEPTH {
                let original = existing.unwrap_or_else(|| self.cells.child(from, step));
                self.pull_leaves(child, original);
            }
        }
    }

    /// A duty goes with its object even if nothing reads the copy.
    fn push_duties(&mut self, to: Cell, from: Cell) {
        let mut leaves = Vec::new();
        self.cells.leaves(from, &[], &mut leaves);
        for (_, leaf) in leaves.into_iter().filter(|(step, _)| matches!(step, Step::Duty | Step::Dirty)) {
            let mut path = Vec::new();
            for (above, step) in self.cells.ancestors(leaf) {
                path.insert(0, step);
                if above == from {
                    break;
                }
            }
            if path.len() + self.cells.ancestors(to).count() <= DEPTH {
                self.cells.at(to, &path);
            }
        }
    }

    fn prepare_knowledge(&mut self, object: Cell, id: TypeId) {
        let (protocol, ghost) = (self.library.protocol(id), self.cells.child(object, Step::Ghost(id)));
        let dirty = self.cells.existing(ghost, Step::Dirty);
        let sees_tied = |(step, _): &(Step, Cell)| matches!(step, Step::Field(owner, index) if *owner == id && protocol.fields[*index].tied);
        let detail = Detail {
            sees_fields: dirty.is_some() || self.cells.children(object).iter().any(sees_tied),
            may_be_dirty: dirty.is_some(),
        };
        if self.knowledge.get(&ghost).is_some_and(|(known, _)| *known == detail) {
            return;
        }
        let mut block = Vec::new();
        if protocol.leaves.len() > 1 {
            let state = self.cells.leaf(ghost, Step::State).into();
            block.push(Stmt::Bound {
                value: state,
                min: Int::ZERO,
                max: Int::from(protocol.leaves.len() - 1),
            });
        }
        let mut tied = vec![protocol.implied.clone()];
        if detail.sees_fields {
            tied.push(Clause::all(&protocol.tied));
        }
        for (_, slot) in protocol.slots.iter().filter(|(_, slot)| slot.site.root == Root::Parameter(0)) {
            let is_wanted = matches!(slot.site.path[0], Step::Extent(..))
                || (detail.sees_fields && matches!(slot.site.path[0], Step::Field(..)));
            if let Some((min, max)) = slot.range.clone().filter(|_| is_wanted) {
                block.push(Stmt::Bound {
                    value: self.cells.at(object, &slot.site.path).var().into(),
                    min,
                    max,
                });
            }
        }
        let pure = self.cells.instantiate(protocol, &Clause::all(&protocol.pure), object, &[]);
        let tied = self.cells.instantiate(protocol, &Formula::and(tied), object, &[]);
        block.extend((pure != Formula::TRUE).then_some(Stmt::Assume(pure)));
        block.extend((tied != Formula::TRUE).then(|| match dirty {
            Some(dirty) => Stmt::If(Formula::le(dirty.var(), 0), vec![Stmt::Assume(tied)], Vec::new()),
            None => Stmt::Assume(tied),
        }));
        // With some const generics no object may exist at all, which says nothing of a variant that is not there.
        if protocol.extents().next().is_some() {
            for (whole, step) in self.cells.ancestors(object).collect::<Vec<_>>() {
                if matches!(step, Step::Success | Step::Failure) {
                    let succeeded = Formula::ge(self.cells.leaf(whole, Step::Tag), 1);
                    block = vec![Stmt::If(
                        succeeded.iff(Formula::Bool(step == Step::Success)),
                        block,
                        Vec::new(),
                    )];
                }
            }
        }
        self.knowledge.insert(ghost, (detail, block));
    }
}
