use brts::br_typestate;

pub struct Queue;

#[br_typestate(counters(p, c), invariant(p >= c))]
impl Queue {
    #[transition(new >> _)]
    pub fn new() -> Self { Queue }
    #[transition(_[p >= c] >> _[c += 1])]
    // fix: #[transition(_[p > c] >> _[c += 1])]
    pub fn consume(&mut self) {}
}

pub struct Ticket;

#[br_typestate(counters(rides), invariant(rides > 0))]
impl Ticket {
    #[transition(new >> _)]
    // fix: #[transition(new >> _[rides = 10])]
    pub fn new() -> Self { Ticket }
}

pub struct Tank;

#[br_typestate(counters(level))]
impl Tank {
    #[transition(new >> _)]
    pub fn new() -> Self { Tank }
    #[transition(_ >> _[level -= 1, level >= 0])]
    // fix: #[transition(_[level > 0] >> _[level -= 1, level >= 0])]
    pub fn drain(&mut self) {}
}

fn main() {}
