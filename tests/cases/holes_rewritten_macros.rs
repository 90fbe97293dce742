// A macro means what its definition says, whatever its name is.

//= library of holes_library

//= run ensure_evaluates_its_condition_twice
#[br_typestate(uses(Stack))]
fn f(items: &mut std::slice::Iter<u8>) -> Result<(), String> {
    let mut s = Stack::new(); s.push(1); s.pop();
    ensure!(items.next() == Some(&1));
    Ok(())
}
fn main() { assert!(f(&mut [0, 1].iter()).is_err()); }

//= run ensure_keeps_the_temporaries_of_its_condition
use std::cell::RefCell;
#[br_typestate(uses(Stack))]
fn f(jobs: &RefCell<Vec<u8>>) -> Result<(), String> {
    let mut s = Stack::new(); s.push(1); s.pop();
    ensure!(jobs.borrow_mut().pop().is_some(), "only {} jobs", jobs.borrow().len());
    Ok(())
}
fn main() { assert!(f(&RefCell::default()).is_err()); }

//= run ensure_that_takes_no_condition
macro_rules! ensure { ($c:expr, $m:expr) => { if $c { note($m); return } } }
#[br_typestate(uses(Stack))]
fn f(done: bool) { let mut s = Stack::new(); s.push(1); s.pop(); ensure!(done, "done"); note("on"); }
fn main() { f(true); assert_eq!(noted(), ["done"]); }

//= run logging_macro_drops_its_guard_at_once
macro_rules! trace { ($name:expr) => { let _span = Noisy($name); }; }
#[br_typestate(uses(Stack))]
fn f() {
    trace!("span ends");
    let mut s = Stack::new(); s.push(1); s.pop();
    note("work");
}
fn main() { f(); assert_eq!(noted(), ["work", "span ends"]); }

//= run tail_logging_macro_with_braces
macro_rules! error { ($($t:tt)*) => { { note("e"); Noisy("value") } } }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); s.pop(); let x = { error!{} }; note("after"); }
fn main() { f(); assert_eq!(noted(), ["e", "after", "value"]); }

//= run assert_payload_type
#[br_typestate(uses(Stack))]
fn f(n: usize, s: &Stack) { assert!(n + 1 < s.len()); s.at(n); }
fn main() { std::panic::set_hook(Box::new(|_| ())); let e = std::panic::catch_unwind(|| f(1, &Stack::new())).unwrap_err(); drop(std::panic::take_hook()); assert!(e.is::<&str>(), "String: {}", e.is::<String>()); }

//= reject macro_that_registers_is_not_copied
macro_rules! probe { () => {{ #[used] #[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))] static INIT: extern "C" fn() = { extern "C" fn i() { COUNT.fetch_add(1, std::sync::atomic::Ordering::Relaxed); } i }; }} }
static COUNT: std::sync::atomic::AtomicU8 = std::sync::atomic::AtomicU8::new(0);
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); probe!(); s.pop(); } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
fn main() { f(); assert_eq!(COUNT.load(std::sync::atomic::Ordering::Relaxed), u8::from(cfg!(target_os = "linux"))); }

//= run ensure_quotes_its_condition
macro_rules! ensure { ($c:expr, $m:expr) => { if !$c { return Err(format!("{}: {}", $m, stringify!($c))) } } }
#[br_typestate(uses(Stack))]
fn f(n: u8) -> Result<(), String> { let mut s = Stack::new(); s.push(1); s.pop(); ensure!(n > 0, "empty"); Ok(()) }
fn main() { assert_eq!(f(0), Err("empty: n > 0".to_owned())); }

//= run ensure_that_only_warns
macro_rules! ensure { ($c:expr, $m:expr) => { if !$c { note($m) } } }
#[br_typestate(uses(Stack))]
fn f(n: u8) { let mut s = Stack::new(); s.push(1); ensure!(n > 0, "empty"); s.pop(); }
fn main() { f(0); assert_eq!(noted(), ["empty"]); }

//= run ensure_that_is_switched_off
macro_rules! ensure { ($($t:tt)*) => {} }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); ensure!({ note("tested"); true }); s.pop(); }
fn main() { f(); assert!(noted().is_empty()); }

//= run ensure_that_unwraps
macro_rules! ensure { ($o:expr, $e:expr) => { match $o { Some(x) => x, None => return Err($e) } } }
#[br_typestate(uses(Stack))]
fn f(o: Option<u32>) -> Result<u32, ()> { let mut s = Stack::new(); s.push(1); s.pop(); Ok(ensure!(o, ())) }
fn main() { assert_eq!(f(Some(2)), Ok(2)); }

