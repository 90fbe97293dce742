// Everyday Rust in checked bodies, and ways round the checker.

//= library
use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Stack { items: Vec<u32> }

#[br_typestate]
impl Stack {
    #[transition(new >> _)]
    pub fn new() -> Self { Stack { items: Vec::new() } }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, x: u32) { self.items.push(x) }
    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) -> u32 { self.items.pop().expect("VIOLATION") }
    #[transition(_[len > 0] >> _[len -= 1] -> Some(_))]
    #[transition(_[len == 0] >> _ -> None)]
    pub fn pop_any(&mut self) -> Option<u32> { self.items.pop() }
    #[transition(_ >> _[len += more.len()])]
    pub fn extend(&mut self, more: &[u32]) { self.items.extend_from_slice(more) }
    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) { self.items.clear() }
    #[requires(i < len)]
    pub fn at(&self, i: usize) -> u32 { *self.items.get(i).expect("VIOLATION") }
    #[ensures(result == len)]
    pub fn len(&self) -> usize { self.items.len() }
    #[ensures(result == (len == 0))]
    pub fn is_empty(&self) -> bool { self.items.is_empty() }
}

pub struct Link;

#[br_typestate(states(Down, Up), counters(sent))]
impl Link {
    #[transition(new >> Down -> Ok(_))]
    pub fn bind(port: u16) -> Result<Self, String> { if port == 0 { Err("port".into()) } else { Ok(Link) } }
    #[transition(Down >> Up -> Ok(_))]
    #[transition(Down >> Down -> Err(_))]
    pub fn connect(&mut self) -> Result<(), String> { Ok(()) }
    #[transition(Up >> Up[sent += n, n <= data.len()] -> Ok(n))]
    pub fn write(&mut self, data: &[u8]) -> Result<usize, String> { Ok(data.len().min(8)) }
    #[transition(Up >> Up[sent += 1])]
    pub async fn ping(&mut self) {}
}

pub struct Layers;

#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
impl Layers {
    #[transition(new >> _)]
    pub fn new() -> Self { Layers }
    #[transition(_ >> _[depth += 1])]
    pub fn save(&mut self) -> &mut Self { self }
    #[transition(_[depth > 0] >> _[depth -= 1])]
    pub fn restore(&mut self) -> &mut Self { self }
}

pub struct Row;

#[br_typestate(counters(cells))]
impl Row {
    #[transition(new >> _)]
    pub fn new() -> Self { Row }
    #[transition(_ >> _[cells += 1])]
    pub fn cell(self, text: &str) -> Self { self }
    #[transition(_[cells == 3] >> end)]
    pub fn build(self) {}
}

#[macro_export]
macro_rules! give_up_if { ($c:expr) => { if $c { return; } }; }
#[macro_export]
macro_rules! note { ($($t:tt)*) => { eprintln!($($t)*) }; }
#[macro_export]
macro_rules! renew { ($s:ident) => { $s = $crate::Stack::new() }; }

//= reject body_forgets_the_field
#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    #[transition(new >> _)]
    pub fn new() -> Self { S { items: Vec::new() } }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, x: u8) { if x > 0 { self.items.push(x) } } //~ must leave the fields in step
}

//= reject observer_lies
#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    #[transition(new >> _)]
    pub fn new() -> Self { S { items: Vec::new() } }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, x: u8) { self.items.push(x) }
    #[ensures(result == (len == 0))]
    pub fn is_empty(&self) -> bool { self.items.len() <= 1 } //~ must ensure
}

//= reject unannotated_method_changes_the_field
#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    #[transition(new >> _[len = 2])]
    pub fn new() -> Self { S { items: vec![1, 1] } }
    pub fn tidy(&mut self) { self.items.dedup() } //~ must leave the fields in step
}

//= reject invariant_over_a_public_field
#[br_typestate(counters(n), invariant(n == self.count))]
pub struct S { pub count: usize } //~ must be private
#[br_typestate]
impl S {
    #[transition(new >> _)]
    pub fn new() -> Self { S { count: 0 } }
}

//= reject field_lent_out_mutably
#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct S { items: Vec<u8> }
#[br_typestate]
impl S {
    #[transition(new >> _)]
    pub fn new() -> Self { S { items: Vec::new() } }
    pub fn items(&mut self) -> &mut Vec<u8> { &mut self.items } //~ must leave the fields in step
}

