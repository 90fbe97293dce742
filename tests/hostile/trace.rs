//! What a program did, as `world/journal.rs` prints it.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use crate::claim::Sample;
use crate::syntax::ProbeId;

#[derive(Clone, PartialEq)]
pub enum Event {
    Note(String),
    Watch(ProbeId, Sample),
    /// A guard held.
    Guard(String),
    /// A guard did not.
    Breach(String),
    /// Its line, the type of its payload and its message.
    Panic(String),
}

/// The events of each run of one program.
#[derive(Default)]
pub struct Trace {
    runs: Vec<Vec<Event>>,
}

/// The first place where two traces differ. `None` is the end of a run.
pub struct Divergence {
    plain: Option<Event>,
    checked: Option<Event>,
}

impl Event {
    fn parse(line: &str) -> Event {
        match line.split_once(' ') {
            Some(("watch", numbers)) => {
                let (probe, values) = numbers.split_once(' ').expect("a probe has a subject");
                let sample = values.split(' ').map(|value| value.parse().expect("a subject is a number"));
                Event::Watch(ProbeId(probe.parse().expect("a probe has a number")), sample.collect())
            }
            Some(("guard", what)) => Event::Guard(what.to_owned()),
            Some(("breach", what)) => Event::Breach(what.to_owned()),
            Some(("panic", message)) => Event::Panic(message.to_owned()),
            Some(("note", what)) => Event::Note(what.to_owned()),
            _ => Event::Note(line.to_owned()),
        }
    }

    fn is_panic_with(&self, words: &str) -> bool {
        matches!(self, Event::Panic(message) if message.contains(words))
    }
}

impl Trace {
    /// One trace for each program of a batch.
    pub fn parse_all(output: &str) -> Vec<Trace> {
        let run = |text: &str| text.lines().map(Event::parse).collect();
        let program = |text: &str| Trace { runs: text.split("run\n").skip(1).map(run).collect() };
        output.split("program\n").skip(1).map(program).collect()
    }

    fn events(&self) -> impl Iterator<Item = &Event> {
        self.runs.iter().flatten()
    }

    pub fn samples(&self) -> BTreeMap<ProbeId, Vec<Sample>> {
        let mut samples: BTreeMap<ProbeId, Vec<Sample>> = BTreeMap::new();
        for event in self.events() {
            if let Event::Watch(probe, sample) = event {
                samples.entry(*probe).or_default().push(sample.clone());
            }
        }
        samples
    }

    pub fn meets_a_guard(&self) -> bool {
        self.events().any(|event| matches!(event, Event::Guard(_)))
    }

    pub fn breach(&self, checks_bounds: bool) -> Option<&Event> {
        self.events().find(|event| {
            matches!(event, Event::Breach(_)) || (checks_bounds && event.is_panic_with("index out of bounds"))
        })
    }

    /// Compares a checked program's trace with the plain one's. A run may end early with an overflow.
    pub fn divergence_from(&self, plain: &Trace) -> Option<Divergence> {
        self.runs.iter().zip(&plain.runs).find_map(|(checked, plain)| {
            let at = (0..checked.len().max(plain.len())).find(|at| checked.get(*at) != plain.get(*at))?;
            let overflows = checked.get(at).is_some_and(|event| event.is_panic_with("overflow"));
            (!overflows)
                .then(|| Divergence { plain: plain.get(at).cloned(), checked: checked.get(at).cloned() })
        })
    }
}

impl Display for Event {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Event::Note(what) => write!(f, "notes {what}"),
            Event::Watch(ProbeId(id), sample) => write!(f, "sees {sample:?} at probe {id}"),
            Event::Guard(what) => write!(f, "meets the guard `{what}`"),
            Event::Breach(what) => write!(f, "breaks the guard `{what}`"),
            Event::Panic(message) => write!(f, "panics ({message})"),
        }
    }
}

impl Display for Divergence {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let [plain, checked] = [&self.plain, &self.checked]
            .map(|event| event.as_ref().map_or("ends".to_owned(), Event::to_string));
        write!(f, "the checked program {checked} where the plain one {plain}")
    }
}
