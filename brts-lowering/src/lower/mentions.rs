//! The variables that a body uses in one way only, so that the checker can follow more of them.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::{Block, Expr, ExprClosure, Pat};

use super::macros::{before_assignment, may_declare};
use super::scope::context;
use super::standard::is_followed_on_a_cursor;
use crate::limits;
use crate::parse::{Next, Syntax, as_ident, attributes, name_of, words};

/// Names stand for all the variables that bear them.
#[derive(Default)]
pub struct Mentions {
    /// Each call, and each binding.
    called: Vec<Ident>,
    bound: Vec<String>,
    iterated: Vec<String>,
    /// These are used in some other way, or in a closure, an `async` block or a macro.
    others: Vec<String>,
    /// These may be given new values.
    assigned: Vec<String>,
}

impl Mentions {
    pub fn of(body: &Block) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.search(Syntax::Block(body), false);
        mentions
    }

    /// Whether every use of the variable is evidently a call of this closure, at which the closure's variables are
    /// those that it has captured. One that it has moved is not, once it is assigned again.
    pub fn can_run_at_calls(&self, variable: &Ident, closure: &ExprClosure) -> bool {
        let name = name_of(variable);
        let calls: Vec<_> = self.called.iter().filter(|call| name_of(call) == name).collect();
        (1..=limits::CLOSURE_CALLS).contains(&calls.len())
            && calls.iter().all(|call| context(call.span()) == context(variable.span()))
            && self.bound.iter().filter(|bound| **bound == name).count() == 1
            && !self.iterated.contains(&name)
            && !self.others.contains(&name)
            && !words(&closure.body.to_token_stream().to_string())
                .any(|word| self.assigned.iter().any(|name| name == word))
    }

    pub fn is_only_iterated(&self, name: &str) -> bool {
        !self.called.iter().any(|call| name_of(call) == name)
            && !self.others.iter().any(|other| other == name)
    }

    fn search(&mut self, root: Syntax, is_detached: bool) {
        // The walk comes to the variable of a call or a loop after it has been accounted for.
        let mut accounted: Vec<&Expr> = Vec::new();
        root.walk(&mut |syntax| {
            match syntax {
                Syntax::Macro(call) => {
                    let text = call.tokens.to_string();
                    self.others.extend(words(&text).map(str::to_owned));
                    if may_declare(call) || before_assignment(call).is_some() {
                        self.assigned.extend(words(&text).map(str::to_owned));
                    }
                }
                Syntax::Pattern(Pat::Ident(name)) => self.bound.push(name_of(&name.ident)),
                Syntax::Expr(Expr::Closure(_) | Expr::Async(_)) if !is_detached => {
                    self.search(syntax, true);
                    return Next::Skip;
                }
                Syntax::Expr(expr) if accounted.last().is_some_and(|last| std::ptr::eq(*last, expr)) => {
                    accounted.pop();
                    return Next::Skip;
                }
                Syntax::Expr(expr @ Expr::Path(_)) => self.others.extend(as_ident(expr).map(name_of)),
                Syntax::Expr(Expr::Assign(assign)) if !matches!(*assign.left, Expr::Index(_)) => {
                    self.assigned
                        .extend(words(&assign.left.to_token_stream().to_string()).map(str::to_owned));
                }
                _ if is_detached => {}
                Syntax::Expr(expr) => accounted.extend(self.account(expr)),
                _ => {}
            }
            Next::Enter
        });
    }

    /// Notes what an expression does. Returns its variable, if it calls or iterates one.
    fn account<'e>(&mut self, expr: &'e Expr) -> Option<&'e Expr> {
        let iterated = match expr {
            Expr::Call(call) if call.args.iter().all(|argument| attributes(argument).is_empty()) => {
                self.called.push(as_ident(&call.func)?.clone());
                return Some(&call.func);
            }
            Expr::ForLoop(it) => &*it.expr,
            Expr::MethodCall(call) if is_followed_on_a_cursor(call) => &*call.receiver,
            _ => return None,
        };
        self.iterated.push(name_of(as_ident(iterated)?));
        Some(iterated)
    }
}
