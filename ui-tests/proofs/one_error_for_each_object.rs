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

#[br_typestate(uses(Buffer))]
pub fn relay() {
    let (mut left, mut right) = (Buffer::new(), Buffer::new());
    left.open();
    // fix: left.open(); left.produce(); left.produce();
    left.consume();
    left.consume();
    right.open();
    // fix: right.open(); right.produce();
    right.consume();
}

fn main() {}
