// Wrong programs that an unconfirmed guess would accept, and correct ones that a wrong guess would break.

//= library of sound_model

//= sound mask_that_is_a_comparison
#[br_typestate(uses(need))]
fn f(ok: bool) { if ok & !(1 > 2) { need(false) } } //~ `need` needs
fn main() { f(true) }

//= sound closure_reads_through_a_swapped_reference
#[br_typestate(check_bounds)]
fn f<'a>(mut r: &'a [u8], mut other: &'a [u8]) -> u8 {
    let first = || r[0]; //~ must be in bounds
    std::mem::swap(&mut r, &mut other);
    if r.is_empty() { 0 } else { first() } }
fn main() { watch(); f(&[], &[1]); }

//= sound closure_reads_through_a_field_that_a_method_redirects
struct View<'a> { bytes: &'a [u8] }
impl View<'_> { fn refill(&mut self) { self.bytes = &[1] } }
#[br_typestate(check_bounds)]
fn f(mut view: View) -> u8 {
    let first = || view.bytes[0]; //~ must be in bounds
    view.refill();
    if view.bytes.is_empty() { 0 } else { first() } }
fn main() { watch(); f(View { bytes: &[] }); }

//= sound closure_reads_through_a_field_behind_a_unique_reference
struct View<'a> { bytes: &'a [u8] }
impl View<'_> { fn refill(&mut self) { self.bytes = &[1] } }
#[br_typestate(check_bounds)]
fn f(view: &mut View) -> u8 {
    let first = || view.bytes[0]; //~ must be in bounds
    view.refill();
    if view.bytes.is_empty() { 0 } else { first() } }
fn main() { watch(); f(&mut View { bytes: &[] }); }

//= sound closure_reads_through_a_reference_that_another_assigns
#[br_typestate(check_bounds)]
fn f(mut r: &[u8]) -> u8 {
    let first = || r[0]; //~ must be in bounds
    let mut refill = || r = &[1];
    refill();
    if r.is_empty() { 0 } else { first() } }
fn main() { watch(); f(&[]); }

//= sound closure_reads_through_a_reference_that_a_method_advances
#[br_typestate(uses(need))]
fn f(mut r: &[u8]) {
    let is_done = || need(r.len() == 0); //~ `need` needs
    r.split_off_first();
    if r.len() == 0 { is_done() } }
fn main() { f(&[1]); }

//= sound macro_assigns_with_no_spaces
#[br_typestate(check_bounds)]
fn f(mut s: &[u8]) -> u8 {
    let first = || s[0]; //~ must be in bounds
    println!("{:?}", {s=&[1];});
    if s.is_empty() { 0 } else { first() } }
fn main() { watch(); f(&[]); }

//= sound macro_redirects_a_receiver_with_no_spaces
#[br_typestate(uses(Stack))]
fn f<'a>(mut s: &'a mut Stack, other: &'a mut Stack) {
    let alias = &mut *s;
    assert!({s=other; true});
    s.push(1);
    alias.pop(); } //~ `pop` needs
fn main() { f(&mut Stack::new(), &mut Stack::new()) }

//= sound macro_redirects_a_field_with_no_spaces
#[br_typestate(uses(Stack))]
fn f<'a>(mut pair: (&'a mut Stack, u8), other: &'a mut Stack) {
    let alias = &mut *pair.0;
    assert!({pair.0=other; true});
    pair.0.push(1);
    alias.pop(); } //~ `pop` needs
fn main() { f((&mut Stack::new(), 0), &mut Stack::new()) }

//= sound map_that_is_an_alias_of_a_vector
type HashMap<K, V> = Vec<(K, V)>;
#[br_typestate(check_bounds)]
fn f(table: &HashMap<u8, u8>, at: usize) -> u8 { table[at].0 } //~ IsNoSequence
fn main() { watch(); f(&vec![], 0); }

//= sound field_of_another_struct_is_a_map
mod other { pub struct Index { pub slots: std::collections::HashMap<usize, u8> } }
macro_rules! define { ($name:ident) => { struct $name { slots: Vec<u8> } } }
define!(Index);
#[br_typestate(check_bounds)]
fn f(index: &Index, at: usize) -> u8 { index.slots[at] } //~ IsNoSequence
fn main() { watch(); f(&Index { slots: vec![] }, 0); }

//= accept map_is_indexed_by_a_key
use std::collections::HashMap;
struct Index { slots: HashMap<usize, u8> }
fn table() -> HashMap<u8, u8> { HashMap::new() }
#[br_typestate(check_bounds)]
fn f(index: &Index, names: &HashMap<String, u8>, at: usize, key: &u8) -> u8 {
    index.slots[&at] ^ names["a"] ^ table()[key] ^ table()[&1] }

