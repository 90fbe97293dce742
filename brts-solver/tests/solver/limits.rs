//! The budget, and input that is too large for it. Each test runs on a test thread's small stack.

use crate::generate::{Generator, Quantifiers};
use crate::{budget, check, pigeons};
use brts_solver::{
    Answer, Backend, Budget, Formula, Int, Linear, MAX_DEPTH, Model, Solver, Var, eliminate, implicant,
    project,
};
use std::rc::Rc;

fn check_within(steps: u64, assumptions: &[Formula]) -> Answer {
    Solver::with_backend(Backend::BuiltIn).check(assumptions, &mut Budget::new(steps))
}

/// `core` under `depth` levels of conjunctions and disjunctions, which leave its value as it is if `Var(1)`
/// is 0.
fn nested(depth: usize, core: Formula) -> Formula {
    (1..=depth as i32).fold(core, |inner, i| match i % 2 {
        0 => Formula::and([Formula::le(Var(1), i), inner]),
        _ => Formula::or([Formula::ge(Var(1), i), inner]),
    })
}

fn forty_digits(generator: &mut Generator) -> Int {
    (0..5).fold(Int::ZERO, |high, _| high * Int::from(100_000_000) + Int::from(generator.below(100_000_000)))
}

#[test]
fn a_query_needs_exactly_the_steps_that_it_took_before() {
    for seed in 0..200 {
        let mut generator = Generator::seeded(seed);
        generator.quantifiers = Quantifiers::Bounded;
        let query = generator.formulas(2, 2);
        let mut left = budget();
        let answer = Solver::with_backend(Backend::BuiltIn).check(&query, &mut left);
        let steps = budget().remaining() - left.remaining();
        assert_eq!(check_within(steps, &query), answer, "seed {seed}");
        assert_eq!(check_within(steps - 1, &query), Answer::Unknown, "seed {seed}");
    }
}

#[test]
fn a_solver_outlives_its_budget_wherever_that_ends() {
    for seed in 0..100 {
        let mut generator = Generator::seeded(seed);
        generator.quantifiers = Quantifiers::Bounded;
        let query = generator.formulas(3, 2);
        let mut solver = Solver::with_backend(Backend::BuiltIn);
        solver.assert(&query[0]);
        let answer = std::iter::successors(Some(10), |steps| Some(steps + steps / 2))
            .map(|steps| solver.check(&query[1..], &mut Budget::new(steps)))
            .find(|answer| *answer != Answer::Unknown);
        assert_eq!(answer.unwrap().is_sat(), check(&query).is_sat(), "seed {seed}");
    }
}

#[test]
fn a_hard_search_is_unknown() {
    assert_eq!(check_within(2_000_000, &pigeons(12)), Answer::Unknown);
}

#[test]
fn a_sum_of_ten_thousand_terms() {
    let sum = (0..10_000).fold(Linear::default(), |sum, i| sum + Linear::from(Var(i)));
    let signs = Formula::and((0..10_000).map(|i| Formula::ge(Var(i), 0)));
    assert!(check(&[signs.clone(), Formula::lt(&sum, 0)]).is_unsat());
    assert!(check(&[signs, Formula::equal(sum, 7)]).is_sat());
}

/// Solving a chain fills in a triangle of the tableau: 50 million entries for the longer one.
#[test]
fn memory_is_bounded_whatever_the_budget() {
    let step = |i| Formula::equal(Var(i + 1), Linear::from(Var(i)) + Linear::from(1));
    let cycle = |length| [Formula::and((0..length).map(step)), Formula::le(Var(length), Var(0))];
    assert!(check_within(u64::MAX, &cycle(1000)).is_unsat());
    assert_eq!(check_within(u64::MAX, &cycle(10_000)), Answer::Unknown);
}

#[test]
fn dense_constraints_with_forty_digit_coefficients_are_unknown() {
    let mut generator = Generator::seeded(0);
    let mut slab = || {
        let term = Linear::new((0..12).map(|i| (Var(i), forty_digits(&mut generator))).collect(), Int::ZERO);
        let low = forty_digits(&mut generator);
        Formula::and([Formula::ge(&term, low.clone()), Formula::le(term, low + Int::from(1000))])
    };
    assert_eq!(check_within(5_000_000, &[(); 8].map(|()| slab())), Answer::Unknown);
}

