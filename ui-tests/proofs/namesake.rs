use brts::br_typestate;

pub trait Skip: Sized {
    fn push(&self, _: u8) {}
    // fix: fn skip(&self, _: u8) {}
}

impl Skip for Vec<u8> {}

#[br_typestate(check_bounds)]
pub fn first() -> u8 {
    #[allow(unused_mut)]
    let mut bytes: Vec<u8> = Vec::new();
    bytes.push(1);
    bytes[0]
}

fn main() {}
