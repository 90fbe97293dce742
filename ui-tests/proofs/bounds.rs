use brts::br_typestate;

#[br_typestate(check_bounds)]
pub fn last(bytes: &[u8]) -> u8 {
    if bytes.is_empty() { return 0; }
    bytes[bytes.len()]
    // fix: bytes[bytes.len() - 1]
}

#[br_typestate(check_bounds)]
pub fn body(bytes: &[u8], size: usize) -> &[u8] {
    if bytes.len() < size { return &[]; }
    // fix: if bytes.len() < size + 2 { return &[]; }
    &bytes[2..2 + size]
}

#[br_typestate(check_bounds)]
pub fn part(bytes: &[u8], range: std::ops::Range<usize>) -> &[u8] {
    &bytes[range]
    // fix: bytes.get(range).unwrap_or(&[])
}

fn main() {}
