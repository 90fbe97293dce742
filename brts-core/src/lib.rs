//! Turns function bodies and their contracts into programs over integers. Depend on `brts`, not on this crate.
//!
//! A front end gives it the [`model`] of the contracts and a body as [`hir`]. It will [`build`] the [`mir`] of that
//! body, [`lower`] that to the engine's IR, and [`report`] a failure. It never sees a token: it names what rustc
//! must [`confirm`], and the front end writes that.

pub mod atom;
pub mod build;
pub mod confirm;
pub mod hir;
pub mod limits;
pub mod lower;
pub mod machine;
pub mod mir;
pub mod model;
pub mod report;
