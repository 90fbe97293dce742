//! The guesses about a macro that a copy of its call confirms.

use super::context::Context;
use crate::confirm::{MacroProbe, Probe};
use crate::model::Guess;

/// The guess that this is true of the macro at the present node.
pub fn macro_probe(cx: &mut Context, probe: MacroProbe, is_doubtful: bool) -> Guess {
    if cx.function.body.uncopyable.contains(&cx.at) {
        return Guess::NONE;
    }
    cx.out.guesses.probe(cx.at, Probe::Macro(probe), is_doubtful)
}
