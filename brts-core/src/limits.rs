//! The sizes past which the checker gives an error, so that no input exhausts the stack, the memory or the
//! user's patience. `docs/performance.md` lists them.

/// How many alternatives `if`, `abs`, `min` and `max` may give one term of a formula.
pub const CASES: usize = 256;
/// The comparisons in one formula, with those alternatives written out.
pub const COMPARISONS: usize = 10_000;
/// The levels of one formula. A run of `+`, `*` or `&&` is one level.
pub const NESTING: usize = 200;
/// The `/` and `%` in one term.
pub const DIVISIONS: usize = 64;
/// The types that make up the type of one variable.
pub const TYPE_PARTS: usize = 256;
/// The text of a type that is read from the source file. A longer one is unknown.
pub const SKETCH_BYTES: usize = 128;
/// A closure with more calls is checked once, where it is made.
pub const CLOSURE_CALLS: usize = 32;
/// The variants of an enum whose values are known to be among them.
pub const VARIANTS: usize = 16;
/// The quantified variables in scope at once.
pub const QUANTIFIED: usize = 100;
pub const ALIASES: usize = 1000;
pub const STATES: usize = 1000;
pub const COUNTERS: usize = 1000;
/// The digits of an integer in a formula.
pub const DIGITS: usize = 100;
/// Of an invariant with more clauses, only those that touch a method's contract decide whether it is gated.
pub const WHOLE_INVARIANT: usize = 64;
/// The solver's steps for one question about a contract.
pub const CONTRACT_STEPS: u64 = 2_000_000;
/// Compound assignments inside one another whose order of evaluation matters. Each is followed in both orders.
pub const UNORDERED: usize = 6;

/// Once so many bodies of closures have been lowered in a function, no further closure is checked at each call.
pub const CLOSURE_RUNS: usize = 256;
