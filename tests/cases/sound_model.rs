// Wrong programs that a slip in the model of Rust would accept.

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
    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) { self.0.truncate(0) }
    #[ensures(result == len)]
    pub fn len(&self) -> usize { self.0.len() }
}

#[br_typestate(states(Closed, Open), accepting(Closed))]
#[derive(Clone)]
pub struct Door { open: bool }
#[br_typestate]
impl Door {
    #[transition(new >> Closed)]
    pub fn new() -> Self { Door { open: false } }
    #[transition(_ >> Open)]
    pub fn open(&mut self) { self.open = true }
    #[transition(_ >> Closed)]
    pub fn close(&mut self) { self.open = false }
}
impl Drop for Door { fn drop(&mut self) { if self.open { eprintln!("VIOLATION") } } }

#[br_typestate]
#[requires(holds)]
pub fn need(holds: bool) { if !holds { eprintln!("VIOLATION") } }

/// Reports an index that is out of range.
pub fn watch() {
    std::panic::set_hook(Box::new(|it| eprintln!("{} {it}", if it.to_string().contains("out of") { "VIOLATION" } else { "" })));
}
pub fn id<T>(it: T) -> T { it }

#[macro_export]
macro_rules! ensure { ($c:expr, $($t:tt)*) => { if !$c { return Err(format!($($t)*)); } }; }
#[macro_export]
macro_rules! debug { ($($t:tt)*) => { eprintln!($($t)*) }; }

//= sound join_of_arrays_takes_the_first_length
#[br_typestate(check_bounds)]
fn f(post: bool) -> u8 { let verb: &[u8] = if post { b"POST" } else { b"GET" }; verb[3] } //~ must be in bounds
fn main() { watch(); f(false); }

//= sound join_of_array_and_slice_as_argument
#[br_typestate(check_bounds)]
mod m {
    #[requires(s.len() >= 3)] fn third(s: &[u8]) -> u8 { s[2] }
    pub fn f(c: bool, data: &[u8]) -> u8 { third(match c { true => &[1, 2, 3], false => data }) } //~ `third` needs
}
fn main() { watch(); m::f(false, &[]); }

//= sound mut_ref_to_shared_slice_is_not_forgotten
#[br_typestate(check_bounds)]
mod m {
    #[requires(input.len() >= 1)]
    fn byte(input: &mut &[u8]) -> u8 { let b = input[0]; *input = &input[1..]; b }
    pub fn f(mut input: &[u8]) { if !input.is_empty() { byte(&mut input); byte(&mut input); } } //~ `byte` needs
}
fn main() { watch(); m::f(&[1]); }

//= sound bitwise_not_is_taken_for_a_bool
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4], layout: std::alloc::Layout) -> u8 { let align = layout.align(); let _mask = !(align - 1); v[align] } //~ a proof takes this for `bool`, but it is `usize`
fn main() { watch(); f(&[0; 4], std::alloc::Layout::new::<u64>()); }

//= sound local_macro_advances_a_shared_slice
#[br_typestate(check_bounds)]
fn f(mut s: &[u8]) -> u8 {
    macro_rules! skip { () => { s = s.get(1..).unwrap_or(&[]) } } //~ cannot assign
    if s.is_empty() { return 0 }
    skip!();
    s[0] }
fn main() { watch(); f(&[1]); }

//= sound logging_macro_advances_a_shared_slice
#[br_typestate(check_bounds)]
fn f(mut s: &[u8]) -> u8 { if s.is_empty() { return 0 } debug!("tag {:?}", s.split_off_first()); s[0] } //~ cannot borrow
fn main() { watch(); f(&[1]); }

//= sound invariant_on_a_filtered_loop_assumes_an_item
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let mut odd = 0usize;
    #[invariant(odd >= 0)]
    for _ in v.iter().filter(|b| **b % 2 == 1) { odd += 1 }
    v[0] } //~ must be in bounds
fn main() { watch(); f(&[]); }

