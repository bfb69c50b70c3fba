//! An item with its annotations read. Every node keeps the syntax that it came from.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use syn::spanned::Spanned;
use syn::{
    Attribute, Block, Error, Expr, FnArg, Generics, Ident, ImplItem, Item, ItemImpl, ItemStruct,
    Lit, LitStr, Meta, Pat, ReceiverKind, Result, ReturnType, Signature, Type,
};

use crate::parse::{self, Annotation, Effect, Kind, Main, ValueSource};
use crate::table::Name;
use crate::tokens::{
    bare, inside, is_punct, last_segment, mentions, name_of, search, success_type,
};

pub(crate) enum Model<'a> {
    Struct { syntax: &'a ItemStruct, marks: Marks<'a>, fields: Vec<Point<'a>> },
    Impl { syntax: &'a ItemImpl, marks: Marks<'a>, functions: Vec<Function<'a>> },
    Function(Function<'a>),
}

/// The attributes of one node.
pub(crate) struct Marks<'a> {
    attributes: &'a [Attribute],
    pub(crate) annotations: Vec<Annotation>,
}

/// A field or a parameter.
pub(crate) struct Point<'a> {
    pub(crate) marks: Marks<'a>,
    pub(crate) ident: Option<&'a Ident>,
    /// Its position, if it has no name.
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) ty: &'a Type,
}

pub(crate) struct Function<'a> {
    pub(crate) marks: Marks<'a>,
    pub(crate) signature: &'a Signature,
    pub(crate) body: &'a Block,
    pub(crate) parameters: Vec<Point<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Receiver {
    None,
    Ref,
    Mut,
    Arc,
    ArcRef,
    /// One that the container cannot give, such as `self`.
    Other,
}

impl Receiver {
    pub(crate) fn of(signature: &Signature) -> Self {
        let is = |ty: &Type, name| last_segment(ty).is_some_and(|segment| segment.ident == name);
        match signature.receiver().map(|receiver| &receiver.kind) {
            None => Self::None,
            Some(ReceiverKind::Reference(.., None)) => Self::Ref,
            Some(ReceiverKind::Reference(..)) => Self::Mut,
            Some(ReceiverKind::Typed(_, ty)) => match bare(ty) {
                Type::Reference(to) if is(&to.elem, "Self") => {
                    if to.mutability.is_some() {
                        Self::Mut
                    } else {
                        Self::Ref
                    }
                }
                Type::Reference(to) if is(&to.elem, "Arc") && to.mutability.is_none() => {
                    Self::ArcRef
                }
                ty if is(ty, "Arc") => Self::Arc,
                _ => Self::Other,
            },
            Some(_) => Self::Other,
        }
    }
}

impl<'a> Model<'a> {
    pub(crate) fn new(item: &'a Item) -> Result<Self> {
        Ok(match item {
            Item::Struct(syntax) => {
                let fields = syntax.fields.iter().enumerate();
                let fields = fields.map(|(index, field)| {
                    Point::new(&field.attrs, field.ident.as_ref(), index, &field.ty)
                });
                Self::Struct {
                    syntax,
                    marks: Marks::new(&syntax.attrs)?,
                    fields: fields.collect::<Result<_>>()?,
                }
            }
            Item::Impl(syntax) => {
                let functions = syntax.items.iter().filter_map(|member| match member {
                    ImplItem::Fn(function) => {
                        Some(Function::new(&function.attrs, &function.sig, &function.block))
                    }
                    _ => None,
                });
                Self::Impl {
                    syntax,
                    marks: Marks::new(&syntax.attrs)?,
                    functions: functions.collect::<Result<_>>()?,
                }
            }
            Item::Fn(function) => {
                Self::Function(Function::new(&function.attrs, &function.sig, &function.block)?)
            }
            Item::Enum(_) => {
                return Err(misplaced(
                    "an enum has no fields to inject; annotate an impl of it that has an `#[autowired]` constructor",
                ));
            }
            Item::Trait(_) => {
                return Err(misplaced(
                    "a trait takes no annotation but `#[interceptable]`; put `#[component]` on its impls",
                ));
            }
            _ => {
                return Err(misplaced(
                    "this annotation belongs on a struct, an impl block or a function",
                ));
            }
        })
    }

