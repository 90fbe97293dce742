// Idioms of real code that must be accepted, and errors that must stand on the right line.

//= library
use brts::br_typestate;

pub struct Stack(usize);

#[br_typestate(counters(len), invariant(len >= 0))]
impl Stack {
    #[transition(new >> _)] pub fn new() -> Self { Stack(0) }
    #[transition(_ >> _[len += 1])] pub fn push(&mut self, _: u32) { self.0 += 1 }
    #[transition(_[len > 0] >> _[len -= 1])] pub fn pop(&mut self) -> u32 { self.0 -= 1; 0 }
    #[requires(i < len)] pub fn at(&self, i: usize) -> u32 { 0 }
    #[trusted] #[ensures(result == len)] pub fn len(&self) -> usize { self.0 }
    #[ensures(result == (len == 0))] pub fn is_empty(&self) -> bool { self.len() == 0 }
}

pub struct Link;

#[br_typestate(states(Down, Up))]
impl Link {
    #[transition(new >> Down)] pub fn bind(_: u16) -> Result<Self, String> { Ok(Link) }
    #[transition(Down >> Up -> Ok(_))]
    #[transition(Down >> _ -> Err(_))]
    pub fn connect(&mut self) -> Result<(), String> { Ok(()) }
    #[transition(Up >> _)] pub fn write(&mut self, _: &[u8]) -> Result<usize, String> { Ok(0) }
}

pub struct Layers;

#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
impl Layers {
    #[transition(new >> _)] pub fn new() -> Self { Layers }
    #[transition(_ >> _[depth += 1])] pub fn save(&mut self) {}
    #[transition(_[depth > 0] >> _[depth -= 1])] pub fn restore(&mut self) {}
}

pub struct Encoder;

#[br_typestate(counters(owed), accepting(_[owed == 0]), abandon_on_error)]
impl Encoder {
    #[transition(new >> _[owed = 1])] pub fn new() -> Self { Encoder }
    #[transition(_[owed > 0] >> _[owed += n - 1] -> Ok(_))]
    pub fn array(&mut self, n: u64) -> Result<&mut Self, String> { Ok(self) }
    #[transition(_[owed > 0] >> _[owed -= 1] -> Ok(_))]
    pub fn int(&mut self, _: u32) -> Result<&mut Self, String> { Ok(self) }
}

pub struct Reader(usize);

#[br_typestate(counters(left), invariant(left >= 0))]
impl Reader {
    #[transition(new >> _[left = bytes.len()])] pub fn new(bytes: &[u8]) -> Self { Reader(bytes.len()) }
    #[trusted] #[ensures(result == left)] pub fn remaining(&self) -> usize { self.0 }
    #[transition(_[left >= n] >> _[left -= n])] pub fn skip(&mut self, n: usize) { self.0 -= n }
    #[transition(_[left >= 1] >> _[left -= 1])] pub fn byte(&mut self) -> u8 { self.skip(1); 0 }
    #[transition(_[left >= 2] >> _[left -= 2])] pub fn short(&mut self) -> u16 { self.skip(2); 0 }
}

pub enum Shape { Dot(u32), Line(u32, u32), Group(Vec<Shape>) }

#[macro_export]
macro_rules! note { ($($t:tt)*) => { eprintln!($($t)*) }; }
#[macro_export]
macro_rules! debug { ($($t:tt)*) => { eprintln!($($t)*) }; }
#[macro_export]
macro_rules! give_up_if { ($c:expr) => { if $c { return; } }; }

//= accept encoder_unchecked_struct
pub struct Msg { ids: Vec<u32>, ttl: Option<u32> }
#[br_typestate(uses(Encoder))]
fn f(m: &Msg) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.ids.len() as u64)?; for x in &m.ids { e.int(*x)?; } Ok(()) }

//= accept encoder_self_fields
pub struct Msg { ids: Vec<u32>, ttl: Option<u32> }
#[br_typestate(uses(Encoder))]
impl Msg { fn f(&self) -> Result<(), String> { let mut e = Encoder::new(); e.array(if self.ttl.is_some() { 2 } else { 1 })?; e.int(0)?; if let Some(t) = self.ttl { e.int(t)?; } Ok(()) } }

