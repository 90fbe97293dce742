//! The verifier against the interpreter, on random programs. `BRTS_PROGRAMS` sets how many.

use crate::generate::program;
use crate::interpret::explore;
use brts_engine::ir::{Evidence, Verdict};
use brts_engine::verify::verify;

#[test]
fn verdicts_agree_with_the_interpreter() {
    let programs = std::env::var("BRTS_PROGRAMS").map_or(300, |count| count.parse().expect("a number"));
    let (mut correct, mut proved, mut wrong, mut refuted) = (0, 0, 0, 0);
    for seed in 0..programs {
        let program = program(seed);
        let truth = explore(&program, &|_| true);
        let is_correct = truth.complete && truth.broken.is_empty();
        correct += u32::from(is_correct);
        wrong += u32::from(!truth.broken.is_empty());
        match verify(&program) {
            Verdict::Proved { relied } => {
                assert!(truth.broken.is_empty(), "seed {seed}: a wrong program was proved");
                let distrustful = explore(&program, &|guess| relied.contains(&guess));
                assert!(distrustful.broken.is_empty(), "seed {seed}: the proof needs more than {relied:?}");
                proved += u32::from(is_correct);
            }
            Verdict::Failed(failures) => {
                for &broken in &truth.broken {
                    assert!(
                        failures.iter().any(|f| f.obligation == broken),
                        "seed {seed}: {broken:?} is missed"
                    );
                }
                let runs: Vec<_> =
                    failures.iter().filter(|f| matches!(f.evidence, Evidence::Run(_))).collect();
                let are_real = runs.iter().all(|failure| truth.broken.contains(&failure.obligation));
                assert!(are_real || !truth.complete, "seed {seed}: a run is impossible");
                refuted += u32::from(!runs.is_empty() && !truth.broken.is_empty());
            }
        }
    }
    let summary =
        format!("proved {proved} of {correct} correct programs, refuted {refuted} of {wrong} wrong ones");
    println!("{summary}");
    assert!(100 * proved >= 99 * correct && 100 * refuted >= 99 * wrong && wrong > 0, "{summary}");
}
