// Items inside a checked body or `mod` are checked with it.

//= library
use brts::br_typestate;

pub struct Tree;

#[br_typestate(counters(depth), invariant(depth >= 0), accepting(_[depth == 0]))]
impl Tree {
    #[transition(new >> _)]
    pub fn new() -> Self { Tree }
    #[transition(_ >> _[depth += 1])]
    pub fn start(&mut self) {}
    #[transition(_[depth > 0] >> _[depth -= 1])]
    pub fn finish(&mut self) {}
}

#[br_typestate]
#[ensures(result == 1)]
pub fn one() -> u8 { 1 }

//= run a_function_in_a_body
#[br_typestate(uses(Tree))]
fn main() {
    #[transition(tree: _ >> _)]
    fn nest(tree: &mut Tree, levels: u32) {
        fn leaf(tree: &mut Tree) { tree.start(); tree.finish(); }
        leaf(&mut Tree::new());
        if levels > 0 { tree.start(); nest(tree, levels - 1); tree.finish(); }
    }
    let mut tree = Tree::new();
    tree.start();
    nest(&mut tree, 3);
    tree.finish();
}

//= reject a_function_in_a_body_finishes_twice
#[br_typestate(uses(Tree))]
fn outer() {
    fn leaf(tree: &mut Tree) {
        tree.start();
        tree.finish();
        tree.finish(); //~ depth > 0
    }
}

//= run a_function_in_a_body_hides_an_import
#[br_typestate(uses(one))]
fn main() {
    fn one() -> u8 { 2 }
    assert_eq!(one(), 2);
}

//= accept bounds_in_nested_items
#[br_typestate(check_bounds)]
mod outer {
    pub fn body(v: &[u8]) -> u8 {
        struct Local;
        impl Local { fn first(v: &[u8]) -> u8 { if v.is_empty() { 0 } else { v[0] } } }
        Local::first(v)
    }
    pub trait Head { fn head(&self, v: &[u8; 2]) -> u8 { v[1] } fn tail(&self); }
    pub mod inner { pub fn last(v: &[u8; 4]) -> u8 { v[3] } }
    #[cfg(test)]
    mod tests { fn check(v: Vec<u8>) { assert_eq!(v[0], 1); } }
}

//= reject bounds_broken_in_nested_items
#[br_typestate(check_bounds)]
mod outer {
    pub fn body(v: &[u8]) -> u8 {
        struct Local;
        impl Local { fn first(v: &[u8]) -> u8 { v[0] } } //~ in bounds
        let second = || { fn get(v: &[u8]) -> u8 { v[1] } get(v) }; //~ in bounds
        Local::first(v)
    }
    pub trait Head { fn head(&self, v: &[u8]) -> u8 { v[1] } } //~ in bounds
    pub mod inner { pub fn last(v: &[u8]) -> u8 { v[3] } } //~ in bounds
}

//= reject bounds_of_a_struct_reach_into_its_methods
#[br_typestate(check_bounds)]
pub struct Bytes { all: Vec<u8> }
#[br_typestate]
impl Bytes {
    pub fn first(&self) -> u8 {
        fn get(v: &[u8]) -> u8 { v[0] } //~ in bounds
        get(&self.all)
    }
}

//= accept a_module_in_a_module
#[br_typestate(uses(Tree))]
mod outer {
    use lib::Tree;
    #[transition(tree: _ >> _[depth += 1])]
    fn open(tree: &mut Tree) { tree.start() }
    pub mod inner {
        use super::*;
        #[transition(tree: _[depth > 0] >> _[depth -= 1])]
        pub fn close(tree: &mut Tree) { tree.finish() }
        pub fn pair() { let mut tree = Tree::new(); super::open(&mut tree); close(&mut tree); }
    }
    pub fn pair() { let mut tree = Tree::new(); open(&mut tree); inner::close(&mut tree); }
}

//= reject a_module_in_a_module_leaves_it_open
#[br_typestate(uses(Tree))]
mod outer {
    pub mod inner {
        pub fn open() { let mut tree = lib::Tree::new(); tree.start(); } //~ depth == 0
    }
}

//= reject a_module_in_a_module_changes_a_field
#[br_typestate]
mod stack {
    #[br_typestate(counters(height), invariant(height == self.items.len()))]
    pub struct Stack { items: Vec<u8> }
    impl Stack {
        #[transition(new >> _)]
        pub fn new() -> Self { Stack { items: Vec::new() } }
    }
    pub mod tools {
        pub fn grow(stack: &mut super::Stack) { stack.items.push(1) } //~ in step
    }
}
