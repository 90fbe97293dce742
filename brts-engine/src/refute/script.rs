//! Scripts: the choices that make up a run.

use brts_solver::{Linear, Var};

use crate::verify::code::Pc;

/// A part of a script.
pub(crate) enum Stretch {
    /// Runs on to the next head in the slice. On the way, these havocs give these values, and these forks take
    /// the targets with these indices.
    Leg(Vec<(Pc, Linear)>),
    /// Runs the body for each value of the counter in `0..times`.
    Repeat { counter: Var, times: Linear, body: Vec<Stretch> },
}

impl Stretch {
    /// Replaces symbols, but no counter inside its own body.
    pub fn substitute(&self, value: &dyn Fn(Var) -> Option<Linear>) -> Stretch {
        match self {
            Stretch::Leg(choices) => {
                Stretch::Leg(choices.iter().map(|(pc, choice)| (*pc, choice.substitute(&value))).collect())
            }
            Stretch::Repeat { counter, times, body } => {
                let inside = |symbol| if symbol == *counter { None } else { value(symbol) };
                let body = body.iter().map(|step| step.substitute(&inside)).collect();
                Stretch::Repeat { counter: *counter, times: times.substitute(&value), body }
            }
        }
    }

    pub fn for_each_symbol(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Stretch::Leg(choices) => {
                choices.iter().flat_map(|choice| choice.1.terms()).for_each(|term| visit(term.0))
            }
            Stretch::Repeat { times, body, .. } => {
                times.terms().iter().for_each(|term| visit(term.0));
                body.iter().for_each(|step| step.for_each_symbol(visit));
            }
        }
    }

    /// Visits the number of rounds of each repetition.
    pub fn for_each_count(&self, visit: &mut dyn FnMut(&Linear)) {
        if let Stretch::Repeat { times, body, .. } = self {
            visit(times);
            body.iter().for_each(|step| step.for_each_count(visit));
        }
    }
}
