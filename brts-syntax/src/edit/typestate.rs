//! The hidden field in which a `runtime` protocol keeps its typestate.

use brts_solver::Linear;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, parse_quote, parse_quote_spanned};

use super::evaluate::{Evaluator, Obstacle, RootValue, hidden_field};
use crate::paths::runtime_path;
use crate::validate::Computed;
use brts_core::model::{Change, Library, Protocol, Root, Site, Slots, Step, Time, Ty};

/// Gives a literal the hidden field.
pub(super) fn complete_literal(literal: &mut Expr, member: &syn::Member) {
    let runtime = runtime_path();
    let start: Expr = parse_quote!(#runtime::typestate::Typestate::START);
    match (&mut *literal, member) {
        (Expr::Struct(it), _) => it.fields.insert(0, parse_quote!(#member: #start)),
        (Expr::Call(it), syn::Member::Unnamed(_)) => it.args.push(start),
        (Expr::Call(syn::ExprCall { func: path, .. }), _) => {
            *literal = parse_quote!((#path { #member: #start }))
        }
        (path, _) => *literal = parse_quote_spanned!(Span::mixed_site()=> (#path { #member: #start })),
    }
}

impl Evaluator<'_> {
    /// The statements that give the object at `to` the typestate `before`, with these changes.
    pub fn store(
        &mut self,
        changes: &[Change],
        computed: &[&Computed],
        to: &Site,
        before: &dyn Fn(Step) -> Linear,
    ) -> Result<TokenStream, Obstacle> {
        let protocol = self.protocol;
        let mut value_of = |leaf: Step| match changes.iter().find(|change| change.leaf == leaf) {
            None => self.linear(&before(leaf)),
            Some(Change { value: Some(value), .. }) => self.linear(value),
            Some(_) => match (computed.iter().find(|it| it.leaf == leaf), leaf) {
                (Some(computed), _) => self.term(&computed.value),
                (None, Step::Counter(index)) => Err(format!("it leaves `{}` open", protocol.counters[index])),
                (None, _) => Err("it leaves the state open: name an innermost state".to_owned()),
            },
        };
        let state = if protocol.leaves.len() > 1 {
            value_of(Step::State).map(|it| quote!(#it.narrow()))?
        } else {
            quote!(0)
        };
        let counters = (0..protocol.counters.len())
            .map(|index| value_of(Step::Counter(index)))
            .collect::<Result<Vec<_>, _>>()?;
        let (runtime, member) = (runtime_path(), hidden_field(protocol));
        let typestate = quote!(#runtime::typestate::Typestate { state: #state as u16, counters: [#((#counters).narrow()),*] });
        let variable = self
            .variables
            .iter()
            .find(|variable| variable.root == to.root)
            .expect("a site starts at a variable");
        let assign = |object, _: &[Step]| quote!({ #object.#member = #typestate; });
        let store = self.along(
            variable.name.to_token_stream(),
            &variable.ty,
            &to.path,
            quote!(&mut),
            quote!({}),
            &assign,
        );
        Ok(quote!(#store;))
    }
}

/// The code of an `update!`. `Root::Local(i)` is the `i`th of the variables.
pub fn store_update(
    library: &Library,
    protocol: &Protocol,
    mut slots: Slots,
    variables: Vec<(Ident, Ty)>,
    (object, changes, computed): (&Site, &[Change], &[Computed]),
) -> Result<TokenStream, Obstacle> {
    let old: Vec<_> =
        protocol.ghost_leaves().map(|leaf| (leaf, slots.ghost(object, protocol, leaf, Time::Old))).collect();
    let variables = variables.into_iter().enumerate().map(|(index, (name, ty))| RootValue {
        root: Root::Local(index),
        name,
        ty,
    });
    let mut evaluator = Evaluator {
        library,
        protocol,
        slots: &slots,
        variables: variables.collect(),
        in_const_fn: false,
        used: Vec::new(),
    };
    let before =
        |leaf| old.iter().find(|(known, _)| *known == leaf).map_or(0.into(), |(_, var)| (*var).into());
    let store = evaluator.store(changes, &computed.iter().collect::<Vec<_>>(), object, &before)?;
    let reads = evaluator.reads(Time::Old);
    Ok(
        quote_spanned!(Span::mixed_site()=> #[allow(unused_parens, unused_braces, clippy::all, clippy::pedantic)] { #reads #store }),
    )
}