//= sound failed_try_into_keeps_its_number
#[br_typestate(check_bounds)]
fn f(table: &[u8; 256], x: usize) -> u8 { let small: Result<u8, _> = x.try_into(); match small { Ok(0) => 0, _ => table[x] } } //~ must be in bounds
fn main() { watch(); f(&[0; 256], 300); }

//= sound index_in_the_message_of_ensure
#[br_typestate(check_bounds)]
fn f(v: &[u8], i: usize) -> Result<(), String> { ensure!(i < v.len(), "bad byte {}", v[i]); Ok(()) } //~ cannot see into `ensure!`
fn main() { watch(); let _ = f(&[], 0); }

//= sound index_through_deref_of_a_checked_struct
#[br_typestate(check_bounds)]
mod m {
    pub struct Bytes(pub Vec<u8>);
    impl std::ops::Deref for Bytes { type Target = [u8]; fn deref(&self) -> &[u8] { &self.0 } }
    pub fn f(b: &Bytes) -> u8 { b[0] } //~ IsNoSequence
}
fn main() { watch(); m::f(&m::Bytes(vec![])); }

//= sound shared_field_changed_by_a_later_operand
#[br_typestate(check_bounds)]
mod m {
    pub struct P<'a> { pub rest: &'a [u8], pub next: &'a [u8] }
    impl<'a> P<'a> {
        fn refill(&mut self) -> bool { self.rest = self.next; true }
        pub fn f(&mut self) -> u8 { let (old, _) = (self.rest, self.refill()); if self.rest.is_empty() { 0 } else { old[0] } } //~ must be in bounds
    }
}
fn main() { watch(); m::P { rest: &[], next: &[1] }.f(); }

//= sound sliced_base_changed_by_the_range
fn header(s: &mut &[u8]) -> usize { let n = s.len(); *s = &[]; n }
#[br_typestate(uses(need))]
fn f(mut s: &[u8]) { let head = &s[..header(&mut s)]; need(head.len() <= s.len()); } //~ `need` needs
fn main() { f(&[1]); }

//= sound replace_in_an_option_of_a_mutable_reference
#[br_typestate(uses(Stack))]
fn main() { let (mut a, mut b) = (Stack::new(), Stack::new()); b.push(1);
    let mut current = Some(&mut a); let previous = current.replace(&mut b).unwrap(); previous.pop(); } //~ `pop` needs

//= sound taken_mutable_reference_stays_an_alias
#[br_typestate(check_bounds)]
fn f<'a>(slot: &mut Option<&'a mut [u8]>, next: &'a mut [u8]) -> u8 {
    let Some(old) = slot.take() else { return 0 };
    if next.is_empty() { return 0 }
    slot.replace(next);
    old[0] } //~ must be in bounds
fn main() { watch(); f(&mut Some(&mut []), &mut [1]); }

//= sound tied_number_changed_by_a_method_in_a_trait_impl
#[br_typestate(check_bounds)]
mod m { use std::ops::AddAssign;
    #[br_typestate(invariant(self.at < self.items.len()))]
    pub struct S { at: usize, items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { at: 0, items: vec![1] } }
        pub fn get(&self) -> u8 { self.items[self.at] }
    }
    impl AddAssign<usize> for S { fn add_assign(&mut self, n: usize) { self.at.add_assign(n) } } //~ cannot borrow
}
fn main() { watch(); let mut s = m::S::new(); s += 1; s.get(); }

//= sound tied_field_changed_in_a_logging_macro_by_alias
#[br_typestate(check_bounds)]
mod m { use lib::*;
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub fn get(&self) -> u8 { self.items[0] }
    }
    pub fn dump(s: &mut S) { let items = &mut s.items; debug!("{:?}", items.pop()); } //~ cannot borrow
}
fn main() { watch(); let mut s = m::S::new(); m::dump(&mut s); s.get(); }