//= accept flag_from_unchecked_field
struct Style { clip: bool }
#[br_typestate(uses(Layers))]
fn f(s: &Style) { let mut l = Layers::new(); if s.clip { l.save(); } if s.clip { l.restore(); } }

//= accept local_const
#[br_typestate(uses(Stack))]
fn f() { const N: usize = 3; let mut s = Stack::new(); for _ in 0..N { s.push(1) } s.pop(); s.pop(); }

//= accept bounds_hex
#[br_typestate(check_bounds)]
fn f(b: u8) -> [u8; 2] { const HEX: &[u8; 16] = b"0123456789abcdef"; [HEX[(b >> 4) as usize], HEX[(b & 15) as usize]] }

//= accept outer_const_value
const HEADER: usize = 4;
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) { if r.remaining() >= HEADER { r.short(); r.short(); } }

//= accept outer_const_in_a_formula
const CAP: usize = 4;
pub struct P;
#[br_typestate(counters(n), invariant(n <= CAP))]
impl P { #[transition(new >> _)] pub fn new() -> Self { P } #[transition(_[n < CAP] >> _[n += 1])] pub fn put(&mut self) {} }

//= accept mut_ref_param
#[br_typestate(uses(Stack))]
#[transition(s: _ >> _[len += 1])]
fn f(mut s: &mut Stack) { s.push(1); }

//= accept mut_ref_variable
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); let mut r = &mut s; r.push(1); s.pop(); }

//= accept encoder_hashmap
#[br_typestate(uses(Encoder))]
fn f(m: &std::collections::BTreeMap<u32, u32>) -> Result<(), String> { let mut e = Encoder::new(); e.array(m.len() as u64)?; for (k, _) in m { e.int(*k)?; } Ok(()) }

//= accept bool_then
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> Option<u32> { (!s.is_empty()).then(|| s.pop()) }

//= accept or_else_connect
#[br_typestate(uses(Link))]
fn f() -> Result<usize, String> { let mut l = Link::bind(1)?; l.connect().or_else(|_| l.connect())?; l.write(b"x") }

//= accept bounds_rows
#[br_typestate(check_bounds)]
fn f(g: &[Vec<u8>]) { for i in 0..g.len() { for j in 0..g[i].len() { g[i][j]; } } }

//= accept boxed_error
#[br_typestate(uses(Link))]
fn f() -> Result<(), Box<dyn std::error::Error>> { let mut l = Link::bind(1)?; l.connect().inspect_err(|e| eprintln!("{e}"))?; l.write(b"x")?; Ok(()) }

//= accept tail_map_drop
#[br_typestate(uses(Encoder))]
#[transition(e: _[owed > 0] >> _[owed -= 1] -> Ok(_))]
fn f(e: &mut Encoder) -> Result<(), String> { e.int(1).map(drop) }

//= accept range_contains
#[br_typestate(uses(Stack))]
fn f(s: &Stack, i: usize) { if (0..s.len()).contains(&i) { s.at(i); } }

//= accept fold
#[br_typestate(uses(Stack))]
fn f(s: &Stack) -> u32 { (0..s.len()).fold(0, |a, i| a + s.at(i)) }

//= accept find
#[br_typestate(uses(Stack))]
fn f(s: &Stack) -> Option<usize> { (0..s.len()).find(|&i| s.at(i) == 0) }

//= accept filter_for
#[br_typestate(uses(Stack))]
fn f(s: &Stack) { for i in (0..s.len()).filter(|i| i % 2 == 0) { s.at(i); } }

//= accept option_filter
#[br_typestate(uses(Stack))]
fn f(s: &Stack, i: Option<usize>) -> Option<u32> { i.filter(|&i| i < s.len()).map(|i| s.at(i)) }

//= accept reader_min
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader, n: usize) { let k = std::cmp::min(n, r.remaining()); r.skip(k); r.skip(usize::min(n, r.remaining())); }

//= accept reader_str
#[br_typestate(uses(Reader))]
fn f(t: &str) { if t.len() > 2 { let mut r = Reader::new(t.as_bytes()); r.short(); r.byte(); } let v = vec![0u8; 8]; Reader::new(&v).skip(8); Reader::new(&7u32.to_be_bytes()).skip(4); }

