//! Parses HTTP/2 frames (RFC 9113). Every length comes from the peer, and none can make this code panic.

use brts::br_typestate;
use bytes::Bytes;

use super::reader::Reader;

#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Data { stream: u32, data: Bytes },
    Settings(Vec<(u16, u32)>),
    GoAway { last_stream: u32, code: u32, debug: Bytes },
    Other { kind: u8, stream: u32, payload: Bytes },
}

#[derive(Debug, PartialEq, Eq)]
pub enum Error {
    /// The input ends inside a frame.
    Incomplete,
    /// The payload's size does not fit the frame's type.
    FrameSize,
    /// The padding is longer than the payload.
    Padding,
}

const DATA: u8 = 0;
const SETTINGS: u8 = 4;
const GO_AWAY: u8 = 7;
const PADDED: u8 = 0x8;
/// The top bit of a stream's number is reserved.
const STREAM: u32 = 0x7fff_ffff;

#[br_typestate(uses(Reader, frame))]
pub fn frames(bytes: Bytes) -> Result<Vec<Frame>, Error> {
    let mut input = Reader::new(bytes);
    let mut frames = Vec::new();
    while input.has_remaining() {
        if input.remaining() < 9 {
            return Err(Error::Incomplete);
        }
        frames.push(frame(&mut input)?);
    }
    Ok(frames)
}

/// The header has 9 bytes, and the caller must prove that they are there.
#[br_typestate(uses(Reader))]
#[requires(input.left >= 9)]
fn frame(input: &mut Reader) -> Result<Frame, Error> {
    let word = input.get_u32();
    let (length, kind) = ((word >> 8) as usize, word as u8);
    let flags = input.get_u8();
    let stream = input.get_u32() & STREAM;
    if length > input.remaining() {
        return Err(Error::Incomplete);
    }
    let mut payload = input.split_to(length);
    match kind {
        DATA => Ok(Frame::Data { stream, data: unpadded(payload, flags)? }),
        // The loop needs no test of its own: the checker finds that `left` stays a multiple of 6.
        SETTINGS if length % 6 == 0 => {
            let mut settings = Vec::new();
            while payload.has_remaining() {
                settings.push((payload.get_u16(), payload.get_u32()));
            }
            Ok(Frame::Settings(settings))
        }
        GO_AWAY if length >= 8 => Ok(Frame::GoAway {
            last_stream: payload.get_u32() & STREAM,
            code: payload.get_u32(),
            debug: payload.into_bytes(),
        }),
        SETTINGS | GO_AWAY => Err(Error::FrameSize),
        _ => Ok(Frame::Other { kind, stream, payload: payload.into_bytes() }),
    }
}

/// A padded payload starts with the number of bytes to drop from its end.
#[br_typestate(uses(Reader))]
fn unpadded(mut payload: Reader, flags: u8) -> Result<Bytes, Error> {
    if flags & PADDED == 0 {
        return Ok(payload.into_bytes());
    }
    if !payload.has_remaining() {
        return Err(Error::FrameSize);
    }
    let padding = usize::from(payload.get_u8());
    let length = payload.remaining().checked_sub(padding).ok_or(Error::Padding)?;
    Ok(payload.split_to(length).into_bytes())
}

/// Skips the 24 bytes with which a client opens a connection.
#[br_typestate(uses(Reader))]
pub fn client_frames(bytes: Bytes) -> Result<Vec<Frame>, Error> {
    let mut input = Reader::new(bytes);
    if input.remaining() < 24 {
        return Err(Error::Incomplete);
    }
    input.advance(24);
    frames(input.into_bytes())
}
