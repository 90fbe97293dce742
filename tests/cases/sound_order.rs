// The order in which receivers and arguments are evaluated, in the model and in the generated code.

//= library of sound_model

//= sound untyped_reborrow
fn cut(v: &mut Vec<u8>, n: usize) { v.truncate(n) }
#[br_typestate(check_bounds)]
fn f(m: &mut std::collections::HashMap<u8, Vec<u8>>) -> u8 { let row = m.entry(0).or_insert(vec![1]); cut(row, row.len() - 1); row[0] } //~ must be in bounds
fn main() { watch(); f(&mut Default::default()); }

//= sound untyped_loop_variable
fn cut(v: &mut Vec<u8>, n: usize) { v.truncate(n) }
#[br_typestate(check_bounds)]
fn f(rows: &mut std::collections::HashMap<u8, Vec<u8>>) -> u8 { for (_, row) in rows { cut(row, row.len() - 1); return row[0] } 0 } //~ Copy` is not satisfied
fn main() { watch(); f(&mut [(0, vec![1])].into()); }

//= sound untyped_reborrow_field
struct Out<T> { buf: T }
fn cut(v: &mut Vec<u8>, n: usize) { v.truncate(n) }
#[br_typestate(check_bounds)]
fn f(o: Out<&mut Vec<u8>>) -> u8 { cut(o.buf, o.buf.len() - 1); o.buf[0] } //~ Copy` is not satisfied
fn main() { watch(); f(Out { buf: &mut vec![1] }); }

//= sound two_phase_argument
fn cut(v: &mut Vec<u8>, n: usize) { v.truncate(n) }
#[br_typestate(check_bounds)]
fn f<'a>(mut v: &'a mut Vec<u8>, w: &'a mut Vec<u8>) -> u8 { let mut n = 0; if v.is_empty() { v = w } cut(v, { n = v.len() - 1; n }); v[n] } //~ must be in bounds
fn main() { watch(); f(&mut vec![1], &mut vec![]); }

//= sound closure_in_argument_assigns
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> Option<u8> { let mut seen = 0; v.remove(v.iter().position(|b| { seen = *b; *b == 1 })?); Some(v[0]) } //~ must be in bounds
fn main() { watch(); f(vec![1]); }

//= sound unknown_macro_argument
macro_rules! one { () => { 1 } }
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> u8 { v.truncate(v.len() - 1 + 0 * one!()); v[0] } //~ must be in bounds
fn main() { watch(); f(vec![1]); }

//= sound two_phase_field
#[br_typestate(check_bounds)]
mod m { pub struct B { pub v: Vec<u8>, pub last: usize }
 impl B { pub fn f(&mut self) -> u8 { if self.v.is_empty() { self.v = vec![1] } self.v.remove({ self.last = self.v.len() - 1; self.last }); self.v[self.last] } } } //~ must be in bounds
fn main() { watch(); m::B{v: vec![1], last: 0}.f(); }

//= sound two_phase_receiver_object
#[br_typestate(uses(Stack, need))]
fn main() { let mut s = Stack::new(); let mut n = 0; s.push({ n = s.len(); 1 }); need(n == s.len()); } //~ `need` needs

//= sound cursor_copied_before_advance
fn refill(s: &mut &[u8]) -> usize { *s = &[1]; 0 }
#[br_typestate(check_bounds)]
fn f(input: &mut &[u8]) -> u8 { let (old, _) = (*input, refill(input)); if input.is_empty() { 0 } else { old[0] } } //~ must be in bounds
fn main() { watch(); f(&mut &[][..]); }

//= sound cursor_coerced_argument
#[br_typestate(check_bounds)]
mod m {
#[ensures(s.len() >= 1)] fn refill(s: &mut &[u8]) -> usize { *s = &[1]; 0 }
#[requires(s.len() >= 1)] fn first(s: &[u8], _: usize) -> u8 { s[0] }
pub fn f(input: &mut &[u8]) -> u8 { first(input, refill(input)) } } //~ `first` needs
fn main() { watch(); m::f(&mut &[][..]); }

//= sound cursor_in_a_struct_literal
#[br_typestate(check_bounds)]
mod m { fn skip(s: &mut &[u8]) -> u8 { *s = &[1]; 0 }
pub struct Tok<'a> { pub text: &'a [u8], pub tag: u8 }
pub fn f(input: &mut &[u8]) -> u8 { let t = Tok { text: input, tag: skip(input) }; if input.is_empty() { 0 } else { t.text[0] } } } //~ must be in bounds
fn main() { watch(); m::f(&mut &[][..]); }

