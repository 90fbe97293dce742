//! An invariant that miscounts the portions.

#[allow(dead_code)]
#[path = "../../examples/loop_invariant.rs"]
mod example;

use brts::br_typestate;
use example::Meter;

#[br_typestate(uses(Meter))]
pub fn use_up(prepaid: u32) {
    let mut meter = Meter::with(prepaid);
    #[invariant(meter.credit == prepaid - 2 * turn)]
    // fix: #[invariant(meter.credit == prepaid - 3 * turn)]
    for turn in 0..prepaid / 3 {
        println!("portion {turn}");
        meter.spend(3);
    }
}

fn main() {}
