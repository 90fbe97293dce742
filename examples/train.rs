//! A train's speed controller: the train is never early or late by more than 20 seconds.
//!
//! A train on time passes one beacon a second. `b` counts the beacons, `s` the seconds, and `d` the beacons
//! passed while braking. The declared invariant is not inductive: the checker finds what holds in each state.

use brts::br_typestate;

#[br_typestate(states(OnTime, Late, Braking, Stopped), counters(b, s, d), invariant((b - s).abs() <= 20), runtime)]
pub struct Train {}

#[br_typestate]
impl Train {
    #[transition(new >> OnTime)]
    pub fn depart() -> Self {
        Train {}
    }

    /// A stopped train passes no beacon.
    #[transition(OnTime[b < s + 9] >> OnTime[b += 1])]
    #[transition(OnTime[b == s + 9] >> Braking[b += 1, d = 0])]
    #[transition(Braking[d < 9] >> Braking[b += 1, d += 1])]
    #[transition(Braking[d == 9] >> Stopped[b += 1])]
    #[transition(Late[b < s - 1] >> Late[b += 1])]
    #[transition(Late[b == s - 1] >> OnTime[b += 1])]
    pub fn beacon(&mut self) {}

    /// A late train is taken to reach its next beacon within the second.
    #[transition(OnTime[b > s - 9] >> OnTime[s += 1])]
    #[transition(OnTime[b == s - 9] >> Late[s += 1])]
    #[transition(Braking[b > s + 1] | Stopped[b > s + 1] >> _[s += 1])]
    #[transition(Braking[b == s + 1] | Stopped[b == s + 1] >> OnTime[s += 1, d = 0])]
    pub fn second(&mut self) {}
}

// Events come from outside, so this is unchecked code: the `try_` methods test the guards as it runs.
fn main() {
    let mut train = Train::depart();
    let beacons = std::iter::from_fn(|| train.try_beacon().ok()).count();
    println!("{:?} after {beacons} beacons", train.state());
    let seconds = std::iter::from_fn(|| train.try_second().ok()).count();
    println!("{:?} after {seconds} seconds", train.state());
}