//= sound reborrow_before_advance
fn refill(s: &mut &[u8]) -> usize { *s = &[1]; 0 }
#[br_typestate(check_bounds)]
fn f(mut s: &[u8]) -> u8 { let (old, _) = (&*s, refill(&mut s)); if s.is_empty() { 0 } else { old[0] } } //~ must be in bounds
fn main() { watch(); f(&[]); }

//= sound guard_advances
fn refill(s: &mut &[u8]) -> bool { *s = &[1]; false }
#[br_typestate(check_bounds)]
fn f(mut s: &[u8]) -> u8 { match &*s { _ if refill(&mut s) => 0, old => if s.is_empty() { 0 } else { old[0] } } } //~ must be in bounds
fn main() { watch(); f(&[]); }

//= sound cursor_receiver
fn header(s: &mut &[u8]) -> usize { let n = s[0] as usize; *s = &s[1..]; n }
#[br_typestate(check_bounds)]
fn f(input: &mut &[u8]) -> u8 { let (head, _) = input.split_at(header(input)); if head.is_empty() { 0 } else { input[head.len() - 1] } } //~ must be in bounds
fn main() { watch(); f(&mut &[2, 7][..]); }

//= sound option_behind_ref_filter
#[br_typestate(check_bounds)]
fn f(next: &mut Option<usize>, t: &[u8; 1]) -> u8 { match next.filter(|_| { *next = Some(0); true }) { Some(i) => t[i], None => 0 } } //~ must be in bounds
fn main() { watch(); f(&mut Some(5), &[0]); }

//= sound option_behind_ref_unwrap_or
#[br_typestate(check_bounds)]
fn f(cache: &mut Option<usize>, t: &[u8; 1]) -> u8 { let i = cache.unwrap_or(cache.replace(0).map_or(0, |_| 0)); t[i] } //~ must be in bounds
fn main() { watch(); f(&mut Some(5), &[0]); }

//= sound copy_struct_receiver
#[br_typestate(check_bounds)]
mod m { #[derive(Clone, Copy)] pub struct P { pub at: usize }
 impl P {
  #[ensures(self.at == 0)] fn reset(&mut self) -> usize { self.at = 0; 0 }
  #[requires(self.at < v.len())] fn read(self, v: &[u8], _: usize) -> u8 { v[self.at] }
 }
 pub fn f(mut p: P, v: &[u8; 1]) -> u8 { p.read(v, p.reset()) } } //~ `read` needs
fn main() { watch(); m::f(m::P { at: 7 }, &[0]); }

//= sound hoist_passes_a_variable => succeeds
fn next(n: &mut usize, v: &[u8]) -> u8 { *n = 0; 0 }
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u8>) -> u8 { let mut n = 4; v.resize(n, next(&mut n, v)); v[3] }
fn main() { watch(); f(&mut vec![1]); }

//= run hoist_changes_meaning
fn advance(n: &mut usize) -> u8 { *n += 1; 9 }
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u8>) -> u8 { let mut at = 0; v.insert(at, advance(&mut at)); v[0] }
fn main() { assert_eq!(f(&mut vec![1]), 9); }

//= sound hoist_before_index => succeeds
#[br_typestate(uses(need))]
mod m { use lib::*; pub struct S { pub rows: [Vec<u8>; 2], pub n: usize }
impl S { fn bump(&mut self) -> usize { self.n += 1; 0 }
 pub fn f(&mut self) { let t = self.rows[self.bump()].drain(..self.n).count(); need(t == self.n) } } }
fn main() { m::S { rows: [vec![1,2,3], vec![]], n: 0 }.f() }

//= sound at_binding_shares_cell
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { let mut w @ n = if v.len() > 0 { v.len() } else { return 0 }; w = 0; v[n] } //~ must be in bounds
fn main() { watch(); f(&[1]); }

//= run hoist_loses_coercion
#[br_typestate(check_bounds)]
fn f(value: u8) -> usize { let mut v: Vec<Option<Box<dyn std::fmt::Debug>>> = Vec::new(); v.push(Some(Box::new(value))); v[0].iter().count() }
fn main() { f(1); }

//= run hoist_loses_coercion_tuple
#[br_typestate(check_bounds)]
fn f() -> usize { let mut rows: Vec<(usize, &[u8])> = Vec::new(); rows.push((rows.len(), b"ab")); rows[0].0 }
fn main() { f(); }

