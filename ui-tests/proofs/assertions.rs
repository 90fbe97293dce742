use brts::{br_typestate, prove};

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

#[br_typestate(uses(Buffer))]
pub fn asserted(n: u32) {
    let mut buffer = Buffer::new();
    buffer.open();
    for _ in 0..n { buffer.produce(); }
    prove!(buffer.p > 0);
    // fix: prove!(buffer.p >= 0);
}

#[br_typestate(uses(Buffer))]
pub fn invariant_fails_on_entry(n: u32) {
    let mut buffer = Buffer::new();
    buffer.open();
    #[invariant(buffer.p == i + 1)]
    // fix: #[invariant(buffer.p == i)]
    for i in 0..n { println!("{i}"); buffer.produce(); }
}

#[br_typestate(uses(Buffer))]
pub fn invariant_is_not_kept(n: u32) {
    let mut buffer = Buffer::new();
    buffer.open();
    #[invariant(buffer.p <= 3)]
    // fix: #[invariant(buffer.p <= n)]
    for _ in 0..n { buffer.produce(); }
}

fn main() {}
