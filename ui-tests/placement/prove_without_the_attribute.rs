#[inline]
// fix: #[brts::br_typestate]
pub fn half(a: u32) -> u32 {
    brts::prove!(a / 2 <= a);
    a / 2
}

fn main() {}
