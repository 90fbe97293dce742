//! The items of a block, which may give names and methods other meanings.

use brts_core::atom::{ItemScope, NodeId, ScopeId};
use brts_core::model::Library;
use quote::ToTokens;
use syn::{
    Block, Expr, ExprPath, ExprStruct, ForeignItem, Ident, Item, ItemConst, Path, Stmt, Type, UseTree,
};

use super::Reader;
use super::configuration::configuration;
use super::macros::may_declare;
use crate::parse::{Next, Placeholder, Syntax, Visible, name_of};
use crate::validate::constant;

/// Whether the block has items, or may have.
pub fn declares(block: &Block, library: &Library) -> bool {
    block.stmts.iter().any(|stmt| match stmt {
        Stmt::Macro(call) => may_declare(&call.mac, library),
        stmt => matches!(stmt, Stmt::Item(_)),
    })
}

fn note_imports(tree: &UseTree, parent: Option<&syn::Ident>, scope: &mut ItemScope) {
    match tree {
        UseTree::Path(it) => note_imports(&it.tree, Some(&it.ident), scope),
        UseTree::Name(it) => {
            scope.names.push(name_of(parent.filter(|_| it.ident == "self").unwrap_or(&it.ident)))
        }
        UseTree::Rename(it) => scope.names.push(name_of(&it.rename)),
        UseTree::Glob(_) => scope.is_open = true,
        UseTree::Group(it) => it.items.iter().for_each(|tree| note_imports(tree, parent, scope)),
    }
}

/// The new names that an item gives, each with the last name of what it stands for.
fn aliases(item: &Item) -> Vec<(&Ident, &Ident)> {
    fn renames(tree: &UseTree) -> Vec<(&Ident, &Ident)> {
        match tree {
            UseTree::Path(it) => renames(&it.tree),
            UseTree::Rename(it) => vec![(&it.rename, &it.ident)],
            UseTree::Group(it) => it.items.iter().flat_map(renames).collect(),
            UseTree::Name(_) | UseTree::Glob(_) => Vec::new(),
        }
    }
    fn last_name(ty: &Type) -> Option<&Ident> {
        match ty {
            Type::Group(it) => last_name(&it.elem),
            Type::Paren(it) => last_name(&it.elem),
            Type::Path(it) => it.path.segments.last().map(|last| &last.ident),
            _ => None,
        }
    }
    match item {
        Item::Use(it) => renames(&it.tree),
        Item::Type(it) => Vec::from_iter(last_name(&it.ty).map(|old| (&it.ident, old))),
        _ => Vec::new(),
    }
}

/// Whether the block may have a literal of the type with this name, or gives it yet another.
fn may_build(block: &Block, name: &str) -> bool {
    let shows = |code: &dyn ToTokens| {
        Visible::of(code.to_token_stream()).literals.iter().any(|it| name_of(it) == name)
    };
    let mut found = false;
    Syntax::Block(block).walk(&mut |syntax| {
        found |= match syntax {
            Syntax::Expr(Expr::Struct(ExprStruct { path, .. }) | Expr::Path(ExprPath { path, .. })) => {
                path.segments.len() == 1 && name_of(&path.segments[0].ident) == name
            }
            Syntax::Item(item) => shows(item) || aliases(item).iter().any(|(_, old)| name_of(old) == name),
            Syntax::Macro(call) => shows(&call.tokens),
            _ => false,
        };
        Next::Enter
    });
    found
}

impl Reader<'_> {
    /// Begins a scope, at whose start dead code can go.
    pub(super) fn enter_scope(&mut self, scope: ItemScope, start: NodeId) {
        let parent = (!self.items.scopes.is_empty()).then_some(self.here.scope);
        self.here.scope = ScopeId(self.items.scopes.len());
        self.items.scopes.push(ItemScope { parent, ..scope });
        self.starts.push(start);
    }

    /// Begins the scope of code that a `#[cfg]` may remove, so that nothing outside relies on dead code in it.
    pub(super) fn enter_conditional_scope(&mut self) {
        self.enter_scope(ItemScope::default(), self.next_node());
    }

    pub(super) fn items_of(&mut self, block: &Block) -> ItemScope {
        let mut scope = ItemScope::default();
        for stmt in &block.stmts {
            match stmt {
                Stmt::Macro(call) => scope.is_open |= may_declare(&call.mac, self.types.library),
                Stmt::Item(item) => {
                    self.refuse_aliases(item, block);
                    self.note_item(item, &mut scope)
                }
                _ => {}
            }
        }
        scope
    }

    /// A literal under another name would not have to prove the invariant.
    fn refuse_aliases(&mut self, item: &Item, block: &Block) {
        for (new, old) in aliases(item) {
            let ty = self.types.library.without_relying(&|| self.types.path(&Path::from(old.clone())));
            if self.has_tied_fields(&ty) && may_build(block, &name_of(new)) {
                let message = format!(
                    "the checker cannot follow a literal of `{old}` under another name: write `{old}` for `{new}`"
                );
                self.errors.at(new.span(), message);
            }
        }
    }

    fn note_item(&mut self, item: &Item, scope: &mut ItemScope) {
        let name = match item {
            Item::Const(it) => {
                self.note_constant(it, scope);
                &it.ident
            }
            Item::Fn(it) => {
                scope.functions.push(name_of(&it.sig.ident));
                &it.sig.ident
            }
            Item::Verbatim(tokens) => {
                let Some(Placeholder { name, .. }) = Placeholder::of(tokens) else {
                    return scope.is_open = true;
                };

                return scope.names.push(name);
            }
            Item::Use(it) => return note_imports(&it.tree, None, scope),
            Item::ExternCrate(it) => it.rename.as_ref().map_or(&it.ident, |(_, name)| name),
            Item::ForeignMod(block) => {
                for item in &block.items {
                    match item {
                        ForeignItem::Fn(it) => scope.names.push(name_of(&it.sig.ident)),
                        ForeignItem::Static(it) => scope.names.push(name_of(&it.ident)),
                        _ => scope.is_open = true,
                    }
                }
                return;
            }
            Item::Enum(it) => &it.ident,
            Item::Mod(it) => &it.ident,
            Item::Static(it) => &it.ident,
            Item::Struct(it) => &it.ident,
            Item::Trait(it) => &it.ident,
            Item::Type(it) => &it.ident,
            Item::Union(it) => &it.ident,
            Item::Impl(_) => return,
            Item::Macro(it) if it.ident.is_some() => return,
            _ => return scope.is_open = true,
        };
        scope.names.push(name_of(name));
    }

    /// Learns the value, or else the type, of a constant.
    fn note_constant(&mut self, item: &ItemConst, scope: &mut ItemScope) {
        let library = self.types.library;
        let mut known = library.constants.clone();
        let outer = std::iter::successors(self.items.scopes.get(self.here.scope.0), |it| {
            Some(&self.items.scopes[it.parent?.0])
        });
        Vec::from_iter(outer)
            .into_iter()
            .rev()
            .chain([&*scope])
            .for_each(|it| known.extend(it.constants.iter().cloned()));
        match constant(&item.attrs, &item.ident, &item.ty, &item.expr, &known) {
            Some(constant) => scope.constants.push(constant),
            None if configuration(&item.attrs).is_some() => {}
            None => scope.types.push((
                name_of(&item.ident),
                library.without_relying(&|| self.types.read(&item.ty).doubted()),
            )),
        }
    }
}
