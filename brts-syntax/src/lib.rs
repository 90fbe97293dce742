//! All that knows Rust's tokens. Depend on `brts`, not on this crate.
//!
//! It can [`parse`] annotations and [`validate`] them into the model of `brts_core`, [`read`] a body into `hir` and a
//! map of its [`source`], [`answer`] the lowering's questions about that, and [`edit`] the body so that rustc confirms
//! what a proof has guessed.

pub mod answer;
pub mod depth;
pub mod edit;
pub mod parse;
pub mod paths;
pub mod read;
pub mod report;
pub mod source;
pub mod validate;
