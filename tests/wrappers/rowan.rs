#[path = "../../examples/rowan_json/builder.rs"]
mod builder;
#[path = "../../examples/rowan_json/parser.rs"]
mod parser;
#[path = "../../examples/rowan_json/syntax.rs"]
mod syntax;

use std::panic::catch_unwind;

use brts::br_typestate;
use rowan::{GreenNode, GreenNodeBuilder};

use crate::random::Random;
use builder::Builder;
use parser::parse;
use syntax::{Kind, Node};

/// The nodes of a tree, without its tokens.
fn outline(node: &Node) -> String {
    let children: String = node.children().map(|child| format!(" {}", outline(&child))).collect();
    format!("({:?}{children})", node.kind())
}

#[test]
fn nodes_follow_the_brackets_and_mark_the_errors() {
    for (text, expected) in [
        (r#" {"a\"": [1, {}], "b": null} "#, "(Root (Object (Member (Array (Object))) (Member)))"),
        ("", "(Root (Error))"),
        ("[1,]", "(Root (Array (Error)))"),
        ("[[", "(Root (Array (Array (Error) (Error)) (Error)))"),
        (r#"{"a" 1}"#, "(Root (Object (Member (Error))))"),
        ("1 2", "(Root (Error))"),
    ] {
        assert_eq!(outline(&parse(text)), expected, "{text}");
    }
}

#[test]
fn any_text_gives_one_root_that_keeps_every_byte() {
    let pieces = ["[", "]", "{", "}", ",", ":", " ", "\"", "\"k\"", "\\", "1", "é", "\u{a0}"];
    let mut random = Random(4);
    let texts =
        (0..2000).map(|_| (0..random.below(25)).map(|_| pieces[random.below(pieces.len())]).collect());
    for text in texts.chain(["[".repeat(10_000)]) {
        let tree = parse(&text);
        assert_eq!((tree.kind(), tree.to_string()), (Kind::Root, text));
    }
}

/// Builds a root around a script of `(`, `)` and tokens, if its calls are within their guards.
#[br_typestate(uses(Builder))]
fn guarded(script: &str) -> Option<GreenNode> {
    let (mut builder, mut open) = (Builder::new(), 0);
    builder.start_node(Kind::Array);
    for step in script.chars() {
        match step {
            '(' => {
                builder.start_node(Kind::Array);
                open += 1;
            }
            ')' if open == 0 => return None,
            ')' => {
                builder.finish_node();
                open -= 1;
            }
            _ => builder.token(Kind::Word, "x"),
        }
    }
    if open > 0 {
        return None;
    }
    builder.finish_node();
    Some(builder.finish())
}

fn unguarded(script: &str) -> GreenNode {
    let mut builder = GreenNodeBuilder::new();
    for step in format!("({script})").chars() {
        match step {
            '(' => builder.start_node(Kind::Array.into()),
            ')' => builder.finish_node(),
            _ => builder.token(Kind::Word.into(), "x"),
        }
    }
    builder.finish()
}

#[test]
fn outside_the_guards_rowan_panics_or_loses_nodes() {
    for number in 0..3_usize.pow(5) {
        let script: String = (0..5).map(|place| ['(', ')', 'x'][number / 3_usize.pow(place) % 3]).collect();
        let nodes = |tree: &GreenNode| Node::new_root(tree.clone()).descendants().count();
        let started = 1 + script.matches('(').count();
        let whole = catch_unwind(|| unguarded(&script)).ok().filter(|tree| nodes(tree) == started);
        assert_eq!(guarded(&script), whole, "{script}");
    }
}
