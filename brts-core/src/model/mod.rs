//! Protocols and contracts after validation. Nothing here holds a token, so all of it can cross crates.

mod assumptions;
mod claim;
mod constant;
mod contract;
mod guess;
mod library;
mod protocol;
mod rename;
mod sketch;
mod slot;
mod ty;
pub mod wire;

pub use assumptions::{assumptions, near_assumptions};
pub use claim::{Claim, PartClaim, Projection};
pub use constant::Constant;
pub use contract::{Change, Contract, Edge, Effect, Move, Parameter, Role, Sameness};
pub use guess::Guess;
pub use library::{Bundle, Export, Library};
pub use protocol::{Alias, Clause, Field, Protocol, State, Typestate};
pub use rename::{fill, fill_term, for_each_var, rename};
pub use sketch::{FunctionSketch, MacroSketch, Passing, Sketches, ValueSketch, VariantSketch};
pub use slot::{Root, Site, Slot, Slots, Step, Time};
pub use ty::{Collection, Extent, IntTy, Lock, Pointer, Sequence, Shape, Ty, TypeId};
