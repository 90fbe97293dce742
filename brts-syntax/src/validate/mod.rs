//! Gives the annotations their meaning: resolves names, builds formulas, and refuses what makes no sense.

mod constant;
mod contract;
mod edge;
mod formula;
mod gate;

mod protocol;
mod runtime;

mod term;
mod types;

pub use constant::{constant, evaluate, evaluate_with, literal_length};
pub use contract::{Surroundings, Validated, contract};
pub use formula::{Computed, EdgeObject, Elaborator, Located, Names};
pub use gate::is_satisfiable;

pub use protocol::{Declaration, Derives, declare, harm_of_clone, harm_of_default};
pub use runtime::{is_stored, overlapping_edges, state_contract, try_contract};
pub use term::Term;
pub use types::TypeReader;
