//! The methods of one bean: those that a proxy can stand before, and those that it cannot.

use std::any::TypeId;
use std::sync::{Arc, OnceLock};

use super::proxy::{MethodKey, Proxying};
use crate::definition::BeanDefinition;
use crate::metadata::MethodMetadata;
use crate::metadata::macro_support::method;
use crate::plan::{BeanId, Kind, Loom, PlannedBean};
use crate::registry::{Component, Item, ItemKind, Linked, Member, Modifier, View};
use crate::support::{Text, TypeKey, TypeMap, short_type_name};

pub(super) struct Subject {
    pub(super) id: BeanId,
    pub(super) name: Text,
    pub(super) definition: BeanDefinition,
    pub(super) traits: Vec<Proxied>,
    /// Of those traits and their supertraits, each once.
    pub(super) methods: Vec<(MethodKey, Arc<MethodMetadata>)>,
    pub(super) unreachable: Vec<(Obstacle, &'static MethodMetadata)>,
}

/// An interceptable trait.
#[derive(Clone, Copy)]
pub(super) struct Proxied {
    pub(super) ty: TypeKey,
    pub(super) twins: &'static [View],
    pub(super) proxying: &'static Proxying,
}

/// Why no proxy can stand before a method.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Obstacle {
    NotInterceptable(TypeKey),
    Inherent,
    /// A mapping that is no method.
    Free,
    OfADecorator,
    OfAScopeValue,
    /// The bean is known only as a trait object, and this is the type behind it.
    Hidden(TypeKey),
    /// No annotation names this instance of a generic trait, so it has no proxy.
    Unnamed(TypeKey),
}

impl Subject {
    /// `None` for a bean with no method to ask about.
    pub(super) fn of(loom: &Loom<'_, '_>, id: BeanId) -> Option<Self> {
        let bean = loom.index().bean(id);
        let has_no_method =
            || bean.definition.metadata().is_some_and(|ty| ty.methods().next().is_none());
        if matches!(bean.kind, Kind::Layer | Kind::Replacement | Kind::Environment)
            || (bean.definition.plain_constructor().is_some() && has_no_method())
        {
            return None;
        }
        let mut subject = Self {
            id,
            name: bean.name.clone(),
            definition: bean.definition.clone(),
            traits: Vec::new(),
            methods: Vec::new(),
            unreachable: Vec::new(),
        };
        let component = Linked::get().component(bean.ty()?.id);
        for ty in bean.types() {
            match proxied(ty.id) {
                Some(found) if subject.traits.iter().any(|known| known.ty == found.ty) => {}
                Some(found) if loom.can_wrap(id, ty.id) => subject.add_trait(found, component),
                Some(found) if bean.kind == Kind::ScopeValue && ty == bean.ty()? => {
                    subject.add_unreachable(Obstacle::OfAScopeValue, found.proxying.methods);
                }
                Some(_) => {}
                None => {
                    subject.add_unreachable(Obstacle::Unnamed(*ty), methods_of_generic_trait(ty))
                }
            }
        }
        for item in component.into_iter().flat_map(Component::items) {
            subject.add_impl(bean, item);
        }
        if let Some(function) =
            bean.definition.as_declared().filter(|_| bean.kind == Kind::Function)
        {
            subject.add_unreachable(Obstacle::Free, function.item.metadata.methods);
        }
        subject.add_hidden_impls(loom, bean);
        (!subject.methods.is_empty() || !subject.unreachable.is_empty()).then_some(subject)
    }

    fn add_trait(&mut self, found: Proxied, component: Option<&Component>) {
        self.traits.push(found);
        for proxying in found.proxying.lineage() {
            if self.methods.iter().any(|((_, ty), _)| *ty == proxying.ty) {
                continue;
            }
            let impls = component.into_iter().flat_map(Component::items);
            let mut impls =
                impls.filter(|item| implemented(item).any(|view| view.ty.id == proxying.ty));
            let own = impls.next().map_or(&[][..], |item| item.metadata.methods);
            for (number, declared) in proxying.methods.iter().enumerate() {
                let merged =
                    declared.implemented_by(own.iter().find(|own| own.name() == declared.name()));
                self.methods.push(((number, proxying.ty), Arc::new(merged)));
            }
        }
    }

    fn add_impl(&mut self, bean: &PlannedBean, item: &'static Item) {
        let obstacle = match implemented(item).next() {
            None => Obstacle::Inherent,
            Some(view) if proxied(view.ty.id).is_none() => Obstacle::NotInterceptable(view.ty),
            Some(_) if bean.kind == Kind::Decorator => Obstacle::OfADecorator,
            Some(_) => return,
        };
        self.add_unreachable(obstacle, item.metadata.methods);
    }

