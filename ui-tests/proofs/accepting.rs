use brts::br_typestate;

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
pub fn early_exit(text: &str) -> Option<u8> {
    let mut lock = Lock::new();
    lock.acquire();
    let number = text.parse().ok()?;
    // fix: let number = text.parse().ok().unwrap_or(0);
    lock.release();
    Some(number)
}

#[br_typestate(uses(Lock))]
pub fn overwritten() -> Lock {
    let mut lock = Lock::new();
    lock.acquire();
    // fix: lock.acquire(); lock.release();
    lock = Lock::new();
    lock
}

#[br_typestate(uses(Lock))]
pub fn given_away(all: &mut Vec<Lock>) {
    let mut lock = Lock::new();
    lock.acquire();
    // fix: lock.acquire(); lock.release();
    all.push(lock);
}

#[br_typestate(uses(Lock))]
#[inline]
// fix: #[transition(result: new >> _[held = 1])]
pub fn returned() -> Lock {
    let mut lock = Lock::new();
    lock.acquire();
    lock
}

#[br_typestate(uses(Lock))]
#[inline]
// fix: #[transition(lock: _ >> _[held += 1])]
pub fn handed_back(lock: &mut Lock) {
    lock.acquire();
}

fn main() {}
