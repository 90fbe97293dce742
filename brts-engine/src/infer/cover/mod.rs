//! Backward coverability with approximations (Conchon, Goel, Krstić, Mebsout and Zaïdi's BRAB).
//!
//! Each region that can reach a bad marking is widened as far as a sample of reachable markings allows, which
//! keeps the invariant small. A region that turns out to be reachable adds to the sample, and the search
//! starts again.

mod firing;
mod net;
mod region;
mod samples;

use brts_solver::{Budget, Formula, OutOfSteps};
use net::{Net, small};
use region::{Marking, Region};
use samples::Samples;

use super::outcome::SearchOutcome;
use super::path::model;
use super::system::System;
use crate::sorted::Map;
use crate::verify::encode::Ranges;
use crate::verify::graph::{Goal, GraphLoop};
use crate::verify::limits::within;
use crate::verify::oracle::Oracle;
use crate::verify::proof::Proof;

/// The values that the parameters of the initial marking get in the sample, where they can.
const PARAMETERS: [i32; 3] = [1, 2, 4];
/// The walks from each of those markings, for each rule of the net.
const WALKS_PER_RULE: usize = 2;
/// The walks from the markings that prove a region reachable.
const LATER_WALKS: usize = 10;
/// The most times that the search starts.
const ROUNDS: usize = 200;

/// Works on the goals in the last loop that has any, if that is a net.
pub(super) fn search<'g>(
    proof: &Proof,
    goals: &[&'g Goal],
    ranges: Ranges,
    budget: &mut Budget,
) -> Result<SearchOutcome<'g>, OutOfSteps> {
    let graph = proof.graph;
    let inside = |the_loop: &GraphLoop, goal: &Goal| the_loop.nodes.contains(&goal.node);
    let index = graph.loops.iter().rposition(|the_loop| goals.iter().any(|goal| inside(the_loop, goal)));
    let Some(index) = index.filter(|&index| graph.nest(index).len() == 1) else {
        return Ok(SearchOutcome::default());
    };
    let the_loop = &graph.loops[index];
    let goals: Vec<&Goal> = goals.iter().copied().filter(|goal| inside(the_loop, goal)).collect();
    let (invariants, steps) = (&proof.invariants()[index], budget.remaining() / 4);
    let Some(net) = within(budget, steps, |budget| Net::new(graph, the_loop, invariants, &goals, budget))?
    else {
        return Ok(SearchOutcome::default());
    };
    let mut search = CoverSearch {
        proof,
        the_loop,
        net: &net,
        at_entry: Oracle::new(graph),
        at_head: Oracle::new(graph),
        samples: Samples::default(),
        excluded: Map::default(),
        nodes: Vec::new(),
        budget,
    };
    search.sample()?;
    for _ in 0..ROUNDS {
        match search.round() {
            Ok(()) => {
                let lemma =
                    |node: &BadRegion| (index, !Formula::and(node.region.literals(the_loop.symbols.start)));
                let candidates = search.nodes.iter().filter(|node| node.is_needed).map(lemma).collect();
                return Ok(SearchOutcome { candidates, counterexample: None });
            }
            Err(Setback::Refined) => {}
            Err(Setback::Bad(sample)) => {
                let mut firing = search.samples.firing(sample);
                firing.shorten(&net, budget)?;
                let system = System::new(proof, &goals, ranges, budget)?;
                let counterexample = firing.counterexample(&net, index, &system, budget)?;
                return Ok(SearchOutcome { candidates: Vec::new(), counterexample });
            }
            Err(Setback::Hopeless) => break,
        }
    }
    Ok(SearchOutcome::default())
}

/// Why a round ends without an invariant.
enum Setback {
    /// A region was too wide, and the sample now shows that.
    Refined,
    /// The sample with this index is bad.
    Bad(usize),
    Hopeless,
}

impl From<OutOfSteps> for Setback {
    fn from(OutOfSteps: OutOfSteps) -> Setback {
        Setback::Hopeless
    }
}

/// A region that must be unreachable.
struct BadRegion {
    region: Region,
    /// The rule that leads from all of it into another node, unless it was widened or is bad in itself.
    onward: Option<(usize, usize)>,
    /// Whether neither the known invariants nor a later node exclude it.
    is_needed: bool,
}

