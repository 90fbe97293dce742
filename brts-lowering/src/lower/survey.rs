//! What lowering must know of a whole body before it starts.

use quote::ToTokens;
use syn::{Block, Expr, Ident, Item, Pat};

use super::assignment::parts_of_target;
use super::macros::{Marker, before_assignment};
use crate::model::{Library, Pointer, Shape, Ty};
use crate::parse::{Next, Syntax, as_ident, member_name, name_of, unwrapped, words};

#[derive(Default)]
pub struct Survey {
    pub assigned_fields: Vec<String>,
    /// The variables that are assigned, borrowed mutably, or named in a way that the checker does not follow.
    rebound: Vec<String>,
    /// The names of the methods that are called on each variable.
    receivers: Vec<(Ident, Ident)>,
    /// The same, for the calls whose result is assigned to the variable again.
    chains: Vec<(Ident, Ident)>,
    /// It has a `ref mut`, which may borrow any variable.
    binds_mutably: bool,
    pub assigns_through_pointers: bool,
    /// It defines a macro, which can reach variables that its calls do not name.
    pub defines_macros: bool,
    /// The functions that it defines, which hide those of the same name.
    pub functions: Vec<String>,
    /// The names of the constants that it defines, and the words in its imports.
    declared: Vec<String>,
    /// It lets a literal wrap around.
    pub wraps_literals: bool,
    /// Some protocol has accepting states or tied fields, so cells need checks when they go out of sight.
    pub has_duties: bool,
}

impl Survey {
    pub fn of(body: &Block, library: &Library) -> Survey {
        let has_duties = library.protocols().iter().any(|it| it.accepting.is_some() || it.can_be_dirty());
        let mut survey = Survey { has_duties, ..Survey::default() };
        Syntax::Block(body).walk(&mut |syntax| survey.note(syntax));
        survey
    }

    /// Whether a `mut` variable is a `&mut` to one object throughout, so that it can be an alias.
    pub fn is_steady(&self, name: &str, ty: &Ty, library: &Library) -> bool {
        let is_known = |method: &str| ty.object().is_some_and(|id| library.method(id, method).is_some());
        let chains = |method: &Ident| {
            ty.object()
                .and_then(|id| library.method(id, &name_of(method)))
                .is_some_and(|contract| contract.chains)
        };
        matches!(&ty.shape, Shape::Pointer(Pointer::Unique, target) if matches!(target.shape, Shape::Object(..)))
            && !self.defines_macros
            && !self.binds_mutably
            && self.chains.iter().all(|(receiver, method)| name_of(receiver) != name || chains(method))
            && !self.rebound.iter().any(|known| known == name)
            && self
                .receivers
                .iter()
                .all(|(receiver, method)| name_of(receiver) != name || is_known(&name_of(method)))
    }

    pub fn may_declare(&self, constant: &str) -> bool {
        self.declared.iter().any(|name| name == constant)
    }

    fn note_target(&mut self, target: &Expr) {
        match unwrapped(target) {
            Expr::Field(field) => self.assigned_fields.push(member_name(&field.member)),
            Expr::Unary(_) => self.assigns_through_pointers = true,
            Expr::Path(_) => self.rebound.extend(as_ident(target).map(name_of)),
            other => parts_of_target(other).into_iter().for_each(|part| self.note_target(part)),
        }
    }

    fn note(&mut self, syntax: Syntax) -> Next {
        match syntax {
            Syntax::Expr(Expr::Assign(assign)) => {
                match as_ident(&assign.left)
                    .and_then(|target| Some((target, chain_on(target, &assign.right)?)))
                {
                    Some((target, methods)) => {
                        self.chains
                            .extend(methods.into_iter().map(|method| (target.clone(), method.clone())));
                    }
                    None => self.note_target(&assign.left),
                }
            }
            Syntax::Expr(Expr::Reference(reference)) if reference.mutability.is_some() => {
                self.rebound.extend(as_ident(&reference.expr).map(name_of));
            }
            Syntax::Expr(Expr::MethodCall(call)) => {
                let receiver = as_ident(&call.receiver);
                self.receivers.extend(receiver.map(|receiver| (receiver.clone(), call.method.clone())));
            }
            Syntax::Pattern(Pat::Ident(name)) => {
                self.binds_mutably |= name.by_ref.is_some() && name.mutability.is_some()
            }
            Syntax::Macro(call) => {
                let text = call.tokens.to_string();
                if let Some(targets) = &text.contains('=').then(|| before_assignment(call)).flatten() {
                    self.assigned_fields.extend(words(targets).map(str::to_owned));
                    self.assigns_through_pointers |= targets.contains('*');
                }
                if Marker::of(call).is_none() {
                    self.rebound.extend(words(&text).map(str::to_owned));
                }
            }
            Syntax::Item(Item::Macro(_)) => self.defines_macros = true,
            Syntax::Item(Item::Fn(function)) => self.functions.push(name_of(&function.sig.ident)),
            Syntax::Item(Item::Const(constant)) => self.declared.push(name_of(&constant.ident)),
            Syntax::Item(Item::Use(import)) => {
                self.declared.extend(words(&import.to_token_stream().to_string()).map(str::to_owned));
            }
            Syntax::Attribute(attribute) => self.wraps_literals |= mentions_wrapping(attribute),
            _ => {}
        }
        Next::Enter
    }
}

/// The methods in `variable.a()?.b()`.
fn chain_on<'e>(variable: &Ident, expr: &'e Expr) -> Option<Vec<&'e Ident>> {
    match unwrapped(expr) {
        Expr::Try(inner) => chain_on(variable, &inner.expr),
        Expr::MethodCall(call) if call.method == "unwrap" => chain_on(variable, &call.receiver),
        Expr::MethodCall(call) => Some([chain_on(variable, &call.receiver)?, vec![&call.method]].concat()),
        start => (as_ident(start)? == variable).then(Vec::new),
    }
}

pub fn mentions_wrapping(attribute: &syn::Attribute) -> bool {
    matches!(&attribute.meta, syn::Meta::List(list) if list.tokens.to_string().contains("overflowing_literals"))
}
