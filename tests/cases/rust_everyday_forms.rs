// Correct programs whose confirmations must not get in their way.

//= library of holes_library

//= accept branches_coerced_to_a_slice
#[br_typestate(check_bounds)]
fn f(a: u8) -> u8 { let v: &[u8] = match a { 0 => b"ab", 1 => b"abc", _ => &[1] }; v[0] }
#[br_typestate(check_bounds)]
fn g(a: u8) -> u8 { let v: &[u8] = if a > 0 { &[a, 2, 3] } else { &[a] }; v[0] }

//= accept coercion_inside_some
#[br_typestate(check_bounds)]
fn f(a: &Vec<u8>) -> u8 { let o: Option<&[u8]> = Some(a); match o { Some(v) if v.len() > 0 => v[0], _ => 0 } }

//= accept parameter_under_cfg
#[br_typestate(check_bounds)]
fn f(#[cfg(windows)] w: &[u8]) -> u8 { #[cfg(windows)] if w.len() > 0 { return w[0] } 0 }

//= accept bare_ensure_with_another_call
#[br_typestate(check_bounds)]
fn f(w: &[u8], s: &str) -> Result<u8, String> { ensure!(w.len() > 2 && s.is_ascii()); Ok(w[1]) }
#[br_typestate(check_bounds)]
fn g(w: &[u8]) -> Result<u8, String> { ensure!(w.len() > 2 && w.contains(&1)); Ok(w[1]) }

//= accept macro_after_a_variable_that_is_compiled_out
macro_rules! info { ($($t:tt)*) => { println!($($t)*) } }
#[br_typestate(check_bounds)]
fn f(w: &[u8]) -> u8 {
    #[cfg(windows)] let mut t = 0;
    let mut s = 0;
    for i in 0..w.len() { #[cfg(windows)] { t += 1; } info!("{i}"); s ^= w[i] }
    s
}

//= accept coercion_inside_a_tuple_or_an_assignment
#[br_typestate(check_bounds)]
fn f(a: &Vec<u8>) -> u8 { let t: (&[u8], usize) = (a, 0); if t.0.len() > 0 { t.0[0] } else { 0 } }
#[br_typestate(check_bounds)]
fn g(a: &mut Vec<u8>) -> u8 { let mut o: Option<&[u8]> = None; if a.len() > 0 { o = Some(a) } match o { Some(v) => v[0], _ => 0 } }

//= accept stack_or_heap_buffer
#[br_typestate(check_bounds)]
fn f(n: usize) -> u8 { let (mut a, mut b); let v: &mut [u8] = if n <= 16 { a = [0; 16]; &mut a } else { b = vec![0; n]; &mut b }; v[15] }

//= accept byte_strings_in_the_tuples_of_branches
#[br_typestate(check_bounds)]
fn f(c: bool) -> u8 { let (v, n) = if c { (b"ab", 1) } else { (b"cd", 0) }; v[n] }

//= accept reborrow_inside_some
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> u32 { s.push(1); let o: Option<&Stack> = Some(s); match o { Some(s) => s.at(0), None => 0 } }

//= accept best_row_so_far
#[br_typestate(check_bounds)]
fn f(a: &[Vec<u8>]) -> u8 {
    let mut best: Option<&[u8]> = None;
    for r in a { if r.len() > 1 { best = Some(r) } }
    match best { Some(r) if r.len() > 1 => r[1], _ => 0 }
}

//= accept map_or_an_empty_slice
#[br_typestate(check_bounds)]
fn f(a: Option<&Vec<u8>>) -> u8 { let v: &[u8] = a.map_or(&[], |v| v); if v.is_empty() { 0 } else { v[0] } }

//= accept field_pattern_under_cfg
struct S { v: Vec<u8>, #[cfg(unix)] k: usize }
#[br_typestate(check_bounds)]
fn f(s: S) -> u8 { let S { v, #[cfg(unix)] k } = s; let mut x = 0; for i in 0..v.len() { x ^= v[i] } x }

//= accept compiled_out_parameter_in_a_block_with_a_macro
macro_rules! info { ($($t:tt)*) => { println!($($t)*) } }
#[br_typestate(check_bounds)]
fn f(w: &[u8], #[cfg(windows)] t: u8) -> u8 { if w.is_empty() { return 0 } { info!("a"); #[cfg(windows)] drop(t); } w[0] }

//= accept ensure_gives_its_subject_back
macro_rules! ensure { ($c:expr, $e:expr) => { if !($c) { return Err($e) } } }
#[br_typestate(check_bounds)]
fn f(w: Vec<u8>) -> Result<u8, Vec<u8>> { ensure!(w.len() > 1, w); Ok(w[1]) }

//= accept bare_ensure_that_pops
#[br_typestate(check_bounds)]
fn f(w: &mut Vec<u8>) -> Result<u8, String> { ensure!(w.len() > 4); ensure!(w.pop() == Some(1)); Ok(w[3]) }

//= accept boxed_closure_in_a_tuple
#[br_typestate(check_bounds)]
fn f(i: usize) -> u8 { let (n, g): (usize, Box<dyn Fn(u8) -> u8>) = if i > 2 { (0, Box::new(|x| x + 1)) } else { (i, Box::new(|x| x)) }; g([1, 2, 3][n]) }

//= run bare_ensure_inserts_once
use std::{collections::HashSet, sync::Mutex};
#[br_typestate(check_bounds)]
fn f(w: &[u8], seen: &Mutex<HashSet<u8>>) -> Result<u8, String> { ensure!(w.len() > 0 && seen.lock().unwrap().insert(1)); Ok(w[0]) }
fn main() { assert_eq!(f(&[1], &Mutex::default()), Ok(1)); }

//= run bare_ensure_pops_once
use std::cell::RefCell;
#[br_typestate(check_bounds)]
fn f(w: &[u8], c: &RefCell<Vec<u8>>) -> Result<u8, String> { ensure!(w.len() > 0 && c.borrow_mut().pop().is_some()); Ok(w[0]) }
fn main() { let c = RefCell::new(vec![1, 2, 3]); f(&[1], &c).unwrap(); assert_eq!(c.borrow().len(), 2); }

//= run bare_ensure_runs_a_macro_once
macro_rules! tick { () => { { note("tick"); 0 } } }
#[br_typestate(check_bounds)]
fn f(w: &[u8]) -> Result<u8, String> { ensure!(w.len() > 0 && tick!() == 0); Ok(w[0]) }
fn main() { f(&[1]).unwrap(); assert_eq!(noted(), ["tick"]); }

//= accept ensure_whose_error_borrows_self_mutably
struct P { d: Vec<u8>, i: usize }
impl P {
fn err(&mut self) -> String { String::new() }
#[br_typestate(check_bounds)]
fn f(&mut self) -> Result<u8, String> { ensure!(self.i < self.d.len(), "{}", self.err()); Ok(self.d[self.i]) }
}

//= accept ensure_inside_iter_mut
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u8>) -> Result<u8, String> { v.push(1); for x in v.iter_mut() { ensure!(*x > 1); *x = 0; } Ok(v[0]) }

//= accept ensure_after_a_partial_move
struct P { d: Vec<u8>, i: usize }
impl P {
#[br_typestate(check_bounds)]
fn f(self, o: &[u8]) -> Result<u8, String> { drop(self.d); ensure!(self.i < o.len(), "a"); Ok(o[self.i]) }
}

//= accept chain_under_forbid
struct E(Vec<u8>);
impl E {
#[forbid(unused_variables)]
#[br_typestate]
fn put(&mut self) -> Result<&mut Self, ()> { self.0.push(1); Ok(self) }
}

//= accept ensure_while_draining_another_field
struct P { d: Vec<u8>, i: usize }
#[br_typestate(check_bounds)]
fn f(p: &mut P, o: &[u8]) -> Result<u8, String> { let mut s = 0; for x in p.d.drain(..) { ensure!(p.i < o.len(), "a"); s ^= x ^ o[p.i]; } Ok(s) }

//= accept bare_ensure_with_a_transition
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> Result<u32, String> { s.push(1); s.push(2); ensure!(s.pop_any().is_some()); Ok(s.pop()) }

//= accept extend_with_a_byte_string
#[br_typestate(check_bounds)]
fn f(w: &mut Vec<u8>) -> u8 { w.extend(b"ab"); w[1] }

//= accept extend_from_either_byte_string
#[br_typestate(check_bounds)]
fn f(w: &mut Vec<u8>, c: bool) -> u8 { w.extend_from_slice(if c { b"true" } else { b"false" }); w[3] }

//= accept either_hex_table
#[br_typestate(check_bounds)]
fn f(c: bool, x: u8) -> u8 { let t: &[u8] = if c { b"0123456789abcdef" } else { b"0123456789ABCDEF" }; t[(x & 15) as usize] }
#[br_typestate(check_bounds)]
fn g(c: bool, x: u8) -> u8 { (if c { b"0123456789abcdef" } else { b"0123456789ABCDEF" })[(x & 15) as usize] }

//= accept two_arrays_in_either_order
#[br_typestate(check_bounds)]
fn f(c: bool, a: &[u8; 2], b: &[u8; 2]) -> u8 { let (x, y) = if c { (a, b) } else { (b, a) }; x[1] + y[1] }

//= accept extend_with_either_byte_order
#[br_typestate(check_bounds)]
fn f(w: &mut Vec<u8>, c: bool, a: u16) -> u8 { w.extend(if c { a.to_le_bytes() } else { a.to_be_bytes() }); w[1] }

//= accept default_array
#[br_typestate(check_bounds)]
fn f(c: Option<[u8; 2]>) -> u8 { c.unwrap_or_default()[1] }

//= accept either_static_table
static A: [u8; 4] = [0; 4];
static B: [u8; 8] = [0; 8];
#[br_typestate(check_bounds)]
fn f(c: bool) -> u8 { let t: &[u8] = if c { &A } else { &B }; t[3] }

//= accept big_literal_in_a_proof_is_still_promoted
#[br_typestate(check_bounds)]
fn f(v: &[u8; 300], o: Option<&usize>) -> u8 { let r = o.filter(|i| **i < 300).unwrap_or(&299); v[*r] }

//= accept big_literal_in_a_result_is_still_promoted
#[br_typestate]
#[ensures(result.is_some())]
fn f() -> &'static Option<u8> { &Some(200) }

