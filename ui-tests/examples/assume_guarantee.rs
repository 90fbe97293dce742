//! The caller covers the amount, but not the fee.

#[allow(dead_code)]
#[path = "../../examples/assume_guarantee.rs"]
mod example;

use brts::br_typestate;
use example::bank::{Account, transfer};

#[br_typestate(uses(Account, transfer))]
fn main() {
    let mut payer = Account::with(1000);
    // fix: let mut payer = Account::with(1100);
    let mut payee = Account::with(0);
    transfer(&mut payer, &mut payee, 1000);
}
