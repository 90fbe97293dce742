use brts::br_typestate;

#[br_typestate]
pub mod buffer {
    #[brts::br_typestate(counters(p))]
    pub struct Buffer;

    #[brts::br_typestate(counters(c))]
    // fix:
    impl Buffer {}
}

fn main() {}
