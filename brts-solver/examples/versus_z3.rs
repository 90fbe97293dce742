//! Times the built-in solver and Z3 on the same verification conditions, in one process.
//!
//! ```text
//! cargo run -p brts-solver --features z3 --example versus_z3
//! ```
//!
//! Without `--release` the built-in solver is unoptimised, as it is inside a procedural macro, while Z3 is an
//! optimised library either way. Each run has a thread of its own, so Z3 starts up once for each, as it does
//! once for each crate that is compiled. Z3's second column leaves out all its start-up: the context
//! exists already, and one solver takes every obligation.

use brts_solver::{Answer, Backend, Budget, Formula, Int, Linear, Solver, Var};
use std::time::{Duration, Instant};

/// What is known at one point of a program, and the claims to prove from it.
struct Obligation {
    facts: Vec<Formula>,
    claims: Vec<Formula>,
}

type Workload = fn() -> Vec<Obligation>;

const WORKLOADS: [(&str, Workload); 6] = [
    ("guards of straight-line calls", guards),
    ("candidate loop invariants", candidates),
    ("joins of branches", joins),
    ("overflow and bounds checks", bounds),
    ("division and remainders", remainders),
    ("quantified contracts", contracts),
];

fn var(index: u32) -> Linear {
    Var(index).into()
}

fn plus(term: Linear, constant: i32) -> Linear {
    term + Linear::from(constant)
}

fn times(factor: i32, term: Linear) -> Linear {
    term.scale(&factor.into())
}

fn is_u64(term: Linear) -> Formula {
    Formula::and([Formula::ge(&term, 0), Formula::le(term, Int::from(u64::MAX))])
}

/// A buffer that was given `n` items is asked for 8.
fn guards() -> Vec<Obligation> {
    let obligation = |n| Obligation {
        facts: vec![Formula::ge(var(0), var(1)), Formula::equal(var(2), plus(var(0), n))],
        claims: (0..8).map(|taken| Formula::gt(var(2), plus(var(1), taken))).collect(),
    };
    (0..20).map(obligation).collect()
}

/// Which orderings of `n` counters survive a turn that moves one unit from the first to the last.
fn candidates() -> Vec<Obligation> {
    let obligation = |n: u32| {
        let step = |i| Formula::equal(var(n + i), plus(var(i), i32::from(i == n - 1) - i32::from(i == 0)));
        let sorted = (1..n).map(|i| Formula::le(var(i - 1), var(i)));
        let pairs = (0..n).flat_map(|i| (0..n).map(move |j| Formula::le(var(n + i), var(n + j))));
        Obligation { facts: (0..n).map(step).chain(sorted).collect(), claims: pairs.collect() }
    };
    (3..9).map(obligation).collect()
}

/// Each of `n` branches in a row adds 1 or 2 to a counter.
fn joins() -> Vec<Obligation> {
    let obligation = |n: u32| {
        let adds = |i, amount| Formula::equal(var(i + 1), plus(var(i), amount));
        let join = |i| Formula::ite(Formula::gt(var(100 + i), 0), adds(i, 1), adds(i, 2));
        let (gain, n32) = (var(n) - var(0), n as i32);
        let claims = vec![Formula::ge(&gain, n32), Formula::le(&gain, 2 * n32), Formula::lt(&gain, 2 * n32)];
        Obligation { facts: (0..n).map(join).collect(), claims }
    };
    [2, 4, 8, 16, 32].map(obligation).into()
}

/// A window of `width` items slides over a slice.
fn bounds() -> Vec<Obligation> {
    let obligation = |width| {
        let (len, start, offset) = (var(0), var(1), var(2));
        let mut facts: Vec<Formula> = (0..3).map(|i| is_u64(var(i))).collect();
        facts.extend([Formula::le(plus(var(1), width), &len), Formula::lt(&offset, width)]);
        let index = start + offset;
        let claims = vec![is_u64(index.clone()), Formula::lt(&index, &len), Formula::lt(plus(index, 1), len)];
        Obligation { facts, claims }
    };
    (1..20).map(obligation).collect()
}

