use brts::{br_typestate, update};

pub struct Pipe;

#[br_typestate(counters(queued), invariant(queued >= 0))]
impl Pipe {
    #[transition(new >> _)]
    pub fn new() -> Self { Pipe }
    #[transition(_ >> _[queued += 1])]
    pub fn send(&mut self) {}

    #[transition(_ >> _[queued += 3])]
    // fix: #[transition(_ >> _[queued += 2])]
    pub fn miscounts(&mut self) { self.send(); self.send(); }

    #[inline]
    // fix: #[transition(_ >> _[queued += 1])]
    pub fn unannounced(&mut self) { self.send(); }

    #[transition(_ >> any)]
    // fix: #[transition(_[queued > 0] >> any)]
    pub fn updates(&mut self) { update!(self <- _[queued -= 1]); }
}

fn main() {}
