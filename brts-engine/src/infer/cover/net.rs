//! A loop as a Petri net with transfers, resets and zero tests. The places are the symbols of its head.
//!
//! A condition that is no union of boxes is left out, so the net may have more runs than the loop.

use brts_solver::{Budget, Formula, Int, Linear, OutOfSteps};

use super::region::{Limit, Marking, Region};
use crate::sorted::insert;
use crate::verify::graph::{Goal, Graph, GraphLoop, GraphNodeId, GraphNodeKind};

/// No number in a net or a marking is larger, which keeps all arithmetic within `i64`.
const LARGEST: i64 = 1 << 20;

/// A term over places.
struct Sum {
    terms: Vec<(usize, i64)>,
    constant: i64,
}

pub(super) struct NetRule {
    /// The node of the turn that it stands for.
    pub turn: GraphNodeId,
    guard: Region,
    /// Simultaneous, and sorted by place.
    updates: Vec<(usize, Sum)>,
}

impl NetRule {
    /// The marking after the rule, if it can fire.
    pub fn fire(&self, marking: &[i64]) -> Option<Marking> {
        if !self.guard.contains(marking) {
            return None;
        }
        let mut next = Marking::from(marking);
        for (place, sum) in &self.updates {
            let value = sum.terms.iter().fold(sum.constant, |value, term| value + term.1 * marking[term.0]);
            next[*place] = (value.abs() <= LARGEST).then_some(value)?;
        }
        Some(next)
    }

    fn update(&self, place: usize) -> Option<&Sum> {
        self.updates.binary_search_by_key(&place, |update| update.0).ok().map(|i| &self.updates[i].1)
    }
}

pub(super) struct Net<'g> {
    the_loop: &'g GraphLoop,
    /// Which places are known never to be negative.
    natural: Vec<bool>,
    pub rules: Vec<NetRule>,
    /// For each place, the rules that update it.
    writers: Vec<Vec<usize>>,
    /// The markings that break a goal.
    pub bad: Vec<Region>,
}

/// The number, if a net can hold it.
pub(super) fn small(number: &Int) -> Option<i64> {
    number.to_i128().filter(|number| number.unsigned_abs() <= LARGEST as u128).map(|number| number as i64)
}

impl<'g> Net<'g> {
    /// The net of a loop with no other inside it, if its updates are sums of places. The loop's head must
    /// dominate the goals.
    pub fn new(
        graph: &Graph,
        the_loop: &'g GraphLoop,
        invariants: &[Formula],
        goals: &[&Goal],
        budget: &mut Budget,
    ) -> Result<Option<Self>, OutOfSteps> {
        let places = the_loop.symbols.len();
        let (natural, writers) = (vec![false; places], vec![Vec::new(); places]);
        let mut net = Net { the_loop, natural, rules: Vec::new(), writers, bad: Vec::new() };
        for invariant in invariants {
            if let Formula::Le(term) = invariant
                && let Some(Sum { terms, constant: 0.. }) = net.sum(term)
                && let [(place, -1)] = terms[..]
            {
                net.natural[place] = true;
            }
        }
        for turn in &the_loop.turns {
            budget.spend(4 * places as u64)?;
            let changed =
                the_loop.changes(&turn.values).into_iter().filter_map(|change| the_loop.index(change.0));
            let changed: Vec<usize> = changed.collect();
            let values = changed.iter().map(|&place| turn.values[place].clone()).collect();
            for way in ways(graph, the_loop, turn.node, Way { facts: Vec::new(), values }, budget)? {
                let sums = changed.iter().zip(&way.values);
                for guard in net.regions(&way.facts, budget)? {
                    let updates =
                        sums.clone().map(|(&place, value)| Some((place, net.sum(value)?))).collect();
                    let Some(updates) = updates else { return Ok(None) };
                    changed.iter().for_each(|&place| net.writers[place].push(net.rules.len()));
                    net.rules.push(NetRule { turn: turn.node, guard, updates });
                }
            }
        }
        for goal in goals {
            let start = Way { facts: vec![!&goal.formula], values: Vec::new() };
            for way in ways(graph, the_loop, goal.node, start, budget)? {
                let regions = net.regions(&way.facts, budget)?;
                net.bad.extend(regions);
            }
        }
        Ok(Some(net))
    }

    fn sum(&self, term: &Linear) -> Option<Sum> {
        let terms =
            term.terms().iter().map(|(symbol, factor)| self.the_loop.index(*symbol).zip(small(factor)));
        Some(Sum { terms: terms.collect::<Option<_>>()?, constant: small(term.constant())? })
    }

    fn regions(&self, facts: &[Formula], budget: &mut Budget) -> Result<Vec<Region>, OutOfSteps> {
        facts
            .iter()
            .try_fold(vec![Region::default()], |regions, fact| self.restrict(regions, fact, true, budget))
    }

