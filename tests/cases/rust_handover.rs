// Objects that are handed back, kept in fields or moved into other code.

//= library
use brts::br_typestate;

pub struct Tree;
#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
impl Tree {
    #[transition(new >> _)]
    pub fn new() -> Self { Tree }
    #[transition(_ >> _[depth += 1])]
    pub fn start(&mut self) -> &mut Self { self }
    #[transition(_[depth > 0] >> _[depth -= 1])]
    pub fn finish(&mut self) {}
}

pub struct Row;
#[br_typestate(counters(cells))]
impl Row {
    #[transition(new >> _)]
    pub fn new() -> Self { Row }
    #[transition(_[cells == n] >> end)]
    pub fn build(self, n: usize) {}
}

pub enum Value { List(Vec<Value>), Null }

//= accept borrow_outlives_a_variable_of_unknown_type
#[br_typestate(uses(Tree))]
fn f(m: &std::collections::HashMap<u8, Vec<u8>>) -> Option<&u8> {
    let (mut t, mut last) = (Tree::new(), None);
    for (_, l) in m {
        for x in l.iter() { last = Some(x); t.start(); }
        for _ in 0..l.len() { t.finish(); }
    }
    last
}

//= reject borrow_outlives_a_variable_of_unknown_type_wrong
#[br_typestate(uses(Tree))]
fn f(m: &std::collections::HashMap<u8, Vec<u8>>) -> Option<&u8> {
    let (mut t, mut last) = (Tree::new(), None);
    for (_, l) in m {
        for x in l.iter() { last = Some(x); t.start(); }
        for _ in 0..=l.len() { t.finish(); } //~ `finish` needs
    }
    last
}

//= accept borrow_outlives_a_binding
#[br_typestate(uses(Tree))]
fn f(v: &Value) -> Option<&Value> {
    let (mut t, mut last) = (Tree::new(), None);
    let Value::List(l) = v else { return None };
    for x in l.iter() { last = Some(x); t.start(); }
    for _ in 0..l.len() { t.finish(); }
    last
}

//= accept enum_has_no_other_variant
pub enum Kind { A, B }
#[br_typestate(uses(Tree))]
fn f(k: Kind) {
    let mut t = Tree::new();
    if !matches!(k, Kind::A) { t.start(); }
    if let Kind::B = k { t.finish(); }
}

//= reject enum_has_no_other_variant_wrong
pub enum Kind { A, B, C }
#[br_typestate(uses(Tree))]
fn f(k: Kind) {
    let mut t = Tree::new();
    if !matches!(k, Kind::A) { t.start(); }
    if let Kind::B = k { t.finish(); } //~ is dropped here
}

//= accept struct_returned_from_a_local
#[br_typestate(uses(Tree))]
mod m {
    pub struct W { t: lib::Tree }
    #[transition(result.t: new >> _[depth = 1])]
    fn make() -> W { let mut w = W { t: lib::Tree::new() }; w.t.start(); w }
}

//= reject struct_returned_from_a_local_wrong
#[br_typestate(uses(Tree))]
mod m {
    pub struct W { t: lib::Tree }
    #[transition(result.t: new >> _[depth = 1])]
    fn make() -> W { let mut w = W { t: lib::Tree::new() }; w.t.start().start(); w } //~ must keep its promise
}

//= accept primitive_returns_self_through_then_some
pub struct C;
#[br_typestate(states(A, B))]
impl C {
    #[transition(new >> A)]
    pub fn new() -> Self { C }
    #[transition(A >> B -> Some(_))]
    pub fn go(self, ok: bool) -> Option<Self> { ok.then_some(self) }
}

//= reject primitive_returns_self_through_then_some_wrong
pub struct C;
#[br_typestate(states(A, B), accepting(B))]
impl C {
    #[transition(new >> A)]
    pub fn new() -> Self { C }
    #[transition(A >> B -> Some(_))]
    pub fn go(self, ok: bool) -> Option<Self> { ok.then_some(self) } //~ is dropped here
}

//= accept helper_hands_its_parameter_back
#[br_typestate(uses(Tree))]
#[transition(t: _ >> _[depth += 1])]
fn open(t: &mut Tree) -> &mut Tree { t.start() }

//= reject helper_hands_its_parameter_back_wrong
#[br_typestate(uses(Tree))]
#[transition(t: _ >> _[depth += 1])]
fn open(t: &mut Tree) -> &mut Tree { t.start().start() } //~ must keep its promise

//= accept by_value_builder_around_a_field
#[br_typestate(uses(Tree))]
mod m {
    pub struct W { t: lib::Tree }
    impl W {
        #[transition(self.t: _ >> _[depth += 1])]
        fn open(mut self) -> Self { self.t.start(); self }
    }
}

