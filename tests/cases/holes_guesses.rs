// Facts about a foreign type that could outlive the guess that it is a standard one.

//= library of holes_library

//= reject signed_len_min
#[br_typestate(uses(Stack))]
fn f(span: &Span) { let mut s = Stack::new(); s.push(1); s.push(2); s.at(span.len().saturating_sub(1).min(1) as usize); } //~ a proof takes this for `usize`, but it is `i64`
fn main() { f(&Span { from: 0, to: 0 }); }

//= reject signed_len_check_bounds
#[br_typestate(check_bounds)]
fn f(span: &Span) -> u8 { [1, 2, 3, 4][(span.len() % 4) as usize] } //~ a proof takes this for `usize`, but it is `i64`
fn main() { std::panic::set_hook(Box::new(|_| eprintln!("VIOLATION"))); f(&Span { from: 1, to: 0 }); }

//= reject narrow_len
#[br_typestate(uses(Stack))]
fn f(p: &Packet) { let mut s = Stack::new(); if p.len().min(100).checked_mul(4).is_none() { s.pop(); } } //~ a proof takes this for `usize`, but it is `u8`
fn main() { f(&Packet(100)); }

//= reject u64_len_on_foreign_leading_zeros
pub struct Big; impl Big { fn len(&self) -> u128 { 1 } }
#[br_typestate(uses(Stack))]
fn f(b: &Big) { let mut s = Stack::new(); if b.len().leading_zeros() > 64 { s.pop(); } } //~ a proof takes this for `usize`, but it is `u128`
fn main() { f(&Big); }

//= reject float_len_in_a_tuple
pub struct V(f64); impl V { fn len(&self) -> f64 { self.0.abs() } }
#[br_typestate(uses(Stack))]
fn f(a: &V, b: &V) { let t = (a.len(), b.len()); let mut s = Stack::new(); for _ in 0..t.1 as usize { s.push(1) } if t.0 < t.1 { s.at(t.0 as usize); } } //~ a proof takes this for `usize`, but it is `f64`
fn main() { f(&V(1.2), &V(1.7)); }

//= reject float_range_fields
fn lo() -> f64 { f64::NAN }
#[br_typestate(uses(Stack))]
fn f(a: &[f64]) { let r = f64::sqrt(-1.0)..f64::sqrt(4.0); let mut s = Stack::new(); if r.start < r.end { s.push(1) } if r.start >= r.end { return } s.pop(); } //~ claim::AnInteger`, but it is `f64`
fn main() { f(&[]); }

//= reject foreign_skip_takes_a_negative
pub struct Tape; pub struct Head;
impl Tape { fn iter(&self) -> Head { Head } }
impl Head { fn skip(self, by: i32) -> Head { Head } }
#[br_typestate(uses(Stack))]
fn f(t: &Tape, by: i32) { let mut s = Stack::new(); t.iter().skip(by); if by < 0 { s.pop(); } } //~ claim::AnIterator`, but it is `Head`
fn main() { f(&Tape, -1); }

//= reject foreign_iter_counted_twice
pub struct Feed(std::cell::Cell<u8>);
impl Feed { fn iter(&self) -> &Feed { self } }
impl Iterator for &Feed { type Item = (); fn next(&mut self) -> Option<()> { self.0.set(self.0.get().checked_sub(1)?); Some(()) } }
#[br_typestate(uses(Layers))]
fn f(feed: &Feed) { let (it, mut l) = (feed.iter(), Layers::new()); for _ in it { l.save() } for _ in it { l.restore() } } //~ claim::ASequence`, but it is `Feed`
fn main() { f(&Feed(2.into())); }

//= reject ambiguous_integer_trait
trait Sat { fn saturating_sub(self, o: Self) -> Self; }
impl Sat for i32 { fn saturating_sub(self, o: i32) -> i32 { 0.max(self - o) + 1 } }
#[br_typestate(uses(same_i))]
fn main() {
    let x = 5;
    let y = x.saturating_sub(1); //~ multiple applicable items in scope
    if y != 4 { same_i(0, 1); }
}

