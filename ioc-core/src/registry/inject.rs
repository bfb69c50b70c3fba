use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;
use std::sync::Arc;

use super::{Instance, Need, Shape, Supply};
use crate::support::TypeKey;

/// A type that the container can fill in: the type of a field or a parameter.
///
/// It is sealed. The forms are `Arc<T>`, `Option<Arc<T>>`, `Vec<Arc<T>>`, maps from `String` to
/// `Arc<T>`, [`Lazy<T>`](crate::Lazy), [`Provider<T>`](crate::Provider),
/// [`BeanName`](crate::BeanName), [`ContextRef`](crate::ContextRef) and
/// [`EventPublisher`](crate::EventPublisher).
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be injected",
    label = "not a form of bean",
    note = "a bean is taken as `Arc<T>`, `Arc<dyn Trait>` or `&T`, a handle such as a pool with `#[autowired(clone)]`, and the context as `ContextRef`; write `#[value(\"${{key}}\")]` for a setting, or `#[value]` for a definition's argument"
)]
pub trait Dependency: Sized + Sealed {
    #[doc(hidden)]
    const NEED: Need;

    #[doc(hidden)]
    fn take(supply: &mut dyn Supply) -> Self;
}

pub trait Sealed {}

impl<T: ?Sized> Sealed for Arc<T> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Dependency for Arc<T> {
    const NEED: Need = Need::Beans(Shape::One, TypeKey::of::<T>());

    #[inline(never)]
    fn take(supply: &mut dyn Supply) -> Self {
        #[cold]
        fn other(supply: &mut dyn Supply) -> Instance {
            supply.bean().expect("a required point has its bean").into_owned()
        }
        match supply.singleton() {
            Some(singleton) => singleton.cloned(),
            None => other(supply).cloned(),
        }
    }
}

impl<T: ?Sized> Sealed for Option<Arc<T>> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Dependency for Option<Arc<T>> {
    const NEED: Need = Need::Beans(Shape::Optional, TypeKey::of::<T>());

    fn take(supply: &mut dyn Supply) -> Self {
        supply.bean().map(|bean| Arc::clone(bean.arc()))
    }
}

impl<T: ?Sized> Sealed for Vec<Arc<T>> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Dependency for Vec<Arc<T>> {
    const NEED: Need = Need::Beans(Shape::List, TypeKey::of::<T>());

    fn take(supply: &mut dyn Supply) -> Self {
        let mut beans = Vec::new();
        supply.beans(&mut |_, bean| beans.push(Arc::clone(bean.arc())));
        beans
    }
}

fn take_map<T: ?Sized + 'static, M: Default + Extend<(String, Arc<T>)>>(
    supply: &mut dyn Supply,
) -> M {
    let mut beans = M::default();
    supply.beans(&mut |name, bean| beans.extend([(name.to_owned(), Arc::clone(bean.arc()))]));
    beans
}

impl<T: ?Sized> Sealed for BTreeMap<String, Arc<T>> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Dependency for BTreeMap<String, Arc<T>> {
    const NEED: Need = Need::Beans(Shape::Map, TypeKey::of::<T>());

    fn take(supply: &mut dyn Supply) -> Self {
        take_map(supply)
    }
}

impl<T: ?Sized, S> Sealed for HashMap<String, Arc<T>, S> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static, S: BuildHasher + Default> Dependency for HashMap<String, Arc<T>, S> {
    const NEED: Need = Need::Beans(Shape::Map, TypeKey::of::<T>());

    fn take(supply: &mut dyn Supply) -> Self {
        take_map(supply)
    }
}
