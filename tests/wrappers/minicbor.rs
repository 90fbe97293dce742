#[path = "../../examples/minicbor_report/encoder.rs"]
mod encoder;
#[path = "../../examples/minicbor_report/report.rs"]
mod report;

use minicbor::Decoder;
use minicbor::data::{IanaTag, Type};
use minicbor::decode::Error;

use crate::random::Random;
use report::{Reading, Report};

fn random_reading(random: &mut Random, depth: usize) -> Reading {
    match random.below(if depth == 0 { 2 } else { 3 }) {
        0 => Reading::Level(random.next() as i64 >> random.below(64)),
        1 => Reading::Range { low: -(random.below(300) as i64), high: random.below(300) as i64 },
        _ => Reading::Series((0..random.below(4)).map(|_| random_reading(random, depth - 1)).collect()),
    }
}

fn random_report(random: &mut Random) -> Report {
    Report {
        device: "é".repeat(random.below(20)),
        time: (random.below(2) == 0).then(|| random.next() as i64),
        readings: (0..random.below(30)).map(|index| (index.to_string(), random_reading(random, 3))).collect(),
    }
}

fn decode_reading(decoder: &mut Decoder) -> Result<Reading, Error> {
    Ok(match decoder.datatype()? {
        Type::Array => {
            let len = decoder.array()?.expect("the length is definite");
            Reading::Series((0..len).map(|_| decode_reading(decoder)).collect::<Result<_, _>>()?)
        }
        Type::Map => {
            let ends: Vec<(&str, i64)> = decoder.map_iter()?.collect::<Result<_, _>>()?;
            let [("low", low), ("high", high)] = ends[..] else { panic!("{ends:?} is not a range") };
            Reading::Range { low, high }
        }
        _ => Reading::Level(decoder.i64()?),
    })
}

fn decode(decoder: &mut Decoder) -> Result<Report, Error> {
    let mut report = Report { device: String::new(), time: None, readings: Vec::new() };
    for _ in 0..decoder.map()?.expect("the length is definite") {
        match decoder.str()? {
            "device" => report.device = decoder.str()?.to_owned(),
            "time" => {
                assert_eq!(decoder.tag()?, IanaTag::Timestamp.tag());
                report.time = Some(decoder.i64()?);
            }
            key => {
                assert_eq!(key, "readings");
                for _ in 0..decoder.map()?.expect("the length is definite") {
                    report.readings.push((decoder.str()?.to_owned(), decode_reading(decoder)?));
                }
            }
        }
    }
    Ok(report)
}

#[test]
fn minicbor_decodes_exactly_one_item_and_it_is_the_report() {
    let mut random = Random(2);
    for _ in 0..300 {
        let report = random_report(&mut random);
        let cbor = report.encode(Vec::new()).unwrap();
        let mut decoder = Decoder::new(&cbor);
        decoder.skip().unwrap();
        assert_eq!(decoder.position(), cbor.len());
        assert_eq!(decode(&mut Decoder::new(&cbor)).unwrap(), report);
    }
}

#[test]
fn a_full_buffer_is_an_error_at_every_byte() {
    let report = random_report(&mut Random(3));
    let cbor = report.encode(Vec::new()).unwrap();
    for room in 0..=cbor.len() {
        let mut buffer = vec![0; room];
        assert_eq!(report.encode(&mut buffer[..]).is_ok(), room == cbor.len());
    }
}

#[test]
fn minicbor_alone_lets_a_wrong_count_through() {
    let mut encoder = minicbor::Encoder::new(Vec::new());
    encoder.map(2).unwrap().str("device").unwrap().str("greenhouse").unwrap();
    assert!(Decoder::new(encoder.writer()).skip().unwrap_err().is_end_of_input());
}
