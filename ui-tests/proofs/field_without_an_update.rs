use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Stack { items: Vec<u8> }

#[br_typestate]
impl Stack {
    #[transition(self: _ >> _[len += other.len], other: _ >> _[len = 0])]
    pub fn append(&mut self, other: &mut Self) {
        self.items.append(&mut other.items);
        // fix: self.items.append(&mut other.items); brts::update!(other <- _[len = 0]);
    }
}

fn main() {}
