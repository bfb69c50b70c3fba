//! Definitions whose bean comes from a closure, or is there already.

use std::sync::Arc;

use super::{BeanDefinition, BeanValue, Class, Supplier, SupplierKind};
use crate::error::BoxError;
use crate::registry::inference::{done, erase, later, point};
use crate::registry::{Call, Dependency, Instance, Point, PointKind, Supply};
use crate::support::TypeKey;

/// A closure of up to twelve [`Dependency`] parameters that returns `R`. It is sealed.
#[diagnostic::on_unimplemented(
    message = "this is no supplier",
    note = "a supplier is a `Fn + Send + Sync + 'static`; its parameters are owned forms such as `Arc<T>`, with their types written out",
    note = "it returns `Result<_, BoxError>`: write `Ok(make()?)` for another error, and `Ok(Arc::new(bean) as _)` for a trait object"
)]
pub trait SupplierFn<Parameters, R>: sealed::Sealed<Parameters, R> {}

impl<F: sealed::Sealed<Parameters, R>, Parameters, R> SupplierFn<Parameters, R> for F {}

mod sealed {
    use super::{Point, Supply};

    pub trait Sealed<Parameters, R>: Send + Sync + 'static {
        const POINTS: &'static [Point];
        fn call(&self, supply: &mut dyn Supply) -> R;
    }
}

macro_rules! arities {
    ([$($parameter:ident $name:literal)*]) => {
        impl<Function, R, $($parameter: Dependency),*> sealed::Sealed<($($parameter,)*), R> for Function
        where
            Function: Fn($($parameter),*) -> R + Send + Sync + 'static,
        {
            const POINTS: &'static [Point] = &[$(point($name, 0, PointKind::Parameter, $parameter::NEED)),*];

            fn call(&self, _supply: &mut dyn Supply) -> R {
                self($($parameter::take(_supply)),*)
            }
        }
    };
    ([$($done:tt)*] $parameter:ident $name:literal $($rest:tt)*) => {
        arities!([$($done)*]);
        arities!([$($done)* $parameter $name] $($rest)*);
    };
}

arities!([] A "0" B "1" C "2" D "3" E "4" F "5" G "6" H "7" I "8" J "9" K "10" L "11");

/// # Suppliers
///
/// A supplier's parameters are injected, and planned like any others.
///
/// ```
/// use std::sync::Arc;
/// use ioc_core::prelude::*;
///
/// let context = ApplicationContext::builder()
///     .instance("port", Arc::new(8080_u16))
///     .definition("url", BeanDefinition::supplier(|port: Arc<u16>| Ok(format!("http://localhost:{port}"))))
///     .build()?;
/// assert_eq!(*context.get::<String>()?, "http://localhost:8080");
/// # ioc_core::Result::<()>::Ok(())
/// ```
impl BeanDefinition {
    /// A bean that a closure returns.
    #[track_caller]
    pub fn supplier<T: Send + Sync + 'static, P>(
        supplier: impl SupplierFn<P, Result<T, BoxError>>,
    ) -> Self {
        Self::closure::<T, _, _>(supplier, false, |made| done(erase(made.map(Arc::new))))
    }

    /// A bean that a closure returns in an `Arc`. For a trait object, write `Ok(Arc::new(bean) as _)`.
    #[track_caller]
    pub fn supplier_arc<T: ?Sized + Send + Sync + 'static, P>(
        supplier: impl SupplierFn<P, Result<Arc<T>, BoxError>>,
    ) -> Self {
        Self::closure::<T, _, _>(supplier, false, |made| done(erase(made)))
    }

    /// A bean that a closure's future returns.
    #[track_caller]
    pub fn supplier_async<T, P, F>(supplier: impl SupplierFn<P, F>) -> Self
    where
        T: Send + Sync + 'static,
        F: Future<Output = Result<T, BoxError>> + Send + 'static,
    {
        Self::closure::<T, _, _>(supplier, true, |made| {
            later(async { erase(made.await.map(Arc::new)) })
        })
    }

    /// A bean that a closure's future returns in an `Arc`.
    #[track_caller]
    pub fn supplier_arc_async<T, P, F>(supplier: impl SupplierFn<P, F>) -> Self
    where
        T: ?Sized + Send + Sync + 'static,
        F: Future<Output = Result<Arc<T>, BoxError>> + Send + 'static,
    {
        Self::closure::<T, _, _>(supplier, true, |made| later(async { erase(made.await) }))
    }

    #[track_caller]
    fn closure<T: ?Sized + 'static, P, R: 'static>(
        supplier: impl SupplierFn<P, R>,
        is_async: bool,
        finish: fn(R) -> Call<'static, Instance>,
    ) -> Self {
        fn points<P, R, F: SupplierFn<P, R>>(_: &F) -> &'static [Point] {
            F::POINTS
        }
        let (product, points) = (TypeKey::of::<T>(), points(&supplier));
        let call = Box::new(move |supply: &mut dyn Supply| finish(supplier.call(supply)));
        Self::supplied(Supplier { kind: SupplierKind::Closure, product, points, is_async, call })
    }

    #[track_caller]
    pub(crate) fn supplied(supplier: Supplier) -> Self {
        Self::new(Class::Supplier(Arc::new(supplier)))
    }

    /// A bean that is built already. It gets no hooks, and the context never destroys it.
    #[track_caller]
    pub fn instance<T: ?Sized + Send + Sync + 'static>(bean: Arc<T>) -> Self {
        Self::supplied(Supplier::instance(TypeKey::of::<T>(), Instance::new(bean)))
    }

    #[track_caller]
    pub(crate) fn scope_value(product: TypeKey, scope: &str) -> Self {
        let call = Box::new(|_: &mut dyn Supply| Err("the value was not provided".into()));
        Self::supplied(Supplier {
            kind: SupplierKind::ScopeValue,
            product,
            points: &[],
            is_async: false,
            call,
        })
        .with_scope(scope)
    }

    /// The items of a `util:` collection, if this is one.
    pub(crate) fn collection(&self) -> Option<&BeanValue> {
        let items = self
            .settings()
            .assignments
            .first()
            .filter(|_| self.supplier_kind() == Some(SupplierKind::Collection));
        items.map(|items| &items.value)
    }

    pub(crate) fn supplier_kind(&self) -> Option<SupplierKind> {
        if let Class::Supplier(supplier) = &self.class { Some(supplier.kind) } else { None }
    }
}
