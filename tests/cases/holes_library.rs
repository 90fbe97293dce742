// The library that the other `holes_` files share.

//= library
use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Stack { items: Vec<u32> }

#[br_typestate]
impl Stack {
    #[transition(new >> _)]
    pub fn new() -> Self { Stack { items: Vec::new() } }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, x: u32) { self.items.push(x) }
    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) -> u32 { self.items.pop().expect("VIOLATION") }
    #[transition(_[len > 0] >> _[len -= 1] -> Some(_))]
    #[transition(_[len == 0] >> _ -> None)]
    pub fn pop_any(&mut self) -> Option<u32> { self.items.pop() }
    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) { self.items.clear() }
    #[requires(i < len)]
    pub fn at(&self, i: usize) -> u32 { *self.items.get(i).expect("VIOLATION") }
    #[ensures(result == len)]
    pub fn len(&self) -> usize { self.items.len() }
}

pub struct Layers { open: u32 }

#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
impl Layers {
    #[transition(new >> _)]
    pub fn new() -> Self { Layers { open: 0 } }
    #[transition(_ >> _[depth += 1])]
    pub fn save(&mut self) { self.open += 1 }
    #[transition(_[depth > 0] >> _[depth -= 1])]
    pub fn restore(&mut self) { self.open = self.open.checked_sub(1).expect("VIOLATION") }
}
impl Drop for Layers { fn drop(&mut self) { if self.open > 0 { eprintln!("VIOLATION") } } }

pub struct Enc { open: u32 }

#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]), abandon_on_error)]
impl Enc {
    #[transition(new >> _)]
    pub fn new() -> Self { Enc { open: 0 } }
    #[transition(_ >> _[depth += 1])]
    pub fn save(&mut self) { self.open += 1 }
    #[transition(_[depth > 0] >> _[depth -= 1])]
    pub fn restore(&mut self) { self.open = self.open.checked_sub(1).expect("VIOLATION") }
}
impl Drop for Enc { fn drop(&mut self) { if self.open > 0 { eprintln!("VIOLATION") } } }

#[br_typestate(uses(Stack))]
#[transition(s: _ >> _[len += 1])]
pub fn fill(s: &mut Stack) { s.push(1) }

/// Unchecked code of another crate.
pub fn offset() -> i32 { std::hint::black_box(-3) }
pub struct Span { pub from: i64, pub to: i64 }
impl Span { pub fn len(&self) -> i64 { self.to - self.from } }
pub struct Packet(pub u8);
impl Packet { pub fn len(&self) -> u8 { self.0 } }
pub struct Config { pub shift: i32 }

thread_local! { static LOG: std::cell::RefCell<Vec<&'static str>> = Default::default(); }
pub fn note(what: &'static str) { LOG.with_borrow_mut(|log| log.push(what)) }
pub fn noted() -> Vec<&'static str> { LOG.take() }
pub struct Noisy(pub &'static str);
impl Drop for Noisy { fn drop(&mut self) { note(self.0) } }

/// As `anyhow` expands a condition that is no comparison.
#[macro_export]
macro_rules! ensure {
    ($c:expr) => { if !$c { return Err(String::from(stringify!($c))); } };
    ($c:expr, $($m:tt)+) => { if !$c { return Err(format!($($m)+)); } };
}

pub fn bad(c: bool) { if c { eprintln!("VIOLATION"); } }
#[br_typestate]
#[requires(a == b)]
pub fn same(a: usize, b: usize) { if a != b { eprintln!("VIOLATION {a} != {b}"); } }
#[macro_export] macro_rules! bucket { ($t:ty) => {
    #[brts::br_typestate(uses(same))]
    fn f() { let x: $t = 256; same(x as usize, 256); }
} }
#[br_typestate]
#[requires(a == b)]
pub fn same_i(a: i128, b: i128) { if a != b { eprintln!("VIOLATION {a} != {b}"); } }
#[br_typestate]
#[requires(holds)]
pub fn need(holds: bool) { bad(!holds) }

/// Makes any panic a violation, as that of an index is under `check_bounds`.
pub fn watch() { std::panic::set_hook(Box::new(|_| eprintln!("VIOLATION"))) }

/// Runs a future that never waits.
pub fn finish(future: impl Future) {
    assert!(std::pin::pin!(future).poll(&mut std::task::Context::from_waker(std::task::Waker::noop())).is_ready());
}
