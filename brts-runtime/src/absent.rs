//! Confirms that a type lacks a trait, since the macro may not be shown all its derives.
//!
//! Each trait here covers the types that have the unwanted one, and the macro implements it beside the protocol.
//! The two conflict if any instance of the type has it. rustc then prints the trait's name, which is the advice.
//! `ID` is the identity of the protocol.

/// A copy would have the typestate, but not the duty to become accepting.
pub trait AProtocolCannotBeCopy<const ID: u64> {}

impl<T: Copy, const ID: u64> AProtocolCannotBeCopy<ID> for T {}

/// The first state with its counters at 0 is not valid, or not accepting.
pub trait ADerivedDefaultWouldBreakThisProtocolSoWriteItHereByHand<const ID: u64> {}

impl<T: Default, const ID: u64> ADerivedDefaultWouldBreakThisProtocolSoWriteItHereByHand<ID> for T {}

/// The invariant mentions a field whose clone may have another typestate.
pub trait ADerivedCloneWouldBreakThisProtocolSoWriteItHereByHand<const ID: u64> {}

impl<T: Clone, const ID: u64> ADerivedCloneWouldBreakThisProtocolSoWriteItHereByHand<ID> for T {}