//= reject derived_default_breaks_the_invariant
#[br_typestate(counters(len), invariant(len == self.items.len(), len >= 1))]
#[derive(Default)] //~ `Default` would break the invariant
pub struct NonEmpty { items: Vec<u8> }
#[br_typestate]
impl NonEmpty {
    #[transition(new >> _[len = 1])]
    pub fn new(x: u8) -> Self { NonEmpty { items: vec![x] } }
}

//= accept generics_lifetimes_and_const_capacity
#[br_typestate(counters(len), invariant(len == self.used, len <= N), check_bounds)]
#[derive(Debug, Clone)]
pub struct Slots<'a, T: ?Sized, const N: usize> where T: 'a { slots: [Option<&'a T>; N], used: usize }
#[br_typestate]
impl<'a, T: ?Sized + 'a, const N: usize> Slots<'a, T, N> {
    #[transition(new >> _)]
    pub const fn new() -> Self { Self { slots: [None; N], used: 0 } }
    #[transition(_[len < N] >> _[len += 1])]
    pub fn put(&mut self, x: &'a T) { self.slots[self.used] = Some(x); self.used += 1; }
}
#[br_typestate(uses(Slots))]
fn f() { let mut s = Slots::<str, 2>::new(); s.put("a"); s.put("b"); }

//= accept several_impls_in_a_module
#[br_typestate]
mod gate {
    #[br_typestate(counters(inside), invariant(inside == self.n))]
    pub struct Gate { n: u32 }
    pub enum Side { North, South }
    impl Gate {
        #[transition(new >> _)]
        pub fn new() -> Self { Gate { n: 0 } }
        #[transition(_ >> _[inside += 1])]
        pub fn enter(&mut self, side: Side) { self.n += 1 }
    }
    impl Gate {
        #[transition(_[inside > 0] >> _[inside -= 1])]
        pub fn leave(&mut self) { self.n -= 1 }
    }
    impl std::fmt::Display for Gate {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { write!(f, "{}", self.n) }
    }
}
#[br_typestate(uses(gate::Gate))]
fn f() { let mut g = gate::Gate::new(); g.enter(gate::Side::North); println!("{g}"); g.leave(); }

//= accept question_mark_and_result_edges
#[br_typestate(uses(Link))]
fn f(data: &[u8]) -> Result<(), String> {
    let mut l = Link::bind(80)?;
    if l.connect().is_err() { l.connect().map_err(|e| e + "!")?; }
    let n = l.write(data)?;
    prove!(l.sent == n && n <= data.len());
    Ok(())
}

//= reject result_ignored
#[br_typestate(uses(Link))]
fn f() -> Result<usize, String> {
    let mut l = Link::bind(80).unwrap();
    let _ = l.connect();
    l.write(b"hi") //~ `write` needs
}

//= accept option_edges_let_else_and_let_chains
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack, limit: Option<usize>) {
    if let Some(n) = limit && n < s.len() { s.at(n); }
    let before = s.len();
    let Some(top) = s.pop_any() else { prove!(before == 0); return };
    match s.len() { 0 => {}, 1 | 2 => { s.pop(); }, n @ 3..=9 => { s.at(n - 1); }, _ => { s.at(9); } }
}

//= accept short_circuit
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> bool { !s.is_empty() && s.pop() > 3 }

//= reject short_circuit_the_wrong_way
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> bool {
    !s.is_empty() || s.pop() > 3 //~ `pop` needs
}

//= accept chains_by_value_and_by_reference
#[br_typestate(uses(Row, Layers))]
fn f() {
    Row::new().cell("a").cell("b").cell("c").build();
    let mut l = Layers::new();
    l.save().save().restore();
    l.restore();
}

//= reject chain_one_short
#[br_typestate(uses(Row))]
fn f() {
    Row::new().cell("a").cell("b").build(); //~ `build` needs
}

//= accept reborrow_moves_the_owner
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); let r = &mut s; r.push(1); r.push(2); s.pop(); s.pop(); }

//= accept shared_reference_forgets_nothing
fn show(_: &Stack) {}
#[br_typestate(uses(Stack))]
fn f() -> String {
    let mut s = Stack::new();
    s.extend(&[1, 2, 3]);
    show(&s);
    println!("{} of {}", s.pop(), s.len());
    let v = vec![s.pop()];
    format!("{v:?} {}", s.pop())
}

//= accept harmless_unknown_macro
#[br_typestate(uses(Stack))]
#[transition(s: _ >> _[len += 1])]
fn f(s: &mut Stack, x: u32) { note!("pushing {}", x); s.push(x); }

