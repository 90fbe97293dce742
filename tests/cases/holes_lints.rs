// No proof may rest on a lint: Cargo caps them in every git or registry dependency.

//= library of holes_library

//= reject literal_in_foreign_macro
bucket!(u8); //~ claim::AnIntegerWithRoomForBits<15>`, but it is `u8`
fn main() { f() }

//= reject literal_is_compared --cap-lints allow
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4]) -> u8 { let n: u8 = 260; if n > 254 { 0 } else { v[9] } } //~ claim::AnIntegerWithRoomForBits<15>`, but it is `u8`
fn main() { watch(); f(&[0; 4]); }

//= reject literal_is_the_result --cap-lints allow
#[br_typestate]
#[ensures(result > 0)]
fn size() -> u32 { 4_294_967_296 } //~ claim::AnIntegerWithRoomForBits<63>`, but it is `u32`
fn main() { bad(size() == 0); }

//= reject literal_with_a_suffix --cap-lints allow
#[br_typestate(uses(need))]
fn f() { need(200i8 > 0) } //~ `need` needs `holds`, and the checker could not prove it
fn main() { f(); }

//= reject literal_ends_a_range --cap-lints allow
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); for i in 0..256 { let byte: u8 = i; s.push(1) } s.pop(); } //~ claim::AnIntegerWithRoomForBits<15>`, but it is `u8`
fn main() { f(); }

//= reject literal_in_a_pattern --cap-lints allow
#[br_typestate(uses(need))]
fn f(n: u8) { match n { 256 => need(false), _ => {} } } //~ claim::AnIntegerWithRoomForBits<15>`, but it is `u8`
fn main() { f(0); }

//= reject literal_is_an_argument --cap-lints allow
#[br_typestate]
#[requires(n > 0)]
fn share(n: u16) { bad(n == 0) }
#[br_typestate(uses(share))]
fn f() { share(0x1_0000) } //~ claim::AnIntegerWithRoomForBits<31>`, but it is `u16`
fn main() { f(); }

//= reject negative_literal --cap-lints allow
#[br_typestate(uses(need))]
fn f() { let n: i8 = -129; need(n < 0) } //~ claim::AnIntegerWithRoomForBits<8>`, but it is `i8`
fn main() { f(); }

//= reject literal_when_lints_only_warn --cap-lints warn
#[br_typestate(check_bounds)]
fn f(v: &[u8; 4], i: u8) -> u8 { if i >= 260 || i < 4 { v[i as usize] } else { 0 } } //~ claim::AnIntegerWithRoomForBits<15>`, but it is `u8`
fn main() { watch(); f(&[0; 4], 9); }

//= reject macro_hides_a_number --cap-lints allow
macro_rules! grow { ($n:ident) => { let mut $n = $n + 1; }; }
#[br_typestate(uses(Stack))]
fn f(s: &Stack, n: usize) { if n < s.len() { grow!(n); s.at(n); } } //~ `n` does not live long enough
fn main() { let mut s = Stack::new(); s.push(1); f(&s, 0) }

//= sound literal_of_a_variable --cap-lints allow
#[br_typestate(uses(need))]
fn f() { let n: u8 = 256; need(n as usize == 256) } //~ claim::AnIntegerWithRoomForBits<15>`, but it is `u8`
fn main() { f(); }

//= sound literal_of_a_constant --cap-lints allow
const SIZE: u8 = 256;
#[br_typestate(uses(need))]
fn f() { need(SIZE > 0) } //~ `need` needs
fn main() { f(); }

//= sound literal_of_a_constant_that_allows_it
#[allow(overflowing_literals)]
const SIZE: u8 = 256;
#[br_typestate(uses(need))]
fn f() { need(SIZE > 0) } //~ `need` needs
fn main() { f(); }

//= run literals_at_the_ends_of_their_types --cap-lints allow
#[br_typestate(uses(need))]
fn f() { let (a, b): (u8, i8) = (255, -128); need(a as i32 + b as i32 == 127); need(4_294_967_295u32 > 0) }
fn main() { f(); }

//= run literal_of_an_inferred_type --cap-lints allow
#[br_typestate(uses(Stack))]
fn f() -> u32 { let mut s = Stack::new(); for i in 0..300 { s.push(i) } s.at(299) }
fn main() { assert_eq!(f(), 299); }

//= run macro_only_reads_a_number --cap-lints allow
macro_rules! show { ($n:ident) => { let _ = $n; }; }
#[br_typestate(uses(Stack))]
fn f(s: &Stack, n: usize) { if n < s.len() { show!(n); s.at(n); } }
fn main() { let mut s = Stack::new(); s.push(1); f(&s, 0) }
