//! The solver's tests, as one program so that they link once.

mod brute_force;
mod generate;

use brts_solver::{Answer, Backend, Budget, Formula, Solver};

fn budget() -> Budget {
    Budget::new(20_000_000)
}

/// The built-in solver's answer for these assumptions alone.
fn check(assumptions: &[Formula]) -> Answer {
    Solver::with_backend(Backend::BuiltIn).check(assumptions, &mut budget())
}
