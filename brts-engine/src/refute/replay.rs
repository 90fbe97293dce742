//! A plain interpreter, which runs a script on the whole program.
//!
//! It takes one shortcut. If two successive rounds of a repetition and its last one meet the same linear
//! constraints, and move the variables by the same amounts, then by convexity so does every round between.

use brts_solver::{Budget, Formula, Int, Linear, Model, Var, implicant};

use super::script::Stretch;
use super::trace::{compress, group};
use crate::ir::{InputId, Origin, Repeat, Run};
use crate::verify::code::{Code, Instruction, Pc};
use crate::verify::limits;
use crate::verify::slice::{Slice, Width};

/// Up to this many rounds are all executed.
const FEW_ROUNDS: i32 = 8;

/// The run, if the script leads from the entry to the assertion at `goal` and breaks it there, whatever the
/// forgotten values are. The script's legs end at the heads that `slice` keeps.
pub(crate) fn replay(
    code: &Code,
    slice: &Slice,
    goal: Pc,
    script: &[Stretch],
    budget: &mut Budget,
) -> Option<Run> {
    budget.spend(limits::SLICING_STEPS * code.ops.len() as u64 / 4).ok()?;
    let mut values = Model::default();
    (0..code.variables).for_each(|var| values.set(Var(var as u32), Int::ZERO));
    let allowance = limits::REPLAY_STEPS + code.ops.len() as u64;
    let mut machine = Replayer {
        code,
        slice,
        cause: Slice::new(code, Width::CauseOf(goal), &[]),
        goal,
        state: Snapshot { pc: 0, values, trust: vec![Trust::Forgotten; code.variables] },
        counters: Model::default(),
        inputs: Vec::new(),
        trace: Vec::new(),
        footprint: None,
        steps: Budget::new(allowance),
    };
    let end = machine.run(script);
    _ = budget.spend(limits::REPLAY_STEP * (allowance - machine.steps.remaining()));
    if end != Err(End::AtGoal) {
        return None;
    }
    let mut state = Model::default();
    for (var, value) in machine.state.values.iter() {
        if machine.state.trust[var.0 as usize] == Trust::Known {
            state.set(var, value.clone());
        }
    }
    Some(Run { inputs: machine.inputs, trace: compress(machine.trace), state })
}

/// How far the value of a variable can be believed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trust {
    Known,
    /// It stems from a forgotten value, so the failure must not depend on it.
    Forgotten,
    /// The shortcut could not follow it, so nothing may depend on it.
    Lost,
}

/// Why a run stops.
#[derive(PartialEq, Eq)]
enum End {
    AtGoal,
    Astray,
}

#[derive(Clone)]
struct Snapshot {
    pc: Pc,
    values: Model,
    trust: Vec<Trust>,
}

/// The linear constraints that a stretch of a run met: each literal, with the sign or residue of its term.
type Footprint = Vec<(Pc, Formula, Int)>;

struct Replayer<'a> {
    code: &'a Code<'a>,
    slice: &'a Slice,
    /// What the failure depends on.
    cause: Slice,
    goal: Pc,
    state: Snapshot,
    /// The counters of the script's repetitions.
    counters: Model,
    inputs: Vec<(InputId, Int)>,
    trace: Vec<Repeat>,
    /// Kept only while a shortcut is being tried.
    footprint: Option<Footprint>,
    steps: Budget,
}

