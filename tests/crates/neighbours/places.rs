use brts::br_typestate;

#[test]
fn a_protocol_inside_a_function() {
    #[br_typestate(counters(coins), invariant(coins >= 0))]
    struct Purse(u8);

    #[br_typestate]
    impl Purse {
        #[transition(new >> _[coins = 1])]
        fn new() -> Self {
            Purse(5)
        }

        #[transition(_[coins > 0] >> _[coins -= 1])]
        fn pay(&mut self) -> u8 {
            self.0
        }
    }

    #[br_typestate(uses(Purse))]
    #[requires(purse.coins > 0)]
    fn shop(purse: &mut Purse) -> u8 {
        purse.pay()
    }

    #[br_typestate(uses(Purse, shop))]
    fn day() -> u8 {
        shop(&mut Purse::new())
    }

    assert_eq!(day(), 5);
}

macro_rules! ticket {
    ($name:ident, $test:ident, $rides:literal) => {
        #[br_typestate(counters(rides))]
        struct $name(u8);

        #[br_typestate]
        impl $name {
            #[transition(new >> _[rides = $rides])]
            fn new() -> Self {
                $name($rides)
            }

            #[transition(_[rides > 0] >> _[rides -= 1])]
            fn ride(&mut self) -> u8 {
                self.0 -= 1;
                self.0
            }
        }

        #[test]
        #[br_typestate(uses($name))]
        fn $test() {
            let mut ticket = $name::new();
            assert_eq!(ticket.ride() + 1, $rides);
        }
    };
}

ticket!(Single, a_protocol_from_a_macro, 1);
ticket!(Return, another_from_the_same_macro, 2);

#[br_typestate(uses(protocol::Buffer))]
mod checked_tests {
    use protocol::Buffer;

    #[test]
    fn a_test_in_a_checked_module() {
        let mut buffer = Buffer::new();
        buffer.open();
        buffer.produce();
        assert_eq!(buffer.consume(), 1);
    }
}
