//! Decides whether the assertions of a [`Program`] hold.
//!
//! The program is flattened (`code`), sliced (`slice`) and executed symbolically (`execute`) into a graph of
//! facts (`graph`). The checker (`proof`) settles the graph's goals, by intervals (`context`) where it can and
//! by the solver (`oracle`) where it must. This module is all that a proof has to trust: `infer` only proposes
//! invariants, and `refute` only words failures.

mod attempt;
mod claim;
pub(crate) mod code;
mod context;
pub(crate) mod encode;
mod execute;
pub(crate) mod graph;
mod intervals;
pub(crate) mod limits;
pub(crate) mod oracle;
pub(crate) mod proof;
pub(crate) mod slice;
mod standing;
mod vars;

use crate::ir::{GuessId, Program, Verdict};
use attempt::Attempt;
use brts_solver::Budget;
use code::Code;
use limits::within;

/// Proves every assertion of the program, or says which ones it cannot prove, and why.
pub fn verify(program: &Program) -> Verdict {
    let code = Code::new(program);
    let mut attempt = Attempt::new(&code, &[]);
    let quick_steps = attempt.quick_steps();
    let is_easy = attempt.prove_quickly(&mut Budget::new(2 * quick_steps));
    if !is_easy && !attempt.prove_deeply(&mut Budget::new(quick_steps + limits::SEARCH_STEPS)) {
        return Verdict::Failed(attempt.failures());
    }
    Verdict::Proved { relied: fewest_guesses(&code, attempt, is_easy) }
}

/// The guesses of a proof that does without as many doubtful ones as it can.
///
/// It tries to distrust a whole group of them, and halves the group if the proof fails. It searches only if
/// the first proof had to.
fn fewest_guesses(code: &Code, proof: Attempt, is_easy: bool) -> Vec<GuessId> {
    let (mut relied, doubtful) = proof.guesses();
    let mut budget = Budget::new(limits::DOUBT_STEPS);
    let (mut groups, mut distrusted) = (vec![&doubtful[..]], Vec::new());
    while let Some(group) = groups.pop() {
        if !group.iter().any(|guess| relied.contains(guess)) {
            distrusted.extend(group);
            continue;
        }
        if budget.spend(limits::SLICING_STEPS * code.ops.len() as u64).is_err() {
            break;
        }
        let fewer = [&distrusted[..], group].concat();
        let mut attempt = Attempt::new(code, &fewer);
        if within(&mut budget, limits::DOUBT_STEPS / 4, |budget| {
            attempt.prove_quickly(budget) || (!is_easy && attempt.prove_deeply(budget))
        }) {
            relied = attempt.guesses().0;
            distrusted = fewer;
        } else if group.len() > 1 {
            let (left, right) = group.split_at(group.len() / 2);
            groups.extend([right, left]);
        }
    }
    relied
}
