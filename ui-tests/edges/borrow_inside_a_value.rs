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
#[transition(pair.0: Open >> Open[p += 1])]
// fix: #[transition(buffer: Open >> Open[p += 1])]
pub fn stock(pair: (&mut Buffer, u8)) {
// fix: pub fn stock(buffer: &mut Buffer) {
    pair.0.produce();
    // fix: buffer.produce();
}

fn main() {}
