//! The variables of one run.

use crate::formula::{Name, Valuation};
use crate::program::Place;
use crate::protocol::Object;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// An integer, or a `bool` as 0 or 1.
    Integer(i64),
    /// An object, and whether it must be accepting when it is dropped.
    Object(Object, bool),
    Reference(usize),
    Moved,
}

/// One value for each variable in scope, oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Memory(pub Vec<Value>);

impl Memory {
    /// What a helper starts with.
    pub fn of_helper(object: Value, argument: i64) -> Memory {
        Memory(vec![object, Value::Reference(0), Value::Integer(argument)])
    }

    /// The slot of the variable that owns what is at the place.
    pub fn owner(&self, place: Place) -> usize {
        if let Value::Reference(slot) = self.0[place.slot] { slot } else { place.slot }
    }

    pub fn replace(&mut self, place: Place, value: Value) -> Value {
        let slot = self.owner(place);
        std::mem::replace(&mut self.0[slot], value)
    }

    pub fn with(mut self, value: Value) -> Memory {
        self.0.push(value);
        self
    }

    pub fn integer(&self, place: Place) -> i64 {
        let Value::Integer(value) = self.0[self.owner(place)] else { panic!("no integer is there") };
        value
    }

    pub fn object(&self, place: Place) -> Object {
        let Value::Object(object, _) = self.0[self.owner(place)] else { panic!("no object is there") };
        object
    }

    pub fn set_object(&mut self, place: Place, new: Object) {
        let slot = self.owner(place);
        let Value::Object(object, _) = &mut self.0[slot] else { panic!("no object is there") };
        *object = new;
    }
}

impl Valuation for Memory {
    fn number(&self, name: Name) -> i64 {
        match name {
            Name::Local(place) => self.integer(place),
            Name::CounterOf(place, index) => self.object(place).counters[index],
            Name::Counter(_) | Name::Argument | Name::Payload => unreachable!("only a contract has these"),
        }
    }

    fn leaf(&self, place: Option<Place>) -> usize {
        self.object(place.expect("a body names its objects")).leaf
    }
}
