// The type system: edges, contracts, loops and the gate.

//= library
use brts::br_typestate;
use std::collections::VecDeque;

pub struct Buffer<T> { items: VecDeque<T> }

#[br_typestate(states(Closed, Open), counters(p, c), invariant(p >= c), alias(Stocked = Open[p > c]))]
impl<T> Buffer<T> {
    #[transition(new >> Closed)]
    pub fn new() -> Self { Buffer { items: VecDeque::new() } }
    #[transition(Closed >> Open)]
    pub fn open(&mut self) {}
    #[transition(Open >> Closed)]
    pub fn close(&mut self) {}
    #[transition(Open >> Open[p += 1])]
    pub fn produce(&mut self, item: T) { self.items.push_back(item) }
    #[transition(Stocked >> Open[c += 1])]
    pub fn consume(&mut self) -> T { self.items.pop_front().unwrap() }
    #[transition(Open[p - c >= n] >> Open[c += n])]
    pub fn skip(&mut self, n: usize) { self.items.drain(..n); }
    #[trusted]
    #[ensures(result == p - c)]
    pub fn len(&self) -> usize { self.items.len() }
}

pub struct Dyck(String);

#[br_typestate(states(Balanced[n == m], Nested[n > m]), counters(n, m), accepting(Balanced))]
impl Dyck {
    #[transition(new >> Balanced)]
    pub fn new() -> Self { Dyck(String::new()) }
    #[transition(_ >> Nested[n += 1])]
    pub fn left(&mut self) { self.0.push('(') }
    #[transition(Nested[n > m + 1] >> Nested[m += 1])]
    #[transition(Nested[n == m + 1] >> Balanced[m += 1])]
    pub fn right(&mut self) { self.0.push(')') }
    #[transition(Balanced >> end)]
    pub fn finish(self) -> String { self.0 }
}

pub struct AnBn;

#[br_typestate(states(As, Bs), counters(a, b), invariant(a >= b), accepting(_[a == b]))]
impl AnBn {
    #[transition(new >> As)]
    pub fn new() -> Self { AnBn }
    #[transition(As >> As[a += 1])]
    pub fn a(&mut self) {}
    #[transition(_[a > b] >> Bs[b += 1])]
    pub fn b(&mut self) {}
}

pub struct Array(Vec<u8>);

#[br_typestate(counters(len))]
impl Array {
    #[transition(new >> _[len = n])]
    pub fn zeroed(n: usize) -> Self { Array(vec![0; n]) }
    #[requires(i < len)]
    pub fn get(&self, i: usize) -> u8 { self.0[i] }
}

/// Every run is Ready by its third step.
pub struct Boot;

#[br_typestate(states(Idle, Ready), counters(steps), invariant(steps < 3 || self.is(Ready)))]
impl Boot {
    #[transition(new >> Idle)]
    pub fn new() -> Self { Boot }
    #[transition(Idle[steps < 2] | Ready >> _[steps += 1])]
    pub fn step(&mut self) {}
    #[transition(Idle >> Ready)]
    pub fn ready(&mut self) {}
}

pub struct File;

#[br_typestate(states(Shut, Opened(Reading, Writing)), counters(pos))]
impl File {
    #[transition(new >> Shut)]
    pub fn new() -> Self { File }
    #[transition(Shut >> Reading[pos = 0])]
    pub fn open_read(&mut self) {}
    #[transition(Shut >> Writing[pos = 0])]
    pub fn open_write(&mut self) {}
    #[transition(Opened >> Opened[pos = to])]
    pub fn seek(&mut self, to: u64) {}
    #[transition(Reading >> Reading[pos += 1])]
    pub fn read(&mut self) {}
    #[transition(Writing[exists(|k| pos == 512 * k)] >> Writing[pos += 512])]
    pub fn write_block(&mut self) {}
    #[transition(Opened >> Shut)]
    pub fn shut(&mut self) {}
}

#[br_typestate(uses(Buffer))]
#[transition(b: Open >> Open[p += 2])]
pub fn stock(b: &mut Buffer<u8>) { b.produce(1); b.produce(2); }

//= run two_in_two_out
#[br_typestate(uses(Buffer))]
fn main() {
    let mut b = Buffer::new();
    b.open();
    b.produce(1); b.produce(2);
    let (x, y) = (b.consume(), b.consume());
    b.close();
    assert_eq!((x, y), (1, 2));
    assert_eq!(size_of::<Buffer<u8>>(), size_of::<std::collections::VecDeque<u8>>());
}

