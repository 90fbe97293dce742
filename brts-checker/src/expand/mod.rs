//! Writes the item out again: with gates and twins, with its contracts exported, and with the dead code in which
//! rustc confirms the checker's guesses.

mod apply;
mod confirm;
mod edit;
mod export;
mod item;
mod paths;
mod rewrite;
mod runtime;
mod twin;

pub use apply::apply;
pub use confirm::collection_path;
pub use edit::{Anchor, Arguments, Checked, Edit, MacroRewrite, Node, Pin, Probe, Rewrite, Subject, View};
pub use export::{Fetched, Import, fetch};
pub use item::unit;
pub use paths::{crate_name, runtime_path};
use proc_macro2::Span;
pub use rewrite::disarmed;
pub use runtime::{Timing, field as hidden_field, store_edges, store_update};

/// The span of generated code whose errors stand at `span`. Lints leave it alone, and its variables are its own.
fn generated(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}
