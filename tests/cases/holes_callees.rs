// Calls that reach a trait's method or a namesake. A twin or a pin must not send them elsewhere.

//= library of holes_library

//= reject twin_takes_a_call_from_a_trait_on_shared
trait Reset { fn clear(&self); }
impl Reset for Stack { fn clear(&self) { note("trait") } }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); s.pop(); s.clear(); } //~ multiple applicable items in scope
fn main() { f(); assert_eq!(noted(), ["trait"]); }

//= reject pin_takes_a_call_from_an_extension_trait
trait Descending { fn sort(&mut self); }
impl Descending for Vec<u32> { fn sort(&mut self) { self.sort_by(|a, b| b.cmp(a)) } }
#[br_typestate(check_bounds)]
fn f() -> u32 { let mut v: Vec<u32> = vec![1, 3, 2]; v.sort(); v[0] } //~ mismatched types
fn main() { assert_eq!(f(), 3); }

//= run to_owned_of_an_rc_shares_the_vector
use std::rc::Rc;
#[br_typestate(check_bounds)]
fn f(mut r: Rc<Vec<u8>>) -> usize { if r.len() > 0 { let keep = r.to_owned(); r[0]; return Rc::strong_count(&r) } 0 }
fn main() { assert_eq!(f(Rc::new(vec![1])), 2); }

//= run to_owned_of_a_reference_copies_the_reference
#[br_typestate(check_bounds)]
fn f(mut r: &&[u8]) -> usize { if r.len() > 0 { let c = r.to_owned(); r[0]; return size_of_val(&c) } 0 }
fn main() { assert_eq!(f(&&[1u8][..]), 16); }

//= reject free_twin_takes_a_call_from_a_local_function
fn fill(_: &mut Stack) { note("local") }
#[br_typestate(uses(Stack, lib::fill))]
fn f() { let mut s = Stack::new(); lib::fill(&mut s); fill(&mut s); s.pop(); } //~ mismatched types
fn main() { f(); assert_eq!(noted(), ["local"]); }

//= reject free_twin_takes_a_call_from_an_import
mod quiet { pub fn fill(_: &mut lib::Stack) { lib::note("quiet") } }
#[br_typestate(uses(Stack, fill))]
fn f() { let mut s = Stack::new(); fill(&mut s); { use quiet::fill; fill(&mut s); } s.pop(); } //~ mismatched types
fn main() { f(); assert_eq!(noted(), ["quiet"]); }

//= reject trait_on_a_mutable_reference_takes_len
trait Padded { fn len(self) -> usize; }
impl Padded for &mut Stack { fn len(self) -> usize { 9 } }
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { if s.len() > 0 { s.pop(); } } //~ mismatched types
fn main() { f(&mut Stack::new()); }

//= reject trait_on_a_box_takes_push
trait Idle { fn push(&mut self, _: u32) {} }
impl Idle for Box<Stack> {}
#[br_typestate(uses(Stack))]
fn f(mut s: Box<Stack>) { s.push(1); s.pop(); } //~ this method takes 1 argument but 0 arguments were supplied
fn main() { f(Box::new(Stack::new())); }

//= reject trait_takes_a_gated_call
trait Peek { fn restore(&self) {} }
impl Peek for Layers {}
#[br_typestate(uses(Layers))]
fn f() { let mut l = Layers::new(); l.save(); l.restore(); } //~ multiple applicable items in scope
fn main() { f(); }

//= reject trait_takes_push_from_a_vector
trait Idle { fn push(&self, _: u8) {} }
impl Idle for Vec<u8> {}
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> u8 { v.push(1); v[0] } //~ multiple applicable items in scope
fn main() { watch(); f(vec![]); }

//= reject trait_takes_len_from_an_array
trait Bits { fn len(&self) -> usize { 8 } }
impl Bits for [u8; 1] {}
#[br_typestate(check_bounds)]
fn f(v: [u8; 1]) -> u8 { v[v.len() - 1] } //~ mismatched types
fn main() { watch(); f([0]); }

//= reject trait_takes_trim_from_a_string
trait Pad { fn trim(&self) -> &str { "padding" } }
impl Pad for String {}
#[br_typestate(uses(need))]
fn f(text: String) { need(text.trim().len() <= text.len()) } //~ mismatched types
fn main() { f(String::new()); }