//= reject third_consume
#[br_typestate(uses(Buffer))]
fn f() {
    let mut b = Buffer::new();
    b.open();
    b.produce(1); b.produce(2);
    b.consume();
    b.consume();
    b.consume(); //~ `consume` needs
}

//= reject produce_while_closed
#[br_typestate(uses(Buffer))]
fn f() {
    let mut b = Buffer::new();
    b.produce(1); //~ `produce` needs
}

//= accept renamed_import_and_path_call
use lib::Buffer as Queue;
#[br_typestate(uses(Queue))]
fn f() { let mut q = Queue::<u8>::new(); Queue::open(&mut q); q.produce(1); Queue::consume(&mut q); }

//= reject objects_are_separate
#[br_typestate(uses(Buffer))]
fn f() {
    let mut a = Buffer::<u8>::new();
    let mut b = Buffer::<u8>::new();
    a.open(); b.open();
    a.produce(1);
    b.consume(); //~ `consume` needs
}

//= accept move_keeps_the_typestate
#[br_typestate(uses(Buffer))]
fn f() { let mut a = Buffer::new(); a.open(); a.produce(1); let mut b = a; b.consume(); }

//= accept both_branches_produce
#[br_typestate(uses(Buffer))]
fn f(x: bool) {
    let mut b = Buffer::new();
    b.open();
    if x { b.produce(1) } else { b.produce(2); b.produce(3) }
    b.consume();
}

//= reject one_branch_produces
#[br_typestate(uses(Buffer))]
fn f(x: bool) {
    let mut b = Buffer::new();
    b.open();
    if x { b.produce(1) }
    b.consume(); //~ `consume` needs
}

//= accept same_condition_twice
#[br_typestate(uses(Buffer))]
fn f(x: bool, n: u32) {
    let mut b = Buffer::new();
    b.open();
    if x || n > 3 { b.produce(1) }
    if n > 5 { b.consume(); } else if x { b.consume(); }
}

//= accept observer_guards_a_call
#[br_typestate(uses(Buffer))]
#[transition(b: Open >> any)]
fn f(b: &mut Buffer<u8>, n: usize) { if b.len() > n { b.skip(n); b.consume(); } }

//= reject observer_off_by_one
#[br_typestate(uses(Buffer))]
#[transition(b: Open >> any)]
fn f(b: &mut Buffer<u8>, n: usize) {
    if b.len() >= n {
        b.skip(n);
        b.consume(); //~ `consume` needs
    }
}

//= accept loop_with_invariant
#[br_typestate(uses(Buffer))]
fn f(n: usize) {
    let mut b = Buffer::new();
    b.open();
    let mut i: usize = 0;
    #[invariant(b.is(Open) && b.p == i && b.c == 0 && i <= n)]
    while i < n { b.produce(i); i += 1; }
    #[invariant(b.is(Open) && b.p == n && b.c == k)]
    for k in 0..n { b.consume(); }
    prove!(b.p == b.c);
}

//= reject invariant_not_kept
#[br_typestate(uses(Buffer))]
fn f(more: fn() -> bool) {
    let mut b = Buffer::new();
    b.open(); b.produce(1);
    #[invariant(b.is(Open) && b.p > b.c)] //~ must hold at the start of each turn
    while more() { b.consume(); }
}

//= reject loop_forgets_its_first_turn
#[br_typestate(uses(Buffer))]
fn f(more: fn() -> bool) {
    let mut b = Buffer::new();
    b.open(); b.produce(1);
    #[invariant(b.is(Open))]
    while more() {
        b.consume(); //~ `consume` needs
    }
}

//= accept contract_from_another_crate
#[br_typestate(uses(Buffer, stock))]
fn f() { let mut b = Buffer::new(); b.open(); stock(&mut b); b.consume(); b.consume(); }

//= reject contract_precondition
#[br_typestate(uses(Buffer, stock))]
fn f() {
    let mut b = Buffer::new();
    stock(&mut b); //~ `stock` needs
}

//= reject body_breaks_its_contract
#[br_typestate(uses(Buffer))]
#[transition(b: Open >> Open[p += 2])]
fn f(b: &mut Buffer<u8>, x: bool) { b.produce(1); if x { return; } b.produce(2); } //~ must keep its promise

//= accept two_objects_one_edge_and_recursion
#[br_typestate(uses(Buffer))]
mod pipe {
    use lib::Buffer;
    #[transition(from: Open[p - c >= n] >> Open[c += n], to: Open >> Open[p += n])]
    pub fn pump(from: &mut Buffer<u8>, to: &mut Buffer<u8>, n: usize) {
        if n > 0 { to.produce(from.consume()); pump(from, to, n - 1); }
    }
    #[transition(result: new >> Open[p = 1])]
    pub fn one() -> Buffer<u8> { let mut b = Buffer::new(); b.open(); b.produce(0); b }
    pub fn f() { let mut a = one(); let mut b = one(); pump(&mut a, &mut b, 1); b.skip(2); }
}

