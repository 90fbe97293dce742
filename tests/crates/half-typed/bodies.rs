use brts::br_typestate;
use protocol::Buffer;

#[br_typestate(counters(n))]
pub(crate) struct Meter {
    ticks: u8,
}

#[br_typestate]
impl Meter {
    #[transition(new >> _[n = 2])]
    pub(crate) fn new() -> Self {
        Meter { ticks: 0 }
    }

    #[transition(_[n > 0] >> _[n -= 1])]
    pub(crate) fn tick(&mut self) -> u8 { self.ticks. } //~ unexpected token
}

#[br_typestate(uses(Meter))]
#[requires(meter.n > 0)]
pub(crate) fn drain(meter: &mut Meter) -> u16 {
    let ticks = ; //~ expected expression
    meter.tick().into()
}

#[br_typestate(uses(Buffer))]
pub(crate) fn relay() -> u32 {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce() buffer.consume() //~ expected
}
