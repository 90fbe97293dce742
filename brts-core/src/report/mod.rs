//! Words the verifier's failures: "this is wrong, here is a run", or "I could not prove this".

mod failure;
mod formula;
mod rounds;
mod run;

pub use failure::{Diagnostic, Explanation, Obligation, Shown, ShownCall, Topic};
pub use formula::spell_formula;