    pub(crate) fn marks(&self) -> &Marks<'a> {
        match self {
            Self::Struct { marks, .. }
            | Self::Impl { marks, .. }
            | Self::Function(Function { marks, .. }) => marks,
        }
    }

    pub(crate) fn uses_deprecated(&self) -> bool {
        match self {
            Self::Struct { syntax, .. } => mentions(syntax, "deprecated"),
            Self::Impl { syntax, .. } => mentions(syntax, "deprecated"),
            Self::Function(function) => {
                function.marks.attributes.iter().any(|attribute| mentions(attribute, "deprecated"))
            }
        }
    }

    pub(crate) fn generics(&self) -> &'a Generics {
        match self {
            Self::Struct { syntax, .. } => &syntax.generics,
            Self::Impl { syntax, .. } => &syntax.generics,
            Self::Function(function) => &function.signature.generics,
        }
    }
}

fn misplaced(message: &str) -> Error {
    Error::new(Span::call_site(), message)
}

impl<'a> Marks<'a> {
    pub(crate) fn new(attributes: &'a [Attribute]) -> Result<Self> {
        Ok(Self { attributes, annotations: parse::annotations(attributes)? })
    }

    pub(crate) fn named(&self, name: Name) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name == name)
    }

    pub(crate) fn has(&self, name: Name) -> bool {
        self.named(name).is_some()
    }

    pub(crate) fn mains(&self) -> impl Iterator<Item = &Main> {
        self.annotations.iter().filter_map(|annotation| {
            if let Kind::Main(main) = &annotation.kind { Some(main) } else { None }
        })
    }

    /// Its first mapping.
    pub(crate) fn mapping(&self) -> Option<&Annotation> {
        self.annotations.iter().find(|annotation| annotation.name.verb().is_some())
    }

    /// The arguments of its `#[annotate]`s.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Expr> {
        self.annotations.iter().flat_map(Annotation::constants)
    }

    pub(crate) fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.annotations.iter().flat_map(|annotation| &annotation.effects)
    }

    pub(crate) fn qualifiers(&self) -> impl Iterator<Item = &LitStr> {
        self.effects().filter_map(|effect| {
            if let Effect::Qualifier(name) = effect { Some(name) } else { None }
        })
    }

    /// Its `#[cfg]`s, for all that is generated from it.
    pub(crate) fn cfgs(&self) -> TokenStream {
        cfgs(self.attributes)
    }

    /// What must hold for it to be compiled. `None` if it always is.
    pub(crate) fn cfg_predicate(&self) -> Option<TokenStream> {
        let cfgs = self.attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        let lists = Vec::from_iter(
            cfgs.filter_map(|cfg| cfg.meta.require_list().ok()).map(|list| &list.tokens),
        );
        (!lists.is_empty()).then(|| quote!(all(#(all(#lists)),*)))
    }

    pub(crate) fn doc(&self) -> String {
        let lines = self.attributes.iter().filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(doc) if doc.path.is_ident("doc") => match &doc.value {
                Expr::Lit(syn::ExprLit { lit: Lit::Str(line), .. }) => Some(line.value()),
                _ => None,
            },
            _ => None,
        });
        lines
            .map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned())
            .collect::<Vec<_>>()
            .join("\n")
            .trim()
            .to_owned()
    }
}

pub(crate) fn cfgs(attributes: &[Attribute]) -> TokenStream {
    let cfgs = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#cfgs)*)
}

impl<'a> Point<'a> {
    fn new(
        attributes: &'a [Attribute],
        ident: Option<&'a Ident>,
        index: usize,
        ty: &'a Type,
    ) -> Result<Self> {
        let (name, span) = ident
            .map_or_else(|| (index.to_string(), ty.span()), |ident| (name_of(ident), ident.span()));
        Ok(Self { marks: Marks::new(attributes)?, ident, name, span, ty })
    }

