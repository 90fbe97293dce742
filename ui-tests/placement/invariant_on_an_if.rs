use brts::br_typestate;

#[br_typestate]
pub fn greet(n: u32) {
    #[invariant(n >= 0)]
    // fix: brts::prove!(n >= 0);
    if n > 0 { println!("hello"); }
}

fn main() {}
