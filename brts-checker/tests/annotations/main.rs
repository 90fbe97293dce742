//! The checker survives odd annotations: those of a seeded generator, and those that the fuzzer has found.

mod grammar;

#[test]
fn random_items_expand() {
    const ITEMS: usize = 200;
    let mut state: u64 = 1;
    let mut choose = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        // Half of the choices are the first alternative, which keeps items small and mostly right.
        if state >> 63 == 0 { 0 } else { (state >> 33) as usize % bound }
    };
    let is_rejected = |source: &String| {
        std::panic::catch_unwind(|| grammar::is_rejected(source)).unwrap_or_else(|_| panic!("on {source}"))
    };
    let rejected = (0..ITEMS).map(|_| grammar::item(&mut choose)).filter(is_rejected).count();
    assert!((1..ITEMS).contains(&rejected), "the generator writes both right and wrong items");
}
