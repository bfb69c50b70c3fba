//! One bean of a plan.

use std::any::TypeId;
use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use super::scopes::Lifetime;
use crate::definition::{BeanDefinition, Supplier, SupplierKind};
use crate::env::ConfigValue;
use crate::error::Location;
use crate::metadata::AnnotationMetadata;
use crate::registry::{
    Component, EntryPoint, Factory, Linked, Listener, Method, Point, PointKind, Source, View,
};
use crate::support::{Text, TypeKey};

/// A bean's number in its plan. Definitions come first, in their order.
pub(crate) type BeanId = u32;

/// One bean seen as one type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Slot {
    pub(crate) bean: BeanId,
    /// 0 for the bean's own type, and from 1 on its views. In the index of listeners, their number.
    pub(crate) view: u16,
    /// A copy of the bean's, so that a look-up need not touch the bean.
    pub(crate) lifetime: Lifetime,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) target: Slot,
    /// The number of the point that it serves.
    pub(crate) point: u16,
    pub(crate) kind: EdgeKind,
    pub(crate) rule: Rule,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EdgeKind {
    Required,
    /// Its point can do without a scope value that was not provided.
    Optional,
    /// Through a `Lazy` or a `Provider`, so the target need not exist first.
    Deferred,
    /// Serves no point. These come first among a bean's edges.
    DependsOn,
}

/// Why an edge leads where it does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    OnlyCandidate,
    Qualifier,
    Primary,
    NotFallback,
    NameMatch,
    EveryCandidate,
    Reference,
    InnerBean,
    Replacement,
    FactoryBean,
    DependsOn,
    /// From a layer to what it wraps.
    Wrapped,
    /// From a woven layer to a bean that it calls.
    Woven,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Defined,
    /// What a `FactoryBean` makes. It has the definition's name.
    Product {
        factory: BeanId,
    },
    Factory {
        product: BeanId,
    },
    Inner,
    Replacement,
    ScopeValue,
    Environment,
    /// It stands for an entry point that is a free function.
    Function,
    /// A `#[decorator]`. It is never built itself: its layers are copies of it.
    Decorator,
    /// A wrapper around one view of another bean, which all who ask for that view get in its place.
    Layer,
}

