use std::sync::Arc;

use super::settings::{self, BeanOrigin, Settings};
use super::supplier::Supplier;
use crate::error::{Place, Problem};
use crate::registry::{Component, Declared, Factory, Linked};
use crate::support::{Text, TypeKey};

pub(crate) const SINGLETON: &str = "singleton";
pub(crate) const PROTOTYPE: &str = "prototype";

/// How to make one bean. Annotations, builder calls and XML all end in this.
///
/// A definition has no name: a registry gives it one. Cloning is cheap, and one that comes from
/// annotations borrows their static data until it is edited.
///
/// ```
/// use ioc_core::prelude::*;
///
/// #[injectable]
/// struct Person {
///     #[value] name: String,
///     #[value(default)] age: u32,
/// }
///
/// let adult = BeanDefinition::of::<Person>().with_abstract(true).with_property("age", 18);
/// let context = ApplicationContext::builder()
///     .definition("adult", adult)
///     .definition("kim", BeanDefinition::child("adult").with_property("name", "Kim"))
///     .build()?;
/// let kim = context.get::<Person>()?;
/// assert_eq!((kim.name.as_str(), kim.age), ("Kim", 18));
/// # ioc_core::Result::<()>::Ok(())
/// ```
#[derive(Clone)]
pub struct BeanDefinition {
    pub(crate) class: Class,
    pub(super) origin: BeanOrigin,
    /// `None` while everything is at its default.
    pub(super) settings: Option<Arc<Settings>>,
}

/// What makes the bean, or has the factory method that does.
#[derive(Clone)]
pub(crate) enum Class {
    Unset,
    Declared(&'static Declared),
    Unannotated(&'static TypeKey),
    /// Not looked up until planning, so that a file can be read without its types.
    Named(Arc<str>),
    Supplier(Arc<Supplier>),
}

/// `None` leaves a name as it is.
type Rename<'a> = dyn Fn(&str, bool) -> Result<Option<Text>, Problem> + 'a;

impl Class {
    pub(super) fn of(ty: &'static TypeKey) -> Self {
        let linked = Linked::get();
        let own = linked.component(ty.id).and_then(|component| component.own);
        own.map_or(Self::Unannotated(ty), |own| Self::Declared(&linked.declared[own as usize]))
    }
}

impl BeanDefinition {
    /// A bean of an annotated type. It starts with the type's modifiers, but for its names,
    /// conditions and imports.
    #[track_caller]
    pub fn of<T: Send + Sync + 'static>() -> Self {
        match Class::of(const { &TypeKey::of::<T>() }) {
            Class::Declared(declared) => {
                Self::declared(declared, BeanOrigin::Programmatic).placed(Place::caller())
            }
            class => Self::new(class),
        }
    }

    /// A bean of the type with that Rust path, or that `#[injectable(class = "..")]`.
    #[track_caller]
    pub fn of_class(class: impl AsRef<str>) -> Self {
        Self::new(Class::Named(class.as_ref().into()))
    }

    /// A definition that takes from `parent` whatever it does not set itself.
    #[track_caller]
    pub fn child(parent: impl AsRef<str>) -> Self {
        Self::new(Class::Unset).with_parent(parent)
    }

    /// An abstract definition with no type, for children to inherit from.
    #[track_caller]
    pub fn template() -> Self {
        Self::new(Class::Unset).with_abstract(true)
    }

    /// A bean that a `#[callable]` method of another bean makes.
    #[track_caller]
    pub fn made_by(factory_bean: impl AsRef<str>, factory_method: impl AsRef<str>) -> Self {
        Self::new(Class::Unset).with_factory_bean(factory_bean).with_factory_method(factory_method)
    }

    #[track_caller]
    pub(super) fn new(class: Class) -> Self {
        Self::bare(class, BeanOrigin::Programmatic).placed(Place::caller())
    }

    #[inline]
    pub(crate) const fn bare(class: Class, origin: BeanOrigin) -> Self {
        Self { class, origin, settings: None }
    }

    pub(crate) fn placed(mut self, place: Place) -> Self {
        self.settings_mut().place = Some(place);
        self
    }

    #[inline]
    pub(crate) fn settings(&self) -> &Settings {
        self.settings.as_deref().unwrap_or(&settings::DEFAULT)
    }

    /// Whether every setting is at its default, so that planning has little to check.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.settings.is_none()
    }

