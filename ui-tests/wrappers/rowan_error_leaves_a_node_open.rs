// The early return on a syntax error skips `finish_node`.

#[path = "../../examples/rowan_json/builder.rs"]
mod builder;

use brts::br_typestate;
use builder::Builder;
use rowan::SyntaxKind;

#[br_typestate(uses(Builder))]
#[transition(builder: Building >> Building)]
fn member(builder: &mut Builder, text: &str) {
    builder.start_node(SyntaxKind(0));
    let Some((key, value)) = text.split_once(':') else {
        return;
    };
    builder.token(SyntaxKind(1), key);
    builder.token(SyntaxKind(1), value);
    builder.finish_node();
}

fn main() {}
