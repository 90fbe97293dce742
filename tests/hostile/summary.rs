//! Counts the verdicts.

use std::fmt::{self, Display, Formatter};

use crate::trial::Verdict;

#[derive(Default)]
pub struct Summary {
    programs: usize,
    wrong: usize,
    compiled: usize,
    resting_on_a_proof: usize,
    lies: usize,
    pub disagreements: usize,
}

impl Summary {
    pub fn add(&mut self, verdict: &Verdict) {
        self.programs += 1;
        self.wrong += usize::from(verdict.is_wrong);
        self.compiled += usize::from(verdict.compiles);
        self.resting_on_a_proof += usize::from(verdict.rests_on_a_proof);
        self.lies += verdict.lies;
        self.disagreements += usize::from(verdict.finding.is_some());
    }

    /// A checker that rejected everything would have no disagreement.
    pub fn assert_floors(&self) {
        assert!(self.compiled * 2 >= self.programs, "fewer than half of the programs compile");
        assert!(self.resting_on_a_proof * 4 >= self.programs, "fewer than a quarter rest on a proof");
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (count, what) in [
            (self.wrong, "break a guard when they run plain"),
            (self.compiled, "compile checked"),
            (self.resting_on_a_proof, "compile checked, and run a call that was proved"),
            (self.disagreements, "show a disagreement"),
        ] {
            let share = 100.0 * count as f64 / self.programs as f64;
            writeln!(f, "{count} of {} programs ({share:.1}%) {what}", self.programs)?;
        }
        write!(f, "{} false claims were tried", self.lies)
    }
}
