use brts::{abandon, br_typestate};

pub struct Lock;

#[br_typestate(counters(held), invariant(held >= 0), accepting(_[held == 0]))]
impl Lock {
    #[transition(new >> _)]
    pub fn new() -> Self { Lock }
    #[transition(_ >> _[held += 1])]
    pub fn acquire(&mut self) {}
    #[transition(_[held > 0] >> _[held -= 1])]
    pub fn release(&mut self) {}
}

#[br_typestate(uses(Lock))]
pub fn leak() {
    let mut lock = Lock::new();
    lock.acquire();
    abandon!(Lock::new);
    // fix: abandon!(lock);
}

fn main() {}
