//! Boxes of markings.

use brts_solver::{Formula, Int, Linear, Var};

/// A value for each place.
pub(super) type Marking = Box<[i64]>;

/// `sign * place >= least`, where the sign is 1 or -1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Limit {
    pub place: usize,
    pub sign: i64,
    pub least: i64,
}

impl Limit {
    pub fn holds(&self, marking: &[i64]) -> bool {
        self.sign * marking[self.place] >= self.least
    }
}

/// The markings within some limits, which are sorted, with at most one for each place and sign.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Region {
    limits: Vec<Limit>,
    /// A bit for each place that is limited, modulo 128.
    summary: u128,
}

impl Region {
    pub fn limits(&self) -> &[Limit] {
        &self.limits
    }

    /// The part within the limit, unless that is empty.
    pub fn meet(mut self, limit: Limit) -> Option<Region> {
        let mut i = 0;
        while i < self.limits.len() && self.limits[i].place <= limit.place {
            let known = self.limits[i];
            if known.place == limit.place && known.sign != limit.sign && known.least + limit.least > 0 {
                return None;
            }
            i += 1;
        }
        while i > 0 && self.limits[i - 1].place == limit.place && self.limits[i - 1].sign >= limit.sign {
            i -= 1;
        }
        match self.limits.get_mut(i) {
            Some(known) if known.place == limit.place && known.sign == limit.sign => {
                known.least = known.least.max(limit.least);
            }
            _ => self.limits.insert(i, limit),
        }
        self.summary |= 1 << (limit.place % 128);
        Some(self)
    }

    pub fn of(limits: &[Limit]) -> Option<Region> {
        limits.iter().try_fold(Region::default(), |region, limit| region.meet(*limit))
    }

    pub fn contains(&self, marking: &[i64]) -> bool {
        let (limits, mut i): (&[Limit], _) = (&self.limits, 0);
        while i < limits.len() && limits[i].holds(marking) {
            i += 1;
        }
        i == limits.len()
    }

    #[inline(always)]
    pub fn covers(&self, other: &Region) -> bool {
        self.summary & !other.summary == 0
            && self.limits.iter().all(|wide| {
                let mut narrow = other.limits.iter();
                narrow.any(|it| it.place == wide.place && it.sign == wide.sign && it.least >= wide.least)
            })
    }

    /// The limits as formulas, where the places are the symbols from `first` on.
    pub fn literals(&self, first: u32) -> Vec<Formula> {
        let literal = |limit: &Limit| {
            let place = Linear::from(Var(first + limit.place as u32));
            Formula::ge(place.scale(&limit.sign.into()), Int::from(limit.least))
        };
        self.limits.iter().map(literal).collect()
    }
}
