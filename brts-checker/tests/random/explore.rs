//! Runs a whole program: its machine, each helper from each of its entries, and the client on its inputs.

use std::collections::BTreeSet;

use crate::interpret::{Fault, Interpreter, Observations};
use crate::memory::{Memory, Value};
use crate::program::{Helper, Input, Program, Site};
use crate::protocol::{Entry, Protocol, outcomes};

const FUEL: usize = 500_000;
/// How many calls in a row are tried on a machine.
const MACHINE_DEPTH: usize = 3;

/// Which values a free input takes. Every other input takes all that it can.
#[derive(Clone, Copy)]
pub enum Coverage {
    Small,
    All,
}

/// The one small value of a free input that is not next to the others.
pub const OUTLIER: i64 = 7;

pub fn starts(inputs: &[Input], coverage: Coverage) -> Vec<Memory> {
    inputs.iter().fold(vec![Memory::default()], |memories, input| {
        let values: Vec<i64> = match (*input, coverage) {
            (Input::Flag, _) => vec![0, 1],
            (Input::Bounded(_, low, high), _) => (low..=high).collect(),
            (Input::Free, Coverage::Small) => vec![0, 1, 2, 3, OUTLIER],
            (Input::Free, Coverage::All) => (0..=u8::MAX.into()).collect(),
        };
        let extended = |value| memories.iter().map(move |it| it.clone().with(Value::Integer(value)));
        values.into_iter().flat_map(extended).collect()
    })
}

/// Stops at the first fault.
pub fn explore(program: &Program, coverage: Coverage, wrapping: &[Site]) -> Observations {
    let protocol = &program.protocol;
    let mut interpreter = Interpreter::new(protocol, &program.helpers, wrapping, FUEL);
    if !protocol.is_inductive {
        interpreter.seen.unmodelled = true;
        if breaks_invariant(protocol) {
            interpreter.fault(Fault::Invariant);
        }
    }
    for helper in &program.helpers {
        hold_to_promise(&mut interpreter, protocol, helper);
    }
    for memory in starts(&program.inputs, coverage) {
        if interpreter.seen.fault.is_none() {
            interpreter.block(&program.body, vec![memory]);
        }
    }
    interpreter.seen
}

/// With no contract, the promise is to leave an accepting object accepting.
pub fn hold_to_promise(interpreter: &mut Interpreter, protocol: &Protocol, helper: &Helper) {
    let has_contract = !helper.edges.is_empty();
    interpreter.seen.unmodelled |= !has_contract;
    for entry in &helper.entries {
        let came_accepting = protocol.accepts(entry.object);
        let promised = interpreter.promised(helper, *entry);
        let start = Value::Object(entry.object, has_contract || came_accepting);
        for end in interpreter.helper(&helper.body, start, entry.argument) {
            let Value::Object(object, _) = end else { unreachable!("a borrowed object stays in place") };
            let is_kept = if has_contract {
                promised.contains(&object)
            } else {
                !came_accepting || protocol.accepts(object)
            };
            if !is_kept {
                interpreter.fault(Fault::Promise);
            }
        }
    }
}

fn breaks_invariant(protocol: &Protocol) -> bool {
    let mut reached: BTreeSet<_> = (0..=2).map(|argument| protocol.construct(argument)).collect();
    for _ in 0..MACHINE_DEPTH {
        for object in reached.clone() {
            for (method, argument) in protocol.methods.iter().flat_map(|it| [(it, 0), (it, 2)]) {
                let outcomes = outcomes(&method.edges, method.signature, Entry::new(object, argument));
                reached.extend(outcomes.iter().map(|outcome| outcome.object));
            }
        }
    }
    reached.iter().any(|object| !protocol.allows(*object))
}
