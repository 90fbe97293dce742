//! `bytes::Bytes` panics when it is read past its end. This wrapper makes that a compile error.

use brts::br_typestate;
use bytes::{Buf, Bytes};

/// Unread input. `left` counts its bytes.
#[br_typestate(counters(left), invariant(left >= 0))]
#[derive(Clone, Debug)]
pub struct Reader {
    bytes: Bytes,
}

#[br_typestate]
impl Reader {
    /// Nothing is known of the length until [`Reader::remaining`] is asked.
    #[transition(new >> _[left >= 0, ..])]
    pub fn new(bytes: Bytes) -> Self {
        Reader { bytes }
    }

    /// The one contract that is taken on faith: the checker cannot see into `Bytes`.
    #[trusted]
    #[ensures(result == left)]
    pub fn remaining(&self) -> usize {
        self.bytes.remaining()
    }

    #[ensures(result == (left > 0))]
    pub fn has_remaining(&self) -> bool {
        self.remaining() > 0
    }

    #[transition(_[left >= 1] >> _[left -= 1])]
    pub fn get_u8(&mut self) -> u8 {
        self.bytes.get_u8()
    }

    #[transition(_[left >= 2] >> _[left -= 2])]
    pub fn get_u16(&mut self) -> u16 {
        self.bytes.get_u16()
    }

    #[transition(_[left >= 4] >> _[left -= 4])]
    pub fn get_u32(&mut self) -> u32 {
        self.bytes.get_u32()
    }

    #[transition(_[left >= count] >> _[left -= count])]
    pub fn advance(&mut self, count: usize) {
        self.bytes.advance(count);
    }

    /// Takes the next `at` bytes as a reader of their own, without copying them.
    #[transition(_[left >= at] >> _[left -= at], result: new >> _[left = at])]
    pub fn split_to(&mut self, at: usize) -> Reader {
        Reader { bytes: self.bytes.split_to(at) }
    }

    pub fn into_bytes(self) -> Bytes {
        self.bytes
    }
}
