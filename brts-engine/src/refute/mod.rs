//! The evidence for a failure: a run that was replayed on the whole program, or else what is known.

mod replay;
mod script;
mod trace;
mod unproved;

pub(crate) use replay::replay;
pub(crate) use script::Stretch;
pub(crate) use unproved::unproved;