//= reject violation_inside_a_format_macro
#[br_typestate(uses(Stack))]
fn f() {
    let mut s = Stack::new();
    println!("{}", s.pop()); //~ `pop` needs
}

//= accept object_behind_a_mutex_and_in_a_vec
#[br_typestate(uses(Stack))]
fn f(shared: &std::sync::Mutex<Stack>, many: &mut Vec<Stack>) {
    let mut guard = shared.lock().unwrap();
    let s: &mut Stack = &mut guard;
    if !s.is_empty() { s.pop(); }
    for s in many.iter_mut() { let s: &mut Stack = s; s.push(1); s.pop(); }
}

//= reject lock_released_between_test_and_use
#[br_typestate(uses(Stack))]
fn f(shared: &std::sync::Mutex<Stack>) {
    let ready = { let g = shared.lock().unwrap(); let s: &Stack = &g; !s.is_empty() };
    let mut g = shared.lock().unwrap();
    let s: &mut Stack = &mut g;
    if ready {
        s.pop(); //~ `pop` needs
    }
}

//= accept protocol_in_a_field
#[br_typestate(uses(Stack), counters(frames), invariant(self.stack.len == 2 * frames))]
pub struct Vm { stack: Stack }
#[br_typestate]
impl Vm {
    #[transition(new >> _)]
    pub fn new() -> Self { Vm { stack: Stack::new() } }
    #[transition(_ >> _[frames += 1])]
    pub fn call(&mut self) { self.stack.push(0); self.stack.push(1); }
    #[transition(_[frames > 0] >> _[frames -= 1])]
    pub fn ret(&mut self) { self.stack.pop(); self.stack.pop(); }
}

//= accept closure_and_thread_check_their_own_bodies
#[br_typestate(uses(Stack))]
fn f(xs: &[u32]) {
    let mut s = Stack::new();
    xs.iter().for_each(|x| { s.push(*x); s.pop(); });
    std::thread::spawn(move || { if !s.is_empty() { s.pop(); } });
}

//= accept async_transition
#[br_typestate(uses(Link))]
async fn f() -> Result<(), String> {
    let mut l = Link::bind(1)?;
    l.connect()?;
    l.ping().await;
    prove!(l.sent == 1);
    Ok(())
}

//= reject future_never_awaited
#[br_typestate(uses(Link))]
async fn f() -> Result<(), String> {
    let mut l = Link::bind(1)?;
    l.connect()?;
    let _ = l.ping();
    prove!(l.sent == 1); //~ must hold here
    Ok(())
}

//= reject question_mark_leaves_a_layer
#[br_typestate(uses(Layers))]
fn f(text: &str) -> Result<u8, std::num::ParseIntError> {
    let mut l = Layers::new();
    l.save();
    let n = text.parse()?; //~ is dropped here
    l.restore();
    Ok(n)
}

//= reject labelled_break_leaves_a_layer
#[br_typestate(uses(Layers))]
fn f(x: bool) { 'draw: { let mut l = Layers::new(); l.save(); if x { break 'draw; } l.restore(); } } //~ is dropped here

//= reject overwritten_while_open
#[br_typestate(uses(Layers))]
fn f() { let mut l = Layers::new(); l.save(); l = Layers::new(); } //~ is overwritten here

//= reject forgotten_while_open
#[br_typestate(uses(Layers))]
fn f() { let mut l = Layers::new(); l.save(); std::mem::forget(l); } //~ is given away here

//= reject borrowed_and_left_open
#[br_typestate(uses(Layers))]
fn f(l: &mut Layers) { l.save(); } //~ is handed back here

//= accept abandoned_on_purpose
#[br_typestate(uses(Layers))]
fn f(x: bool) { let mut l = Layers::new(); l.save(); if x { abandon!(l); return; } l.restore(); }

//= accept bounds_of_a_binary_search
#[br_typestate(check_bounds)]
fn find(v: &[u32], key: u32) -> Option<usize> {
    let (mut lo, mut hi) = (0, v.len());
    #[invariant(hi <= v.len())]
    while lo < hi {
        let mid = lo + (hi - lo) / 2;
        if v[mid] == key { return Some(mid) } else if v[mid] < key { lo = mid + 1 } else { hi = mid }
    }
    None
}

//= reject bounds_of_a_header
#[br_typestate(check_bounds)]
fn body(v: &[u8]) -> &[u8] {
    if v.len() < 2 { return &[]; }
    let n = v[1] as usize;
    if v.len() < n { return &[]; }
    &v[2..2 + n] //~ must be in bounds
}

