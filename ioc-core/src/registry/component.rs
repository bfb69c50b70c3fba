//! The items of one type, taken together.

use std::ops::Range;

use super::{
    BeanMethod, EntryPoint, Factory, Item, ItemKind, Listener, Member, Modifier, View, carried,
};
use crate::error::Location;
use crate::metadata::{AnnotationMetadata, FieldMetadata, MethodMetadata};
use crate::support::{PushAll, ToVec, TypeKey};

/// An annotated type, or a free `#[bean]` function.
pub(crate) struct Component {
    pub(crate) metadata: AnnotationMetadata,
    /// The struct; else the impl with the constructor; else the first impl.
    pub(crate) main: &'static Item,
    pub(super) others: Vec<&'static Item>,
    pub(crate) constructor: Option<&'static Factory>,
    lists: &'static Lists,
    pub(super) is_plain: bool,
    /// The number of the type's own [`Declared`]. Functions and mere trait impls have none.
    pub(crate) own: Option<u32>,
    /// The numbers of its `#[bean]`s, a range for each impl.
    pub(super) beans: Vec<Range<u32>>,
}

/// What a component's items say between them. Most say nothing, and share one that is empty.
struct Lists {
    /// What annotations of one's own add to the modifiers of its items.
    carried: Vec<&'static Modifier>,
    modifiers: Vec<&'static Modifier>,
    members: Vec<&'static Member>,
    views: Vec<&'static View>,
    listeners: Vec<&'static Listener>,
    entry_points: Vec<&'static EntryPoint>,
}

impl Lists {
    const EMPTY: Self = Self {
        carried: Vec::new(),
        modifiers: Vec::new(),
        members: Vec::new(),
        views: Vec::new(),
        listeners: Vec::new(),
        entry_points: Vec::new(),
    };

    fn of(items: &[&'static Item]) -> Self {
        let (mut lists, mut annotations) = (Self::EMPTY, Vec::new());
        for item in items {
            lists.modifiers.push_all(item.modifiers);
            lists.members.push_all(item.members);
            annotations.push_all(item.metadata.annotations);
        }
        if items[0].kind != ItemKind::Function {
            lists.carried = carried::modifiers(&annotations, &lists.modifiers);
            lists.modifiers.extend_from_slice(&lists.carried);
        }
        lists.views = views(&lists.modifiers);
        for member in &lists.members {
            match member {
                Member::Listener(listener) => lists.listeners.push(listener),
                Member::Entry(entry) => lists.entry_points.push(entry),
                _ => {}
            }
        }
        lists
    }
}

impl Component {
    pub(super) fn new(item: &'static Item) -> Self {
        Self {
            metadata: AnnotationMetadata {
                main: &item.metadata,
                others: Vec::new(),
                offered: Vec::new(),
            },
            main: item,
            others: Vec::new(),
            constructor: item.constructor().or(item.from_fields),
            is_plain: item.is_plain(),
            lists: const { &Lists::EMPTY },
            own: None,
            beans: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, mut item: &'static Item) {
        let claim = |item: &Item| {
            (
                item.kind == ItemKind::Struct,
                item.constructor().is_some(),
                item.kind == ItemKind::Impl,
            )
        };
        self.constructor = item.constructor().or(self.constructor).or(item.from_fields);
        self.is_plain &= item.is_plain();
        if claim(item) > claim(self.main) {
            item = std::mem::replace(&mut self.main, item);
        }
        let place =
            self.others.partition_point(|other| super::order::source_order(other, item).is_lt());
        self.others.insert(place, item);
        self.metadata.main = &self.main.metadata;
        self.metadata.others.insert(place, &item.metadata);
    }

    /// Works out what depends on all its items.
    pub(super) fn complete(&mut self) {
        if self.is_plain && self.others.is_empty() && !self.main.has_own_annotations() {
            return;
        }
        // It is made once a process, and lives as long as the statics beside it.
        self.lists = Box::leak(Box::new(Lists::of(&self.items())));
        self.is_plain &= self.lists.carried.is_empty() && self.overruled_fields().is_empty();
        self.metadata.offered = self.views().iter().map(|view| &view.ty).to_vec();
    }

    /// The fields whose marks mean nothing, since a constructor fills them in, each with a mark.
    pub(crate) fn overruled_fields(&self) -> Vec<(&'static FieldMetadata, &'static str)> {
        let mut overruled = Vec::new();
        if self.others.iter().any(|item| item.constructor().is_some()) {
            for field in self.main.metadata.fields {
                if let Some(mark) = field.annotations().find(|mark| mark.constant().is_none()) {
                    overruled.push((field, mark.name()));
                }
            }
        }
        overruled
    }

    pub(crate) fn ty(&self) -> &TypeKey {
        &self.main.metadata.ty
    }

    /// Whether a struct or an inherent impl is annotated, as opposed to trait impls alone.
    pub(crate) fn is_annotated_type(&self) -> bool {
        matches!(self.main.kind, ItemKind::Struct | ItemKind::Impl)
    }

    pub(crate) fn items(&self) -> Vec<&'static Item> {
        [&[self.main], &self.others[..]].concat()
    }

