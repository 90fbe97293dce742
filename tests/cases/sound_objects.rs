// Wrong programs about objects, macros and configurations.

//= library of sound_model

//= sound get_or_insert_with_changes_a_copy
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let mut at: Option<usize> = None; at.get_or_insert_with(|| 7); if let Some(i) = at { v[i] } else { 0 } } //~ must be in bounds
fn main() { watch(); f(&[]); }

//= sound option_replace_changes_a_copy
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4]) -> u8 { let mut at = Some(0usize); at.replace(v.len()); v[at.unwrap()] } //~ must be in bounds
fn main() { watch(); f(&[0; 4]); }

//= sound tied_option_changed_through_a_copy
#[br_typestate(states(Empty[self.value.is_none()], Full[self.value.is_some()]))]
pub struct Slot { value: Option<u8> }
#[br_typestate]
impl Slot {
    #[transition(new >> Empty)] pub fn new() -> Self { Slot { value: None } }
    pub fn peek(&mut self) -> u8 { *self.value.get_or_insert_with(|| 1) } //~ must leave the fields in step
    #[transition(Empty >> Full)] pub fn put(&mut self) { if self.value.is_some() { eprintln!("VIOLATION") } self.value = Some(2) }
}
#[br_typestate(uses(Slot))]
fn main() { let mut s = Slot::new(); s.peek(); s.put(); }

//= sound constructor_waives_the_objects_in_its_fields
#[br_typestate(counters(n), uses(Door))]
pub struct Room { door: Door }
#[br_typestate]
impl Room {
    #[transition(new >> _)] pub fn new() -> Self { let mut door = Door::new(); door.open(); Room { door } } //~ is returned here
}
#[br_typestate(uses(Room))]
fn main() { let _room = Room::new(); }

//= sound logging_macro_captures_self_out_of_step
#[br_typestate(check_bounds)]
mod m { use lib::*;
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub fn reset(&mut self) { self.items.clear(); debug!("resetting {self}"); self.items.push(0); } //~ fields must be in step
    }
    impl std::fmt::Display for S { fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result { write!(f, "{}", self.items[0]) } }
}
fn main() { watch(); m::S::new().reset(); }

//= sound swap_of_two_borrowed_objects
#[br_typestate(uses(Door))]
mod m { use lib::*;
    fn exchange(a: &mut Door, b: &mut Door) { std::mem::swap(a, b) } //~ is handed back here
    pub fn go() { let (mut a, mut b) = (Door::new(), Door::new()); b.open(); exchange(&mut a, &mut b); b.close(); }
}
fn main() { m::go() }

//= sound runtime_async_edge_is_stored_before_it_is_cancelled
#[br_typestate(runtime, counters(n), invariant(n == self.items.len()))]
pub struct Q { items: Vec<u8> }
#[br_typestate]
impl Q {
    #[transition(new >> _)] pub fn new() -> Self { Q { items: vec![] } }
    #[transition(_ >> _[n += 1])] pub async fn fetch(&mut self) -> &[u8] { std::future::pending::<()>().await; self.items.push(1); &self.items } //~ cannot be `async`
    #[transition(_[n > 0] >> _[n -= 1])] pub fn pop(&mut self) -> u8 { self.items.pop().expect("VIOLATION") }
}
fn main() { use std::future::Future; let mut q = Q::new();
    let _ = Box::pin(q.fetch()).as_mut().poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); let _ = q.try_pop(); }

//= sound cancelled_future_drops_fields_out_of_step
#[br_typestate(check_bounds)]
mod m {
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub async fn reload(mut self) -> Self { self.items.clear(); std::future::pending::<()>().await; self.items.push(1); self } //~ fields must be in step
    }
    impl Drop for S { fn drop(&mut self) { id(self.items[0]); } }
    use lib::id;
}
fn main() { use std::future::Future; watch(); let _ = Box::pin(m::S::new().reload()).as_mut().poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); }

