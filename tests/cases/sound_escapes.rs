// Ways round the checker. Each program is wrong: it must not compile, or must not go wrong.

//= library
use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.0.len()))]
pub struct Stack(Vec<u32>);

#[br_typestate]
impl Stack {
    #[transition(new >> _)]
    pub fn new() -> Self { Self(vec![]) }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, top: u32) { self.0.push(top) }
    #[transition(_[len >= 1] >> _[len -= 1])]
    pub fn pop(&mut self) -> u32 { self.0.pop().expect("VIOLATION") }
    #[transition(_[len >= 1] >> _[len -= 1] -> Some(_))]
    #[transition(_[len < 1] >> _ -> None)]
    pub fn pop_any(&mut self) -> Option<u32> { self.0.pop() }
    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) { self.0.truncate(0) }
    #[requires(index < len)]
    pub fn at(&self, index: usize) -> u32 { self.0.get(index).copied().expect("VIOLATION") }
    #[ensures(result == (len < 1))]
    pub fn is_empty(&self) -> bool { self.0.is_empty() }
    #[ensures(result == len)]
    pub fn len(&self) -> usize { self.0.len() }
}

#[macro_export]
macro_rules! bail { ($($t:tt)*) => { return Err(format!($($t)*)) }; }
#[macro_export]
macro_rules! ensure { ($c:expr, $($t:tt)*) => { if !$c { $crate::bail!($($t)*); } }; }
#[macro_export]
macro_rules! note { ($($t:tt)*) => { eprintln!($($t)*) }; }
#[macro_export]
macro_rules! debug { ($($t:tt)*) => { eprintln!($($t)*) }; }

//= sound bail_changes_the_object
#[br_typestate(uses(Stack))]
mod m { use lib::*;
    #[transition(s: _ >> _)]
    fn check(s: &mut Stack) -> Result<(), String> { bail!("stray {:?}", s.pop_any()); } //~ cannot borrow
    pub fn go() { let mut s = Stack::new(); s.push(1); let _ = check(&mut s); s.pop(); }
}
fn main() { m::go() }

//= sound ensure_changes_the_object
#[br_typestate(uses(Stack))]
mod m { use lib::*;
    #[transition(s: _ >> _)]
    fn check(s: &mut Stack, ok: bool) -> Result<(), String> { ensure!(ok, "stray {:?}", s.pop_any()); Ok(()) } //~ cannot borrow
    pub fn go() { let mut s = Stack::new(); s.push(1); let _ = check(&mut s, false); s.pop(); }
}
fn main() { m::go() }

//= sound local_macro_changes_then_breaks
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1);
    macro_rules! stop { () => {{ s.clear(); break; }} } //~ cannot borrow
    loop { stop!(); break; }
    s.pop(); }

//= sound closure_calls_a_method_that_seems_read_only
trait Flush { fn to_vec(&mut self); }
impl Flush for Stack { fn to_vec(&mut self) { self.clear() } }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let mut f = || s.to_vec(); f(); s.pop(); } //~ cannot borrow

//= sound closure_hands_on_a_reference_of_unknown_type
fn pick(v: &mut Vec<u8>) -> &mut Vec<u8> { v }
fn wipe(v: &mut Vec<u8>) { v.clear() }
#[br_typestate(uses(Stack))]
fn main() { let mut v = vec![1]; let r = pick(&mut v); let mut s = Stack::new();
    if r.len() > 0 { let mut f = || wipe(r); f(); if r.len() == 0 { s.pop(); } } } //~ `pop` needs

//= sound closure_changes_an_enum
enum Mode { A, B }
impl Mode { fn to_b(&mut self) { *self = Mode::B } }
#[br_typestate(uses(Stack))]
fn main() { let mut m = Mode::A; let mut s = Stack::new();
    if let Mode::B = m { s.push(1) }
    (0..1).for_each(|_| m.to_b()); //~ cannot borrow
    if let Mode::B = m { s.pop(); } }

