// Objects that an edge, a wrapper or a `try_` twin would let out of `accepting` or the invariant.

//= library of sound_model

//= sound try_twin_by_value_loses_the_duty
#[br_typestate(runtime, states(Closed, Open), accepting(Closed))]
pub struct D { open: bool }
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D { open: false } }
    #[transition(Closed >> Open)] pub fn open(mut self) -> Self { self.open = true; self }
}
impl Drop for D { fn drop(&mut self) { if self.open { println!("VIOLATION") } } }
#[br_typestate(uses(D))]
fn main() { let d = D::new(); let d = d.try_open().unwrap(); } //~ is dropped here

//= sound try_twin_that_consumes_an_argument_loses_the_duty
#[br_typestate(runtime, states(Closed, Open), accepting(Closed))]
pub struct D { open: bool }
#[br_typestate(uses(Stack))]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D { open: false } }
    #[transition(Closed >> Open, key: _ >> end)] pub fn open(&mut self, key: Stack) { self.open = true; }
}
impl Drop for D { fn drop(&mut self) { if self.open { println!("VIOLATION") } } }
#[br_typestate(uses(D, Stack))]
fn main() { let mut d = D::new(); d.try_open(Stack::new()).unwrap(); } //~ is dropped here

//= sound wrapper_inherits_abandon_on_error_from_its_first_field
#[br_typestate(states(Idle, Busy), accepting(Idle), abandon_on_error)]
pub struct Enc { x: u8 }
#[br_typestate]
impl Enc { #[transition(new >> Idle)] pub fn new() -> Self { Enc { x: 0 } } }
#[br_typestate(uses(Enc, Door), states(Off[self.enc.is(Idle), self.door.is(Closed)], On[self.enc.is(Idle), self.door.is(Open)]))]
pub struct W { enc: Enc, door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { enc: Enc::new(), door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
}
#[br_typestate(uses(W))]
fn f(r: Result<(), ()>) -> Result<(), ()> { let mut w = W::new(); w.on(); r?; w.off(); Ok(()) } //~ is dropped here
fn main() { f(Err(())); }

//= sound wrapper_inherits_one_accepting_for_each_field
#[br_typestate(uses(Door))]
pub struct Pair { pub a: Door, pub b: Door }
#[br_typestate]
impl Pair {}
#[br_typestate(uses(Door, Pair), states(Off[self.d.a.is(Closed), self.d.b.is(Closed)], On[self.d.a.is(Closed), self.d.b.is(Open)]))]
pub struct W { d: Pair }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { d: Pair { a: Door::new(), b: Door::new() } } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.d.b.open() }
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); } //~ is dropped here

//= sound wrapper_inherits_one_accepting_for_a_tuple
#[br_typestate(uses(Door), states(Off[self.d.0.is(Closed), self.d.1.is(Closed)], On[self.d.0.is(Closed), self.d.1.is(Open)]))]
pub struct W { d: (Door, Door) }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { d: (Door::new(), Door::new()) } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.d.1.open() }
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); } //~ is dropped here

//= sound unmatched_result_of_a_constructor_is_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n >= 1))]
pub struct P { v: Vec<u8> }
#[br_typestate(uses(need))]
impl P {
    #[transition(new >> _[n = 1] -> (_, true))]
    pub fn new(x: u8) -> (Self, bool) { if x == 0 { (P { v: vec![] }, false) } else { (P { v: vec![x] }, true) } } //~ fields must be in step
    pub fn check(&self) { need(self.v.len() >= 1) }
}
fn main() { P::new(0).0.check() }

//= sound unmatched_ok_of_a_constructor_is_out_of_step
#[br_typestate(counters(n), invariant(n == self.v.len(), n <= 1))]
pub struct P { v: Vec<u8> }
#[br_typestate(uses(need))]
impl P {
    #[transition(new >> _ -> Ok((_, 0)))]
    pub fn new(x: u8) -> Result<(Self, u8), ()> { if x == 0 { Ok((P { v: vec![] }, 0)) } else { Ok((P { v: vec![x, x] }, 2)) } } //~ fields must be in step
    pub fn check(&self) { need(self.v.len() <= 1) }
}
fn main() { P::new(1).unwrap().0.check() }

