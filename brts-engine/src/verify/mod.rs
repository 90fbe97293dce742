//! Decides whether the assertions of a [`Program`] hold.
//!
//! The program is flattened (`code`), sliced (`slice`) and executed symbolically (`execute`) into a graph of
//! facts (`graph`). The checker (`proof`) settles the graph's goals, by intervals (`context`) where it can and
//! by the solver (`oracle`) where it must. This module is all that a proof has to trust: `infer` only proposes
//! invariants, and `refute` only words failures.

mod claim;
pub(crate) mod code;
mod context;
pub(crate) mod encode;
mod execute;
pub(crate) mod graph;
mod intervals;
mod join;
mod ledger;
pub(crate) mod limits;
pub(crate) mod oracle;
mod pass;
pub(crate) mod proof;
pub(crate) mod slice;
mod trial;
mod vars;

use brts_solver::Budget;
use code::{Code, Instruction};
use encode::Ranges;
use execute::execute;
use ledger::Ledger;
use limits::within;
use pass::Pass;
use slice::{Slice, Width};

use crate::ir::{GuessId, Program, Verdict};

/// Proves every assertion of the program, or says which ones it cannot prove, and why.
pub fn verify(program: &Program) -> Verdict {
    let code = Code::new(program);
    let mut ledger = Ledger::new(&code);
    prove_quickly(&mut ledger, &[], &mut Budget::new(2 * quick_steps(&code)));
    let is_easy = ledger.is_proved();
    if !is_easy {
        prove_deeply(&mut ledger, &[], &mut Budget::new(quick_steps(&code) + limits::SEARCH_STEPS));
    }
    if !ledger.is_proved() {
        return Verdict::Failed(ledger.failures());
    }
    Verdict::Proved { relied: fewest_guesses(ledger, is_easy) }
}

/// The steps that the quick methods may take on one slice.
fn quick_steps(code: &Code) -> u64 {
    (limits::QUICK_STEPS + limits::STEPS_PER_OPERATION * code.ops.len() as u64).min(limits::MOST_QUICK_STEPS)
}

/// Where the quick methods start. For them, leaving control dependences out serves only to rely on fewer guesses.
fn narrowest(code: &Code) -> Width {
    if code.ops.iter().any(|op| matches!(op, Instruction::Guess { .. })) {
        Width::Data
    } else {
        Width::Control
    }
}

/// Tries the methods whose cost is about linear in the program: with no solver on the two narrowest slices,
/// which is enough for most programs, and then with it.
fn prove_quickly(ledger: &mut Ledger, distrusted: &[GuessId], budget: &mut Budget) {
    let (code, steps) = (ledger.code, quick_steps(ledger.code));
    let wider = |width, narrower: &Slice| {
        let slice = Some(Slice::new(code, width, distrusted)).filter(|slice| !slice.is_like(narrower))?;
        Some((execute(code, &slice), slice))
    };
    if ledger.is_proved() {
        return;
    }
    let data = Slice::new(code, narrowest(code), distrusted);
    let graph = execute(code, &data);
    let mut narrow = Pass::new(&data, &graph, ledger);
    within(budget, steps, |budget| narrow.skim(ledger, budget));
    if ledger.is_proved() {
        return;
    }
    let control = wider(Width::Control, &data);
    let mut wide = control.as_ref().map(|(graph, slice)| Pass::new(slice, graph, ledger));
    if let Some(wide) = &mut wide {
        within(budget, steps, |budget| wide.skim(ledger, budget));
    }
    for mut pass in [Some(narrow), wide].into_iter().flatten() {
        if !ledger.is_proved() {
            within(budget, steps, |budget| pass.check(ledger, budget));
        }
    }
    if !ledger.is_proved()
        && let Some((graph, slice)) =
            wider(Width::Bounds, control.as_ref().map_or(&data, |control| &control.1))
    {
        Pass::new(&slice, &graph, ledger).check(ledger, budget);
    }
}

/// Tries the methods that search, on ever wider slices. The ranges of machine integers join the last search
/// only if a counterexample without them was no run.
fn prove_deeply(ledger: &mut Ledger, distrusted: &[GuessId], budget: &mut Budget) {
    let widths = [Width::Data, Width::Control, Width::Whole];
    let mut slices = Vec::from(widths.map(|width| Slice::new(ledger.code, width, distrusted)));
    slices.dedup_by(|wider, narrower| wider.is_like(narrower));
    for (i, slice) in slices.iter().enumerate() {
        if ledger.is_settled() {
            break;
        }
        let graph = execute(ledger.code, slice);
        let mut pass = Pass::new(slice, &graph, ledger);
        let is_last = i + 1 == slices.len();
        let steps = budget.remaining() / 5 * if is_last { 4 } else { 3 };
        let mut spurious = within(budget, steps, |budget| {
            pass.check(ledger, budget);
            pass.search(Ranges::Ignored, ledger, budget)
        });
        if is_last {
            if graph.has_limits && !spurious.is_empty() {
                spurious = pass.search(Ranges::Respected, ledger, budget);
            }
            spurious.iter().for_each(|goal| ledger.clear_loop(goal));
        }
    }
}

/// The guesses of a proof that does without as many doubtful ones as it can.
///
/// It tries to distrust a whole group of them, and halves the group if the proof fails. It searches only if
/// the first proof had to.
fn fewest_guesses(proof: Ledger, is_easy: bool) -> Vec<GuessId> {
    let Ledger { code, mut relied, doubtful, .. } = proof;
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
        let mut ledger = Ledger::new(code);
        within(&mut budget, limits::DOUBT_STEPS / 4, |budget| {
            prove_quickly(&mut ledger, &fewer, budget);
            if !is_easy && !ledger.is_proved() {
                prove_deeply(&mut ledger, &fewer, budget);
            }
        });
        if ledger.is_proved() {
            (relied, distrusted) = (ledger.relied, fewer);
        } else if group.len() > 1 {
            let (left, right) = group.split_at(group.len() / 2);
            groups.extend([right, left]);
        }
    }
    relied
}
