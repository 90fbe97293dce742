//! Expands items whose annotations come from a grammar, with slips. The checker must neither panic nor hang.
//!
//! ```text
//! cargo fuzz run --sanitizer none annotations -- -max_total_time=600 -max_len=256 -len_control=0 -timeout=60
//! ```
//!
//! With `SHOW=1` in the environment, each item is printed first: that turns a saved input into a test.

#![no_main]

#[path = "../../brts-checker/tests/annotations/grammar.rs"]
mod grammar;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.iter();
    let source = grammar::item(&mut |n| bytes.next().map_or(0, |byte| usize::from(*byte) % n));
    if std::env::var_os("SHOW").is_some() {
        eprintln!("{source}");
    }
    grammar::is_rejected(&source);
});