//= sound runtime_unmatched_result_keeps_the_start_typestate
#[br_typestate(runtime, states(Ready[cap >= 1], Off), counters(cap))]
pub struct B { x: u8 }
#[br_typestate(uses(need))]
impl B {
    #[transition(new >> Ready[cap = 4] -> (_, true))] pub fn new(ok: bool) -> (Self, bool) { (B { x: 0 }, ok) } //~ fields must be in step
    #[transition(_[cap >= 1] >> _)] pub fn g(&mut self) {}
}
#[br_typestate(uses(B, need))]
fn main() { let (mut b, _) = B::new(false); if b.state() == BState::Ready { need(b.try_g().is_ok()) } }

//= sound result_is_waived_by_an_edge_that_was_not_taken
#[br_typestate(uses(Door, Stack))]
#[transition(s: _[len == 0] >> _, result: new >> Open)]
#[transition(s: _[len > 0] >> _)]
fn make(s: &mut Stack) -> Door { let mut d = Door::new(); d.open(); d } //~ is returned here
#[br_typestate(uses(Door, Stack, make))]
fn main() { let mut s = Stack::new(); s.push(1); let d = make(&mut s); }

//= run try_twin_takes_an_object_by_value
#[br_typestate(runtime, states(Closed, Ajar, Open), accepting(Closed))]
pub struct D;
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D }
    #[transition(Closed >> Open)] pub fn open(self) -> Self { self }
    #[transition(Open >> Closed)] pub fn close(self) -> Self { self }
}
#[br_typestate(uses(D))]
fn main() {
    assert!(D::new().try_close().is_err());
    if let Ok(d) = D::new().try_open() { d.try_close().unwrap(); }
}

//= reject try_twin_drops_the_object_that_it_refuses
#[br_typestate(runtime, states(Closed, Open), accepting(Closed))]
pub struct D;
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D }
    #[transition(Closed >> Open)] pub fn open(self) -> Self { self }
}
#[br_typestate(uses(D))]
fn f() { let _ = D::new().open().try_open(); } //~ `try_open` needs the `D` to be Closed

//= sound or_pattern_overwrites_an_open_object
#[br_typestate(uses(Door))]
fn main() { let mut d = Door::new(); d.open();
    let mut r: Result<Door, Door> = Ok(d);
    match &mut r { Ok(d) | Err(d) => *d = Door::new() } //~ is given away here
    match &mut r { Ok(d) => d.close(), Err(d) => d.close() } }

//= sound replace_of_a_box_drops_an_open_object
#[br_typestate(uses(Door))]
fn main() { let mut d = Box::new(Door::new()); d.open(); let old = std::mem::replace(&mut d, Box::new(Door::new())); d.close(); } //~ is overwritten here

//= sound swap_with_a_variable_of_unknown_type
#[br_typestate(uses(Door))]
fn main() { let mut d = Door::new(); d.open(); let mut spare = id(Door::new()); std::mem::swap(&mut d, &mut spare); d.close(); } //~ is overwritten here

//= sound clone_of_a_boxed_open_object
#[br_typestate(uses(Door))]
fn main() { let mut d = Box::new(Door::new()); d.open(); let copy = d.clone(); d.close(); } //~ is cloned here

//= sound cloned_of_an_open_payload
#[br_typestate(uses(Door))]
fn main() { let mut d = Door::new(); d.open(); let o = Some(d); let copy = o.as_ref().cloned(); o.unwrap().close(); } //~ is cloned here

//= sound clone_from_overwrites_an_open_object
#[br_typestate(uses(Door))]
fn main() { let mut d = Door::new(); d.open(); d.clone_from(&Door::new()); d.close(); } //~ is overwritten here

//= sound clone_from_copies_an_open_object
#[br_typestate(uses(Door))]
fn main() { let mut a = Door::new(); a.open(); let mut b = Door::new(); b.clone_from(&a); a.close(); } //~ is cloned here

//= sound clone_by_path_copies_an_open_object
#[br_typestate(uses(Door))]
fn main() { let mut a = Door::new(); a.open(); let b = Clone::clone(&a); a.close(); } //~ is cloned here
