use brts::br_typestate;

pub struct Door;

#[br_typestate(check_bounds)]
impl Drop for Door {
    #[transition(Open >> Shut)]
    // fix:
    fn drop(&mut self) {}
}

fn main() {}
