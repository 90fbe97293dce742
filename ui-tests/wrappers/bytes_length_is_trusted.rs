// The header is tested, but the length in it is believed.

#[path = "../../examples/bytes_frames/reader.rs"]
mod reader;

use brts::br_typestate;
use bytes::Bytes;
use reader::Reader;

#[br_typestate(uses(Reader))]
fn payload(input: &mut Reader) -> Option<Bytes> {
    if input.remaining() < 4 {
        return None;
    }
    let length = input.get_u32() as usize;
    Some(input.split_to(length).into_bytes())
}

fn main() {
    payload(&mut Reader::new(Bytes::new()));
}
