//! Prints the inputs and the calls of a failing run.

use brts_engine::ir::{Repeat, Run};
use brts_solver::Int;

use super::failure::{CALLS, Explanation, Obligation};

impl Explanation {
    pub(super) fn example(&self, obligation: &Obligation, run: &Run) -> Option<String> {
        let mut inputs: Vec<String> = Vec::new();
        for (id, value) in &run.inputs {
            inputs.extend(
                self.inputs
                    .get(id.0)
                    .and_then(Option::as_ref)
                    .filter(|shown| shown.is_notable(value))
                    .map(|shown| shown.with(value)),
            );
        }
        inputs.dedup();
        inputs.truncate(CALLS);
        let calls = self.trace(&run.trace, obligation.topic.as_ref().map(|topic| topic.object));
        match (inputs.join(", "), calls) {
            (inputs, calls) if inputs.is_empty() && calls.is_empty() => None,
            (inputs, calls) if inputs.is_empty() => Some(format!("for example: {calls}")),
            (inputs, calls) if calls.is_empty() => Some(format!("for example with {inputs}")),
            (inputs, calls) => Some(format!("for example with {inputs}: {calls}")),
        }
    }

    /// The calls on one object, or on all, with repeats folded.
    fn trace(&self, trace: &[Repeat], object: Option<usize>) -> String {
        let mut groups: Vec<(Vec<&str>, Int)> = Vec::new();
        for Repeat { events, times } in trace {
            let calls = events.iter().map(|event| &self.calls[event.0]);
            let names: Vec<&str> = calls
                .filter(|call| object.is_none_or(|it| call.objects.contains(&it)))
                .map(|call| &*call.name)
                .collect();
            let pieces = if times.is_one() || names.iter().all(|name| *name == names[0]) {
                names.iter().map(|name| vec![*name]).collect()
            } else {
                vec![names]
            };
            for piece in pieces {
                match groups.last_mut() {
                    Some((last, count)) if *last == piece => *count += times,
                    _ => groups.push((piece, times.clone())),
                }
            }
        }
        let mut words: Vec<String> = groups
            .iter()
            .map(|(names, count)| match (names.as_slice(), count.is_one()) {
                ([name], true) => (*name).to_owned(),
                ([name], false) => format!("{name} x{count}"),
                (names, _) => format!("({}) x{count}", names.join(", ")),
            })
            .collect();
        if words.len() > CALLS {
            words.splice(CALLS / 3..words.len() - 2 * CALLS / 3, ["..".to_owned()]);
        }
        words.join(", ")
    }
}
