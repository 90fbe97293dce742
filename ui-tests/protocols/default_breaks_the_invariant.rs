use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len(), len > 0))]
#[derive(Debug, Default)]
// fix: #[derive(Debug)]
pub struct Buffer {
    items: Vec<u8>,
}

fn main() {}
