//! Emits the glue: for each instance of an item, one static in an unnamed constant.

mod carried;
mod entries;
mod functions;
mod metadata;
mod modifiers;
pub(crate) mod parts;
mod pointcut;
mod points;
#[cfg(feature = "intercept")]
mod proxy;

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    Attribute, Fields, Generics, ImplItem, Item, ItemImpl, ItemStruct, Path, Result, Type,
    parse_quote,
};

pub(crate) use carried::{Carried, carried};
#[cfg(feature = "intercept")]
pub(crate) use proxy::proxy;

use crate::generics::{self, Instance};
use crate::model::{self, Function, Marks, Model, Point, Receiver};
use crate::parse::annotation_name;
use crate::table::Name;
use crate::tokens::{
    arguments_of, generated_at, is_punct, last_segment, mentions, name_of, rewrite,
};

/// The items that go beside the user's.
pub(crate) fn glue(model: &Model<'_>, root: &Path) -> Result<Vec<TokenStream>> {
    let instances = generics::instances(model)?;
    let expand = |(index, instance): (u16, &Instance)| {
        Expander {
            root,
            owner: &instance.ty,
            generics: model.generics(),
            of_trait: if let Model::Impl { syntax, .. } = model {
                syntax.trait_.as_ref().map(|(path, _)| path)
            } else {
                None
            },
            is_free: matches!(model, Model::Function(_)),
            is_one_of_several: instances.len() > 1,
        }
        .instance(model, instance, index)
    };
    Ok((0..).zip(&instances).map(expand).collect())
}

