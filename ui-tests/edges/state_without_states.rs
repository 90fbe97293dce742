use brts::br_typestate;

pub struct Buffer;

#[br_typestate(counters(p, c))]
impl Buffer {
    #[transition(new >> _)]
    pub fn new() -> Self { Buffer }

    #[transition(Open >> _[p += 1])]
    // fix: #[transition(_ >> _[p += 1])]
    pub fn step(&mut self) {}
}

fn main() {}
