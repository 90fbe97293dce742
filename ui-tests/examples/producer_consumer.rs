//! One `consume` too many.

#[allow(dead_code)]
#[path = "../../examples/producer_consumer.rs"]
mod example;

use brts::br_typestate;
use example::Buffer;

#[br_typestate(uses(Buffer))]
fn main() {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce("first");
    buffer.produce("second");
    buffer.consume();
    buffer.consume();
    buffer.consume();
    // fix:
    buffer.close();
}