    /// The parts of the regions where the formula has the truth value `holds`.
    fn restrict(
        &self,
        regions: Vec<Region>,
        formula: &Formula,
        holds: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Region>, OutOfSteps> {
        budget.spend(30 + 10 * regions.len() as u64)?;
        let mut signed = |regions, term, sign, least| match self.sum(term) {
            Some(sum) => self.at_least(regions, &sum, sign, least, budget),
            None => Ok(regions),
        };
        Ok(match formula {
            Formula::Bool(value) if *value != holds => Vec::new(),
            Formula::Le(term) if holds => signed(regions, term, -1, 0)?,
            Formula::Le(term) => signed(regions, term, 1, 1)?,
            Formula::Eq(term) if holds => {
                let above = signed(regions, term, 1, 0)?;
                signed(above, term, -1, 0)?
            }
            Formula::Eq(term) => {
                [signed(regions.clone(), term, 1, 1)?, signed(regions, term, -1, 1)?].concat()
            }
            Formula::Not(body) => self.restrict(regions, body, !holds, budget)?,
            Formula::And(parts) | Formula::Or(parts) if matches!(formula, Formula::And(_)) == holds => {
                parts.iter().try_fold(regions, |regions, part| self.restrict(regions, part, holds, budget))?
            }
            Formula::And(parts) | Formula::Or(parts) => {
                let mut cases = Vec::new();
                for part in parts.iter() {
                    cases.extend(self.restrict(regions.clone(), part, holds, budget)?);
                }
                cases
            }
            _ => regions,
        })
    }

    /// The parts of the regions where `sign * sum >= least`. It shares the amount among the terms in every way.
    fn at_least(
        &self,
        regions: Vec<Region>,
        sum: &Sum,
        sign: i64,
        least: i64,
        budget: &mut Budget,
    ) -> Result<Vec<Region>, OutOfSteps> {
        let least = least - sign * sum.constant;
        let Some((&(last, last_factor), others)) = sum.terms.split_last() else {
            return Ok(if least <= 0 { regions } else { Vec::new() });
        };
        let alike = |term: &(usize, i64)| self.natural[term.0] && (term.1 > 0) == (last_factor > 0);
        if least.abs() > LARGEST || !(others.is_empty() || sum.terms.iter().all(alike)) {
            return Ok(regions);
        }
        let sign = sign * last_factor.signum();
        let mut shares: Vec<(Region, i64)> = regions.into_iter().map(|region| (region, least)).collect();
        for &(place, factor) in others {
            for (region, rest) in std::mem::take(&mut shares) {
                for amount in 0..=if sign > 0 {
                    ceiling(rest, factor.abs()).max(0)
                } else {
                    -ceiling(rest, factor.abs())
                } {
                    budget.spend(30)?;
                    let part = self.meet(region.clone(), Limit { place, sign, least: sign * amount });
                    shares.extend(part.map(|part| (part, rest - sign * amount * factor.abs())));
                }
            }
        }
        budget.spend(15 * shares.len() as u64)?;
        let limit = |rest| Limit { place: last, sign, least: ceiling(rest, last_factor.abs()) };
        Ok(shares.into_iter().filter_map(|(region, rest)| self.meet(region, limit(rest))).collect())
    }

    fn meet(&self, region: Region, limit: Limit) -> Option<Region> {
        match (self.natural[limit.place], limit.sign > 0, limit.least > 0) {
            (true, true, false) => Some(region),
            (true, false, true) => None,
            _ => region.meet(limit),
        }
    }

    /// The regions from which one rule leads into this one, each with the index of that rule.
    pub fn predecessors(
        &self,
        region: &Region,
        budget: &mut Budget,
    ) -> Result<Vec<(usize, Region)>, OutOfSteps> {
        let mut rules = Vec::new();
        for &rule in region.limits().iter().flat_map(|limit| &self.writers[limit.place]) {
            insert(&mut rules, rule);
        }
        let mut found = Vec::new();
        for index in rules {
            let rule = &self.rules[index];
            let mut regions = vec![rule.guard.clone()];
            for limit in region.limits() {
                budget.spend(20 + 15 * regions.len() as u64)?;
                regions = match rule.update(limit.place) {
                    Some(sum) => self.at_least(regions, sum, limit.sign, limit.least, budget)?,
                    None => regions.into_iter().filter_map(|region| region.meet(*limit)).collect(),
                };
            }
            found.extend(regions.into_iter().map(|region| (index, region)));
        }
        Ok(found)
    }
}

/// The quotient by a positive divisor, rounded up.
fn ceiling(dividend: i64, divisor: i64) -> i64 {
    -(-dividend).div_euclid(divisor)
}

/// The conditions on one way through a loop, and some values at its end.
struct Way {
    facts: Vec<Formula>,
    values: Vec<Linear>,
}

/// Extends a way from `node` back to the head, through each arm of each join. It leaves assertions out.
fn ways(
    graph: &Graph,
    the_loop: &GraphLoop,
    node: GraphNodeId,
    end: Way,
    budget: &mut Budget,
) -> Result<Vec<Way>, OutOfSteps> {
    let (mut pending, mut found) = (vec![(node, end)], Vec::new());
    while let Some((at, mut way)) = pending.pop() {
        budget.spend(10)?;
        match &graph.nodes[at].kind {
            _ if at <= the_loop.head() => found.push(way),
            GraphNodeKind::Join { symbols, arms } => {
                for arm in arms {
                    budget.spend(100 * (1 + way.facts.len() + way.values.len()) as u64)?;
                    let value = |symbol| arm.value(symbols, symbol);
                    let facts = way.facts.iter().map(|fact| fact.substitute(&value)).collect();
                    let values = way.values.iter().map(|term| term.substitute(&value)).collect();
                    pending.push((arm.node, Way { facts, values }));
                }
            }
            kind => {
                if let GraphNodeKind::Fact(fact) = kind
                    && !graph.is_asserted(at)
                {
                    way.facts.push(fact.clone());
                }
                pending.push((graph.nodes[at].parent, way));
            }
        }
    }
    Ok(found)
}
