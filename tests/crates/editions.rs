//! One source for each edition, with every kind of generated code in it.

use std::collections::VecDeque;
use std::fmt::Debug;

use brts::{abandon, assume, br_typestate, prove, update};
use protocol::{stock, Buffer};

/// Holds at most `N` items.
#[br_typestate(counters(len), invariant(len == self.items.len(), len <= N))]
#[derive(Clone, Debug, Default)]
pub struct Queue<T, const N: usize> {
    items: VecDeque<T>,
}

#[br_typestate]
impl<T: Debug, const N: usize> Queue<T, N> {
    /// An empty queue.
    #[transition(new >> _)]
    #[must_use]
    pub fn new() -> Self {
        Queue { items: VecDeque::new() }
    }

    /// How many items there are.
    #[ensures(result == len)]
    #[must_use]
    pub fn count(&self) -> usize {
        self.items.len()
    }

    /// Appends an item.
    #[transition(_[len < N] >> _[len += 1])]
    pub fn push(&mut self, item: impl Into<T>) -> &mut Self {
        self.items.push_back(item.into());
        self
    }

    /// Removes the oldest item.
    ///
    /// # Panics
    ///
    /// Never: the guard says that there is one.
    #[transition(_[len > 0] >> _[len -= 1])]
    pub fn pop(&mut self) -> T {
        self.items.pop_front().expect("there is an item")
    }

    /// The items, of which there is at least one.
    #[requires(len > 0)]
    pub fn items(&self) -> impl Iterator<Item = &T> + '_ {
        self.items.iter()
    }

    /// Drops all items.
    #[transition(_ >> _[len = 0])]
    pub fn clear(&mut self) {
        self.items.clear();
        update!(self <- _[len = 0]);
    }
}

/// A checked module.
#[br_typestate]
pub mod lamps {
    /// Knows at run time whether it is on.
    #[br_typestate(states(Off, On), counters(lit), alias(Worn = On[lit > 100]), runtime)]
    #[derive(Debug)]
    pub struct Lamp {}

    impl Lamp {
        /// A lamp that is off.
        #[transition(new >> Off)]
        #[must_use]
        pub fn off() -> Self {
            Lamp {}
        }

        /// Lights it, if there is power.
        ///
        /// # Errors
        ///
        /// If there is none.
        #[transition(Off >> On[lit += 1] -> Ok(_))]
        #[transition(Off >> Off -> Err(_))]
        pub fn light(&mut self, volts: u8) -> Result<u8, String> {
            if volts == 0 {
                return Err("no power".to_owned());
            }
            Ok(volts)
        }

        /// Switches it off.
        #[transition(_ >> Off)]
        pub fn cut(&mut self) {}

        /// Puts a new bulb in.
        #[transition(Worn >> _[lit = 0])]
        pub fn renew(&mut self) {}
    }

    /// Counts the lamps that were made.
    #[br_typestate(counters(made))]
    #[derive(Debug)]
    pub struct Factory(u8);

    impl Factory {
        #[transition(new >> _)]
        fn empty() -> Self {
            Factory(0)
        }
    }

    impl Factory {
        /// A factory that has made one lamp.
        #[transition(new >> _[made = 1])]
        #[must_use]
        pub fn started() -> Self {
            let mut factory = Self::empty();
            factory.make();
            factory
        }

        /// Makes a lamp.
        #[transition(_ >> _[made += 1])]
        pub fn make(&mut self) -> Lamp {
            self.0 += 1;
            Lamp::off()
        }
    }

    /// Lights a lamp in any state.
    pub fn ensure_lit(lamp: &mut Lamp) -> bool {
        match lamp.state() {
            LampState::Off => lamp.light(5).is_ok(),
            LampState::On => true,
        }
    }
}

macro_rules! note {
    ($log:expr, $value:expr) => {
        $log.push(format!("{:?}", $value))
    };
}

/// Calls through a chain, a closure, a loop and two kinds of macro.
///
/// # Panics
///
/// If the queue miscounts.
#[br_typestate(uses(Queue), check_bounds)]
#[must_use]
pub fn rotate(bytes: &[u8]) -> Vec<String> {
    let (mut queue, mut log) = (Queue::<u32, 2>::new(), Vec::new());
    for index in 0..bytes.len() / 2 {
        queue.push(bytes[2 * index]).push(bytes[2 * index + 1]);
        let total: u32 = queue.items().map(|item| item + 1).sum();
        note!(log, total);
        assert_eq!(queue.count(), 2, "after turn {}", log.len());
        let first = queue.pop();
        log.push(format!("{}", first + queue.pop()));
    }
    prove!(queue.len == 0);
    log
}

/// Uses another crate's protocol and contract, across an `.await`.
#[br_typestate(uses(Buffer, stock))]
pub async fn first_of(n: u32) -> Option<u32> {
    assume!(n < 10);
    let mut buffer = Buffer::new();
    buffer.open();
    let spare = std::future::ready(n).await.checked_sub(1)?;
    stock(&mut buffer, n + 1);
    let first = buffer.consume();
    abandon!(buffer);
    Some(first + spare)
}

#[br_typestate]
#[requires(items.len() > 1)]
fn second<T: Copy>(items: &[T]) -> T {
    items[1]
}

#[br_typestate]
#[ensures(result <= n)]
pub(crate) const fn half(n: u8) -> u8 {
    n / 2
}

/// Calls a generic function and a plain one, each through its twin.
#[br_typestate(uses(second, half))]
#[must_use]
pub fn middle(n: u8) -> u8 {
    second(&[0, half(n), n])
}

#[test]
fn runs() {
    use std::future::Future;
    use std::task::{Context, Poll, Waker};

    assert_eq!(rotate(&[1, 2, 3]), ["5", "3"]);
    assert_eq!(middle(8), 4);
    assert!(lamps::ensure_lit(&mut lamps::Lamp::off()));
    assert_eq!(
        Box::pin(first_of(3)).as_mut().poll(&mut Context::from_waker(Waker::noop())),
        Poll::Ready(Some(3))
    );
}