//= accept assume_guarantee
#[br_typestate]
mod m {
    #[requires(lo <= hi)]
    #[ensures(lo <= result && result <= hi)]
    pub fn middle(lo: u32, hi: u32) -> u32 { lo + (hi - lo) / 2 }
    pub fn f() { let x = middle(2, 9); brts::prove!(x < 10); }
}

//= reject guarantee_broken
#[br_typestate]
#[requires(lo <= hi)]
#[ensures(result < hi)]
fn middle(lo: u32, hi: u32) -> u32 { lo + (hi - lo) / 2 } //~ must ensure

//= run dyck_word
#[br_typestate(uses(Dyck))]
fn main() {
    let mut d = Dyck::new();
    d.left(); d.right(); d.left(); d.left(); d.right(); d.right();
    assert_eq!(d.finish(), "()(())");
}

//= reject dyck_closes_too_early
#[br_typestate(uses(Dyck))]
fn f() {
    let mut d = Dyck::new();
    d.left(); d.right();
    d.right(); //~ `right` needs
    d.left();
}

//= reject dyck_dropped_open
#[br_typestate(uses(Dyck))]
fn f() { let mut d = Dyck::new(); d.left(); d.left(); d.right(); } //~ is dropped here

//= accept a_n_b_n
#[br_typestate(uses(AnBn))]
fn f(n: u32) {
    let mut w = AnBn::new();
    #[invariant(w.is(As) && w.a == i && w.b == 0)]
    for i in 0..n { w.a(); }
    #[invariant(w.a == n && w.b == i)]
    for i in 0..n { w.b(); }
}

//= reject a_b_a_b
#[br_typestate(uses(AnBn))]
fn f() {
    let mut w = AnBn::new();
    w.a(); w.b();
    w.a(); //~ `a` needs
    w.b();
}

//= accept array_in_bounds
#[br_typestate(uses(Array))]
fn f(n: usize) { let a = Array::zeroed(n); for i in 0..n { a.get(i); } if n > 0 { a.get(n / 2); } }

//= reject array_one_past
#[br_typestate(uses(Array))]
fn f(n: usize) {
    let a = Array::zeroed(n);
    for i in 0..=n {
        a.get(i); //~ `get` needs
    }
}

//= accept inevitable_by_rank_three
#[br_typestate(uses(Boot))]
fn f() { let mut b = Boot::new(); b.step(); b.step(); b.ready(); b.step(); b.step(); }

//= reject not_ready_at_rank_three
#[br_typestate(uses(Boot))]
fn f(x: bool) {
    let mut b = Boot::new();
    b.step(); b.step();
    if x { b.ready(); }
    b.step(); //~ `step` needs
}

//= accept substates_and_exists
#[br_typestate(uses(File))]
fn f(x: bool) {
    let mut f = File::new();
    if x { f.open_read() } else { f.open_write() }
    f.seek(1024);
    if x { f.read() } else { f.write_block(); f.write_block() }
    f.shut();
}

//= reject wrong_substate
#[br_typestate(uses(File))]
fn f() {
    let mut f = File::new();
    f.open_write(); f.seek(0);
    f.read(); //~ `read` needs
}

//= reject unaligned_block
#[br_typestate(uses(File))]
fn f(k: u64) {
    let mut f = File::new();
    f.open_write(); f.seek(256 * k);
    f.write_block(); //~ `write_block` needs
}

//= reject unchecked_call
fn f(b: &mut Buffer<u8>) {
    b.consume(); //~ br_typestate
}

//= reject unchecked_function_value
fn f() -> fn(&mut Buffer<u8>) -> u8 { Buffer::consume } //~ only checked code can call it

//= reject unchecked_call_of_a_contract
fn f(b: &mut Buffer<u8>) {
    stock(b); //~ only checked code can call it
}

//= reject unchecked_code_opens_a_bracket
fn f() { let mut d = Dyck::new(); d.left(); } //~ only checked code can call it

//= accept unchecked_code_may_construct_and_observe
fn f() -> usize { Buffer::<u8>::new().len() }

