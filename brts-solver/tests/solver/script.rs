//! A random series of operations on one solver, each checked by brute force. The fuzz target shares this
//! file.

use crate::generate::{Generator, Quantifiers, all_true, truth, variations};
use brts_solver::{Answer, Backend, Budget, Formula, Model, Solver, Var, eliminate, implicant, project};

/// Runs the operations that `generator` chooses, and panics at a wrong result. Returns how many queries were
/// decided.
pub fn run(generator: &mut Generator) -> u32 {
    generator.largest_coefficient = [2, 5, 60][generator.below(3) as usize];
    generator.huge_numbers = generator.below(4) == 1;
    generator.quantifiers = [Quantifiers::None, Quantifiers::Bounded][generator.below(2) as usize];
    let mut solver = Solver::with_backend(Backend::BuiltIn);
    // The points in range that satisfy the assertions, at each open scope.
    let (mut points, mut assertions, mut scopes) = (generator.points(), Vec::new(), Vec::new());
    let mut decided = 0;
    // Without the bounds a model may lie outside the points, but a contradiction must still hold on them.
    if generator.below(2) == 0 {
        assertions.push(generator.all_in_range());
        solver.assert(&assertions[0]);
    }
    for _ in 0..=generator.below(24) {
        let mut budget = Budget::new([500_000, 500_000, 3000, 300][generator.below(4) as usize]);
        match generator.below(10) {
            1 => {
                solver.push();
                scopes.push((points.clone(), assertions.clone()));
            }
            2 if !scopes.is_empty() => {
                solver.pop();
                (points, assertions) = scopes.pop().unwrap();
            }
            3 => {
                let formula = generator.formula(2);
                solver.assert(&formula);
                points.retain(|point| truth(&formula, point));
                assertions.push(formula);
            }
            4 => check_elimination(&generator.formula(2), &points, &mut budget),
            5 if !points.is_empty() => {
                let model = &points[generator.below(points.len() as u32) as usize];
                check_projection(generator, model, &points);
            }
            6 => check_negation(generator, &mut budget),
            _ => {
                let depth = generator.below(3);
                let assumptions = generator.formulas(1, depth);
                match solver.check(&assumptions, &mut budget) {
                    Answer::Sat(model) => {
                        assert!(all_true(&assertions, &model) && all_true(&assumptions, &model))
                    }
                    Answer::Unsat(core) => {
                        let needed: Vec<Formula> = core.iter().map(|i| assumptions[*i].clone()).collect();
                        assert_eq!(points.iter().find(|point| all_true(&needed, point)), None);
                    }
                    Answer::Unknown => {
                        assert_eq!(budget.remaining(), 0, "the solver gave up with steps to spare");
                        continue;
                    }
                }
                decided += 1;
            }
        }
    }
    decided
}

fn check_elimination(formula: &Formula, points: &[Model], budget: &mut Budget) {
    match eliminate(formula, budget) {
        Some(result) => assert!(points.iter().all(|point| truth(&result, point) == truth(formula, point))),
        None => assert_eq!(budget.remaining(), 0, "elimination gave up with steps to spare"),
    }
}

fn check_projection(generator: &mut Generator, model: &Model, points: &[Model]) {
    let (formula, doomed) = (generator.formula(2), generator.var());
    let formula = if truth(&formula, model) { formula } else { !formula };
    let formula = Formula::and([formula, generator.all_in_range()]);
    let projection = Formula::and(project(&implicant(&formula, model), &|var: Var| var != doomed, model));
    assert!(truth(&projection, model) && !projection.mentions(doomed));
    for point in points.iter().step_by(5).filter(|point| truth(&projection, point)) {
        assert!(variations(point, doomed).any(|point| truth(&formula, &point)));
    }
}

/// Brute force cannot decide unbounded quantifiers, but exactly one of a sentence and its negation holds.
fn check_negation(generator: &mut Generator, budget: &mut Budget) {
    let quantifiers = std::mem::replace(&mut generator.quantifiers, Quantifiers::Unbounded);
    let sentence =
        (0..generator.variables).fold(generator.formula(2), |body, var| match generator.below(2) {
            0 => Formula::exists(Var(var), body),
            _ => Formula::forall(Var(var), body),
        });
    generator.quantifiers = quantifiers;
    let [yes, no] = [sentence.clone(), !sentence]
        .map(|query| Solver::with_backend(Backend::BuiltIn).check(&[query], budget));
    assert!(!(yes.is_sat() && no.is_sat() || yes.is_unsat() && no.is_unsat()));
}