//= run hoist_closure_inference
#[br_typestate(check_bounds)]
fn f() -> usize { let mut v: Vec<Box<dyn Fn(&str) -> usize>> = Vec::new(); v.push(Box::new(move |s| s.len())); v[0]("a") }
fn main() { f(); }

//= run hoist_moves_reborrow
struct S<'a> { all: Vec<u8>, more: &'a mut Vec<u8> }
#[br_typestate(check_bounds)]
fn f(s: &mut S) -> u8 { s.all.push(1); s.all.append(s.more); s.all[0] }
fn main() { f(&mut S { all: vec![], more: &mut vec![] }); }

//= run two_phase_write
#[br_typestate(check_bounds)]
mod m { pub struct S { pub a: [Vec<usize>; 2], pub n: usize }
 impl S { pub fn f(&mut self) -> usize { let t = self.a[0].drain(..if self.a[0].len() >= 1 { 1 } else { 0 }).count(); [0, 1][t] } } }
fn main() { m::S { a: [vec![], vec![]], n: 0 }.f(); }

//= sound integer_of_unknown_type_is_copied_first
fn reset(n: &mut usize) -> usize { *n = 0; 9 }
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut n = id(5usize); let at = n.min(reset(&mut n)); if n == 0 { [1][at] } else { 0 } } //~ must be in bounds
fn main() { watch(); f(); }

//= sound slice_of_unknown_type_is_copied_first
fn refill(s: &mut &[u8]) -> usize { *s = &[]; 1 }
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut s = id(&[1u8][..]); let (head, _) = s.split_at(refill(&mut s)); s[head.len() - 1] } //~ must be in bounds
fn main() { watch(); f(); }

//= sound cursor_is_advanced_under_another_name
fn refill(s: &mut &[u8]) -> usize { *s = &[1]; 0 }
#[br_typestate(check_bounds)]
fn f(input: &mut &[u8]) -> u8 { let a = &mut *input; let (old, _) = (*a, refill(input)); if input.is_empty() { 0 } else { old[0] } } //~ must be in bounds
fn main() { watch(); f(&mut &[][..]); }

//= sound cursor_is_advanced_by_a_method_that_seems_to_read
trait Refill { fn is_refilled(&mut self) -> usize; }
impl Refill for &[u8] { fn is_refilled(&mut self) -> usize { *self = &[1]; 0 } }
#[br_typestate(check_bounds)]
mod m { use super::Refill;
pub struct Tok<'a> { pub text: &'a [u8], pub tag: usize }
pub fn f(input: &mut &[u8]) -> u8 { let t = Tok { text: input, tag: input.is_refilled() }; if input.is_empty() { 0 } else { t.text[0] } } } //~ must be in bounds
fn main() { watch(); m::f(&mut &[][..]); }

//= accept cursor_beside_its_own_length
#[br_typestate(check_bounds)]
mod m {
#[requires(n <= s.len())] #[ensures(s.len() == old(s.len()) - n)] fn skip(s: &mut &[u8], n: usize) { *s = &s[n..] }
pub fn f(input: &mut &[u8]) -> u8 { if input.is_empty() { return 0 } skip(input, input.len() - 1); input[0] } }

//= run argument_reads_a_borrow_of_the_receiver
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> u8 { if let Some(last) = v.last() { v.push(*last + 1); return v[1] } 0 }
fn main() { assert_eq!(f(vec![1]), 2) }

//= accept argument_assigns_something_else
macro_rules! one { () => { 1 } }
#[br_typestate(uses(Stack))]
fn f() -> u32 { let (mut s, mut n) = (Stack::new(), 0); s.push(one!()); s.push({ n = 1; n }); s.pop() + s.pop() }

//= sound hoisted_argument_runs_before_the_index_panics => succeeds
fn fail() -> Result<usize, ()> { Err(()) }
#[br_typestate(uses(need))]
fn f(vs: &mut Vec<Vec<u8>>) -> Result<(), ()> { for c in vs[0].chunks_exact_mut(fail()?.max(1)) { need(c.len() >= 1); } Ok(()) }
fn main() { if std::panic::catch_unwind(|| f(&mut vec![])).is_ok() { println!("VIOLATION") } }

//= run hoisted_argument_makes_a_future_not_send
async fn fetch() -> u32 { 1 }
fn items(n: u32) -> Box<dyn Iterator<Item = u32>> { Box::new(0..n) }
#[br_typestate(check_bounds)]
async fn f() -> u32 { let mut v = vec![1]; v.extend(items(fetch().await)); v[0] }
fn send(_: impl Send) {}
fn main() { send(f()) }
