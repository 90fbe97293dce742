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
#[transition(buffer: Open >> Open[p += 2])]
pub fn stock(buffer: &mut Buffer, tired: bool) {
    buffer.produce();
    if tired { return; }
    // fix: if tired { println!("tired"); }
    buffer.produce();
}

#[br_typestate]
#[requires(low <= high)]
#[ensures(result < high)]
// fix: #[ensures(result <= high)]
pub fn middle(low: u32, high: u32) -> u32 {
    low + (high - low) / 2
}

#[br_typestate]
#[requires(n > 0)]
pub fn before(n: u32) -> u32 { n - 1 }

#[br_typestate(uses(before))]
pub fn caller(n: u32) -> u32 {
    before(n)
    // fix: before(n.max(1))
}

fn main() {}
