// A variable under another name, a macro as a place, a guard that runs again, and `ensure!`.

//= library of holes_library

//= sound alias_learns_of_a_variable_behind_a_cfg_shadow
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    {
        let r = &mut s;
        #[cfg(any())]
        let mut s = Stack::new();
        r.push(1);
        s.clear();
    }
    s.pop(); //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
}

//= sound alias_learns_of_a_variable_behind_a_macro_shadow
macro_rules! name { ($x:ident) => { note(stringify!($x)) } }
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    {
        let r = &mut s;
        name!(s);
        r.push(1);
        s.clear();
    }
    s.pop(); //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
}

//= sound alias_learns_of_a_variable_behind_an_obscure_pattern
struct P { k: usize }
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    { let r = &mut s; let P { #[cfg(any())] k: s, .. } = P { k: 1 }; r.push(1); s.clear(); }
    s.pop(); //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
}

//= sound guard_runs_again_for_an_alias_of_the_struct
struct P { a: u32, b: u32 }
type Q = P;
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    s.push(1);
    match (P { a: 5, b: 6 }) { P { a: x, .. } | Q { b: x, .. } if s.pop() == x => {} _ => {} } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
}

//= sound guard_runs_again_for_a_constant_like_a_variant
#[derive(PartialEq)] enum E { A, B }
impl E { const First: E = E::A; }
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    s.push(1);
    match (E::A, 3) { (E::A | E::First, x) if s.pop() == x => {} _ => {} } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
}

//= sound own_println_rebinds_a_variable_for_its_argument
macro_rules! println { ($i:ident, $e:expr) => { { let $i = 9; $e; } } }
#[br_typestate(uses(same))]
fn main() { let i = 1; println!(i, same(i, 1)); } //~ this function has a contract, so only checked code can call it

//= sound index_in_an_ensure_that_is_not_followed
fn ok(x: u8) -> bool { true }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Result<(), String> { ensure!(ok(v[5])); Ok(()) } //~ `v[5]` must be in bounds, but it can fail with v.len() = 0
fn main() { watch(); f(&[]); }

//= sound own_println_declares_a_variable
macro_rules! println { ($n:ident) => { let $n = 2; } }
#[br_typestate(uses(same))]
fn main() { let n = 1; println!(n); same(n, 1); } //~ `n` does not live long enough

//= sound own_println_declares_a_constant
macro_rules! println { () => { const n: usize = 2; } }
#[br_typestate(uses(same))]
fn main() { let n = 1; { println!(); same(n, 1); } } //~ cannot take address of a temporary

//= sound literal_in_an_ensure_that_is_not_followed
#[br_typestate(invariant(self.lo <= self.hi))]
pub struct R { lo: u8, hi: u8 }
fn look(r: R) -> bool { bad(r.lo > r.hi); true }
#[br_typestate]
impl R { pub fn f() -> Result<(), String> { ensure!(look(R { lo: 5, hi: 1 })); Ok(()) } } //~ a new `R` must satisfy its invariant `self.lo <= self.hi`, but that can fail
fn main() { R::f(); }

//= sound alias_behind_a_macro_shadow_breaks_a_contract
macro_rules! name { ($x:ident) => { } }
#[br_typestate]
#[ensures(v.len() > 0)]
fn f(v: &mut Vec<u8>) { let r = &mut *v; name!(v); r.push(1); v.clear(); } //~ `f` must ensure `v.len() > 0`, and the checker could not prove it
fn main() { let mut v = vec![]; f(&mut v); bad(v.is_empty()) }

//= sound logging_macro_is_the_target_of_an_assignment
macro_rules! info { ($e:expr) => { $e } }
#[br_typestate(uses(same))]
fn main() { let mut n = 1; info!(n) = 2; same(n, 1); } //~ cannot borrow `n` as mutable because it is also borrowed as immutable

//= sound local_macro_is_the_target_of_an_update
#[br_typestate(uses(same))]
fn main() { let mut n = 1; macro_rules! it { () => { n } } it!() += 1; same(n, 1); } //~ cannot borrow `n` as mutable because it is also borrowed as immutable

