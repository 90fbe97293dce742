// Protocols that keep their typestate at run time.

//= library
use brts::br_typestate;

#[br_typestate(states(Closed, Open), counters(held), invariant(0 <= held, held <= 2), runtime)]
#[derive(Debug, Clone)]
pub struct Pool { name: String }

#[br_typestate]
impl Pool {
    #[transition(new >> Closed)]
    pub fn new(name: &str) -> Self { Self { name: name.into() } }
    #[transition(Closed >> Open)]
    pub fn open(&mut self) {}
    #[transition(Open[held + n <= 2] >> Open[held += n])]
    pub fn acquire(&mut self, n: u64) -> u64 { n }
    #[transition(Open[held > 0] >> Open[held -= 1])]
    pub fn release(&mut self) {}
}

#[br_typestate(states(Off, On), counters(lit), runtime)]
pub struct Lamp { pub watts: u32 }

#[br_typestate]
impl Lamp {
    #[transition(new >> Off)]
    pub fn new() -> Self { Lamp { watts: 40 } }
    #[transition(Off >> On[lit += 1])]
    pub fn on(&mut self) {}
    #[transition(On >> Off)]
    pub fn off(&mut self) {}
}

//= run match_on_the_state
#[br_typestate(uses(Lamp))]
fn toggle(l: &mut Lamp) { match l.state() { LampState::On => l.off(), _ => l.on() } }
fn main() {
    let mut l = Lamp::new();
    toggle(&mut l);
    assert_eq!(l.state(), LampState::On);
    toggle(&mut l);
    assert_eq!(l.state(), LampState::Off);
}

//= reject wrong_arm_of_the_match
#[br_typestate(uses(Lamp))]
fn f(l: &mut Lamp) {
    match l.state() {
        LampState::On => l.off(),
        LampState::Off => l.off(), //~ `off` needs
    }
}

//= run try_twins_from_unchecked_code
fn main() {
    let mut p = Pool::new("a");
    assert!(p.try_acquire(1).is_err());
    p.try_open().unwrap();
    assert_eq!(p.try_acquire(2).unwrap(), 2);
    let error: Box<dyn std::error::Error> = Box::new(p.try_acquire(1).unwrap_err());
    let text = error.to_string();
    assert!(["acquire", "Open", "held", "2"].iter().all(|word| text.contains(word)), "{text}");
    p.try_release().unwrap();
    p.try_release().unwrap();
    assert!(p.try_release().is_err());
}

//= run a_huge_argument_does_not_wrap_the_guard
fn main() {
    let mut p = Pool::new("a");
    p.try_open().unwrap();
    p.try_acquire(1).unwrap();
    assert!(p.try_acquire(u64::MAX).is_err());
}

//= run checked_and_unchecked_code_share_an_object
#[br_typestate(uses(Pool))]
fn busy() -> Pool { let mut p = Pool::new("a"); p.open(); p.acquire(2); p }
#[br_typestate(uses(Pool))]
fn borrow_one(p: &mut Pool) { if p.try_acquire(1).is_ok() { p.release(); } }
fn main() {
    let shared = std::sync::Mutex::new(busy());
    assert!(shared.lock().unwrap().clone().try_acquire(1).is_err());
    shared.lock().unwrap().try_release().unwrap();
    std::thread::scope(|s| for _ in 0..4 { s.spawn(|| borrow_one(&mut shared.lock().unwrap())); });
    assert!(shared.lock().unwrap().try_acquire(1).is_ok());
}

//= reject runtime_needs_a_determined_update
#[br_typestate(counters(n), runtime)]
pub struct Q {}
#[br_typestate]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q {} }
    #[transition(_ >> _[n = _])] //~ runtime
    pub fn shake(&mut self) {}
}

//= accept generated_code_is_lint_clean
#[deny(warnings, unused, missing_docs, unsafe_code)]
/// A module.
pub mod tidy {
    use brts::{br_typestate, prove};
    /// A door.
    #[br_typestate(states(Shut, Ajar), runtime)]
    pub struct Door {}
    #[br_typestate]
    impl Door {
        /// Builds it.
        #[transition(new >> Shut)]
        pub fn build() -> Self { Door {} }
        /// Opens it.
        #[transition(Shut >> Ajar)]
        pub fn open(&mut self) {}
    }
    /// Uses it.
    #[br_typestate(uses(Door))]
    pub fn enter() { let mut d = Door::build(); d.open(); prove!(d.is(Ajar)); }
}