struct CoverSearch<'a, 'g> {
    proof: &'a Proof<'g>,
    the_loop: &'g GraphLoop,
    net: &'a Net<'g>,
    at_entry: Oracle<'g>,
    at_head: Oracle<'g>,
    samples: Samples,
    /// The regions that hold no initial marking, and whether the known invariants exclude them.
    excluded: Map<Region, bool>,
    nodes: Vec<BadRegion>,
    budget: &'a mut Budget,
}

impl CoverSearch<'_, '_> {
    fn sample(&mut self) -> Result<(), OutOfSteps> {
        for least in PARAMETERS {
            let parameters = self.the_loop.entry.values.iter().filter(|value| value.as_constant().is_none());
            let large = Formula::and(parameters.map(|value| Formula::ge(value, least)));
            let known = self.samples.len();
            if let Some(marking) = self.initial(&large)?.or(self.initial(&Formula::TRUE)?) {
                self.samples.add(marking, None);
                let (rules, steps) = (&self.net.rules, self.budget.remaining() / 8);
                // A large net makes do with the sample that its share of the steps yields.
                _ = within(self.budget, steps, |budget| {
                    self.samples.explore(rules, known, WALKS_PER_RULE * rules.len(), budget)
                });
            }
        }
        Ok(())
    }

    /// An initial marking, from values before the loop that satisfy the formula.
    fn initial(&mut self, formula: &Formula) -> Result<Option<Marking>, OutOfSteps> {
        let entry = &self.the_loop.entry;
        let found = model(self.at_entry.find(self.proof.invariants(), entry.node, formula, self.budget))?;
        let marking =
            |model| entry.values.iter().map(|value| small(&value.eval(&model)).ok_or(OutOfSteps)).collect();
        found.map(marking).transpose()
    }

    /// Closes the bad regions under predecessors.
    fn round(&mut self) -> Result<(), Setback> {
        self.nodes.clear();
        for region in &self.net.bad {
            self.add(region, None)?;
        }
        let mut next = 0;
        while next < self.nodes.len() {
            if self.nodes[next].is_needed {
                for (rule, region) in self.net.predecessors(&self.nodes[next].region, self.budget)? {
                    self.add(&region, Some((rule, next)))?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn add(&mut self, exact: &Region, onward: Option<(usize, usize)>) -> Result<(), Setback> {
        let (nodes, mut i): (&[BadRegion], _) = (&self.nodes, 0);
        while i < nodes.len() && !nodes[i].region.covers(exact) {
            i += 1;
        }
        self.budget.spend(10 + i as u64 / 4)?;
        if i < self.nodes.len() {
            return Ok(());
        }
        if let Some(sample) = self.samples.within(exact.limits(), self.budget)? {
            return Err(if onward.is_some() {
                self.refine(sample, self.samples.len(), onward)
            } else {
                Setback::Bad(sample)
            });
        }
        let region = self.samples.widen(exact, self.budget)?;
        let onward = onward.filter(|_| region == *exact);
        let is_excluded = match self.excluded.get(&region) {
            Some(&known) => known,
            None => {
                let inside = Formula::and(region.literals(self.the_loop.symbols.start));
                let at_entry = self.the_loop.before(&self.the_loop.entry.values, &inside);
                if at_entry != Formula::FALSE
                    && let Some(marking) = self.initial(&at_entry)?
                {
                    let known = self.samples.len();
                    let sample = self.samples.add(marking, None);
                    return Err(self.refine(sample, known, onward));
                }
                let answer =
                    self.at_head.find(self.proof.invariants(), self.the_loop.head(), &inside, self.budget);
                *self.excluded.entry(region.clone(), model(answer)?.is_none())
            }
        };
        self.budget.spend(self.nodes.len() as u64 / 2)?;
        self.nodes.iter_mut().for_each(|node| node.is_needed &= !region.covers(&node.region));
        self.nodes.push(BadRegion { region, onward, is_needed: !is_excluded });
        Ok(())
    }

    /// Follows a sample towards a bad marking, as far as the regions are exact, and explores from all samples
    /// after the first `known`.
    fn refine(&mut self, mut sample: usize, known: usize, mut onward: Option<(usize, usize)>) -> Setback {
        while let Some((rule, node)) = onward
            && let Some(next) = self.samples.fire(&self.net.rules, rule, sample)
        {
            (sample, onward) = (next, self.nodes[node].onward);
        }
        match self.samples.explore(&self.net.rules, known, LATER_WALKS, self.budget) {
            Ok(()) if self.samples.len() > known => Setback::Refined,
            _ => Setback::Hopeless,
        }
    }
}
