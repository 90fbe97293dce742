use brts::{br_typestate, update};

pub struct Pipe;

#[br_typestate(counters(queued))]
impl Pipe {
    #[transition(new >> _)]
    pub fn new() -> Self { Pipe }

    #[transition(_ >> any)]
    pub fn fill(&mut self) { update!(self <- _[queued > 0]); }
    // fix: pub fn fill(&mut self) { update!(self <- _[queued > 0, ..]); }
}

fn main() {}
