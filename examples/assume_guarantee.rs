//! Assume-guarantee reasoning: each part is proved alone, and one part's guarantee meets the next one's
//! assumption.

use brts::br_typestate;

#[br_typestate]
pub mod bank {
    #[br_typestate(counters(funds), invariant(funds == self.cents))]
    pub struct Account {
        cents: u64,
    }

    impl Account {
        #[transition(new >> _[funds = cents])]
        pub fn with(cents: u64) -> Self {
            Account { cents }
        }

        #[ensures(result == funds)]
        pub fn balance(&self) -> u64 {
            self.cents
        }

        #[transition(_ >> _[funds += amount])]
        pub fn deposit(&mut self, amount: u64) {
            self.cents += amount;
        }

        #[transition(_[funds >= amount] >> _[funds -= amount])]
        pub fn withdraw(&mut self, amount: u64) {
            self.cents -= amount;
        }
    }

    /// A fee of 2%, and at least 10 cents. Callers know only the two conditions.
    #[requires(amount >= 100)]
    #[ensures(10 * result <= amount)]
    pub fn fee(amount: u64) -> u64 {
        (amount / 50).max(10)
    }

    /// Assumes that `from` can cover the amount and the highest fee. Guarantees that `to` gets the amount.
    #[requires(amount >= 100)]
    #[transition(
        from: _[10 * funds >= 11 * amount] >> _[funds <= old(funds) - amount, ..],
        to: _ >> _[funds += amount],
    )]
    pub fn transfer(from: &mut Account, to: &mut Account, amount: u64) {
        from.withdraw(fee(amount));
        from.withdraw(amount);
        to.deposit(amount);
    }
}

use bank::{Account, transfer};

#[br_typestate(uses(Account, transfer))]
fn main() {
    let mut payer = Account::with(1100);
    let mut payee = Account::with(0);
    transfer(&mut payer, &mut payee, 1000);
    payee.withdraw(600);
    println!("the payer has {}, and the payee has {}", payer.balance(), payee.balance());
}
