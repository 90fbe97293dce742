//! Drives one solver through a series of operations, and checks each result by brute force.
//!
//! ```text
//! cargo fuzz run --sanitizer none solver -- -max_total_time=600 -max_len=512 -len_control=0 -timeout=20
//! ```
//!
//! The solver has no `unsafe` code, so it needs no sanitizer, and thus no nightly compiler.

#![no_main]

#[path = "../../brts-solver/tests/solver/generate.rs"]
mod generate;
#[path = "../../brts-solver/tests/solver/script.rs"]
mod script;

use generate::Generator;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.iter();
    script::run(&mut Generator::new(|n| bytes.next().map_or(0, |byte| u32::from(*byte) % n)));
});