#[derive(Clone)]
pub(crate) enum Recipe {
    Function(&'static Factory),
    Supplier(Arc<Supplier>),
    Abstract,
    /// Not resolved yet, or it could not be, which was reported.
    Broken,
}

#[derive(Clone, Default)]
pub(crate) struct LifeCycle {
    pub(crate) setters: Vec<&'static Method>,
    pub(crate) init: Vec<&'static Method>,
    pub(crate) destroy: Vec<&'static Method>,
}

impl LifeCycle {
    pub(crate) fn is_empty(&self) -> bool {
        self.setters.is_empty() && self.init.is_empty() && self.destroy.is_empty()
    }
}

#[derive(Clone)]
pub(crate) struct PlannedBean {
    pub(crate) name: Text,
    /// Merged with its parents.
    pub(crate) definition: BeanDefinition,
    pub(crate) kind: Kind,
    pub(crate) recipe: Recipe,
    pub(crate) lifetime: Lifetime,
    /// Whether it is built at the start, even if nothing needs it.
    pub(crate) is_eager: bool,
    /// Whether a replacement has taken its place for some type.
    pub(crate) is_displaced: bool,
    /// Whether, with the replacements in place, nothing needs it.
    pub(crate) is_retired: bool,
    /// Whether `only` leaves it out. It is retired, and cannot be looked up.
    pub(crate) is_outside: bool,
    /// Whether closing means nothing to it and all that it needs: they have no destroy hook, and
    /// no handle through which to reach one.
    pub(super) is_inert: bool,
    /// For a bean that is built again and again: whether all that it needs is eager and inert, so
    /// that building it concerns no store but its own.
    pub(crate) is_self_contained: bool,
    /// Whether making it is one synchronous function, which takes only singletons and values.
    pub(crate) is_simple: bool,
    /// Whether building it, or anything it needs, awaits.
    pub(crate) awaits: bool,
    /// The scopes that must be active to get it, one bit each.
    pub(crate) needed_scopes: u64,
    pub(crate) edges: SmallVec<[Edge; 4]>,
    pub(super) extras: Option<Box<Extras>>,
}

/// An entry point, and what each of its calls will look up.
#[derive(Clone)]
pub(crate) struct LinkedEntry {
    pub(crate) point: &'static EntryPoint,
    pub(crate) targets: Vec<(Site, Slot, Rule)>,
}

/// What a layer wraps, and on whose behalf.
#[derive(Clone)]
pub(crate) struct Layer {
    /// The bean at the core of this layer and of those inside it.
    pub(crate) subject: BeanId,
    /// The next layer inwards, or else the subject.
    pub(crate) inner: Slot,
    /// The number of the point that takes `inner`.
    pub(super) point: u16,
    pub(crate) origin: LayerOrigin,
}

#[derive(Clone)]
pub(crate) enum LayerOrigin {
    /// It is a copy of that decorator.
    Decorator(BeanId),
    /// A weaver added it. The function says what it applies, as far as that is known by now.
    Woven(Arc<dyn Fn() -> Vec<Applied> + Send + Sync>),
}

/// What a woven layer does on behalf of one bean, for the graph.
pub(crate) struct Applied {
    /// Such as `interceptor`.
    pub(crate) kind: &'static str,
    pub(crate) by: Text,
    /// `None` until that bean is built and can be asked.
    pub(crate) methods: Option<Vec<&'static str>>,
}

impl Layer {
    pub(crate) fn decorator(&self) -> Option<BeanId> {
        if let LayerOrigin::Decorator(id) = self.origin { Some(id) } else { None }
    }
}

/// What most beans do not have.
#[derive(Clone, Default)]
pub(super) struct Extras {
    pub(super) component: Option<&'static Component>,
    pub(super) views: Vec<View>,
    pub(super) life_cycle: LifeCycle,
    pub(super) entries: Vec<LinkedEntry>,
    /// The values of points, and the keys of maps that a definition spells out, by point.
    pub(super) values: Vec<(u16, ConfigValue)>,
    pub(super) layer: Option<Layer>,
    /// The outermost layer around each view that has any.
    pub(super) wrapped: Vec<(u16, Slot)>,
}

static NO_EXTRAS: Extras = Extras {
    component: None,
    views: Vec::new(),
    life_cycle: LifeCycle { setters: Vec::new(), init: Vec::new(), destroy: Vec::new() },
    entries: Vec::new(),
    values: Vec::new(),
    layer: None,
    wrapped: Vec::new(),
};

impl PlannedBean {
    #[inline]
    pub(super) fn new(name: Text, definition: BeanDefinition, kind: Kind) -> Self {
        Self {
            name,
            definition,
            kind,
            recipe: Recipe::Broken,
            lifetime: Lifetime::Singleton,
            is_eager: false,
            is_displaced: false,
            is_retired: false,
            is_outside: false,
            is_inert: false,
            is_self_contained: false,
            is_simple: false,
            awaits: false,
            needed_scopes: 0,
            edges: SmallVec::new(),
            extras: None,
        }
    }

    #[inline]
    fn extras(&self) -> &Extras {
        self.extras.as_deref().unwrap_or(&NO_EXTRAS)
    }

    pub(super) fn extras_mut(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    pub(super) fn set_lifetime(&mut self, lifetime: Lifetime) {
        self.lifetime = lifetime;
        self.needed_scopes = if let Lifetime::Scoped(scope) = lifetime { scope.bit() } else { 0 };
    }

    pub(super) fn add_views(&mut self, views: &[&View]) {
        for &view in views {
            if self.view_of(view.ty.id).is_none() {
                self.extras_mut().views.push(*view);
            }
        }
    }

    /// Whether it has no views, hooks or values.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.extras.is_none()
    }

    #[inline]
    pub(crate) fn views(&self) -> &[View] {
        &self.extras().views
    }

    #[inline]
    pub(crate) fn life_cycle(&self) -> &LifeCycle {
        &self.extras().life_cycle
    }

    pub(super) fn add_entries(&mut self, component: Option<&Component>) {
        for &point in component.map_or(&[][..], Component::entry_points) {
            self.extras_mut().entries.push(LinkedEntry { point, targets: Vec::new() });
        }
    }

