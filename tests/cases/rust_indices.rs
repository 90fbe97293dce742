// Constants, enums and ranges as indices, the user's own macros, chunks, and constructors that test their arguments.

//= library of sound_model

//= accept macro_whose_type_is_inferred
macro_rules! tri { ($e:expr) => { match $e { Ok(v) => v, Err(e) => return Err(e) } } }
#[br_typestate(uses(Stack))]
fn f(s: &str) -> Result<u32, std::num::ParseIntError> { let mut t = Stack::new(); let x = tri!(s.parse()); t.push(x); Ok(t.pop()) }

//= reject macro_whose_type_is_inferred_wrong
macro_rules! tri { ($e:expr) => { match $e { Ok(v) => v, Err(e) => return Err(e) } } }
#[br_typestate(uses(Stack))]
fn f(s: &str) -> Result<u32, std::num::ParseIntError> { let mut t = Stack::new(); let x = tri!(s.parse()); let _: u32 = x; Ok(t.pop()) } //~ `pop` needs

//= accept macro_that_always_returns
macro_rules! bad { ($e:expr) => { return Err($e.into()) } }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Result<u8, String> { if v.is_empty() { bad!("empty"); } Ok(v[0]) }

//= reject macro_that_always_returns_wrong
macro_rules! bad { ($e:expr) => { return Err($e.into()) } }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Result<u8, String> { if v.len() == 1 { bad!("empty"); } Ok(v[0]) } //~ must be in bounds

//= accept enum_as_index
#[derive(Clone, Copy)] enum Reg { A, B, C }
#[br_typestate(check_bounds)]
fn f(r: Reg, regs: &[u32; 3]) -> u32 { regs[r as usize] }

//= reject enum_as_index_wrong
#[derive(Clone, Copy)] enum Reg { A, B, C }
#[br_typestate(check_bounds)]
fn f(r: Reg, regs: &[u32; 2]) -> u32 { regs[r as usize] } //~ must be in bounds

//= accept range_parameter
#[br_typestate(check_bounds)]
fn f(v: &[u8], r: std::ops::Range<usize>) -> &[u8] { if r.start <= r.end && r.end <= v.len() { &v[r] } else { &[] } }

//= reject range_parameter_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u8], r: std::ops::Range<usize>) -> &[u8] { if r.end <= v.len() { &v[r] } else { &[] } } //~ must be in bounds

//= accept constructor_returns_none
#[br_typestate(counters(cap), invariant(cap == self.b.len(), cap > 0))] pub struct R { b: Vec<u8> }
#[br_typestate] impl R {
    #[transition(new >> _[cap = c] -> Some(_))]
    pub fn new(c: usize) -> Option<Self> { if c == 0 { return None } Some(Self { b: vec![0; c] }) }
}

//= reject constructor_returns_none_wrong
#[br_typestate(counters(cap), invariant(cap == self.b.len(), cap > 0))] pub struct R { b: Vec<u8> }
#[br_typestate] impl R {
    #[transition(new >> _[cap = c] -> Some(_))]
    pub fn new(c: usize) -> Option<Self> { if c == 1 { return None } Some(Self { b: vec![0; c] }) } //~ must establish the invariant
}

//= accept constructor_asserts
#[br_typestate(counters(cap), invariant(cap == self.b.len(), cap > 0))] pub struct R { b: Vec<u8> }
#[br_typestate] impl R {
    #[transition(new >> _[cap = c])]
    pub fn new(c: usize) -> Self { assert!(c > 0); Self { b: vec![0; c] } }
}

//= reject constructor_asserts_wrong
#[br_typestate(counters(cap), invariant(cap == self.b.len(), cap > 0))] pub struct R { b: Vec<u8> }
#[br_typestate] impl R {
    #[transition(new >> _[cap = c])]
    pub fn new(c: usize) -> Self { assert!(c != 1); Self { b: vec![0; c] } } //~ must establish the invariant
}

//= accept mask_of_unknown_result
#[br_typestate(check_bounds)]
fn f(h: impl std::hash::Hasher, t: &[u32; 256]) -> u32 { t[(h.finish() & 0xff) as usize] }

//= reject mask_of_unknown_result_wrong
#[br_typestate(check_bounds)]
fn f(h: impl std::hash::Hasher, t: &[u32; 256]) -> u32 { t[(h.finish() & 0x1ff) as usize] } //~ must be in bounds

//= accept complement_of_a_literal
#[br_typestate(check_bounds)]
fn f(b: &[u8], t: &[u32; 256]) -> u32 { let mut c = !0u32; for &x in b { c = t[((c ^ x as u32) & 0xff) as usize] ^ (c >> 8) } c }

