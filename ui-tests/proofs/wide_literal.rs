#![allow(overflowing_literals)]

use brts::br_typestate;

#[br_typestate]
#[ensures(result > 100)]
pub fn limit() -> u8 {
    256
    // fix: 255
}

fn main() {}
