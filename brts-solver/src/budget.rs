//! The limit on the work of a query.

use std::fmt;

/// A number of steps that may still be taken. It never looks at a clock, so a verdict is the same on every
/// machine.
#[derive(Clone, Debug)]
pub struct Budget {
    remaining: u64,
}

/// The [`Budget`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfSteps;

impl Budget {
    /// A budget of `steps` steps.
    pub fn new(steps: u64) -> Budget {
        Budget { remaining: steps }
    }

    /// Takes `steps` steps. If fewer remain, it takes them all and fails.
    #[inline(always)]
    pub fn spend(&mut self, steps: u64) -> Result<(), OutOfSteps> {
        if steps > self.remaining {
            self.remaining = 0;
            return Err(OutOfSteps);
        }
        self.remaining -= steps;
        Ok(())
    }

    /// The steps that are left.
    pub fn remaining(&self) -> u64 {
        self.remaining
    }
}

impl fmt::Display for OutOfSteps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the step budget ran out")
    }
}

impl std::error::Error for OutOfSteps {}