//= sound index_in_an_unknown_macro
#[br_typestate(check_bounds)]
fn f(v: &[u8], i: usize) { debug!("{}", v[i]); } //~ cannot see into `debug!`
fn main() { if std::panic::catch_unwind(|| f(&[], 0)).is_err() { eprintln!("VIOLATION") } }

//= sound index_in_dbg
#[br_typestate(check_bounds)]
fn f(v: &[u8], i: usize) -> u8 { dbg!(v[i]) } //~ must be in bounds
fn main() { if std::panic::catch_unwind(|| f(&[], 0)).is_err() { eprintln!("VIOLATION") } }

//= sound range_variable_on_a_sequence_of_unknown_type
fn load() -> Vec<u8> { vec![] }
#[br_typestate(check_bounds)]
fn f() { let v = load(); let r = 0..4; let _ = &v[r]; } //~ must be in bounds
fn main() { if std::panic::catch_unwind(f).is_err() { eprintln!("VIOLATION") } }

//= sound drop_sees_fields_out_of_step
#[br_typestate]
mod m {
    #[br_typestate(counters(n), invariant(n == self.count, n == self.items.len()))]
    pub struct S { count: usize, items: Vec<u8> }
    impl S {
        #[transition(new >> _[n = 1])] pub fn new() -> Self { S { count: 1, items: vec![1] } }
        #[transition(_[n > 0] >> _[n -= 1])] pub fn pop(&mut self) { self.items.pop().expect("VIOLATION"); self.count -= 1; }
        pub fn into_vec(mut self) -> Vec<u8> { std::mem::take(&mut self.items) } //~ CannotHaveDrop
    }
    impl Drop for S { fn drop(&mut self) { while self.count > 0 { self.pop() } } }
}
fn main() { m::S::new().into_vec(); }

//= sound free_function_reaches_a_tied_field_of_an_untyped_value
#[br_typestate]
mod m {
    #[br_typestate(counters(n), invariant(n == self.items.len(), n >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        #[transition(new >> _[n = 1])] pub fn new() -> Self { S { items: vec![1] } }
        #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
    }
    pub fn wipe(all: &mut std::collections::HashMap<u8, S>) { for s in all.values_mut() { s.items.clear() } } //~ fields must be in step
}
fn main() { let mut all = std::collections::HashMap::from([(1, m::S::new())]); m::wipe(&mut all); all[&1].top(); }

//= sound macro_reaches_a_tied_field
#[br_typestate(counters(n), invariant(n == self.items.len(), n >= 1))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    #[transition(new >> _[n = 1])] pub fn new() -> Self { S { items: vec![1] } }
    #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
    pub fn steal(&self, other: &mut Self) { dbg!(other.items.pop()); } //~ fields must be in step
}
fn main() { let mut s = S::new(); S::new().steal(&mut s); s.top(); }

//= sound tuple_struct_field_in_a_closure
#[br_typestate(counters(n), invariant(n == self.0.len(), n >= 1))]
pub struct S(Vec<u8>);
#[br_typestate]
impl S {
    #[transition(new >> _[n = 1])] pub fn new() -> Self { S(vec![1]) }
    #[requires(n > 0)] pub fn top(&self) -> u8 { *self.0.last().expect("VIOLATION") }
    pub fn wipe(all: &mut [S]) { for pair in all.chunks_mut(1) { pair[0].0.clear() } } //~ fields must be in step
}
fn main() { let mut all = [S::new()]; S::wipe(&mut all); all[0].top(); }

//= sound static_inside_a_method
#[br_typestate(counters(n), invariant(n == self.items.len(), n >= 1))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    pub const EMPTY: S = S { items: Vec::new() }; //~ must satisfy its invariant
    #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
}
fn main() { S::EMPTY.top(); }

//= sound const_block_literal
#[br_typestate(counters(n), invariant(n == self.items.len(), n >= 1))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    pub fn empty() -> Self { const { S { items: Vec::new() } } } //~ must satisfy its invariant
    #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
}
fn main() { S::empty().top(); }

//= sound default_above_the_attribute
#[derive(Default)]
#[br_typestate(counters(n), invariant(n == self.items.len(), n >= 1))]
pub struct S { items: Vec<u8> } //~ `Default` would break the invariant
#[br_typestate]
impl S {
    #[transition(new >> _[n = 1])] pub fn new() -> Self { S { items: vec![1] } }
    #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
}
fn main() { S::default().top(); }

