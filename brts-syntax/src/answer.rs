//! Answers the lowering's questions about a body's tokens.

use std::cell::RefCell;
use std::rc::Rc;

use brts_core::atom::NodeId;
use brts_core::lower::{Elaborated, FrontEnd, SketchedType, Transition};
use brts_core::model::{Contract, Extent, Root, Ty};
use brts_engine::sorted::Map;
use brts_solver::Formula;
use proc_macro2::{Ident, TokenStream};
use syn::Expr;

use crate::edit::store_update;
use crate::parse::{UpdateSyntax, name_of, parse_type};
use crate::read::type_name;
use crate::report::spell;
use crate::source::{Piece, RemarkPiece, RemarkSyntax, SourceMap};
use crate::validate::{EdgeObject, Elaborator, Located, Names, TypeReader};

pub struct Answerer<'a> {
    pub map: &'a SourceMap,
    pub types: TypeReader<'a>,
    pub contract: &'a Contract,
    pub notes: RefCell<Notes>,
}

/// What giving the remarks their meaning has found. A remark may be lowered several times.
#[derive(Default)]
pub struct Notes {
    pub errors: Map<NodeId, syn::Error>,
    /// The code that each `update!` of a `runtime` protocol stands for.
    pub stores: Map<NodeId, TokenStream>,
}

/// The names in one remark. `Root::Local(i)` is the `i`th.
struct Mentioned<'m> {
    map: &'m SourceMap,
    node: NodeId,
    idents: &'m [Ident],
    types: &'m [Ty],
}

impl Names for Mentioned<'_> {
    fn variable(&mut self, ident: &Ident) -> Option<Located> {
        let index = self.idents.iter().position(|known| known == ident)?;
        Some(Located::new(Root::Local(index), self.types[index].clone(), name_of(ident)))
    }

    fn all(&self) -> Vec<String> {
        let scope = self.map.scope_of(self.map.nodes[self.node.0].newest);
        Vec::from_iter(scope).into_iter().rev().map(|it| self.map.variables[it.0].name.clone()).collect()
    }
}

impl Answerer<'_> {
    fn remark(&self, node: NodeId) -> Option<&RemarkPiece> {
        if let Piece::Remark(remark) = self.map.piece(node) { Some(remark) } else { None }
    }

    fn elaborate<T>(
        &self,
        node: NodeId,
        types: &[Ty],
        build: &dyn Fn(&mut Elaborator) -> syn::Result<T>,
    ) -> Option<Elaborated<T>> {
        let (library, idents) = (self.types.library, &self.remark(node)?.mentions);
        let own = self
            .contract
            .parameters
            .first()
            .filter(|_| self.contract.is_method)
            .and_then(|this| this.ty.object());
        let subject = own.zip(idents.iter().position(|it| it == "self")).map(|(id, index)| {
            let this = Some(brts_core::model::Site::root(Root::Local(index)));
            EdgeObject { protocol: Rc::clone(library.protocol(id)), before: this.clone(), after: this }
        });
        let mut names = Mentioned { map: self.map, node, idents, types };
        let mut elaborator = Elaborator::new(library, &mut names, subject);
        let meaning = build(&mut elaborator)
            .map_err(|error| self.notes.borrow_mut().errors.insert(node, error))
            .ok()?;
        Some(Elaborated { meaning, slots: elaborator.slots })
    }

    fn update(
        &self,
        elaborator: &mut Elaborator,
        syntax: &UpdateSyntax,
        marker: NodeId,
        variables: Vec<(Ident, Ty)>,
    ) -> syn::Result<Transition> {
        let (object, span) = (elaborator.value(&syntax.place)?, self.map.span(marker));
        let protocol = elaborator.protocol_of(&object, &syntax.place)?;
        if self.contract.owner != Some(protocol.id) {
            return Err(syn::Error::new(
                span,
                format!("only the `impl` of `{}` can move it with `update!`", protocol.name),
            ));
        }
        if object.shared {
            return Err(syn::Error::new_spanned(
                &syntax.place,
                "`update!` needs the object's owner or `&mut`, not `&`",
            ));
        }
        let site = Some(object.site.clone());
        elaborator.subject =
            Some(EdgeObject { protocol: Rc::clone(&protocol), before: site.clone(), after: site });
        let target = elaborator.target(&object.site, &[], &syntax.after)?;
        if protocol.runtime {
            let update = (&object.site, &target.changes[..], &elaborator.computed[..]);
            let store =
                store_update(self.types.library, &protocol, elaborator.slots.clone(), variables, update)
                    .map_err(|obstacle| {
                        syn::Error::new(
                            span,
                            format!("under `runtime` an update must be determined, but {obstacle}"),
                        )
                    })?;
            self.notes.borrow_mut().stores.insert(marker, store);
        }
        Ok(Transition {
            protocol,
            object: object.site,
            changes: target.changes,
            post: target.post,
            text: syntax.after.text(),
        })
    }
}

impl FrontEnd for Answerer<'_> {
    fn spell(&self, node: NodeId) -> String {
        spell(&self.map.written(node))
    }

    fn spell_head(&self, node: NodeId) -> String {
        match self.map.written(node) {
            Some(Expr::ForLoop(it)) => format!("for {} in {}", spell(&it.pat), spell(&it.expr)),
            Some(Expr::While(it)) => format!("while {}", spell(&it.cond)),
            _ => "loop".to_owned(),
        }
    }

    fn spell_index(&self, node: NodeId) -> [String; 2] {
        match self.map.written(node) {
            Some(Expr::Index(it)) => [spell(&it.expr), spell(&it.index)],
            Some(Expr::MethodCall(it)) => [spell(&it.receiver), spell(&it.args)],
            other => [spell(&other), String::new()],
        }
    }

    /// The names in it belong to another item, so a const generic among them says nothing here.
    fn sketched(&self, text: &str) -> SketchedType {
        let ty = self.types.read_text(text).with_extents(&|_| Extent::Unknown);
        SketchedType { ty, name: parse_type(text).and_then(|ty| type_name(self.types.library, &ty)) }
    }

    fn formula(&self, remark: NodeId, types: &[Ty]) -> Option<Elaborated<Formula>> {
        let RemarkSyntax::Formula(formula) = &self.remark(remark)?.statement else { return None };
        self.elaborate(remark, types, &|elaborator| elaborator.formula(formula))
    }

    fn transition(&self, remark: NodeId, types: &[Ty]) -> Option<Elaborated<Transition>> {
        let RemarkPiece { statement: RemarkSyntax::Update(syntax, marker), mentions } =
            self.remark(remark)?
        else {
            return None;
        };
        let variables = || mentions.iter().cloned().zip(types.iter().cloned()).collect();
        self.elaborate(remark, types, &|elaborator| self.update(elaborator, syntax, *marker, variables()))
    }
}
