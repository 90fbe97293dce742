use brts::br_typestate;

pub struct Gauge;

impl Gauge {
    #[br_typestate]
    #[requires(a > 0)]
    // fix:
    pub fn before(&self, a: u32) -> u32 { a - 1 }
}

fn main() {}
