//! The variables that a body uses in one way only, so that the checker can follow more of them.

use std::collections::BTreeSet;

use syn::{Block, Expr};

use super::standard::is_followed_on_a_cursor;
use crate::parse::{Next, Syntax, as_ident, name_of, words};

/// Names stand for all the variables that bear them.
#[derive(Default)]
pub struct Mentions {
    called: BTreeSet<String>,
    iterated: BTreeSet<String>,
    /// These are used in some other way, or in a closure, an `async` block or a macro.
    others: BTreeSet<String>,
}

impl Mentions {
    pub fn of(body: &Block) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.search(Syntax::Block(body), false);
        mentions
    }

    pub fn is_only_iterated(&self, name: &str) -> bool {
        !self.called.contains(name) && !self.others.contains(name)
    }

    fn search(&mut self, root: Syntax, is_detached: bool) {
        // The walk comes to the variable of a call or a loop after it has been accounted for.
        let mut accounted: Vec<&Expr> = Vec::new();
        root.walk(&mut |syntax| {
            let (variable, names) = match syntax {
                Syntax::Macro(call) => {
                    self.others.extend(words(&call.tokens.to_string()).map(str::to_owned));
                    return Next::Skip;
                }
                Syntax::Expr(Expr::Closure(_) | Expr::Async(_)) if !is_detached => {
                    self.search(syntax, true);
                    return Next::Skip;
                }
                Syntax::Expr(expr) if accounted.last().is_some_and(|last| std::ptr::eq(*last, expr)) => {
                    accounted.pop();
                    return Next::Skip;
                }
                Syntax::Expr(expr @ Expr::Path(_)) => (expr, &mut self.others),
                _ if is_detached => return Next::Enter,
                Syntax::Expr(Expr::Call(call)) => (&*call.func, &mut self.called),
                Syntax::Expr(Expr::ForLoop(it)) => (&*it.expr, &mut self.iterated),
                Syntax::Expr(Expr::MethodCall(call)) if is_followed_on_a_cursor(call) => {
                    (&*call.receiver, &mut self.iterated)
                }
                _ => return Next::Enter,
            };
            if let Some(name) = as_ident(variable) {
                names.insert(name_of(name));
                accounted.extend((!matches!(syntax, Syntax::Expr(Expr::Path(_)))).then_some(variable));
            }
            Next::Enter
        });
    }
}
