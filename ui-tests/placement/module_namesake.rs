use brts::br_typestate;

pub mod parse {}
// fix: pub mod parser {}

#[br_typestate]
#[ensures(result <= 15)]
pub fn parse(digit: u8) -> u8 { digit & 15 }

fn main() {}
