use brts::br_typestate;

pub struct Door;

#[br_typestate(states(Shut, Ajar))]
impl Door {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Door }
    #[transition(_ >> _)]
    pub fn knock(&self) {
        brts::update!(self <- Ajar);
        // fix:
    }
}

fn main() {}
