//! Markings that a net really reaches, from seeded random walks.

use brts_solver::{Budget, OutOfSteps};

use super::firing::Firing;
use super::net::NetRule;
use super::region::{Limit, Marking, Region};
use crate::sorted::Map;

/// The most rules that one walk fires.
const WALK: usize = 60;
/// The most limits of which every subset is tried.
const SUBSET: u32 = 3;
/// The most limits among which subsets are looked for.
const SEARCHED_LIMITS: usize = 10;

/// The indices of the marking before and of the rule that fired, unless a marking is initial.
type Predecessor = Option<(usize, usize)>;

#[derive(Default)]
pub(super) struct Samples {
    markings: Vec<Marking>,
    origins: Vec<Predecessor>,
    /// Finds a marking by its hash.
    index: Map<u64, usize>,
    /// For each limit that was asked about, how many markings it has looked at, and a bit for each within it.
    columns: Map<Limit, (usize, Vec<u64>)>,
    seed: u64,
}

impl Samples {
    pub fn len(&self) -> usize {
        self.markings.len()
    }

    /// Returns the index of the marking.
    pub fn add(&mut self, marking: Marking, origin: Predecessor) -> usize {
        let (mut hash, mut i) = (0_u64, 0);
        while i < marking.len() {
            if marking[i] != 0 {
                hash = scramble(hash ^ (marking[i] as u64) << 24 ^ i as u64);
            }
            i += 1;
        }
        let index = *self.index.entry(hash, self.markings.len());
        if index == self.markings.len() {
            self.markings.push(marking);
            self.origins.push(origin);
        }
        index
    }

    /// Adds the marking after a rule to the sample, if the rule can fire, and returns its index.
    pub fn fire(&mut self, rules: &[NetRule], rule: usize, from: usize) -> Option<usize> {
        rules[rule].fire(&self.markings[from]).map(|next| self.add(next, Some((from, rule))))
    }

    /// The way to a marking.
    pub fn firing(&self, mut at: usize) -> Firing {
        let mut rules = Vec::new();
        while let Some((previous, rule)) = self.origins[at] {
            rules.push(rule);
            at = previous;
        }
        rules.reverse();
        Firing { start: self.markings[at].clone(), rules }
    }

    /// Walks on from the markings after the first `skipped`, until so many walks in all are done or few enough
    /// of them find anything new.
    pub fn explore(
        &mut self,
        rules: &[NetRule],
        skipped: usize,
        walks: usize,
        budget: &mut Budget,
    ) -> Result<(), OutOfSteps> {
        let mut idle = 0;
        for _ in 0..walks {
            let known = self.len();
            if known == skipped || rules.is_empty() || idle > 4 + walks / 50 {
                break;
            }
            let mut at = skipped + self.below(known - skipped);
            for _ in 0..WALK {
                let (first, mut tried, mut next) = (self.below(rules.len()), 0, None);
                while next.is_none() && tried < rules.len() {
                    next = self.fire(rules, (first + tried) % rules.len(), at);
                    tried += 1;
                }
                budget.spend((60 + tried + self.markings[at].len() / 4 + self.len() / 128) as u64)?;
                let Some(next) = next else { break };
                at = next;
            }
            idle = if self.len() == known { idle + 1 } else { 0 };
        }
        Ok(())
    }

    fn below(&mut self, limit: usize) -> usize {
        self.seed += 1;
        (scramble(self.seed) % limit as u64) as usize
    }

    /// A region with few limits that covers this one and, like it, holds no sample.
    pub fn widen(&mut self, region: &Region, budget: &mut Budget) -> Result<Region, OutOfSteps> {
        let mut limits = region.limits().to_vec();
        if limits.len() <= SEARCHED_LIMITS {
            'sizes: for size in 1..=SUBSET {
                for mask in (1..1_u32 << limits.len()).filter(|mask| mask.count_ones() == size) {
                    let chosen = (0..limits.len()).filter(|i| mask >> i & 1 == 1);
                    let subset: Vec<Limit> = chosen.map(|i| limits[i]).collect();
                    if self.within(&subset, budget)?.is_none() {
                        limits = subset;
                        break 'sizes;
                    }
                }
            }
        }
        for i in (0..limits.len()).rev() {
            let dropped = limits.remove(i);
            if self.within(&limits, budget)?.is_some() {
                limits.insert(i, dropped);
            }
        }
        Ok(Region::of(&limits).unwrap_or_else(|| region.clone()))
    }

    /// The index of the first sample that is within all the limits.
    pub fn within(&mut self, limits: &[Limit], budget: &mut Budget) -> Result<Option<usize>, OutOfSteps> {
        let (markings, words) = (&self.markings[..], self.markings.len().div_ceil(64));
        for limit in limits {
            let (seen, bits) = self.columns.entry(*limit, (0, Vec::new()));
            budget.spend(20 + (markings.len() - *seen) as u64 / 3)?;
            bits.resize(words, 0);
            let bits = &mut bits[..];
            while *seen < markings.len() {
                bits[*seen / 64] |= (limit.holds(&markings[*seen]) as u64) << (*seen % 64);
                *seen += 1;
            }
        }
        let columns: Vec<&[u64]> =
            limits.iter().filter_map(|limit| Some(&self.columns.get(limit)?.1[..])).collect();
        let (columns, mut word, mut shared) = (&columns[..], 0, 0);
        while word < words && shared == 0 {
            let mut i = 0;
            shared = u64::MAX;
            while i < columns.len() && shared != 0 {
                shared &= columns[i][word];
                i += 1;
            }
            word += 1;
        }
        budget.spend(20 + word as u64 / 3)?;
        Ok((shared != 0).then(|| 64 * (word - 1) + shared.trailing_zeros() as usize))
    }
}

/// The finaliser of SplitMix64.
fn scramble(seed: u64) -> u64 {
    let z = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
