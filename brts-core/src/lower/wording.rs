//! The words for a function that does not keep its own contract.

use std::rc::Rc;

use brts_solver::{Formula, Linear};

use super::cells::Cell;
use super::legend::{Demand, Glossary};
use crate::model::{Contract, Move, Role, Root};

pub struct Promise {
    pub contract: Rc<Contract>,
    pub role: Role,
    /// What each slot of the contract stands for.
    pub terms: Vec<Linear>,
}

/// The move that a failure is put down to.
pub struct Blamed {
    pub step: Move,
    pub object: Cell,
    /// The parameter that holds the object, as it was on entry.
    pub entry: Option<Cell>,
    /// The move is derived, and the body changes tied fields with no `update!`.
    pub lacks_update: bool,
}

impl Promise {
    fn edges(&self) -> String {
        self.contract.edges.iter().map(|edge| format!("`{}`", edge.text)).collect::<Vec<_>>().join(" or ")
    }

    pub fn word_result(&self, words: &Glossary, demand: &mut Demand) {
        let contract = &self.contract;
        demand.need =
            format!("`{}` must return what an enabled edge allows: {}", contract.name, self.edges());
        demand.show(
            &Formula::and([contract.enabled(), contract.unmatched()]),
            &contract.slots,
            &self.terms,
            words,
        );
    }

    pub fn word_move(&self, blamed: Option<&Blamed>, words: &Glossary, demand: &mut Demand) {
        let (contract, name) = (&self.contract, &self.contract.name);
        demand.need = format!("`{name}` must keep its promise {}", self.edges());
        let Some(Blamed { step, object, entry, lacks_update }) = blamed else { return };
        let (protocol, is_primitive) =
            (words.library.protocol(step.protocol), self.role.is_primitive(contract, step));
        demand.object = Some((*object, step.protocol));
        if let (Some(entry), Some(from), false) = (entry, &step.from, is_primitive) {
            demand.entry = words.cells.find(*entry, &from.path);
        }
        if is_primitive && !protocol.tied.is_empty() {
            let tied: Vec<_> = protocol.tied.iter().map(|clause| clause.text.as_str()).collect();
            let after =
                if contract.edges.is_empty() { String::new() } else { format!(" after {}", self.edges()) };
            demand.show_fields(protocol, *object, words);
            demand.is_before = step.from.is_some();
            demand.need = format!("`{name}` must leave the fields in step with `{}`{after}", tied.join(", "));
        } else if contract.edges.is_empty() {
            demand.need = format!(
                "`{name}` has no `#[transition]`, so it must leave `self` in the typestate that it came in"
            );
        } else {
            let mentioned = Formula::and(contract.edges.iter().map(|edge| edge.post.clone()));
            demand.show(&mentioned, &contract.slots, &self.terms, words);
            demand.is_before = is_primitive;
        }
        if *lacks_update {
            let advice = "this edge is proved from the body, where changing a field moves no counter: \
                          follow the change with `update!(object <- ..)`";
            demand.advice = Some(advice.to_owned());
        }
        if is_primitive && step.to.as_ref().is_some_and(|to| to.root == Root::Result) {
            demand.object = None;
        }
    }

    pub fn word_ensures(&self, index: usize, words: &Glossary, demand: &mut Demand) {
        let (contract, clause) = (&self.contract, &self.contract.ensures[index]);
        demand.need = format!("`{}` must ensure `{}`", contract.name, clause.text);
        demand.is_before = contract.moves().any(|step| self.role.is_primitive(contract, step));
        demand.show(&clause.formula, &contract.slots, &self.terms, words);
    }
}
