use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.item.len()))]
// fix: #[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Buffer {
    items: Vec<u8>,
}

fn main() {}
