//! A frame parser over `bytes` that cannot read past the end of its input.

mod http2;
mod reader;

use bytes::Bytes;

const CAPTURE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\
    \0\0\x0c\x04\0\0\0\0\0\0\x03\0\0\0\x64\0\x04\0\0\xff\xff\
    \0\0\x08\0\x08\0\0\0\x01\x02hello\0\0\
    \0\0\x0b\x07\0\0\0\0\0\0\0\0\x01\0\0\0\0bye";

fn main() {
    let capture = Bytes::from_static(CAPTURE);
    for frame in http2::client_frames(capture.clone()).expect("the capture is well formed") {
        println!("{frame:?}");
    }
    println!("cut short: {:?}", http2::client_frames(capture.slice(..40)));
}
