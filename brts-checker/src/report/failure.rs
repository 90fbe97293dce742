//! Words the verifier's failures: "this is wrong, here is a run", or "I could not prove this".

use std::rc::Rc;

use brts_solver::{Formula, Int, Linear, Model, Var};
use proc_macro2::Span;

use super::{Errors, is_same, spell_formula};
use crate::ir::{Block, Evidence, Failure, InputId, Origin, Program, Repeat, Run, Stmt, Verdict};
use crate::model::{Protocol, Step};
use crate::verify::verify;

/// How often a function is verified again, for the errors that earlier ones hide.
const ROUNDS: usize = 8;
/// How many groups of calls a run shows.
const CALLS: usize = 24;

/// What the numbers in a program mean to its author.
#[derive(Default)]
pub struct Explanation {
    pub has_obligations: bool,
    pub obligations: Vec<Obligation>,
    pub calls: Vec<Call>,
    /// The header of each loop. It is empty for a protocol's machine.
    pub loops: Vec<String>,
    pub inputs: Vec<Option<Shown>>,
    pub variables: Vec<Option<Shown>>,
}

pub struct Obligation {
    pub span: Span,
    /// What must hold, as a clause.
    pub need: String,
    pub advice: Option<String>,
    pub subject: Option<Subject>,
    pub shown: Vec<Shown>,
}

/// The object that an obligation is about.
pub struct Subject {
    pub name: String,
    /// The same number wherever the object has been moved.
    pub object: usize,
    pub protocol: Rc<Protocol>,
    pub leaves: Vec<(Step, Var)>,
    /// The leaves as they were on entry, where the obligation compares the two.
    pub entry: Vec<(Step, Var)>,
    /// The leaves hold the typestate from before the edge.
    pub is_before: bool,
}

pub struct Call {
    pub name: String,
    pub objects: Vec<usize>,
}

/// A value that has a name.
#[derive(Clone)]
pub struct Shown {
    name: String,
    term: Linear,
    sort: Sort,
}

