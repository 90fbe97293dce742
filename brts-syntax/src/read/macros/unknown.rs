//! A macro that the checker cannot see into. It may declare variables, and define other macros.

use brts_core::atom::{LocalId, NodeId, Shadower};
use brts_core::hir::{self, Expansion, Kind, Statement};
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Expr, ItemMacro, Macro, Token};

use super::hidden::code_of;
use crate::parse::{Visible, macro_name, name_of, words};
use crate::read::Reader;
use crate::source::Reading;

/// By their names, these macros only read their arguments.
pub const LOGGING: [&str; 10] =
    ["trace", "debug", "info", "warn", "error", "log", "event", "bail", "anyhow", "eyre"];

/// What the macros so far have been given, and so may have written into the definitions of others.
#[derive(Default)]
pub struct Taint {
    variables: Vec<LocalId>,
    /// Those of the macros that seem only to log.
    logged: Vec<LocalId>,
    pub labels: Vec<String>,
}

impl Taint {
    /// Those among the variables that a macro may reach without naming them.
    pub fn variables(&self, among: &[LocalId], is_well_known: bool) -> Vec<LocalId> {
        among
            .iter()
            .copied()
            .filter(|it| self.variables.contains(it) || !is_well_known && self.logged.contains(it))
            .collect()
    }
}

/// Whether the context probably decides the type of the macro's value. No two copies of a closure have one type.
pub fn has_open_type(call: &Macro) -> bool {
    const CONVERSIONS: [&str; 9] =
        ["parse", "into", "try_into", "collect", "sum", "default", "from_str", "from_slice", "deserialize"];
    let (name, text) = (macro_name(call), call.tokens.to_string());
    let is_collection = ["vec", "map", "set"].iter().any(|kind| name.ends_with(kind));
    (is_collection || words(&text).any(|word| CONVERSIONS.contains(&word)))
        && !text.contains('|')
        && !words(&text).any(|word| matches!(word, "async" | "yield"))
}

/// Whether the tokens define something that the linker sees, which a copy would repeat.
pub fn registers(visible: &Visible) -> bool {
    visible.idents.iter().any(|it| it == "no_mangle" || it == "link_section" || it == "export_name")
        || visible.names.iter().any(|it| it == "used") && visible.names.iter().any(|it| it == "static")
}

impl Reader<'_> {
    /// The body of a `macro_rules!` is part of the function in which it stands.
    pub(in crate::read) fn macro_definition(&mut self, definition: &ItemMacro) {
        let visible = Visible::of(code_of(&definition.mac, definition.ident.as_ref()));
        self.refuse_hidden(
            &visible,
            &definition.ident.as_ref().map_or_else(|| macro_name(&definition.mac), name_of),
        );
        let reached = self.variables_named(&[visible.captures(), visible.names].concat());
        self.taint.variables.extend(reached);
        self.taint.labels.extend(visible.labels);
    }

    /// After a macro statement, each name that it was given may mean a new variable.
    pub(in crate::read) fn shadows_of(&mut self, statement: &hir::Expr) -> Vec<Statement> {
        let Kind::Macro(hir::Macro { call, expansion: Expansion::Unknown, targets }) = &*statement.kind
        else {
            return Vec::new();
        };
        let labels =
            self.targets.iter().filter(|it| targets.contains(&it.node)).filter_map(|it| it.label.as_ref());
        self.taint.labels.extend(labels.map(name_of));
        let (mut shadows, mut reached, seems_to_log) = (Vec::new(), call.named.clone(), call.seems_to_log);
        for &old in call.named.iter().rev() {
            let ident = self.map.ident(old).clone();
            if ident != "self" {
                let new = self.new_variable(&ident, true);
                self.variables[new.0].may_be = Some(old);
                self.bring_into_scope(new);
                reached.push(new);
                self.taint.variables.extend(self.taint.variables.contains(&old).then_some(new));
                shadows.push(Statement::Shadow {
                    new,
                    old: Some(old),
                    by: Shadower::Macro { seems_to_log },
                    at: statement.node,
                });
            }
        }
        if seems_to_log { &mut self.taint.logged } else { &mut self.taint.variables }.extend(reached);
        shadows
    }

    /// `ensure!(condition, ..)`, as `anyhow` and others define it.
    pub(super) fn ensure(&mut self, call: &Macro) -> Option<(Expansion, Reading)> {
        if macro_name(call) != "ensure"
            || self.types.library.sketches.macros.get("ensure").is_some_and(|it| !it.negates)
        {
            return None;
        }
        let parse = |input: ParseStream| {
            let condition: Expr = input.parse()?;
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
            Ok((condition, input.parse::<TokenStream>()?))
        };
        let (mut condition, rest) = call.parse_body_with(parse).ok()?;
        let visible = Visible::of(rest.clone());
        self.refuse_hidden(&visible, "ensure");
        let (condition, message) =
            (self.expr(&mut condition), (!rest.is_empty()).then(|| self.variables_named(&visible.names)));
        let reading = Reading::Ensures(condition.node, rest);
        Some((Expansion::Ensures { condition, message }, reading))
    }

    /// Code that the checker cannot read is a macro that has been given everything.
    pub(in crate::read) fn unreadable(&mut self, expr: &Expr, node: NodeId) -> Kind {
        let mut visible = Visible::of(expr.to_token_stream());
        self.refuse_hidden(&visible, "this");
        visible.names.extend(self.in_scope().map(|it| self.variables[it.0].name.clone()));
        (visible.jumps, visible.takes_self) = (true, true);
        self.uncopyable.push(node);
        self.described(String::new(), &visible, Expansion::Unknown, node)
    }
}
