//! What lowering must know of a whole body before it starts.

use quote::ToTokens;
use syn::visit::Visit;
use syn::{Block, Expr, ExprAssign};

use super::assignment::parts_of_target;
use super::macros::{Marker, is_standard};
use crate::model::{Library, Pointer, Shape, Ty};
use crate::parse::{as_ident, member_name, name_of, unwrapped, words};

#[derive(Default)]
pub struct Survey {
    pub assigned_fields: Vec<String>,
    /// The variables that are assigned, borrowed mutably, or named in a way that the checker does not follow.
    rebound: Vec<String>,
    /// The names of the methods that are called on each variable.
    receivers: Vec<(String, String)>,
    pub assigns_through_pointers: bool,
    /// Something in it may assign: an assignment or a macro.
    assigns: bool,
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
        let has_duties = library.protocols().iter().any(|it| it.accepting.is_some() || !it.tied.is_empty());
        let mut survey = Survey { has_duties, ..Survey::default() };
        survey.visit_block(body);
        survey
    }

    /// Whether a `mut` variable is a `&mut` to one object throughout, so that it can be an alias.
    pub fn is_steady(&self, name: &str, ty: &Ty, library: &Library) -> bool {
        let is_known = |method: &str| ty.object().is_some_and(|id| library.method(id, method).is_some());
        matches!(&ty.shape, Shape::Pointer(Pointer::Unique, target) if matches!(target.shape, Shape::Object(..)))
            && !self.defines_macros
            && !self.rebound.iter().any(|known| known == name || known == "ref mut")
            && self.receivers.iter().all(|(receiver, method)| receiver != name || is_known(method))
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
}

impl Visit<'_> for Survey {
    fn visit_expr_assign(&mut self, assign: &ExprAssign) {
        self.assigns = true;
        self.note_target(&assign.left);
        syn::visit::visit_expr_assign(self, assign);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let text = call.tokens.to_string();
        self.assigns |= !is_standard(&call.path) || text.contains(" = ");
        if Marker::of(call).is_none() {
            self.rebound.extend(words(&text).map(str::to_owned));
        }
    }

    fn visit_expr_reference(&mut self, reference: &syn::ExprReference) {
        self.rebound
            .extend(as_ident(&reference.expr).filter(|_| reference.mutability.is_some()).map(name_of));
        syn::visit::visit_expr_reference(self, reference);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.receivers
            .extend(as_ident(&call.receiver).map(|receiver| (name_of(receiver), name_of(&call.method))));
        syn::visit::visit_expr_method_call(self, call);
    }

    fn visit_pat_ident(&mut self, name: &syn::PatIdent) {
        self.rebound
            .extend((name.by_ref.is_some() && name.mutability.is_some()).then(|| "ref mut".to_owned()));
        syn::visit::visit_pat_ident(self, name);
    }

    fn visit_item(&mut self, item: &syn::Item) {
        self.defines_macros |= matches!(item, syn::Item::Macro(_));
        match item {
            syn::Item::Fn(function) => self.functions.push(name_of(&function.sig.ident)),
            syn::Item::Const(constant) => self.declared.push(name_of(&constant.ident)),
            syn::Item::Use(import) => {
                self.declared.extend(words(&import.to_token_stream().to_string()).map(str::to_owned))
            }
            _ => {}
        }
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        self.wraps_literals |= mentions_wrapping(attribute);
    }

    fn visit_type(&mut self, _: &syn::Type) {}

    fn visit_path(&mut self, _: &syn::Path) {}
}

pub fn mentions_wrapping(attribute: &syn::Attribute) -> bool {
    matches!(&attribute.meta, syn::Meta::List(list) if list.tokens.to_string().contains("overflowing_literals"))
}

pub fn may_assign(expr: &Expr) -> bool {
    let mut survey = Survey::default();
    survey.visit_expr(expr);
    survey.assigns
}
