//! The examples that wrap published crates: each protocol allows exactly what its crate does, each job is done
//! right, and each typical bug fails to compile.

#[path = "wrappers/bytes.rs"]
mod bytes_frames;
#[path = "wrappers/minicbor.rs"]
mod minicbor_report;
#[path = "wrappers/random.rs"]
mod random;
#[path = "wrappers/rowan.rs"]
mod rowan_json;

#[test]
fn typical_bugs_do_not_compile() {
    trybuild::TestCases::new().compile_fail("ui-tests/wrappers/*.rs");
}
