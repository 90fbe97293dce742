//! A recursive-descent parser that keeps every byte of its input, and recovers from errors. Its nodes balance on
//! every path, the early exits among them.

use brts::br_typestate;

use super::builder::Builder;
use super::syntax::{Kind, Node, first_token};

/// Deeper brackets are errors, so that no input overflows the stack.
const MAX_NESTING: usize = 128;

#[br_typestate(uses(Builder))]
struct Parser<'a> {
    builder: Builder,
    rest: &'a str,
}

#[br_typestate]
impl Parser<'_> {
    fn peek(&self) -> Option<Kind> {
        first_token(self.rest.trim_start()).map(|(kind, _)| kind)
    }

    /// Moves the next token, and the space before it, into the tree.
    #[transition(self.builder: Building >> Building)]
    fn bump(&mut self) {
        while let Some((kind, text)) = first_token(self.rest) {
            self.builder.token(kind, text);
            self.rest = &self.rest[text.len()..];
            if kind != Kind::Space {
                break;
            }
        }
    }

    #[transition(self.builder: Building >> Building)]
    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == Some(kind);
        if found {
            self.bump();
        }
        found
    }

    /// Marks the next token as wrong, or with `skip` off, that something is missing before it.
    #[transition(self.builder: Building >> Building)]
    fn error(&mut self, skip: bool) {
        self.builder.start_node(Kind::Error);
        if skip {
            self.bump();
        }
        self.builder.finish_node();
    }

    #[transition(self.builder: Building >> Building)]
    fn value(&mut self, nesting: usize) {
        match self.peek() {
            Some(Kind::String | Kind::Word) => self.bump(),
            Some(Kind::OpenBracket) if nesting < MAX_NESTING => {
                self.list(Kind::Array, Kind::CloseBracket, nesting + 1);
            }
            Some(Kind::OpenBrace) if nesting < MAX_NESTING => {
                self.list(Kind::Object, Kind::CloseBrace, nesting + 1);
            }
            None | Some(Kind::Comma | Kind::CloseBracket | Kind::CloseBrace) => self.error(false),
            Some(_) => self.error(true),
        }
    }

    #[transition(self.builder: Building >> Building)]
    fn list(&mut self, kind: Kind, close: Kind, nesting: usize) {
        self.builder.start_node(kind);
        self.bump();
        if !self.eat(close) {
            loop {
                if kind == Kind::Object {
                    self.member(nesting)
                } else {
                    self.value(nesting)
                }
                if self.eat(close) {
                    break;
                }
                if !self.eat(Kind::Comma) {
                    self.error(false);
                    break;
                }
            }
        }
        self.builder.finish_node();
    }

    #[transition(self.builder: Building >> Building)]
    fn member(&mut self, nesting: usize) {
        self.builder.start_node(Kind::Member);
        if !(self.eat(Kind::String) && self.eat(Kind::Colon)) {
            self.error(false);
        }
        self.value(nesting);
        self.builder.finish_node();
    }
}

/// The syntax tree of any text. What is not JSON ends up in or next to a [`Kind::Error`].
#[br_typestate(uses(Builder, Parser))]
pub fn parse(text: &str) -> Node {
    let mut parser = Parser { builder: Builder::new(), rest: text };
    parser.builder.start_node(Kind::Root);
    parser.value(0);
    while parser.peek().is_some() {
        parser.error(true);
    }
    parser.bump();
    parser.builder.finish_node();
    Node::new_root(parser.builder.finish())
}