    /// The constructor, if that is all there is to say about the bean.
    #[inline]
    pub(crate) fn plain_constructor(&self) -> Option<&'static Factory> {
        self.as_declared().filter(|declared| self.is_plain() && declared.is_plain())?.factory()
    }

    pub(crate) fn settings_mut(&mut self) -> &mut Settings {
        Arc::make_mut(self.settings.get_or_insert_with(|| Arc::new(settings::DEFAULT.clone())))
    }

    #[inline]
    pub(crate) fn as_declared(&self) -> Option<&'static Declared> {
        if let Class::Declared(declared) = self.class { Some(declared) } else { None }
    }

    /// The type of the bean, where the definition alone tells it.
    pub(crate) fn product(&self) -> Option<TypeKey> {
        match &self.class {
            Class::Declared(declared) => Some(
                declared.method.map_or(*declared.component.ty(), |method| method.factory.product),
            ),
            Class::Unannotated(ty) => Some(**ty),
            Class::Supplier(supplier) => Some(supplier.product),
            Class::Unset | Class::Named(_) => None,
        }
    }

    /// The annotated type that the class stands for.
    pub(crate) fn component(&self) -> Option<&'static Component> {
        match &self.class {
            Class::Declared(declared) => Some(declared.component),
            Class::Named(class) => Linked::get().by_class(class).first().copied(),
            _ => Linked::get().component(self.product()?.id),
        }
    }

    /// Offers each name that may have a placeholder, and says whether it is that of its factory bean.
    pub(crate) fn rename(&mut self, rename: &Rename<'_>) -> Result<(), Problem> {
        if let Class::Named(class) = &mut self.class
            && let Some(renamed) = rename(class, false)?
        {
            *class = renamed.as_str().into();
        }
        let Some(settings) = self.settings.as_mut().map(Arc::make_mut) else { return Ok(()) };
        let offer = |names: &mut [Text], is_of_a_factory_bean| {
            for name in names {
                if let Some(renamed) = rename(name, is_of_a_factory_bean)? {
                    *name = renamed;
                }
            }
            Ok(())
        };
        offer(settings.parent.as_mut_slice(), false)?;
        offer(settings.scope.as_mut_slice(), false)?;
        offer(settings.factory_bean.as_mut_slice(), true)?;
        offer(settings.factory_method.as_mut_slice(), false)?;
        offer(&mut settings.qualifiers, false)
    }

    pub(crate) fn has_placeholders(&self) -> bool {
        let Settings { parent, scope, factory_bean, factory_method, qualifiers, .. } =
            self.settings();
        let has_one = |names: &[Text]| names.iter().any(|name| name.contains("${"));
        matches!(&self.class, Class::Named(class) if class.contains("${"))
            || [parent, scope, factory_bean, factory_method]
                .iter()
                .any(|name| has_one(name.as_slice()))
            || has_one(qualifiers)
    }

    pub(crate) fn depends_on_names(&self) -> &[Text] {
        &self.settings().depends_on
    }
}

/// Two definitions are equal if they say the same, wherever and in whichever way they were written.
impl PartialEq for BeanDefinition {
    fn eq(&self, other: &Self) -> bool {
        let same_class = match (&self.class, &other.class) {
            (Class::Unset, Class::Unset) => true,
            (Class::Declared(a), Class::Declared(b)) => a.number == b.number,
            (Class::Unannotated(a), Class::Unannotated(b)) => a == b,
            (Class::Named(a), Class::Named(b)) => a == b,
            (Class::Supplier(a), Class::Supplier(b)) => Arc::ptr_eq(a, b),
            _ => false,
        };
        let comparable = |definition: &Self| Settings {
            place: None,
            originating: None,
            ..definition.settings().clone()
        };
        same_class && comparable(self) == comparable(other)
    }
}
