// Each line becomes a node, and no node holds them all.

#[path = "../../examples/rowan_json/builder.rs"]
mod builder;

use brts::br_typestate;
use builder::Builder;
use rowan::{GreenNode, SyntaxKind};

#[br_typestate(uses(Builder))]
fn parse(lines: &[&str]) -> GreenNode {
    let mut builder = Builder::new();
    for line in lines {
        builder.start_node(SyntaxKind(0));
        builder.token(SyntaxKind(1), line);
        builder.finish_node();
    }
    builder.finish()
}

fn main() {
    parse(&["a", "b"]);
}