//= accept train_within_twenty
pub struct Train;
#[br_typestate(
    states(OnTime[(b - s).abs() <= 9], Late[s - 10 <= b && b < s], Stopped[s < b && b <= s + 20],
           Braking[0 <= d && d <= 9 && s < b && b <= s + d + 10]),
    counters(b, s, d),
    invariant((b - s).abs() <= 20),
)]
impl Train {
    #[transition(new >> OnTime)]
    pub fn new() -> Self { Train }
    #[transition(OnTime[b < s + 9] >> OnTime[b += 1])]
    #[transition(OnTime[b == s + 9] >> Braking[b += 1, d = 0])]
    #[transition(Braking[d < 9] >> Braking[b += 1, d += 1])]
    #[transition(Braking[d == 9] >> Stopped[b += 1])]
    #[transition(Late[b < s - 1] >> Late[b += 1])]
    #[transition(Late[b == s - 1] >> OnTime[b += 1])]
    pub fn beacon(&mut self) {}
    #[transition(OnTime[b > s - 9] >> OnTime[s += 1])]
    #[transition(OnTime[b == s - 9] >> Late[s += 1])]
    #[transition(Braking[b > s + 1] | Stopped[b > s + 1] >> _[s += 1])]
    #[transition(Braking[b == s + 1] | Stopped[b == s + 1] >> OnTime[s += 1, d = 0])]
    pub fn tick(&mut self) {}
}

//= accept derived_method_and_explicit_update
pub struct Pipe;
#[br_typestate(states(Live, Done), counters(queued), invariant(queued >= 0))]
impl Pipe {
    #[transition(new >> Live)]
    pub fn new() -> Self { Pipe }
    #[transition(Live >> Live[queued += 1])]
    pub fn send(&mut self) {}
    #[transition(Live >> Live[queued = 0])]
    pub fn flush(&mut self) {}
    #[transition(Live >> Live[queued += 2])]
    pub fn send_two(&mut self) { self.send(); self.send(); }
    #[transition(Live >> Done[queued = 0])]
    pub fn stop(&mut self) { self.flush(); update!(self <- Done); }
}

//= reject derived_method_miscounts
pub struct Pipe;
#[br_typestate(counters(queued))]
impl Pipe {
    #[transition(new >> _)]
    pub fn new() -> Self { Pipe }
    #[transition(_ >> _[queued += 1])]
    pub fn send(&mut self) {}
    #[transition(_ >> _[queued += 3])]
    pub fn send_three(&mut self) { self.send(); self.send(); } //~ must keep its promise
}

//= reject update_outside_the_protocol
#[br_typestate(uses(Buffer))]
fn f() {
    let mut b = Buffer::<u8>::new();
    update!(b <- Open[p = 5]); //~ can move it with `update!`
}

//= reject edge_breaks_the_invariant
pub struct Q;
#[br_typestate(counters(p, c), invariant(p >= c))]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q }
    #[transition(_[p >= c] >> _[c += 1])] //~ must keep the invariant
    pub fn take(&mut self) {}
}

//= reject contract_that_nothing_satisfies
pub struct Q;
#[br_typestate(counters(p))]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q }
    #[transition(_ >> _[p == old(p) + 1])] //~ nothing satisfies
    pub fn put(&mut self) {}
}

//= reject nonlinear_formula
pub struct Q;
#[br_typestate(counters(w, h))]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q }
    #[transition(_[w * h < 9] >> _[w += 1])] //~ linear
    pub fn widen(&mut self) {}
}

//= reject misspelt_state
pub struct Q;
#[br_typestate(states(Waiting, Serving))]
impl Q {
    #[transition(new >> Waiting)]
    pub fn new() -> Self { Q }
    #[transition(Waiting >> Servng)] //~ Serving
    pub fn serve(&mut self) {}
}

//= reject edge_that_sometimes_leads_nowhere
pub struct Q;
#[br_typestate(counters(n))]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q }
    #[transition(_ >> _[n -= 1, n >= 0])] //~ must lead somewhere
    pub fn take(&mut self) {}
}

//= reject change_through_a_shared_reference
pub struct Q;
#[br_typestate(counters(n))]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q }
    #[transition(_ >> _[n += 1])] //~ needs its owner or `&mut`
    pub fn put(&self) {}
}

//= reject method_replaces_self_unannounced
pub struct Q;
#[br_typestate(counters(n))]
impl Q {
    #[transition(new >> _)]
    pub fn new() -> Self { Q }
    #[transition(_ >> _[n += 1])]
    pub fn put(&mut self) {}
    pub fn wipe(&mut self) { *self = Self::new() } //~ has no `#[transition]`
}

//= accept plain_postcondition_and_renamed_function
use lib::stock as fill;
#[br_typestate(uses(Buffer, fill))]
#[transition(b: Open >> Open[p > c, ..])]
fn f(b: &mut Buffer<u8>, x: bool) { fill(b); if x { b.consume(); } }
