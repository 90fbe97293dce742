//! Uniform inevitability at a given rank: whatever the peer does, a link is up by its fourth step.

use brts::br_typestate;

/// A link that asks a peer for a fast mode three times at most, and then settles for a slow one.
///
/// The property is the last clause of the invariant. The checker proves it of every run of the edges below.
#[br_typestate(
    states(Asking, Up(Fast, Slow)),
    counters(steps, refusals),
    invariant(refusals == self.refused, steps < 4 || self.is(Up)),
    runtime
)]
pub struct Link {
    refused: u8,
}

#[br_typestate]
impl Link {
    #[transition(new >> Asking)]
    pub fn dial() -> Self {
        Link { refused: 0 }
    }

    #[transition(Asking[agreed] >> Fast[steps += 1])]
    #[transition(Asking[!agreed, refusals < 3] >> Asking[steps += 1, refusals += 1])]
    #[transition(Asking[!agreed, refusals >= 3] >> Slow[steps += 1])]
    #[transition(Up >> Up[steps += 1])]
    pub fn step(&mut self, agreed: bool) {
        if self.state() == LinkState::Asking && !agreed && self.refused < 3 {
            self.refused += 1;
        }
    }

    #[requires(self.is(Up))]
    pub fn report(&self) -> String {
        format!("{:?}, refusals: {}", self.state(), self.refused)
    }
}

/// Four steps need no test before `report`.
#[br_typestate(uses(Link))]
fn connect(answers: [bool; 4]) -> String {
    let mut link = Link::dial();
    for agreed in answers {
        link.step(agreed);
    }
    link.report()
}

fn main() {
    println!("{}", connect([false, true, false, false]));
    println!("{}", connect([false; 4]));
}