    pub(crate) fn value(&self) -> Option<&ValueSource> {
        if let Kind::Value(source) = &self.marks.named(Name::Value)?.kind {
            Some(source)
        } else {
            None
        }
    }

    pub(crate) fn is_cloned(&self) -> bool {
        self.marks
            .annotations
            .iter()
            .any(|annotation| matches!(annotation.kind, Kind::Autowired { clones: true }))
    }

    /// For a field that is not injected: its expression, or `None` for `Default`.
    pub(crate) fn initializer(&self) -> Option<Option<&Expr>> {
        match self.marks.named(Name::Init).map(|init| &init.kind) {
            Some(Kind::Init(expression)) => Some(expression.as_deref()),
            _ => {
                last_segment(self.ty).filter(|segment| segment.ident == "PhantomData").map(|_| None)
            }
        }
    }
}

impl<'a> Function<'a> {
    fn new(attributes: &'a [Attribute], signature: &'a Signature, body: &'a Block) -> Result<Self> {
        let typed = signature
            .inputs
            .iter()
            .filter_map(|input| if let FnArg::Typed(typed) = input { Some(typed) } else { None });
        let parameters = typed.enumerate().map(|(index, typed)| {
            let ident =
                if let Pat::Ident(pattern) = &*typed.pat { Some(&pattern.ident) } else { None };
            Point::new(&typed.attrs, ident, index, &typed.ty)
        });
        Ok(Self {
            marks: Marks::new(attributes)?,
            signature,
            body,
            parameters: parameters.collect::<Result<_>>()?,
        })
    }

    pub(crate) fn ident(&self) -> &'a Ident {
        &self.signature.ident
    }

    pub(crate) fn is_async(&self) -> bool {
        self.signature.asyncness.is_some()
    }

    pub(crate) fn is_constructor(&self) -> bool {
        self.marks.has(Name::Autowired) && self.receiver() == Receiver::None
    }

    pub(crate) fn receiver(&self) -> Receiver {
        Receiver::of(self.signature)
    }

    /// The return type, unless that looks like `()` or `Result<(), _>`.
    pub(crate) fn made(&self) -> Option<&'a Type> {
        let ReturnType::Type(_, ty) = &self.signature.output else { return None };
        (!matches!(success_type(ty), Type::Tuple(unit) if unit.elems.is_empty())).then_some(ty)
    }

    /// The trait object that it returns, where that is written out.
    pub(crate) fn made_object(&self) -> Option<&Type> {
        let pointee = inside(success_type(self.made()?), |name| name == "Arc" || name == "Box");
        pointee.filter(|pointee| matches!(pointee, Type::TraitObject(_)))
    }

    /// Whether a definition can name it as an init or a destroy method.
    pub(crate) fn can_be_hook(&self) -> bool {
        self.receiver() != Receiver::None && self.parameters.is_empty()
    }

    /// Whether what it returns could be a bean.
    pub(crate) fn can_be_factory(&self) -> bool {
        self.receiver() != Receiver::Mut
            && self.made().is_some_and(|ty| unnameable_part(ty).is_none())
    }
}

/// Where a return type has an `impl Trait`, or borrows from the arguments.
pub(crate) fn unnameable_part(ty: &Type) -> Option<Span> {
    let binds_own_lifetimes =
        ["fn", "Fn", "FnMut", "FnOnce", "for"].iter().any(|word| mentions(ty, word));
    search(quote!(#ty), &|rest| {
        let is_unnameable = match rest {
            [TokenTree::Ident(word), ..] => word == "impl",
            _ if binds_own_lifetimes => false,
            [tick, TokenTree::Ident(lifetime), ..] if is_punct(tick, '\'') => lifetime != "static",
            [and, next, ..] => is_punct(and, '&') && !is_punct(next, '\''),
            _ => false,
        };
        is_unnameable.then(|| rest[0].span())
    })
}
