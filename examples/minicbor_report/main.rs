//! An encoder over `minicbor` that writes exactly as many items as its arrays and maps declare.

mod encoder;
mod report;

use report::{Reading, Report};

fn main() {
    let report = Report {
        device: "greenhouse".to_owned(),
        time: Some(1_700_000_000),
        readings: vec![
            ("humidity".to_owned(), Reading::Level(61)),
            (
                "temperature".to_owned(),
                Reading::Series(vec![Reading::Level(18), Reading::Range { low: -2, high: 24 }]),
            ),
        ],
    };
    let cbor = report.encode(Vec::new()).expect("a vector takes any number of bytes");
    println!("{} bytes: {cbor:02x?}", cbor.len());
}
