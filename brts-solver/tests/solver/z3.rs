//! The built-in solver against Z3, on seeded random formulas with unbounded variables.

use crate::generate::{Generator, Quantifiers};
use crate::{budget, check};
use brts_solver::{Answer, Backend, Budget, Formula, Int, Linear, Solver, Var, eliminate};

fn ask_z3(assumptions: &[Formula]) -> Answer {
    Solver::with_backend(Backend::Z3).check(assumptions, &mut Budget::new(1_000_000))
}

/// Requires that the built-in solver decides every query, that Z3 decides nearly all and agrees, and that
/// both answers are common. Z3 is given only the core of an unsatisfiable query, which checks the core too.
fn compare(seeds: u64, query: impl Fn(&mut Generator) -> Vec<Formula>) {
    let (mut satisfiable, mut undecided) = (0, 0);
    for seed in 0..seeds {
        let query = query(&mut Generator::seeded(seed));
        let ours = check(&query);
        let theirs = match &ours {
            Answer::Sat(_) => ask_z3(&query),
            Answer::Unsat(core) => ask_z3(&core.iter().map(|i| query[*i].clone()).collect::<Vec<_>>()),
            Answer::Unknown => panic!("seed {seed} is undecided"),
        };
        match theirs {
            Answer::Unknown => undecided += 1,
            _ => assert_eq!(ours.is_sat(), theirs.is_sat(), "seed {seed}"),
        }
        satisfiable += u64::from(ours.is_sat());
    }
    assert!(undecided <= seeds / 100, "Z3 left {undecided} of {seeds} undecided");
    assert!((seeds / 10..seeds * 9 / 10).contains(&satisfiable), "{satisfiable} of {seeds} are satisfiable");
}

#[test]
fn boolean_combinations() {
    compare(4000, |generator| {
        generator.variables = 5;
        generator.formulas(4, 2)
    });
}

#[test]
fn conjunctions_with_large_coefficients() {
    compare(1500, |generator| {
        (generator.variables, generator.largest_coefficient) = (4, 25);
        generator.formulas(4, 0)
    });
}

#[test]
fn huge_numbers() {
    compare(1000, |generator| {
        generator.huge_numbers = true;
        generator.formulas(3, 1)
    });
}

#[test]
fn quantifiers() {
    compare(4000, |generator| {
        (generator.quantifiers, generator.largest_coefficient) = (Quantifiers::Unbounded, 4);
        generator.formulas(1, 3)
    });
}

#[test]
fn elimination_keeps_the_meaning() {
    let mut proved = 0;
    for seed in 0..500 {
        let mut generator = Generator::seeded(seed);
        (generator.quantifiers, generator.largest_coefficient) = (Quantifiers::Unbounded, 3);
        let formula = Formula::exists(generator.var(), generator.formula(2));
        let result = eliminate(&formula, &mut budget()).unwrap_or_else(|| panic!("seed {seed} is undecided"));
        let answer = ask_z3(&[!formula.iff(result)]);
        assert!(!answer.is_sat(), "seed {seed}");
        proved += u32::from(answer.is_unsat());
    }
    assert!(proved >= 475, "Z3 proved only {proved} equivalences");
}

#[test]
fn z3_follows_push_and_pop_and_finds_cores() {
    let (x, y) = (Var(0), Var(1));
    let mut solver = Solver::with_backend(Backend::Z3);
    solver.assert(&Formula::lt(x, y));
    solver.push();
    solver.assert(&Formula::le(y, 0));
    let assumptions = [Formula::ge(Var(2), 5), Formula::ge(x, 0)];
    assert_eq!(solver.check(&assumptions, &mut budget()), Answer::Unsat(vec![1]));
    solver.pop();
    assert!(solver.check(&assumptions, &mut budget()).is_sat());
}

#[test]
fn z3_models_are_exact() {
    let value: Int = "-1234567890123456789012345678901234567890123".parse().unwrap();
    let Answer::Sat(model) = ask_z3(&[Formula::equal(Var(7), value.clone())]) else { panic!() };
    assert_eq!(model.get(Var(7)), value);
}

#[test]
fn z3_stops_at_the_end_of_the_budget() {
    for steps in [0, 1, 1000, 200_000] {
        let mut solver = Solver::with_backend(Backend::Z3);
        assert_eq!(solver.check(&crate::pigeons(12), &mut Budget::new(steps)), Answer::Unknown);
        assert!(solver.check(&crate::pigeons(2), &mut budget()).is_unsat());
    }
}

#[test]
fn z3_takes_what_the_built_in_solver_gives_up_on() {
    let (x, y) = (Var(0), Var(1));
    // Eliminating `y` takes a case for each remainder, while Z3 sees that any positive `x` will do.
    let multiple = |factor: i32| Linear::from(y).scale(&factor.into());
    let between = Formula::and([Formula::le(multiple(1_000_003), x), Formula::le(x, multiple(1_000_000))]);
    let query = [Formula::forall(y, !between), Formula::equal(x, 1)];
    let mut budget = Budget::new(1_000_000);
    assert_eq!(Solver::with_backend(Backend::BuiltIn).check(&query, &mut budget.clone()), Answer::Unknown);
    assert!(Solver::with_backend(Backend::BuiltInThenZ3).check(&query, &mut budget).is_sat());
    assert!((1..500_000).contains(&budget.remaining()));
}

/// Runs itself again under each setting, since a test cannot safely change its own environment.
#[test]
fn the_environment_chooses_the_back_end() {
    if let Ok(expected) = std::env::var("EXPECTED_BACKEND") {
        return assert_eq!(format!("{:?}", Backend::default()), expected);
    }
    for (setting, expected) in [("z3", "Z3"), ("", "BuiltInThenZ3")] {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "z3::the_environment_chooses_the_back_end"])
            .envs([("BRTS_SOLVER", setting), ("EXPECTED_BACKEND", expected)])
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
    }
}