//= accept reader_size_of
#[br_typestate(uses(Reader))]
fn f(r: &mut Reader) { if r.remaining() >= size_of::<u16>() { r.short(); } }

//= accept collect_deque
#[br_typestate(uses(Stack))]
fn f(xs: &[u32]) { let v = xs.iter().collect::<std::collections::VecDeque<_>>(); let mut s = Stack::new(); for x in &v { s.push(1) } for _ in 0..v.len() { s.pop(); } }

//= accept bounds_chunks
#[br_typestate(check_bounds)]
fn f(v: &[u8]) { for k in v.chunks(4) { k[0]; } }

//= accept bounds_position
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> &[u8] { match v.iter().position(|b| *b == 0) { Some(i) => &v[i + 1..], None => v } }

//= accept bounds_starts_with
#[br_typestate(check_bounds)]
fn f(v: &[u8]) -> &[u8] { if v.starts_with(b"ab") { &v[2..] } else { v } }

//= accept hoisted_argument_breaks_inference
#[br_typestate(counters(n), invariant(n == self.v.len()))] pub struct S<T> { v: Vec<T> }
#[br_typestate] impl<T: Clone> S<T> {
 #[transition(_[n >= 1] >> _[n += 1])] pub fn dup(&mut self) { self.v.push(self.v.last().unwrap().clone()) }
}

//= accept const_generic_of_the_result_in_requires
#[br_typestate(invariant(self.head < N))] pub struct R<const N: usize> { buf: [u8; N], head: usize }
#[br_typestate] impl<const N: usize> R<N> {
 #[requires(N > 0)] #[transition(new >> _)] pub fn new() -> Self { R { buf: [0; N], head: 0 } }
}

//= accept const_generic_of_a_method
pub struct C; #[br_typestate(counters(left))] impl C { #[transition(new >> _[left = 4])] pub fn new() -> Self { C }
 #[transition(_[left >= K] >> _[left -= K])] pub fn array<const K: usize>(&mut self) -> [u8; K] { [0; K] } }
#[br_typestate(uses(C))] fn f() { let mut c = C::new(); c.array::<3>(); }

//= accept default_known
#[br_typestate(states(A, B), counters(n))] #[derive(Default)] pub struct S { x: u8 }
#[br_typestate] impl S { #[transition(A >> B)] pub fn go(&mut self) {} }
#[br_typestate(uses(S))] fn f() { let mut s = S::default(); s.go(); }

//= accept new_via_default
#[br_typestate(counters(n), invariant(n == self.v.len()))] #[derive(Default)] pub struct S { v: Vec<u8> }
#[br_typestate] impl S { #[transition(new >> _)] pub fn new() -> Self { Self::default() } }

//= accept new_via_field_default
#[br_typestate(counters(n), invariant(n == self.v.len()))] pub struct S { v: Vec<u8>, name: String }
#[br_typestate] impl S { #[transition(new >> _)] pub fn new() -> Self { Self { v: Default::default(), name: Default::default() } } #[transition(new >> _)] pub fn b() -> Self { Self { v: Vec::default(), name: "".into() } } }

//= accept parser_helper_without_edge
#[br_typestate(uses(Layers))] mod p { use lib::Layers;
 pub struct P { tree: Layers, pos: usize }
 impl P {
  fn bump(&mut self) { self.pos += 1 }
  #[transition(self.tree: _ >> _)] fn expr(&mut self) { self.tree.save(); self.bump(); self.tree.restore(); }
 } }

//= accept not_of_replace
#[br_typestate] #[ensures(result == !old(*b))] fn f(b: &mut bool) -> bool { !std::mem::replace(b, true) }