//= reject by_value_builder_around_a_field_wrong
#[br_typestate(uses(Tree))]
mod m {
    pub struct W { t: lib::Tree }
    impl W {
        #[transition(self.t: _ >> _[depth += 1])]
        fn open(mut self) -> Self { self } //~ must keep its promise
    }
}

//= accept constructor_through_map
#[br_typestate(counters(n), invariant(n == self.k))]
pub struct C { k: u8 }
#[br_typestate]
impl C {
    #[transition(new >> _[n = _] -> Ok(_))]
    pub fn parse(s: &str) -> Result<Self, std::num::ParseIntError> { s.parse().map(|k| C { k }) }
}

//= reject constructor_through_map_wrong
#[br_typestate(counters(n), invariant(n == self.k))]
pub struct C { k: u8 }
#[br_typestate]
impl C {
    #[transition(new >> _[n = 1] -> Ok(_))]
    pub fn parse(s: &str) -> Result<Self, std::num::ParseIntError> { s.parse().map(|k| C { k }) } //~ must leave the fields in step
}

//= accept fresh_object_moves_into_a_thread
#[br_typestate(uses(Tree))]
fn f() { let t = Tree::new(); std::thread::spawn(move || drop(t)); }

//= reject fresh_object_moves_into_a_thread_wrong
#[br_typestate(uses(Tree))]
fn f() { let mut t = Tree::new(); t.start(); std::thread::spawn(move || drop(t)); } //~ is given away here

//= accept async_recursion
#[br_typestate(uses(Tree))]
#[transition(t: _ >> _)]
async fn f(t: &mut Tree, n: u32) {
    if n > 0 { t.start(); Box::pin(f(t, n - 1)).await; t.finish(); }
}

//= reject async_recursion_wrong
#[br_typestate(uses(Tree))]
#[transition(t: _ >> _)]
async fn f(t: &mut Tree, n: u32) {
    if n > 0 { Box::pin(f(t, n - 1)).await; t.finish(); } //~ `finish` needs
}

//= accept field_of_a_temporary
#[br_typestate(uses(Row))]
mod m {
    pub struct W { r: lib::Row }
    #[ensures(result.r.cells == 0)]
    fn make() -> W { W { r: lib::Row::new() } }
    fn f() { make().r.build(0) }
}

//= reject field_of_a_temporary_wrong
#[br_typestate(uses(Row))]
mod m {
    pub struct W { r: lib::Row }
    #[ensures(result.r.cells == 0)]
    fn make() -> W { W { r: lib::Row::new() } }
    fn f() { make().r.build(1) } //~ `build` needs
}

//= reject try_twin_survives_a_bad_option
#[br_typestate(states(A, B), counters(n), invariant(n == self.cnt), runtime)] //~ cnt
pub struct S { count: u8 }
#[br_typestate]
impl S {
    #[transition(new >> A)]
    pub fn new() -> Self { S { count: 0 } }
    #[transition(A >> B)]
    pub fn go(&mut self) {}
}
fn f(s: &mut S) { s.try_go(); }

//= reject state_of_a_field_is_shown_by_name
#[br_typestate]
mod m {
    #[br_typestate(states(Free, Held))]
    pub struct Lock;
    impl Lock {
        #[transition(new >> Free)]
        pub fn new() -> Self { Lock }
    }
    #[br_typestate(counters(n), invariant(self.s.is(Held) == (n > 0)))]
    pub struct Outer { s: Lock }
    impl Outer {
        #[transition(new >> _)]
        pub fn new() -> Self { Outer { s: Lock::new() } }
        #[transition(_ >> _[n += 1])]
        pub fn enter(&mut self) {} //~ and end with self.s in Free
    }
}

//= accept helpers_are_chained
#[br_typestate(uses(Tree))]
mod m {
    use lib::Tree;
    #[transition(t: _ >> _[depth += 1])] fn open(t: &mut Tree) -> &mut Tree { t.start() }
    fn f() { let mut t = Tree::new(); open(open(&mut t)).finish(); t.finish() }
}

//= reject helper_hands_back_another_object
#[br_typestate(uses(Tree))]
mod m {
    use lib::Tree;
    #[transition(t: _ >> _[depth += 1], u: _ >> _)]
    fn open<'a>(mut t: &'a mut Tree, u: &'a mut Tree) -> &'a mut Tree { t.start(); t = u; t } //~ is handed back here
}

//= accept typed_reference_keeps_the_facts
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v = vec![1u8]; let r: &Vec<u8> = &v; let a = r[0]; let m: &mut Vec<u8> = &mut v; m.push(2); a + v[1] }

//= reject typed_reference_keeps_no_more
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v = vec![1u8]; let m: &mut Vec<u8> = &mut v; m.clear(); v[0] } //~ must be in bounds
