// Loops with no annotation, and invariants that need strengthening.

//= library
use brts::br_typestate;

pub struct Queue;

#[br_typestate(states(Closed, Open), counters(p, c), invariant(p >= c))]
impl Queue {
    #[transition(new >> Open)]
    pub fn new() -> Self { Queue }
    #[transition(Closed >> Open)]
    pub fn open(&mut self) {}
    #[transition(Open >> Closed)]
    pub fn close(&mut self) {}
    #[transition(Open >> Open[p += 1])]
    pub fn put(&mut self) {}
    #[transition(Open[p > c] >> Open[c += 1])]
    pub fn take(&mut self) {}
    #[trusted]
    #[ensures(result == (p == c))]
    pub fn is_empty(&self) -> bool { true }
}

//= accept fill_then_drain
#[br_typestate(uses(Queue))]
fn f(n: usize) { let mut q = Queue::new(); for _ in 0..n { q.put(); } for _ in (0..n).rev() { q.take(); } }

//= reject drain_one_more
#[br_typestate(uses(Queue))]
fn f(n: usize) {
    let mut q = Queue::new();
    for _ in 0..n { q.put(); }
    for _ in 0..=n {
        q.take(); //~ example
    }
}

//= accept two_for_each_item_of_a_slice
#[br_typestate(uses(Queue))]
fn f(xs: &[u8]) {
    let mut q = Queue::new();
    for _ in xs { q.put(); q.put(); }
    for (i, _) in xs.iter().enumerate() { q.take(); }
    for _ in 0..xs.len() { q.take(); }
    prove!(q.p == q.c);
}

//= reject filter_may_drop_items
#[br_typestate(uses(Queue))]
fn f(xs: &[u8]) {
    let mut q = Queue::new();
    for _ in xs.iter().filter(|x| **x > 0) { q.put(); }
    for _ in xs {
        q.take(); //~ `take` needs
    }
}

//= accept local_counts_a_data_driven_loop
#[br_typestate(uses(Queue))]
fn f(text: &str) {
    let mut q = Queue::new();
    let mut open = 0;
    for ch in text.chars() {
        match ch { '(' => { q.put(); open += 1 } ')' if open > 0 => { q.take(); open -= 1 } _ => continue }
    }
    while open > 0 { q.take(); open -= 1; }
    prove!(q.p == q.c);
}

//= accept flag_needs_a_disjunction
#[br_typestate(uses(Queue))]
fn f(more: fn() -> bool) {
    let mut q = Queue::new();
    let mut held = false;
    while more() { if held { q.take() } else { q.put() } held = !held; }
    if held { q.take(); }
    prove!(q.p == q.c);
}

//= accept state_follows_parity
#[br_typestate(uses(Queue))]
fn f(n: u32) { let mut q = Queue::new(); for i in 0..n { if i % 2 == 0 { q.close() } else { q.open() } } }

//= accept nested_loops
#[br_typestate(uses(Queue))]
fn f(rows: u32) {
    let mut q = Queue::new();
    for _ in 0..rows { for _ in 0..4 { q.put(); } }
    for _ in 0..rows { for _ in 0..3 { q.take(); } }
    prove!(q.p - q.c == rows);
}

//= accept until_empty
#[br_typestate(uses(Queue))]
#[transition(q: Open >> Open[c = p])]
fn f(q: &mut Queue) { while !q.is_empty() { q.take(); } }

//= accept early_break
#[br_typestate(uses(Queue))]
fn f(n: usize, stop: fn() -> bool) {
    let mut q = Queue::new();
    let mut made = 0;
    loop { if made == n || stop() { break; } q.put(); made += 1; }
    for _ in 0..made { q.take(); }
}

//= accept two_phases
#[br_typestate(uses(Queue))]
fn f() { let mut q = Queue::new(); for i in 0..2_000_000 { if i < 1_000_000 { q.put() } else { q.take() } } }

//= reject fails_only_after_a_million_turns
#[br_typestate(uses(Queue))]
fn f() {
    let mut q = Queue::new();
    for _ in 0..1_000_000 { q.put(); }
    for _ in 0..1_000_001 {
        q.take(); //~ example
    }
}

//= accept bounds_with_no_annotation
#[br_typestate(check_bounds)]
fn sort(v: &mut [u32]) {
    for i in 1..v.len() {
        let mut j = i;
        while j > 0 && v[j - 1] > v[j] { let t = v[j]; v[j] = v[j - 1]; v[j - 1] = t; j -= 1; }
    }
}

//= accept train_from_the_property_alone
pub struct Train;
#[br_typestate(states(OnTime, Late, Braking, Stopped), counters(b, s, d), invariant((b - s).abs() <= 20))]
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

//= reject train_is_not_within_nineteen
pub struct Train;
#[br_typestate(states(OnTime, Late, Braking, Stopped), counters(b, s, d), invariant((b - s).abs() <= 19))]
impl Train {
    #[transition(new >> OnTime)]
    pub fn new() -> Self { Train }
    #[transition(OnTime[b < s + 9] >> OnTime[b += 1])]
    #[transition(OnTime[b == s + 9] >> Braking[b += 1, d = 0])]
    #[transition(Braking[d < 9] >> Braking[b += 1, d += 1])]
    #[transition(Braking[d == 9] >> Stopped[b += 1])] //~ must keep the invariant
    #[transition(Late[b < s - 1] >> Late[b += 1])]
    #[transition(Late[b == s - 1] >> OnTime[b += 1])]
    pub fn beacon(&mut self) {}
    #[transition(OnTime[b > s - 9] >> OnTime[s += 1])]
    #[transition(OnTime[b == s - 9] >> Late[s += 1])]
    #[transition(Braking[b > s + 1] | Stopped[b > s + 1] >> _[s += 1])]
    #[transition(Braking[b == s + 1] | Stopped[b == s + 1] >> OnTime[s += 1, d = 0])]
    pub fn tick(&mut self) {}
}
