//! The message of one failure.

use std::rc::Rc;

use brts_engine::ir::{Evidence, Failure};
use brts_solver::{Formula, Int, Linear, Model, Var};

use super::formula::spell_formula;
use crate::atom::NodeId;
use crate::model::{Protocol, Step};

/// How many groups of calls a run shows.
pub const CALLS: usize = 24;

/// An error, at a node of the source.
pub struct Diagnostic {
    pub at: NodeId,
    pub message: String,
}

/// What the numbers in a program mean to its author.
#[derive(Default)]
pub struct Explanation {
    pub obligations: Vec<Obligation>,
    pub calls: Vec<ShownCall>,
    /// The header of each loop. It is empty for a protocol's machine.
    pub loops: Vec<String>,
    pub inputs: Vec<Option<Shown>>,
    pub variables: Vec<Option<Shown>>,
}

pub struct Obligation {
    pub at: NodeId,
    /// What must hold, as a clause.
    pub need: String,
    pub advice: Option<String>,
    pub topic: Option<Topic>,
    pub shown: Vec<Shown>,
}

/// The object that an obligation is about.
pub struct Topic {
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

pub struct ShownCall {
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

    pub(super) fn with(&self, value: &Int) -> String {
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
    pub(super) fn is_notable(&self, value: &Int) -> bool {
        !matches!(self.sort, Sort::Outcome) || !value.is_positive()
    }
}

fn state_name<'p>(protocol: &'p Protocol, state: &Int) -> &'p str {
    state
        .to_i128()
        .and_then(|state| protocol.leaves.get(usize::try_from(state).ok()?))
        .map_or("_", String::as_str)
}

impl Topic {
    /// Whether the other object is in a field of this one.
    pub(super) fn holds(&self, other: &Topic) -> bool {
        other.name.strip_prefix(self.name.trim_end_matches('`')).is_some_and(|rest| rest.starts_with('.'))
    }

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
    pub(super) fn message(&self, failure: &Failure) -> String {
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
        let facts: Vec<_> =
            known
                .conjuncts()
                .iter()
                .filter_map(|fact| spell_formula(fact, &name))
                .map(|text| {
                    if text.contains("||") && known.conjuncts().len() > 1 {
                        format!("({text})")
                    } else {
                        text
                    }
                })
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
}

const FORGETS: &str = "it found no failing run, but it does not follow unknown functions, macros or closures\n\
                       if the code is right, test the condition here, or give those functions contracts";

/// What breaks an obligation.
struct Breach {
    typestate: Option<String>,
    /// The typestate is that on entry, and the values are those at the exit.
    is_start: bool,
    values: String,
}

impl Breach {
    fn can(&self) -> String {
        match (&self.typestate, self.values.as_str()) {
            (Some(typestate), "") => typestate.clone(),
            (Some(typestate), values) if self.is_start => format!("{typestate}, and end with {values}"),
            (Some(typestate), values) => format!("{typestate} with {values}"),
            (None, values) => format!("it can fail with {values}"),
        }
    }
}

impl Obligation {
    fn outcome(&self, model: &Model) -> Option<Breach> {
        let is_known = |shown: &&Shown| shown.term.terms().iter().all(|(var, _)| model.contains(*var));
        let mut values: Vec<String> =
            self.shown.iter().filter(is_known).map(|it| it.with(&it.term.eval(model))).collect();
        // An argument that is a literal needs no explaining.
        values.retain(|value| value.split_once(" = ").is_none_or(|(name, value)| name != value));
        values.dedup();
        let typestate = self.topic.as_ref().and_then(|topic| {
            let is_topic = self.need.contains(&format!("{} to be", topic.name))
                || self.need.contains("so it needs to be");
            let (name, verb) =
                (if is_topic { "it" } else { &topic.name }, if topic.is_before { "start as" } else { "be" });
            let now = topic.typestate(&topic.leaves, model)?;
            Some(match topic.typestate(&topic.entry, model).filter(|_| !topic.entry.is_empty()) {
                Some(entry) => format!("{name} can go from {entry} on entry to {now}"),
                None => format!("{name} can {verb} {now}"),
            })
        });
        let is_start = self.topic.as_ref().is_some_and(|topic| topic.is_before);
        (typestate.is_some() || !values.is_empty()).then(|| Breach {
            typestate,
            is_start,
            values: values.join(", "),
        })
    }
}
