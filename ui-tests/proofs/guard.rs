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
pub fn wrong_state() {
    let mut buffer = Buffer::new();
    buffer.produce();
    // fix: buffer.open();
}

#[br_typestate(uses(Buffer))]
pub fn one_branch(eager: bool) {
    let mut buffer = Buffer::new();
    buffer.open();
    if eager { buffer.produce(); }
    // fix: if eager { buffer.produce(); } else { return; }
    buffer.consume();
}

#[br_typestate(uses(Buffer))]
pub fn after_a_million_turns() {
    let mut buffer = Buffer::new();
    buffer.open();
    for _ in 0..1_000_000 { buffer.produce(); }
    for _ in 0..=1_000_000 { buffer.consume(); }
    // fix: for _ in 0..1_000_000 { buffer.consume(); }
}

#[br_typestate(uses(Buffer))]
#[inline]
// fix: #[transition(buffer: Open[p > c] >> any)]
pub fn parameter(buffer: &mut Buffer) {
    buffer.consume();
}

fn main() {}
