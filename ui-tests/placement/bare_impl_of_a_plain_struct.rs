use brts::br_typestate;

pub struct Door;

#[br_typestate]
// fix: #[br_typestate(states(Shut, Ajar))]
impl Door {
    #[transition(new >> Shut)]
    pub fn new() -> Self { Door }
}

fn main() {}
