//! Protocols and contracts after validation. Nothing here holds a token, so all of it can cross crates.

mod claim;
mod contract;
mod library;
mod protocol;
mod rename;
mod sketch;
mod slot;
mod ty;
pub mod wire;

pub use claim::{Claim, PartClaim, Projection};
pub use contract::{Change, Comparison, Contract, Edge, Effect, Move, Parameter, Role};
pub use library::{Bundle, Constant, Export, Library};
pub use protocol::{Alias, Clause, Field, Protocol, State, Typestate};
pub use rename::{for_each_var, rename};
pub use sketch::{FunctionSketch, MacroSketch, Passing, Sketches, ValueSketch, VariantSketch};
pub use slot::{Root, Site, Slot, Slots, Step, Time};
pub use ty::{Collection, Extent, IntTy, Lock, Pointer, Sequence, Shape, Ty, TypeId};
