//! One attribute of ours, once it has been read.

use proc_macro2::Span;
use syn::{Expr, Ident, LitStr, Path, Type};

use crate::table::Name;

/// One of our attributes.
pub(crate) struct Annotation {
    pub(crate) name: Name,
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
    /// A mapping, its prefix or a schedule, with its arguments by name.
    Entry(Vec<(String, LitStr)>),
    /// Its name says it all.
    Bare,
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
    Decorator,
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
    OnProperty {
        key: LitStr,
        having_value: Option<LitStr>,
        match_if_missing: bool,
    },
    OnClass {
        path: LitStr,
        linked: bool,
    },
    OnCondition(Type),
    OnBean(Type),
    OnMissingBean(Option<Type>),
    Import(Type),
    Selector(Type),
    Registrar(Type),
    /// With no path, the module of the item.
    Scan(Option<Path>),
    ScanOf(Type),
}

pub(crate) enum Argument {
    Text(String),
    Flag(bool),
    Integer(Box<Expr>),
    List(Vec<Argument>),
}

impl Annotation {
    pub(crate) fn constants(&self) -> &[Expr] {
        if let Kind::Annotate(constants) = &self.kind { constants } else { &[] }
    }

    pub(crate) fn settings(&self) -> &[(String, LitStr)] {
        if let Kind::Entry(settings) = &self.kind { settings } else { &[] }
    }

    pub(crate) fn fail(&self, fault: impl std::fmt::Display) -> syn::Result<()> {
        Err(syn::Error::new(self.span, format_args!("`#[{}]` {fault}", self.name)))
    }

    /// Records arguments for the metadata: a lone one as itself, several as a list.
    pub(super) fn show(&mut self, key: &str, mut values: Vec<Argument>) {
        let shown = if values.len() > 1 { Some(Argument::List(values)) } else { values.pop() };
        self.arguments.extend(shown.map(|shown| (key.to_owned(), shown)));
    }

    pub(super) fn add<T>(
        &mut self,
        items: Vec<T>,
        shown: impl Fn(&T) -> Argument,
        effect: impl Fn(T) -> Effect,
    ) {
        self.add_under("value", items, shown, effect);
    }

    pub(super) fn add_under<T>(
        &mut self,
        key: &str,
        items: Vec<T>,
        shown: impl Fn(&T) -> Argument,
        effect: impl Fn(T) -> Effect,
    ) {
        self.show(key, items.iter().map(shown).collect());
        self.effects.extend(items.into_iter().map(effect));
    }

    pub(super) fn show_list(&mut self, key: &Ident, values: impl Iterator<Item = Argument>) {
        self.arguments.push((key.to_string(), Argument::List(values.collect())));
    }
}
