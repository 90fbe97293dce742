// Guesses about names that hold in the function's outer scope, but not where the proof uses them.

//= library of holes_library

//= reject variants_imported_in_an_inner_block
enum Tri { Some(u8), None, Other }
#[br_typestate(uses(Stack))]
fn f(t: Tri, o: Option<u8>) {
    let mut s = Stack::new();
    { use Tri::*;
      if let 0 = 0 && let Some(_) = t { return } //~ mismatched types
      if let 0 = 0 && let None = t { return }
      s.pop(); }
}
fn main() { f(Tri::Other, None); }

//= reject binding_probe_in_a_let_chain
#[br_typestate(uses(Stack))]
fn f(o: Option<u8>, k: u8) { let mut s = Stack::new(); { const limit: u8 = 3; if let Some(_) = o && let limit = k { s.push(1) } } if o.is_some() { s.pop(); } } //~ mismatched types
fn main() { f(Some(1), 0); }

//= reject swapped_variants_in_a_let_chain
#[br_typestate(uses(need))]
fn f(r: Result<u8, u8>) { { use Result::{Err as Ok, Ok as Err}; if let 0 = 0 && let Ok(_) = r { need(r.is_ok()) } } } //~ mismatched types
fn main() { f(Err(1)); }

//= reject swapped_variants_in_a_guard
#[br_typestate(uses(need))]
fn f(r: Result<u8, u8>, k: u8) { { use Result::{Err as Ok, Ok as Err}; match k { _ if let Ok(_) = r => need(r.is_ok()), _ => {} } } } //~ mismatched types
fn main() { f(Err(1), 0); }

//= reject small_constant_in_a_guard
#[br_typestate(uses(Stack))]
fn f(k: u8) { let mut s = Stack::new(); { const limit: u8 = 3; match k { _ if let limit = k => s.push(1), _ => {} } } s.pop(); } //~ mismatched types
fn main() { f(0); }

//= reject imported_small_constant_in_a_while
mod keys { pub const escape: u8 = 27; }
#[br_typestate(uses(Stack))]
fn f(k: u8) { let mut s = Stack::new(); { use keys::*; while let 0 = 0 && let escape = k { s.push(1); break } } s.pop(); } //~ mismatched types
fn main() { f(0); }

//= reject local_matches_in_a_let_chain
mod own { macro_rules! always { ($($t:tt)*) => { true } } pub(crate) use always; }
#[br_typestate(uses(need))]
fn f(n: u8) { { use own::always as matches; if let 0 = 0 && let true = matches!(n, 1..) { need(n > 0) } } } //~ `matches` is ambiguous
fn main() { f(0); }

//= reject local_vec_in_a_guard
#[br_typestate(check_bounds)]
fn f(k: u8) -> u8 { { macro_rules! vec { ($($t:tt)*) => { Vec::<u8>::new() } } match k { _ if let v = vec![1, 2] => v[1], _ => 0 } } } //~ `vec` is ambiguous
fn main() { watch(); f(0); }

//= reject local_assert_in_a_guard
#[br_typestate(uses(need))]
fn f(n: u8) { { macro_rules! assert { ($c:expr) => { () } } match n { _ if let () = assert!(n > 0) => need(n > 0), _ => {} } } } //~ `assert` is ambiguous
fn main() { f(0); }

//= reject type_is_confirmed_of_the_guards_variable
#[br_typestate(uses(need))]
fn f(a: f64, b: f64) { match (a, b) { (x, y) if !(x < y) && !(x >= y) && let (x, y) = (0u8, 0u8) => need(false), _ => {} } } //~ claim::AnInteger`, but it is `f64`
fn main() { f(f64::NAN, 0.0); }

//= reject panic_is_confirmed_with_other_arguments
macro_rules! panic { ("") => { loop {} }; ($($t:tt)*) => { () } }
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { if s.len() == 0 { panic!("{}", s.len()); } s.pop(); } //~ mismatched types
fn main() { f(&mut Stack::new()); }

//= sound own_some_builds_a_value_in_a_let_chain
#[br_typestate(uses(need))]
fn f() { { fn Some(_: u8) -> Option<u8> { None } if let 0 = 0 && let o = Some(1) { need(o.is_some()) } } } //~ `need` needs
fn main() { f(); }

//= sound inner_constant_as_a_length_in_a_let_chain
const N: usize = 4;
mod small { pub const N: usize = 1; }
#[br_typestate(check_bounds)]
fn f(i: usize) -> u8 { { use small::*; if let 0..4 = i && let a = [0u8; N] { a[i] } else { 0 } } } //~ must be in bounds
fn main() { watch(); f(3); }

//= run prelude_variants_in_a_let_chain
#[br_typestate(check_bounds)]
fn f(v: &[u8], a: Option<usize>, b: Result<usize, ()>) -> u8 { { if let Some(i) = a && let Ok(j) = b && i < j && j <= v.len() { v[i] } else { 0 } } }
fn main() { assert_eq!(f(&[5], Some(0), Ok(1)), 5); }

//= run standard_macro_in_a_guard
#[br_typestate(uses(need))]
fn f(n: u8, on: bool) { match n { _ if on && matches!(n, 1..) => need(n > 0), _ => {} } }
fn main() { f(0, true); f(1, true); }

//= run own_variants_beside_a_proof
enum Reply { Ok(u8), Pending }
#[br_typestate(uses(Stack))]
fn f(r: Reply) -> u32 { let mut s = Stack::new(); s.push(1); { use Reply::*; if let Ok(n) = r { s.push(n.into()) } } s.pop() }
fn main() { assert_eq!((f(Reply::Ok(2)), f(Reply::Pending)), (2, 1)); }
