use brts::br_typestate;

pub struct Buffer {
    pub size: usize,
}

#[br_typestate(counters(len), invariant(len <= self.size))]
// fix: #[br_typestate(counters(len), invariant(len >= 0))]
impl Buffer {}

fn main() {}
