// The map declares the optional field even when it is left out.

#[path = "../../examples/minicbor_report/encoder.rs"]
mod encoder;

use std::convert::Infallible;

use brts::br_typestate;
use encoder::Encoder;
use minicbor::encode::Error;

#[br_typestate(uses(Encoder))]
fn encode(device: &str, time: Option<i64>) -> Result<Vec<u8>, Error<Infallible>> {
    let mut encoder = Encoder::new(Vec::new());
    encoder.map(2)?.str("device")?.str(device)?;
    if let Some(time) = time {
        encoder.str("time")?.i64(time)?;
    }
    Ok(encoder.into_writer())
}

fn main() {
    encode("greenhouse", None).unwrap();
}
