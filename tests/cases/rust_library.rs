// What the checker knows of the standard library.

//= library
use brts::br_typestate;

/// Length-prefixed output, as in CBOR or MessagePack. `owed` counts the items still promised.
pub struct Encoder;

#[br_typestate(counters(owed), invariant(owed >= 0), accepting(_[owed == 0]), abandon_on_error)]
impl Encoder {
    #[transition(new >> _[owed = 1])]
    pub fn new() -> Self { Encoder }
    #[transition(_[owed > 0] >> _[owed += n - 1] -> Ok(_))]
    pub fn array(&mut self, n: u64) -> Result<&mut Self, String> { Ok(self) }
    #[transition(_[owed > 0] >> _[owed -= 1] -> Ok(_))]
    pub fn int(&mut self, x: u32) -> Result<&mut Self, String> { Ok(self) }
}

#[br_typestate(counters(left), invariant(left == self.rest.len()), check_bounds)]
pub struct Reader<'a> { rest: &'a [u8] }

#[br_typestate]
impl<'a> Reader<'a> {
    #[transition(new >> _[left = bytes.len()])]
    pub fn new(bytes: &'a [u8]) -> Self { Reader { rest: bytes } }
    #[ensures(result == left)]
    pub fn remaining(&self) -> usize { self.rest.len() }
    #[transition(_[left >= n] >> _[left -= n])]
    pub fn skip(&mut self, n: usize) { self.rest = &self.rest[n..] }
    #[transition(_[left >= 1] >> _[left -= 1])]
    pub fn byte(&mut self) -> u8 { let b = self.rest[0]; self.skip(1); b }
    #[transition(_[left >= 2] >> _[left -= 2])]
    pub fn short(&mut self) -> u16 { u16::from_be_bytes([self.byte(), self.byte()]) }
}

pub struct Tree;

#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
impl Tree {
    #[transition(new >> _)]
    pub fn new() -> Self { Tree }
    #[transition(_ >> _[depth += 1])]
    pub fn start(&mut self) {}
    #[transition(_[depth > 0] >> _[depth -= 1])]
    pub fn finish(&mut self) {}
    pub fn text(&mut self, text: &str) {}
}

#[br_typestate(counters(len), invariant(len == self.items.len(), len <= N))]
pub struct Stack<T, const N: usize> { items: Vec<T> }
#[br_typestate]
impl<T, const N: usize> Stack<T, N> {
    #[transition(new >> _)]
    pub fn new() -> Self { Stack { items: Vec::new() } }
    #[transition(_[len < N] >> _[len += 1])]
    pub fn push(&mut self, x: T) { self.items.push(x) }
    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) -> T { self.items.pop().unwrap() }
    #[ensures(result == len)]
    pub fn len(&self) -> usize { self.items.len() }
}

pub enum Shape { Dot(u32), Line(u32, u32), Group(Vec<Shape>) }

//= accept map_length
#[br_typestate(uses(Encoder))]
fn f(m: &std::collections::HashMap<u32, u32>) -> Result<(), String> { let mut e = Encoder::new(); e.array(2 * m.len() as u64)?; for (k, v) in m { e.int(*k)?.int(*v)?; } Ok(()) }

//= reject map_length_wrong
#[br_typestate(uses(Encoder))]
fn f(m: &std::collections::HashMap<u32, u32>) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.len() as u64)?; for (k, v) in m { e.int(*k)?.int(*v)?; } Ok(()) } //~ `int` needs

//= accept set_insert
#[br_typestate]
fn f(s: &mut std::collections::BTreeSet<u8>) { let n = s.len(); s.insert(1); prove!(s.len() >= n); }

//= reject set_insert_wrong
#[br_typestate]
fn f(s: &mut std::collections::BTreeSet<u8>) { let n = s.len(); s.insert(1); prove!(s.len() > n); } //~ must hold here

//= accept objects_in_a_map
#[br_typestate(uses(Reader))]
fn f(m: &mut std::collections::HashMap<u8, Reader>) { if let Some(r) = m.get_mut(&1) { if r.remaining() > 1 { r.short(); } } }

//= reject objects_in_a_map_wrong
#[br_typestate(uses(Reader))]
fn f(m: &mut std::collections::HashMap<u8, Reader>) { if let Some(r) = m.get_mut(&1) { if r.remaining() > 0 { r.short(); } } } //~ `short` needs