//= sound local_macro_is_borrowed_mutably
struct C { n: usize }
#[br_typestate(uses(same))]
fn main() { let mut n = (1, 2); macro_rules! it { () => { n.0 } } let r = &mut it!(); *r = 5; same(n.0, 1); } //~ cannot borrow `n.0` as mutable because it is also borrowed as immutable

//= sound macro_as_a_target_writes_a_tied_field
macro_rules! id { ($e:expr) => { $e } }
#[br_typestate(invariant(self.lo <= self.hi))]
pub struct R { lo: u8, hi: u8 }
#[br_typestate]
impl R {
    pub fn new() -> Self { R { lo: 0, hi: 1 } }
    pub fn f(&mut self) { id!(self.lo) = 200; } //~ cannot borrow `self.lo` as mutable because it is also borrowed as immutable
}
fn main() { let mut r = R::new(); r.f(); bad(r.lo > r.hi) }

//= sound macro_as_a_target_redirects_a_slice
#[br_typestate(check_bounds)]
fn f(mut v: &[u8]) { macro_rules! cur { () => { v } } if v.len() > 0 { cur!() = &[]; v[0]; } } //~ cannot borrow `v` as mutable because it is also borrowed as immutable
fn main() { watch(); f(&[1]) }

//= sound overloaded_operator_changes_an_earlier_operand
struct Reset;
impl std::ops::Add<&mut usize> for Reset { type Output = (); fn add(self, n: &mut usize) { *n = 0 } }
#[br_typestate(uses(same))]
fn f(r: &mut usize) { let t = (*r, Reset + r); same(t.0, *r); } //~ `same` needs `a == b`, and the checker could not prove it
fn main() { f(&mut 1) }

//= sound own_peek_advances_a_cursor
trait Ext: Iterator { fn peek(&mut self) { self.next(); } }
impl Ext for std::ops::Range<usize> {}
#[br_typestate(uses(same))]
fn main() { let mut it = 0..5usize; it.peek(); if let Some(i) = it.next() { same(i, 0) } } //~ claim::APeekable`, but it is `std::ops::Range<usize>`

//= sound own_len_advances_a_cursor
trait Ext: Iterator { fn len(&mut self) { self.next(); } }
impl Ext for std::ops::Range<u64> {}
#[br_typestate(uses(same))]
fn main() { let mut it = 0..5u64; it.len(); if let Some(i) = it.next() { same(i as usize, 0) } } //~ claim::AnExactSizeIterator`, but it is `std::ops::Range<u64>`

//= sound alias_is_rebound_through_a_cfg_shadow
#[br_typestate(uses(Stack))]
fn main() {
    let (mut a, mut b) = (Stack::new(), Stack::new());
    let mut r = &mut a;
    { #[cfg(any())] let mut r = (); r = &mut b; }
    r.push(1);
    a.pop(); //~ `pop` needs `a` to be _[len > 0], and the checker could not prove it
}

//= sound alias_is_rebound_under_an_obscure_name
#[br_typestate(uses(Stack))]
fn main() {
    let (mut a, mut b) = (Stack::new(), Stack::new());
    let mut r = &mut a;
    { mod r {} r = &mut b; }
    r.push(1);
    a.pop(); //~ `pop` needs `a` to be _[len > 0], and the checker could not prove it
}

//= sound closure_variable_is_assigned_under_an_obscure_name
#[br_typestate(uses(Stack))]
fn main() {
    let (mut a, mut b) = (Stack::new(), Stack::new());
    let mut r = &mut a;
    let mut c = || r.push(1);
    { mod r {} r = &mut b; }
    c();
    r.pop(); //~ `pop` needs `r` to be _[len > 0], and the checker could not prove it
}

//= sound macro_is_a_receiver_with_a_two_phase_borrow
macro_rules! id { ($e:expr) => { $e } }
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u8>) { id!(v).truncate(if v.len() > 0 { 0 } else { return }); v[0]; } //~ `v[0]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(&mut vec![1]) }