//= reject trait_takes_is_some_by_value
trait Eager: Sized { fn is_some(self) -> bool { true } }
impl Eager for Option<u8> {}
#[br_typestate(uses(need))]
fn f(o: Option<u8>) { if o.is_some() { need(matches!(o, Some(_))) } } //~ multiple applicable items in scope
fn main() { f(None); }

//= reject trait_takes_position_by_value
trait Far: Sized { fn position(self, _: impl Fn(&u8) -> bool) -> Option<usize> { Some(9) } }
impl Far for std::slice::Iter<'_, u8> {}
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { match v.iter().position(|x| *x > 0) { Some(i) => v[i], None => 0 } } //~ this method takes 1 argument but 0 arguments were supplied
fn main() { watch(); f(&[1]); }

//= reject inherent_enumerate_of_an_iterator
struct Lines(u8);
impl Iterator for Lines { type Item = (); fn next(&mut self) -> Option<()> { self.0 = self.0.checked_sub(1)?; Some(()) } }
impl Lines { fn enumerate(self) -> impl Iterator<Item = (usize, ())> { (1..).zip(self) } }
#[br_typestate(uses(Stack))]
fn f(lines: Lines) { let mut s = Stack::new(); for (i, _) in lines.enumerate() { s.push(1); s.at(i); } } //~ claim::AStandardAdaptor`, but it is `impl Iterator<Item = (usize, ())>`
fn main() { f(Lines(1)); }

//= reject trait_on_a_mutable_reference_seems_to_read
trait Spent { fn is_spent(self) -> bool; }
impl Spent for &Vec<u8> { fn is_spent(self) -> bool { false } }
impl Spent for &mut Vec<u8> { fn is_spent(self) -> bool { self.clear(); true } }
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u8>) -> u8 { v.push(1); v.is_spent(); v[0] } //~ cannot borrow `*v` as mutable because it is also borrowed as immutable
fn main() { watch(); f(&mut vec![]); }

//= reject constant_hides_a_function
const fill: fn(&mut Stack) = |_| ();
#[br_typestate(uses(Stack, lib::fill))]
fn f() { let mut s = Stack::new(); fill(&mut s); s.pop(); } //~ mismatched types
fn main() { f(); }

//= reject glob_in_a_block_hides_a_function
mod idle { pub fn fill(_: &mut lib::Stack) {} }
#[br_typestate(uses(Stack, fill))]
fn f() { let mut s = Stack::new(); { use idle::*; fill(&mut s); } s.pop(); } //~ mismatched types
fn main() { f(); }

//= reject function_that_a_macro_defines_hides_another
macro_rules! idle { ($name:ident) => { fn $name(_: &mut Stack) {} } }
#[br_typestate(uses(Stack, fill))]
fn f() { idle!(fill); let mut s = Stack::new(); fill(&mut s); s.pop(); } //~ mismatched types
fn main() { f(); }

//= reject own_module_named_core
mod core { macro_rules! skip { ($c:expr) => { () } } pub(crate) use skip as assert; }
#[br_typestate(uses(need))]
fn f(n: u8) { core::assert!(n > 0); need(n > 0) } //~ `assert` is ambiguous
fn main() { f(0); }

//= run extension_trait_with_other_names
trait Describe { fn describe(&self) { note("trait") } }
impl Describe for Vec<u8> {}
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> u8 { v.describe(); v.push(1); v[0] }
fn main() { assert_eq!((f(vec![]), noted()), (1, vec!["trait"])); }

//= run inherent_method_wins_over_a_trait
trait Sink { fn push(&mut self, _: u32) { note("trait") } }
impl Sink for Stack {}
#[br_typestate(uses(Stack))]
fn f() -> u32 { let mut s = Stack::new(); s.push(1); s.pop() }
fn main() { assert_eq!((f(), noted()), (1, vec![])); }

//= run arguments_read_the_receiver
#[br_typestate(check_bounds)]
fn f(mut v: Vec<usize>) -> usize { v.push(v.len()); v.sort(); v[0] }
fn main() { assert_eq!(f(vec![5]), 1); }
