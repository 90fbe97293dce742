//! The summaries of Rust's operators.

pub mod arithmetic;
pub mod cast;
pub mod compare;
pub mod inexact;
pub mod range;
