// Wrong programs about patterns, wrappers and the order of evaluation.

//= library of sound_model

//= sound variant_named_like_a_used_type_always_matches
enum Item { Stack(Stack), Nothing }
#[br_typestate(uses(Stack))]
fn f(item: Item) { match item { Item::Stack(_) => {} Item::Nothing => { Stack::new().pop(); } } } //~ `pop` needs
fn main() { f(Item::Nothing) }

//= sound unit_variant_named_like_a_used_type
#[derive(Clone, Copy)] enum Kind { Stack, Queue }
#[br_typestate(uses(Stack))]
fn f(kind: Kind) { let mut s = Stack::new(); if let Kind::Stack = kind { s.push(1) } s.pop(); } //~ `pop` needs
fn main() { f(Kind::Queue) }

//= sound enum_with_a_contract_always_takes_the_first_arm
#[br_typestate(check_bounds)]
mod m {
    pub enum Size { Small, Large }
    impl Size {
        #[ensures(result < 4)]
        pub fn index(&self) -> usize { match self { Size::Small => 0, Size::Large => 9 } } //~ must ensure
    }
    pub fn f(v: &[u8; 4], size: &Size) -> u8 { v[size.index()] }
}
fn main() { watch(); m::f(&[0; 4], &m::Size::Large); }

//= sound enum_with_a_contract_on_a_lone_impl
pub enum Size { Small, Large }
#[br_typestate(check_bounds)]
impl Size {
    #[requires(v.len() >= 1)]
    fn pick(&self, v: &[u8]) -> u8 { match self { Size::Small => v[0], Size::Large => v[9] } } //~ must be in bounds
    pub fn go(&self) -> u8 { self.pick(&[1]) }
}
fn main() { watch(); Size::Large.go(); }

//= sound constant_pattern_of_a_checked_struct_always_matches
#[br_typestate(check_bounds)]
mod m {
    #[derive(PartialEq, Clone, Copy)] pub struct Id(pub usize);
    const ROOT: Id = Id(0);
    pub fn f(v: &[u8], id: Id) -> u8 { match id { ROOT => 0, Id(i) => v[i] } } //~ must be in bounds
}
fn main() { watch(); m::f(&[], m::Id(3)); }

//= sound foreign_enum_named_like_a_checked_type
mod net { pub enum Door { Front, Back } }
#[br_typestate(uses(Door, Stack))]
fn f(d: &net::Door) { match d { net::Door::Front => {} net::Door::Back => { Stack::new().pop(); } } } //~ `pop` needs
fn main() { f(&net::Door::Back) }

//= sound first_entry_in_an_own_method
#[br_typestate]
mod m { use std::collections::BTreeMap;
    #[br_typestate(counters(n), invariant(n == self.map.len()))]
    pub struct S { map: BTreeMap<u8, u8> }
    impl S {
        #[trusted] #[transition(new >> _[n = 1])] pub fn new() -> Self { S { map: BTreeMap::from([(1, 1)]) } }
        #[requires(n > 0)] pub fn top(&self) -> u8 { *self.map.values().next().expect("VIOLATION") }
        pub fn evict(&mut self) { if let Some(e) = self.map.first_entry() { e.remove(); } } //~ cannot borrow
    }
    pub fn go() { let mut s = S::new(); s.evict(); s.top(); }
}
fn main() { m::go() }

//= sound clone_from_on_a_tied_number_in_an_own_method
#[br_typestate(invariant(self.at < 2), check_bounds)]
pub struct S { at: usize, data: [u8; 2] }
#[br_typestate]
impl S {
    pub fn new() -> Self { S { at: 0, data: [0; 2] } }
    pub fn seek(&mut self, to: &usize) { self.at.clone_from(to) } //~ must leave the fields in step
    pub fn get(&self) -> u8 { self.data[self.at] }
}
fn main() { watch(); let mut s = S::new(); s.seek(&7); s.get(); }

//= sound match_of_byte_strings_in_a_for
#[br_typestate(uses(Stack))]
fn f(c: bool) { let mut s = Stack::new(); s.push(1); s.push(2);
    let keys: &[u8] = match c { true => b"ab", false => b"abc" }; for _ in keys { s.pop(); } } //~ `pop` needs
fn main() { f(false) }

//= sound bitwise_not_of_an_untyped_variable
#[br_typestate(check_bounds)]
fn f(v: &[u8; 2], text: &str) -> u8 { let x = text.lines().count(); let _mask = !x; v[x] } //~ must be in bounds
fn main() { watch(); f(&[0; 2], "a\nb\nc"); }