//= sound tied_field_through_deref_mut
#[br_typestate(check_bounds)]
mod m {
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub fn get(&self) -> u8 { self.items[0] }
    }
    pub struct Handle(pub S);
    impl std::ops::Deref for Handle { type Target = S; fn deref(&self) -> &S { &self.0 } }
    impl std::ops::DerefMut for Handle { fn deref_mut(&mut self) -> &mut S { &mut self.0 } }
    impl Handle { pub fn reset(&mut self) { self.items.clear() } } //~ fields must be in step
}
fn main() { watch(); let mut h = m::Handle(m::S::new()); h.reset(); h.get(); }

//= sound cfg_attr_derive_in_a_mod
#[br_typestate]
mod m {
    #[br_typestate(counters(n), invariant(n == self.items.len(), n >= 1))]
    #[cfg_attr(not(test), derive(Default))]
    pub struct S { items: Vec<u8> } //~ `Default` would break the invariant
    impl S {
        #[transition(new >> _[n = 1])] pub fn new() -> Self { S { items: vec![1] } }
        #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
    }
}
fn main() { m::S::default().top(); }

//= sound derive_above_an_attribute_with_braces
#[derive(Default)]
#[br_typestate(counters(n), invariant(n == self.items.len(), n >= if self.wide { 2 } else { 1 }))]
pub struct S { items: Vec<u8>, wide: bool } //~ `Default` would break the invariant
#[br_typestate]
impl S {
    #[requires(n > 0)] pub fn top(&self) -> u8 { *self.items.last().expect("VIOLATION") }
}
fn main() { S::default().top(); }

