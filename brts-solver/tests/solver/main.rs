//! The solver's tests, as one program so that they link once.

mod brute_force;
mod generate;
mod integers;
mod limits;
mod script;
mod theorems;
#[cfg(feature = "z3")]
mod z3;

use brts_solver::{Answer, Backend, Budget, Formula, Int, Solver, Var};
use generate::Generator;

impl Generator<'_> {
    /// Draws the choices from a linear congruential generator.
    fn seeded(seed: u64) -> Self {
        let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Generator::new(move |n| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as u32 % n
        })
    }
}

fn budget() -> Budget {
    Budget::new(20_000_000)
}

/// The built-in solver's answer for these assumptions alone.
fn check(assumptions: &[Formula]) -> Answer {
    Solver::with_backend(Backend::BuiltIn).check(assumptions, &mut budget())
}

/// One more pigeon than there are holes, each in a hole of its own: a contradiction with no short proof.
fn pigeons(holes: u32) -> Vec<Formula> {
    let in_a_hole = |i| Formula::and([Formula::ge(Var(i), 1), Formula::le(Var(i), Int::from(holes))]);
    let apart = |i| (0..i).map(move |j| Formula::unequal(Var(i), Var(j)));
    (0..=holes).map(in_a_hole).chain((0..=holes).flat_map(apart)).collect()
}