//= accept uses_inside_mod_only
mod outer { #[brts::br_typestate(uses(lib::Stack))] mod m { use lib::Stack as S; pub fn f() { let mut s = S::new(); s.push(1); s.pop(); } } }

//= accept assoc_const
pub struct S; #[br_typestate(counters(n), invariant(n <= Self::CAP))] impl S { pub const CAP: usize = 4; #[transition(new >> _)] pub fn new() -> Self { S } #[transition(_[n < Self::CAP] >> _[n += 1])] pub fn up(&mut self) {} }

//= accept mod_const_expr
#[br_typestate(check_bounds)] mod m { const W: usize = 4; const N: usize = 2 * W; pub fn f(a: &[u8; N]) -> u8 { a[7] } }

//= accept state_tied_to_option
#[br_typestate(states(Empty[self.x.is_none()], Full[self.x.is_some()]))] pub struct Slot<T> { x: Option<T> }
#[br_typestate] impl<T> Slot<T> {
 #[transition(new >> Empty)] pub fn new() -> Self { Slot { x: None } }
 #[transition(Empty >> Full)] pub fn put(&mut self, x: T) { self.x = Some(x) }
 #[transition(_ >> Full)] pub fn replace(&mut self, x: T) -> Option<T> { self.x.replace(x) }
 #[transition(Full >> Empty)] pub fn take(&mut self) -> T { self.x.take().unwrap() }
}

//= accept private_helper_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len()))] pub struct S { v: Vec<u8>, hits: u64 }
#[br_typestate] impl S {
 #[transition(new >> _)] pub fn new() -> Self { S { v: vec![], hits: 0 } }
 fn bump(&mut self) { self.hits += 1 }
 fn log(&self) { println!("{}", self.v.len()) }
 #[transition(_ >> _[n += 1])] pub fn push(&mut self) { self.bump(); self.v.push(1); self.bump(); self.log(); debug!("{:?}", self.v); debug_assert!(!self.v.is_empty()); }
 #[transition(_ >> _[n += k])] pub fn pad(&mut self, k: usize) { for _ in 0..k { self.v.push(0) } }
 #[transition(_ >> _[n += k])] pub fn pad2(&mut self, k: usize) { self.v.resize(self.v.len() + k, 0) }
 #[transition(_ >> _[n += k])] pub fn pad3(&mut self, k: usize) { for _ in 0..k { self.push() } }
 #[transition(_ >> _[n += 4])] pub fn word(&mut self, x: u32) { self.v.extend_from_slice(&x.to_le_bytes()) }
 #[transition(_ >> _[n += k])] pub fn pad4(&mut self, k: usize) { self.v.extend(std::iter::repeat(0).take(k)) }
 #[transition(_ >> _[n += t.len()])] pub fn text(&mut self, t: &str) { self.v.extend(t.bytes()) }
}

//= accept boxed_slice_tied
#[br_typestate(counters(cap), invariant(cap == self.b.len()), check_bounds)] pub struct S { b: Box<[u8]> }
#[br_typestate] impl S { #[transition(new >> _[cap = n])] pub fn new(n: usize) -> Self { S { b: vec![0; n].into_boxed_slice() } } #[requires(i < cap)] pub fn set(&mut self, i: usize) { self.b[i] = 1 } }

//= accept mut_slice_writer
#[br_typestate(counters(room), invariant(room == self.b.len()), check_bounds)] pub struct S<'a> { b: &'a mut [u8] }
#[br_typestate] impl<'a> S<'a> { #[transition(new >> _[room = b.len()])] pub fn new(b: &'a mut [u8]) -> Self { S { b } }
 #[transition(_[room >= d.len()] >> _[room -= d.len()])] pub fn put(&mut self, d: &[u8]) { let (h, t) = std::mem::take(&mut self.b).split_at_mut(d.len()); h.copy_from_slice(d); self.b = t; } }
#[br_typestate(uses(S))] fn f() { let mut a = [0; 4]; let mut s = S::new(&mut a); s.put(&[1, 2]); s.put(b"ab"); }

//= accept slice_cast_breaks_inference
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u32>) { if v.len() > 1 { for x in v.iter_mut() { *x = 1 } v[1]; } }

//= accept cast_of_an_untyped_variable_twice
#[br_typestate(check_bounds)]
fn f(xs: &[u8], t: &str) { let k = t.parse::<u8>().unwrap(); if (k as usize) < xs.len() { xs[k as usize]; } }

//= accept is_some_and
#[br_typestate(uses(Stack), check_bounds)]
fn f(o: Option<usize>, s: &mut Stack) {
    if o.is_some_and(|k| k < s.len()) { s.pop(); }
}

