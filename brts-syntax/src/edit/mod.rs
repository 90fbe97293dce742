//! Makes a function's body again from its source map. Proved calls go to their twins, and dead code has rustc
//! confirm the checker's guesses.

mod apply;
mod checked;
mod claim;
mod dead;
mod evaluate;
mod function_probe;
mod lookup;
mod macro_call;
mod macro_probe;
mod plan;
mod probe;
mod rewrite;
mod typestate;

pub use apply::apply;
pub use claim::claim;
pub use evaluate::{Evaluator, hidden_field, result};
pub use function_probe::held_function;
pub use macro_call::disarmed;
pub use plan::Request;
pub use probe::constant_probe;
pub use typestate::store_update;
