use brts::{br_typestate, prove};

#[br_typestate]
pub fn double(a: u8) -> u32 {
    let b = 2 * u32::from(a);
    prove!(old(b) == 2 * old(a));
    // fix: prove!(b == 2 * old(a));
    b
}

fn main() {}
