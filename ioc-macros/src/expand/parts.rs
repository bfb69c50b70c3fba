//! The parts of ioc-core that an item needs linked.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::{Expander, trait_object};
use crate::model::{Function, Marks, Model};
use crate::parse::{Annotation, Effect, Kind};
use crate::table::Name;
use crate::tokens::inside;

fn needed_by(effect: &Effect) -> Option<&'static str> {
    match effect {
        Effect::Profile(_)
        | Effect::OnProperty { .. }
        | Effect::OnClass { .. }
        | Effect::OnCondition(_) => Some("CONDITIONS"),
        Effect::OnBean(_) | Effect::OnMissingBean(_) => Some("BEAN_CONDITIONS"),
        Effect::Decorator => Some("DECORATORS"),
        Effect::Registrar(_) => Some("DEFINITIONS"),
        Effect::Scope(text) | Effect::Qualifier(text) if text.value().contains("${") => {
            Some("VALUES")
        }
        _ => None,
    }
}

/// Those that the annotations need, and the `others` of those names.
pub(crate) fn named<'a>(
    annotations: impl Iterator<Item = &'a Annotation>,
    mut others: Vec<&'static str>,
) -> Vec<TokenStream> {
    for annotation in annotations {
        others.extend(matches!(annotation.kind, Kind::Value(_)).then_some("VALUES"));
        others.extend(annotation.effects.iter().filter_map(needed_by));
    }
    others.sort_unstable();
    others.dedup();
    let part = |name| {
        let name = format_ident!("{name}");
        quote!(::core::option::Option::Some(&__ioc::#name))
    };
    others.into_iter().map(part).collect()
}

impl Expander<'_> {
    pub(super) fn parts(&self, model: &Model<'_>) -> Vec<TokenStream> {
        let (fields, functions) = match model {
            Model::Struct { fields, .. } => (&fields[..], &[][..]),
            Model::Impl { functions, .. } => (&[][..], &functions[..]),
            Model::Function(function) => (&[][..], std::slice::from_ref(function)),
        };
        let mut all: Vec<&Marks<'_>> = vec![model.marks()];
        all.extend(fields.iter().map(|field| &field.marks));
        for function in functions {
            all.push(&function.marks);
            all.extend(function.parameters.iter().map(|parameter| &parameter.marks));
        }
        // A constant on a point may carry a qualifier with a placeholder. Elsewhere it names its own parts.
        let is_on_a_point = |marks: &&Marks<'_>| marks.has(Name::Annotate);
        let points = fields
            .iter()
            .chain(functions.iter().flat_map(|function| &function.parameters))
            .map(|point| &point.marks);
        let setters = functions
            .iter()
            .map(|function| &function.marks)
            .filter(|marks| marks.has(Name::Autowired));
        let others = points.chain(setters).find(is_on_a_point).map(|_| "VALUES");
        let mut parts =
            named(all.iter().flat_map(|marks| &marks.annotations), Vec::from_iter(others));

        // A post-processor of definitions is known by its type, which may stand behind an alias.
        let mut probe = |cfgs: TokenStream, ty: TokenStream| {
            parts.push(quote!(#cfgs __ioc::Probe::<#ty>::__IOC_PART))
        };
        for marks in all {
            for effect in marks.effects() {
                if let Effect::Provides(ty) = effect {
                    probe(marks.cfgs(), self.plain_and_full(ty).0);
                }
            }
        }
        for function in functions.iter().filter(|function| function.marks.has(Name::Bean)) {
            let object = function.made_object().map(|object| self.plain_and_full(object).0);
            probe(function.marks.cfgs(), object.unwrap_or_else(|| self.ty(&function.made())));
        }
        if let Model::Impl { syntax, marks, functions } = model
            && let Some((path, _)) = &syntax.trait_
        {
            let owner = self.owner;
            if super::is_factory_bean(path, marks) {
                probe(TokenStream::new(), quote!(<#owner as #path>::Object));
            } else if super::is_offered(functions) {
                probe(TokenStream::new(), self.plain_and_full(&trait_object(path, syntax)).0);
            }
        }

        if matches!(model, Model::Struct { .. }) || functions.iter().any(Function::is_constructor) {
            parts.extend(called_impls(&TokenStream::new(), self.owner));
        }
        for function in functions.iter().filter(|function| function.marks.has(Name::Bean)) {
            let Some(made) = function.made() else { continue };
            let made = inside(made, |name| name == "Result").unwrap_or(made);
            let bean = inside(made, |name| name == "Arc").unwrap_or(made);
            if function.made_object().is_none() {
                parts.extend(called_impls(&function.marks.cfgs(), &self.ty(bean)));
            }
        }
        parts
    }
}

/// Asks whether a bean's type implements each of the traits that the container itself calls.
fn called_impls(cfgs: &TokenStream, ty: &impl ToTokens) -> Vec<TokenStream> {
    let traits = ["BEAN_PROCESSOR", "FACTORY_PROCESSOR", "REGISTRY_PROCESSOR"]
        .into_iter()
        .chain(cfg!(feature = "intercept").then_some("INTERCEPTOR"))
        .chain(cfg!(feature = "web").then_some("CUSTOMIZER"));
    let constants = traits.map(|name| format_ident!("__IOC_AS_{name}"));
    constants.map(|constant| quote!(#cfgs __ioc::Probe::<#ty>::#constant)).collect()
}
