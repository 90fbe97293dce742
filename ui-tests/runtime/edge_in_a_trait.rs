use brts::br_typestate;

#[br_typestate]
pub mod pool {
    #[brts::br_typestate(counters(n), runtime)]
    pub struct Pool {}

    impl Pool {
        #[transition(_ >> _[n += 1])]
        pub fn acquire(&mut self) {}
    }

    impl Extend<()> for Pool {
        #[transition(_ >> _[n += 1])]
        fn extend<I: IntoIterator<Item = ()>>(&mut self, _: I) {}
        // fix: fn extend<I: IntoIterator<Item = ()>>(&mut self, _: I) { self.acquire() }
    }
}

fn main() {}