    pub(crate) fn modifiers(&self) -> &'static [&'static Modifier] {
        &self.lists.modifiers
    }

    pub(crate) fn members(&self) -> &'static [&'static Member] {
        &self.lists.members
    }

    pub(crate) fn beans(&self) -> impl Iterator<Item = u32> {
        self.beans.iter().cloned().flatten()
    }

    /// Whether it has `#[bean]`s or imports.
    pub(crate) fn brings_others(&self) -> bool {
        use Modifier::*;
        let imports = |it: &&Modifier| {
            matches!(
                it,
                Import(_) | Selector(_) | Registrar(_) | Scan(..) | ScanOwnModule | ScanOf(_)
            )
        };
        !self.beans.is_empty() || self.modifiers().iter().any(imports)
    }

    pub(crate) fn views(&self) -> &'static [&'static View] {
        &self.lists.views
    }

    pub(crate) fn listeners(&self) -> &'static [&'static Listener] {
        &self.lists.listeners
    }

    pub(crate) fn entry_points(&self) -> &'static [&'static EntryPoint] {
        &self.lists.entry_points
    }

    /// What it makes as a `FactoryBean`, and whether only once.
    pub(crate) fn product(&self) -> Option<(&'static Factory, bool)> {
        self.members().iter().find_map(|member| match **member {
            Member::Product(factory, is_singleton) => Some((factory, is_singleton)),
            _ => None,
        })
    }
}

fn views(modifiers: &[&'static Modifier]) -> Vec<&'static View> {
    let mut all = Vec::new();
    for modifier in modifiers {
        if let Modifier::Provides(views) = modifier {
            all.push_all(*views);
        }
    }
    all
}

/// Something that a scan can find: a type, or a `#[bean]` function.
pub(crate) struct Declared {
    /// Its place in the definition order.
    pub(crate) number: u32,
    pub(crate) component: &'static Component,
    pub(crate) item: &'static Item,
    pub(crate) method: Option<&'static BeanMethod>,
    /// With those that annotations of one's own add.
    modifiers: &'static [&'static Modifier],
    /// The name that it is given, or else its default one.
    pub(super) name: &'static str,
    /// Whether it is a type with nothing to it but a constructor, which is the usual case.
    pub(super) is_plain: bool,
}

impl Declared {
    #[inline]
    pub(super) fn new(
        number: u32,
        component: &'static Component,
        item: &'static Item,
        method: Option<&'static BeanMethod>,
    ) -> Self {
        let name = method.map_or(item.default_name, |method| method.factory.name);
        let mut declared = Self {
            number,
            component,
            item,
            method,
            modifiers: component.modifiers(),
            name,
            is_plain: method.is_none() && component.is_plain,
        };
        if !declared.is_plain {
            declared.complete();
        }
        declared
    }

    fn complete(&mut self) {
        if let Some(method) = self.method {
            let mut modifiers = Vec::from_iter(method.modifiers);
            if let Some(metadata) = self.method_metadata() {
                modifiers.append(&mut carried::modifiers(
                    &Vec::from_iter(metadata.annotations()),
                    &modifiers,
                ));
            }
            self.modifiers = modifiers.leak();
        }
        self.name = { self.given_names().next() }.unwrap_or(self.name);
    }

    /// The item in which one of its modifiers is written.
    pub(crate) fn item_with(&self, modifier: &Modifier) -> &'static Item {
        let others = if self.method.is_none() { &self.component.others[..] } else { &[] };
        others
            .iter()
            .find(|item| item.modifiers.as_ptr_range().contains(&std::ptr::from_ref(modifier)))
            .unwrap_or(&self.item)
    }

    pub(crate) fn modifiers(&self) -> &'static [&'static Modifier] {
        self.modifiers
    }

    /// Those that its own `provides` gives, beside those of its bean's type.
    pub(crate) fn views(&self) -> Vec<&'static View> {
        views(self.modifiers)
    }

    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// How its bean is made. A type with nothing but static `#[bean]`s is no bean.
    #[inline]
    pub(crate) fn factory(&self) -> Option<&'static Factory> {
        self.method.map(|method| &method.factory).or(self.component.constructor)
    }

    pub(crate) fn given_names(&self) -> impl Iterator<Item = &'static str> {
        self.modifiers.iter().filter_map(|modifier| {
            if let Modifier::Name(name) = **modifier { Some(name) } else { None }
        })
    }

    #[inline]
    pub(crate) fn name(&self) -> &'static str {
        self.name
    }

    pub(crate) fn location(&self) -> Location<'static> {
        self.method.map_or(self.item.metadata.location, |method| method.factory.location)
    }

    pub(crate) fn method_metadata(&self) -> Option<&'static MethodMetadata> {
        let name = self.method?.factory.name;
        self.item.metadata.methods.iter().find(|method| method.name() == name)
    }

    pub(crate) fn is_decorator(&self) -> bool {
        self.modifiers.iter().any(|modifier| matches!(modifier, Modifier::Decorator))
    }

    pub(crate) fn order(&self) -> Option<i32> {
        self.modifiers.iter().find_map(|modifier| {
            if let Modifier::Order(order) = **modifier { Some(order) } else { None }
        })
    }
}