    #[inline]
    pub(crate) fn entries(&self) -> &[LinkedEntry] {
        &self.extras().entries
    }

    pub(crate) fn layer(&self) -> Option<&Layer> {
        self.extras().layer.as_ref()
    }

    pub(crate) fn wrapped(&self) -> &[(u16, Slot)] {
        &self.extras().wrapped
    }

    /// Every bean that it holds, or that a call of it may look up.
    pub(crate) fn uses(&self) -> impl Iterator<Item = BeanId> {
        let looked_up =
            self.entries().iter().flat_map(|entry| &entry.targets).map(|(_, slot, _)| slot.bean);
        self.edges.iter().map(|edge| edge.target.bean).chain(looked_up)
    }

    pub(super) fn set_value(&mut self, site: Site, value: ConfigValue) {
        self.extras_mut().values.push((site.number, value));
    }

    pub(crate) fn value(&self, point: u16) -> Option<&ConfigValue> {
        self.extras().values.iter().find(|(number, _)| *number == point).map(|(_, value)| value)
    }

    pub(crate) fn listeners(&self) -> &'static [&'static Listener] {
        self.extras().component.map_or(&[], Component::listeners)
    }

    #[inline]
    pub(crate) fn ty(&self) -> Option<&TypeKey> {
        match &self.recipe {
            Recipe::Function(factory) => Some(&factory.product),
            Recipe::Supplier(supplier) => Some(&supplier.product),
            Recipe::Abstract | Recipe::Broken => None,
        }
    }

    /// The annotations of its own type, as opposed to those of a type that declares it.
    pub(crate) fn type_metadata(&self) -> Option<&'static AnnotationMetadata> {
        Linked::get().component(self.ty()?.id).map(|component| &component.metadata)
    }

    /// Its own type, then its views: the position of each is its slot's `view`.
    pub(crate) fn types(&self) -> impl Iterator<Item = &TypeKey> {
        (0..).map_while(|view| self.type_of(view))
    }

    pub(crate) fn type_of(&self, view: u16) -> Option<&TypeKey> {
        match usize::from(view).checked_sub(1) {
            Some(index) => self.views().get(index).map(|view| &view.ty),
            None => self.ty(),
        }
    }

    #[inline]
    pub(crate) fn slot(&self, bean: BeanId, view: u16) -> Slot {
        Slot { bean, view, lifetime: self.lifetime }
    }

    pub(crate) fn view_of(&self, ty: TypeId) -> Option<u16> {
        if self.ty()?.id == ty {
            return Some(0);
        }
        self.views().iter().position(|view| view.ty.id == ty).map(|index| index as u16 + 1)
    }

    /// Whether it is among the application's own named beans.
    pub(crate) fn is_listed(&self) -> bool {
        !self.is_outside
            && matches!(self.kind, Kind::Defined | Kind::Product { .. } | Kind::Decorator)
    }

    /// Whether it was handed over finished, so that hooks and post-processors are not for it.
    pub(crate) fn is_ready_made(&self) -> bool {
        let is_instance = matches!(&self.recipe, Recipe::Supplier(supplier) if supplier.kind == SupplierKind::Instance);
        is_instance || matches!(self.kind, Kind::Environment | Kind::ScopeValue | Kind::Function)
    }

    /// Whether its own constructor, setters or init hooks are `async`.
    #[inline]
    pub(crate) fn is_async(&self) -> bool {
        let LifeCycle { setters, init, .. } = self.life_cycle();
        let constructor = match &self.recipe {
            Recipe::Function(factory) => factory.is_async,
            Recipe::Supplier(supplier) => supplier.is_async,
            Recipe::Abstract | Recipe::Broken => false,
        };
        constructor || setters.iter().chain(init).any(|method| (method.is_async)())
    }

    pub(crate) fn rank(&self) -> i32 {
        self.definition.order().unwrap_or(i32::MAX)
    }

    /// The edges whose targets must exist before it does.
    #[inline]
    pub(crate) fn prerequisites(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.kind != EdgeKind::Deferred)
    }

    /// The beans that must exist before it does.
    #[inline]
    pub(crate) fn needs(&self) -> impl Iterator<Item = BeanId> {
        self.prerequisites().map(|edge| edge.target.bean)
    }

    /// For one whose points are linked. `takes_handles` says whether any of them is a handle on the context.
    #[inline]
    pub(super) fn settle_simplicity(&mut self, takes_handles: bool) {
        let is_of_a_singleton = |edge: &Edge| {
            edge.target.lifetime == Lifetime::Singleton && edge.kind != EdgeKind::Deferred
        };
        self.is_simple = !takes_handles
            && matches!(self.recipe, Recipe::Function(factory) if !factory.is_async)
            && self.life_cycle().is_empty()
            && self.edges.iter().all(is_of_a_singleton);
    }

    #[inline]
    pub(super) fn constructor_points(&self) -> &'static [Point] {
        match &self.recipe {
            Recipe::Function(factory) => factory.points,
            Recipe::Supplier(supplier) => supplier.points,
            Recipe::Abstract | Recipe::Broken => &[],
        }
    }

    /// Its injection points in the order they are served: the constructor's, then the setters'.
    pub(crate) fn sites(&self) -> Vec<Site> {
        let file = if let Recipe::Function(factory) = self.recipe {
            Some(factory.location.file())
        } else {
            None
        };
        let mut sites = Vec::new();
        let mut add = |points: &'static [Point], file, setter: Option<&'static Method>| {
            for point in points {
                sites.push(Site {
                    number: sites.len() as u16,
                    point,
                    file,
                    setter,
                    function: setter.map(|it| it.name),
                });
            }
        };
        add(self.constructor_points(), file, None);
        for &setter in &self.life_cycle().setters {
            add(setter.points, Some(setter.location.file()), Some(setter));
        }
        sites
    }

    /// What an edge serves, as ``field `clock` ``, and where that is written.
    pub(crate) fn describe(&self, edge: &Edge) -> (String, Option<Location<'_>>) {
        let site = self.sites().get(usize::from(edge.point)).copied();
        let written = site
            .filter(|_| !matches!(edge.rule, Rule::Reference | Rule::InnerBean))
            .and_then(|site| site.location());
        (
            site.map_or_else(|| "`depends_on`".to_owned(), |site| site.to_string()),
            written.or(self.definition.location()),
        )
    }
}