//= sound clone_of_an_open_payload
#[br_typestate(uses(Door))]
fn f() {
    let mut door = Door::new();
    door.open();
    let held = Some(door);
    let copy = held.clone();
    if let Some(mut door) = held { door.close() } } //~ is dropped here
fn main() { f() }

//= sound insert_over_an_open_payload
#[br_typestate(uses(Door))]
fn f() {
    let mut door = Door::new();
    door.open();
    let mut held = Some(door);
    held.insert(Door::new()); //~ is overwritten here
    if let Some(mut door) = held { door.close() } }
fn main() { f() }

//= accept insert_over_a_closed_payload
#[br_typestate(uses(Door))]
fn f() { let mut held = Some(Door::new()); held.insert(Door::new()); if let Some(mut door) = held { door.close() } }

//= sound context_that_takes_the_receiver_mutably
trait Context { fn context(&mut self, text: &str) -> Result<u8, ()>; }
impl<T> Context for Option<T> { fn context(&mut self, _: &str) -> Result<u8, ()> { *self = None; Ok(0) } }
#[br_typestate(uses(need))]
fn f() { let mut it = Some(1u8); let _ = it.context("x"); need(it.is_some()) } //~ mismatched types
fn main() { f() }

//= sound context_that_gives_an_iterator
trait Context { fn context(self, text: &str) -> std::ops::Range<u8>; }
impl Context for Option<u8> { fn context(self, _: &str) -> std::ops::Range<u8> { 0..2 } }
#[br_typestate(uses(Stack))]
fn f(it: Option<u8>) { let mut s = Stack::new(); s.push(1); it.context("x").map(|_| s.pop()).count(); } //~ no method named `context` found for enum `Option<T>` in the current scope
fn main() { f(None) }

//= sound closure_is_hidden_by_a_glob_import
mod other { pub fn fill() {} }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); let mut fill = || s.push(1); { use other::*; fill(); } s.pop(); } //~ cannot take address
fn main() { f() }

//= sound closure_is_hidden_by_a_tuple_struct
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); let mut fill = || s.push(1); { struct fill(); fill(); } s.pop(); } //~ `pop` needs `s` to be _[len >= 1], and the checker could not prove it
fn main() { f() }

//= sound closure_is_hidden_by_a_static
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); let mut fill = || s.push(1); { static fill: fn() = || (); fill(); } s.pop(); } //~ `pop` needs `s` to be _[len >= 1], and the checker could not prove it
fn main() { f() }

//= sound closure_is_hidden_by_what_a_macro_defines
macro_rules! define { () => { fn fill() {} } }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); let mut fill = || s.push(1); { define!(); fill(); } s.pop(); } //~ cannot take address
fn main() { f() }

//= sound closure_is_called_with_empty_generics
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); let mut take = || { s.pop(); }; take(); take::<>(); } //~ `pop` needs
fn main() { f() }

//= sound variable_is_named_with_empty_generics
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); s::<>.clear(); s.pop(); } //~ `pop` needs
fn main() { f() }

//= sound variable_is_assigned_with_empty_generics
#[br_typestate(check_bounds)]
#[allow(unconditional_panic)]
fn f() -> u8 { let mut i = 0; i::<> = 1; [1][i] } //~ must be in bounds
fn main() { watch(); f(); }