//= run ensure_that_counts_its_calls
macro_rules! ensure { ($c:expr) => { note("checked"); if !$c { return Err(()) } } }
#[br_typestate(uses(Stack))]
fn f(n: u8) -> Result<(), ()> { let mut s = Stack::new(); s.push(1); s.pop(); ensure!(n > 0); Ok(()) }
fn main() { f(1); assert_eq!(noted(), ["checked"]); }

//= reject ensure_that_goes_on
macro_rules! ensure { ($c:expr) => { if !$c { note("warning") } } }
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { ensure!(s.len() > 0); s.pop(); } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
fn main() { f(&mut Stack::new()); }

//= run logging_macro_rebinds_a_variable
macro_rules! log { ($n:ident) => { let $n = $n.ilog2(); } }
#[br_typestate(uses(Stack))]
fn f(n: u32) -> u32 { let mut s = Stack::new(); s.push(1); s.pop(); log!(n); n }
fn main() { assert_eq!(f(8), 3); }

//= reject logging_macro_rebinds_an_index
macro_rules! event { ($n:ident) => { let $n = $n + 1; } }
#[br_typestate(check_bounds)]
fn f(v: &[u8], i: usize) -> u8 { if i >= v.len() { return 0 } event!(i); v[i] } //~ `i` does not live long enough
fn main() { watch(); f(&[1], 0); }

//= run logging_macro_defines_an_item
macro_rules! error { ($name:ident) => { #[derive(Debug, PartialEq)] struct $name; } }
#[br_typestate(uses(Stack))]
fn f() -> String { error!(Empty); let mut s = Stack::new(); s.push(1); s.pop(); format!("{:?}", Empty) }
fn main() { assert_eq!(f(), "Empty"); }

//= run tail_anyhow_with_braces_is_the_result
macro_rules! anyhow { ($($t:tt)*) => { format!($($t)*) } }
#[br_typestate(uses(Stack))]
fn f() -> String { let mut s = Stack::new(); s.push(1); s.pop(); anyhow! { "empty" } }
fn main() { assert_eq!(f(), "empty"); }

//= run assert_with_a_trailing_comma_keeps_its_message
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { assert!(s.len() > 0,); s.pop(); }
fn main() {
    let payload = std::panic::catch_unwind(|| f(&mut Stack::new())).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&"assertion failed: s.len() > 0"));
}

//= run own_assert_is_given_its_own_arguments
macro_rules! assert { ($c:expr) => { note(stringify!($c)) } }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); s.pop(); let t = Stack::new(); assert!(t.len() == 0); }
fn main() { f(); assert_eq!(noted(), ["t.len() == 0"]); }

//= run own_dbg_quotes_its_argument
macro_rules! dbg { ($e:expr) => { note(stringify!($e)) } }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); s.pop(); dbg!(Stack::new().len()); }
fn main() { f(); assert_eq!(noted(), ["Stack::new().len()"]); }

//= run dbg_quotes_what_was_written
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); dbg!(s.pop()); }
fn main() {
    if std::env::args().len() > 1 { return f() }
    let run = std::process::Command::new(std::env::current_exe().unwrap()).arg("again").output().unwrap();
    assert!(String::from_utf8_lossy(&run.stderr).contains("] s.pop() = 1"));
}

//= reject macro_that_exports_a_symbol_is_not_copied
macro_rules! register { () => {{ #[unsafe(no_mangle)] static REGISTERED: u8 = 1; }} }
#[br_typestate(uses(Stack))]
fn f() { let mut s = Stack::new(); s.push(1); register!(); s.pop(); } //~ `pop` needs `s` to be _[len > 0], and the checker could not prove it
fn main() { f(); }

//= run ensure_guards_a_call
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) -> Result<u32, String> { ensure!(s.len() > 0, "empty"); Ok(s.pop()) }
fn main() { assert_eq!(f(&mut Stack::new()), Err("empty".to_owned())); }

//= run logging_macro_reads_the_object
macro_rules! debug { ($($t:tt)*) => { { let _ = format!($($t)*); note("logged") } } }
#[br_typestate(uses(Stack))]
fn f() -> u32 { let mut s = Stack::new(); s.push(1); debug!("{}", s.len()); s.pop() }
fn main() { assert_eq!((f(), noted()), (1, vec!["logged"])); }

//= run assert_keeps_its_message
#[br_typestate(uses(Stack))]
fn f(s: &mut Stack) { assert!(s.len() > 0, "{} items", s.len()); s.pop(); }
fn main() {
    let payload = std::panic::catch_unwind(|| f(&mut Stack::new())).unwrap_err();
    assert_eq!(payload.downcast_ref::<String>().unwrap(), "0 items");
}
