//! What a caller must prove.

use std::rc::Rc;

use brts_solver::Formula;

use super::instance::Instance;
use crate::lower::context::Context;
use crate::model::{Contract, Move, fill};

/// A part of a precondition.
#[derive(Clone, Copy)]
enum Condition {
    /// The guard of this move of the only edge.
    Guard(usize),
    /// That one of several edges is enabled.
    Enabled,
    Requires(usize),
}

impl Condition {
    fn formula(self, contract: &Contract) -> Formula {
        match self {
            Condition::Guard(index) => contract.edges[0].moves[index].before.formula.clone(),
            Condition::Enabled => contract.enabled(),
            Condition::Requires(index) => contract.requires[index].formula.clone(),
        }
    }

    /// The one move that it is about.
    fn subject(self, contract: &Contract) -> Option<&Move> {
        let guarded = || contract.moves().filter(|step| step.from.is_some());
        match self {
            Condition::Guard(index) => Some(&contract.edges[0].moves[index]),
            Condition::Enabled => {
                guarded().next().filter(|first| guarded().all(|step| step.from == first.from))
            }
            Condition::Requires(_) => None,
        }
    }

    fn text(self, contract: &Contract) -> String {
        let mut texts: Vec<String> = match (self, self.subject(contract)) {
            (Condition::Guard(index), _) => vec![contract.edges[0].moves[index].before.text.clone()],
            (Condition::Requires(index), _) => vec![format!("`{}`", contract.requires[index].text)],
            (_, Some(_)) => contract
                .moves()
                .filter(|step| step.from.is_some())
                .map(|step| step.before.text.clone())
                .collect(),
            (_, None) => contract.edges.iter().map(|edge| format!("the guard of `{}`", edge.text)).collect(),
        };
        texts.dedup();
        texts.join(" or ")
    }
}

pub fn demand_precondition(cx: &mut Context, call: &Instance) {
    let guards = match call.contract.edges.as_slice() {
        [] => Vec::new(),
        [edge] => (0..edge.moves.len()).map(Condition::Guard).collect(),
        _ => vec![Condition::Enabled],
    };
    for condition in guards.into_iter().chain((0..call.contract.requires.len()).map(Condition::Requires)) {
        let formula = condition.formula(call.contract);
        cx.out.is_relied_on = true;
        if formula == Formula::TRUE {
            continue;
        }
        let step = condition.subject(call.contract);
        let object = step
            .and_then(|step| Some((call.object_at(&mut cx.out.cells, step.from.as_ref()?), step.protocol)));
        let (contract, terms) = (Rc::clone(call.contract), call.terms.clone());
        cx.out.require(fill(&formula, &call.terms), cx.at, move |words, demand| {
            let (name, wanted) = (&contract.name, condition.text(&contract));
            demand.object = object;
            demand.need = match object {
                Some((cell, id)) => format!("`{name}` needs {} to be {wanted}", words.describe(cell, id)),
                None => format!("`{name}` needs {wanted}"),
            };
            demand.show(&formula, &contract.slots, &terms, words);
        });
    }
}
