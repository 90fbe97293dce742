//! Writes the item out again: with gates and twins, and with its contracts exported.

mod attributes;
mod export;
mod holder;
mod item;
mod runtime;
mod twin;

pub use export::{Fetched, Import, fetch};
pub use item::unit;
pub use runtime::{Timing, store_edges};