//= reject complement_of_a_literal_wrong
#[br_typestate(check_bounds)]
fn f(b: &[u8], t: &[u32; 256]) -> u32 { let mut c = !0u32; for &x in b { c = t[((c ^ x as u32) & 0x1ff) as usize] ^ (c >> 8) } c } //~ must be in bounds

//= accept or_of_two_fields
#[br_typestate(check_bounds)]
fn f(a: u8, b: u8, t: &[u8; 64]) -> u8 { t[(((a & 3) << 4) | (b >> 4)) as usize] }

//= reject or_of_two_fields_wrong
#[br_typestate(check_bounds)]
fn f(a: u8, b: u8, t: &[u8; 64]) -> u8 { t[(((a & 3) << 4) | (b >> 1)) as usize] } //~ must be in bounds

//= accept signed_step
#[br_typestate(check_bounds)]
fn f(v: &[u8], i: usize) -> u8 { i.checked_add_signed(-1).filter(|&j| j < v.len()).map_or(0, |j| v[j]) }

//= reject signed_step_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u8], i: usize) -> u8 { i.checked_add_signed(-1).filter(|&j| j <= v.len()).map_or(0, |j| v[j]) } //~ must be in bounds

//= accept array_from_fn
#[br_typestate(check_bounds)]
fn f(a: [u8; 16], b: [u8; 16]) -> [u8; 16] { std::array::from_fn(|i| a[i] ^ b[i]) }

//= reject array_from_fn_wrong
#[br_typestate(check_bounds)]
fn f(a: [u8; 16], b: [u8; 15]) -> [u8; 16] { std::array::from_fn(|i| a[i] ^ b[i]) } //~ must be in bounds

//= accept chunks_add_up
#[br_typestate(uses(Stack))] #[transition(s: _ >> _[len += v.len()])]
fn f(s: &mut Stack, v: &[u32]) { for c in v.chunks(16) { for &x in c { s.push(x) } } }

//= reject chunks_add_up_wrong
#[br_typestate(uses(Stack))] #[transition(s: _ >> _[len += v.len()])]
fn f(s: &mut Stack, v: &[u32]) { for c in v.chunks(16) { for &x in &c[1..] { s.push(x) } } } //~ must keep its promise

//= accept chunks_that_divide
#[br_typestate(check_bounds)]
fn f(v: &[u8; 64]) -> u8 { let mut x = 0; for c in v.chunks(4) { x ^= c[3] } x }

//= reject chunks_that_divide_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u8; 63]) -> u8 { let mut x = 0; for c in v.chunks(4) { x ^= c[3] } x } //~ must be in bounds

//= accept const_from_size_of
const N: usize = std::mem::size_of::<u32>();
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Option<u8> { if v.len() < N { return None } Some(v[3]) }

//= reject const_from_size_of_wrong
const N: usize = std::mem::size_of::<u32>();
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Option<u8> { if v.len() < N { return None } Some(v[4]) } //~ must be in bounds

//= accept const_from_len
const MAGIC: &[u8] = b"RIFF"; const HEADER: usize = MAGIC.len() + 4;
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> bool { v.len() >= HEADER && &v[..MAGIC.len()] == MAGIC }

//= reject const_from_len_wrong
const MAGIC: &[u8] = b"RIFF"; const HEADER: usize = MAGIC.len() - 1;
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> bool { v.len() >= HEADER && &v[..MAGIC.len()] == MAGIC } //~ must be in bounds

//= accept const_bits
#[br_typestate(check_bounds)]
fn f(v: &[u64; 4], i: u8) -> u64 { v[i as usize / u64::BITS as usize] }

//= reject const_bits_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u64; 3], i: u8) -> u64 { v[i as usize / u64::BITS as usize] } //~ must be in bounds

//= accept dedup
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> u8 { if v.is_empty() { return 0 } v.dedup(); v[0] }

//= reject dedup_wrong
#[br_typestate(check_bounds)]
fn f(mut v: Vec<u8>) -> u8 { if v.is_empty() { return 0 } v.dedup(); v[1] } //~ must be in bounds

//= accept formula_constant_shift
#[br_typestate] #[requires(n < 1 << 24)]
fn f(n: u32) -> u32 { n }

//= reject formula_shifts_by_a_variable
#[br_typestate] #[requires(n < 1 << k)] //~ must be a constant
fn f(n: u32, k: u32) -> u32 { n }

//= accept macro_makes_a_collection_of_an_inferred_type
macro_rules! hashmap { () => { std::collections::HashMap::new() } }
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> usize { s.push(1); let m: std::collections::HashMap<u8, u8> = hashmap!(); s.pop(); m.len() }

