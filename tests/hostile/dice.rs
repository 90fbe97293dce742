//! Seeded choices.

/// Throws by SplitMix64. Each seed also has a taste: it favours a few options throughout, so that features which are
/// rare over all programs meet each other in some. This is known as swarm testing.
pub struct Dice {
    seed: u64,
    state: u64,
}

/// One of several things to choose from.
pub trait Choice {
    /// Options with one label are favoured together.
    fn label(&self) -> &'static str;
    fn weight(&self) -> usize;
}

fn mix(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Dice { seed: mix(seed), state: seed }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        (mix(self.state ^ self.seed) % limit as u64) as usize
    }

    pub fn one_in(&mut self, cases: usize) -> bool {
        self.below(cases) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn try_pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    /// Removes one of the options, by their weights and this seed's taste.
    pub fn draw<'o, T: Choice>(&mut self, options: &mut Vec<&'o T>) -> Option<&'o T> {
        let mut total = 0;
        let mut ends = Vec::new();
        for option in &*options {
            total += option.weight() * self.taste(option.label());
            ends.push(total);
        }
        let throw = (total > 0).then(|| self.below(total))?;
        Some(options.swap_remove(ends.partition_point(|end| *end <= throw)))
    }

    fn taste(&self, label: &str) -> usize {
        let hash = label.bytes().fold(self.seed, |hash, byte| hash.wrapping_mul(131) ^ u64::from(byte));
        match mix(hash) % 8 {
            0 => 24,
            1..=3 => 4,
            _ => 1,
        }
    }
}
