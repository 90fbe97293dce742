// Wrong protocols: wrappers that lose an inner object, builders that change a const generic, and `runtime` edges.

//= library of sound_model

//= sound builder_changes_a_const_generic
#[br_typestate(counters(n), invariant(n == self.len, n <= N))]
pub struct Buf<const N: usize> { len: usize, data: [u8; N] }
#[br_typestate(uses(need))]
impl<const N: usize> Buf<N> {
    #[transition(new >> _)] pub fn new() -> Self { Buf { len: 0, data: [0; N] } }
    #[transition(_[n < N] >> _[n += 1])] pub fn push(&mut self) { self.len += 1 }
    #[transition(_ >> _)] pub fn resize<const M: usize>(self) -> Buf<M> { Buf::<M> { len: self.len, data: [0; M] } } //~ must keep the invariant
    pub fn check(&self) { need(self.len <= N) }
}
#[br_typestate(uses(Buf))]
fn main() { let mut b = Buf::<4>::new(); b.push(); b.push(); b.resize::<1>().check() }

//= sound builder_swaps_two_const_generics
#[br_typestate(counters(row), invariant(row == self.at, row <= R))]
pub struct Grid<const R: usize, const C: usize> { at: usize }
#[br_typestate(uses(need))]
impl<const R: usize, const C: usize> Grid<R, C> {
    #[transition(new >> _)] pub fn new() -> Self { Grid { at: 0 } }
    #[transition(_[row < R] >> _[row += 1])] pub fn next(&mut self) { self.at += 1 }
    #[transition(_ >> _)] pub fn transpose(self) -> Grid<C, R> { Grid::<C, R> { at: self.at } } //~ must keep the invariant
    pub fn check(&self) { need(self.at <= R) }
}
#[br_typestate(uses(Grid))]
fn main() { let mut g = Grid::<4, 1>::new(); g.next(); g.next(); g.transpose().check() }

//= sound fallible_builder_drops_a_wrapper_on_error
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On -> Ok(_))] pub fn on(mut self, r: Result<(), ()>) -> Result<Self, ()> { self.door.open(); r?; Ok(self) } //~ is dropped here
    #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
}
#[br_typestate(uses(W))]
fn main() { if let Ok(mut w) = W::new().on(Err(())) { w.off() } }

//= sound method_with_no_edge_takes_the_inner_object_by_value
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    pub fn run(mut self) { self.door.open() } //~ is dropped here
}
#[br_typestate(uses(W))]
fn main() { W::new().run() }

//= sound constructor_of_a_wrapper_drops_its_literal
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> On -> Ok(_))] pub fn new(r: Result<(), ()>) -> Result<Self, ()> { let mut door = Door::new(); door.open(); let w = W { door }; r?; Ok(w) } //~ is dropped here
    #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
}
#[br_typestate(uses(W))]
fn main() { if let Ok(mut w) = W::new(Err(())) { w.off() } }

//= sound own_constructor_is_waived_by_an_edge_that_was_not_taken
#[br_typestate(states(Closed, Open), accepting(Closed))]
pub struct D { open: bool }
#[br_typestate(uses(Stack))]
impl D {
    #[transition(s: _[len == 0] >> _, result: new >> Open)]
    #[transition(s: _[len > 0] >> _)]
    pub fn make(s: &Stack) -> D { D { open: true } } //~ is returned here
}
impl Drop for D { fn drop(&mut self) { if self.open { println!("VIOLATION") } } }
#[br_typestate(uses(D, Stack))]
fn main() { let mut s = Stack::new(); s.push(1); let d = D::make(&s); }

//= sound two_level_wrapper_overwrites_its_middle
#[br_typestate(uses(Door))]
mod m {
    use lib::*;
    pub struct Pair { pub a: Door }
    #[br_typestate(states(Off[self.p.a.is(Closed)], On[self.p.a.is(Open)]))]
    pub struct W { p: Pair }
    impl W { #[transition(new >> Off)] pub fn new() -> Self { W { p: Pair { a: Door::new() } } }
        #[transition(Off >> On)] pub fn on(&mut self) { self.p.a.open() }
        #[transition(On >> Off)] pub fn reset(&mut self) { self.p = Pair { a: Door::new() } } } //~ is overwritten here
    pub fn f() { let mut w = W::new(); w.on(); w.reset(); }
}
fn main() { m::f() }

//= sound builder_of_a_wrapper_overwrites_the_inner_object
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(mut self) -> Self { self.door.open(); self }
    #[transition(On >> Off)] pub fn reset(mut self) -> Self { self.door = Door::new(); self } //~ is overwritten here
}
#[br_typestate(uses(W))]
fn main() { let _w = W::new().on().reset(); }