//= sound cfg_on_a_field_of_a_literal
struct Report { #[cfg(test)] pushed: () }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); let _ = Report { #[cfg(test)] pushed: s.push(1) }; s.pop(); } //~ `pop` needs

//= sound cfg_alternatives_share_what_they_spare_2
#[br_typestate(uses(Stack))]
mod m { use lib::*;
    pub struct W { s: Stack }
    impl W {
        #[cfg(not(test))] fn tidy(&mut self) { self.s.clear() }
        #[cfg(test)] fn tidy(&mut self) {}
    }
    pub fn go() { let mut w = W { s: Stack::new() }; w.s.push(1); w.tidy(); w.s.pop(); } //~ `pop` needs
}
fn main() { m::go() }

//= sound clone_through_a_shared_reference_owes_nothing
#[br_typestate(uses(Door))]
fn main() { let mut d = Door::new(); d.open(); let r = &d; let _copy = r.clone(); d.close(); } //~ is dropped here

//= sound clone_of_a_parameter_owes_nothing
#[br_typestate(uses(Door))]
mod m { use lib::*;
    #[requires(d.is(Open))] fn snapshot(d: &Door) { let _copy = d.clone(); } //~ is dropped here
    pub fn go() { let mut d = Door::new(); d.open(); snapshot(&d); d.close(); }
}
fn main() { m::go() }

//= sound then_some_drops_the_object
#[br_typestate(uses(Door))]
fn f(keep: bool) { let mut d = Door::new(); d.open(); let mut kept = keep.then_some(d); if let Some(d) = &mut kept { d.close() } } //~ is given away here
fn main() { f(false) }

//= sound failed_by_value_edge_hands_self_back
#[br_typestate(states(Closed, Open), accepting(Closed))]
pub struct D { open: bool }
#[br_typestate]
impl D {
    #[transition(new >> Open)] pub fn new() -> Self { D { open: true } }
    #[transition(Open >> Closed -> Ok(_))] pub fn close(mut self, fail: bool) -> Result<Self, Self> { if fail { return Err(self) } self.open = false; Ok(self) } //~ is returned here
}
impl Drop for D { fn drop(&mut self) { if self.open { eprintln!("VIOLATION") } } }
#[br_typestate(uses(D))]
fn main() { let _ = D::new().close(true); }

//= sound failed_by_value_edge_drops_self
#[br_typestate(states(Closed, Open), accepting(Closed))]
pub struct D { open: bool }
#[br_typestate]
impl D {
    #[transition(new >> Open)] pub fn new() -> Self { D { open: true } }
    #[transition(Open >> Closed -> Ok(_))] pub fn close(mut self, fail: bool) -> Result<Self, ()> { if fail { return Err(()) } self.open = false; Ok(self) } //~ is dropped here
}
impl Drop for D { fn drop(&mut self) { if self.open { eprintln!("VIOLATION") } } }
#[br_typestate(uses(D))]
fn main() { let _ = D::new().close(true); }

//= sound underscore_assignment_ends_the_duty
#[br_typestate(uses(Door))]
fn main() { let mut d = Door::new(); _ = d; d.open(); } //~ is dropped here

//= sound assignment_refines_the_type_in_a_loop
#[br_typestate(check_bounds)]
fn f(v: &[u8]) { let mut at = id((0usize, 0usize)); if at.0 >= v.len() { return }
    loop { if v[at.0] == 0 { at = (0, 0); break; } at.0 += 1; } } //~ must be in bounds
fn main() { watch(); f(&[1]); }

//= sound absent_result_knows_its_invariant
#[br_typestate(check_bounds)]
mod m {
    #[br_typestate(counters(n), invariant(N >= 1, n >= 0))]
    pub struct Ring<const N: usize> { data: [u8; N] }
    impl<const N: usize> Ring<N> {
        #[requires(N >= 1)] #[transition(new >> _)] pub fn new() -> Self { Ring { data: [0; N] } }
    }
    #[transition(new >> _ -> Some(_))] #[ensures(a.len() >= 1)]
    fn make<const N: usize>(a: &[u8; N]) -> Option<Ring<N>> { None } //~ must ensure
    pub fn f(a: &[u8; 0], i: usize) -> u8 { let _ = make(a); a[i] }
}
fn main() { watch(); m::f(&[], 0); }

//= sound inner_constant_as_an_array_length
#[br_typestate(check_bounds)]
mod m { const N: usize = 8;
    pub fn f(c: bool, i: usize) -> u8 { if c && i < 8 { const N: usize = 2; let a = [0u8; N]; a[i] } else { N as u8 } } //~ another value of this constant
}
fn main() { watch(); m::f(true, 5); }

//= sound inner_constant_renames_a_parameters_length
const N: usize = 2;
#[br_typestate(check_bounds)]
fn f(a: [u8; N], i: usize) -> u8 { const N: usize = 8; if i < N { a[i] } else { 0 } } //~ claim::WithExtent<0, 8>`, but it is `[u8; 2]`
fn main() { watch(); f([0; 2], 5); }

//= sound array_of_mutable_references_is_recalled
#[br_typestate(check_bounds)]
fn f(rows: [&mut Vec<u8>; 1]) -> u8 { if rows[0].is_empty() { return 0 } rows[0].clear(); rows[0][0] } //~ must be in bounds
fn main() { watch(); f([&mut vec![1]]); }

//= sound own_from_iterator
struct Skip;
impl FromIterator<Skip> for Vec<u8> { fn from_iter<I: IntoIterator<Item = Skip>>(_: I) -> Self { vec![] } }
#[br_typestate(check_bounds)]
fn f() -> u8 { let v: Vec<u8> = (0..3).map(|_| Skip).collect(); v[0] } //~ == Skip
fn main() { watch(); f(); }

//= sound cursor_over_a_reborrow_changes_the_original
#[br_typestate(check_bounds)]
fn f(data: &[u8]) -> u8 {
    let cursor = &mut &*data;
    while !cursor.is_empty() { *cursor = &cursor[1..]; }
    if data.is_empty() { 0 } else { data[5] } } //~ must be in bounds
fn main() { watch(); f(&[1]); }

//= sound contract_advances_a_temporary_reborrow
#[br_typestate(check_bounds)]
mod m {
    #[requires(s.len() >= 1)] #[ensures(s.len() == old(s.len()) - 1)]
    fn byte(s: &mut &[u8]) -> u8 { let b = s[0]; *s = &s[1..]; b }
    pub fn f(data: &[u8]) -> u8 { if data.len() != 1 { return 0 } byte(&mut &*data); if data.is_empty() { 0 } else { data[5] } } //~ must be in bounds
}
fn main() { watch(); m::f(&[1]); }

//= sound assignment_to_a_temporary_mutable_reference
#[br_typestate(check_bounds)]
fn f() -> u8 { let (mut a, mut b) = (vec![1], vec![1, 2, 3]); let r = &mut &mut a; *r = &mut b; a[2] } //~ must be in bounds
fn main() { watch(); f(); }

//= sound swap_of_temporary_references_swaps_the_objects
#[br_typestate(uses(Stack))]
fn main() { let (mut a, mut b) = (Stack::new(), Stack::new()); b.push(1); std::mem::swap(&mut &a, &mut &b); a.pop(); } //~ `pop` needs

//= sound cast_of_a_reference_is_still_the_variable
#[br_typestate(uses(need))]
fn main() { let s: &[u8] = &[1, 2]; std::mem::take(&mut (s as &[u8])); need(s.len() == 0); } //~ `need` needs

//= sound own_ordering_with_a_fourth_variant
enum Ordering { Less, Equal, Greater, Concurrent }
fn compare() -> Ordering { Ordering::Concurrent }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new();
    match compare() { Ordering::Less | Ordering::Equal | Ordering::Greater => s.push(1), _ => {} }
    s.pop(); } //~ `pop` needs