//= sound runtime_second_literal_in_a_constructor
#[br_typestate(runtime, states(Unset, Ready), invariant(self.is(Ready)))]
pub struct Node { pub children: Vec<Node> }
#[br_typestate]
impl Node {
    #[transition(new >> Ready)] pub fn new() -> Self { Node { children: vec![Node { children: vec![] }] } } //~ fields must be in step
    #[transition(Ready >> Ready)] pub fn run(&self) { if self.state() != NodeState::Ready { eprintln!("VIOLATION") } }
}
fn main() { Node::new().children[0].run() }

//= sound ensure_message_changes_a_tied_field
#[br_typestate(check_bounds)]
mod m { use lib::*;
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub fn get(&self) -> u8 { self.items[0] }
    }
    pub fn check(s: &mut S, ok: bool) -> Result<(), String> { ensure!(ok, "stray {:?}", s.items.pop()); Ok(()) } //~ cannot borrow
}
fn main() { watch(); let mut s = m::S::new(); let _ = m::check(&mut s, false); s.get(); }

//= sound cursor_in_a_checked_struct_literal
#[br_typestate(check_bounds)]
mod m {
    pub struct Cursor<'a, 'b> { input: &'a mut &'b [u8] }
    impl Cursor<'_, '_> { fn skip_all(self) { *self.input = &[] } }
    pub fn f(mut s: &[u8]) -> u8 { if s.is_empty() { return 0 } Cursor { input: &mut s }.skip_all(); s[0] } //~ must be in bounds
}
fn main() { watch(); m::f(&[1]); }

//= sound bitwise_not_of_a_sum_gives_zero_or_one
#[br_typestate(check_bounds)]
fn f(v: &[u8; 2]) -> u8 { let a = id(0usize); let m = !(a + 1); v[m] } //~ with `check_bounds`, write the index or the range out between the brackets, but that can fail
fn main() { watch(); f(&[0; 2]); }

//= sound index_in_a_local_macro
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { macro_rules! at { ($i:expr) => { v[$i] } } at!(0) + at!(1) } //~ cannot see into `at!`
fn main() { watch(); f(&[]); }

//= sound index_in_a_nested_function
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { fn first(v: &[u8]) -> u8 { v[0] } first(v) } //~ must be in bounds
fn main() { watch(); f(&[]); }

//= sound index_after_a_trailing_comma_in_a_macro
#[br_typestate(check_bounds)]
fn f(v: &[u8]) { debug!("{}", id(v,)[0]); } //~ cannot see into `debug!`
fn main() { watch(); f(&[]); }

//= sound turbofish_call_in_a_macro_is_taken_for_a_field
macro_rules! timed { ($e:expr) => { $e } }
pub struct File { shut: bool }
#[br_typestate(states(Open, Shut))]
impl File {
    #[transition(new >> Open)] pub fn new() -> Self { File { shut: false } }
    #[transition(_ >> Shut)] pub fn shut<T>(&mut self) { self.shut = true }
    #[transition(Open >> Open)] pub fn read(&mut self) { if self.shut { eprintln!("VIOLATION") } }
    pub fn flush(&mut self) { timed!(self.shut::<u8>()) } //~ has no `#[transition]`
}
#[br_typestate(uses(File))]
fn main() { let mut f = File::new(); f.flush(); f.read(); }

//= sound chain_under_cfg
#[br_typestate]
mod m {
    #[br_typestate(counters(n), invariant(n == self.items.len()))]
    pub struct S { items: Vec<u8>, next: Option<Box<S>> }
    impl S {
        #[transition(new >> _)] pub fn new() -> Self { S { items: vec![], next: None } }
        #[transition(_ >> _[n += 1])] pub fn push(&mut self) { self.items.push(1) }
        #[transition(_[n > 0] >> _[n -= 1])] pub fn pop(&mut self) { self.items.pop().expect("VIOLATION"); }
        #[cfg(not(test))] pub fn sink(&mut self) -> &mut Self { self.next.insert(Box::new(S::new())) }
        #[cfg(test)] pub fn sink(&mut self) -> &mut Self { self } //~ has no `#[transition]`
    }
    pub fn go() { let mut s = S::new(); s.sink().push(); s.pop(); } //~ `pop` needs
}
fn main() { m::go() }