#[derive(Clone)]
enum Sort {
    Number,
    Flag,
    /// The tag of a variable, with the spelling of 0 and 1.
    Tag([&'static str; 2]),
    /// The tag of a call's result.
    Outcome,
    State(Rc<Protocol>),
}

impl Shown {
    pub fn number(name: String, term: Linear) -> Shown {
        Shown { name, term, sort: Sort::Number }
    }

    pub fn flag(name: String, term: Linear) -> Shown {
        Shown { name, term, sort: Sort::Flag }
    }

    /// The tag of an `Option` or a `Result`.
    pub fn tag(name: String, term: Linear, is_result: bool) -> Shown {
        let variants = if is_result { ["Err(_)", "Ok(_)"] } else { ["None", "Some(_)"] };
        let sort = if name.ends_with([')', '`']) { Sort::Outcome } else { Sort::Tag(variants) };
        Shown { name, term, sort }
    }

    pub fn state(name: String, term: Linear, protocol: Rc<Protocol>) -> Shown {
        Shown { name, term, sort: Sort::State(protocol) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    fn with(&self, value: &Int) -> String {
        match &self.sort {
            Sort::Number => format!("{} = {value}", self.name),
            Sort::Flag => format!("{} = {}", self.name, value.is_positive()),
            Sort::Tag([failure, success]) => {
                format!("{} = {}", self.name, if value.is_positive() { success } else { failure })
            }
            Sort::Outcome => format!("{} failing", self.name),
            Sort::State(protocol) => format!("{} in {}", self.name, state_name(protocol, value)),
        }
    }

    /// That a call succeeds goes without saying.
    fn is_notable(&self, value: &Int) -> bool {
        !matches!(self.sort, Sort::Outcome) || !value.is_positive()
    }
}

fn state_name<'p>(protocol: &'p Protocol, state: &Int) -> &'p str {
    state
        .to_i128()
        .and_then(|state| protocol.leaves.get(usize::try_from(state).ok()?))
        .map_or("_", String::as_str)
}

impl Subject {
    /// As in `Open[p = 2, c = 2]`, unless the model says nothing of the object.
    fn typestate(&self, leaves: &[(Step, Var)], model: &Model) -> Option<String> {
        let (mut state, mut counters) = (
            self.protocol.leaves.first().filter(|_| self.protocol.leaves.len() == 1).map(String::as_str),
            Vec::new(),
        );
        for (leaf, var) in leaves.iter().filter(|(_, var)| model.contains(*var)) {
            match leaf {
                Step::Counter(index) => {
                    counters.push(format!("{} = {}", self.protocol.counters[*index], model.get(*var)))
                }
                _ => state = Some(state_name(&self.protocol, &model.get(*var))),
            }
        }
        if counters.len() > CALLS {
            counters.retain(|counter| !counter.ends_with(" = 0"));
            counters.truncate(CALLS);
            counters.push("..".to_owned());
        }
        match (state, counters.is_empty()) {
            (state, true) => state.map(str::to_owned),
            (state, false) => Some(format!("{}[{}]", state.unwrap_or("_"), counters.join(", "))),
        }
    }
}

impl Explanation {
    /// Reports the failures of a protocol's machine, one for each edge, and returns where they stand.
    pub fn report_each(&self, failures: &[Failure], errors: &mut Errors) -> Vec<Span> {
        // One wrong edge can make all the others unprovable, so only those with a run are blamed, or else one.
        let mut blamed: Vec<_> =
            failures.iter().filter(|it| matches!(it.evidence, Evidence::Run(_))).collect();
        blamed.extend(failures.first().filter(|_| blamed.is_empty()));
        let mut reported: Vec<Span> = Vec::new();
        for failure in blamed {
            let span = self.obligations[failure.obligation.0].span;
            if !reported.iter().any(|other| is_same(*other, span)) {
                errors.at(span, self.message(failure));
                reported.push(span);
            }
        }
        reported
    }

    /// Reports the first failure of each object. The code after a failed assertion assumes it, which can hide
    /// other objects' failures, so the rest is verified again with that object forgotten.
    pub fn report(&self, mut program: Program, mut failures: Vec<Failure>, errors: &mut Errors) {
        let mut settled = vec![false; self.obligations.len()];
        for _ in 0..ROUNDS {
            let has_runs = failures.iter().all(|failure| matches!(failure.evidence, Evidence::Run(_)));
            for failure in &failures {
                if std::mem::replace(&mut settled[failure.obligation.0], true) {
                    continue;
                }
                let failed = &self.obligations[failure.obligation.0];
                errors.at(failed.span, self.message(failure));
                for (settled, other) in settled.iter_mut().zip(&self.obligations) {
                    let same_object = failed
                        .subject
                        .as_ref()
                        .zip(other.subject.as_ref())
                        .is_some_and(|(a, b)| a.object == b.object);
                    *settled |= same_object
                        || (failed.subject.is_none()
                            && failed.need == other.need
                            && other.need.starts_with('`'));
                }
            }
            if !has_runs || settled.iter().all(|settled| *settled) {
                return;
            }
            self.excuse(&mut program.body, &settled);
            let Verdict::Failed(more) = verify(&program) else { return };
            failures =
                more.into_iter().filter(|failure| matches!(failure.evidence, Evidence::Run(_))).collect();
            if failures.is_empty() {
                return;
            }
        }
    }

    /// Replaces the settled assertions by forgetting their objects, so that no run can rest on those.
    fn excuse(&self, block: &mut Block, settled: &[bool]) {
        for stmt in block {
            match stmt {
                Stmt::Assert(id, formula) if settled[id.0] => {
                    let leaves = self.obligations[id.0].subject.iter().flat_map(|subject| &subject.leaves);
                    let unnamed = Origin::Input(InputId(self.inputs.len()));
                    let mut repair: Block = leaves.map(|(_, var)| Stmt::Havoc(*var, unnamed)).collect();
                    repair.extend((!repair.is_empty()).then(|| Stmt::Assume(formula.clone())));
                    *stmt = Stmt::If(!&*formula, repair, Vec::new());
                }
                Stmt::If(_, then, otherwise) => {
                    [then, otherwise].into_iter().for_each(|it| self.excuse(it, settled))
                }
                Stmt::Choice(blocks) => blocks.iter_mut().for_each(|block| self.excuse(block, settled)),
                Stmt::Scope(_, body) => self.excuse(body, settled),
                Stmt::Loop(it) => self.excuse(&mut it.body, settled),
                _ => {}
            }
        }
    }

    fn message(&self, failure: &Failure) -> String {
        let obligation = &self.obligations[failure.obligation.0];
        let need = &obligation.need;
        let mut lines = match &failure.evidence {
            Evidence::Run(run) => {
                let outcome = obligation
                    .outcome(&run.state)
                    .map_or("that can fail".to_owned(), |outcome| outcome.can());
                vec![format!("{need}, but {outcome}")]
                    .into_iter()
                    .chain(self.example(obligation, run))
                    .collect()
            }
            Evidence::Unproved { state, weak_loop } => {
                let mut lines = vec![format!("{need}, and the checker could not prove it")];
                let outcome = state.as_ref().and_then(|state| obligation.outcome(state));
                lines.extend(outcome.map(|outcome| format!("as far as it knows, {}", outcome.can())));
                lines.extend(match weak_loop {
                    Some((id, known)) => self.weak_loop(&self.loops[id.0], known),
                    None if self.loops.first().is_some_and(String::is_empty) => Vec::new(),
                    None => vec![FORGETS.to_owned()],
                });
                lines
            }
            Evidence::OutOfSteps => vec![
                format!("{need}, and the checker ran out of steps before it could prove it"),
                "split the function, or state what holds on the way with `#[invariant]` and `prove!`"
                    .to_owned(),
            ],
        };
        lines.extend(obligation.advice.clone());
        lines.join("\n")
    }

    fn weak_loop(&self, header: &str, known: &Formula) -> Vec<String> {
        let name = |var: Var| {
            self.variables
                .get(var.0 as usize)?
                .as_ref()
                .filter(|it| matches!(it.sort, Sort::Number | Sort::Flag))
                .map(|it| it.name.clone())
        };
        let facts: Vec<_> = known
            .conjuncts()
            .iter()
            .filter_map(|fact| spell_formula(fact, &name))
            .filter(|it| it != "true")
            .take(8)
            .collect();
        let facts =
            if facts.is_empty() { "nothing of use".to_owned() } else { format!("`{}`", facts.join(" && ")) };
        if header.is_empty() {
            return vec![
                format!("of the reachable typestates it knows {facts}"),
                "state more of what holds in `invariant(..)`".to_owned(),
            ];
        }
        vec![
            format!("at the head of `{header}` it knows {facts}"),
            "an `#[invariant(..)]` on that loop could tell it more".to_owned(),
        ]
    }

    fn example(&self, obligation: &Obligation, run: &Run) -> Option<String> {
        let mut inputs: Vec<String> = Vec::new();
        for (id, value) in &run.inputs {
            inputs.extend(
                self.inputs
                    .get(id.0)
                    .and_then(Option::as_ref)
                    .filter(|shown| shown.is_notable(value))
                    .map(|shown| shown.with(value)),
            );
        }
        inputs.dedup();
        inputs.truncate(CALLS);
        let calls = self.trace(&run.trace, obligation.subject.as_ref().map(|subject| subject.object));
        match (inputs.join(", "), calls) {
            (inputs, calls) if inputs.is_empty() && calls.is_empty() => None,
            (inputs, calls) if inputs.is_empty() => Some(format!("for example: {calls}")),
            (inputs, calls) if calls.is_empty() => Some(format!("for example with {inputs}")),
            (inputs, calls) => Some(format!("for example with {inputs}: {calls}")),
        }
    }

    /// The calls on one object, or on all, with repeats folded.
    fn trace(&self, trace: &[Repeat], object: Option<usize>) -> String {
        let mut groups: Vec<(Vec<&str>, Int)> = Vec::new();
        for Repeat { events, times } in trace {
            let calls = events.iter().map(|event| &self.calls[event.0]);
            let names: Vec<&str> = calls
                .filter(|call| object.is_none_or(|it| call.objects.contains(&it)))
                .map(|call| &*call.name)
                .collect();
            let pieces = if times.is_one() || names.iter().all(|name| *name == names[0]) {
                names.iter().map(|name| vec![*name]).collect()
            } else {
                vec![names]
            };
            for piece in pieces {
                match groups.last_mut() {
                    Some((last, count)) if *last == piece => *count += times,
                    _ => groups.push((piece, times.clone())),
                }
            }
        }
        let mut words: Vec<String> = groups
            .iter()
            .map(|(names, count)| match (names.as_slice(), count.is_one()) {
                ([name], true) => (*name).to_owned(),
                ([name], false) => format!("{name} x{count}"),
                (names, _) => format!("({}) x{count}", names.join(", ")),
            })
            .collect();
        if words.len() > CALLS {
            words.splice(CALLS / 3..words.len() - 2 * CALLS / 3, ["..".to_owned()]);
        }
        words.join(", ")
    }
}

const FORGETS: &str = "it found no failing run, but it does not follow unknown functions, macros or closures\n\
                       if the code is right, test the condition here, or give those functions contracts";

/// What breaks an obligation.
struct Outcome {
    typestate: Option<String>,
    values: String,
}

impl Outcome {
    fn can(&self) -> String {
        match (&self.typestate, self.values.as_str()) {
            (Some(typestate), "") => typestate.clone(),
            (Some(typestate), values) => format!("{typestate} with {values}"),
            (None, values) => format!("it can fail with {values}"),
        }
    }
}

impl Obligation {
    fn outcome(&self, model: &Model) -> Option<Outcome> {
        let is_known = |shown: &&Shown| shown.term.terms().iter().all(|(var, _)| model.contains(*var));
        let mut values: Vec<String> =
            self.shown.iter().filter(is_known).map(|it| it.with(&it.term.eval(model))).collect();
        // An argument that is a literal needs no explaining.
        values.retain(|value| value.split_once(" = ").is_none_or(|(name, value)| name != value));
        values.dedup();
        let typestate = self.subject.as_ref().and_then(|subject| {
            let is_topic = self.need.contains(&format!("{} to be", subject.name))
                || self.need.contains("so it needs to be");
            let (name, verb) = (
                if is_topic { "it" } else { &subject.name },
                if subject.is_before { "start as" } else { "be" },
            );
            let now = subject.typestate(&subject.leaves, model)?;
            Some(match subject.typestate(&subject.entry, model).filter(|_| !subject.entry.is_empty()) {
                Some(entry) => format!("{name} can go from {entry} on entry to {now}"),
                None => format!("{name} can {verb} {now}"),
            })
        });
        (typestate.is_some() || !values.is_empty()).then(|| Outcome { typestate, values: values.join(", ") })
    }
}