/// An injection point of a particular bean.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) number: u16,
    pub(crate) point: &'static Point,
    file: Option<&'static str>,
    pub(crate) setter: Option<&'static Method>,
    /// The setter or the entry point that has it.
    function: Option<&'static str>,
}

impl Site {
    pub(super) fn of_entry(entry: &EntryPoint, point: &'static Point) -> Self {
        Self {
            number: 0,
            point,
            file: Some(entry.location.file()),
            setter: None,
            function: Some(entry.name),
        }
    }

    pub(crate) fn location(&self) -> Option<Location<'static>> {
        self.file.map(|file| Location::new(file, self.point.line))
    }

    /// Whether it is a bare `#[value]`, whose faults lie with the definition rather than the type.
    pub(super) fn is_set_by_definitions(&self) -> bool {
        matches!(self.point.source, Source::Required | Source::Defaulted)
    }

    /// All that it goes by.
    pub(super) fn names(&self) -> [&'static str; 2] {
        [self.point.name, self.property_names().next().unwrap_or_default()]
    }

    /// The names under which a definition can set it, the preferred one first.
    pub(super) fn property_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let sole_parameter = self.setter.filter(|setter| setter.points.len() == 1);
        let of_setter = sole_parameter.and_then(|setter| setter.name.strip_prefix("set_"));
        of_setter
            .into_iter()
            .chain((self.point.kind != PointKind::Receiver).then_some(self.point.name))
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.point.name;
        match (self.point.kind, self.function) {
            (PointKind::Field, _) => write!(f, "field `{name}`"),
            (PointKind::Parameter, None) => write!(f, "parameter `{name}`"),
            (PointKind::Parameter, Some(function)) => {
                write!(f, "parameter `{name}` of `{function}`")
            }
            (PointKind::Receiver, _) => f.write_str("`&self`"),
            (PointKind::Prefix, _) => write!(f, "prefix `{name}`"),
        }
    }
}
