//! Edits a function's body: sends proved calls to their twins, and adds the dead code in which rustc confirms the
//! checker's guesses.

mod apply;
mod confirm;
mod evaluate;
mod function_probe;
mod paths;
mod request;
mod rewrite;
mod typestate;

pub use apply::apply;
pub use confirm::{claim, collection_path, probe};
pub use evaluate::{Evaluator, result};
pub use function_probe::{held_function, same_function};
pub use paths::{crate_name, runtime_path};
use proc_macro2::Span;
pub use request::{Anchor, Arguments, Checked, Edit, MacroRewrite, Node, Pin, Probe, Rewrite, Subject, View};
pub use rewrite::disarmed;
pub use typestate::{hidden_field, store_update};

/// The span of generated code whose errors stand at `span`. Lints leave it alone, and its variables are its own.
pub fn generated(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}
