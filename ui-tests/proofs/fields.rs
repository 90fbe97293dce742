use brts::br_typestate;

#[br_typestate(counters(len), invariant(len == self.items.len()))]
pub struct Stack {
    items: Vec<u8>,
}

pub fn log(_: &Stack) {}

#[br_typestate]
impl Stack {
    #[transition(new >> _)]
    // fix: #[transition(new >> _[len = 1])]
    pub fn new() -> Self { Stack { items: vec![0] } }

    #[transition(_ >> _[len += 1])]
    pub fn push(&mut self, item: u8) {
        if item > 0 { self.items.push(item); }
        // fix: self.items.push(item);
    }

    #[transition(_[len > 0] >> _[len -= 1] -> Some(_))]
    #[transition(_[len == 0] >> _ -> None)]
    pub fn pop(&mut self) -> Option<u8> {
        self.items.pop().filter(|item| *item > 0)
        // fix: self.items.pop()
    }

    pub fn peek(&mut self) {
        self.items.push(0);
        log(self);
        // fix:
        self.items.pop();
    }
}

fn main() {}