//= reject take_default_ref
#[br_typestate(counters(c))]
#[derive(Default)]
pub struct C { n: usize }
#[br_typestate]
impl C {
    #[transition(_ >> _[c += 1])] pub fn up(&mut self) { self.n += 1 }
    #[transition(_[c == 0] >> _)] pub fn zero(&self) { bad(self.n != 0) }
}
impl Default for &'static C { fn default() -> Self { let mut c = C::default(); c.up(); Box::leak(Box::new(c)) } }
#[br_typestate(uses(C))]
fn f(mut r: &'static C) { std::mem::take(&mut r); r.zero(); } //~ `zero` needs `r` to be _[c == 0], and the checker could not prove it
fn main() { f(Default::default()) }

//= reject char_extension
trait Ext { fn saturating_sub(self, n: u32) -> char; }
impl Ext for char { fn saturating_sub(self, n: u32) -> char { char::from_u32((self as u32 - n).max(97)).unwrap() } }
#[br_typestate(uses(same))]
fn f(c: char) { if c == 'a' { same(c.saturating_sub(1) as usize, 96) } } //~ multiple applicable items in scope
fn main() { f('a') }

//= reject signed_len_is_halved
#[br_typestate(uses(need))]
fn f(span: &Span) { need((span.len() / 2) as i64 >= 0) } //~ a proof takes this for `usize`, but it is `i64`
fn main() { f(&Span { from: 4, to: 0 }); }

//= reject signed_len_is_shifted
#[br_typestate(uses(need))]
fn f(span: &Span) { need(span.len() >> 1 >= 0) } //~ a proof takes this for `usize`, but it is `i64`
fn main() { f(&Span { from: 4, to: 0 }); }

//= reject signed_len_is_clamped
#[br_typestate(check_bounds)]
fn f(span: &Span) -> u8 { [1, 2, 3, 4][span.len().min(3) as usize] } //~ a proof takes this for `usize`, but it is `i64`
fn main() { watch(); f(&Span { from: 1, to: 0 }); }

//= reject narrow_len_saturates
#[br_typestate(uses(need))]
fn f(p: &Packet) { need(p.len().saturating_add(200).saturating_add(200) as usize >= 400) } //~ a proof takes this for `usize`, but it is `u8`
fn main() { f(&Packet(1)); }

//= reject foreign_count_is_negative
struct Ledger; struct Entries;
impl Ledger { fn iter(&self) -> Entries { Entries } }
impl Entries { fn count(self) -> i64 { -1 } }
#[br_typestate(uses(need))]
fn f(l: &Ledger) { need(l.iter().count() >= 0) } //~ a proof takes this for `usize`, but it is `i64`
fn main() { f(&Ledger); }

//= reject char_range_ends_at_a_parameter
#[br_typestate(uses(Stack))]
fn f(end: char) { let mut s = Stack::new(); for _ in 'a'..end { s.push(1) } if end == '\u{e000}' { s.at(57_000); } } //~ claim::ANumber`, but it is `char`
fn main() { f('\u{e000}'); }

//= reject char_has_an_own_checked_add
trait Next { fn checked_add(self, n: u32) -> Option<char>; }
impl Next for char { fn checked_add(self, _: u32) -> Option<char> { None } }
#[br_typestate(uses(need))]
fn f() { need('a'.checked_add(1).is_some()) } //~ multiple applicable items in scope
fn main() { f(); }

//= reject untyped_integer_reaches_a_trait
trait Distance { fn abs_diff(self, other: Self) -> Self; }
impl Distance for i32 { fn abs_diff(self, other: i32) -> i32 { self - other } }
#[br_typestate(uses(need))]
fn f() { let x = 1; need(x.abs_diff(3) == 2) } //~ multiple applicable items in scope
fn main() { f(); }

//= reject loop_index_of_no_type_reaches_a_trait
trait Ring { fn wrapping_add(self, other: Self) -> Self; }
impl Ring for i32 { fn wrapping_add(self, other: i32) -> i32 { (self + other) % 3 } }
#[br_typestate(uses(need))]
fn f() { for i in 0..3 { need(i.wrapping_add(1) > i) } } //~ multiple applicable items in scope
fn main() { f(); }

//= reject foreign_iter_shares_its_position
struct Feed(std::cell::Cell<u8>);
impl Feed { fn iter(&self) -> &Feed { self } }
impl Iterator for &Feed { type Item = (); fn next(&mut self) -> Option<()> { self.0.set(self.0.get().checked_sub(1)?); Some(()) } }
#[br_typestate(uses(need))]
fn f(feed: &Feed) { let it = feed.iter(); need(it.count() == it.count()) } //~ claim::ASequence`, but it is `Feed`
fn main() { f(&Feed(2.into())); }

//= sound float_len_is_compared_with_itself
struct Line(f64); impl Line { fn len(&self) -> f64 { self.0 } }
#[br_typestate(uses(need))]
fn f(a: &Line) { let n = a.len(); need(n == n) } //~ `need` needs
fn main() { f(&Line(f64::NAN)); }

//= run foreign_len_is_tested
#[br_typestate(check_bounds)]
fn f(span: &Span) -> u8 { let n: i64 = span.len(); if n >= 0 && n < 4 { [1, 2, 3, 4][n as usize] } else { 0 } }
fn main() { assert_eq!((f(&Span { from: 1, to: 0 }), f(&Span { from: 0, to: 1 })), (0, 2)); }

//= run len_of_a_vector_of_unknown_type
#[br_typestate(check_bounds)]
fn f() -> u8 { let v = std::hint::black_box(vec![1, 2]); if v.len() > 0 { v[v.len() - 1] } else { 0 } }
fn main() { assert_eq!(f(), 2); }

//= run floats_and_foreign_lengths_beside_a_proof
#[br_typestate(uses(Stack))]
fn f(span: &Span, x: f64) -> f64 { let mut s = Stack::new(); s.push(1); let y = if span.len() < 0 { x.min(0.5) } else { x }; s.pop(); y }
fn main() { assert_eq!(f(&Span { from: 1, to: 0 }, 2.0), 0.5); }
