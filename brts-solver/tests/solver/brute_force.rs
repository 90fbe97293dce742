//! The solver against exhaustive search, on seeded random formulas.

use crate::generate::{Generator, Quantifiers, all_true, truth, variations};
use crate::{budget, check, script};
use brts_solver::{Answer, Backend, Formula, Int, Linear, Model, Solver, Var, eliminate, implicant, project};

/// Checks a model, or that no point satisfies the assertions and the core. Returns whether there is a model.
fn confirm(
    answer: &Answer,
    assertions: &[Formula],
    assumptions: &[Formula],
    points: &[Model],
    seed: u64,
) -> bool {
    match answer {
        Answer::Sat(model) => {
            assert!(all_true(assertions, model) && all_true(assumptions, model), "seed {seed}")
        }
        Answer::Unsat(core) => {
            let needed: Vec<Formula> = core.iter().map(|i| assumptions[*i].clone()).collect();
            let model = points.iter().find(|point| all_true(&needed, point) && all_true(assertions, point));
            assert_eq!(model, None, "seed {seed}");
        }
        Answer::Unknown => panic!("seed {seed} is undecided"),
    }
    answer.is_sat()
}

/// Runs one query for each seed, and requires that both answers are common.
fn compare(seeds: u64, query: impl Fn(&mut Generator) -> Vec<Formula>) {
    let mut satisfiable = 0;
    for seed in 0..seeds {
        let mut generator = Generator::seeded(seed);
        let assumptions = query(&mut generator);
        let mut solver = Solver::with_backend(Backend::BuiltIn);
        solver.assert(&generator.all_in_range());
        let answer = solver.check(&assumptions, &mut budget());
        satisfiable +=
            u64::from(confirm(&answer, &[generator.all_in_range()], &assumptions, &generator.points(), seed));
    }
    assert!((seeds / 10..seeds * 9 / 10).contains(&satisfiable), "{satisfiable} of {seeds} are satisfiable");
}

#[test]
fn boolean_combinations() {
    compare(1000, |generator| generator.formulas(3, 2));
}

#[test]
fn conjunctions_with_large_coefficients() {
    compare(1000, |generator| {
        generator.largest_coefficient = 40;
        generator.formulas(3, 0)
    });
}

#[test]
fn huge_numbers() {
    compare(400, |generator| {
        generator.huge_numbers = true;
        generator.formulas(3, 1)
    });
}

#[test]
fn quantifiers() {
    compare(300, |generator| {
        (generator.quantifiers, generator.largest_coefficient) = (Quantifiers::Bounded, 3);
        generator.formulas(2, 2)
    });
}

/// Thin slabs with no bounds, which branch and bound alone does not decide. Each holds a planted point.
#[test]
fn unbounded_slabs_around_a_point_are_satisfiable() {
    for seed in 0..500 {
        let mut generator = Generator::seeded(seed);
        (generator.variables, generator.largest_coefficient) = (4, 30);
        let mut point = Model::default();
        (0..4).for_each(|var| point.set(Var(var), generator.below(1000).into()));
        let mut slabs = Vec::new();
        for _ in 0..3 {
            let term = generator.term() + generator.term();
            let value = term.eval(&point);
            slabs.push(Formula::ge(&term, &value - Int::from(generator.below(4))));
            slabs.push(Formula::le(&term, &value + Int::from(generator.below(4))));
        }
        assert!(confirm(&check(&slabs), &[], &slabs, &[point], seed));
    }
}

#[test]
fn series_of_operations_on_one_solver() {
    let decided: u32 = (0..300).map(|seed| script::run(&mut Generator::seeded(seed))).sum();
    assert!(decided > 1000, "only {decided} queries were decided");
}