//= sound index_in_an_everyday_ensure
#[br_typestate(check_bounds)]
fn f(v: &[char]) -> Result<(), String> { ensure!(v[0].is_alphabetic()); Ok(()) } //~ `v[0]` must be in bounds, but it can fail with v.len() = 0
fn main() { watch(); f(&[]); }

//= sound guard_runs_again_for_a_renamed_variant
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); use Option::Some as Just; match Some(3) { Some(x) | Just(x) if s.pop() == x => {} _ => {} } } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it

//= sound ensure_makes_a_closure_capture_a_whole_variable => succeeds
struct P { n: Noisy, v: Vec<u8> }
#[br_typestate(check_bounds)]
fn f(p: P) { { let c = move || { ensure!(p.v.len() > 0, "x"); Ok(p.v[0]) }; c(); } note("b"); }
fn main() { f(P{n: Noisy("a"), v: vec![1]}); bad(noted() != ["b", "a"]) }

//= sound logging_macro_is_a_mutable_receiver
macro_rules! info { ($e:expr) => { $e } }
#[br_typestate(uses(same))]
fn main() { let mut n: usize = 1; info!(n).clone_from(&2); same(n, 1); } //~ cannot borrow `n` as mutable because it is also borrowed as immutable

//= sound alias_is_rebound_through_an_obscure_pattern
struct P { k: usize }
#[br_typestate(uses(Stack))]
fn main() {
    let (mut a, mut b) = (Stack::new(), Stack::new());
    let mut r = &mut a;
    { let P { #[cfg(any())] k: r, .. } = P { k: 1 }; r = &mut b; }
    r.push(1);
    a.pop(); //~ `pop` needs `a` to be _[len > 0], and the checker could not prove it
}

//= sound own_next_back_advances_a_cursor
trait Ext: Iterator { fn next_back(&mut self) { self.next(); } }
impl<A: Iterator> Ext for std::iter::Zip<A, std::ops::RangeFrom<u8>> {}
#[br_typestate(uses(same))]
fn main() { let mut it = (0..5usize).zip(0u8..); it.next_back(); if let Some((i, _)) = it.next() { same(i, 0) } } //~ claim::ADoubleEndedIterator`, but it is `Zip<std::ops::Range<usize>, std::ops::RangeFrom<u8>>`

//= sound ensure_runs_an_overloaded_comparison_twice => succeeds
struct T; impl PartialEq for T { fn eq(&self, _: &T) -> bool { note("x"); true } }
#[br_typestate(check_bounds)]
fn f(v: &[u8], a: T, b: T) -> Result<u8, String> { ensure!(v.len() > 0 && a == b); Ok(v[0]) }
fn main() { f(&[1], T, T); bad(noted().len() != 1) }

//= sound ensure_runs_a_macro_twice => succeeds
macro_rules! info { () => { { note("x"); true } } }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Result<u8, String> { ensure!(v.len() > 0 && info!()); Ok(v[0]) }
fn main() { f(&[1]); bad(noted().len() != 1) }

//= sound ensure_calls_a_function_with_a_contract_twice => succeeds
#[br_typestate] #[ensures(result == n)] fn loud(n: usize) -> usize { note("x"); n }
#[br_typestate(check_bounds, uses(loud))]
fn f(v: &[u8]) -> Result<u8, String> { ensure!(loud(v.len()) > 0); Ok(v[0]) }
fn main() { f(&[1]); bad(noted().len() != 1) }


//= reject macro_declares_a_constant_with_the_name_of_a_variable
macro_rules! make { ($name:ident) => { const $name: usize = 1; } }
#[br_typestate(uses(same))]
fn main() { let limit = 5; { make!(limit); same(limit, 5); } } //~ cannot take address of a temporary

//= run macro_declares_no_constant
macro_rules! make { ($name:ident) => { let _ = $name; } }
#[br_typestate(uses(same))]
fn main() { let limit = 5; { make!(limit); same(limit, 5); } }
