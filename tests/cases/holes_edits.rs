// The checker's edits keep attributes, callers' locations and the lifetimes of temporaries.

//= library of holes_library

//= run cfg_is_lost_on_for_each_run
#[br_typestate(uses(Stack))]
fn f(items: impl Iterator<Item = u32>) -> usize {
    let mut s = Stack::new(); s.push(1);
    #[cfg(any())]
    items.for_each(|x| s.push(x));
    s.pop();
    s.len()
}
fn main() { assert_eq!(f(0..3), 0); }

//= run cfg_is_lost_on_for_each_of_iter
pub struct Batch(Vec<u32>);
impl Batch { fn iter(&self) -> std::slice::Iter<'_, u32> { self.0.iter() } }
#[br_typestate(uses(Stack))]
fn f(b: &Batch) -> usize {
    let mut s = Stack::new(); s.push(1);
    #[cfg(debug_assertions)]
    b.iter().for_each(|x| s.push(*x));
    s.pop();
    s.len()
}
fn main() { assert_eq!(f(&Batch(vec![1, 2])), 0); }

//= run cfg_on_an_expression_macro
#[br_typestate(uses(Stack))]
fn f(n: u8) -> Result<usize, String> { let mut s = Stack::new(); s.push(1); s.pop(); Ok([#[cfg(any())] ensure!(n > 0, "no"), ()].len()) }
fn main() { assert_eq!(f(0), Ok(1)); }

//= run track_caller_under_cfg_attr_method
#[br_typestate(counters(n))]
pub struct Q { at: u32 }
#[br_typestate]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q { at: 0 } }
    #[cfg_attr(all(), track_caller)]
    #[transition(_ >> _[n += 1])]
    pub fn mark(&mut self) -> u32 { std::panic::Location::caller().line() }
}
#[br_typestate(uses(Q, Stack))]
fn f() -> (u32, u32) { let mut s = Stack::new(); s.push(1); s.pop(); (Q::new().mark(), line!()) }
fn main() { let (a, b) = f(); assert_eq!(a, b); }

//= run literal_loses_lifetime_extension
#[br_typestate(counters(n), invariant(n == self.used))]
pub struct Tx<'a> { lock: &'a Noisy, used: u32 }
#[br_typestate]
impl<'a> Tx<'a> {
    #[transition(new >> _)]
    pub fn new(lock: &'a Noisy) -> Self { Tx { lock, used: 0 } }
    pub fn run() { let tx = Tx { lock: &Noisy("unlock"), used: 0 }; note("work"); }
}
fn main() { Tx::run(); assert_eq!(noted(), ["work", "unlock"]); }

//= run cfg_stays_on_try_for_each
#[br_typestate(uses(Stack))]
fn f(items: impl Iterator<Item = u32> + Copy) -> usize {
    let mut s = Stack::new(); s.push(1);
    #[cfg(any())]
    { items }.try_for_each(|x| { s.push(x); Some(()) });
    s.pop();
    s.len()
}
#[derive(Clone, Copy)] struct Once(bool);
impl Iterator for Once { type Item = u32; fn next(&mut self) -> Option<u32> { std::mem::take(&mut self.0).then_some(1) } }
fn main() { assert_eq!(f(Once(true)), 0); }

//= run cfg_stays_on_a_call_that_diverges
fn stop() -> ! { panic!("stopped") }
#[br_typestate(uses(need))]
fn f(n: u8) {
    if n == 0 {
        #[cfg(any())]
        stop();
        #[cfg(not(any()))]
        return;
    }
    need(n > 0)
}
fn main() { f(0); }

//= run cfg_stays_on_prove_in_an_array
#[br_typestate(uses(Stack))]
fn f() -> usize { let mut s = Stack::new(); s.push(1); s.pop(); [#[cfg(any())] prove!(true), ()].len() }
fn main() { assert_eq!(f(), 1); }

//= run allow_stays_on_for_each
#[deprecated] fn old(x: u32) -> u32 { x }
#[br_typestate(uses(Stack))]
#[deny(deprecated)]
fn f(items: impl Iterator<Item = u32>) {
    let mut s = Stack::new(); s.push(1);
    #[allow(deprecated)]
    items.for_each(|x| s.push(old(x)));
    s.pop();
}
fn main() { f(0..2); }

//= run cfg_under_cfg_attr_removes_the_twin
pub struct Q;
#[br_typestate(counters(n))]
impl Q {
    #[cfg_attr(all(), cfg(any()))]
    #[transition(_ >> _[n += 1])]
    pub fn mark(&mut self) {}
}
fn main() {}

//= run track_caller_as_an_inner_attribute
#[br_typestate]
#[ensures(result >= 1)]
fn line() -> u32 { #![track_caller] std::panic::Location::caller().line().max(1) }
#[br_typestate(uses(line, need))]
fn f() -> (u32, u32) { let (a, b) = (line(), line!()); need(a >= 1); (a, b) }
fn main() { let (a, b) = f(); assert_eq!(a, b); }

//= run numbered_literal_keeps_its_temporary
#[br_typestate(counters(n), invariant(n == self.1))]
pub struct Tx<'a>(&'a Noisy, u32);
#[br_typestate]
impl<'a> Tx<'a> {
    #[transition(new >> _)]
    pub fn new(lock: &'a Noisy) -> Self { Tx(lock, 0) }
    pub fn run() { let tx = Tx { 0: &Noisy("unlock"), 1: 0 }; note("work"); }
}
fn main() { Tx::run(); assert_eq!(noted(), ["work", "unlock"]); }

//= run checked_struct_keeps_its_temporary
#[br_typestate]
pub struct Window<'a> { pub lock: &'a Noisy, pub size: usize }
#[br_typestate(uses(Window, need))]
fn f() { let w = Window { lock: &Noisy("unlock"), size: 1 }; need(w.size == 1); note("work"); }
fn main() { f(); assert_eq!(noted(), ["work", "unlock"]); }

//= run track_caller_under_runtime
#[br_typestate(runtime, counters(n))]
pub struct Q { at: u32 }
#[br_typestate]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q { at: 0 } }
    #[track_caller]
    #[transition(_ >> _[n += 1])]
    pub fn mark(&mut self) -> u32 { std::panic::Location::caller().line() }
}
fn main() { assert_eq!(Q::new().mark(), line!()); }

//= run async_twin_keeps_the_drop_order
#[br_typestate]
#[ensures(result == 1)]
async fn one((a, _): (Noisy, Noisy), _: Noisy) -> u8 { 1 }
#[br_typestate(uses(one, need))]
async fn f() { let n = one((Noisy("a"), Noisy("b")), Noisy("c")).await; need(n == 1) }
fn main() { finish(f()); assert_eq!(noted(), ["c", "a", "b"]); }

//= run runtime_keeps_the_drop_order_of_parameters
#[br_typestate(runtime, counters(n))]
pub struct Q { at: u32 }
#[br_typestate]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q { at: 0 } }
    #[transition(_ >> _[n += 1])]
    pub fn mark(&mut self, _: Noisy, b: Noisy, _: Noisy) { let c = Noisy("local"); }
}
fn main() { Q::new().mark(Noisy("a"), Noisy("b"), Noisy("c")); assert_eq!(noted(), ["local", "c", "b", "a"]); }

//= run cfg_on_statements
#[br_typestate(uses(Stack))]
fn f() -> usize {
    let mut s = Stack::new(); s.push(1);
    #[cfg(any())]
    s.push(2);
    #[cfg(all())]
    s.push(3);
    s.pop();
    s.len()
}
fn main() { assert_eq!(f(), 1); }

//= run track_caller_on_a_gated_function
#[br_typestate]
#[track_caller]
#[requires(n > 0)]
fn line(n: u8) -> u32 { std::panic::Location::caller().line() }
#[br_typestate(uses(line))]
fn f() -> (u32, u32) { (line(1), line!()) }
fn main() { let (a, b) = f(); assert_eq!(a, b); }

//= run temporaries_end_with_their_statement
#[br_typestate(uses(Stack))]
fn f() { let kept = &Noisy("kept"); let mut s = Stack::new(); s.push(Noisy("argument").0.len() as u32); note("work"); s.pop(); }
fn main() { f(); assert_eq!(noted(), ["argument", "work", "kept"]); }
