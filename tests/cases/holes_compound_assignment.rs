// `a += b` evaluates `b` first only if both are primitive. Otherwise `a` goes first.

//= library of holes_library

//= reject compound_assignment_on_generic_slice
#[br_typestate(check_bounds)]
fn f<'a>(mut s: &'a mut [String], t: &'a mut [String]) { if t.len() > 0 { s[0] += { s = t; "x" }; } } //~ `s[0]` must be in bounds, but it can fail with s.len() = 0
fn main() { std::panic::set_hook(Box::new(|_| eprintln!("VIOLATION"))); f(&mut [], &mut [String::new()]); }

//= reject compound_duration_entry
use std::{collections::HashMap, time::Duration};
pub struct Job { running: bool }
#[br_typestate(states(Running, Stopped))]
impl Job {
    #[transition(new >> Running)] pub fn new() -> Self { Job { running: true } }
    #[transition(Running >> Running)] pub fn elapsed(&self) -> Duration { bad(!self.running); Duration::ZERO }
    #[transition(Running >> Stopped)] pub fn stop(&mut self) -> u32 { self.running = false; 0 }
}
#[br_typestate(uses(Job))]
fn main() {
    let mut totals: HashMap<u32, Duration> = HashMap::new();
    let mut job = Job::new();
    *totals.entry(job.stop()).or_default() += job.elapsed(); //~ claim::ANumber`, but it is `Duration`
}

//= reject compound_ref_order
#[br_typestate(uses(same))]
fn main() {
    let mut i = 0usize;
    let mut v = [0usize; 4];
    v[{ i = 1; 0 }] += &{ i = 2; 1 };
    same(i, 1); //~ `same` needs `a == b`, but it can fail with a = 2, b = 1
}

//= reject compound_bounds_real
#[br_typestate(check_bounds)]
fn f(v: &mut [String; 3], i: usize) -> Option<()> { v[i] += if i < 3 { "x" } else { return None }; Some(()) } //~ `v[i]` must be in bounds, but it can fail with i = 3, v.len() = 3
fn main() { bad(std::panic::catch_unwind(|| f(&mut Default::default(), 7)).is_err()) }

//= reject string_target_pops_before_the_push
#[br_typestate(uses(Stack))]
fn f(names: &mut [String]) { let mut s = Stack::new(); names[s.pop() as usize] += { s.push(0); "x" }; } //~ `pop` needs `s` to be _[len > 0], but it can be _[len = 0]
fn main() { f(&mut [String::new()]); }

//= reject wrapping_target_pops_before_the_push
use std::num::Wrapping;
#[br_typestate(uses(Stack))]
fn f(sums: &mut [Wrapping<u8>; 1]) { let mut s = Stack::new(); sums[s.pop() as usize] ^= { s.push(0); Wrapping(1) }; } //~ claim::ANumber`, but it is `Wrapping<u8>`
fn main() { f(&mut [Wrapping(0)]); }

//= reject generic_target_goes_first
#[br_typestate(uses(Stack))]
fn f<T: std::ops::SubAssign>(all: &mut [T], x: T) { let mut s = Stack::new(); s.push(0); all[{ s.clear(); 0 }] -= { s.at(0); x }; } //~ claim::ANumber`, but it is `T`
fn main() { f(&mut [1], 1); }

//= reject target_opens_before_the_right_side_leaves
#[br_typestate(uses(Layers))]
fn f(names: &mut [String], name: Option<&str>) -> Option<()> { let mut l = Layers::new(); names[{ l.save(); 0 }] += name?; l.restore(); Some(()) } //~ `l` is dropped here, so it needs to be _[depth == 0], but it can be _[depth = 1]
fn main() { f(&mut [String::new()], None); }

//= reject right_side_is_a_reference_variable
#[br_typestate(uses(Stack))]
fn f(sums: &mut [u32; 1], step: &u32) { let mut s = Stack::new(); sums[s.pop() as usize] *= { s.push(0); step }; } //~ `pop` needs `s` to be _[len > 0], but it can be _[len = 0]
fn main() { f(&mut [1], &2); }

//= reject field_of_a_call_goes_first
struct Row { text: String }
fn row(rows: &mut [Row], i: u32) -> &mut Row { &mut rows[i as usize] }
#[br_typestate(uses(Stack))]
fn f(rows: &mut [Row]) { let mut s = Stack::new(); row(rows, s.pop()).text += { s.push(0); "x" }; } //~ `pop` needs `s` to be _[len > 0], but it can be _[len = 0]
fn main() { f(&mut [Row { text: String::new() }]); }

//= reject right_side_continues_after_the_index
#[br_typestate(check_bounds)]
fn f(v: &mut [u32; 2], i: usize) { for _ in 0..1 { v[i] <<= &if i < 2 { 1 } else { continue }; } } //~ `v[i]` must be in bounds, but it can fail with i = 2, v.len() = 2
fn main() { watch(); f(&mut [0; 2], 3); }

//= reject right_side_reads_what_the_target_changed
#[br_typestate(uses(need))]
fn f(names: &mut [String]) { let mut n = 0; names[{ n = 1; 0 }] += { need(n == 0); "x" }; } //~ `need` needs `holds`, but it can fail with holds = false
fn main() { f(&mut [String::new()]); }

//= run primitive_right_side_goes_first
#[br_typestate(uses(Stack))]
fn f(sums: &mut [u32; 1]) { let mut s = Stack::new(); sums[s.pop() as usize] += { s.push(0); 2 }; }
fn main() { let mut sums = [1]; f(&mut sums); assert_eq!(sums, [3]); }

//= run either_order_is_safe
#[br_typestate(uses(Stack))]
fn f(names: &mut [String]) { let mut s = Stack::new(); s.push(0); s.push(0); names[s.pop() as usize] += { s.pop(); "x" }; }
fn main() { let mut names = [String::new()]; f(&mut names); assert_eq!(names, ["x"]); }

//= run string_grows
#[br_typestate(check_bounds)]
fn f(mut text: String) -> u8 { text += "ab"; text.as_bytes()[1] }
fn main() { assert_eq!(f(String::new()), b'b'); }