//= sound guard_runs_for_each_alternative
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); match (1, 1) { (1, _) | (_, 1) if s.pop() > 5 => {}, _ => {} } } //~ `pop` needs

//= sound leaked_drain
#[br_typestate(uses(Stack))]
fn main() { let mut v = vec![1, 2, 3]; std::mem::forget(v.drain(..1)); if v.is_empty() { Stack::new().pop(); } } //~ `pop` needs

//= sound char_range_skips_surrogates
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); for _ in '\u{d7ff}'..'\u{e001}' { s.push(1) } s.pop(); s.pop(); s.pop(); } //~ `pop` needs

//= sound own_extend
struct Skip;
impl Extend<Skip> for Vec<u8> { fn extend<I: IntoIterator<Item = Skip>>(&mut self, _: I) {} }
#[br_typestate(uses(Stack))]
fn main() { let mut v: Vec<u8> = Vec::new(); v.extend([Skip]); if v.is_empty() { Stack::new().pop(); } } //~ type mismatch resolving `<Vec<u8> as Sequence>::Element == Skip`

//= sound option_receiver_replaced_by_an_argument
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let mut o: Option<usize> = Some(7);
  let i = o.unwrap_or(std::mem::replace(&mut o, Some(0)).unwrap()); s.at(i); } //~ `at` needs

//= sound receiver_replaced_by_an_argument
#[br_typestate(uses(Stack))]
fn main() { let e = Stack::new(); let mut s = Stack::new(); s.push(1); let mut r = &e;
  r.at({ std::mem::replace(&mut r, &s); 0 }); } //~ `at` needs

//= sound dropped_checked_overwrites
struct T(u8); #[br_typestate(counters(d), accepting(_[d == 0]))] impl T { #[transition(new >> _)] fn new() -> Self { T(0) } #[transition(new >> _[d = 1])] fn open() -> Self { T(1) } #[transition(_ >> _[d += 1])] fn up(&mut self) { self.0 += 1 } #[transition(_[d > 0] >> _[d -= 1])] fn down(&mut self) { self.0 -= 1 } #[trusted] #[ensures(result == d)] fn d(&self) -> u8 { self.0 } }
impl Drop for T { fn drop(&mut self) { assert!(self.0 == 0, "VIOLATION") } }
#[br_typestate(uses(T))] fn reset(t: &mut T) { *t = T::new() } //~ is overwritten here
#[br_typestate(uses(T))] fn main() { let mut t = T::open(); reset(&mut t); while t.d() > 0 { t.down() } }

//= sound operator_takes_an_integer_mutably
struct In; impl std::ops::Shr<&mut usize> for In { type Output = (); fn shr(self, i: &mut usize) { *i = 7 } }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let mut i = 0usize; In >> &mut i; s.at(i); } //~ `at` needs

//= sound range_of_references
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let (mut i, mut j) = (0usize, 0usize); let r = &mut i..&mut j; *r.start = 7; s.at(i); } //~ `at` needs

//= sound index_takes_it_mutably
struct D; impl std::ops::Index<std::ops::Range<&mut usize>> for D { type Output = (); fn index(&self, r: std::ops::Range<&mut usize>) -> &() { *r.start = 7; &() } }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let (mut i, mut j) = (0usize, 0usize); D[&mut i..&mut j]; s.at(i); } //~ `at` needs

//= sound min_of_mutable_references
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let (mut i, mut j) = (0usize, 0usize); *(&mut i).min(&mut j) += 7; s.at(i); } //~ `at` needs

//= sound constant_pattern_then_field_write
#[derive(PartialEq, Eq)] struct P { x: u8 } const ZERO: P = P { x: 0 }; fn get() -> P { P { x: 1 } }
#[br_typestate(uses(Stack))]
fn main() { let mut p = get(); let mut s = Stack::new(); if let ZERO = p { s.push(1) } p.x = 0; if let ZERO = p { s.pop(); } } //~ `pop` needs