//= accept next_in_a_loop
#[br_typestate(uses(Encoder))]
fn f(m: &[u32]) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.len() as _)?; let mut it = m.iter(); while let Some(k) = it.next() { e.int(*k)?; } Ok(()) }

//= reject next_in_a_loop_wrong
#[br_typestate(uses(Encoder))]
fn f(m: &[u32]) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.len() as _)?; let mut it = m.iter(); it.next(); while let Some(k) = it.next() { e.int(*k)?; } Ok(()) } //~ is dropped here

//= accept iterator_length
#[br_typestate(uses(Encoder))]
fn f(m: &[u32]) -> Result<(), String> { let mut e = Encoder::new(); let it = m.iter().skip(1); e.array(it.len() as u64)?; for k in it { e.int(*k)?; } Ok(()) }

//= reject iterator_length_wrong
#[br_typestate(uses(Encoder))]
fn f(m: &[u32]) -> Result<(), String> { let mut e = Encoder::new(); let it = m.iter().skip(1); e.array(m.len() as u64)?; for k in it { e.int(*k)?; } Ok(()) } //~ is dropped here

//= accept ordering
use std::cmp::Ordering;
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, n: usize) { match r.remaining().cmp(&n) { Ordering::Less => {} Ordering::Equal => r.skip(n), Ordering::Greater => r.skip(n + 1) } }

//= reject ordering_wrong
use std::cmp::Ordering;
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, n: usize) { match r.remaining().cmp(&n) { Ordering::Less => {} Ordering::Equal => r.skip(n + 1), Ordering::Greater => r.skip(n + 1) } } //~ `skip` needs

//= accept imported_ordering
use std::cmp::Ordering::*;
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, n: usize) { match r.remaining().cmp(&n) { Greater => r.skip(n + 1), _ => {} } }

//= reject imported_ordering_wrong
use std::cmp::Ordering::*;
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, n: usize) { match r.remaining().cmp(&n) { Equal => r.skip(n + 1), _ => {} } } //~ `skip` needs

//= reject renamed_ordering
use std::cmp::Ordering::Less as Greater;
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, n: usize) { match r.remaining().cmp(&n) { Greater => r.skip(n + 1), _ => {} } } //~ another value of this constant

//= accept binary_search
#[br_typestate(check_bounds)]
fn f(v: &[u32], x: u32) -> u32 { match v.binary_search(&x) { Ok(i) => v[i], Err(i) => v[..i].len() as u32 } }

//= reject binary_search_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u32], x: u32) -> u32 { match v.binary_search(&x) { Ok(i) => v[i], Err(i) => v[i] } } //~ must be in bounds

//= accept text_search
#[br_typestate(check_bounds)]
fn f(s: &str) -> &str { match s.find(':') { Some(i) => &s[i + 1..], None => s } }

//= reject text_search_wrong
#[br_typestate(check_bounds)]
fn f(s: &str) -> &str { match s.find(':') { Some(i) => &s[i + 2..], None => s } } //~ must be in bounds

//= accept chunks
#[br_typestate(check_bounds)]
fn f(s: &mut [u8]) { for c in s.chunks_exact_mut(2) { c[0] = c[1]; } }

//= reject chunks_wrong
#[br_typestate(check_bounds)]
fn f(s: &mut [u8]) { for c in s.chunks_mut(2) { c[0] = c[1]; } } //~ must be in bounds

//= accept strip_prefix
#[br_typestate(check_bounds)]
fn f(s: &[u8; 5]) -> u8 { match s.strip_prefix(b"ab") { Some(rest) => rest[2], None => 0 } }

//= reject strip_prefix_wrong
#[br_typestate(check_bounds)]
fn f(s: &[u8; 5]) -> u8 { match s.strip_prefix(b"ab") { Some(rest) => rest[3], None => 0 } } //~ must be in bounds

//= accept first_chunk
#[br_typestate(check_bounds)]
fn f(s: &[u8]) -> u8 { let Some((head, _)) = s.split_first_chunk::<4>() else { return 0 }; head[3] ^ s[3] }

//= reject first_chunk_wrong
#[br_typestate(check_bounds)]
fn f(s: &[u8]) -> u8 { let Some((head, _)) = s.split_first_chunk::<4>() else { return 0 }; head[3] ^ s[4] } //~ must be in bounds

