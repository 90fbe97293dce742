//! Puts the parts of a checked item together again.

use std::rc::Rc;

use brts_core::model::{Claim, Export, Library, PartClaim, Protocol, TypeId};
use brts_syntax::edit::{claim, constant_probe};
use brts_syntax::parse::name_of;
use brts_syntax::paths::{generated, runtime_path};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Attribute, Expr, Generics, ImplItem, Item, ItemConst, ItemStatic};

use super::attributes::conditions;
use super::export::{export, hand_over, macro_name};
use super::holder::Holder;
use super::runtime;
use super::twin::{Pair, pair};
use crate::check::{CheckedFn, CheckedImpl, CheckedStruct, Denial, Member, Part, Unit, restore};
use crate::docs::{attach_diagrams, contract_attribute};

pub fn unit(mut unit: Unit, library: &Library) -> TokenStream {
    attach_diagrams(&mut unit, library, macro_name);
    let is_import = |item: &Item| matches!(item, Item::Use(it) if it.tree.to_token_stream().to_string().contains("br_typestate"));
    let imports_attribute = unit.others().any(is_import);
    let Unit { module, parts, functions, inner_attributes, constants, .. } = unit;
    let has_nested = functions.iter().any(|function| function.home.is_nested);
    let mut functions: Vec<_> = functions.into_iter().map(Some).collect();
    let mut take = |index: usize| functions[index].take().expect("a function is in one part");
    let mut output = TokenStream::new();
    for part in parts {
        output.extend(match part {
            Part::Struct(item) => checked_struct(*item, library),
            Part::Impl(block) => checked_impl(*block, &mut take, module.is_some(), library),
            Part::Function(index) => free_function(take(index), library),
            Part::Constant(mut item, index) => {
                if let Item::Const(ItemConst { expr, .. }) | Item::Static(ItemStatic { expr, .. }) =
                    &mut *item
                {
                    **expr = Expr::Verbatim(take(index).item.block.into_token_stream());
                }
                item.into_token_stream()
            }
            Part::Other(item) => item.into_token_stream(),
        });
    }
    if has_nested {
        output = restore(output.clone(), &mut |index| free_function(take(index), library)).unwrap_or(output);
    }
    output.extend(constants.iter().map(|constant| constant_probe(constant, Span::call_site())));
    let Some(mut module) = module else { return output };
    // The attributes inside have been removed, but an import of their macro is not unused for that.
    if let Some(path) =
        inner_attributes.iter().find(|path| path.segments.len() == 1).filter(|_| imports_attribute)
    {
        output.extend(quote_spanned!(Span::mixed_site()=> #[#path] mod _br_typestate_is_used {}));
    }
    module.content.iter_mut().for_each(|(_, items)| items.push(Item::Verbatim(output.clone())));
    module.into_token_stream()
}

/// A checked type, as an `impl` beside its struct or its own `impl` names it.
struct Implementor<'a> {
    conditions: &'a [Attribute],
    generics: &'a Generics,
    ty: TokenStream,
    span: Span,
}

impl Implementor<'_> {
    /// An `impl` of a trait that has no items.
    fn mark(&self, marker: TokenStream) -> TokenStream {
        let Implementor { conditions, generics, ty, span } = self;
        let (runtime, (parameters, _, bounds)) = (runtime_path(), generics.split_for_impl());
        quote_spanned! {generated(*span)=>
            #(#conditions)*
            #[doc(hidden)]
            #[allow(deprecated, single_use_lifetimes, clippy::all, clippy::pedantic)]
            #[diagnostic::do_not_recommend]
            impl #parameters #runtime::#marker for #ty #bounds {}
        }
    }

    /// Lets rustc confirm that a value is of this checked type, and what its const generics are.
    fn identity(&self, protocol: &Protocol) -> TokenStream {
        let (runtime, id) = (runtime_path(), protocol.id.0);
        let extents = protocol.extents().enumerate().filter_map(|(index, name)| {
            let name = &self.generics.const_params().find(|it| name_of(&it.ident) == name)?.ident;
            Some(quote!(WithExtent<#index, #name>))
        });
        let claims = extents.chain([quote!(TheCheckedType<#id>)]);
        claims.map(|claim| self.mark(quote!(claim::Is<#runtime::claim::#claim>))).collect()
    }

    /// Has rustc confirm that the type lacks these traits.
    fn deny(&self, TypeId(id): TypeId, denials: &[Denial]) -> TokenStream {
        let markers = denials.iter().map(|denial| match denial {
            Denial::Copy => quote!(AProtocolCannotBeCopy),
            Denial::Default => quote!(ADerivedDefaultWouldBreakThisProtocolSoWriteItHereByHand),
            Denial::Clone => quote!(ADerivedCloneWouldBreakThisProtocolSoWriteItHereByHand),
        });
        markers.map(|marker| self.mark(quote!(absent::#marker<#id>))).collect()
    }
}

/// A method in whose body rustc confirms claims about `*self`.
fn confirmation(name: &str, claims: &[PartClaim], span: Span) -> TokenStream {
    let (name, this) = (Ident::new(name, Span::mixed_site()), quote_spanned!(Span::mixed_site()=> (*self)));
    let claims = claims.iter().map(|it| claim(this.clone(), it, span));
    quote_spanned! {Span::mixed_site()=>
        #[allow(deprecated, clippy::all, clippy::pedantic, clippy::nursery)]
        fn #name(&self) { #(#claims)* }
    }
}

fn checked_struct(mut checked: CheckedStruct, library: &Library) -> TokenStream {
    let Some(id) = checked.id else { return checked.item.into_token_stream() };
    let protocol = library.protocol(id);
    let states = protocol.runtime.then(|| runtime::equip(&mut checked.item, protocol));
    let item = &checked.item;
    let mut output = quote!(#item #states);
    let (name, conditions, (parameters, arguments, bounds)) =
        (&item.ident, conditions(&item.attrs), item.generics.split_for_impl());
    let ty = quote!(#name #arguments);
    let this = Implementor { conditions: &conditions, generics: &item.generics, ty, span: name.span() };
    output.extend([this.identity(protocol), this.deny(id, &checked.denials)]);
    if !checked.claims.is_empty() {
        let method = confirmation("_confirm_fields", &checked.claims, name.span());
        output.extend(quote_spanned!(Span::mixed_site()=> #(#conditions)* #[allow(deprecated, clippy::all, clippy::pedantic)] impl #parameters #name #arguments #bounds { #method }));
    }
    let bundle = library.bundle(Export::Type(id));
    output.extend(if checked.exports_itself {
        export(name, &bundle, &conditions)
    } else {
        hand_over(name, &bundle)
    });
    output
}

fn checked_impl(
    block: CheckedImpl,
    take: &mut dyn FnMut(usize) -> CheckedFn,
    in_module: bool,
    library: &Library,
) -> TokenStream {
    let name = block.type_name().cloned();
    let CheckedImpl { mut header, members, owner, declares, is_first, denials, .. } = block;
    let mut inside = TokenStream::new();
    for member in members {
        match member {
            Member::Function(index) => {
                let CheckedFn { mut item, contract, body, may_be_tried, .. } = take(index);
                let contract = contract.expect("it has been validated");
                let tested = may_be_tried.then(|| runtime::try_method(&item, &contract, library)).flatten();
                item.attrs.extend(contract_attribute(&contract));
                let Pair { public, twin } = pair(item, &contract, false);
                inside.extend(quote!(#public #tested #twin #body));
            }
            Member::Constant(mut item, index) => {
                item.expr = Expr::Verbatim(take(index).item.block.into_token_stream());
                item.to_tokens(&mut inside);
            }
            Member::Other(item) => item.to_tokens(&mut inside),
        }
    }
    let mut beside = TokenStream::new();
    if let (Some(id), Some(name), None) = (owner, name, &header.trait_) {
        let conditions = conditions(&header.attrs);
        if is_first && library.protocol(id).runtime {
            inside.extend(runtime::state_method(&name, library.protocol(id)));
        }
        let ty = header.self_ty.to_token_stream();
        let this = Implementor { conditions: &conditions, generics: &header.generics, ty, span: name.span() };
        beside.extend(this.deny(id, &denials));
        if declares {
            beside.extend(this.identity(library.protocol(id)));
        } else if !in_module {
            inside.extend(confirmation(
                "_confirm_type",
                &[PartClaim { path: Vec::new(), claim: Claim::Object(id) }],
                name.span(),
            ));
        }
        if declares || !in_module {
            beside.extend(export(&name, &library.bundle(Export::Type(id)), &conditions));
        }
    }
    header.items.push(ImplItem::Verbatim(inside));
    quote!(#header #beside)
}

fn free_function(function: CheckedFn, library: &Library) -> TokenStream {
    let CheckedFn { mut item, contract, .. } = function;
    let contract = contract.expect("it has been validated");
    if contract.twin.is_none() {
        return item.into_token_stream();
    }
    item.attrs.extend(contract_attribute(&contract));
    let (name, vis, conditions) = (item.sig.ident.clone(), item.vis.clone(), conditions(&item.attrs));
    let Pair { public, twin } = pair(item, &contract, true);
    let held = Holder { name: &name, vis: &vis, conditions: &conditions }.around(&twin, &contract);
    let exported = export(&name, &library.bundle(Export::Function(Rc::new(contract))), &conditions);
    quote!(#public #held #exported)
}
