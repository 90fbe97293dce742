//! What the obligations, calls and loops of a program stand for. Nothing is worded until something fails.

use std::rc::Rc;

use brts_engine::ir::{LoopId, ObligationId};
use brts_solver::{Formula, Linear};

use super::cells::{Cell, Cells, Name};
use super::front_end::FrontEnd;
use crate::atom::NodeId;
use crate::model::{Contract, Library, Protocol, Shape, Slots, Step, TypeId};
use crate::report::Shown;

/// Words one obligation.
pub type Phrase = Box<dyn Fn(&Glossary, &mut Demand)>;

#[derive(Default)]
pub struct Legend {
    pub obligations: Vec<(NodeId, Phrase)>,
    /// The calls that a failing run shows, each with the typestates that it moves.
    pub calls: Vec<(Rc<Contract>, Vec<Cell>)>,
    pub loops: Vec<NodeId>,
}

impl Legend {
    pub fn add(&mut self, at: NodeId, phrase: Phrase) -> ObligationId {
        self.obligations.push((at, phrase));
        ObligationId(self.obligations.len() - 1)
    }

    pub fn add_loop(&mut self, head: NodeId) -> LoopId {
        self.loops.push(head);
        LoopId(self.loops.len() - 1)
    }
}

/// An obligation, in words.
#[derive(Default)]
pub struct Demand {
    pub need: String,
    pub advice: Option<String>,
    /// The object that it is about.
    pub object: Option<(Cell, TypeId)>,
    /// That object as it was on entry.
    pub entry: Option<Cell>,
    /// The object's cells still hold the typestate from before the edge.
    pub is_before: bool,
    pub shown: Vec<Shown>,
}

/// The user's names for things.
pub struct Glossary<'a> {
    pub cells: &'a Cells,
    pub library: &'a Library,
    pub source: &'a dyn FrontEnd,
}

impl Glossary<'_> {
    /// The object, for a sentence.
    pub fn describe(&self, object: Cell, protocol: TypeId) -> String {
        let named = self.spell(object).filter(|name| !name.contains(['(', '?']));
        named.map_or_else(
            || format!("the `{}`", self.library.protocol(protocol).name),
            |name| format!("`{name}`"),
        )
    }

    /// How the user would write the cell, if they can.
    pub fn spell(&self, cell: Cell) -> Option<String> {
        let Some((parent, step)) = self.cells.parent(cell) else {
            return Some(match self.cells.name_of(cell)? {
                Name::Written(name) => name.clone(),
                Name::Of(node) => format!("`{}`", self.source.spell(*node)),
                Name::Called(node) => format!("{}()", self.source.spell(*node)),
            });
        };
        let (whole, protocol) = (self.spell(parent)?, |id| self.library.protocol(id));
        Some(match (step, self.cells.parent(parent)) {
            (Step::Field(id, index), _) => format!("{whole}.{}", protocol(id).fields[index].name),
            (Step::Nth(index), _) => format!("{whole}.{index}"),
            (Step::Counter(index), Some((_, Step::Ghost(id)))) => {
                format!("{whole}.{}", protocol(id).counters[index])
            }
            (Step::Len, _) => format!("{whole}.len()"),
            (Step::Success, _) => format!("{whole}?"),
            (Step::Extent(id, index), _) => protocol(id).extents().nth(index)?.to_owned(),
            (Step::Member(number), _) => format!("{whole}.{}", self.cells.member_name(number)),
            (Step::Int | Step::Members | Step::Ghost(_) | Step::State, _) => whole,
            _ => return None,
        })
    }
}

impl Demand {
    /// Shows the values of the formula's slots, except the typestate of the object that the demand is about.
    pub fn show(&mut self, formula: &Formula, slots: &Slots, terms: &[Linear], words: &Glossary) {
        for var in formula.free_vars() {
            let (slot, term) = (slots.get(var), &terms[var.0 as usize]);
            let cell = term.as_var().map(Cell::of);
            let object = cell.and_then(|cell| match words.cells.ancestors(cell).nth(1)? {
                (object, Step::Ghost(id)) => Some((object, id)),
                _ => None,
            });
            self.object = self.object.or(object);
            if (object.is_some() && object == self.object) || slot.site.path.ends_with(&[Step::State]) {
                continue;
            }
            let is_flag = slot.implied_shape() == Shape::Bool || slot.site.path.ends_with(&[Step::Tag]);
            let name =
                object.and(cell).and_then(|cell| words.spell(cell)).unwrap_or_else(|| slot.name.clone());
            self.shown.push(if is_flag { Shown::flag } else { Shown::number }(name, term.clone()));
        }
    }

    /// Shows the values of the fields that the object's invariant mentions.
    pub fn show_fields(&mut self, protocol: &Protocol, object: Cell, words: &Glossary) {
        for (_, slot) in protocol.slots.iter() {
            if let (Some(Step::Field(_, index)), Some(cell)) =
                (slot.site.path.first(), words.cells.find(object, &slot.site.path))
            {
                let (field, term) = (format!("self.{}", protocol.fields[*index].name), cell.var().into());
                self.shown.push(match (slot.object(), slot.site.path.last()) {
                    (Some((_, id)), Some(Step::State)) => {
                        Shown::state(field, term, Rc::clone(words.library.protocol(id)))
                    }
                    (Some(_), _) => Shown::number(format!("{field}.{}", slot.name), term),
                    (None, _) if slot.implied_shape() == Shape::Bool => Shown::flag(slot.name.clone(), term),
                    (None, _) => Shown::number(slot.name.clone(), term),
                });
            }
        }
    }
}
