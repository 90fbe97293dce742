//! `#[invariant]` on a loop. The checker infers invariants, so write one only when an error asks for it, or
//! to tell a reader why the loop is right. What you write is proved, and the rest is still inferred.

use brts::{br_typestate, prove};

#[br_typestate(counters(credit), invariant(credit == self.units))]
pub struct Meter {
    units: u32,
}

#[br_typestate]
impl Meter {
    #[transition(new >> _[credit = prepaid])]
    pub fn with(prepaid: u32) -> Self {
        Meter { units: prepaid }
    }

    #[transition(_[credit >= units] >> _[credit -= units])]
    pub fn spend(&mut self, units: u32) {
        self.units -= units;
    }
}

/// Spends `prepaid` in portions of 3, and returns what is left over.
#[br_typestate(uses(Meter))]
fn use_up(prepaid: u32) -> u32 {
    let mut meter = Meter::with(prepaid);
    // It holds before each turn and after the last. On a `for` over a range, `turn` is the next index.
    #[invariant(meter.credit == prepaid - 3 * turn)]
    for turn in 0..prepaid / 3 {
        println!("portion {turn}");
        meter.spend(3);
    }
    prove!(meter.credit == prepaid % 3);
    prepaid % 3
}

fn main() {
    println!("{} left over", use_up(8));
}