//= sound swapped_away
#[br_typestate(uses(Stack))]
fn main() { let (mut a, mut b) = (Stack::new(), Stack::new()); a.push(1); std::mem::swap(&mut a, &mut b); a.pop(); } //~ `pop` needs

//= sound reference_to_either
#[br_typestate(uses(Stack))]
fn main() {
    let (mut a, mut b) = (Stack::new(), Stack::new());
    a.push(1); b.push(1);
    let r: &mut Stack = if std::hint::black_box(true) { &mut a } else { &mut b };
    r.pop();
    a.pop(); //~ `pop` needs
}

//= sound reference_kept_in_a_struct
struct Holder<'a>(&'a mut Stack);
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let h = Holder(&mut s); h.0.clear(); s.pop(); } //~ `pop` needs

//= sound shadowed_in_a_block
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); { let mut s = Stack::new(); s.push(1); } s.pop(); } //~ `pop` needs

//= sound closure_called_twice
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let mut take = || s.pop(); take(); take(); } //~ `pop` needs

//= sound closure_never_called
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); let _ = || s.push(1); s.pop(); } //~ `pop` needs

//= sound extension_trait_takes_it_mutably
trait Wipe { fn wipe(&mut self); }
impl Wipe for Stack { fn wipe(&mut self) { self.clear() } }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); s.wipe(); s.pop(); } //~ `pop` needs

//= sound macro_assigns
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); renew!(s); s.pop(); } //~ `pop` needs

//= sound macro_returns_early
#[br_typestate(uses(Stack))]
mod m {
    use lib::*;
    #[transition(s: _ >> _[len += 1])]
    fn add(s: &mut Stack) { give_up_if!(true); s.push(1); } //~ MacroNotToReturn
    pub fn go() { let mut s = Stack::new(); add(&mut s); s.pop(); }
}
fn main() { m::go() }

//= sound configured_out
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); #[cfg(any())] s.push(1); s.pop(); } //~ `pop` needs

//= sound debug_assert_is_off_in_release
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { debug_assert!(!s.is_empty()); s.pop(); } //~ `pop` needs
fn main() { f(&mut Stack::new()) }

//= sound subtraction_wraps_in_release => panics attempt to subtract with overflow
#[br_typestate(uses(Stack))]
fn last(s: &Stack) -> u32 { s.at(s.len() - 1) }
fn main() { last(&Stack::new()); }

//= sound cast_truncates
#[br_typestate(uses(Stack))]
fn f(s: &Stack, i: usize) { if ((i as u8) as usize) < s.len() { s.at(i); } } //~ `at` needs
fn main() { let mut s = Stack::new(); s.push(1); f(&s, 256) }

//= sound floats_are_not_ordered
#[br_typestate(uses(Stack))]
fn main() { let x = "NaN".parse::<f64>().unwrap(); let y = x; let mut s = Stack::new(); if x < y || x >= y { return; } s.pop(); } //~ a proof takes this for

//= sound integer_changed_through_a_reference
fn bump(i: &mut usize) { *i += 1 }
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let mut i: usize = 0; bump(&mut i); s.at(i); } //~ `at` needs

//= sound a_vec_that_is_not_std
struct Vec<T>(Option<T>);
impl<T> Vec<T> { fn new() -> Self { Vec(None) } fn push(&mut self, _: T) {} fn len(&self) -> usize { 0 } }
#[br_typestate(uses(Stack))]
fn main() { let mut v: Vec<u8> = Vec::new(); v.push(1); let mut s = Stack::new(); if v.len() == 0 { s.pop(); } } //~ a proof takes this for

//= sound caught_panic
#[br_typestate(uses(Stack))]
fn main() {
    let mut s = Stack::new();
    s.push(1);
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| { s.clear(); panic!("stop"); }));
    s.pop(); //~ `pop` needs
}

//= sound trait_method_wins_the_lookup
trait Idle { fn push(&self, _: u32) {} }
impl Idle for Stack {}
#[br_typestate(uses(Stack))]
fn main() { let mut s = Stack::new(); s.push(1); s.pop(); } //~ multiple applicable items in scope

//= sound two_variables_with_one_name
macro_rules! define { ($a:ident) => {
    #[br_typestate(uses(Stack))]
    fn main() { let mut s = Stack::new(); let mut $a = Stack::new(); $a.push(1); s.pop(); } //~ `pop` needs
}; }
define!(s);

//= accept total_method_needs_no_checked_caller
fn f(s: &mut Stack) -> Option<u32> { s.push(1); s.pop_any() }