//= sound builder_of_a_wrapper_returns_a_fresh_one
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(mut self) -> Self { self.door.open(); self }
    #[transition(On >> Off)] pub fn reset(self) -> Self { W { door: Door::new() } } //~ is dropped here
}
#[br_typestate(uses(W))]
fn main() { let _w = W::new().on().reset(); }

//= sound builder_of_a_wrapper_takes_it_apart
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> Off)] pub fn off(self) -> Self { let W { door } = self; W { door: Door::new() } } //~ is dropped here
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); w.off(); }

//= sound wrapper_overwrites_the_inner_object_after_its_own_call
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(Off >> Off)] pub fn cycle(&mut self) { self.on(); self.door = Door::new(); update!(self <- Off); } //~ is overwritten here
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.cycle(); }

//= sound end_with_a_pattern_waives_the_inner_object
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> end -> Ok(_))] pub fn finish(mut self, bad: bool) -> Result<(), ()> { if bad { self.door.close(); return Err(()) } Ok(()) } //~ is dropped here
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); let _ = w.finish(false); }

//= sound end_with_a_pattern_waives_a_plain_field
#[br_typestate(uses(Door), states(A, B))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> A)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(A >> end -> Ok(_))] pub fn finish(mut self, r: Result<(), ()>) -> Result<(), ()> { r?; self.door.open(); Ok(()) } //~ is dropped here
}
fn main() { #[br_typestate(uses(W))] fn f() { let _ = W::new().finish(Ok(())); } f() }

//= sound end_of_a_wrapper_that_is_rebound
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> end)] pub fn finish(self) { let this = self; } //~ is dropped here
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); w.finish(); }

//= sound loosely_tied_inner_object_is_opened_with_no_edge
#[br_typestate(uses(Door), invariant(self.door.is(Closed) || self.used))]
pub struct W { door: Door, used: bool }
#[br_typestate]
impl W {
    pub fn new() -> Self { W { door: Door::new(), used: false } }
    pub fn on(&mut self) { self.used = true; self.door.open() } //~ is handed back here
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); }

//= sound loosely_tied_inner_object_is_opened_by_a_field_edge
#[br_typestate(uses(Door), invariant(self.door.is(Closed) || self.used))]
pub struct W { door: Door, used: bool }
#[br_typestate]
impl W {
    pub fn new() -> Self { W { door: Door::new(), used: false } }
    #[transition(self.door: _ >> Open)] pub fn on(&mut self) { self.used = true; self.door.open() } //~ is handed back here
}
#[br_typestate(uses(W, Door))]
fn f(mut w: W) { w.on(); } //~ is dropped here
fn main() { f(W::new()) }

//= sound alias_alone_mentions_the_inner_object
#[br_typestate(uses(Door), alias(Ajar = _[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    pub fn new() -> Self { W { door: Door::new() } }
    pub fn on(&mut self) { self.door.open() } //~ is handed back here
}
#[br_typestate(uses(W))]
fn main() { let mut w = W::new(); w.on(); }

//= sound accepting_of_a_field_is_broken_with_no_edge
#[br_typestate(states(A, B), accepting(_[self.pending.len() == 0]))]
pub struct Q { pending: Vec<u8> }
#[br_typestate]
impl Q {
    pub fn new() -> Self { Q { pending: vec![] } }
    pub fn push(&mut self) { self.pending.push(1) } //~ is handed back here
}
impl Drop for Q { fn drop(&mut self) { if !self.pending.is_empty() { println!("VIOLATION") } } }
#[br_typestate(uses(Q))]
fn main() { let mut q = Q::new(); q.push(); }

//= sound accepting_without_typestate_skips_the_literal
#[br_typestate(accepting(_[self.done]))]
pub struct Q { done: bool }
#[br_typestate]
impl Q { pub fn new() -> Self { Q { done: false } } } //~ is returned here
impl Drop for Q { fn drop(&mut self) { if !self.done { println!("VIOLATION") } } }
#[br_typestate(uses(Q))]
fn main() { let q = Q::new(); }

