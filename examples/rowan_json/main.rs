//! A JSON parser over `rowan` whose `start_node` and `finish_node` balance, with exactly one root.

mod builder;
mod parser;
mod syntax;

fn main() {
    let text = std::env::args().nth(1).unwrap_or_else(|| r#"{"sizes": [1, 2,], "name" "oak"}"#.to_owned());
    let tree = parser::parse(&text);
    print!("{tree:#?}");
    for error in tree.descendants().filter(|node| node.kind() == syntax::Kind::Error) {
        println!("syntax error at {:?}", error.text_range());
    }
}
