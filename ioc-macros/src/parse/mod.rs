//! Reads attributes into annotations.

mod arguments;
mod grammar;

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{
    Attribute, Expr, FnArg, Ident, ImplItem, Item, LitStr, Path, Result, Signature, Type,
    parse_quote,
};

/// One of our attributes.
pub(crate) struct Annotation {
    pub(crate) name: &'static str,
    pub(crate) span: Span,
    pub(crate) kind: Kind,
    /// What it says about a bean.
    pub(crate) effects: Vec<Effect>,
    /// Its arguments, as the metadata shows them.
    pub(crate) arguments: Vec<(String, Argument)>,
}

pub(crate) enum Kind {
    /// A stereotype, `injectable` or `configuration_properties`.
    Main(Main),
    Bean,
    /// A modifier, a condition or an import.
    Modifier,
    Annotate(Vec<Expr>),
    Autowired {
        clones: bool,
    },
    Value(ValueSource),
    Init(Option<Box<Expr>>),
    PostConstruct,
    PreDestroy,
    EventListener,
    Callable,
}

#[derive(Default)]
pub(crate) struct Main {
    pub(crate) instances: Vec<Type>,
    pub(crate) factory_bean: Option<Span>,
    pub(crate) prefix: Option<LitStr>,
}

#[derive(Clone)]
pub(crate) enum ValueSource {
    Text(LitStr),
    Required,
    Defaulted,
}

pub(crate) enum Effect {
    Name(LitStr),
    Alias(LitStr),
    Class(LitStr),
    Provides(Type),
    Primary,
    Fallback,
    Scope(LitStr),
    Lazy(bool),
    Qualifier(LitStr),
    Order(Expr),
    DependsOn(LitStr),
    Role(Ident),
    Description(LitStr),
    AutowireCandidate(bool),
    InitMethod(Ident),
    DestroyMethod(Ident),
    Profile(Vec<LitStr>),
    OnProperty { key: LitStr, having_value: Option<LitStr>, match_if_missing: bool },
    OnClass { path: LitStr, linked: bool },
    OnCondition(Type),
    OnBean(Type),
    OnMissingBean(Option<Type>),
    Import(Type),
    Selector(Type),
    Registrar(Type),
    Scan(Path),
    ScanOf(Type),
}

pub(crate) enum Argument {
    Text(String),
    Flag(bool),
    Integer(Box<Expr>),
    List(Vec<Argument>),
}

/// An attribute is ours by the last segment of its path, since the crate may go by any name.
pub(crate) fn annotation_name(path: &Path) -> Option<&'static str> {
    let last = &path.segments.last()?.ident;
    crate::NAMES.iter().copied().find(|name| last == name)
}

pub(crate) fn annotations(attributes: &[Attribute]) -> Result<Vec<Annotation>> {
    let ours = attributes
        .iter()
        .filter_map(|attribute| Some((annotation_name(attribute.path())?, attribute)));
    ours.map(|(name, attribute)| grammar::parse(name, attribute.meta.span(), &attribute.meta))
        .collect()
}

/// The path under which the user's crate knows `ioc-core`.
pub(crate) fn crate_path(attributes: &[Attribute]) -> Path {
    attributes
        .iter()
        .find_map(arguments::crate_argument)
        .unwrap_or_else(|| parse_quote!(::ioc_core))
}

/// Removes our attributes from an item and its parts, and returns them in order.
pub(crate) fn strip(item: &mut Item) -> Vec<Attribute> {
    fn of_parameters(signature: &mut Signature) -> impl Iterator<Item = &mut Vec<Attribute>> {
        signature.inputs.iter_mut().map(|input| match input {
            FnArg::Receiver(receiver) => &mut receiver.attrs,
            FnArg::Typed(typed) => &mut typed.attrs,
        })
    }

    let mut lists: Vec<&mut Vec<Attribute>> = Vec::new();
    match item {
        Item::Struct(item) => lists.extend(
            [&mut item.attrs]
                .into_iter()
                .chain(item.fields.iter_mut().map(|field| &mut field.attrs)),
        ),
        Item::Fn(item) => {
            lists.extend([&mut item.attrs].into_iter().chain(of_parameters(&mut item.sig)))
        }
        Item::Impl(item) => {
            lists.push(&mut item.attrs);
            for member in &mut item.items {
                if let ImplItem::Fn(function) = member {
                    lists.extend(
                        [&mut function.attrs].into_iter().chain(of_parameters(&mut function.sig)),
                    );
                }
            }
        }
        Item::Const(item) => lists.push(&mut item.attrs),
        Item::Enum(item) => lists.push(&mut item.attrs),
        Item::ExternCrate(item) => lists.push(&mut item.attrs),
        Item::ForeignMod(item) => lists.push(&mut item.attrs),
        Item::Macro(item) => lists.push(&mut item.attrs),
        Item::Mod(item) => lists.push(&mut item.attrs),
        Item::Static(item) => lists.push(&mut item.attrs),
        Item::Trait(item) => lists.push(&mut item.attrs),
        Item::Type(item) => lists.push(&mut item.attrs),
        Item::Union(item) => lists.push(&mut item.attrs),
        Item::Use(item) => lists.push(&mut item.attrs),
        _ => {}
    }
    let take = |list: &mut Vec<Attribute>| {
        list.extract_if(.., |attribute| annotation_name(attribute.path()).is_some())
            .collect::<Vec<_>>()
    };
    lists.into_iter().flat_map(take).collect()
}
