//! Every limit on the verifier's work. They count steps or sizes, never time.

use brts_solver::Budget;

/// The steps for the cheap methods on one slice, besides [`STEPS_PER_OPERATION`].
pub const QUICK_STEPS: u64 = 12_000_000;
/// What each operation of a program adds to [`QUICK_STEPS`].
pub const STEPS_PER_OPERATION: u64 = 1_000;
/// The most steps that those two come to.
pub const MOST_QUICK_STEPS: u64 = 30_000_000;
/// The steps for the costly methods, on all slices together.
pub const SEARCH_STEPS: u64 = 60_000_000;
/// The steps for all the proofs that try to do without a doubtful guess.
pub const DOUBT_STEPS: u64 = 10_000_000;
/// The steps for one query of the checker.
pub const QUERY_STEPS: u64 = 6_000_000;
/// What it costs to carry one candidate over one turn of its loop.
pub const CANDIDATE_STEPS: u64 = 60;
/// What it costs to slice and execute one operation again.
pub const SLICING_STEPS: u64 = 200;
/// The operations that the replay of one run may execute.
pub const REPLAY_STEPS: u64 = 200_000;
/// The steps that each of them costs.
pub const REPLAY_STEP: u64 = 20;

/// A bound of a greater size is taken for the limit of a machine integer.
pub const SMALL_BOUND: i32 = 100;
/// The terms that a joined value keeps from its arms.
pub const JOINED_TERMS: usize = 48;
/// The nodes before a goal that the solver sees first, when there are many more.
pub const WINDOW: usize = 24;
/// The facts before a turn that a candidate is compared with.
pub const RECENT_FACTS: usize = 128;

/// The subformulas of one formula that interval reasoning looks at.
pub const CLAIM_SIZE: usize = 64;
/// The arms of the widest join that it looks into.
pub const CLAIMED_ARMS: usize = 8;
/// The nodes of each arm that it looks at.
pub const CLAIMED_NODES: usize = 8;
/// The rows that it compares with a new one.
pub const RECENT_ROWS: usize = 4;
/// The claims that it examines after each new one.
pub const PROPAGATION_STEPS: u64 = 200;
/// How often one propagation follows up on the same symbol.
pub const TIGHTENINGS: usize = 3;
/// The rows that it tries to add to one row.
pub const ELIMINATIONS: usize = 120;
/// The rows that it adds up at once.
pub const ELIMINATION_DEPTH: usize = 4;
/// The solver's steps that take as long as one step of interval reasoning.
pub const INTERVAL_STEP: u64 = 4;

/// Runs `work` on at most `steps` of the budget.
pub fn within<T>(budget: &mut Budget, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
    let steps = steps.min(budget.remaining());
    let mut share = Budget::new(steps);
    let result = work(&mut share);
    *budget = Budget::new(budget.remaining() - (steps - share.remaining()));
    result
}