/// What an item that is at fault still owes to the others, so that no error follows from its own.
pub(crate) fn error_stubs(item: &Item) -> TokenStream {
    let Item::Impl(ItemImpl { trait_: None, generics, self_ty, items, .. }) = item else {
        return TokenStream::new();
    };
    let is_constructor = |member: &ImplItem| {
        let is_autowired =
            |attribute: &Attribute| annotation_name(attribute.path()) == Some(Name::Autowired);
        matches!(member, ImplItem::Fn(function) if function.attrs.iter().any(is_autowired) && function.sig.receiver().is_none())
    };
    let (parameters, _, clause) = generics.split_for_impl();
    let claim = constructor_claim(&TokenStream::new());
    if items.iter().any(is_constructor) {
        quote!(impl #parameters #self_ty #clause { #claim })
    } else {
        TokenStream::new()
    }
}

/// Tells the struct's own glue that its fields are not injected.
fn constructor_claim(cfgs: &TokenStream) -> TokenStream {
    quote! {
        #cfgs
        #[doc(hidden)]
        pub(crate) const __IOC_ONE_AUTOWIRED_CONSTRUCTOR_PER_TYPE: bool = true;
    }
}

/// The compiler never sees the attributes that were stripped, and would call their imports unused.
/// The inner glob finds the module's own import. The outer one lets an attribute go without, as a
/// derive's helpers do.
pub(crate) fn keep_imports_used(
    item: &mut Item,
    stripped: &[Attribute],
    root: &Path,
) -> Option<TokenStream> {
    let mut paths: Vec<_> =
        stripped.iter().map(|attribute| attribute.path().to_token_stream()).collect();
    paths.sort_by_cached_key(ToString::to_string);
    paths.dedup_by_key(|path| path.to_string());
    let paths: Vec<_> = paths.into_iter().map(as_generated).collect();
    let imports = (!paths.is_empty()).then(
        || quote!(const _: () = { use #root::__private::annotations::*; const _: () = { use self::*; #(use #paths as _;)* }; };),
    )?;
    // A function may be in an impl, where no unnamed constant can stand beside it.
    let Item::Fn(function) = item else { return Some(imports) };
    function.block.stmts.insert(0, parse_quote!(#imports));
    None
}

/// The same tokens, with the same meaning, but out of the reach of lints.
fn as_generated(tokens: TokenStream) -> TokenStream {
    let respan = |mut tree: TokenTree| {
        if tree.to_string() != "$crate" {
            tree.set_span(generated_at(tree.span()));
        }
        tree
    };
    tokens.into_iter().map(respan).collect()
}

fn line(span: Span) -> TokenStream {
    quote_spanned!(span=> ::core::line!())
}

fn location(span: Span) -> TokenStream {
    let line = line(span);
    let file = quote_spanned!(span=> ::core::file!());
    quote!(__ioc::location(#file, #line))
}

/// A `&'static [_]` that may stand among the arguments of a call.
fn slice(items: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    let items: Vec<_> = items.into_iter().collect();
    if items.is_empty() { quote!(&[]) } else { quote!(const { &[#(#items),*] }) }
}

struct Expander<'a> {
    root: &'a Path,
    /// The concrete type that the glue is for.
    owner: &'a Type,
    generics: &'a Generics,
    of_trait: Option<&'a Path>,
    is_free: bool,
    /// Whether other instances of the item have functions of the same names.
    is_one_of_several: bool,
}

/// What differs between the kinds of item.
#[derive(Default)]
struct Pieces {
    kind: TokenStream,
    fields: Vec<TokenStream>,
    from_fields: Option<TokenStream>,
    modifiers: Vec<TokenStream>,
    members: Vec<TokenStream>,
    support: TokenStream,
}

impl<'a> Expander<'a> {
    /// For what stands beside an item that is neither an impl nor a function.
    fn beside(root: &'a Path, owner: &'a Type, generics: &'a Generics) -> Self {
        Self { root, owner, generics, of_trait: None, is_free: false, is_one_of_several: false }
    }

    /// The user's tokens, made to work outside the item that they were written in.
    fn outside(&self, tokens: &impl ToTokens) -> TokenStream {
        let rename = |tree| match tree {
            TokenTree::Ident(ident) if ident == "Self" => {
                Ident::new("__IocSelf", ident.span()).into()
            }
            other => other,
        };
        let tokens = tokens.to_token_stream();
        if mentions(&tokens, "Self") {
            rewrite(tokens, &|level| level.into_iter().map(rename).collect())
        } else {
            tokens
        }
    }

    fn ty(&self, ty: &impl ToTokens) -> TokenStream {
        // Outside its impl, `Self::Name` has to name the trait.
        let qualify = |level: Vec<TokenTree>| {
            let starts_a_path =
                |index: usize| level.get(index + 1).is_some_and(|next| is_punct(next, ':'));
            let qualified =
                level.iter().enumerate().map(|(index, tree)| match (tree, self.of_trait) {
                    (TokenTree::Ident(word), Some(path))
                        if word == "Self" && starts_a_path(index) =>
                    {
                        quote!(<#word as #path>)
                    }
                    _ => tree.to_token_stream(),
                });
            qualified.collect()
        };
        let ty = if self.of_trait.is_some() {
            rewrite(ty.to_token_stream(), &qualify)
        } else {
            ty.to_token_stream()
        };
        generics::qualify_associated_types(self.outside(&ty), self.generics)
    }

    fn instance(
        &self,
        model: &Model<'_>,
        Instance { ty, arguments, parameters }: &Instance,
        index: u16,
    ) -> TokenStream {
        let (pieces, span, functions) = match model {
            Model::Struct { syntax, marks, fields } => {
                (self.of_struct(syntax, marks, fields), syntax.ident.span(), &[][..])
            }
            Model::Impl { syntax, marks, functions } => {
                (self.of_impl(syntax, marks, functions), syntax.self_ty.span(), &functions[..])
            }
            Model::Function(function) => {
                let mut members = self.members(function);
                members.extend(self.entry_points(function, None));
                members.extend(function.marks.mapping().map(|_| self.bean_for_a_handler(function)));
                let pieces = Pieces { kind: quote!(Function), members, ..Pieces::default() };
                (pieces, function.ident().span(), std::slice::from_ref(function))
            }
        };
        let Pieces { kind, fields, from_fields, modifiers, members, support } = pieces;
        let (marks, root) = (model.marks(), self.root);

        let (key, constant) = match model {
            Model::Function(function) => {
                let name = name_of(function.ident());
                let key = quote!(__ioc::TypeKey::of_function(
                    || ::core::concat!(::core::module_path!(), "::", #name)
                ));
                (
                    key,
                    format_ident!("__IOC_BEAN_{name}", span = Span::call_site())
                        .into_token_stream(),
                )
            }
            _ => (quote!(__ioc::TypeKey::of::<#ty>()), quote!(_)),
        };
        let is_trait_impl = matches!(model, Model::Impl { syntax, .. } if syntax.trait_.is_some());
        let annotations = match &marks.annotations[..] {
            _ if is_trait_impl => quote!(&[]),
            [only] if only.name == Name::Component && only.arguments.is_empty() => {
                quote!(__ioc::COMPONENT)
            }
            _ => slice(self.annotations(marks)),
        };
        let methods = functions.iter().filter_map(|function| self.method_metadata(function));
        let default_name =
            last_segment(ty).map(|segment| snake_case(&segment.ident)).unwrap_or_default();
        let (location, column) = (location(span), quote_spanned!(span=> ::core::column!()));
        let from_fields = optional(from_fields.map(|factory| quote!(&#factory)));
        let parts = self.parts(model);
        let (scanned, doc) = (carried::is_scanned(self, marks), marks.doc());
        let allowance = model.uses_deprecated().then(|| quote!(#[allow(deprecated)]));

        let mut body = quote! {
            #support
            static __IOC_ITEM: __ioc::Item = __ioc::Item {
                metadata: __ioc::ItemMetadata {
                    ty: #key,
                    module_path: ::core::module_path!(),
                    location: #location,
                    annotations: #annotations,
                    fields: &[#(#fields),*],
                    methods: &[#(#methods),*],
                },
                position: (#column, #index),
                kind: __ioc::ItemKind::#kind,
                scanned: #scanned,
                default_name: #default_name,
                doc: #doc,
                from_fields: #from_fields,
                modifiers: &[#(#modifiers),*],
                members: &[#(#members),*],
                parts: &[#(#parts),*],
            };
            __ioc::submit!(__IOC_ITEM);
        };
        if !parameters.is_empty() {
            body = quote!(#arguments const _: () = { #parameters #body };);
        }
        let alias = mentions(&body, "__IocSelf").then(|| quote!(type __IocSelf = #ty;));
        quote! {
            #allowance
            const #constant: () = {
                use #root::__private::{self as __ioc, Otherwise as _};
                #alias
                #body
            };
        }
    }

    fn of_struct(&self, syntax: &ItemStruct, marks: &Marks<'_>, fields: &[Point<'_>]) -> Pieces {
        let (owner, ident) = (self.owner, &syntax.ident);
        let (aliases, types): (TokenStream, Vec<_>) = fields
            .iter()
            .enumerate()
            .map(|(index, field)| self.field_alias(ident, index, field))
            .unzip();
        let (points, value) = match marks.mains().find_map(|main| main.prefix.as_ref()) {
            Some(prefix) => {
                let line = line(ident.span());
                let check = quote!(
                    |__environment| __ioc::bind!(__environment, check_binding, #owner, #prefix)
                );
                let point = quote!(__ioc::point(#prefix, #line, __ioc::PointKind::Prefix, __ioc::Need::Binding(#check)));
                (vec![point], quote!(__ioc::bind!(__supply.environment(), bound, #owner, #prefix)?))
            }
            None => {
                let (points, values): (Vec<_>, Vec<_>) =
                    fields.iter().zip(&types).map(|(field, ty)| self.field(field, ty)).unzip();
                let ident = as_generated(ident.to_token_stream());
                let value = match syntax.fields {
                    Fields::Unnamed(_) => quote!(#ident(#(#values),*)),
                    _ => quote!(#ident { #(#values),* }),
                };
                (points.into_iter().flatten().collect(), value)
            }
        };
        let call = match marks.has(Name::Scope) || marks.has(Name::Annotate) {
            true => quote!(__ioc::hand_over::<#owner>(::std::sync::Arc::new(#value), __supply)),
            false => quote!(__ioc::built::<#owner>(#value)),
        };
        let location = location(ident.span());
        let factory = quote! {
            __ioc::Factory {
                name: "",
                location: #location,
                product: __ioc::TypeKey::of::<#owner>(),
                points: &[#(#points),*],
                is_async: false,
                call: |__supply| #call,
            }
        };
        let is_replaced = quote!(const __IOC_HAS_CONSTRUCTOR: bool = <#owner>::__IOC_ONE_AUTOWIRED_CONSTRUCTOR_PER_TYPE;);
        Pieces {
            kind: quote!(Struct),
            fields: fields
                .iter()
                .zip(&types)
                .map(|(field, ty)| self.field_metadata(field, ty))
                .collect(),
            support: if mentions(&factory, "__IOC_HAS_CONSTRUCTOR") {
                quote!(#aliases #is_replaced)
            } else {
                aliases
            },
            from_fields: Some(factory),
            modifiers: self.modifiers(marks, &owner.to_token_stream()),
            members: Vec::new(),
        }
    }

    fn of_impl(&self, syntax: &ItemImpl, marks: &Marks<'_>, functions: &[Function<'_>]) -> Pieces {
        let owner = self.owner.to_token_stream();
        let Some((path, _)) = &syntax.trait_ else {
            let claims = functions
                .iter()
                .filter(|function| function.is_constructor())
                .map(|function| constructor_claim(&function.marks.cfgs()));
            let claims: TokenStream = claims.collect();
            return Pieces {
                kind: quote!(Impl),
                modifiers: self.modifiers(marks, &owner),
                members: functions
                    .iter()
                    .flat_map(|function| {
                        [
                            self.members(function),
                            self.entry_points(function, marks.named(Name::RequestMapping)),
                        ]
                        .concat()
                    })
                    .collect(),
                support: if claims.is_empty() { claims } else { quote!(impl #owner { #claims }) },
                ..Pieces::default()
            };
        };
        let members: Vec<_> =
            functions.iter().flat_map(|function| self.members(function)).collect();
        let mut pieces = Pieces { kind: quote!(TraitImpl), members, ..Pieces::default() };
        if is_factory_bean(path, marks) {
            pieces.members.push(self.factory_bean(path));
        } else if is_offered(functions) {
            let views =
                self.views(&trait_object(path, syntax), &owner, self.pointcut(path, syntax));
            pieces.modifiers.push(quote!(__ioc::Modifier::Provides(#views)));
        }
        pieces
    }
}

fn is_factory_bean(of_trait: &Path, marks: &Marks<'_>) -> bool {
    of_trait.segments.last().is_some_and(|last| last.ident == "FactoryBean")
        || marks.mains().any(|main| main.factory_bean.is_some())
}

/// A trait with static or async `#[bean]`s cannot be a trait object.
fn is_offered(functions: &[Function<'_>]) -> bool {
    !functions
        .iter()
        .any(|it| it.marks.has(Name::Bean) && (it.receiver() == Receiver::None || it.is_async()))
}

/// `dyn Trait<Associated = ..>`, as the impl has it.
fn trait_object(path: &Path, syntax: &ItemImpl) -> Type {
    let bindings = syntax.items.iter().filter_map(|member| match member {
        ImplItem::Type(associated) if model::cfgs(&associated.attrs).is_empty() => {
            Some((&associated.ident, &associated.ty))
        }
        _ => None,
    });
    let mut path = path.clone();
    if let Some(last) = path.segments.last_mut() {
        let arguments = arguments_of(last).map(ToTokens::to_token_stream);
        let arguments: Vec<_> =
            arguments.chain(bindings.map(|(name, ty)| quote!(#name = #ty))).collect();
        if !arguments.is_empty() {
            last.arguments = syn::PathArguments::AngleBracketed(parse_quote!(<#(#arguments),*>));
        }
    }
    let keyword = quote_spanned!(path.span()=> dyn);
    parse_quote!(#keyword #path)
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}

pub(crate) fn snake_case(ident: &Ident) -> String {
    let name = name_of(ident);
    Some(name.to_snake_case()).filter(|snake| !snake.is_empty()).unwrap_or(name)
}
