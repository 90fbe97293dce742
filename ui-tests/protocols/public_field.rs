use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Buffer {
    pub items: Vec<u8>,
    // fix: items: Vec<u8>,
}

fn main() {}
