//! The items of one type, taken together.

use std::ops::Range;

use super::{
    BeanMethod, EntryPoint, Factory, Item, ItemKind, Listener, Member, Modifier, View, carried,
};
use crate::error::Location;
use crate::metadata::{AnnotationMetadata, FieldMetadata, MethodMetadata};
use crate::support::TypeKey;

/// An annotated type, or a free `#[bean]` function.
pub(crate) struct Component {
    pub(crate) metadata: AnnotationMetadata,
    /// The struct; else the impl with the constructor; else the first impl.
    pub(crate) main: &'static Item,
    pub(super) others: Vec<&'static Item>,
    pub(crate) constructor: Option<&'static Factory>,
    /// What annotations of one's own add to the modifiers of its items.
    carried: Vec<&'static Modifier>,
    pub(super) is_plain: bool,
    /// The number of the type's own [`Declared`]. Functions and mere trait impls have none.
    pub(crate) own: Option<u32>,
    /// The numbers of its `#[bean]`s, a range for each impl.
    pub(super) beans: Vec<Range<u32>>,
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
            carried: Vec::new(),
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
        let annotations = || self.items().flat_map(|item| item.metadata.annotations);
        if self.main.kind != ItemKind::Function && annotations().any(|it| it.constant().is_some()) {
            self.carried = carried::modifiers(annotations(), self.modifiers());
        }
        self.is_plain &= self.carried.is_empty() && self.overruled_fields().next().is_none();
        if !self.is_plain {
            self.metadata.offered = self.views().map(|view| &view.ty).collect();
        }
    }

    /// The fields whose marks mean nothing, since a constructor fills them in, each with a mark.
    pub(crate) fn overruled_fields(
        &self,
    ) -> impl Iterator<Item = (&'static FieldMetadata, &'static str)> {
        let has_constructor = self.others.iter().any(|item| item.constructor().is_some());
        let fields = if has_constructor { self.main.metadata.fields } else { &[] };
        fields.iter().filter_map(|field| {
            Some((field, field.annotations().find(|mark| mark.constant().is_none())?.name()))
        })
    }

    pub(crate) fn ty(&self) -> &TypeKey {
        &self.main.metadata.ty
    }

    /// Whether a struct or an inherent impl is annotated, as opposed to trait impls alone.
    pub(crate) fn is_annotated_type(&self) -> bool {
        matches!(self.main.kind, ItemKind::Struct | ItemKind::Impl)
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = &'static Item> {
        [self.main].into_iter().chain(self.others.iter().copied())
    }

    /// Each modifier, with the item that it stands on.
    pub(crate) fn placed_modifiers(
        &self,
    ) -> impl Iterator<Item = (&'static Item, &'static Modifier)> {
        let written = self
            .items()
            .flat_map(|item| item.modifiers.iter().map(move |modifier| (item, modifier)));
        written.chain(self.carried.iter().map(|&modifier| (self.main, modifier)))
    }

    pub(crate) fn modifiers(&self) -> impl Iterator<Item = &'static Modifier> {
        self.placed_modifiers().map(|(_, modifier)| modifier)
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = &'static Member> {
        self.items().flat_map(|item| item.members)
    }

    pub(crate) fn beans(&self) -> impl Iterator<Item = u32> {
        self.beans.iter().cloned().flatten()
    }

    /// Whether it has `#[bean]`s or imports.
    pub(crate) fn brings_others(&self) -> bool {
        use Modifier::*;
        let imports = |it: &Modifier| {
            matches!(
                it,
                Import(_) | Selector(_) | Registrar(_) | Scan(..) | ScanOwnModule | ScanOf(_)
            )
        };
        !self.beans.is_empty() || self.modifiers().any(imports)
    }

    pub(crate) fn views(&self) -> impl Iterator<Item = &'static View> {
        views(self.modifiers())
    }

    pub(crate) fn listeners(&self) -> impl Iterator<Item = &'static Listener> {
        self.members().filter_map(|member| {
            if let Member::Listener(listener) = member { Some(*listener) } else { None }
        })
    }

    pub(crate) fn entry_points(&self) -> impl Iterator<Item = &'static EntryPoint> {
        self.members().filter_map(|member| {
            if let Member::Entry(entry) = member { Some(*entry) } else { None }
        })
    }

    /// What it makes as a `FactoryBean`, and whether only once.
    pub(crate) fn product(&self) -> Option<(&'static Factory, bool)> {
        self.members().find_map(|member| match *member {
            Member::Product(factory, is_singleton) => Some((factory, is_singleton)),
            _ => None,
        })
    }
}

fn views(
    modifiers: impl Iterator<Item = &'static Modifier>,
) -> impl Iterator<Item = &'static View> {
    modifiers
        .flat_map(|modifier| if let Modifier::Provides(views) = modifier { *views } else { &[] })
}

impl BeanMethod {
    pub(crate) fn views(&self) -> impl Iterator<Item = &'static View> {
        views(self.modifiers.iter())
    }
}

/// Something that a scan can find: a type, or a `#[bean]` function.
pub(crate) struct Declared {
    /// Its place in the definition order.
    pub(crate) number: u32,
    pub(crate) component: &'static Component,
    pub(crate) item: &'static Item,
    pub(crate) method: Option<&'static BeanMethod>,
    /// For a `#[bean]`: what annotations of one's own add to its modifiers.
    carried: &'static [&'static Modifier],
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
            carried: &[],
            name,
            is_plain: method.is_none() && component.is_plain,
        };
        if let Some(metadata) = declared.method_metadata() {
            declared.carried =
                carried::modifiers(metadata.annotations(), declared.modifiers()).leak();
        }
        if !declared.is_plain {
            declared.name = { declared.given_names().next() }.unwrap_or(name);
        }
        declared
    }
    /// Each modifier, with the item in which it is written.
    pub(crate) fn placed_modifiers(
        &self,
    ) -> impl Iterator<Item = (&'static Item, &'static Modifier)> {
        let of_method = self.method.map_or(&[][..], |method| method.modifiers);
        let of_type = self.method.is_none().then(|| self.component.placed_modifiers());
        of_method
            .iter()
            .chain(self.carried.iter().copied())
            .map(|modifier| (self.item, modifier))
            .chain(of_type.into_iter().flatten())
    }

    pub(crate) fn modifiers(&self) -> impl Iterator<Item = &'static Modifier> {
        self.placed_modifiers().map(|(_, modifier)| modifier)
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
        self.modifiers().filter_map(|modifier| {
            if let Modifier::Name(name) = *modifier { Some(name) } else { None }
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
        self.modifiers().any(|modifier| matches!(modifier, Modifier::Decorator))
    }

    pub(crate) fn order(&self) -> Option<i32> {
        self.modifiers().find_map(|modifier| {
            if let Modifier::Order(order) = *modifier { Some(order) } else { None }
        })
    }
}