//= sound alias_of_a_mutable_reference_is_taken_for_a_sequence
type Out<'a> = &'a mut Vec<u8>;
#[br_typestate(check_bounds)]
mod m { use super::Out;
    #[requires(v.len() > 0)] fn f(v: Out) -> u8 { v.clear(); v[0] } //~ must be in bounds
    pub fn go() { f(&mut vec![1]); }
}
fn main() { watch(); m::go() }

//= sound end_of_a_wrapper_drops_the_inner_object
#[br_typestate(states(Idle, Busy), invariant(self.is(Busy) == self.door.is(Open)), uses(Door))]
pub struct Room { door: Door }
#[br_typestate]
impl Room {
    #[transition(new >> Idle)] pub fn new() -> Self { Room { door: Door::new() } }
    #[transition(Idle >> Busy)] pub fn enter(&mut self) { self.door.open() }
    #[transition(Busy >> end)] pub fn leave(self) { /* forgets self.door.close() */ } //~ is dropped here
}
#[br_typestate(uses(Room))]
fn main() { let mut r = Room::new(); r.enter(); r.leave(); }

//= sound wrapper_with_its_own_accepting_tied_by_states_alone
#[br_typestate(states(Idle[self.door.is(Closed)], Busy[self.door.is(Open)]), accepting(Idle, Busy), uses(Door))]
pub struct Room { door: Door }
#[br_typestate]
impl Room {
    #[transition(new >> Idle)] pub fn new() -> Self { Room { door: Door::new() } }
    #[transition(Idle >> Busy)] pub fn enter(&mut self) { self.door.open() }
}
#[br_typestate(uses(Room))]
fn main() { let mut r = Room::new(); r.enter(); } //~ is dropped here

//= sound wrapper_tied_by_states_alone_is_not_accepting
#[br_typestate(states(Idle[self.door.is(Closed)], Busy[self.door.is(Open)]), uses(Door))]
pub struct Room { door: Door }
#[br_typestate]
impl Room {
    #[transition(new >> Busy)] pub fn new() -> Self { let mut door = Door::new(); door.open(); Room { door } }
}
#[br_typestate(uses(Room))]
fn main() { let _r = Room::new(); } //~ is dropped here

//= sound result_outside_the_edge_is_waived
#[br_typestate(uses(Door))]
mod m { use lib::*;
    #[transition(new >> Closed -> (_, true))]
    pub fn f(c: bool) -> (Door, bool) { let mut d = Door::new(); if !c { d.open() } (d, c) } //~ is returned here
}
fn main() { let _ = m::f(false); }

//= sound invariant_of_a_const_generic_alone
#[br_typestate(invariant(N >= 1), check_bounds)]
pub struct Ring<const N: usize> { data: [u8; N] }
#[br_typestate]
impl<const N: usize> Ring<N> {
    pub fn new() -> Self { Ring { data: [0; N] } } //~ must satisfy its invariant
    #[requires(N >= 1)] pub fn first(&self) -> u8 { self.data[0] }
}
#[br_typestate(uses(Ring))]
fn main() { watch(); Ring::<0>::new().first(); }

//= sound invariant_of_a_const_generic_with_public_fields
mod m { use super::*;
    #[br_typestate(counters(n), invariant(0 <= n, n < N), check_bounds)] //~ const arguments break this invariant
    pub struct Ring<const N: usize> { pub data: [u8; N] }
    #[br_typestate]
    impl<const N: usize> Ring<N> {
        #[requires(N >= 1)] #[transition(new >> _)] pub fn new() -> Self { Ring { data: [0; N] } }
        #[requires(n < N)] pub fn first(&self) -> u8 { self.data[0] }
    }
}
fn main() { watch(); m::Ring { data: [] }.first(); }

//= sound tied_field_in_an_or_pattern_of_an_option
#[br_typestate(check_bounds)]
mod m {
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub fn get(&self) -> u8 { self.items[0] }
    }
    pub fn wipe(o: Option<&mut S>) { match o { Some(S { items }) | Some(S { items }) => items.clear(), None => {} } } //~ cannot follow the fields
}
fn main() { watch(); let mut s = m::S::new(); m::wipe(Some(&mut s)); s.get(); }

//= sound tied_fields_in_an_or_pattern_of_a_tuple
#[br_typestate(check_bounds)]
mod m {
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn new() -> Self { S { items: vec![1] } }
        pub fn get(&self) -> u8 { self.items[0] }
        pub fn wipe(a: &mut S, b: &mut S, first: bool) { match (first, a, b) { (true, S { items }, _) | (false, _, S { items }) => items.clear() } } //~ cannot follow the fields
    }
}
fn main() { watch(); let mut s = m::S::new(); m::S::wipe(&mut s, &mut m::S::new(), true); s.get(); }

