// A `drain` that is leaked leaves its sequence with an unspecified length.

//= library of holes_library

//= reject leaked_drain_in_a_closure
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let d = v.drain(..1); std::mem::forget(move || d.count()); v[0] } //~ `v[0]` must be in bounds, and the checker could not prove it
fn main() { std::panic::set_hook(Box::new(|_| eprintln!("VIOLATION"))); f(); }

//= reject drain_collect_leaked
struct Leak;
impl FromIterator<i32> for Leak { fn from_iter<I: IntoIterator<Item = i32>>(it: I) -> Leak { std::mem::forget(it); Leak } }
#[br_typestate(uses(same))] //~ a proof takes this for a standard sequence, but it is `Leak`
fn main() {
    let mut v = vec![1, 2, 3, 4];
    let _l: Leak = v.drain(1..2).collect(); //~ claim::AVec`, but it is `Leak`
    same(v.len(), 3);
}

//= reject sum_leak
struct Leak;
impl std::iter::Sum<i32> for Leak { fn sum<I: Iterator<Item = i32>>(it: I) -> Leak { std::mem::forget(it); Leak } }
#[br_typestate(uses(same))]
fn main() { let mut v = vec![1, 2, 3, 4]; let _l: Leak = v.drain(1..2).sum(); same(v.len(), 3); } //~ claim::AnInteger`, but it is `Leak`

//= reject drain_is_leaked_as_the_second_of_a_zip
struct Leak;
impl<T> FromIterator<T> for Leak { fn from_iter<I: IntoIterator<Item = T>>(it: I) -> Leak { std::mem::forget(it); Leak } }
#[br_typestate(check_bounds)] //~ a proof takes this for a standard sequence, but it is `Leak`
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let _: Leak = (0..9).zip(v.drain(..1)).collect(); v[1] } //~ claim::AVec`, but it is `Leak`
fn main() { watch(); f(); }

//= reject drain_is_leaked_in_a_boxed_closure
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let d = v.drain(..1); let keep = move || d.len(); Box::leak(Box::new(keep)); v[1] } //~ `v[1]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(); }

//= reject drain_is_leaked_by_an_own_peek
trait Keep: Sized { fn peek(self) { std::mem::forget(self) } }
impl<T> Keep for T {}
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; v.drain(..1).peek(); v[1] } //~ mismatched types
fn main() { watch(); f(); }

//= reject drain_of_a_deque_is_leaked_after_a_filter
use std::collections::VecDeque;
struct Leak;
impl FromIterator<u8> for Leak { fn from_iter<I: IntoIterator<Item = u8>>(it: I) -> Leak { std::mem::forget(it); Leak } }
#[br_typestate(check_bounds)] //~ a proof takes this for a standard sequence, but it is `Leak`
fn f(q: &mut VecDeque<u8>) -> u8 { if q.len() < 3 { return 0 } q.drain(..1).filter(|x| *x > 0).collect::<Leak>(); q[1] } //~ claim::AVec`, but it is `Leak`
fn main() { watch(); f(&mut [1, 2, 3].into()); }

//= reject drain_is_leaked_by_product
struct Leak;
impl std::iter::Product<u8> for Leak { fn product<I: Iterator<Item = u8>>(it: I) -> Leak { std::mem::forget(it); Leak } }
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; v.drain(..1).rev().product::<Leak>(); v[1] } //~ claim::AnInteger`, but it is `Leak`
fn main() { watch(); f(); }

//= reject drain_is_leaked_by_a_generic_collect
#[br_typestate(check_bounds)] //~ a proof takes this for a standard sequence, but it is `C`
fn f<C: FromIterator<u8>>() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let _: Option<C> = v.drain(..1).map(Some).collect(); v[1] } //~ claim::AVec`, but it is `C`
struct Leak;
impl FromIterator<u8> for Leak { fn from_iter<I: IntoIterator<Item = u8>>(it: I) -> Leak { std::mem::forget(it); Leak } }
fn main() { watch(); f::<Leak>(); }

//= reject drain_is_leaked_after_flat_map
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; std::mem::forget(v.drain(..1).flat_map(|x| [x, x])); v[1] } //~ `v[1]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(); }

//= reject drain_is_leaked_in_a_future
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let d = v.drain(..1); std::mem::forget(async move { d.count() }); v[1] } //~ `v[1]` must be in bounds, and the checker could not prove it
fn main() { watch(); f(); }

//= reject drain_of_a_string_is_leaked
struct Leak;
impl FromIterator<char> for Leak { fn from_iter<I: IntoIterator<Item = char>>(it: I) -> Leak { std::mem::forget(it); Leak } }
#[br_typestate(uses(need))] //~ a proof takes this for a standard sequence, but it is `Leak`
fn f(text: &mut String) { text.drain(..).collect::<Leak>(); need(text.is_empty()) } //~ claim::AVec`, but it is `Leak`
fn main() { f(&mut "abc".to_owned()); }

//= sound drain_is_leaked_in_a_box
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let d = Box::new(v.drain(..1)); Box::leak(d); v[1] } //~ must be in bounds
fn main() { watch(); f(); }

//= sound drain_is_leaked_from_either_branch
#[br_typestate(check_bounds)]
fn f(c: bool) -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let d = if c { v.drain(..1) } else { v.drain(1..2) }; std::mem::forget(d); v[1] } //~ must be in bounds
fn main() { watch(); f(true); }

//= sound drain_is_leaked_from_an_option
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let mut o = Some(v.drain(..1)); std::mem::forget(o.take()); drop(o); v[1] } //~ must be in bounds
fn main() { watch(); f(); }

//= sound drain_is_swapped_away_and_leaked
#[br_typestate(check_bounds)]
fn f(w: &mut Vec<u8>) -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; { let mut d = v.drain(..1); std::mem::forget(std::mem::replace(&mut d, w.drain(..))); } v[1] } //~ must be in bounds
fn main() { watch(); f(&mut vec![]); }

//= sound drain_of_a_deque_is_returned_by_a_closure
use std::collections::VecDeque;
#[br_typestate(check_bounds)]
fn f(q: &mut VecDeque<u8>) -> u8 { if q.len() < 3 { return 0 } std::mem::forget(Some(1).map(|_| q.drain(..1))); q[1] } //~ must be in bounds
fn main() { watch(); f(&mut [1, 2, 3].into()); }

//= run drain_is_dropped
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; v.drain(..1); v[1] }
fn main() { assert_eq!(f(), 3); }

//= run drain_is_collected_into_a_vector
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; let head: Vec<u8> = v.drain(..1).collect(); head[0] + v[1] }
fn main() { assert_eq!(f(), 4); }

//= run drain_is_looped_over_and_summed
#[br_typestate(check_bounds)]
fn f() -> u8 { let mut v: Vec<u8> = vec![1, 2, 3]; for _ in v.drain(..1) {} let n: u8 = v.drain(..1).sum(); n + v[0] }
fn main() { assert_eq!(f(), 5); }
