//! Judges programs: runs them plain, then checked with true claims, and then checked with a false one.

use std::fmt::{self, Display, Formatter};

use crate::batch::{Outcome, Workshop};
use crate::claim::Claim;
use crate::listing::{Claims, Listing};
use crate::rustc::{Crash, Diagnostic, Flavour, Goal, render};
use crate::syntax::ProbeId;
use crate::trace::{Divergence, Event, Trace};

/// The most that are told about one program.
const LIES: usize = 2;

#[derive(Default)]
pub struct Verdict {
    /// Whether the plain program breaks a guard of its own.
    pub is_wrong: bool,
    pub compiles: bool,
    /// Whether it compiles, and then meets a guard or a claim.
    pub rests_on_a_proof: bool,
    pub lies: usize,
    pub finding: Option<Finding>,
}

pub struct Finding {
    pub fault: Fault,
    pub source: String,
}

pub enum Fault {
    /// The generator's fault: the plain program does not compile, or dies.
    Invalid(String),
    Crash(Crash),
    Breach(Event),
    Divergence(Divergence),
}

/// One checked version of a program.
struct Version<'l> {
    program: usize,
    listing: &'l Listing,
    claims: Claims,
    outcome: Outcome,
}

pub fn judge(workshop: &Workshop, listings: &[Listing]) -> Vec<Verdict> {
    let mut verdicts: Vec<Verdict> = listings.iter().map(|_| Verdict::default()).collect();
    let traces = run_plain(workshop, listings, &mut verdicts);
    let version = |program: usize, claims| Version {
        program,
        listing: &listings[program],
        claims,
        outcome: Outcome::Expanded,
    };
    let plain = |program: usize| traces[program].as_ref().expect("the plain program ran");

    let valid = (0..listings.len()).filter(|program| traces[*program].is_some());
    let mut honest: Vec<Version> = valid.map(|program| version(program, truths(plain(program)))).collect();
    settle(workshop, &mut honest);

    let mut lying = Vec::new();
    for Version { program, claims, outcome, .. } in &honest {
        if let Outcome::Ran(trace) = outcome {
            let lies = lies(plain(*program), claims);
            let verdict = &mut verdicts[*program];
            verdict.compiles = true;
            verdict.rests_on_a_proof = !claims.is_empty() || trace.meets_a_guard();
            verdict.lies = lies.len();
            lying.extend(lies.into_iter().map(|lie| version(*program, lie)));
        }
    }
    settle(workshop, &mut lying);

    for version in honest.into_iter().chain(lying) {
        let program = version.program;
        let finding = &mut verdicts[program].finding;
        *finding = finding.take().or_else(|| version.finding(plain(program)));
    }
    verdicts
}

fn run_plain(workshop: &Workshop, listings: &[Listing], verdicts: &mut [Verdict]) -> Vec<Option<Trace>> {
    let sources: Vec<String> = listings.iter().map(Listing::plain).collect();
    let outcomes = workshop.attempt(Flavour::Plain, Goal::Run, &borrowed(&sources));
    let mut traces = Vec::new();
    for (program, (outcome, source)) in outcomes.into_iter().zip(sources).enumerate() {
        let complaint = match outcome {
            Outcome::Ran(trace) => {
                verdicts[program].is_wrong = trace.breach(listings[program].checks_bounds()).is_some();
                traces.push(Some(trace));
                continue;
            }
            Outcome::Rejected(errors) => render(&errors),
            Outcome::Crashed(Crash(output)) => output,
            Outcome::Expanded => unreachable!("the goal is to run"),
        };
        verdicts[program].finding = Some(Finding { fault: Fault::Invalid(complaint), source });
        traces.push(None);
    }
    traces
}

fn truths(plain: &Trace) -> Claims {
    plain.samples().into_iter().map(|(probe, samples)| (probe, Claim::truth(&samples))).collect()
}

/// Denies what was seen at the probes where the truth was not proved, since the checker may believe otherwise
/// there. If there are none it takes the last probe, which the checker may believe to be unreachable.
fn lies(plain: &Trace, proved: &Claims) -> Vec<Claims> {
    let samples = plain.samples();
    let mut probes: Vec<&ProbeId> =
        samples.keys().rev().filter(|it| !proved.contains_key(it)).take(LIES).collect();
    if probes.is_empty() {
        probes.extend(samples.keys().last());
    }
    let lie = |probe: &ProbeId| Some(Claims::from([(*probe, Claim::Lie(samples[probe].last()?.clone()))]));
    probes.into_iter().filter_map(lie).collect()
}

/// Compiles and runs the versions. One that is rejected is tried again for as long as it can retract a claim.
fn settle(workshop: &Workshop, versions: &mut [Version]) {
    for goal in [Goal::Expand, Goal::Run] {
        let mut pending: Vec<&mut Version> =
            versions.iter_mut().filter(|it| matches!(it.outcome, Outcome::Expanded)).collect();
        while !pending.is_empty() {
            let sources: Vec<String> = pending.iter().map(|it| it.listing.checked(&it.claims)).collect();
            let mut outcomes = workshop.attempt(Flavour::Checked, goal, &borrowed(&sources)).into_iter();
            pending.retain_mut(|version| {
                let outcome = outcomes.next().expect("each version has an outcome");
                let is_retried = matches!(&outcome, Outcome::Rejected(errors) if version.retract(errors));
                version.outcome = outcome;
                is_retried
            });
        }
    }
}

fn borrowed(sources: &[String]) -> Vec<&str> {
    sources.iter().map(String::as_str).collect()
}

impl Version<'_> {
    /// Withdraws the true claims that may have caused the errors, and tells whether there were any.
    fn retract(&mut self, errors: &[Diagnostic]) -> bool {
        let probe = |error: &Diagnostic| error.positions.iter().find_map(|it| self.listing.probe_on(it.line));
        let blamed: Option<Vec<ProbeId>> = errors.iter().map(probe).collect();
        let before = self.claims.len();
        self.claims.retain(|probe, claim| match (&claim, &blamed) {
            (Claim::Lie(_), _) => true,
            (Claim::Truth(_), Some(blamed)) => !blamed.contains(probe),
            // An error elsewhere may be a wrong guess, which any claim may have relied on.
            (Claim::Truth(_), None) => false,
        });
        self.claims.len() < before
    }

    fn finding(self, plain: &Trace) -> Option<Finding> {
        let fault = match self.outcome {
            Outcome::Crashed(crash) => Fault::Crash(crash),
            Outcome::Ran(trace) => match trace.breach(self.listing.checks_bounds()) {
                Some(event) => Fault::Breach(event.clone()),
                None => Fault::Divergence(trace.divergence_from(plain)?),
            },
            Outcome::Expanded | Outcome::Rejected(_) => return None,
        };
        Some(Finding { fault, source: self.listing.checked(&self.claims) })
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Fault::Invalid(output) => write!(f, "the generator wrote an invalid program\n{output}"),
            Fault::Crash(Crash(output)) => write!(f, "the checked program causes a crash\n{output}"),
            Fault::Breach(event) => write!(f, "the checked program compiles, and {event}"),
            Fault::Divergence(divergence) => divergence.fmt(f),
        }
    }
}