//= accept dbg
#[br_typestate(uses(Stack), check_bounds)]
fn f(s: &mut Stack) {
    s.push(1); dbg!(s.len()); s.pop();
}

//= accept dbg_value
#[br_typestate(uses(Stack), check_bounds)]
fn f(s: &mut Stack) {
    s.push(1); dbg!(s.pop());
}

//= accept for_each_push
#[br_typestate(uses(Stack), check_bounds)]
fn f(xs: &[u32], s: &mut Stack) {
    xs.iter().for_each(|x| s.push(*x)); for _ in xs { s.pop(); }
}

//= accept try_for_each
#[br_typestate(uses(Encoder), check_bounds)]
fn f(xs: &[u32]) -> Result<(), String> {
    let mut e = Encoder::new(); e.array(xs.len() as u64)?; xs.iter().try_for_each(|x| e.int(*x).map(|_| ()))?;
    Ok(())
}

//= accept map_pop_collect
#[br_typestate(uses(Stack), check_bounds)]
fn f(n: usize, s: &mut Stack) {
    if s.len() >= n { let w: Vec<u32> = (0..n).map(|_| s.pop()).collect(); }
}

//= accept range_clone
#[br_typestate(uses(Stack), check_bounds)]
fn f(s: &mut Stack, n: usize) {
    let r = 0..n; for _ in r.clone() { s.push(1) } for _ in r { s.pop(); }
}

//= accept filter_count
#[br_typestate(check_bounds)]
fn f(xs: &[u32]) {
    let k = xs.iter().filter(|x| **x > 0).count(); &xs[..k];
}

//= accept select_nth
#[br_typestate(check_bounds)]
fn f(v: &mut Vec<u32>) {
    if v.len() > 1 { v.binary_search(&1); v.as_ptr(); v.chunks(2); v.starts_with(&[1]); v.split(|x| *x == 0); v.first_chunk::<2>(); v[1]; }
}

//= accept split_checked
#[br_typestate(check_bounds)]
fn f(xs: &[u32]) -> Result<(), String> {
    let Some((a, b)) = xs.split_at_checked(2) else { return Ok(()) }; a[1];
    Ok(())
}

//= accept checked_filter
#[br_typestate(check_bounds)]
fn f(xs: &[u32], n: usize) -> Result<(), String> {
    let e = n.checked_add(4).filter(|e| *e <= xs.len()).ok_or("x")?; &xs[n..e];
    Ok(())
}

//= reject paper_consume
pub struct Q; #[br_typestate(counters(p, c), invariant(p >= c))] impl Q {
  #[transition(new >> _)] pub fn new() -> Self { Q }
  #[transition(_[p >= c] >> _[c += 1, p >= c])] //~ p > c
  pub fn take(&mut self) {} }

//= reject hidden_exit
#[br_typestate(uses(Layers))]
fn f(x: bool, l: &mut Layers) {
    l.save();
    give_up_if!(x); //~ MacroNotToReturn
    l.restore();
}

//= reject syntax_error
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); s.pop();
  s.; //~ unexpected token
}
fn g() { f() }

//= reject syntax_error_in_protocol
pub struct Q; #[br_typestate(states(A, B))] impl Q {
  #[transition(new >> A)] pub fn new() -> Self { Q }
  #[transition(A >> B)] pub fn go(&mut self) { let x = ; } //~ expected expression
}
#[br_typestate(uses(Q))] fn g() { Q::new().go() }

//= reject unknown_option
#[br_typestate(use_(Stack))] //~ uses
fn f() { let mut s = Stack::new(); s.push(1); s.pop(); }

//= reject return_value_exit
#[br_typestate(uses(Layers))]
fn f(x: bool, l: &mut Layers) -> u8 {
    l.save();
    if x {
        return //~ is handed back here
            if l as *const _ as usize == 0 { 1 } else { 2 };
    }
    l.restore();
    0
}

//= reject invariant_on_non_loop
#[br_typestate] fn f(x: u8) {
 #[invariant(x > 0)] //~ loop
 if x > 0 {} }

//= reject requires_on_trait_method
struct X; #[br_typestate] impl std::ops::Add<u8> for X { type Output = u8;
 #[requires(n > 0)] //~ trait
 fn add(self, n: u8) -> u8 { n } }

