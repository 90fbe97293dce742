//= library

//= reject function_beside_the_struct_breaks_its_invariant
#[br_typestate(invariant(self.arrive < self.leave))]
pub struct Stay { arrive: i32, leave: i32 }
#[br_typestate]
impl Stay {}
#[br_typestate]
pub fn one_night(day: i32) -> Stay { Stay { arrive: day, leave: day - 1 } } //~ invariant

//= accept function_beside_the_struct_keeps_its_invariant
#[br_typestate(invariant(self.arrive < self.leave))]
pub struct Stay { arrive: i32, leave: i32 }
#[br_typestate]
pub fn one_night(day: i32) -> Stay { Stay { arrive: day, leave: day + 1 } }
#[br_typestate]
impl Stay {}

//= reject function_beside_a_tuple_struct_breaks_its_invariant
#[br_typestate(invariant(self.0 > 0))]
pub struct Positive(u8);
#[br_typestate]
impl Positive {}
#[br_typestate]
pub fn zero() -> Positive { Positive(0) } //~ invariant

//= accept function_beside_a_namesake
mod m {
    #[brts::br_typestate(invariant(self.0 > 0))]
    pub struct Count(u8);
    #[brts::br_typestate]
    impl Count {}
}
pub struct Count(u8);
#[br_typestate]
pub fn zero() -> Count { Count(0) }