#[test]
fn a_case_for_each_remainder_of_forty_digits_is_unknown() {
    let mut generator = Generator::seeded(0);
    let mut multiple = |var| Linear::from(Var(var)).scale(&forty_digits(&mut generator));
    let between =
        Formula::and([Formula::le(multiple(0), multiple(1)), Formula::le(multiple(2), multiple(0))]);
    let formula = Formula::exists(Var(0), between);
    assert_eq!(eliminate(&formula, &mut Budget::new(5_000_000)), None);
}

/// `body` under `depth` quantifiers of alternating kinds.
fn alternate(depth: u32, body: Formula) -> Formula {
    (0..depth).fold(body, |body, i| match i % 2 {
        0 => Formula::Exists(Var(i), Rc::new(body)),
        _ => Formula::Forall(Var(i), Rc::new(body)),
    })
}

#[test]
fn deep_alternation_over_a_hard_body_is_unknown() {
    for depth in [40, 200, 1000] {
        let mut generator = Generator::seeded(0);
        generator.variables = depth;
        let parity = (0..depth).fold(Formula::TRUE, |parity, _| parity.iff(generator.literal()));
        assert_eq!(check_within(3_000_000, &[alternate(depth, parity)]), Answer::Unknown, "depth {depth}");
    }
}

#[test]
fn deep_alternation_over_an_easy_body_is_decided() {
    let depth = MAX_DEPTH as u32 / 4 - 2;
    let each_has_an_answer = Formula::and((0..depth).step_by(2).map(|i| Formula::gt(Var(i), Var(i + 1))));
    assert_eq!(alternate(depth, each_has_an_answer).eval(&Model::default()), Some(true));
}

#[test]
fn a_deep_quantifier_in_a_deep_formula_is_unknown() {
    let inner = Formula::exists(Var(0), nested(MAX_DEPTH - 20, Formula::le(Var(0), 0)));
    assert_eq!(check(&[nested(MAX_DEPTH - 20, inner)]), Answer::Unknown);
}

#[test]
fn nesting_up_to_the_limit_is_decided() {
    let formula = nested(MAX_DEPTH - 20, Formula::le(Var(0), 0));
    assert_eq!(formula.eval(&Model::default()), Some(true));
    assert!(check(&[Formula::exists(Var(0), formula.clone())]).is_sat());
    assert!(check(&[formula.clone(), Formula::gt(Var(0), 0), Formula::le(Var(1), 0)]).is_unsat());
    let renamed = Formula::exists(Var(0), Formula::and([formula, Formula::equal(Var(0), Var(2))]));
    assert_eq!(eliminate(&renamed, &mut budget()).unwrap().free_vars(), [Var(1), Var(2)]);
}

#[test]
fn nesting_past_the_limit_is_unknown() {
    let (formula, zeros) = (nested(4 * MAX_DEPTH, Formula::le(Var(0), 0)), Model::default());
    assert_eq!(check(std::slice::from_ref(&formula)), Answer::Unknown);
    assert_eq!(eliminate(&formula, &mut budget()), None);
    assert_eq!(formula.eval(&zeros), None);
    assert_eq!(formula.substitute(&|var| Some(Var(var.0 + 1).into())).free_vars(), [Var(1), Var(2)]);
    let projection = project(&implicant(&formula, &zeros), &|var| var == Var(1), &zeros);
    assert_eq!(Formula::and(projection).free_vars(), [Var(1)]);
}

/// As a tree, this formula has 2^200 leaves.
#[test]
fn a_shared_part_is_visited_once() {
    let parity = (1..200).fold(Formula::ge(Var(0), 0), |inner, i| inner.iff(Formula::ge(Var(i), 0)));
    assert_eq!(parity.substitute(&|var| Some(Var(var.0 + 1).into())).free_vars().len(), 200);
    assert_eq!(implicant(&parity, &Model::default()).len(), 200);
    assert!(check(&[!parity]).is_sat());
}

/// Each level holds the one below under two different quantifiers.
#[test]
fn a_part_shared_between_quantifiers_does_not_hang() {
    let formula = (1..60).fold(Formula::ge(Var(0), 0), |inner, i| {
        let with = |literal| Formula::and([inner.clone(), literal]);
        Formula::or([
            Formula::exists(Var(i), with(Formula::ge(Var(i), Var(0)))),
            Formula::forall(Var(i), with(Formula::le(Var(i), Var(0)))),
        ])
    });
    assert_eq!(formula.free_vars(), [Var(0)]);
    assert_eq!(formula.substitute(&|_| Some(Var(100).into())).free_vars(), [Var(100)]);
    assert!(!check_within(1_000_000, &[formula]).is_unsat());
}