/// A length is cut into chunks of `size`.
fn remainders() -> Vec<Obligation> {
    let obligation = |size| {
        let (len, whole, rest) = (var(0), times(size, var(1)), var(2));
        let is_rest = Formula::and([Formula::ge(&rest, 0), Formula::lt(&rest, size)]);
        let is_exact = Formula::divides(size.into(), len.clone());
        Obligation {
            facts: vec![is_u64(var(0)), Formula::equal(&len, &whole + &rest), is_rest],
            claims: vec![Formula::le(whole, len), is_exact.clone().iff(Formula::equal(rest, 0)), is_exact],
        }
    };
    (2..20).map(obligation).collect()
}

/// A counter that is a multiple of `size` grows by `size`.
fn contracts() -> Vec<Obligation> {
    let obligation = |size| {
        let is_multiple = |term| Formula::exists(Var(9), Formula::equal(term, times(size, var(9))));
        let has_room =
            Formula::forall(Var(9), Formula::lt(var(9), var(0)).implies(Formula::lt(var(9), var(1))));
        Obligation {
            facts: vec![is_multiple(var(0)), Formula::equal(var(1), plus(var(0), size))],
            claims: vec![is_multiple(var(1)), is_multiple(plus(var(1), 1)), has_room],
        }
    };
    (2..12).map(obligation).collect()
}

/// Whether each claim follows from what `solver` knows and the facts.
fn prove(solver: &mut Solver, obligation: &Obligation) -> Vec<bool> {
    obligation.facts.iter().for_each(|fact| solver.assert(fact));
    let holds = |claim: &Formula| {
        let answer = solver.check(&[!claim], &mut Budget::new(100_000_000));
        assert_ne!(answer, Answer::Unknown, "{claim:?} is undecided");
        answer.is_unsat()
    };
    obligation.claims.iter().map(holds).collect()
}

/// The verdicts and their time, with a new solver for each obligation.
fn cold(obligations: &[Obligation], backend: Backend) -> (Vec<Vec<bool>>, Duration) {
    let start = Instant::now();
    let verdicts = obligations.iter().map(|each| prove(&mut Solver::with_backend(backend), each)).collect();
    (verdicts, start.elapsed())
}

/// The verdicts and their time, with one solver that has started already.
fn warm(obligations: &[Obligation], backend: Backend) -> (Vec<Vec<bool>>, Duration) {
    let mut solver = Solver::with_backend(backend);
    prove(&mut solver, &Obligation { facts: Vec::new(), claims: vec![Formula::ge(var(0), 0)] });
    let start = Instant::now();
    let in_a_scope = |obligation| {
        solver.push();
        let verdicts = prove(&mut solver, obligation);
        solver.pop();
        verdicts
    };
    (obligations.iter().map(in_a_scope).collect(), start.elapsed())
}

type Method = fn(&[Obligation], Backend) -> (Vec<Vec<bool>>, Duration);

/// The run with the median time.
fn measure(workload: Workload, method: Method, backend: Backend) -> (Vec<Vec<bool>>, Duration) {
    let run = || std::thread::spawn(move || method(&workload(), backend)).join().expect("the run succeeds");
    let mut runs: Vec<_> = std::iter::repeat_with(run).take(9).collect();
    runs.sort_by_key(|run| run.1);
    runs.swap_remove(runs.len() / 2)
}

fn main() {
    println!("{:30} {:>7} {:>9} {:>9} {:>9}", "milliseconds", "queries", "built in", "Z3", "Z3, warm");
    for (name, workload) in WORKLOADS {
        let (verdicts, ours) = measure(workload, cold, Backend::BuiltIn);
        let [z3_cold, z3_warm] = [cold, warm].map(|method| {
            let (z3_verdicts, time) = measure(workload, method, Backend::Z3);
            assert_eq!(verdicts, z3_verdicts, "the solvers disagree on {name}");
            time
        });
        let [ours, z3_cold, z3_warm] = [ours, z3_cold, z3_warm].map(|time| time.as_secs_f64() * 1000.0);
        println!("{name:30} {:7} {ours:9.1} {z3_cold:9.1} {z3_warm:9.1}", verdicts.concat().len());
    }
}
