// `abandon_on_error` waives `accepting` on an error, not where a caller turns that into a success.

//= library of holes_library

//= reject error_of_a_helper_is_ignored
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))]
fn f() -> Result<(), ()> { let mut e = Enc::new(); let _ = group(&mut e, Err(())); Ok(()) } //~ `e` is dropped here, so it needs to be _[depth == 0], and the checker could not prove it
fn main() { f(); }

//= reject helper_is_tried_again
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))]
fn f() -> Result<(), ()> { let mut e = Enc::new(); if group(&mut e, Err(())).is_err() { group(&mut e, Ok(()))?; } Ok(()) } //~ `e` is dropped here, so it needs to be _[depth == 0], and the checker could not prove it
fn main() { f(); }

//= reject error_is_swallowed_in_the_middle
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))]
fn optional(e: &mut Enc) -> Result<(), ()> { group(e, Err(())).or(Ok(())) } //~ `e` is handed back here with no edge, so it needs to be _[depth == 0], and the checker could not prove it
#[br_typestate(uses(Enc))]
fn f() -> Result<(), ()> { let mut e = Enc::new(); optional(&mut e) }
fn main() { f(); }

//= reject none_of_a_helper_is_ignored
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Option<u8>) -> Option<()> { e.save(); item?; e.restore(); Some(()) }
#[br_typestate(uses(Enc))]
fn f() { let mut e = Enc::new(); for item in [Some(1), None] { group(&mut e, item); } } //~ `e` is dropped here, so it needs to be _[depth == 0], and the checker could not prove it
fn main() { f(); }

//= reject error_of_a_closure_is_ignored
fn attempt(mut work: impl FnMut() -> Result<(), ()>) { let _ = work(); }
#[br_typestate(uses(Enc))]
fn f(item: Result<(), ()>) { let mut e = Enc::new(); attempt(|| { e.save(); item?; e.restore(); Ok(()) }); } //~ `e` is dropped here, so it needs to be _[depth == 0], and the checker could not prove it
fn main() { f(Err(())); }

//= reject error_of_a_method_on_a_field_is_ignored
#[br_typestate(uses(Enc))]
pub struct Writer { enc: Enc }
#[br_typestate]
impl Writer {
    pub fn new() -> Self { Writer { enc: Enc::new() } }
    pub fn group(&mut self, item: Result<(), ()>) -> Result<(), ()> { self.enc.save(); item?; self.enc.restore(); Ok(()) }
}
#[br_typestate(uses(Writer))]
fn f() { let mut w = Writer::new(); let _ = w.group(Err(())); } //~ `w.enc` is dropped here, so it needs to be _[depth == 0], and the checker could not prove it
fn main() { f(); }

//= reject error_of_an_async_helper_is_ignored
#[br_typestate(uses(Enc))]
async fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))] //~ type annotations needed
async fn f() { let mut e = Enc::new(); let _ = group(&mut e, Err(())).await; }
fn main() { finish(f()); }

//= reject error_hands_the_object_back
#[br_typestate(uses(Enc))]
fn open() -> Result<(), Enc> { let mut e = Enc::new(); e.save(); Err(e) } //~ the `Enc` is returned here with no edge, so it needs to be _[depth == 0], but it can be _[depth = 1]
#[br_typestate(uses(Enc))]
fn f() { if let Err(e) = open() { drop(e) } }
fn main() { f(); }

//= reject break_of_control_flow_is_no_error
use std::ops::ControlFlow;
#[br_typestate(uses(Enc))]
fn f(step: ControlFlow<()>) -> ControlFlow<()> { let mut e = Enc::new(); e.save(); step?; e.restore(); ControlFlow::Continue(()) } //~ claim::AnOptionOrResult`, but it is `ControlFlow<()>`
fn main() { f(ControlFlow::Break(())); }

//= sound helper_has_an_edge_for_success_only
#[br_typestate(uses(Enc))]
#[transition(e: _ >> _ -> Ok(_))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc, group))]
fn f() { let mut e = Enc::new(); group(&mut e, Err(())).ok(); } //~ is dropped here
fn main() { f(); }

//= run error_of_a_helper_is_passed_on
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))]
fn f() -> Result<(), ()> { let mut e = Enc::new(); group(&mut e, Ok(()))?; group(&mut e, Ok(())) }
fn main() { f().unwrap(); }

//= run error_of_a_helper_panics
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))]
fn main() { let mut e = Enc::new(); group(&mut e, Ok(())).unwrap(); }

//= run object_is_abandoned_after_an_error
#[br_typestate(uses(Enc))]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); item?; e.restore(); Ok(()) }
#[br_typestate(uses(Enc))]
fn main() { let mut e = Enc::new(); if group(&mut e, Ok(())).is_err() { abandon!(e); } }

//= run helper_promises_to_close_on_an_error
#[br_typestate(uses(Enc))]
#[transition(e: _ >> _)]
fn group(e: &mut Enc, item: Result<(), ()>) -> Result<(), ()> { e.save(); e.restore(); item }
#[br_typestate(uses(Enc, group))]
fn main() { let mut e = Enc::new(); let _ = group(&mut e, Err(())); }
