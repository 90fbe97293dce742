// Correct programs whose meaning the generated code could change, or that it could keep from compiling.

//= library of sound_model

//= sound macro_copies_a_place => succeeds
#[derive(Clone, Copy)] struct Bits(u32);
impl Bits { fn insert(&mut self, b: u32) { self.0 |= 1 << b } }
struct S { bits: Bits }
macro_rules! bitset { ($s:expr) => { $s.bits }; }
#[br_typestate(uses(Stack))]
fn f(s: &mut S) { let mut st = Stack::new(); st.push(1); bitset!(s).insert(3); st.pop(); }
fn main() { let mut s = S { bits: Bits(0) }; f(&mut s); if s.bits.0 != 8 { println!("VIOLATION") } }

//= sound macro_drops_its_temporaries_early => succeeds
use std::cell::RefCell;
macro_rules! myvec { ($($e:expr),*) => { vec![$($e),*] }; }
fn show(v: Vec<u32>, c: &RefCell<u32>) { if c.try_borrow_mut().is_ok() { println!("VIOLATION") } }
#[br_typestate(uses(Stack))]
fn f(c: &RefCell<u32>) { let mut st = Stack::new(); st.push(1); show(myvec![*c.borrow()], c); st.pop(); }
fn main() { f(&RefCell::new(1)); }

//= run constant_cast_is_not_promoted
const VERSION: u32 = 3;
#[br_typestate(check_bounds)]
fn header() -> &'static [u8] { &[VERSION as u8, 0] }
fn main() { header(); }

//= run constant_cast_in_a_borrowed_argument
const V: u32 = 3;
#[br_typestate(uses(Stack))]
fn f(c: bool) -> usize { let t = std::io::Cursor::new(&[V as u8, 0]); t.get_ref().len() }
fn main() { f(true); }

//= run macro_borrows_a_temporary
macro_rules! myvec { ($($e:expr),*) => { vec![$($e),*] }; }
fn show(v: Vec<&str>) {}
#[br_typestate(uses(Stack))]
fn f(n: u32) { let mut st = Stack::new(); st.push(1); show(myvec!["-n", n.to_string().as_str()]); st.pop(); }
fn main() { f(1); }

//= run macro_that_diverges_warns
macro_rules! fail { ($e:expr) => { return Err($e) }; }
#[deny(warnings, unreachable_code)]
#[br_typestate(check_bounds)]
fn f(v: &[u32]) -> Result<u32, String> { if v.is_empty() { fail!("none".into()) } Ok(v[0]) }
fn main() { f(&[1]); }

//= run macro_is_assigned
struct S { at: usize }
macro_rules! offset { ($s:expr) => { $s.at }; }
#[br_typestate(uses(Stack))]
fn f(s: &mut S) { let mut st = Stack::new(); st.push(1); offset!(s) += 1; st.pop(); }
fn main() { f(&mut S { at: 0 }); }

//= run macro_loses_lifetime_extension
macro_rules! charset { ($($e:expr),*) => { &[$($e),*] }; }
#[br_typestate(uses(Stack))]
fn f(c: char) -> usize { let mut s = Stack::new(); s.push(1); let set = charset![c, 'a']; s.pop(); set.len() }
fn main() { f('a'); }

//= run macro_holds_a_closure
macro_rules! hashmap { ($($k:expr => $v:expr),*) => { std::collections::HashMap::from([$(($k, $v)),*]) }; }
macro_rules! myvec { ($($e:expr),*) => { vec![$($e),*] }; }
#[br_typestate(uses(Stack))]
fn f(n: u32) { let mut st = Stack::new(); st.push(1); let m = myvec![(0..n).map(|x| x + 1)]; st.pop(); }
fn main() { f(1); }

//= run macro_holds_a_closure_that_parses
macro_rules! timed { ($e:expr) => { $e }; }
#[br_typestate(uses(Stack))]
fn f(s: &str) { let mut st = Stack::new(); st.push(1); let m = timed!(s.split(',').map(|x| x.parse::<u32>())); st.pop(); }
fn main() { f("1"); }

//= run macro_loses_a_coercion
macro_rules! myvec { ($($e:expr),*) => { vec![$($e),*] }; }
#[br_typestate(uses(Stack))]
fn f(c: char) -> usize { let mut s = Stack::new(); s.push(1); let n = myvec![c, 'a'].len(); let x: Vec<Box<dyn std::fmt::Debug>> = myvec![Box::new(1), Box::new("")]; s.pop(); n }
fn main() { f('a'); }

//= run runtime_self_is_borrowed_for_a_lifetime_of_the_impl
#[br_typestate(runtime, states(A, B))]
pub struct R<'a> { x: &'a str }
#[br_typestate]
impl<'a> R<'a> {
    #[transition(new >> A)] pub fn new(x: &'a str) -> Self { R { x } }
    #[transition(A >> B)] pub fn get(&'a mut self) -> &'a mut &'a str { &mut self.x }
}
fn main() {}

//= run runtime_method_never_returns
#[br_typestate(runtime, states(A, B))]
pub struct R { x: u8 }
#[br_typestate]
impl R {
    #[transition(new >> A)] pub fn new() -> Self { R { x: 0 } }
    #[transition(B >> end)] pub fn exit(self) -> ! { std::process::exit(0) }
}
fn main() {}

//= run runtime_try_twin_has_a_namesake
#[br_typestate(runtime, states(A, B))]
pub struct R { x: u8 }
#[br_typestate]
impl R {
    #[transition(new >> A)] pub fn new() -> Self { R { x: 0 } }
    #[transition(A >> B)] pub fn lock(&mut self) {}
    pub fn try_lock(&mut self) -> bool { false }
}
fn main() {}