//= sound index_in_the_closure_of_a_local_static
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { static TENTH: fn(&[u8]) -> u8 = |v| v[9]; TENTH(v) } //~ cannot see into a `const` or a `static`
fn main() { watch(); f(&[1]); }

//= sound index_in_the_initializer_of_a_lazy_static
#[br_typestate(check_bounds)]
fn f() -> u8 { static X: std::sync::LazyLock<u8> = std::sync::LazyLock::new(|| { let v: Vec<u8> = Vec::new(); v[0] }); *X } //~ cannot see into a `const` or a `static`
fn main() { watch(); f(); }

//= sound range_bound_of_a_wrongly_guessed_type
struct Header;
impl Header { fn parse<T>(&self) -> usize { 9 } }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> usize { let body = id(v); body[Header.parse::<u8>()..].len() } //~ must be in bounds
fn main() { watch(); f(&[1]); }

//= sound second_of_two_chained_drains_is_leaked
#[br_typestate(uses(need))]
fn main() { let (mut v, mut w) = (vec![1, 2, 3], vec![1, 2, 3]); std::mem::forget(v.drain(0..1).chain(w.drain(0..1))); need(w.len() == 2); } //~ `need` needs

//= sound unwrapped_tuple_is_still_the_variable
#[br_typestate(uses(need))]
fn main() { let mut n = 1usize; Some((n, 1)).unwrap().0 += 1; need(n == 2); } //~ `need` needs

//= sound raw_spelling_is_another_variant
#[derive(Clone, Copy)]
enum E { Aa, Bb }
#[br_typestate(uses(need))]
fn f(e: E) { if let E::r#Aa = e { if let E::Aa = e { need(false) } } } //~ `need` needs
fn main() { f(E::Aa) }

//= sound index_in_a_static_of_a_module
#[br_typestate(check_bounds)]
mod m { pub static TENTH: fn(&[u8]) -> u8 = |v| v[9]; } //~ cannot see into a `const` or a `static`
fn main() { watch(); (m::TENTH)(&[1]); }

//= sound pattern_borrows_a_temporary_reference
#[br_typestate(uses(need))]
fn main() { let (a, b) = (vec![1], vec![1, 2]); let ref mut r = &a; *r = &b; need(a.len() == 2) } //~ `need` needs

//= sound pattern_borrows_a_temporary_unique_reference
#[br_typestate(uses(need))]
fn main() { let (mut a, mut b) = (vec![1], vec![1, 2]); let ref mut r = &mut a; *r = &mut b; need(a.len() == 2) } //~ `need` needs
