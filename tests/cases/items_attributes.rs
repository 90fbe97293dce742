//= library
thread_local! { static LOG: std::cell::RefCell<Vec<u8>> = Default::default(); }
pub struct Noisy(pub u8);
impl Drop for Noisy { fn drop(&mut self) { LOG.with_borrow_mut(|log| log.push(self.0)) } }
pub fn dropped() -> Vec<u8> { LOG.take() }
#[track_caller]
pub fn line() -> u32 { std::panic::Location::caller().line() }

//= run track_caller_reaches_every_stand_in
#[br_typestate(states(Off, On), runtime)]
pub struct Lamp {}
#[br_typestate]
impl Lamp {
    #[transition(new >> Off)] pub fn new() -> Self { Lamp {} }
    #[cfg_attr(all(), doc = "Gated.", cfg_attr(all(), inline, track_caller))]
    #[transition(Off >> On)] pub fn light(&mut self) -> u32 { line() }
    #[transition(_ >> Off)] pub fn cut(&mut self) -> u32 { #![track_caller] line() }
    #[cfg_attr(any(), track_caller)]
    #[transition(_ >> Off)] pub fn untracked(&mut self) -> bool { line() == line!() }
}
#[br_typestate(uses(Lamp))]
fn main() {
    let mut lamp = Lamp::new();
    let (found, here) = (lamp.light(), line!()); assert_eq!(found, here);
    let (found, here) = (lamp.cut(), line!()); assert_eq!(found, here);
    let (found, here) = (lamp.try_light(), line!()); assert_eq!(found.ok(), Some(here));
    assert!(lamp.untracked());
}

//= accept cfg_under_cfg_attr
#[br_typestate]
mod m {
    #[cfg_attr(all(), cfg(any()))]
    #[br_typestate(counters(n))]
    pub struct Gone(Missing);
    #[cfg_attr(all(), cfg(any()))]
    #[requires(n > 0)] pub fn gated(n: u8, _: Missing) {}
    #[ensures(result == n)] pub fn open(n: u8, _: Missing) -> u8 { #![cfg(any())] n }
}

//= reject lints_under_cfg_attr
#[br_typestate(states(Off, On), runtime)]
pub struct Lamp {}
#[br_typestate]
impl Lamp {
    #[cfg_attr(all(), deprecated)] #[transition(Off >> On)] pub fn light(&mut self) {}
    #[cfg_attr(all(), must_use)] #[transition(_ >> Off)] pub fn cut(&mut self) -> bool { true }
}
#[br_typestate(uses(Lamp))]
#[deny(deprecated, unused_must_use)]
fn f(lamp: &mut Lamp) {
    lamp.cut(); //~ must be used
    lamp.light(); //~ deprecated
    let _ = lamp.try_light(); //~ deprecated
}

//= accept lints_under_a_false_cfg_attr
#[br_typestate(states(Off, On), runtime)]
pub struct Lamp {}
#[br_typestate]
impl Lamp {
    #[cfg_attr(any(), deprecated)] #[transition(Off >> On)] pub fn light(&mut self) {}
    #[cfg_attr(any(), must_use)] #[transition(_ >> Off)] pub fn cut(&mut self) -> bool { true }
}
#[br_typestate(uses(Lamp))]
#[deny(deprecated, unused_must_use)]
fn f(lamp: &mut Lamp) { lamp.cut(); lamp.light(); let _ = lamp.try_light(); }

//= accept target_features
#[br_typestate(states(Off, On), runtime)]
pub struct Lamp {}
#[br_typestate]
impl Lamp {
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
    #[transition(Off >> On)] pub fn light(&mut self) -> impl Sized + use<> {}
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
    #[transition(_ >> Off)] pub fn cut(&mut self) {}
}
#[br_typestate(uses(Lamp))]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
fn f(lamp: &mut Lamp) { lamp.cut(); lamp.light(); }

//= reject target_features_that_the_caller_lacks
#[br_typestate]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "sve"))]
#[ensures(result == n)]
fn wide(n: u8) -> u8 { n }
#[br_typestate(uses(wide))]
fn f() { let n = wide(1); prove!(n == 1); } //~ requires unsafe

//= run symbols_keep_their_names
#[br_typestate]
#[unsafe(no_mangle)]
#[requires(n > 0)]
pub extern "C" fn items_before(n: u8) -> u8 { n - 1 }
#[br_typestate(states(Off, On), runtime)]
pub struct Lamp {}
#[br_typestate]
impl Lamp {
    #[transition(new >> Off)] pub fn new() -> Self { Lamp {} }
    #[unsafe(no_mangle)] #[transition(_ >> On)] pub extern "C" fn items_light(&mut self) {}
}
mod linked {
    unsafe extern "C" {
        pub safe fn items_before(n: u8) -> u8;
        #[allow(improper_ctypes)] pub safe fn items_light(lamp: &mut crate::Lamp);
    }
}
fn main() {
    let mut lamp = Lamp::new();
    linked::items_light(&mut lamp);
    assert_eq!((linked::items_before(3), lamp.state()), (2, LampState::On));
}

//= run arguments_are_dropped_in_the_same_order
fn plain(_: Noisy, (a, _): (Noisy, Noisy), b: Noisy) {}
async fn plain_later(_: Noisy, (a, _): (Noisy, Noisy), b: Noisy) {}
#[br_typestate(states(Off, On), runtime)]
pub struct Lamp {}
#[br_typestate]
impl Lamp {
    #[transition(new >> Off)] pub fn new() -> Self { Lamp {} }
    #[transition(Off >> On)] pub fn light(&mut self, _: Noisy, (a, _): (Noisy, Noisy), b: Noisy) {}
    #[transition(_ >> Off)] pub fn cut(&mut self, _: Noisy, (a, _): (Noisy, Noisy), b: Noisy) {}
    #[transition(_ >> Off)] pub async fn later(&mut self, _: Noisy, (a, _): (Noisy, Noisy), b: Noisy) {}
}
#[br_typestate(uses(Lamp))]
async fn all() {
    let mut lamp = Lamp::new();
    lamp.light(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3));
    lamp.cut(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3));
    let _ = lamp.try_light(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3));
    lamp.later(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3)).await;
}
fn main() {
    plain(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3));
    let order = dropped();
    let _ = std::pin::pin!(all()).poll(&mut std::task::Context::from_waker(std::task::Waker::noop()));
    assert_eq!(dropped(), order.repeat(4));
    drop(plain_later(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3)));
    let unpolled = dropped();
    drop(Lamp::new().later(Noisy(0), (Noisy(1), Noisy(2)), Noisy(3)));
    assert_eq!(dropped(), unpolled);
}

//= accept parameter_with_the_name_of_its_function
#[br_typestate]
#[ensures(result == width)]
pub fn width(width: u8) -> u8 { width }

//= accept allowed_lints_stay_allowed
#[deny(missing_docs, improper_ctypes_definitions)]
#[br_typestate]
/// Documented.
pub mod m {
    #[allow(missing_docs, improper_ctypes_definitions)]
    #[requires(n > 0)]
    pub extern "C" fn gated(n: u8, _: String) {}
}