//= sound parameter_of_a_closure_is_configured_out
#[br_typestate(uses(need))]
fn f() { let holds = false; let test = |#[cfg(any())] holds: bool, _other: bool| need(holds); test(true); } //~ `need` needs
fn main() { f() }

//= sound parameter_of_a_callback_is_configured_out
#[br_typestate(check_bounds)]
fn f() { let i = 1usize; Some(0usize).map(|#[cfg(any())] i: usize, _other| [1u8][i]); } //~ must be in bounds
fn main() { watch(); f() }

//= accept prose_that_looks_like_definitions
/* const LIMIT: usize = can't be more; */
const HELP: &str = "see http://example.org
    const SIZE: usize = it's big; struct Reply { text: don't }
    fn reply() -> won't {}";
const RAW: &str = r#"type Name = isn't"; const WIDE: u8 = a#b; //"#;
const QUOTE: char = '"';
const SIZE: usize = 2;
#[br_typestate(check_bounds)]
fn f(v: &[u8; 2]) -> u8 { v[SIZE - 1] }

//= accept constant_has_a_namesake_elsewhere
mod limits { pub use std::u8::MAX as LIMIT; }
use limits::LIMIT;
struct Small;
impl Small {
    const LIMIT: u8 = 3;
}
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> u8 { s.push(1); s.pop(); LIMIT }

//= accept constant_overflows_in_a_dead_branch
const K: u8 = 100;
#[br_typestate(uses(Stack))]
#[allow(arithmetic_overflow)]
fn f(s: &mut Stack) -> u8 { s.push(1); s.pop(); if K < 50 { K * 3 } else { K } }

//= accept type_parameter_is_named_like_a_protocol
struct Holder<Stack> { inner: Stack }
#[br_typestate(uses(Stack))]
fn f(holder: &mut Holder<Vec<u8>>) { holder.inner.push(1); holder.inner.pop(); }

//= accept field_has_the_type_of_another_module
mod house {
    pub struct Door;
    impl Door { pub fn open(&mut self) {} }
    pub struct Hall { pub door: Door }
}
#[br_typestate(uses(Door))]
fn f(hall: &mut house::Hall) { hall.door.open() }

//= accept type_has_a_namesake_in_std
struct Range { start: Vec<u8> }
#[br_typestate(check_bounds)]
fn f(range: &std::ops::Range<usize>, v: &[u8]) -> u8 { if range.start < v.len() { v[range.start] } else { 0 } }

//= accept callback_of_another_type_is_a_checked_function
mod mine {
    pub struct Option<T>(pub T);
    impl<T> Option<T> { pub fn map<U>(self, f: impl Fn(T) -> U) -> U { f(self.0) } }
}
#[br_typestate]
#[ensures(result == n)]
fn same(n: u8) -> u8 { n }
#[br_typestate(uses(same))]
fn f(it: mine::Option<u8>) { it.map(same); }

//= sound variable_is_hidden_by_a_constant
#[br_typestate(check_bounds)]
#[allow(unconditional_panic)]
fn f() -> u8 { let at = 0usize; { const at: usize = 1; [1][at] } } //~ `[1][at]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(); }

//= sound variable_is_hidden_by_a_static
#[br_typestate(check_bounds)]
fn f() -> u8 { let at = 0usize; { static at: usize = 1; [1][at] } } //~ `[1][at]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(); }

//= sound variable_is_hidden_by_a_glob_import
mod other { pub static at: usize = 1; }
#[br_typestate(check_bounds)]
fn f() -> u8 { let at = 0usize; { use other::*; [1][at] } } //~ cannot shadow statics
fn main() { watch(); f(); }

//= sound variable_is_hidden_by_what_a_macro_defines
macro_rules! define { () => { static at: usize = 1; } }
#[br_typestate(check_bounds)]
fn f() -> u8 { let at = 0usize; { define!(); [1][at] } } //~ cannot shadow statics
fn main() { watch(); f(); }

//= sound closure_reads_through_references_of_unknown_type
#[br_typestate(check_bounds)]
fn f(mut s: &[u8]) -> u8 {
    let r = id(&mut s);
    let first = || r[0]; //~ must be in bounds
    std::mem::swap(r, &mut &[1u8][..]);
    if r.len() == 0 { 0 } else { first() } }
fn main() { watch(); f(&[]); }

//= sound first_of_another_type_gives_an_iterator
struct Vec;
impl Vec { fn first(&self) -> std::ops::Range<u8> { 0..2 } }
#[br_typestate(uses(Stack))]
fn f(it: &Vec) { let mut s = Stack::new(); s.push(1); it.first().map(|_| s.pop()).count(); } //~ a proof takes this for
fn main() { f(&Vec) }

//= sound map_that_is_an_alias_of_an_array
type HashMap = [u8; 1];
#[br_typestate(check_bounds)]
fn f(table: &HashMap, at: usize) -> u8 { table[at] } //~ IsNoSequence
fn main() { watch(); f(&[0], 1); }

//= sound pair_of_bounds_on_a_sequence_of_unknown_type
use std::ops::Bound::*;
#[br_typestate(check_bounds)]
fn f() -> usize { let v = id([1u8]); v[(Included(0), Excluded(2))].len() } //~ must be in bounds
fn main() { watch(); f(); }

//= accept variables_beside_the_items_of_a_block
macro_rules! note { ($($t:tt)*) => {} }
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4], fmt: bool) -> u8 {
    let at = 3;
    let get = |i: usize| v[i];
    if fmt { use std::fmt; use std::cmp::Ordering::*; note!(); get(at) } else { 0 } }

//= accept closure_beside_variables_that_cannot_be_redirected
#[br_typestate(check_bounds)]
fn f(v: &[u8], w: &mut Vec<u8>) -> u8 {
    let offset = id(1usize);
    let sum = || v[0] ^ w[offset];
    if !v.is_empty() && offset < w.len() { sum() } else { 0 } }
