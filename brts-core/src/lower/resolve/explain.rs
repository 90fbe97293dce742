//! Says what the variables and obligations of a program mean to its author.

use std::rc::Rc;

use brts_engine::sorted::Map;
use brts_solver::Linear;

use super::resolver::original_of;
use crate::atom::NodeId;
use crate::lower::cells::{Cell, Cells};
use crate::lower::front_end::FrontEnd;
use crate::lower::legend::{Demand, Glossary, Legend, Phrase};
use crate::model::{Contract, Library, Step};
use crate::report::{Explanation, Obligation, Shown, ShownCall, Topic};

/// All that it takes to word a failure.
#[derive(Default)]
pub struct Dictionary {
    pub(super) cells: Cells,
    pub(super) legend: Legend,
    pub(super) same_object: Map<Cell, Cell>,
}

impl Dictionary {
    pub fn has_obligations(&self) -> bool {
        !self.legend.obligations.is_empty()
    }

    pub fn explain(&self, library: &Library, source: &dyn FrontEnd) -> Explanation {
        let words = &Glossary { cells: &self.cells, library, source };
        let obligation = |(at, phrase): &(NodeId, Phrase)| {
            let mut demand = Demand::default();
            phrase(words, &mut demand);
            Obligation {
                at: *at,
                topic: self.topic(words, &demand),
                need: demand.need,
                advice: demand.advice,
                shown: demand.shown,
            }
        };
        let call = |(contract, ghosts): &(Rc<Contract>, Vec<Cell>)| ShownCall {
            name: contract.name.clone(),
            objects: ghosts.iter().map(|ghost| original_of(&self.same_object, *ghost).index()).collect(),
        };
        let variables: Vec<_> = self.cells.all().map(|cell| shown(words, cell)).collect();
        Explanation {
            obligations: self.legend.obligations.iter().map(obligation).collect(),
            calls: self.legend.calls.iter().map(call).collect(),
            loops: self.legend.loops.iter().map(|head| source.spell_head(*head)).collect(),
            inputs: variables.iter().flat_map(|shown| [shown.clone(), None]).collect(),
            variables,
        }
    }

    fn topic(&self, words: &Glossary, demand: &Demand) -> Option<Topic> {
        let (object, id) = demand.object?;
        let (ghost, protocol) = (self.cells.existing(object, Step::Ghost(id))?, words.library.protocol(id));
        let leaves = |object| {
            let leaf_of = |leaf| Some((leaf, self.cells.find(object, &[Step::Ghost(id), leaf])?.var()));
            protocol.ghost_leaves().filter_map(leaf_of).collect()
        };
        Some(Topic {
            name: words.describe(object, id),
            object: original_of(&self.same_object, ghost).index(),
            protocol: Rc::clone(protocol),
            leaves: leaves(object),
            entry: demand.entry.map_or(Vec::new(), leaves),
            is_before: demand.is_before,
        })
    }
}

fn shown(words: &Glossary, cell: Cell) -> Option<Shown> {
    let ((parent, step), term) = (words.cells.parent(cell)?, Linear::from(cell.var()));
    if step == Step::Tag {
        return Some(Shown::tag(words.spell(parent)?, term, words.cells.is_flag(cell)));
    }
    let name = words.spell(cell).filter(|_| step.is_leaf())?;
    Some(match (step, words.cells.parent(parent)) {
        // The edges decide the typestate of a call's result.
        (Step::State | Step::Counter(_), _) if name.contains("()") => return None,
        (Step::State, Some((_, Step::Ghost(id)))) => {
            Shown::state(name, term, Rc::clone(words.library.protocol(id)))
        }
        _ if words.cells.is_flag(cell) => Shown::flag(name, term),
        _ => Shown::number(name, term),
    })
}
