use brts::br_typestate;

pub struct Page;

impl Page {
    pub fn len(&self) -> usize { 4096 }
}

pub type Text = Page;
// fix: pub type Text = String;

#[br_typestate]
#[requires(text.len() > 0)]
pub fn last(text: &Text) -> usize {
    text.len() - 1
}

fn main() {}