//= sound constant_pattern_then_binding_write
#[derive(PartialEq, Eq)] enum P { A(u8) } const ZERO: P = P::A(0); fn get() -> P { P::A(1) }
#[br_typestate(uses(Stack))]
fn main() { let mut p = get(); let mut s = Stack::new(); if let ZERO = p { s.push(1) } let P::A(x) = &mut p; *x = 0; if let ZERO = p { s.pop(); } } //~ `pop` needs

//= sound starts_with_one_of_several_chars
#[br_typestate(uses(Stack))]
fn f(t: &str) { if t.ends_with(['\r', '\n']) && t.len() < 2 { Stack::new().pop(); } } //~ `pop` needs
fn main() { f("\n") }

//= sound map_indexed_by_a_reference
fn key(k: &usize) -> &usize { k }
#[br_typestate(uses(Stack))]
fn f(m: &std::collections::BTreeMap<usize, u8>) { let k = key(&7); if m.len() == 1 { m[k]; if *k > 0 { Stack::new().pop(); } } } //~ `pop` needs
fn main() { f(&[(7, 1)].into()) }

//= sound default_by_hand_and_by_derive
#[br_typestate(states(A, B))] #[cfg_attr(any(), derive(Default))] pub struct S { b: bool }
#[br_typestate] impl S { #[transition(new >> B)] pub fn new() -> Self { S { b: true } } #[transition(A >> A)] pub fn a(&self) { assert!(!self.b, "VIOLATION") } }
impl Default for S { fn default() -> Self { S::new() } }
#[br_typestate(uses(S))] fn main() { S::default().a() } //~ `a` needs

//= sound clone_by_hand_and_by_derive
#[br_typestate(states(A, B))] #[cfg_attr(any(), derive(Clone))] pub struct S { b: bool }
#[br_typestate] impl S { #[transition(new >> B)] pub fn new() -> Self { S { b: true } } #[transition(new >> A)] pub fn mk() -> Self { S { b: false } } #[transition(A >> A)] pub fn a(&self) { assert!(!self.b, "VIOLATION") } }
impl Clone for S { fn clone(&self) -> Self { S::new() } }
#[br_typestate(uses(S))] fn main() { S::mk().clone().a() } //~ `a` needs

//= sound drain_leaked_by_a_method
trait L: Sized { fn leak(self) { std::mem::forget(self) } } impl<T> L for T {}
#[br_typestate(uses(Stack))]
fn main() { let mut v = vec![1, 2, 3]; let d = v.drain(..1); d.leak(); if v.is_empty() { Stack::new().pop(); } } //~ `pop` needs

//= sound element_reference_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub fn redo(all: &mut [S]) { all[0].v.clear(); } } //~ fields must be in step
fn main() { let mut c = [S::new()]; S::redo(&mut c); c[0].top() }

//= sound element_by_index_in_a_vec_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub fn redo(all: &mut [S]) { let [a] = all else { return }; a.v.clear(); } pub fn redo2(all: &mut [S]) { let [S { v }] = all else { return }; v.clear(); } } //~ fields must be in step
fn main() { let mut c = [S::new()]; S::redo(&mut c); c[0].top() }

//= sound pattern_through_an_alias
type A = S;
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub fn wipe(o: &mut S) { let (S { v } | S { v }) = o; v.clear() } } //~ cannot follow the fields
fn main() { let mut s = S::new(); S::wipe(&mut s); s.top() }

//= sound macro_holds_an_await_with_fields_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub async fn redo(&mut self) { self.v.pop(); note!("{:?}", std::future::pending::<()>().await); self.v.push(1) } } //~ fields must be in step
fn main() { let mut s = S::new(); { let _ = std::pin::pin!(s.redo()).poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); } s.top() }

//= sound macro_awaits_with_fields_out_of_step
macro_rules! pause { () => { std::future::pending::<()>().await } }
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub async fn redo(&mut self) { self.v.pop(); pause!(); self.v.push(1) } } //~ fields must be in step
fn main() { let mut s = S::new(); { let _ = std::pin::pin!(s.redo()).poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); } s.top() }