    /// The annotated impls that may be behind a bean which is known only as a trait object: those of
    /// the types that its function takes or names, and of those that are no bean otherwise.
    fn add_hidden_impls(&mut self, loom: &Loom<'_, '_>, bean: &PlannedBean) {
        let Some(own) = bean.ty().and_then(|ty| proxied(ty.id)).filter(|_| !self.traits.is_empty())
        else {
            return;
        };
        let (index, linked, lineage) = (loom.index(), Linked::get(), own.proxying.lineage());
        let function = bean.definition.as_declared().and_then(|declared| declared.method);
        for &item in &linked.items {
            let ty = item.metadata.ty;
            let is_named = || {
                short_type_name(ty.name())
                    .split('<')
                    .next()
                    .is_some_and(|name| function.is_some_and(|it| it.types.contains(&name)))
            };
            let is_taken = || {
                bean.edges.iter().any(|edge| {
                    edge.target.view == 0 && index.bean(edge.target.bean).ty() == Some(&ty)
                })
            };
            let is_no_bean = || {
                index.candidates(ty.id).is_empty()
                    && linked.declared.iter().all(|declared| {
                        declared.factory().is_none_or(|factory| factory.product != ty)
                    })
            };
            if implemented(item).any(|view| lineage.iter().any(|of| of.ty == view.ty.id))
                && item.metadata.methods.iter().any(is_marked)
                && (is_named() || is_taken() || is_no_bean())
            {
                self.add_unreachable(Obstacle::Hidden(ty), item.metadata.methods);
            }
        }
    }

    fn add_unreachable(&mut self, obstacle: Obstacle, methods: &'static [MethodMetadata]) {
        let asked = methods.iter().filter(|method| obstacle.covers_unmarked() || is_marked(method));
        self.unreachable.extend(asked.map(|method| (obstacle, method)));
    }
}

impl Obstacle {
    /// Whether to speak even of a method that has no annotation. An interceptor of everything is not
    /// meant for a type's own methods, nor for a trait that nobody could make interceptable.
    pub(super) fn covers_unmarked(self) -> bool {
        let is_foreign = |ty: TypeKey| {
            ["core", "alloc", "std", "ioc_core"].contains(
                &ty.name().trim_start_matches("dyn ").split("::").next().unwrap_or_default(),
            )
        };
        match self {
            Self::NotInterceptable(ty) => !is_foreign(ty),
            Self::Unnamed(_) | Self::OfAScopeValue => true,
            Self::Inherent | Self::Free | Self::OfADecorator | Self::Hidden(_) => false,
        }
    }
}

/// Whether it has an `#[annotate]`.
pub(super) fn is_marked(method: &MethodMetadata) -> bool {
    method.annotations().any(|annotation| annotation.constant().is_some())
}

pub(super) fn unmarked(marked: &MethodMetadata) -> MethodMetadata {
    method(marked.name(), marked.location(), &[])
}

/// The views that a trait impl gives.
fn implemented(item: &'static Item) -> impl Iterator<Item = &'static View> {
    provided(item.modifiers).filter(|_| item.kind == ItemKind::TraitImpl).flatten()
}

fn provided(modifiers: &'static [Modifier]) -> impl Iterator<Item = &'static [View]> {
    modifiers.iter().filter_map(|modifier| {
        if let Modifier::Provides(views) = *modifier { Some(views) } else { None }
    })
}

/// A trait registers itself, unless it is generic. Then each annotation that offers an instance does.
fn proxied(ty: TypeId) -> Option<Proxied> {
    static ALL: OnceLock<TypeMap<Proxied>> = OnceLock::new();
    let all = ALL.get_or_init(|| {
        let items = Linked::get().traits.iter().chain(&Linked::get().items);
        let functions = items.clone().flat_map(|item| item.members).filter_map(|member| {
            if let Member::Bean(function) = member { Some(function.modifiers) } else { None }
        });
        let mut all = TypeMap::default();
        for twins in items.map(|item| item.modifiers).chain(functions).flat_map(provided) {
            for (view, proxying) in
                twins.iter().filter_map(|view| Some((view, Proxying::of(view.payload)?)))
            {
                all.extend(
                    [view.ty.id, view.twin]
                        .map(|id| (id, Proxied { ty: view.ty, twins, proxying })),
                );
            }
        }
        all
    });
    all.get(&ty).copied()
}

fn methods_of_generic_trait(ty: &TypeKey) -> &'static [MethodMetadata] {
    let path = ty.name().strip_prefix("dyn ").and_then(|name| name.split_once('<'));
    let found = path.and_then(|(path, _)| {
        Linked::get().traits.iter().find(|item| item.metadata.ty.name() == path)
    });
    found.map_or(&[], |item| item.metadata.methods)
}
