// Each turn reads 6 bytes, and the loop tests for 1.

#[path = "../../examples/bytes_frames/reader.rs"]
mod reader;

use brts::br_typestate;
use bytes::Bytes;
use reader::Reader;

#[br_typestate(uses(Reader))]
fn settings(mut payload: Reader) -> Vec<(u16, u32)> {
    let mut settings = Vec::new();
    while payload.has_remaining() {
        settings.push((payload.get_u16(), payload.get_u32()));
    }
    settings
}

fn main() {
    settings(Reader::new(Bytes::new()));
}