//= sound constant_item_in_a_checked_mod
#[br_typestate(check_bounds)]
mod m {
    #[br_typestate(invariant(self.items.len() >= 1))]
    pub struct S { items: Vec<u8> }
    impl S {
        pub fn get(&self) -> u8 { self.items[0] }
    }
    pub const EMPTY: S = S { items: Vec::new() }; //~ must satisfy its invariant
}
fn main() { watch(); m::EMPTY.get(); }

//= sound overloaded_compound_assignment_goes_left_first
#[br_typestate(check_bounds)]
fn f(lines: &mut [String; 2], mut i: usize) { lines[i] += { i = 0; "x" }; id(i); } //~ must be in bounds
fn main() { watch(); f(&mut Default::default(), 5); }

//= sound payload_read_after_the_default
type Index = usize;
fn bump(o: &mut Option<Index>) -> Index { *o = Some(0); 0 }
#[br_typestate(check_bounds)]
fn f(v: &[u8; 1], mut o: Option<Index>) -> u8 { if o.is_none() { return 0 } let i = o.unwrap_or(bump(&mut o));
    if let Some(j) = o { if j < 1 { return v[i] } } 0 } //~ must be in bounds
fn main() { watch(); f(&[0], Some(5)); }

//= sound shared_field_as_an_argument_before_a_refill
#[br_typestate(check_bounds)]
mod m {
    pub struct P<'a> { pub rest: &'a [u8] }
    #[requires(s.len() >= 1)] fn head(s: &[u8], _: ()) -> u8 { s[0] }
    impl<'a> P<'a> {
        #[ensures(self.rest.len() >= 1)] fn refill(&mut self) { self.rest = &[1] }
        pub fn f(&mut self) -> u8 { head(self.rest, self.refill()) } //~ `head` needs
    }
}
fn main() { watch(); m::P { rest: &[] }.f(); }

//= sound mut_ref_to_rc_is_not_forgotten
#[br_typestate(check_bounds)]
mod m { use std::rc::Rc;
    #[requires(v.len() >= 1)] fn pop(v: &mut Rc<Vec<u8>>) { Rc::make_mut(v).pop(); }
    pub fn f(mut v: Rc<Vec<u8>>) -> u8 { if v.is_empty() { return 0 } pop(&mut v); v[0] } //~ must be in bounds
}
fn main() { watch(); m::f(vec![1].into()); }

//= sound own_function_named_take
fn take(budget: &mut u8) -> usize { usize::from(*budget) + 1000 }
#[br_typestate(check_bounds)]
fn f(table: &[u8; 256], mut budget: u8) -> u8 { table[take(&mut budget) as usize] } //~ a proof takes this for
fn main() { watch(); f(&[0; 256], 0); }

//= sound own_function_named_take_on_an_array
fn take(buffer: &mut [u8; 4]) -> Vec<u8> { buffer.iter().copied().take_while(|b| *b != 0).collect() }
#[br_typestate(check_bounds)]
fn f(mut buffer: [u8; 4]) -> u8 { take(&mut buffer)[3] } //~ a proof takes this for
fn main() { watch(); f([0; 4]); }

//= sound assignment_inside_a_standard_macro_redirects_a_field
#[br_typestate(uses(Stack))]
fn main() { let (mut a, mut b) = (Stack::new(), Stack::new()); b.push(1);
    let t = &mut (&mut a, 0); let r = &mut *t.0; assert!({ t.0 = &mut b; true }); r.pop(); } //~ `pop` needs

//= sound drain_leaked_after_step_by
#[br_typestate(check_bounds)]
fn f(n: usize) -> u8 { let mut v = vec![1, 2, 3]; std::mem::forget(v.drain(..1).step_by(n)); v[1] } //~ must be in bounds
fn main() { watch(); f(1); }

//= sound uppercase_binding_in_a_match
#[br_typestate(check_bounds)]
#[allow(non_snake_case, unused)]
fn f(v: &[u8]) { for i in 0..3usize { match i { N => { v.get(N); } } } id(v[0]); } //~ cannot find value `N`
fn main() { watch(); f(&[]); }

//= sound copy_by_hand_loses_the_duty
#[br_typestate(states(Closed, Open), accepting(Closed))]
#[derive(Clone)]
pub struct D; //~ AProtocolCannotBeCopy
impl Copy for D {}
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D }
    #[transition(_ >> Open)] pub fn open(&mut self) { eprintln!("VIOLATION if never closed") }
}
#[br_typestate(uses(D))]
fn main() { let mut d = D::new(); let _e = d; d.open(); }
