use brts::br_typestate;

#[br_typestate(invariant(self.at < 4))]
pub struct Cursor {
    at: usize,
}

macro_rules! methods {
    ($($method:item)*) => { $($method)* };
}

#[br_typestate]
impl Cursor {
    methods! { pub fn rewind(&mut self) { self.at = 0 } }
    // fix: pub fn rewind(&mut self) { self.at = 0 } methods! {}
}

fn main() {}
