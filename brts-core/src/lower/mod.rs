//! Gives the events of the `mir` their meaning, as a program of the engine's.
//!
//! Every local is a tree of *cells*, whose leaves are the program's variables: an integer, a length, a tag, a
//! counter. A `&mut` is the cell that it points to; a `&` is a copy, since nothing can change its target. Whatever is
//! not understood is forgotten. Whatever is guessed from a name is [`Guessed`](guess::Guessed).

mod aggregate;
mod call;
mod cells;
mod change;
mod closure;
mod constants;
mod construct;
mod constructor;
mod context;
mod contract;
mod duty;
mod emit;
mod enums;
mod escape;
mod event;
mod exit;
mod expected;
mod field;
mod foreign;
mod front_end;
mod function;
mod guess;
mod guesses;
mod index;
mod iter;
mod join;
mod legend;
mod lookup;
mod macro_probe;
mod macros;
mod memory;
mod object;
mod op;
mod operand;
mod operator;
mod order;
mod ownership;
mod pattern;
mod promise;
mod read;
mod remark;
mod resolve;
mod rest;
mod rvalue;
mod standard;
mod summary;
mod turn;
mod typing;
mod value;
mod variable;
mod view;
mod wording;

pub use context::{Findings, Function};
pub use front_end::{Elaborated, FrontEnd, STANDARD_RANGE, SketchedType, Transition};
pub use function::{Lowered, lower};
pub use resolve::Dictionary;
