//! Gives the annotations their meaning: resolves names, builds formulas, and refuses what makes no sense.

mod constant;
mod contract;
mod edge;
mod formula;
mod gate;
mod names;
mod protocol;
mod runtime;
mod size;
mod term;
mod types;
mod typestate;

pub use constant::{constant, evaluate, evaluate_with, literal_length};
pub use contract::{Context, Validated, contract};
pub use formula::{Elaborator, Subject};
pub use gate::{assumptions, is_satisfiable};
pub use names::{Located, Names};
pub use protocol::{Declaration, Derives, declare, harm_of_clone, harm_of_default};
pub use runtime::{is_stored, overlapping_edges, state_contract, try_contract};
pub use term::Term;
pub use types::{TypeReader, integer_limit};
pub use typestate::Computed;
