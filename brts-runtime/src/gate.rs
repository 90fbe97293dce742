//! The bound that keeps unchecked code from calling a function with a precondition.

use core::marker::PhantomData;

/// The caller of a gated function. The lifetime makes the bound higher-ranked, so that rustc tests it at each
/// call and not at the definition.
pub struct Caller<'a>(PhantomData<&'a ()>);

/// Nothing implements this: calls that the checker has proved go to a twin without the bound.
#[diagnostic::on_unimplemented(
    message = "this function has a contract, so only checked code can call it",
    label = "this call was not checked",
    note = "put `#[br_typestate(uses(..))]` on the calling function, and name the type or function in `uses`",
    note = "in checked code, call it directly and make the object's type evident: `let x: &mut Type = ..`"
)]
pub trait Checked {}
