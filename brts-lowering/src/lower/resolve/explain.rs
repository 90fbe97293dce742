//! Says what the variables and obligations of the program mean to its author.

use std::rc::Rc;

use brts_solver::Linear;

use super::Resolver;
use crate::lower::cells::Cell;
use crate::lower::op::Call;
use crate::model::Step;
use crate::report::{self, Explanation, Obligation, Shown, Subject};

impl Resolver<'_> {
    pub(super) fn explanation(mut self, calls: Vec<Call>, loops: Vec<String>) -> Explanation {
        let has_obligations = !self.demands.is_empty();
        if !self.explain {
            return Explanation { has_obligations, ..Explanation::default() };
        }
        let obligations = std::mem::take(&mut self.demands).into_iter().map(|demand| {
            let subject = demand.object.and_then(|(object, id)| {
                let (ghost, protocol) =
                    (self.cells.existing(object, Step::Ghost(id))?, self.library.protocol(id));
                let leaves = |object| {
                    let leaf_of =
                        |leaf| Some((leaf, self.cells.find(object, &[Step::Ghost(id), leaf])?.var()));
                    protocol.ghost_leaves().filter_map(leaf_of).collect()
                };
                let (leaves, entry) = (leaves(object), demand.entry.map_or(Vec::new(), leaves));
                let (name, object) =
                    (self.cells.describe(object, id, self.library), self.object_of(ghost).index());
                Some(Subject {
                    name,
                    object,
                    protocol: Rc::clone(protocol),
                    leaves,
                    entry,
                    is_before: demand.is_before,
                })
            });
            Obligation {
                span: demand.span,
                need: demand.need,
                advice: demand.advice,
                subject,
                shown: demand.shown,
            }
        });
        let obligations = obligations.collect();
        let calls = calls.into_iter().map(|call| report::Call {
            name: call.name,
            objects: call.ghosts.iter().map(|ghost| self.object_of(*ghost).index()).collect(),
        });
        let variables: Vec<_> = self.cells.all().map(|cell| self.shown(cell)).collect();
        let inputs = variables.iter().flat_map(|shown| [shown.clone(), None]).collect();
        Explanation { has_obligations, obligations, calls: calls.collect(), loops, inputs, variables }
    }

    fn shown(&self, cell: Cell) -> Option<Shown> {
        let ((parent, step), term) = (self.cells.parent(cell)?, Linear::from(cell.var()));
        if step == Step::Tag {
            return Some(Shown::tag(self.cells.spell(parent, self.library)?, term, self.cells.is_flag(cell)));
        }
        let name = self.cells.spell(cell, self.library).filter(|_| step.is_leaf())?;
        Some(match step {
            // The edges decide the typestate of a call's result.
            Step::State | Step::Counter(_) if name.contains("()") => return None,
            Step::State => Shown::state(name, term, self.owner(parent).1),
            _ if self.cells.is_flag(cell) => Shown::flag(name, term),
            _ => Shown::number(name, term),
        })
    }
}