//= accept forbid_unsafe_code
#[forbid(unsafe_code)]
pub mod m {
    use brts::br_typestate;
    #[br_typestate(states(Shut, Ajar), runtime)]
    pub struct Door {}
    #[br_typestate]
    impl Door {
        #[transition(new >> Shut)]
        pub fn build() -> Self { Door {} }
        #[transition(Shut >> Ajar)]
        pub fn open(&mut self) {}
    }
}

//= reject half_typed_method
#[br_typestate(counters(n))]
pub struct Meter { ticks: u8 }
#[br_typestate]
impl Meter {
    #[transition(new >> _[n = 2])]
    pub fn new() -> Self { Meter { ticks: 0 } }
    #[transition(_[n > 0] >> _[n -= 1])]
    pub fn tick(&mut self) -> u8 { self.ticks. } //~ unexpected token
}
#[br_typestate(uses(Meter))]
pub fn fine() -> u8 { Meter::new().tick() }

//= reject half_typed_client
#[br_typestate(counters(n))]
pub struct Meter { ticks: u8 }
#[br_typestate]
impl Meter {
    #[transition(new >> _[n = 2])]
    pub fn new() -> Self { Meter { ticks: 0 } }
    #[transition(_[n > 0] >> _[n -= 1])]
    pub fn tick(&mut self) -> u8 { self.ticks }
}
#[br_typestate(uses(Meter))]
pub fn typing() -> u8 {
    let mut meter = Meter::new();
    meter.tick();
    let x = ; //~ expected expression
    meter.tick()
}

//= accept the_word_in_a_doc_comment
#[br_typestate]
pub mod lamps {
    /// Callers need `#[br_typestate]`.
    #[br_typestate(states(Off, On))]
    pub struct Lamp {}
}

//= accept runtime_edge_on_a_shared_reference
#[br_typestate(states(Down, Up), runtime)]
pub struct Link {}
#[br_typestate]
impl Link {
    #[transition(new >> Up)]
    pub fn dial() -> Self { Link {} }
    #[transition(Up >> Up)]
    pub fn report(&self) {}
}

//= run runtime_destructure
#[br_typestate(states(A), runtime)] pub struct S { a: u8, b: u8 }
#[br_typestate] impl S { #[transition(new >> A)] pub fn new() -> Self { S { a: 0, b: 1 } } pub fn parts(self) -> (u8, u8) { let S { a, b } = self; (a, b) } }
fn main() { S::new().parts(); }