//= sound associated_constant_in_impls_under_cfg_2
#[br_typestate(check_bounds)]
mod m {
    pub struct S;
    #[cfg(test)] impl S { const LAST: usize = 1; }
    #[cfg(not(test))] impl S { const LAST: usize = 9; }
    impl S { pub fn get(v: &[u8]) -> u8 { if v.len() < 2 { 0 } else { v[Self::LAST] } } } //~ must be in bounds
}
fn main() { watch(); m::S::get(&[0; 2]); }

//= sound associated_constant_shifted_out_of_its_type
pub struct S;
#[br_typestate(check_bounds, counters(n))]
impl S { const LOW: u8 = (3 << 7) / 4; pub fn get(v: &[u8]) -> u8 { if v.len() < Self::LOW as usize { 0 } else { v[90] } } } //~ evaluation panicked: a proof relies on another value of this constant
fn main() { watch(); S::get(&[0; 40]); }

//= sound cfg_on_a_field_pattern
struct P { #[cfg(test)] i: usize, #[allow(dead_code)] j: usize }
#[br_typestate(check_bounds)]
mod m {
    pub struct P { #[cfg(test)] pub a: usize, pub b: usize }
    pub fn f(p: P, v: &[u8]) -> u8 { match p { P { #[cfg(test)] b: 0, .. } if p.b < 9 && v.len() > 0 => v[p.b], _ => 0 } } //~ must be in bounds
}
fn main() { watch(); m::f(m::P { b: 3 }, &[1]); }

//= sound hoisted_argument_changes_the_index => succeeds
// This is correct as written. It would go wrong if the argument were evaluated before the receiver.
fn step(i: &mut usize, n: usize) -> u8 { *i += n; 0 }
#[br_typestate(check_bounds)]
fn f(rows: &mut [Vec<u8>], mut i: usize) { if i < rows.len() {
    let n = rows[i].split_off(step(&mut i, rows.len()) as usize).len(); let w = [0u8; 1]; if n == 0 { id(w[n]); } } }
fn main() { watch(); f(&mut [vec![]], 0); }

//= sound tied_by_a_plain_field_skips_accepting
#[br_typestate]
mod m {
    #[br_typestate(states(Closed, Open), accepting(Closed))]
    pub struct D { open: bool, pub id: u8 }
    impl D {
        #[transition(new >> Closed)] pub fn new() -> Self { D { open: false, id: 0 } }
        #[transition(_ >> Open)] pub fn open(&mut self) { self.open = true }
    }
    impl Drop for D { fn drop(&mut self) { if self.open { eprintln!("VIOLATION") } } }
    #[br_typestate(states(A, B), accepting(A), invariant(self.d.id <= 255))]
    pub struct W { d: D }
    impl W {
        #[transition(new >> A)] pub fn new() -> Self { W { d: D::new() } }
        pub fn go(&mut self) { self.d.open() } //~ is handed back here
    }
}
fn main() { m::W::new().go() }

//= sound abandon_of_an_index_teaches_the_bound
#[br_typestate(uses(Door, need))]
fn f(v: &mut [Door]) { brts::abandon!(v[0]); need(v.len() > 0); } //~ `abandon!` takes a variable
fn main() { f(&mut []) }

//= reject edit_inside_abandon
#[br_typestate(uses(Door), check_bounds)]
fn f(v: &mut Vec<Door>, i: usize) { if i + 1 < v.len() { brts::abandon!(v[i + 1]); } } //~ `abandon!` takes a variable

//= sound abandon_runs_a_call_that_is_erased
#[br_typestate(uses(Door, Stack))]
mod m { use lib::*;
    #[transition(s: _ >> _[len += 1])] fn make(s: &mut Stack) -> Door { s.push(1); Door::new() }
    pub fn go() { let mut s = Stack::new(); brts::abandon!(make(&mut s)); s.pop(); } //~ `abandon!` takes a variable
}
fn main() { m::go() }
