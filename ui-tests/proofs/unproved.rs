use brts::br_typestate;

pub struct Buffer;

#[br_typestate(states(Closed, Open), counters(p, c), invariant(p >= c))]
impl Buffer {
    #[transition(new >> Closed)]
    pub fn new() -> Self { Buffer }
    #[transition(Closed >> Open)]
    pub fn open(&mut self) {}
    #[transition(Open >> Open[p += 1])]
    pub fn produce(&mut self) {}
    #[transition(Open[p > c] >> Open[c += 1])]
    pub fn consume(&mut self) {}
}

pub fn inspect(_: &mut Buffer) {}
// fix: pub fn inspect(_: &Buffer) {}

#[br_typestate(uses(Buffer))]
pub fn lent_to_unchecked_code() {
    let mut buffer = Buffer::new();
    buffer.open();
    inspect(&mut buffer);
    // fix: inspect(&buffer);
    buffer.produce();
}

#[br_typestate(uses(Buffer))]
pub fn square(n: u32) {
    let mut buffer = Buffer::new();
    buffer.open();
    for _ in 0..n {
        for _ in 0..n { buffer.produce(); }
    }
    for _ in 0..n {
        for _ in 0..n { buffer.consume(); }
        // fix: buffer.produce();
    }
}

fn main() {}
