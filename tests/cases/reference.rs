// What the tables of the reference and of the guarantees say, row by row.

//= library
use brts::br_typestate;

#[br_typestate(states(Idle, Busy), counters(len), invariant(len == self.items.len()))]
#[derive(Clone, Default)]
pub struct Stack { items: Vec<u8> }

#[br_typestate]
impl Stack {
    #[transition(new >> Busy)]
    pub fn new() -> Self { Stack { items: Vec::new() } }
    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self) { self.items.push(0) }
    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) { self.items.pop(); }
    #[transition(_ >> _ -> true)]
    pub fn poll(&mut self, ready: bool) -> bool { ready }
}

//= accept derived_default_and_clone
#[br_typestate(uses(Stack))]
fn f() {
    let mut s = Stack::default();
    prove!(s.is(Idle) && s.len == 0);
    s.push();
    let mut t = s.clone();
    t.pop(); s.pop();
}

//= accept formulas_round_as_rust_does
#[br_typestate]
fn f(a: i32, flag: bool) {
    prove!(-7 / 2 == -3, -7 % 2 == -1, a.abs() >= a.max(-a).min(0), flag as u8 <= 1, a <= i32::MAX);
    prove!(forall(|k| k > a || k <= a), exists(|k| a == 2 * k || a == 2 * k + 1));
    prove!(if a > 0 { a } else { -a } == a.abs(), a + 4294967296 > 0);
}

//= accept updates_are_simultaneous
pub struct Pair;
#[br_typestate(counters(a, b))]
impl Pair {
    #[transition(new >> _[a = 1, b = 2])]
    pub fn new() -> Self { Pair }
    #[transition(_ >> _[a = b, b = a])]
    pub fn swap(&mut self) {}
}
#[br_typestate(uses(Pair))]
fn f() { let mut p = Pair::new(); p.swap(); prove!(p.a == 2 && p.b == 1); }

//= reject result_with_no_edge_leaves_any
#[br_typestate(uses(Stack))]
fn f(ready: bool) {
    let mut s = Stack::new();
    s.push(); s.push();
    if s.poll(ready) { s.pop(); return; }
    s.pop(); //~ `pop` needs
}

//= accept assumption_is_taken_on_faith
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { assume!(s.len > 0); s.pop(); }

//= accept passed_index_is_known
#[br_typestate]
fn f(v: &[u8], i: usize) { let _byte = v[i]; prove!(i < v.len()); }

//= accept integer_methods
#[br_typestate]
fn f(a: u32, b: u32) {
    let (clamped, gap, rest) = (a.clamp(1, 9), a.abs_diff(b), a.saturating_sub(b));
    prove!(1 <= clamped && clamped <= 9, gap == (a - b).abs(), rest == (a - b).max(0));
    if let Some(sum) = a.checked_add(b) { prove!(sum == a + b); }
}

//= accept option_methods
#[br_typestate]
fn f(a: u32) {
    let mut some = Some(a);
    let taken = some.take().and_then(|x| Some(x)).or_else(|| Some(0)).unwrap_or(7);
    prove!(some.is_none() && taken == a);
}

//= accept turns_through_adaptors
#[br_typestate(uses(Stack))]
fn f(v: &[u8; 10]) {
    let mut s = Stack::new();
    for _ in v.iter().chain(v).skip(2).take(9).step_by(3).map(|x| x) { s.push(); }
    prove!(s.len == 3);
}

//= accept moves_through_box_and_mem
#[br_typestate(uses(Stack))]
fn f() {
    let (mut a, mut b) = (Box::new(Stack::new()), Stack::new());
    a.push();
    std::mem::swap(&mut *a, &mut b);
    let mut c = std::mem::replace(&mut b, Stack::new());
    c.pop();
}

//= reject collection_forgets_the_typestate
#[br_typestate(uses(Stack))]
fn f() {
    let mut s = Stack::new();
    s.push();
    let mut all = vec![s];
    let mut s: Stack = all.remove(0);
    prove!(s.len >= 0);
    s.pop(); //~ could not prove
}

//= reject product_is_forgotten
#[br_typestate]
fn f(a: u32, b: u32) {
    let (ab, ba) = (a * b, b * a);
    prove!(ab == ba); //~ could not prove
}

//= accept items_of_a_module_are_checked
#[br_typestate(uses(Stack))]
mod m {
    use lib::Stack;
    pub struct Owner { stack: Stack }
    #[requires(owner.stack.len > 0)]
    pub fn f(owner: &mut Owner) { owner.stack.pop(); }
}