//= run runtime_in_mod
#[br_typestate] mod m { #[br_typestate(states(A, B), counters(n), runtime)] pub struct S(pub u8);
 impl S { #[transition(new >> A)] pub fn new() -> Self { Self(0) } #[transition(A >> B[n += 1])] pub fn go(&mut self) {} }
 impl S { #[transition(B >> A)] pub fn back(&mut self) { brts::update!(self <- A); } pub fn name(&self) -> &str { match self.state() { SState::A => "a", SState::B => "b" } }
  #[transition(_ >> any)] pub fn toggle(&mut self) { match self.state() { SState::A => self.go(), SState::B => self.back() } } pub fn get(&self) -> u8 { let Self(x) = self; *x } } }
fn main() { let mut s = m::S::new(); s.toggle(); assert_eq!(s.name(), "b"); s.toggle(); assert_eq!(s.name(), "a"); }

//= run runtime_huge
#[br_typestate(counters(n), runtime)] pub struct S {}
#[br_typestate] impl S { #[transition(new >> _[n = 1])] pub fn new() -> Self { S {} } #[transition(_[n + k <= 5] >> _[n += k])] pub fn go(&mut self, k: u128) {} }
fn main() { assert!(S::new().try_go(u128::MAX).is_err()); }

//= run runtime_borrowed_data
#[br_typestate(counters(left), invariant(left == self.r.len()), runtime)] pub struct S<'a> { r: &'a [u8] }
#[br_typestate] impl<'a> S<'a> { #[transition(new >> _[left = r.len()])] pub fn new(r: &'a [u8]) -> Self { S { r } }
 #[transition(_[left >= n] >> _[left -= n])] pub fn take(&mut self, n: usize) -> &'a [u8] { let (a, b) = self.r.split_at(n); self.r = b; a }
 #[transition(_[left > 0] >> _[left = 0] -> Some(_))] #[transition(_[left == 0] >> _ -> None)] pub fn rest(&mut self) -> Option<&'a [u8]> { if self.r.is_empty() { None } else { Some(std::mem::take(&mut self.r)) } } }
fn main() { let mut s = S::new(b"ab"); s.try_take(1).unwrap(); assert!(s.try_take(2).is_err()); s.rest(); }

//= run runtime_ok_only
#[br_typestate(counters(n), invariant(n == self.k), runtime)] pub struct S { k: u8 }
#[br_typestate] impl S { #[transition(new >> _)] pub fn new() -> Self { S { k: 0 } } #[transition(_[n < 2] >> _[n += 1] -> Ok(_))] pub fn go(&mut self, ok: bool) -> Result<(), ()> { if !ok { return Err(()) } self.k += 1; Ok(()) } }
fn main() { S::new().try_go(true).unwrap().unwrap() }

//= accept never_function
fn die() -> ! { panic!() }
#[br_typestate(uses(Stack))] fn f(s: &mut Stack) { if s.is_empty() { die() } s.pop(); }

//= accept never_function_in_mod
#[br_typestate(uses(Stack))] mod m { use lib::Stack; fn die() -> ! { panic!() } fn f(s: &mut Stack) { if s.is_empty() { die(); } s.pop(); } }

//= accept enum_wildcard_arm
#[br_typestate(uses(Layers))] fn f(s: &Shape) { let mut t = Layers::new(); if let Shape::Group(_) = s { t.save() } match s { Shape::Dot(_) => {} Shape::Line(..) => {} Shape::Group(_) => t.restore() } }

//= accept mode_enum_simple
enum M { Out, In }
#[br_typestate(uses(Layers))] fn f(t: &str) { let mut tr = Layers::new(); let mut m = M::Out; for c in t.chars() { match m { M::Out => { tr.save(); m = M::In } M::In => { tr.restore(); m = M::Out } } } if let M::In = m { tr.restore() } }

//= accept unknown_macro_names_immutable_values
#[br_typestate(uses(Stack))] fn f(n: usize) { let mut s = Stack::new(); for _ in 0..n { s.push(1) } note!("{}", n); for _ in 0..n { s.pop(); } }

//= accept flags_bits
#[br_typestate(uses(Reader))] fn f(r: &mut Reader) { if r.remaining() == 0 { return } let fl = r.byte(); let need = if fl & 1 != 0 { 2 } else { 0 } + if fl & 0x80 != 0 { 1 } else { 0 }; if r.remaining() < need { return } if fl & 1 != 0 { r.short(); } if fl & 0x80 != 0 { r.byte(); } }

//= accept swap_of_vectors
#[br_typestate(check_bounds)] fn f(n: usize) { let mut prev: Vec<usize> = (0..=n).collect(); let mut cur = vec![0; n + 1]; for i in 0..3 { cur[n] = prev[n]; std::mem::swap(&mut prev, &mut cur); } }

//= accept get_or_insert_with
#[br_typestate(uses(Stack))] fn f(o: &mut Option<Stack>) { let s = o.get_or_insert_with(Stack::new); s.push(1); s.pop(); }

//= accept ascii_test
#[br_typestate(check_bounds)] fn f(t: &[u8]) { let mut h = [0u32; 10]; for &b in t { if b.is_ascii_digit() { h[(b - b'0') as usize] += 1 } } }

//= accept enum_twice
#[derive(Clone, Copy, PartialEq)] enum K { A, B }
#[br_typestate(uses(Layers))]
fn f(k: K) { let mut l = Layers::new(); if k == K::A { l.save(); } if k == K::A { l.restore(); } }

//= reject bytes_off
#[br_typestate(uses(Stack))]
fn f(t: &[u8]) { let mut q = Stack::new(); for &c in t { if c == b'(' { q.push(0) } else {
  q.pop(); } } } //~ example

//= reject vec_owned_param
#[br_typestate(uses(Stack))]
fn f(v: Vec<u8>) { let mut q = Stack::new(); for x in v { if x > 0 { q.push(0) } else {
  q.pop(); } } } //~ example

//= reject invariant_of_another_field_protocol
#[br_typestate(uses(Stack), counters(k), invariant(self.s.len == 2 * k))] pub struct V { s: Stack }
#[br_typestate] impl V { #[transition(_[k > 0] >> _[k -= 1])] pub fn r(&mut self) { self.s.pop(); self.s.pop();
  self.s.pop(); //~ `pop` needs
} }