//= accept range_in_a_field_is_cloned
use std::ops::Range;
struct Token { span: Range<usize> }
#[br_typestate(check_bounds)]
fn f<'a>(v: &'a [u8], t: &Token) -> &'a [u8] { if t.span.start <= t.span.end && t.span.end <= v.len() { &v[t.span.clone()] } else { &[] } }

//= reject range_in_a_field_is_cloned_wrong
use std::ops::Range;
struct Token { span: Range<usize> }
#[br_typestate(check_bounds)]
fn f<'a>(v: &'a [u8], t: &Token) -> &'a [u8] { if t.span.start <= t.span.end && t.span.start <= v.len() { &v[t.span.clone()] } else { &[] } } //~ must be in bounds

//= sound range_is_another_type
use std::ops::RangeTo as Range;
#[br_typestate(check_bounds)]
fn f(v: &[u8], r: Range<usize>) -> usize { if r.end <= v.len() { v[r].len() + v[r.end] as usize } else { 0 } } //~ must be in bounds
fn main() { watch(); f(&[], ..0); }

//= accept variants_with_discriminants
#[derive(Clone, Copy)] enum Op { Push = 1, Pop, Halt = 0x07 }
#[br_typestate(check_bounds)]
impl Op { fn cost(&self, costs: &[u8; 8]) -> u8 { costs[*self as usize] + costs[Op::Halt as usize] } }

//= reject variants_with_discriminants_wrong
#[derive(Clone, Copy)] enum Op { Push = 1, Pop, Halt = 0x08 }
#[br_typestate(check_bounds)]
impl Op { fn cost(&self, costs: &[u8; 8]) -> u8 { costs[*self as usize] } } //~ must be in bounds

//= sound enum_has_a_namesake
mod other { pub enum Op { Push } }
macro_rules! define { ($name:ident) => { enum $name { Push = 5 } } }
define!(Op);
#[br_typestate(check_bounds)]
fn f(op: Op) -> u8 { [1][op as usize] } //~ another value of this constant
fn main() { watch(); f(Op::Push); }

//= accept pairs_of_an_even_slice
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> Option<Vec<u8>> { if v.len() % 2 != 0 { return None } Some(v.chunks(2).map(|c| c[0] ^ c[1]).collect()) }

//= reject last_chunk_comes_first
#[br_typestate(check_bounds)]
fn f(v: &[u8; 5]) -> u8 { for c in v.chunks(2).rev() { return c[1] } 0 } //~ must be in bounds

//= accept constructor_asserts_of_a_const_generic
#[br_typestate(counters(n), invariant(n >= 0, n < N))] pub struct Ring<const N: usize>(());
#[br_typestate] impl<const N: usize> Ring<N> { #[transition(new >> _)] pub fn new() -> Self { assert!(N > 0); Ring(()) } }

//= reject constructor_asserts_too_late
#[br_typestate(counters(cap), invariant(cap > 0))] pub struct Ring;
#[br_typestate] impl Ring {
    #[transition(new >> _[cap = c])] pub fn new(c: usize) -> Self { let it = Ring; assert!(c < 9); it } //~ must establish the invariant `cap > 0`
}

//= reject constructor_returns_what_it_was_given
#[br_typestate(counters(cap), invariant(cap > 0))] pub struct Ring;
#[br_typestate] impl Ring {
    #[transition(new >> _[cap = c])] pub fn new(c: usize, it: Option<Ring>) -> Self { assert!(c < 9); id(it).unwrap() } //~ must establish
}

//= accept object_in_the_entry_of_a_map
#[br_typestate(uses(Stack))]
fn f(m: &mut std::collections::HashMap<u8, Stack>) { let s = m.entry(1).or_insert_with(Stack::new); s.push(1); s.pop(); }

//= reject object_in_the_entry_of_a_map_wrong
#[br_typestate(uses(Stack))]
fn f(m: &mut std::collections::HashMap<u8, Stack>) { let s = m.entry(1).or_insert_with(Stack::new); s.pop(); } //~ `pop` needs

//= accept object_is_the_accumulator
#[br_typestate(uses(Stack))]
fn f(v: &[u32]) -> Stack { v.iter().fold(Stack::new(), |mut s, &x| { s.push(x); s.push(x); s.pop(); s }) }

//= reject object_is_the_accumulator_wrong
#[br_typestate(uses(Stack))]
fn f(v: &[u32]) -> Stack { let mut s = Stack::new(); s.push(0); v.iter().fold(s, |mut s, _| { s.pop(); s }) } //~ `pop` needs