//= sound await_with_a_guard_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub async fn redo(all: &mut [S]) { for s in all { s.v.pop(); std::future::pending::<()>().await; s.v.push(1) } } } //~ fields must be in step
fn main() { let mut s = [S::new()]; { let _ = std::pin::pin!(S::redo(&mut s)).poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); } s[0].top() }

//= sound literal_through_an_alias
type A = S;
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub fn empty() -> Self { A { v: vec![] } } } //~ must satisfy its invariant
fn main() { S::empty().top() }

//= sound literal_in_a_macro
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
macro_rules! id { ($e:expr) => { $e } }
#[br_typestate] impl S { #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub fn empty() -> Self { id!(S { v: vec![] }) } } //~ cannot see into `id!`
fn main() { S::empty().top() }

//= sound constant_object_is_a_fresh_temporary
pub struct T(u8); #[br_typestate(counters(n))] impl T { #[transition(new >> _)] pub const fn new() -> Self { T(0) } #[transition(_ >> _[n = 1])] pub fn set(&mut self) { self.0 = 1 } #[requires(n == 1)] pub fn b(&self) { assert!(self.0 == 1, "VIOLATION") } }
#[br_typestate(uses(T))] fn main() { const C: T = T::new(); C.set(); C.b(); } //~ `b` needs

//= sound constant_is_a_fresh_temporary
#[br_typestate(uses(Stack))] fn main() { const V: Vec<u8> = Vec::new(); V.push(1); if V.len() == 0 { Stack::new().pop(); } } //~ `pop` needs

//= sound tuple_makes_a_copy
#[br_typestate(uses(Stack))] fn main() { let mut s = Stack::new(); s.push(1); let mut i = 5usize; (i, 1).0 = 0; s.at(i); } //~ `at` needs

//= sound own_abs_on_unsigned
trait M { fn abs(self) -> usize; } impl M for usize { fn abs(self) -> usize { 9 } }
#[br_typestate(uses(Stack))] fn f(i: usize) { let mut s = Stack::new(); s.push(1); if i == 0 { s.at(i.abs()); } } fn main() { f(0) } //~ `at` needs

//= sound own_div_ceil_or_multiple
trait M { fn is_positive(self) -> bool; } impl M for usize { fn is_positive(self) -> bool { true } }
#[br_typestate(uses(Stack))] fn f(s: &mut Stack) { if s.len().is_positive() { s.pop(); } } fn main() { f(&mut Stack::new()) } //~ `pop` needs

//= sound own_is_ok_on_option
trait M { fn is_ok(&self) -> bool { true } } impl M for Option<u32> {}
#[br_typestate(uses(Stack))] fn main() { let mut s = Stack::new(); let o = s.pop_any(); if o.is_ok() { s.pop(); } } //~ `pop` needs

//= sound own_ok_on_option
trait M: Sized { fn map_err(self, _: impl Fn(())) -> Result<u32, ()> { Ok(1) } } impl M for Option<u32> {}
#[br_typestate(uses(Stack))] fn main() { let mut s = Stack::new(); if s.pop_any().map_err(|_| ()).is_ok() { s.pop(); } } //~ `pop` needs

//= sound own_filter_on_result
trait M: Sized { fn ok_or(self, _: ()) -> Result<u32, ()> { Ok(1) } } impl M for Result<u32, ()> {}
#[br_typestate(uses(Stack))] fn main() { let r: Result<u32, ()> = Err(()); if r.ok_or(()).is_ok() { Stack::new().pop(); } } //~ `pop` needs

//= sound own_prove => succeeds
macro_rules! prove { ($($t:tt)*) => { return } }
#[br_typestate(uses(Stack))] #[transition(s: _ >> _[len += 1])] fn g(s: &mut Stack) { prove!(true); s.push(1) }
#[br_typestate(uses(Stack, g))] fn main() { let mut s = Stack::new(); g(&mut s); s.pop(); }

