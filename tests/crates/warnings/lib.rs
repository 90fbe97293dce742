//! The user's own warnings survive: each comes once, where it belongs.

use brts::br_typestate;
use protocol::Buffer;

#[br_typestate(counters(n))]
#[derive(Debug)]
struct Tally {
    total: u32,
    spare: u32, //~ field `spare` is never read
}

#[br_typestate]
impl Tally {
    #[transition(new >> _[n = 3])]
    fn new() -> Self {
        let mut total = 0; //~ does not need to be mutable
        Tally { total, spare: 0 }
    }

    #[transition(_[n > 0] >> _[n -= 1])]
    fn take(&mut self, amount: u32) -> u32 {
        //~^ unused variable: `amount`
        return self.total; //~ unneeded `return`
    }

    #[transition(_[n > 0] >> _[n -= 1])]
    #[deprecated = "use `take`"]
    fn grab(&mut self) {
        self.total += 1;
    }

    #[transition(_[n > 0] >> _)]
    #[must_use]
    fn Peek(&self) -> u32 {
        //~^ should have a snake case name
        self.total
    }

    #[transition(_[n > 0] >> _[n = 0])]
    fn reset(&mut self) {
        //~^ is never used
        self.total = 0;
    }

    #[transition(_ >> _[n += 1])]
    #[expect(unused_variables)]
    fn give(&mut self, amount: u32) {
        self.total += 1;
    }
}

#[br_typestate(uses(Tally))]
#[transition(tally: _ >> _[n += 1])]
fn refill(tally: &mut Tally) {
    //~^ function `refill` is never used
    tally.give(1);
}

/// Has one warning of each kind.
#[br_typestate(uses(Buffer, Tally))]
pub fn careless(items: &[u8]) {
    //~^ missing `# Panics` section
    let (mut buffer, mut tally) = (Buffer::new(), Tally::new());
    let unused = tally.take(1); //~ unused variable: `unused`
    tally.give(1);
    tally.grab(); //~ deprecated method `Tally::grab
    tally.Peek(); //~ unused return value of `Tally::Peek
    buffer.open();
    for index in 0..items.len() {
        //~^ the loop variable `index` is only used to index `items`
        buffer.produce();
        assert!(buffer.consume() > items[index] as u32); //~ casts from `u8` to `u32`
    }
}

#[br_typestate(uses(Buffer))] //~ missing documentation for a function
#[transition(buffer: Closed >> Open)]
pub fn undocumented(buffer: &mut Buffer) {
    buffer.open();
}