//= accept bit_counts
#[br_typestate(check_bounds)]
fn f(table: &[u8; 33], x: u32) -> u8 { table[x.leading_zeros() as usize] }

//= reject bit_counts_wrong
#[br_typestate(check_bounds)]
fn f(table: &[u8; 32], x: u32) -> u8 { table[x.leading_zeros() as usize] } //~ must be in bounds

//= accept option_as_iterator
#[br_typestate(uses(Encoder))]
fn f(m: Option<u32>) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.is_some() as u64)?; m.iter().try_for_each(|k| e.int(*k).map(drop)) }

//= reject option_as_iterator_wrong
#[br_typestate(uses(Encoder))]
fn f(m: Option<u32>) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.is_none() as u64)?; m.iter().try_for_each(|k| e.int(*k).map(drop)) } //~ `int` needs

//= accept const_generic_from_the_annotation
#[br_typestate(uses(Stack))]
fn f() { let mut s: Stack<u8, 2> = Stack::new(); s.push(1); s.push(2); }

//= reject const_generic_from_the_annotation_wrong
#[br_typestate(uses(Stack))]
fn f() { let mut s: Stack<u8, 1> = Stack::new(); s.push(1); s.push(2); } //~ `push` needs

//= accept equal_to_some
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { if v.last() == Some(&b'(') { v[0] } else { 0 } }

//= reject equal_to_some_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { if v.last() != Some(&b'(') { v[0] } else { 0 } } //~ must be in bounds

//= accept unequal_to_none
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { if v.first() != None { v[0] } else { 0 } }

//= reject unequal_to_none_wrong
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { if v.first() == None { v[0] } else { 0 } } //~ must be in bounds

//= accept equal_payloads
#[br_typestate]
fn f(a: Option<usize>, n: usize) { if a == Some(n) { let k = a.unwrap(); prove!(k == n); } }

//= reject equal_payloads_wrong
#[br_typestate]
fn f(a: Option<usize>, n: usize) { if a == Some(n) { let k = a.unwrap(); prove!(k > n); } } //~ must hold here

//= accept unequal_payloads
#[br_typestate]
fn f(a: Option<String>, b: Option<String>) { if a != b { prove!(a.is_some() || b.is_some()); } }

//= reject unequal_payloads_wrong
#[br_typestate]
fn f(a: Option<String>, b: Option<String>) { if a != b { prove!(a.is_some() != b.is_some()); } } //~ must hold here

//= reject a_type_that_equals_options
struct Any; impl PartialEq<Option<&u8>> for Any { fn eq(&self, _: &Option<&u8>) -> bool { true } }
#[allow(non_snake_case)] fn Some(_: u8) -> Any { Any }
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> u8 { if Some(1) == v.first() { v[0] } else { 0 } } //~ expected a pattern

//= accept or
#[br_typestate]
fn f(a: Option<u8>, b: Option<u8>) { let c = a.or(b); prove!(c.is_some() == (a.is_some() || b.is_some())); }

//= reject or_wrong
#[br_typestate]
fn f(a: Option<u8>, b: Option<u8>) { let c = a.or(b); prove!(c.is_some() == (a.is_some() && b.is_some())); } //~ must hold here

//= accept and
#[br_typestate]
fn f(a: Option<u8>, b: Option<u8>) { let c = a.and(b); prove!(c.is_some() == (a.is_some() && b.is_some())); }

//= reject and_wrong
#[br_typestate]
fn f(a: Option<u8>, b: Option<u8>) { let c = a.and(b); prove!(c.is_some() == (a.is_some() || b.is_some())); } //~ must hold here

//= accept or_drops_the_other
#[br_typestate(uses(Tree))]
fn f(a: Option<Tree>) -> Option<Tree> { let mut t = Tree::new(); t.start(); t.finish(); a.or(Some(t)) }

//= reject or_drops_the_other_wrong
#[br_typestate(uses(Tree))]
fn f(a: Option<Tree>) -> Option<Tree> { let mut t = Tree::new(); t.start(); a.or(Some(t)) } //~ is dropped here

//= accept option_clone
#[br_typestate]
fn f(a: &Option<String>) { let b = a.clone(); prove!(b.is_some() == a.is_some()); }

//= reject option_clone_wrong
#[br_typestate]
fn f(a: &Option<String>) { let b = a.clone(); prove!(b.is_some() != a.is_some()); } //~ must hold here

