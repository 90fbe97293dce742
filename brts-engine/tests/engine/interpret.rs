//! An interpreter that shares nothing with the verifier, and follows every run of a program at once.

use crate::generate::{INPUTS, VARIABLES};
use brts_engine::ir::*;
use brts_solver::{Int, Model, Var};
use std::collections::{BTreeMap, BTreeSet};

/// A loop is abandoned once its head has seen this many states.
const STATES_PER_LOOP: usize = 60;

type State = Vec<Int>;
type States = BTreeSet<State>;

/// What the runs of a program do.
pub struct Exploration {
    pub broken: BTreeSet<ObligationId>,
    /// The states at the end of the program.
    pub ends: Vec<Model>,
    /// Whether every run was followed.
    pub complete: bool,
}

/// Explores the program, with the `right` block of the guesses that are trusted and the `wrong` one of others.
pub fn explore(program: &Program, is_trusted: &dyn Fn(GuessId) -> bool) -> Exploration {
    let found = Exploration { broken: BTreeSet::new(), ends: Vec::new(), complete: true };
    let mut interpreter = Interpreter { is_trusted, found, leaving: BTreeMap::new() };
    let ends = interpreter.block(&program.body, [vec![Int::ZERO; VARIABLES as usize]].into());
    Exploration { ends: ends.iter().map(model).collect(), ..interpreter.found }
}

struct Interpreter<'a> {
    is_trusted: &'a dyn Fn(GuessId) -> bool,
    found: Exploration,
    leaving: BTreeMap<Label, States>,
}

fn model(state: &State) -> Model {
    let mut model = Model::default();
    (0..).zip(state).for_each(|(var, value)| model.set(Var(var), value.clone()));
    model
}

fn with(mut state: State, var: Var, value: Int) -> State {
    state[var.0 as usize] = value;
    state
}

fn split(states: States, test: impl Fn(&Model) -> Option<bool>) -> (States, States) {
    states.into_iter().partition(|state| test(&model(state)).expect("there are no quantifiers"))
}

impl Interpreter<'_> {
    fn block(&mut self, block: &[Stmt], states: States) -> States {
        block.iter().fold(states, |states, stmt| self.statement(stmt, states))
    }

    fn statement(&mut self, stmt: &Stmt, states: States) -> States {
        match stmt {
            Stmt::Assign(updates) => {
                let assign = |old: &State| {
                    updates
                        .iter()
                        .fold(old.clone(), |new, (var, value)| with(new, *var, value.eval(&model(old))))
                };
                states.iter().map(assign).collect()
            }
            Stmt::Divide { quotient, dividend, divisor } => {
                let divide =
                    |old: &State| with(old.clone(), *quotient, dividend.eval(&model(old)).div_trunc(divisor));
                states.iter().map(divide).collect()
            }
            Stmt::Havoc(var, _) => states
                .iter()
                .flat_map(|old| INPUTS.map(|value| with(old.clone(), *var, value.into())))
                .collect(),
            Stmt::Assume(formula) => split(states, |model| formula.eval(model)).0,
            Stmt::Bound { value, min, max } => {
                split(states, |model| Some((min..=max).contains(&&value.eval(model)))).0
            }
            Stmt::Assert(obligation, formula) => {
                let (passed, failed) = split(states, |model| formula.eval(model));
                self.found.broken.extend(failed.first().map(|_| *obligation));
                passed
            }
            Stmt::If(condition, then, otherwise) => {
                let (yes, no) = split(states, |model| condition.eval(model));
                self.block(then, yes).into_iter().chain(self.block(otherwise, no)).collect()
            }
            Stmt::Choice(blocks) => {
                blocks.iter().flat_map(|block| self.block(block, states.clone())).collect()
            }
            Stmt::Scope(label, body) => self
                .block(body, states)
                .into_iter()
                .chain(self.leaving.remove(label).unwrap_or_default())
                .collect(),
            Stmt::Break(label) => {
                self.leaving.entry(*label).or_default().extend(states);
                States::new()
            }
            Stmt::Loop(the_loop) => {
                let (mut seen, mut new) = (States::new(), states);
                while !new.is_empty() && seen.len() < STATES_PER_LOOP {
                    seen.extend(new.iter().cloned());
                    new = &self.block(&the_loop.body, new) - &seen;
                }
                self.found.complete &= new.is_empty();
                States::new()
            }
            Stmt::Guess(guess) if (self.is_trusted)(guess.id) => self.block(&guess.right, states),
            Stmt::Guess(guess) => self.block(&guess.wrong, states),
            Stmt::Event(_) => states,
        }
    }
}
