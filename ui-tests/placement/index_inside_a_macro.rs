use brts::br_typestate;

macro_rules! twice {
    ($value:expr) => { 2 * $value };
}

#[br_typestate(check_bounds)]
pub fn double_first(bytes: &[u8; 4]) -> u8 {
    twice!(bytes[0])
    // fix: let first = bytes[0]; twice!(first)
}

fn main() {}
