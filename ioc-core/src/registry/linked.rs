//! The registry in an order that owes nothing to the linker. It is built once and never changes.

use std::any::TypeId;
use std::sync::OnceLock;

use super::order::source_order;
use super::parts::Parts;
use super::{Component, Declared, Item, ItemKind, Member, Modifier, collect};
use crate::metadata::AnnotationMetadata;
use crate::support::{Arrange, Map, PushAll, Set, ToVec, TypeKey, TypeMap};

/// The metadata of every annotated type in the program, by module and source position.
///
/// It needs no context, and knows nothing of filters and conditions.
///
/// ```standalone_crate
/// #[ioc_core::service]
/// struct Billing;
///
/// let services = ioc_core::components().filter(|metadata| metadata.has_annotation("service"));
/// assert!(services.map(|m| m.type_name()).eq([std::any::type_name::<Billing>()]));
/// ```
pub fn components() -> impl Iterator<Item = &'static AnnotationMetadata> {
    let types = Linked::get().declared.iter().filter(|declared| declared.method.is_none());
    types.map(|declared| &declared.component.metadata)
}

pub(crate) struct Linked {
    /// In definition order.
    pub(crate) declared: Vec<Declared>,
    /// Whether no two declarations have one name, so that no selection of them can clash.
    pub(crate) has_distinct_names: bool,
    pub(crate) components: &'static [Component],
    pub(crate) items: Vec<&'static Item>,
    #[cfg(feature = "intercept")]
    pub(crate) traits: Vec<&'static Item>,
    pub(crate) parts: Parts,
    by_type: TypeMap<usize>,
    by_class: OnceLock<Map<&'static str, Vec<&'static Component>>>,
    /// The paths of the types whose `type_name` an earlier one has too, each with a number.
    numbered: OnceLock<TypeMap<String>>,
}

impl Linked {
    #[inline]
    pub(crate) fn get() -> &'static Self {
        static LINKED: OnceLock<Linked> = OnceLock::new();
        LINKED.get_or_init(Self::new)
    }

    fn new() -> Self {
        let mut items = collect::items();
        items.arrange_by(|a, b| source_order(a, b));
        #[cfg(feature = "intercept")]
        let traits = items.extract_if(.., |item| item.kind == ItemKind::Trait).to_vec();

        let mut components: Vec<Component> = Vec::with_capacity(items.len());
        let mut by_type = TypeMap::with_capacity_and_hasher(items.len(), Default::default());
        let mut owners = Vec::with_capacity(items.len());
        let mut parts = Parts::default();
        for &item in &items {
            parts.add_those_of(item.parts, &item.metadata);
            let owner = match item.kind {
                ItemKind::Function => components.len(),
                _ => *by_type.entry(item.metadata.ty.id).or_insert(components.len()),
            };
            match components.get_mut(owner) {
                Some(component) => component.add(item),
                None => components.push(Component::new(item)),
            }
            owners.push(owner);
        }

        components.iter_mut().for_each(Component::complete);

        let mut found = Vec::with_capacity(items.len());
        for (&item, &owner) in items.iter().zip(&owners) {
            let component = &mut components[owner];
            if std::ptr::eq(component.main, item) && component.is_annotated_type() {
                component.own = Some(found.len() as u32);
                found.push((owner, item, None));
            }
            let first = found.len();
            for member in item.members {
                if let Member::Bean(method) = *member {
                    found.push((owner, item, Some(method)));
                }
            }
            if found.len() > first {
                component.beans.push(first as u32..found.len() as u32);
            }
        }

        // Never freed in any case, since the cache is a static.
        let components: &'static [Component] = components.leak();
        let declare = |(number, (owner, item, method))| {
            Declared::new(number, &components[owner], item, method)
        };
        let declared = (0..).zip(found).map(declare).to_vec();
        let mut names = Set::with_capacity_and_hasher(declared.len(), Default::default());
        let has_distinct_names = declared.iter().all(|declared| names.insert(declared.name()));
        Self {
            declared,
            has_distinct_names,
            components,
            items,
            #[cfg(feature = "intercept")]
            traits,
            parts,
            by_type,
            by_class: OnceLock::new(),
            numbered: OnceLock::new(),
        }
    }

    #[inline]
    pub(crate) fn component(&self, ty: TypeId) -> Option<&'static Component> {
        self.by_type.get(&ty).map(|&index| &self.components[index])
    }

    /// The types with that declared `class`, or that Rust path, in which dots may stand for `::`.
    pub(crate) fn by_class(&self, class: &str) -> &[&'static Component] {
        let classes = self.classes();
        classes
            .get(class)
            .or_else(|| classes.get(&*class.replace('.', "::")))
            .map_or(&[], Vec::as_slice)
    }

    pub(crate) fn class_names(&self) -> impl Iterator<Item = &'static str> {
        self.classes().keys().copied()
    }

    fn classes(&self) -> &Map<&'static str, Vec<&'static Component>> {
        self.by_class.get_or_init(|| {
            let mut classes = Map::<_, Vec<&Component>>::default();
            for component in
                self.components.iter().filter(|component| component.is_annotated_type())
            {
                let declared =
                    component.modifiers().iter().filter_map(|modifier| match **modifier {
                        Modifier::Class(class) => Some(class),
                        _ => None,
                    });
                for class in declared.chain([component.ty().name()]) {
                    let types = classes.entry(class).or_default();
                    if !types.iter().any(|&known| std::ptr::eq(known, component)) {
                        types.push(component);
                    }
                }
            }
            classes
        })
    }

    /// A name that no other type has. Two versions of a crate, or two blocks, can share a path.
    pub(crate) fn full_name(&self, declared: &Declared) -> &str {
        let numbered = self.numbered.get_or_init(|| {
            let mut seen = Map::<_, u32>::default();
            let types = self.declared.iter().filter(|declared| declared.method.is_none());
            let number = |ty: &TypeKey| {
                let count = seen.entry(ty.name()).and_modify(|count| *count += 1).or_insert(1);
                (*count > 1).then(|| (ty.id, format!("{}#{count}", ty.name())))
            };
            types.map(|declared| declared.component.ty()).filter_map(number).collect()
        });
        let ty = declared.component.ty();
        numbered.get(&ty.id).map_or(ty.name(), String::as_str)
    }

    /// Every type that a declaration's bean would be a candidate for.
    pub(crate) fn types_of(&self, declared: &Declared) -> Vec<TypeKey> {
        let Some(factory) = declared.factory() else { return Vec::new() };
        let product = self.component(factory.product.id).and_then(Component::product);
        let mut types = vec![factory.product];
        types.push_all(product.map(|(product, _)| product.product));
        let mut views = Vec::new();
        for ty in &types {
            views.extend_from_slice(self.component(ty.id).map_or(&[], Component::views));
        }
        if declared.method.is_some() {
            views.append(&mut declared.views());
        }
        types.push_all(views.iter().map(|view| view.ty));
        types
    }

    /// The modules that hold annotated items, with repeats.
    pub(crate) fn modules(&self) -> impl Iterator<Item = &'static str> {
        self.items.iter().map(|item| item.metadata.module_path)
    }

    pub(crate) fn has_items_in(&self, module: &str) -> bool {
        self.modules().any(|path| is_within(path, module))
    }
}

/// Whether `path` is `module` or lies below it.
pub(crate) fn is_within(path: &str, module: &str) -> bool {
    path.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}
