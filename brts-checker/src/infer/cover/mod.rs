//! Backward coverability with approximations (Conchon, Goel, Krstić, Mebsout and Zaïdi's BRAB).
//!
//! Each region that can reach a bad marking is widened as far as a sample of reachable markings allows, which
//! keeps the invariant small. A region that turns out to be reachable adds to the sample, and the search
//! starts again.

mod net;
mod region;
mod samples;

use super::path::model;
use crate::verify::graph::{Goal, Loop};
use crate::verify::oracle::Oracle;
use crate::verify::proof::{Candidate, Proof};
use brts_solver::{Budget, Formula, OutOfSteps};
use net::{Net, small};
use region::{Marking, Region};
use samples::Samples;
use std::collections::BTreeMap;

/// The values that the parameters of the initial marking get in the sample, where they can.
const PARAMETERS: [i32; 3] = [1, 2, 4];
/// The walks from each of those markings, for each rule of the net.
const WALKS_PER_RULE: usize = 2;
/// The walks from the markings that prove a region reachable.
const LATER_WALKS: usize = 10;
/// The most times that the search starts.
const ROUNDS: usize = 200;

/// Invariants for the goals in the last loop that has any, if that is a net in which they hold.
pub(super) fn search(
    proof: &Proof,
    goals: &[&Goal],
    budget: &mut Budget,
) -> Result<Vec<Candidate>, OutOfSteps> {
    let graph = proof.graph;
    let inside = |the_loop: &Loop, goal: &Goal| the_loop.nodes.contains(&goal.node);
    let index = graph.loops.iter().rposition(|the_loop| goals.iter().any(|goal| inside(the_loop, goal)));
    let Some(index) = index.filter(|&index| graph.nest(index).len() == 1) else { return Ok(Vec::new()) };
    let the_loop = &graph.loops[index];
    let goals: Vec<&Goal> = goals.iter().copied().filter(|goal| inside(the_loop, goal)).collect();
    let Some(net) = Net::new(graph, the_loop, &proof.invariants()[index], &goals, budget)? else {
        return Ok(Vec::new());
    };
    let mut search = Search {
        proof,
        the_loop,
        net: &net,
        at_entry: Oracle::new(graph),
        at_head: Oracle::new(graph),
        samples: Samples::default(),
        excluded: BTreeMap::new(),
        nodes: Vec::new(),
        budget,
    };
    search.sample()?;
    let mut rounds = 1;
    while let Err(setback) = search.round() {
        if matches!(setback, Setback::Hopeless) || rounds == ROUNDS {
            return Ok(Vec::new());
        }
        rounds += 1;
    }
    let lemmas = search.nodes.iter().filter(|node| node.is_needed);
    Ok(lemmas.map(|node| (index, !Formula::and(node.region.literals(the_loop.symbols.start)))).collect())
}

/// Why a round ends without an invariant.
enum Setback {
    /// A region was too wide, and the sample now shows that.
    Refined,
    Hopeless,
}

impl From<OutOfSteps> for Setback {
    fn from(OutOfSteps: OutOfSteps) -> Setback {
        Setback::Hopeless
    }
}

/// A region that must be unreachable.
struct Node {
    region: Region,
    /// The rule that leads from all of it into another node, unless it was widened or is bad in itself.
    onward: Option<(usize, usize)>,
    /// Whether neither the known invariants nor a later node exclude it.
    is_needed: bool,
}

struct Search<'a, 'g> {
    proof: &'a Proof<'g>,
    the_loop: &'g Loop,
    net: &'a Net<'g>,
    at_entry: Oracle<'g>,
    at_head: Oracle<'g>,
    samples: Samples,
    /// The regions that hold no initial marking, and whether the known invariants exclude them.
    excluded: BTreeMap<Region, bool>,
    nodes: Vec<Node>,
    budget: &'a mut Budget,
}

impl Search<'_, '_> {
    fn sample(&mut self) -> Result<(), OutOfSteps> {
        for least in PARAMETERS {
            let parameters = self.the_loop.entry.values.iter().filter(|value| value.as_constant().is_none());
            let large = Formula::and(parameters.map(|value| Formula::ge(value, least)));
            let known = self.samples.len();
            if let Some(marking) = self.initial(&large)?.or(self.initial(&Formula::TRUE)?) {
                self.samples.add(&marking);
                self.samples.explore(
                    &self.net.rules,
                    known,
                    WALKS_PER_RULE * self.net.rules.len(),
                    self.budget,
                )?;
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
        let (nodes, mut i): (&[Node], _) = (&self.nodes, 0);
        while i < nodes.len() && !nodes[i].region.covers(exact) {
            i += 1;
        }
        self.budget.spend(10 + i as u64 / 4)?;
        if i < self.nodes.len() {
            return Ok(());
        }
        let Some(region) = self.samples.widen(exact, self.budget)? else {
            let marking = self.samples.within(exact);
            return Err(self.refine(marking, onward));
        };
        let onward = onward.filter(|_| region == *exact);
        let is_excluded = match self.excluded.get(&region) {
            Some(&known) => known,
            None => {
                let inside = Formula::and(region.literals(self.the_loop.symbols.start));
                let at_entry = self.the_loop.before(&self.the_loop.entry.values, &inside);
                if at_entry != Formula::FALSE
                    && let Some(marking) = self.initial(&at_entry)?
                {
                    return Err(self.refine(Some(marking), onward));
                }
                let answer =
                    self.at_head.find(self.proof.invariants(), self.the_loop.head(), &inside, self.budget);
                *self.excluded.entry(region.clone()).or_insert(model(answer)?.is_none())
            }
        };
        self.budget.spend(self.nodes.len() as u64 / 2)?;
        self.nodes.iter_mut().for_each(|node| node.is_needed &= !region.covers(&node.region));
        self.nodes.push(Node { region, onward, is_needed: !is_excluded });
        Ok(())
    }

    /// Follows a reachable marking towards a bad one, as far as the regions are exact, and samples the way.
    fn refine(&mut self, mut marking: Option<Marking>, mut onward: Option<(usize, usize)>) -> Setback {
        let known = self.samples.len();
        while let Some(reached) = marking {
            self.samples.add(&reached);
            marking = onward.and_then(|(rule, _)| self.net.rules[rule].fire(&reached));
            onward = onward.and_then(|(_, node)| self.nodes[node].onward);
        }
        match self.samples.explore(&self.net.rules, known, LATER_WALKS, self.budget) {
            Ok(()) if self.samples.len() > known => Setback::Refined,
            _ => Setback::Hopeless,
        }
    }
}