//= sound stored_future_of_a_try_twin
#[br_typestate(runtime, states(Closed, Open), accepting(Closed))]
pub struct D { open: bool }
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D { open: false } }
    #[transition(Closed >> Open)] pub async fn open(mut self) -> Self { self.open = true; self }
}
impl Drop for D { fn drop(&mut self) { if self.open { println!("VIOLATION") } } }
#[br_typestate(uses(D))]
async fn f() { let pending = D::new().try_open(); let _d: D = pending.await.unwrap(); } //~ await this call at once
fn main() { let _ = std::pin::pin!(f()).poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); }

//= sound runtime_reads_the_wrong_const_generic => succeeds
#[br_typestate(runtime, counters(n), invariant(n == self.len), alias(Roomy = _[n < N]))]
pub struct B<const N: usize> { len: usize }
#[br_typestate(uses(need))]
impl<const N: usize> B<N> {
    #[transition(new >> _)] pub fn new() -> Self { B { len: 0 } }
    #[transition(other: Roomy >> _)] pub fn pour<const M: usize>(&self, other: &B<M>) { need(other.len < M) }
}
fn main() { let _ = B::<4>::new().try_pour(&B::<0>::new()); }

//= sound runtime_overlap_is_judged_by_the_text
#[br_typestate(runtime, counters(n), invariant(n == self.v.len()))]
pub struct B { v: Vec<u8> }
#[br_typestate]
impl B {
    #[transition(new >> _)] pub fn new() -> Self { B { v: vec![] } }
    #[transition(_ >> _[n += k] -> (k, _))]
    #[transition(_ >> _[n += k] -> (_, k))] //~ must determine the edge
    pub fn fill(&mut self) -> (u8, u8) { (1, 0) }
    #[transition(_[n > 0] >> _[n -= 1])] pub fn pop(&mut self) { self.v.pop().expect("VIOLATION"); }
}
fn main() { let mut b = B::new(); b.fill(); let _ = b.try_pop(); }

//= sound runtime_overlap_ignores_which_object_moves
#[br_typestate(runtime, counters(n), invariant(n == self.v.len()))]
pub struct B { v: Vec<u8> }
#[br_typestate]
impl B {
    #[transition(new >> _)] pub fn new() -> Self { B { v: vec![] } }
    #[transition(_ >> _[n += 1] -> true)]
    #[transition(_ >> _[n += 1] -> false)]
    pub fn push(&mut self) -> bool { self.v.push(1); true }
    #[transition(_ >> _[n += 1], o: _ >> _)]
    #[transition(o: _ >> _[n += 1], self: _ >> _)] //~ must determine the edge
    pub fn either(&mut self, o: &mut B) { o.push(); }
    #[transition(_[n > 0] >> _[n -= 1])] pub fn pop(&mut self) { self.v.pop().expect("VIOLATION"); }
}
fn main() { let mut b = B::new(); b.either(&mut B::new()); let _ = b.try_pop(); }

//= sound update_while_a_closure_holds_self
#[br_typestate(states(Closed, Open))]
pub struct D { open: bool }
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D { open: false } }
    #[transition(_ >> Closed)] pub fn close(&mut self) { self.open = false }
    #[transition(Open >> Open)] pub fn read(&self) { if !self.open { println!("VIOLATION") } }
    #[transition(_ >> Open)] pub fn open(&mut self) { self.open = true; let it = (0..1).map(|_| self.close()); update!(self <- Open); it.count(); } //~ cannot borrow
}
#[br_typestate(uses(D))]
fn main() { let mut d = D::new(); d.open(); d.read() }

//= sound update_while_self_is_lent
#[br_typestate(states(Closed, Open))]
pub struct D { open: bool }
#[br_typestate]
impl D {
    #[transition(new >> Closed)] pub fn new() -> Self { D { open: false } }
    #[transition(_ >> Closed)] pub fn close(&mut self) { self.open = false }
    #[transition(Open >> Open)] pub fn read(&self) { if !self.open { println!("VIOLATION") } }
    #[transition(_ >> Open)] pub fn open(&mut self) { self.open = true; let r: &mut D = id(&mut *self); update!(self <- Open); r.close(); } //~ cannot borrow
}
#[br_typestate(uses(D))]
fn main() { let mut d = D::new(); d.open(); d.read() }

