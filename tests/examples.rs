//! Runs the examples as the README says to, and compares what they print.

use std::process::Command;

#[track_caller]
fn check(example: &str, expected: &[&str]) {
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--example", example])
        .args(cfg!(feature = "z3").then_some("--features=z3"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .expect("cargo starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(String::from_utf8_lossy(&output.stdout).lines().collect::<Vec<_>>(), expected);
}

#[test]
fn producer_consumer() {
    check("producer_consumer", &["consumed first", "consumed second", "relayed 100 items that sum to 5050"]);
}

#[test]
fn dyck() {
    check("dyck", &["a tree of height 2: ((()())(()()))", "`)()((` repaired: ()(())"]);
}

#[test]
fn anbn() {
    check("anbn", &[r#"n = 0: """#, r#"n = 1: "ab""#, r#"n = 4: "aaaabbbb""#]);
}

#[test]
fn assume_guarantee() {
    check("assume_guarantee", &["the payer has 80, and the payee has 400"]);
}

#[test]
fn inevitability() {
    check("inevitability", &["Fast, refusals: 1", "Slow, refusals: 3"]);
}

#[test]
fn train() {
    check("train", &["Stopped after 20 beacons", "Late after 30 seconds"]);
}

#[test]
fn array_bounds() {
    check("array_bounds", &["[0, 1, 4, 9, 16, 25, 36, 49]", "25 is at Some(5)"]);
}

#[test]
fn loop_invariant() {
    check("loop_invariant", &["portion 0", "portion 1", "2 left over"]);
}