#[test]
fn push_pop_and_cores() {
    for seed in 0..40 {
        let mut generator = Generator::seeded(seed);
        let points = generator.points();
        let mut solver = Solver::with_backend(Backend::BuiltIn);
        let (mut assertions, mut scopes) = (vec![generator.all_in_range()], Vec::new());
        solver.assert(&assertions[0]);
        for _ in 0..150 {
            match generator.below(8) {
                0 => {
                    solver.push();
                    scopes.push(assertions.len());
                }
                1 | 2 if !scopes.is_empty() => {
                    solver.pop();
                    assertions.truncate(scopes.pop().unwrap());
                }
                3 if !scopes.is_empty() || assertions.len() < 4 => {
                    assertions.push(Formula::or(generator.formulas(2, 1)));
                    solver.assert(assertions.last().unwrap());
                }
                _ => {
                    let assumptions = generator.formulas(1, 1);
                    confirm(
                        &solver.check(&assumptions, &mut budget()),
                        &assertions,
                        &assumptions,
                        &points,
                        seed,
                    );
                }
            }
        }
    }
}

#[test]
fn elimination_and_evaluation_keep_the_meaning() {
    for seed in 0..200 {
        let mut generator = Generator::seeded(seed);
        (generator.quantifiers, generator.largest_coefficient) = (Quantifiers::Bounded, 3);
        let formula = generator.formula(2);
        let result = eliminate(&formula, &mut budget()).unwrap_or_else(|| panic!("seed {seed} is undecided"));
        let text = format!("{result:?}");
        assert!(!text.contains("Exists") && !text.contains("Forall"), "seed {seed}");
        for (i, point) in generator.points().iter().enumerate() {
            let expected = truth(&formula, point);
            assert_eq!(truth(&result, point), expected, "seed {seed}");
            if i % 70 == 0 {
                assert_eq!(formula.eval(point), Some(expected), "seed {seed}");
            }
        }
    }
}

#[test]
fn substitution_commutes_with_evaluation() {
    for seed in 0..500 {
        let mut generator = Generator::seeded(seed);
        generator.quantifiers = Quantifiers::Bounded;
        let formula = generator.formula(3);
        let images: Vec<Linear> = (0..3).map(|_| generator.term()).collect();
        let substituted = formula.substitute(&|var| Some(images[var.0 as usize].clone()));
        for point in generator.points().iter().step_by(41) {
            let mut image = Model::default();
            (0..3).for_each(|var| image.set(Var(var), images[var as usize].eval(point)));
            assert_eq!(truth(&substituted, point), truth(&formula, &image), "seed {seed}");
        }
    }
}

#[test]
fn implicants_and_projections_hold_in_the_model_and_imply_their_input() {
    let mut tried = 0;
    for seed in 0..700 {
        let mut generator = Generator::seeded(seed);
        generator.quantifiers = if seed % 4 == 0 { Quantifiers::Bounded } else { Quantifiers::None };
        let formula = Formula::and([Formula::and(generator.formulas(2, 1)), generator.all_in_range()]);
        let points = generator.points();
        let models: Vec<&Model> = points.iter().filter(|point| truth(&formula, point)).collect();
        if models.is_empty() {
            continue;
        }
        tried += 1;
        let model = models[generator.below(models.len() as u32) as usize];
        let literals = implicant(&formula, model);
        let kept = 1 + generator.below(2);
        let projection = project(&literals, &|var| var.0 < kept, model);
        assert!(all_true(&literals, model) && all_true(&projection, model), "seed {seed}");
        assert!(Formula::and(projection.clone()).free_vars().iter().all(|var| var.0 < kept), "seed {seed}");
        for point in &points {
            assert!(!all_true(&literals, point) || truth(&formula, point), "seed {seed}");
            if point.get(Var(2)).is_zero() && all_true(&projection, point) {
                let extends =
                    |point: &Model| variations(point, Var(2)).any(|point| all_true(&literals, &point));
                assert!(
                    if kept == 2 {
                        extends(point)
                    } else {
                        variations(point, Var(1)).any(|point| extends(&point))
                    },
                    "seed {seed}"
                );
            }
        }
    }
    assert!(tried > 200);
}
