#[path = "../../examples/bytes_frames/http2.rs"]
mod http2;
#[path = "../../examples/bytes_frames/reader.rs"]
mod reader;

use std::panic::{AssertUnwindSafe, catch_unwind};

use brts::br_typestate;
use bytes::{Buf, BufMut, Bytes};

use crate::random::Random;
use http2::{Error, Frame, client_frames, frames};
use reader::Reader;

fn framed(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    let mut wire = Vec::new();
    wire.put_uint(payload.len() as u64, 3);
    wire.put_slice(&[kind, flags]);
    wire.put_u32(stream);
    wire.put_slice(payload);
    wire
}

/// A frame, and its bytes as `BufMut` writes them.
fn random_frame(random: &mut Random) -> (Frame, Vec<u8>) {
    let (stream, data, mut payload) = (random.next() as u32 >> 1, random.bytes(12), Vec::new());
    match random.below(5) {
        0 => (Frame::Data { stream, data: data.clone().into() }, framed(0, 0, stream | 1 << 31, &data)),
        1 => {
            let padding = random.below(4);
            payload.put_u8(padding as u8);
            payload.put_slice(&data);
            payload.put_bytes(0, padding);
            (Frame::Data { stream, data: data.into() }, framed(0, 8, stream, &payload))
        }
        2 => {
            let settings: Vec<_> = data.iter().map(|id| (u16::from(*id), random.next() as u32)).collect();
            for (id, value) in &settings {
                payload.put_u16(*id);
                payload.put_u32(*value);
            }
            (Frame::Settings(settings), framed(4, 0, 0, &payload))
        }
        3 => {
            let code = random.next() as u32;
            payload.put_u32(stream);
            payload.put_u32(code);
            payload.put_slice(&data);
            (Frame::GoAway { last_stream: stream, code, debug: data.into() }, framed(7, 0, 0, &payload))
        }
        _ => (Frame::Other { kind: 6, stream, payload: data.clone().into() }, framed(6, 0, stream, &data)),
    }
}

#[test]
fn reads_what_bytes_wrote_and_notices_every_cut() {
    let mut random = Random(1);
    for _ in 0..200 {
        let (expected, parts): (Vec<_>, Vec<_>) = (0..3).map(|_| random_frame(&mut random)).unzip();
        let wire = Bytes::from(parts.concat());
        let whole = [0, parts[0].len(), parts[0].len() + parts[1].len(), wire.len()];
        for cut in 0..=wire.len() {
            let wanted = whole.iter().position(|end| *end == cut).map(|count| &expected[..count]);
            assert_eq!(frames(wire.slice(..cut)).as_deref(), wanted.ok_or(&Error::Incomplete));
        }
        assert_eq!(client_frames([&[b'.'; 24], &wire[..]].concat().into()), Ok(expected));
    }
}

#[test]
fn lengths_that_lie_are_errors() {
    for (wire, error) in [
        (framed(0, 8, 1, &[]), Error::FrameSize),
        (framed(0, 8, 1, &[3, 0, 0]), Error::Padding),
        (framed(4, 0, 0, &[0; 7]), Error::FrameSize),
        (framed(7, 0, 0, &[0; 7]), Error::FrameSize),
    ] {
        assert_eq!(frames(wire.into()), Err(error));
    }
    assert_eq!(client_frames(Bytes::from_static(b"PRI")), Err(Error::Incomplete));
}

/// What is left after an operation, if its guard allows it.
#[br_typestate(uses(Reader))]
fn guarded(bytes: Bytes, operation: u8, count: usize) -> Option<Bytes> {
    let mut reader = Reader::new(bytes);
    match operation {
        0 if reader.remaining() >= 1 => _ = reader.get_u8(),
        1 if reader.remaining() >= 2 => _ = reader.get_u16(),
        2 if reader.remaining() >= 4 => _ = reader.get_u32(),
        3 if reader.remaining() >= count => reader.advance(count),
        4 if reader.remaining() >= count => _ = reader.split_to(count),
        _ => return None,
    }
    Some(reader.into_bytes())
}

#[test]
fn the_guards_are_the_preconditions_of_bytes() {
    let operations: [fn(&mut Bytes, usize); 5] = [
        |bytes, _| _ = bytes.get_u8(),
        |bytes, _| _ = bytes.get_u16(),
        |bytes, _| _ = bytes.get_u32(),
        |bytes, count| bytes.advance(count),
        |bytes, count| _ = bytes.split_to(count),
    ];
    for (index, operation) in (0..).zip(operations) {
        for len in 0..6 {
            let bytes: Bytes = (0..len).collect();
            let mut raw = bytes.clone();
            let survived = catch_unwind(AssertUnwindSafe(|| operation(&mut raw, 3))).is_ok();
            assert_eq!(guarded(bytes, index, 3), survived.then_some(raw), "operation {index} on {len} bytes");
        }
    }
}
