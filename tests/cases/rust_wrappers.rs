// Correct wrappers and builders. Their wrong twins are in `sound_wrappers.rs`.

//= library of sound_model

//= accept wrappers_are_taken_apart_ended_and_nested
#[br_typestate(uses(Door), states(Off[self.door.is(Closed)], On[self.door.is(Open)]), abandon_on_error)]
pub struct W { door: Door }
#[br_typestate]
impl W {
    #[transition(new >> Off)] pub fn new() -> Self { W { door: Door::new() } }
    #[transition(Off >> On)] pub fn on(&mut self) { self.door.open() }
    #[transition(On >> Off)] pub fn off(&mut self) { self.door.close() }
    pub fn into_inner(self) -> Door { self.door }
    #[transition(Off >> end)] pub fn run(mut self) { self.on(); self.off(); }
    #[transition(On >> end)] pub fn finish(mut self) { self.off(); }
}
#[br_typestate(uses(W, Door), states(Idle[self.w.is(Off)], Busy[self.w.is(On)]))]
pub struct V { w: W }
#[br_typestate]
impl V {
    #[transition(new >> Idle)] pub fn new() -> Self { V { w: W::new() } }
    #[transition(Busy >> end)] pub fn finish(mut self) { self.w.off() }
}
#[br_typestate(uses(V, W, Door))]
fn f() { let v = V::new(); }

//= accept into_vec_with_accepting_on_a_field
#[br_typestate(states(A, B), accepting(_[self.pending.len() == 0]))]
pub struct Q { pending: Vec<u8> }
#[br_typestate]
impl Q { pub fn into_vec(self) -> Vec<u8> { self.pending } }

//= accept update_while_a_field_is_drained
#[br_typestate(counters(sent))]
pub struct P { queue: Vec<u8> }
#[br_typestate]
impl P {
    #[transition(_ >> _[sent >= old(sent), ..])] pub fn flush(&mut self) { for _ in self.queue.drain(..) { update!(self <- _[sent += 1]); } }
}

//= accept update_after_a_field_is_moved_out
#[br_typestate(states(A, B), accepting(B))]
pub struct P { out: Vec<u8> }
#[br_typestate]
impl P { #[transition(A >> end)] pub fn finish(self) -> Vec<u8> { let out = self.out; update!(self <- B); out } }

//= accept resize_with_an_inferred_literal
#[br_typestate(counters(n), invariant(n == self.len, n <= N))]
pub struct B<const N: usize> { len: usize }
#[br_typestate]
impl<const N: usize> B<N> {
    #[transition(new >> _)] pub fn new() -> Self { B { len: 0 } }
    #[transition(_[n < N] >> _[n += 1])] pub fn push(&mut self) { self.len += 1 }
    #[transition(_[n <= M] >> _)] pub fn resize<const M: usize>(self) -> B<M> { B { len: self.len } }
}
