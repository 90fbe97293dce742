//! The crate that every generated program depends on. It is not a module of the test: rustc builds it once as it
//! stands, and once with its annotations removed.

mod foreign;
mod journal;
mod protocols;

pub use foreign::*;
pub use journal::*;
pub use protocols::*;
pub use std::{cmp, mem};

/// Constants for a glob import to bring in.
pub mod limits {
    pub const N: usize = 2;
    pub const limit: usize = 1;
}

/// Defines a macro in a way that no search for `macro_rules!` finds.
#[macro_export]
macro_rules! define {
    ($name:ident, $($body:tt)*) => { macro_rules! $name { () => { $($body)* } } };
}

/// Expands to its input.
#[macro_export]
macro_rules! verbatim {
    ($($input:tt)*) => { $($input)* };
}
