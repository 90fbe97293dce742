//! Guards that are written after the plain run, from the values that a probe saw there.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

/// The values of a probe's subjects at one time.
pub type Sample = Vec<i128>;

#[derive(Clone)]
pub enum Claim {
    /// Each subject stays in the range in which it was seen. A proof of that makes the checker rely on its guesses.
    Truth(Vec<RangeInclusive<i128>>),
    /// The subjects never have these values, which they do. Any belief that rules out the real run proves it.
    Lie(Sample),
}

impl Claim {
    pub fn truth(samples: &[Sample]) -> Claim {
        let mut ranges: Vec<_> = samples[0].iter().map(|value| *value..=*value).collect();
        for sample in samples {
            for (range, value) in ranges.iter_mut().zip(sample) {
                *range = *value.min(range.start())..=*value.max(range.end());
            }
        }
        Claim::Truth(ranges)
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let condition = match self {
            Claim::Truth(ranges) => {
                let tests = ranges.iter().enumerate().map(|(at, range)| match (range.start(), range.end()) {
                    (low, high) if low == high => format!("p{at} == {low}"),
                    (low, high) => format!("p{at} >= {low} && p{at} <= {high}"),
                });
                tests.collect::<Vec<_>>().join(" && ")
            }
            Claim::Lie(sample) => {
                let tests = sample.iter().enumerate().map(|(at, value)| format!("p{at} != {value}"));
                tests.collect::<Vec<_>>().join(" || ")
            }
        };
        write!(f, "claim({condition});")
    }
}
