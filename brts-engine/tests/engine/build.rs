//! Shorthands for programs in the shapes that the front end emits, and for verdicts on them.

use brts_engine::ir::*;
use brts_engine::verify::verify;
use brts_solver::{Formula, Int, Linear, Var};

pub const X: Var = Var(0);
pub const Y: Var = Var(1);
pub const Z: Var = Var(2);
pub const N: Var = Var(3);
pub const I: Var = Var(4);
pub const J: Var = Var(5);
pub const FLAG: Var = Var(6);

pub const PUT: EventId = EventId(0);
pub const TAKE: EventId = EventId(1);

/// The sum of the multiples of variables, plus the constant.
pub fn sum(terms: &[(i32, Var)], constant: i32) -> Linear {
    Linear::new(terms.iter().map(|&(factor, var)| (var, factor.into())).collect(), constant.into())
}

pub fn plus(var: Var, constant: i32) -> Linear {
    sum(&[(1, var)], constant)
}

pub fn set(var: Var, value: impl Into<Linear>) -> Stmt {
    Stmt::Assign(vec![(var, value.into())])
}

pub fn add(var: Var, amount: i32) -> Stmt {
    set(var, plus(var, amount))
}

/// An input that has the number of its variable.
pub fn input(var: Var) -> Stmt {
    Stmt::Havoc(var, Origin::Input(InputId(var.0 as usize)))
}

pub fn forget(var: Var) -> Stmt {
    Stmt::Havoc(var, Origin::Forgotten)
}

pub fn bound(var: Var, min: i32, max: i32) -> Stmt {
    Stmt::Bound { value: var.into(), min: min.into(), max: max.into() }
}

pub fn seq(body: Block) -> Stmt {
    Stmt::Scope(Label(usize::MAX), body)
}

pub fn natural(var: Var) -> Stmt {
    seq(vec![input(var), Stmt::Bound { value: var.into(), min: Int::ZERO, max: Int::from(u64::MAX) }])
}

pub fn prove(formula: Formula) -> Stmt {
    Stmt::Assert(ObligationId(0), formula)
}

pub fn when(condition: Formula, then: Block) -> Stmt {
    Stmt::If(condition, then, Vec::new())
}

/// Adds one item to the stock `X`.
pub fn put() -> Stmt {
    seq(vec![Stmt::Event(PUT), add(X, 1)])
}

/// Takes one item from the stock `X`, which must have one.
pub fn take() -> Stmt {
    seq(vec![Stmt::Event(TAKE), prove(Formula::gt(X, 0)), add(X, -1)])
}

pub fn forever(body: Block) -> Stmt {
    Stmt::Loop(Loop { id: LoopId(0), hints: Vec::new(), body })
}

pub fn repeat_while(condition: Formula, body: Block) -> Stmt {
    let exit = Stmt::If(condition, Vec::new(), vec![Stmt::Break(Label(0))]);
    Stmt::Scope(Label(0), vec![forever(vec![exit, seq(body)])])
}

/// Runs the body any number of times.
pub fn repeat_freely(body: Block) -> Stmt {
    Stmt::Scope(Label(0), vec![forever(vec![Stmt::Choice(vec![vec![Stmt::Break(Label(0))], body])])])
}

/// `for index in 0..end`.
pub fn count(index: Var, end: impl Into<Linear>, body: Block) -> Stmt {
    seq(vec![set(index, 0), repeat_while(Formula::lt(index, end), vec![seq(body), add(index, 1)])])
}

/// An edge of a protocol: its guard, and its simultaneous updates.
pub fn edge(guard: impl IntoIterator<Item = Formula>, updates: &[(Var, Linear)]) -> Block {
    vec![Stmt::Assume(Formula::and(guard)), Stmt::Assign(updates.to_vec())]
}

/// A protocol whose constructor must establish each conjunct of the invariant, and whose edges must keep those
/// that they touch.
pub fn protocol(constructor: Block, edges: Vec<Block>, invariant: Formula) -> Block {
    let checked = |(i, edge): (usize, Block)| {
        let Some(Stmt::Assign(updates)) = edge.last() else { panic!("an edge ends in its updates") };
        let touched =
            invariant.conjuncts().iter().filter(|it| updates.iter().any(|(var, _)| it.mentions(*var)));
        let demands = touched.map(|conjunct| Stmt::Assert(ObligationId(i + 1), conjunct.clone())).collect();
        vec![seq(edge), seq(demands)]
    };
    let body = vec![Stmt::Choice(edges.into_iter().enumerate().map(checked).collect())];
    let hints = vec![invariant.clone()];
    vec![seq(constructor), prove(invariant), Stmt::Loop(Loop { id: LoopId(0), hints, body })]
}

/// The verdict on a body, whose first three variables start at 0.
pub fn verdict(body: Block) -> Verdict {
    verify(&Program { variables: 300, body: vec![set(X, 0), set(Y, 0), set(Z, 0), seq(body)] })
}

/// The guesses that the proof relies on.
#[track_caller]
pub fn proved(body: Block) -> Vec<GuessId> {
    match verdict(body) {
        Verdict::Proved { relied } => relied,
        failed => panic!("expected a proof, got {failed:?}"),
    }
}

#[track_caller]
pub fn failures(body: Block) -> Vec<Failure> {
    match verdict(body) {
        Verdict::Failed(failures) => failures,
        proved => panic!("expected a failure, got {proved:?}"),
    }
}

/// The first failing run.
#[track_caller]
pub fn refuted(body: Block) -> Run {
    let failures = failures(body);
    let run = failures.iter().find_map(|failure| match &failure.evidence {
        Evidence::Run(run) => Some(run.clone()),
        _ => None,
    });
    run.unwrap_or_else(|| panic!("expected a run, got {failures:?}"))
}

/// The program is proved with the parameter `right`, and has a failing run with `wrong`.
#[track_caller]
pub fn pair(right: i32, wrong: i32, program: impl Fn(i32) -> Block) {
    proved(program(right));
    refuted(program(wrong));
}