//= accept wrappers_hold_each_other
#[br_typestate]
mod m {
    #[br_typestate(states(A[self.q.is(A)], B), accepting(A))] pub struct P { q: Box<Q> }
    #[br_typestate(states(A[self.p.is(A)], B), accepting(A))] pub struct Q { p: Box<P> }
    #[br_typestate(states(X, Y))] pub struct R1;
    #[br_typestate(states(X, Y))] pub struct R2;
    #[br_typestate(states(X, Y))] pub struct R3;
    #[br_typestate(states(X, Y))] pub struct R4;
    #[br_typestate(states(X, Y))] pub struct R5;
}

//= accept wrapper_is_built_handed_on_and_closed
#[br_typestate(uses(Door))]
mod m {
    use lib::*;
    #[br_typestate(states(Off[self.door.is(Closed)], On[self.door.is(Open)]), accepting(Off), abandon_on_error)]
    pub struct W { door: Door, uses: u8 }
    impl W {
        #[transition(new >> On -> Ok(_))]
        pub fn open(r: Result<(), ()>) -> Result<Self, ()> { r?; let mut door = Door::new(); door.open(); Ok(W { door, uses: 0 }) }
        #[transition(On >> On)] pub fn count(self) -> Self { W { door: self.door, uses: 1 } }
        #[transition(On >> On)] pub fn same(mut self) -> Self { self.uses = 2; self }
        #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
        #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
        #[transition(On >> end)] pub fn finish(mut self) { self.door.close() }
        pub fn uses(&mut self) -> u8 { self.uses }
    }
    #[transition(w: On >> end, result: new >> On)] fn pass(w: W) -> W { w.count().same() }
    #[transition(w: On >> On)] fn cycle(w: &mut W) { w.off(); w.uses(); w.on() }
    fn f(r: Result<(), ()>) -> Result<(), ()> { let mut w = pass(W::open(r)?); r?; cycle(&mut w); w.finish(); Ok(()) }
}

//= accept builder_grows_a_const_generic
#[br_typestate(counters(n), invariant(n == self.len, n <= N))]
pub struct Buf<const N: usize> { len: usize }
#[br_typestate]
impl<const N: usize> Buf<N> {
    #[transition(new >> _)] pub fn new() -> Self { Buf { len: 0 } }
    #[transition(_[n < N] >> _[n += 1])] pub fn with(self) -> Self { Buf { len: self.len + 1 } }
    #[transition(_[n <= M] >> _)] pub fn resize<const M: usize>(self) -> Buf<M> { Buf::<M> { len: self.len } }
}
#[br_typestate(uses(Buf))]
fn f() { Buf::<1>::new().with().resize::<2>().with(); }

//= reject end_of_a_two_deep_wrapper
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
}
#[br_typestate(uses(W, Door), states(Idle[self.w.is(Off)], Busy[self.w.is(On)]))]
pub struct V { w: W }
#[br_typestate]
impl V {
    #[transition(Busy >> end)] pub fn finish(mut self) {} //~ is dropped here
}

//= reject end_after_balanced_own_calls
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]))]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
    #[transition(Off >> end)] pub fn run(mut self) { self.on(); } //~ is dropped here
}

//= sound edge_of_a_wrapper_opens_an_object_beside_the_tied_one
#[br_typestate(uses(Door))]
mod m {
    use lib::*;
    pub struct Pair { pub a: Door, pub b: Door }
    #[br_typestate(states(Off[self.p.a.is(Closed)], On[self.p.a.is(Open)]))]
    pub struct W { p: Pair }
    impl W {
        #[transition(new >> Off)] pub fn new() -> Self { W { p: Pair { a: Door::new(), b: Door::new() } } }
        #[transition(Off >> On)] pub fn on(&mut self) { self.p.a.open(); self.p.b.open() } //~ is handed back here
        #[transition(On >> Off)] pub fn off(&mut self) { self.p.a.close() }
    }
    pub fn f() { let mut w = W::new(); w.on(); w.off(); }
}
fn main() { m::f() }