//= reject protocol_on_enum_in_mod
#[br_typestate] mod m {
  #[br_typestate(states(A))] pub enum E { X } //~ enum
}

//= reject contract_in_a_trait_declaration
#[br_typestate] mod m { pub trait T {
  #[requires(n > 0)] //~ trait
  fn f(n: u8); } }

//= accept saturating_add_on_usize_does_not_shrink
#[br_typestate(check_bounds)] fn f(v: &[u8], a: usize, n: usize) { if a <= v.len() { let e = a.saturating_add(n).min(v.len()); &v[a..e]; } }

//= accept payload_of_an_unchecked_enum_cast_twice
#[br_typestate(uses(Stack))] fn f(s: &Stack, sh: &Shape) { if let Shape::Dot(a) = sh { if (*a as usize) < s.len() { s.at(*a as usize); } } }

//= accept payload_into
#[br_typestate(uses(Stack))] fn f(s: &Stack, op: std::ops::Bound<u8>) { if let std::ops::Bound::Included(k) = op { if usize::from(k) < s.len() { s.at(k.into()); } } }

//= accept checked_abs_neg_rem
#[br_typestate] fn f(x: i32, i: usize, n: usize) -> Option<()> { let a = x.checked_abs()?; let m = x.checked_neg()?; let r = i.checked_rem(n)?; prove!(a >= 0, m == -x, r < n); None }

//= accept deque_remove
#[br_typestate] fn f(d: &mut std::collections::VecDeque<u8>, i: usize) { let n = d.len(); if let Some(x) = d.remove(i) { d.push_back(x) } prove!(d.len() == n); }

//= accept const_generic_in_a_contract_with_a_macro
#[br_typestate(uses(Stack))] #[transition(s: _ >> _[len += N])] fn f<const N: usize>(s: &mut Stack) { note!("x"); for _ in 0..N { s.push(1) } }

//= accept cfg_and_macro_in_one_block
#[br_typestate(uses(Stack), check_bounds)] fn f<const N: usize>(a: [u8; N]) { let mut s = Stack::new(); for i in 0..N { note!("x"); a[i]; s.push(1) } for _ in 0..N { s.pop(); } }

//= accept const_generic_in_a_contract_with_a_use
#[br_typestate(uses(Stack))] #[transition(s: _ >> _[len += N])] fn f<const N: usize>(s: &mut Stack) { use std::fmt::Write; for _ in 0..N { s.push(1) } }

//= accept one_letter_constant_of_self
pub struct A; impl A { const N: usize = 4;
#[br_typestate(uses(Stack))] fn f() { let mut s = Stack::new(); for _ in 0..Self::N { s.push(1) } for _ in 0..Self::N { s.pop(); } } }

//= accept enum_generic_and_imported
use Shape::*;
#[br_typestate(uses(Layers))] fn f(k: &Shape) { let mut l = Layers::new(); if let Group(_) = k { l.save(); } if let Group(_) = k { l.restore(); } }

//= accept variant_of_a_generic_enum
#[br_typestate(uses(Layers))]
fn f(text: &std::borrow::Cow<'_, str>) {
    let mut l = Layers::new();
    if let std::borrow::Cow::Owned(_) = text { l.save(); }
    if let std::borrow::Cow::Owned(_) = text { l.restore(); }
}

//= accept unchecked_function_takes_a_shared_reference
fn draw(_: u8, _: &Layers) {}
#[br_typestate(uses(Layers))]
fn f(l: &mut Layers) { l.save(); draw(0, l); l.restore(); }

//= reject unchecked_function_takes_a_mutable_reference
fn draw(_: &u8, _: &mut Layers) {}
#[br_typestate(uses(Layers))]
fn f(l: &mut Layers) {
    l.save();
    draw(&0, l);
    l.restore(); //~ could not prove
}
