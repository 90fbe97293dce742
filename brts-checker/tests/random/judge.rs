//! Compares the checker's verdict on one program with what the interpreter finds.

use crate::expansion::Expansion;
use crate::explore::{Coverage, explore};
use crate::program::{Input, Program};
use crate::render::Source;

#[derive(Clone, Copy, PartialEq)]
pub enum Truth {
    /// Some run is bad, even if every overflow panics.
    Wrong,
    /// No run is bad, and all stay in the subset that the checker models exactly.
    Correct,
    /// No bad run was found, but one leaves that subset or was cut short.
    Unmodelled,
}

/// A verdict that is consistent with the truth.
pub struct Judgement {
    pub truth: Truth,
    pub accepted: bool,
    /// An error shows a failing run.
    pub refuted: bool,
    pub has_loop: bool,
    pub has_free_input: bool,
    pub overflows: bool,
}

/// An `Err` says what the checker got wrong.
pub fn judge(program: &Program, source: &Source) -> Result<Judgement, String> {
    let expansion = Expansion::of(source).ok_or("the checker panicked")?;
    let errors = expansion.errors();
    let (accepted, has_free_input) = (errors.is_empty(), program.inputs.contains(&Input::Free));
    let mut seen = explore(program, Coverage::Small, &[]);
    if has_free_input && !accepted && seen.fault.is_none() && !seen.unmodelled {
        seen = explore(program, Coverage::All, &[]);
    }
    if accepted {
        let wrapped = || explore(program, Coverage::Small, &expansion.wrapping(source)).fault;
        if let Some(fault) = seen.fault.or_else(|| seen.overflowed.then(wrapped).flatten()) {
            return Err(format!("wrong acceptance: a run has the fault `{fault:?}`"));
        }
    }

    let truth = match seen.fault {
        Some(_) => Truth::Wrong,
        None if seen.unmodelled || seen.unfinished => Truth::Unmodelled,
        None => Truth::Correct,
    };
    let refuted = errors.iter().any(|error| shows_run(error));
    // A rejected program has no overflow checks, so the run in an error may wrap.
    let may_fail_by_wrapping = || {
        let wrapped = explore(program, Coverage::All, &source.sites);
        wrapped.fault.is_some() || wrapped.unfinished
    };
    let complaint = match truth {
        Truth::Correct if refuted && !may_fail_by_wrapping() => Some("false refutation"),
        Truth::Correct if !accepted && !seen.looped => Some("needless rejection"),
        Truth::Correct | Truth::Unmodelled if !errors.iter().all(|it| shows_run(it) || gives_up(it)) => {
            Some("the annotations were refused")
        }
        _ => None,
    };
    match complaint {
        Some(complaint) => Err(format!("{complaint}: no run is bad, and yet\n{}", errors.join("\n"))),
        None => Ok(Judgement {
            truth,
            accepted,
            refuted,
            has_loop: seen.looped,
            has_free_input,
            overflows: seen.overflowed,
        }),
    }
}

fn shows_run(error: &str) -> bool {
    error.lines().next().is_some_and(|line| line.contains(", but "))
}

fn gives_up(error: &str) -> bool {
    error.contains("could not prove") || error.contains("ran out of steps")
}
