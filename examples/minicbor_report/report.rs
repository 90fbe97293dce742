//! A device's report, with optional fields, lists and nested parts, and its CBOR form.

use brts::br_typestate;
use minicbor::data::IanaTag;
use minicbor::encode::{Error, Write};

use super::encoder::Encoder;

#[derive(Debug, PartialEq)]
pub struct Report {
    pub device: String,
    /// Seconds since 1970, if the device has a clock.
    pub time: Option<i64>,
    pub readings: Vec<(String, Reading)>,
}

#[derive(Debug, PartialEq)]
pub enum Reading {
    Level(i64),
    Range { low: i64, high: i64 },
    Series(Vec<Reading>),
}

impl Report {
    #[br_typestate(uses(Encoder, reading))]
    pub fn encode<W: Write>(&self, writer: W) -> Result<W, Error<W::Error>> {
        let mut encoder = Encoder::new(writer);
        encoder.map(if self.time.is_some() { 3 } else { 2 })?;
        encoder.str("device")?.str(&self.device)?;
        if let Some(time) = self.time {
            encoder.str("time")?.tag(IanaTag::Timestamp)?.i64(time)?;
        }
        encoder.str("readings")?.map(self.readings.len() as u64)?;
        for (name, value) in &self.readings {
            encoder.str(name)?;
            reading(&mut encoder, value)?;
        }
        Ok(encoder.into_writer())
    }
}

/// Writes exactly one item, however deep it is.
#[br_typestate(uses(Encoder))]
#[transition(encoder: _[owed > 0] >> _[owed -= 1] -> Ok(_))]
fn reading<W: Write>(encoder: &mut Encoder<W>, value: &Reading) -> Result<(), Error<W::Error>> {
    match value {
        Reading::Level(level) => {
            encoder.i64(*level)?;
        }
        Reading::Range { low, high } => {
            encoder.map(2)?.str("low")?.i64(*low)?.str("high")?.i64(*high)?;
        }
        Reading::Series(values) => {
            encoder.array(values.len() as u64)?;
            for value in values {
                reading(encoder, value)?;
            }
        }
    }
    Ok(())
}