//= reject a_clone_of_another_trait
struct Token;
trait Reset { fn clone(&self) -> Self; }
impl Reset for Vec<Token> { fn clone(&self) -> Self { Vec::new() } }
#[br_typestate(check_bounds)]
fn f() { let v = vec![Token]; let w = v.clone(); let _ = &w[0]; } //~ claim::ACloneableType`, but it is `Vec<Token>`

//= accept option_insert
#[br_typestate]
fn f(mut o: Option<u8>) { o.insert(1); prove!(o.is_some()); }

//= reject option_insert_wrong
#[br_typestate]
fn f(mut o: Option<u8>) { o.insert(1); prove!(o.is_none()); } //~ must hold here

//= accept context
trait Context<T> { fn context(self, why: &str) -> Result<T, String>; }
impl<T> Context<T> for Option<T> { fn context(self, why: &str) -> Result<T, String> { self.ok_or(why.into()) } }
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) -> Result<(), String> { let n = r.remaining().checked_sub(2).context("short")?; r.skip(n); r.short(); Ok(()) }

//= reject context_wrong
trait Context<T> { fn context(self, why: &str) -> Result<T, String>; }
impl<T> Context<T> for Option<T> { fn context(self, why: &str) -> Result<T, String> { self.ok_or(why.into()) } }
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) -> Result<(), String> { let n = r.remaining().checked_sub(2).context("short")?; r.skip(n + 1); r.short(); Ok(()) } //~ `short` needs

//= sound context_that_recovers => panics keeping the outcome
trait Context<T> { fn context(self, why: &str) -> Result<T, String>; }
impl<T: Default> Context<T> for Option<T> { fn context(self, _: &str) -> Result<T, String> { Ok(self.unwrap_or_default()) } }
#[br_typestate]
fn f(n: usize) -> Result<(), String> { n.checked_sub(2).context("short")?; prove!(n >= 2); println!("VIOLATION"); Ok(()) }
fn main() { let _ = f(0); }

//= accept method_by_its_path
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack<u8, 4>) -> Option<u8> { let n = s.len(); (n > 0).then_some(s).map(Stack::pop) }

//= reject method_by_its_path_wrong
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack<u8, 4>) -> Option<u8> { let n = s.len(); (n >= 0).then_some(s).map(Stack::pop) } //~ `pop` needs

//= accept ring_step
#[br_typestate]
#[requires(t < n)] #[ensures(result == if t + 1 == n { 0 } else { t + 1 })] fn step(t: usize, n: usize) -> usize { (t + 1) % n }

//= reject ring_step_wrong
#[br_typestate]
#[requires(t < n)] #[ensures(result == if t + 1 == n { 1 } else { t + 1 })] fn step(t: usize, n: usize) -> usize { (t + 1) % n } //~ must ensure

//= accept wrapping
#[br_typestate]
#[ensures(result == (n + 1) % 256)] fn f(n: u8) -> u8 { n.wrapping_add(1) }

//= reject wrapping_wrong
#[br_typestate]
#[ensures(result == (n + 1) % 255)] fn f(n: u8) -> u8 { n.wrapping_add(1) } //~ must ensure

//= accept wrapping_mask
#[br_typestate]
#[requires(t < 8, h < 8)] #[ensures(result == (t + 8 - h) % 8)] fn f(t: usize, h: usize) -> usize { t.wrapping_sub(h) & 7 }

//= reject wrapping_mask_wrong
#[br_typestate]
#[requires(t < 8, h < 8)] #[ensures(result == (t + 9 - h) % 8)] fn f(t: usize, h: usize) -> usize { t.wrapping_sub(h) & 7 } //~ must ensure

//= accept round_up
const ALIGN: usize = 8;
#[br_typestate]
#[ensures(result >= n, result % 8 == 0)] fn f(n: usize) -> usize { (n + ALIGN - 1) & !(ALIGN - 1) }

//= reject round_up_wrong
const ALIGN: usize = 8;
#[br_typestate]
#[ensures(result >= n, result % 16 == 0)] fn f(n: usize) -> usize { (n + ALIGN - 1) & !(ALIGN - 1) } //~ must ensure

//= accept product_of_constants
const PAGE: usize = 4096;
#[br_typestate]
#[ensures(result == n * 8192)] fn f(n: usize) -> usize { n * (2 * PAGE) }

