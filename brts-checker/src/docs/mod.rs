//! What rustdoc shows: each protocol's counter machine as a picture, and each function's contract.
//!
//! All of it stands in `cfg_attr(doc, ..)`. A normal build draws nothing, and `missing_docs` still sees only what
//! the user wrote. The picture goes on the `impl`, because a struct is expanded before its edges are known.

mod contract;
mod html;
mod label;
mod layout;
mod machine;
mod svg;

use brts_core::model::wire::decode;
use brts_core::model::{Bundle, Export, Library, Protocol};
use brts_engine::sorted;
use brts_syntax::paths::runtime_path;
pub use contract::{contract_attribute, without_gate};
use machine::Diagram;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{AttrStyle, Attribute, LitStr, MacroDelimiter, Meta, MetaList, Visibility};

use crate::check::{CheckedImpl, Part, Unit};

/// Documents one `impl` of each protocol with its picture: the first with a public function, as rustdoc may omit
/// the others. `export` names the macro that holds a type's bundle.
pub fn attach_diagrams(unit: &mut Unit, library: &Library, export: fn(&Ident) -> Ident) {
    let is_public = |index: usize| matches!(unit.functions[index].item.vis, Visibility::Public(_));
    let mut blocks: Vec<&mut CheckedImpl> = Vec::new();
    for part in &mut unit.parts {
        if let Part::Impl(block) = part
            && block.header.trait_.is_none()
            && block.owner.is_some_and(|id| library.protocol(id).has_typestate())
        {
            blocks.push(block);
        }
    }
    sorted::sort_by_key(&mut blocks, &|block| {
        (block.owner.map(|id| id.0), !block.functions().any(is_public))
    });
    blocks.dedup_by_key(|block| block.owner);
    for block in blocks {
        let Some(export) = block.type_name().map(export) else { continue };
        let runtime = runtime_path();
        let text = quote_spanned!(Span::mixed_site()=> doc = #export! { { #runtime::diagram } });
        block.header.attrs.push(under_rustdoc(text));
    }
}

/// Turns the bundle of a protocol into the text of a doc comment.
pub fn diagram(bundle: TokenStream) -> TokenStream {
    let bundle = syn::parse2::<LitStr>(bundle).ok().and_then(|text| decode(&text.value()));
    Literal::string(&bundle.as_ref().and_then(describe).unwrap_or_default()).into_token_stream()
}

/// A protocol whose annotations have errors gets no picture.
fn describe(bundle: &Bundle) -> Option<String> {
    let (Export::Type(id), false) = (&bundle.export, bundle.broken) else { return None };
    let protocol = bundle.protocols.iter().find(|protocol| protocol.id == *id)?;
    let own = || bundle.methods.iter().filter(|method| method.owner == Some(*id));
    // A `try_` twin would only repeat the edges of its method.
    let has_twin = |name: &str| protocol.runtime && own().any(|method| method.gated && method.name == name);
    let methods = own().filter(|method| !method.name.strip_prefix("try_").is_some_and(has_twin));
    let picture =
        svg::draw(&protocol.name, &layout::arrange(&Diagram::new(protocol, methods.map(AsRef::as_ref))));
    let introduction = format!(
        "**Protocol.** `{}` follows this machine. An arrow reads `method [guard] / update -> result`.",
        protocol.name
    );
    Some(html::doc_text(&[
        introduction,
        format!("<div>{picture}</div>"),
        html::listing(&declaration(protocol)),
    ]))
}

/// What the picture leaves out.
fn declaration(protocol: &Protocol) -> Vec<String> {
    let mut lines = Vec::new();
    if !protocol.counters.is_empty() {
        lines.push(format!("counters   {}", protocol.counters.join(", ")));
    }
    let invariant = protocol.pure.iter().chain(&protocol.tied);
    lines.extend(invariant.map(|clause| format!("invariant  {}", clause.text)));
    lines.extend(protocol.aliases.iter().map(|alias| format!("alias      {} = {}", alias.name, alias.text)));
    let waiver = if protocol.abandon_on_error { ", except on an exit with Err or None" } else { "" };
    lines.extend(protocol.accepting.iter().map(|clause| format!("accepting  {}{waiver}", clause.text)));
    lines
}

/// Built by hand, because every build pays for it.
fn under_rustdoc(attributes: TokenStream) -> Attribute {
    Attribute {
        pound_token: Default::default(),
        style: AttrStyle::Outer,
        bracket_token: Default::default(),
        meta: Meta::List(MetaList {
            path: Ident::new("cfg_attr", Span::call_site()).into(),
            delimiter: MacroDelimiter::Paren(Default::default()),
            tokens: quote!(doc, #attributes),
        }),
    }
}
