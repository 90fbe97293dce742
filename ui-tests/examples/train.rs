//! The train stays within 20 seconds of its timetable, but not within 19.

use brts::br_typestate;

pub struct Train;

#[br_typestate(
    states(OnTime, Late, Braking, Stopped),
    counters(b, s, d),
    invariant((b - s).abs() <= 19),
    // fix: invariant((b - s).abs() <= 20),
)]
impl Train {
    #[transition(new >> OnTime)]
    pub fn depart() -> Self { Train }

    #[transition(OnTime[b < s + 9] >> OnTime[b += 1])]
    #[transition(OnTime[b == s + 9] >> Braking[b += 1, d = 0])]
    #[transition(Braking[d < 9] >> Braking[b += 1, d += 1])]
    #[transition(Braking[d == 9] >> Stopped[b += 1])]
    #[transition(Late[b < s - 1] >> Late[b += 1])]
    #[transition(Late[b == s - 1] >> OnTime[b += 1])]
    pub fn beacon(&mut self) {}

    #[transition(OnTime[b > s - 9] >> OnTime[s += 1])]
    #[transition(OnTime[b == s - 9] >> Late[s += 1])]
    #[transition(Braking[b > s + 1] | Stopped[b > s + 1] >> _[s += 1])]
    #[transition(Braking[b == s + 1] | Stopped[b == s + 1] >> OnTime[s += 1, d = 0])]
    pub fn second(&mut self) {}
}

fn main() {}
