//! Turns a random walk to a bad marking into a short counterexample.

use brts_solver::{Budget, Formula, Int, OutOfSteps, Solver};

use super::net::Net;
use super::region::Marking;
use crate::infer::Counterexample;
use crate::infer::path::{Destination, StraightPath, before, concretise, model};
use crate::infer::system::{Passage, System};

/// A firing sequence: the marking that it starts from, and the indices of its rules.
pub(super) struct Firing {
    pub start: Marking,
    pub rules: Vec<usize>,
}

impl Firing {
    /// Leaves out ever shorter stretches, as long as it still leads to a bad marking (delta debugging).
    pub fn shorten(&mut self, net: &Net, budget: &mut Budget) -> Result<(), OutOfSteps> {
        let mut stretch = self.rules.len().next_power_of_two();
        while stretch > 0 {
            let mut at = 0;
            while at + stretch <= self.rules.len() {
                budget.spend((self.rules.len() * (20 + net.bad.len())) as u64)?;
                match self.attempt(net, &[&self.rules[..at], &self.rules[at + stretch..]].concat()) {
                    Some(rules) => self.rules = rules,
                    None => at += stretch,
                }
            }
            stretch /= 2;
        }
        Ok(())
    }

    /// Those of the rules that can fire in turn up to the first bad marking, if there is one.
    fn attempt(&self, net: &Net, rules: &[usize]) -> Option<Vec<usize>> {
        let (mut marking, mut fired, mut rules) = (self.start.clone(), Vec::new(), rules.iter());
        while !net.bad.iter().any(|region| region.contains(&marking)) {
            let (rule, next) = rules.find_map(|&rule| Some((rule, net.rules[rule].fire(&marking)?)))?;
            fired.push(rule);
            marking = next;
        }
        Some(fired)
    }

    /// The same run in the system, where the net is the loop with this index, unless a condition that the net
    /// leaves out forbids it.
    pub fn counterexample<'g>(
        &self,
        net: &Net,
        index: usize,
        system: &System<'g, '_>,
        budget: &mut Budget,
    ) -> Result<Option<Counterexample<'g>>, OutOfSteps> {
        let the_loop = &system.graph.loops[index];
        let cube = |marking: &Marking| -> Vec<Formula> {
            (0..marking.len()).map(|i| Formula::equal(the_loop.symbol(i), Int::from(marking[i]))).collect()
        };
        let mut stops = vec![(the_loop.entry.node, self.start.clone())];
        for rule in self.rules.iter().map(|&rule| &net.rules[rule]) {
            stops.extend(rule.fire(&stops[stops.len() - 1].1).map(|next| (rule.turn, next)));
        }
        let (mut legs, mut here) = (Vec::new(), Vec::new());
        for (node, marking) in &stops {
            let (source, next) = ((!legs.is_empty()).then_some(index), cube(marking));
            let mut edges = system.edges_into(Destination::Head(index));
            let edge = edges.find(|(_, edge)| edge.node == *node && edge.source == source);
            let Some((_, edge)) = edge else { return Ok(None) };
            let Some(path) = connect(system, edge, &here, &next, budget)? else { return Ok(None) };
            legs.push((path, next.clone()));
            here = next;
        }
        for edge in system.edges.iter().filter(|edge| edge.source == Some(index)) {
            if let Destination::Goal(goal) = edge.target
                && let Some(path) = connect(system, edge, &here, &[], budget)?
            {
                legs.push((path, Vec::new()));
                let legs: Vec<_> = legs.iter().map(|(path, cube)| (path, &cube[..])).collect();
                let script = concretise(system.graph, &legs, budget)?;
                return Ok(Some(Counterexample { goal: system.goals[goal], script }));
            }
        }
        Ok(None)
    }
}

/// A path along the edge from one cube into another.
fn connect(
    system: &System,
    edge: &Passage,
    from: &[Formula],
    into: &[Formula],
    budget: &mut Budget,
) -> Result<Option<StraightPath>, OutOfSteps> {
    let query =
        [from, &before(system.graph, edge.target, edge.values, into), std::slice::from_ref(&edge.formula)]
            .concat();
    model(Solver::new().check(&query, budget))?.map(|model| system.path(edge, &model, budget)).transpose()
}