//= reject product_of_constants_wrong
const PAGE: usize = 4096;
#[br_typestate]
#[ensures(result == n * 4096)] fn f(n: usize) -> usize { n * (2 * PAGE) } //~ must ensure

//= sound product_of_constants_that_wraps => panics attempt to multiply with overflow
const SIZE: u8 = 200;
#[allow(arithmetic_overflow)]
#[br_typestate]
#[ensures(result > 200)] fn f() -> u8 { 2 * SIZE }
fn main() { if f() <= 200 { println!("VIOLATION") } }

//= accept power_of_two
#[br_typestate]
#[requires(n <= 65536)] #[ensures(result >= n)] fn f(n: usize) -> usize { n.next_power_of_two() }

//= reject power_of_two_wrong
#[br_typestate]
#[requires(n <= 18446744073709551615)] #[ensures(result >= n)] fn f(n: usize) -> usize { n.next_power_of_two() } //~ must ensure

//= accept ascii_classes
#[br_typestate(check_bounds)]
fn f(b: u8, counts: &[u32; 26]) -> u32 { if b.is_ascii_lowercase() { counts[(b as i32 - 97) as usize] } else { 0 } }

//= reject ascii_classes_wrong
#[br_typestate(check_bounds)]
fn f(b: u8, counts: &[u32; 26]) -> u32 { if b.is_ascii_alphabetic() { counts[(b as i32 - 97) as usize] } else { 0 } } //~ must be in bounds

//= accept computed_length
const N: usize = 8;
#[br_typestate(check_bounds)]
fn f(page: &[u8; 4 * 1024]) -> u8 { let a = [0; N + 1]; a[N] ^ page[4095] }

//= reject computed_length_wrong
const N: usize = 8;
#[br_typestate(check_bounds)]
fn f(page: &[u8; 4 * 1024]) -> u8 { let a = [0; N + 1]; a[N + 1] ^ page[4095] } //~ must be in bounds

//= accept lines
#[br_typestate(uses(Reader))]
fn f(text: &str) { for line in text.lines() { if line.len() >= 2 { Reader::new(line.as_bytes()).short(); } } }

//= reject lines_wrong
#[br_typestate(uses(Reader))]
fn f(text: &str) { for line in text.lines() { if line.len() >= 1 { Reader::new(line.as_bytes()).short(); } } } //~ `short` needs

//= accept repeat
#[br_typestate]
#[ensures(result.len() == 2 * n)] fn f(n: usize) -> String { "  ".repeat(n) }

//= reject repeat_wrong
#[br_typestate]
#[ensures(result.len() == 3 * n)] fn f(n: usize) -> String { "  ".repeat(n) } //~ must ensure

//= accept pop_if
#[br_typestate]
fn f() { let mut v = vec![1, 2]; let top = v.pop_if(|x| *x > 1); prove!(v.len() == 1 || top.is_none()); }

//= reject pop_if_wrong
#[br_typestate]
fn f() { let mut v = vec![1, 2]; let top = v.pop_if(|x| *x > 1); prove!(v.len() == 1); } //~ must hold here

//= accept integer_clone
#[br_typestate]
#[ensures(result == *n)] fn f(n: &usize) -> usize { n.clone() }

//= reject integer_clone_wrong
#[br_typestate]
#[ensures(result > *n)] fn f(n: &usize) -> usize { n.clone() } //~ must ensure

//= accept const_generic_from_the_result
pub struct Source;
#[br_typestate(counters(left))] impl Source { #[transition(new >> _[left = 4])] pub fn new() -> Self { Source } #[transition(_[left >= N] >> _[left -= N])] pub fn take<const N: usize>(&mut self) -> [u8; N] { [0; N] } }
#[br_typestate(uses(Source))]
fn f() { u32::from_le_bytes(Source::new().take()); }

//= reject const_generic_from_the_result_wrong
pub struct Source;
#[br_typestate(counters(left))] impl Source { #[transition(new >> _[left = 4])] pub fn new() -> Self { Source } #[transition(_[left >= N] >> _[left -= N])] pub fn take<const N: usize>(&mut self) -> [u8; N] { [0; N] } }
#[br_typestate(uses(Source))]
fn f() { u64::from_le_bytes(Source::new().take()); } //~ `take` needs
