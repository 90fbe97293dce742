use brts::br_typestate;
use protocol::Buffer;

#[test]
#[br_typestate(uses(Buffer))]
fn test_above() {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce();
    assert_eq!(buffer.consume(), 1);
}

#[br_typestate(uses(Buffer))]
#[test]
#[should_panic(expected = "number 1")]
fn test_below() {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce();
    panic!("number {}", buffer.consume());
}

#[br_typestate(uses(Buffer))]
#[tokio::main(flavor = "current_thread")]
async fn tokio_below() -> u32 {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce();
    tokio::task::yield_now().await;
    buffer.consume()
}

#[tokio::main(flavor = "current_thread")]
#[br_typestate(uses(Buffer))]
async fn tokio_above() -> u32 {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce();
    tokio::task::yield_now().await;
    buffer.consume()
}

#[test]
fn tokio_main_in_either_order() {
    assert_eq!((tokio_below(), tokio_above()), (1, 1));
}

#[br_typestate(uses(Buffer))]
#[tokio::test]
async fn tokio_test() {
    let mut buffer = Buffer::new();
    buffer.open();
    buffer.produce();
    tokio::task::yield_now().await;
    assert_eq!(buffer.consume(), 1);
}

#[br_typestate(counters(turns))]
#[cfg(test)]
#[cfg_attr(test, derive(Debug))]
struct Dial {
    #[cfg(not(test))]
    missing: Missing,
}

#[cfg(test)]
#[br_typestate]
impl Dial {
    #[transition(new >> _)]
    fn new() -> Self {
        Dial {}
    }

    #[cfg(test)]
    #[inline]
    #[transition(_[turns < 1] >> _[turns += 1])]
    fn turn(&mut self) -> String {
        format!("{self:?}")
    }

    #[transition(_[turns < 1] >> _[turns += 1])]
    #[cfg(not(test))]
    fn turn(&mut self) -> String {
        missing()
    }
}

#[br_typestate(uses(Dial))]
#[requires(dial.turns == 0)]
#[cfg(not(test))]
fn turned(dial: &mut Dial) -> Missing {
    dial.turn()
}

#[br_typestate(uses(Dial))]
#[requires(dial.turns == 0)]
#[cfg(test)]
fn turned(dial: &mut Dial) -> String {
    #[cfg(not(test))]
    missing();
    dial.turn()
}

#[test]
#[br_typestate(uses(Dial, turned))]
fn cfg_picks_one_of_each() {
    assert_eq!(turned(&mut Dial::new()), "Dial");
}