//= sound own_std
mod std { pub use lib::note as panic; }
#[br_typestate(uses(Stack))] fn main() { let mut s = Stack::new(); if s.is_empty() { std::panic!("the panic of std"); } s.pop(); } //~ mismatched types

//= sound own_panic_by_arguments
macro_rules! panic { ("") => { loop {} }; ($($t:tt)*) => {} }
#[br_typestate(uses(Stack))] fn main() { let mut s = Stack::new(); if s.is_empty() { panic!("x"); } s.pop(); } //~ mismatched types

//= sound macro_declares_a_constant
macro_rules! k { () => { const N: usize = 9; } } const N: usize = 0;
#[br_typestate(uses(Stack))] fn main() { let mut s = Stack::new(); s.push(1); if N < s.len() { k!(); s.at(N); } } //~ `at` needs

//= sound macro_hides_a_number
macro_rules! grow { ($n:ident) => { let mut $n = $n + 1; }; }
#[br_typestate(uses(Stack))]
fn f(s: &Stack, n: usize) { if n < s.len() { grow!(n); s.at(n); } } //~ `n` does not live long enough
fn main() { let mut s = Stack::new(); s.push(1); f(&s, 0) }

//= sound equality_that_is_not_derived
enum Coin { Heads }
impl PartialEq for Coin {
    fn eq(&self, _: &Coin) -> bool {
        static TOSSES: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);
        TOSSES.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 0
    }
}
#[br_typestate(uses(Stack))]
fn f(coin: Coin) { let mut s = Stack::new(); if coin == Coin::Heads { s.push(1); } if coin == Coin::Heads { s.pop(); } } //~ non-structural type
fn main() { f(Coin::Heads) }

//= sound constant_named_like_a_variant
#[derive(PartialEq)]
enum Side { Left }
impl Side { const Port: Side = Side::Left; }
#[br_typestate(uses(Stack))]
fn f(side: Side) { if let Side::Left = side && let Side::Port = side { Stack::new().pop(); } } //~ no variant named `Port` found for enum `Side`
fn main() { f(Side::Left) }

//= sound field_behind_a_deref_that_changes
struct Inner { n: usize }
struct Flaky(std::cell::Cell<bool>);
impl std::ops::Deref for Flaky {
    type Target = Inner;
    fn deref(&self) -> &Inner { if self.0.replace(true) { &Inner { n: 9 } } else { &Inner { n: 0 } } }
}
#[br_typestate(uses(Stack))]
fn f(s: &Stack, flaky: &Flaky) { if flaky.n < s.len() { s.at(flaky.n); } } //~ Deref
fn main() { let mut s = Stack::new(); s.push(1); f(&s, &Flaky(Default::default())) }

//= sound later_impl_skips_the_machine
#[br_typestate(counters(n), invariant(n == self.k, n != 3))] pub struct S { k: u8 }
#[br_typestate] impl S { #[transition(new >> _)] pub fn new() -> Self { S { k: 0 } } #[transition(_ >> _[n += 2])] pub fn up(&mut self) { self.k += 2 } #[requires(n != 3)] pub fn ok(&self) { assert!(self.k != 3, "VIOLATION") } }
#[br_typestate(uses(S))] impl From<u8> for S { fn from(_: u8) -> S { S { k: 1 } } } //~ must keep the invariant
fn main() { let mut s = S::from(0); s.up(); s.ok() }

//= sound element_used_again_while_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n > 0))] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S { v: vec![1] } } #[requires(n > 0)] pub fn top(&self) { self.v.last().expect("VIOLATION"); }
 pub fn a(all: &mut Vec<S>) { let r = &mut all[0]; r.v.clear(); all[0].top(); panic!() } } //~ fields must be in step
fn main() { let mut c = vec![S::new()]; S::a(&mut c); }

//= sound other_type_equals_a_variant
#[derive(Clone, Copy, PartialEq, Eq)] enum E { A, B } struct Any; impl PartialEq<E> for Any { fn eq(&self, _: &E) -> bool { true } }
#[br_typestate(uses(Stack))] fn f(m: Any) { if m == E::A && m == E::B { Stack::new().pop(); } } fn main() { f(Any) } //~ expected `&Any`