impl Replayer<'_> {
    fn run(&mut self, script: &[Stretch]) -> Result<(), End> {
        script.iter().try_for_each(|step| match step {
            Stretch::Leg(choices) => self.leg(choices),
            Stretch::Repeat { counter, times, body } => {
                self.repeat(*counter, &times.eval(&self.counters), body)
            }
        })
    }

    fn repeat(&mut self, counter: Var, times: &Int, body: &[Stretch]) -> Result<(), End> {
        let mut round = Int::ZERO;
        while round < *times {
            if round.is_one() && *times > Int::from(FEW_ROUNDS) {
                let (state, events, outer) = (self.state.clone(), self.trace.len(), self.footprint.take());
                let footprint = self.shortcut(counter, times, body);
                self.footprint = outer;
                if let Some(footprint) = footprint {
                    self.footprint.iter_mut().for_each(|outer| outer.extend_from_slice(&footprint));
                    return Ok(());
                }
                self.state = state;
                self.trace.truncate(events);
            }
            self.counters.set(counter, round.clone());
            self.run(body)?;
            round += &Int::ONE;
        }
        Ok(())
    }

    /// Stands in for all rounds but the first. Returns the footprint of each.
    fn shortcut(&mut self, counter: Var, times: &Int, body: &[Stretch]) -> Option<Footprint> {
        let start = self.state.values.clone();
        let second = self.observe(counter, Int::ONE, body)?;
        let middle = self.state.values.clone();
        let after = |rounds: &Int, var| start.get(var) + rounds * &(middle.get(var) - start.get(var));
        let vars = || start.iter().map(|(var, _)| var);
        if self.observe(counter, 2.into(), body)? != second {
            return None;
        }
        for var in vars() {
            if self.state.values.get(var) != after(&2.into(), var) {
                self.state.trust[var.0 as usize] = Trust::Lost;
            }
            self.state.values.set(var, after(&(times - &Int::from(2)), var));
        }
        let rounds = times - &Int::ONE;
        if self.observe(counter, rounds.clone(), body)? != second {
            return None;
        }
        let Snapshot { values, trust, .. } = &self.state;
        if vars().any(|var| trust[var.0 as usize] != Trust::Lost && values.get(var) != after(&rounds, var)) {
            return None;
        }
        self.trace.push(match &second.1[..] {
            [only] => Repeat { events: only.events.clone(), times: &only.times * &rounds },
            several => Repeat { events: group(several)?, times: rounds },
        });
        Some(second.0)
    }

    /// Runs one round, and returns its footprint and its events.
    fn observe(&mut self, counter: Var, round: Int, body: &[Stretch]) -> Option<(Footprint, Vec<Repeat>)> {
        let (events, pc) = (self.trace.len(), self.state.pc);
        self.footprint = Some(Vec::new());
        self.counters.set(counter, round);
        self.run(body).ok().filter(|()| self.state.pc == pc)?;
        Some((self.footprint.take()?, compress(self.trace.split_off(events))))
    }

    fn leg(&mut self, choices: &[(Pc, Linear)]) -> Result<(), End> {
        let mut choices = choices.iter().peekable();
        loop {
            self.steps.spend(1).map_err(|_| End::Astray)?;
            let pc = self.state.pc;
            let choice = choices.next_if(|choice| choice.0 == pc).map(|choice| choice.1.eval(&self.counters));
            self.state.pc = self.step(pc, choice)?;
            if matches!(self.code.ops[pc], Instruction::Head { .. }) && self.slice.keeps(pc) {
                return Ok(());
            }
        }
    }

    /// Executes one operation, and returns the next.
    fn step(&mut self, pc: Pc, choice: Option<Int>) -> Result<Pc, End> {
        match &self.code.ops[pc] {
            Instruction::Assign(updates) => {
                let results: Vec<_> = updates.iter().map(|(var, term)| (*var, self.value(term))).collect();
                results.into_iter().for_each(|(var, (value, trust))| self.set(var, value, trust));
            }
            Instruction::Divide { quotient, dividend, divisor } => {
                let (value, trust) = self.value(dividend);
                self.record(pc, Formula::Bool(value.is_negative()), value.rem_trunc(divisor));
                self.set(*quotient, value.div_trunc(divisor), trust);
            }
            Instruction::Havoc(var, Origin::Forgotten) => {
                self.set(*var, choice.unwrap_or_default(), Trust::Forgotten)
            }
            Instruction::Havoc(var, Origin::Input(input)) => {
                let value = choice.unwrap_or_default();
                if self.cause.keeps(pc) && self.inputs.iter().all(|known| known.0 != *input) {
                    self.inputs.push((*input, value.clone()));
                }
                self.set(*var, value, Trust::Known);
            }
            Instruction::Bound { value, min, max } => {
                let (value, trust) = self.value(value);
                if trust == Trust::Lost || value < **min || value > **max {
                    return Err(End::Astray);
                }
            }
            Instruction::Assume(formula) | Instruction::Assert(_, formula) => {
                if !self.test(pc, formula)? {
                    return Err(if pc == self.goal { End::AtGoal } else { End::Astray });
                }
            }
            Instruction::Branch { condition, otherwise, .. } => {
                return Ok(if self.test(pc, condition)? { pc + 1 } else { *otherwise });
            }
            Instruction::Fork(targets) => return self.fork(pc, targets, choice).ok_or(End::Astray),
            Instruction::Jump(target) | Instruction::Repeat(target) => return Ok(*target),
            Instruction::Event(event) => self.trace.push(Repeat { events: vec![*event], times: Int::ONE }),
            Instruction::Guess { .. } | Instruction::Head { .. } => {}
            Instruction::Stop => return Err(End::Astray),
        }
        Ok(pc + 1)
    }

    /// The chosen target, or else the first one that goes the way of the slice.
    fn fork(&self, pc: Pc, targets: &[Pc], choice: Option<Int>) -> Option<Pc> {
        match choice {
            Some(index) => targets.get(usize::try_from(index.to_i128()?).ok()?).copied(),
            None => targets.iter().copied().find(|&target| self.slice.next[target] == self.slice.next[pc]),
        }
    }

    fn value(&self, term: &Linear) -> (Int, Trust) {
        let trust = term.terms().iter().map(|term| self.state.trust[term.0.0 as usize]).max();
        (term.eval(&self.state.values), trust.unwrap_or(Trust::Known))
    }

    fn set(&mut self, var: Var, value: Int, trust: Trust) {
        self.state.values.set(var, value);
        self.state.trust[var.0 as usize] = trust;
    }

    fn record(&mut self, pc: Pc, literal: Formula, class: Int) {
        if let Some(footprint) = &mut self.footprint {
            footprint.push((pc, literal, class));
        }
    }

    fn test(&mut self, pc: Pc, formula: &Formula) -> Result<bool, End> {
        let holds = formula.eval(&self.state.values).ok_or(End::Astray)?;
        let vars = self.code.tested(pc);
        let doubtful = vars.iter().any(|var| self.state.trust[var.0 as usize] != Trust::Known);
        if !doubtful && self.footprint.is_none() {
            return Ok(holds);
        }
        // An assumption that ties a forgotten value to one that matters makes the failure depend on both.
        let is_assumption = matches!(self.code.ops[pc], Instruction::Assume(_));
        let matters = self.cause.keeps(pc)
            || (is_assumption && vars.iter().any(|var| self.cause.live[pc].contains(*var)));
        for literal in implicant(&if holds { formula.clone() } else { !formula }, &self.state.values) {
            let trust = literal.free_vars().iter().map(|var| self.state.trust[var.0 as usize]).max();
            if trust == Some(Trust::Lost) || (trust == Some(Trust::Forgotten) && matters) {
                return Err(End::Astray);
            }
            let class = match if let Formula::Not(atom) = &literal { &**atom } else { &literal } {
                Formula::Eq(term) => Int::from(term.eval(&self.state.values).is_negative() as i32),
                Formula::Divides(modulus, term) if !modulus.is_zero() => {
                    term.eval(&self.state.values).mod_floor(modulus)
                }
                Formula::Le(_) => Int::ZERO,
                // Nothing says that this is convex, so no two rounds may count as alike.
                _ => Int::from(self.steps.remaining()),
            };
            self.record(pc, literal, class);
        }
        Ok(holds)
    }
}
