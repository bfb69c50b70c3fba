//! Beans with their types erased.

#![allow(missing_docs, missing_debug_implementations, reason = "support for generated code")]

use std::any::{Any, TypeId};
use std::sync::Arc;

use crate::support::TypeKey;

/// The bound on beans, under one name so that a failure is one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a bean, because it is not `Send + Sync`",
    label = "beans are shared between threads",
    note = "use `Arc` for `Rc`, `Mutex` or an atomic for `RefCell` and `Cell`, and give a trait the supertraits `Send + Sync`"
)]
pub trait Bean: Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + Send + Sync + 'static> Bean for T {}

/// An `Arc<T>` for some `T`, which may be unsized.
pub struct Instance(Box<dyn Erased>);

trait Erased: Any + Send + Sync {
    fn duplicate(&self) -> Instance;
    fn address_and_holders(&self) -> (usize, usize);
}

impl<T: ?Sized + Bean> Erased for Arc<T> {
    fn duplicate(&self) -> Instance {
        Instance::new(Arc::clone(self))
    }

    fn address_and_holders(&self) -> (usize, usize) {
        (Arc::as_ptr(self).addr(), Arc::strong_count(self))
    }
}

impl Instance {
    pub fn new<T: ?Sized + Bean>(bean: Arc<T>) -> Self {
        Self(Box::new(bean))
    }

    /// The bean, as the type that the plan promised.
    #[inline]
    pub fn arc<T: ?Sized + 'static>(&self) -> &Arc<T> {
        // No closure, since this is compiled once for each type of bean.
        match (&*self.0 as &dyn Any).downcast_ref() {
            Some(bean) => bean,
            None => wrong_type(),
        }
    }

    #[inline(always)]
    pub(crate) fn downcast<T: ?Sized + 'static>(&self) -> Option<&Arc<T>> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    #[inline]
    pub fn cloned<T: ?Sized + 'static>(&self) -> Arc<T> {
        Arc::clone(self.arc())
    }

    #[inline]
    pub(crate) fn into_arc<T: ?Sized + 'static>(self) -> Arc<T> {
        *(self.0 as Box<dyn Any>).downcast().unwrap_or_else(|_| wrong_type())
    }

    /// The bean, if it is a `T` and nothing else holds it.
    pub(crate) fn get_mut<T: ?Sized + 'static>(&mut self) -> Option<&mut T> {
        (&mut *self.0 as &mut dyn Any).downcast_mut::<Arc<T>>().and_then(Arc::get_mut)
    }

    pub(crate) fn holders(&self) -> usize {
        self.0.address_and_holders().1
    }

    /// The same for every view of one object.
    pub(crate) fn address(&self) -> usize {
        self.0.address_and_holders().0
    }

    /// Stands for a bean that went straight to its caller.
    pub(super) fn delivered() -> Self {
        Self(Box::new(Delivered))
    }
}

/// While the result lives, no other object gets the address of this `T`. It does not hold the object.
pub fn reserve_address<T: ?Sized + Bean>(bean: &Instance) -> Box<dyn Send> {
    Box::new(Arc::downgrade(bean.arc::<T>()))
}

struct Delivered;

impl Erased for Delivered {
    fn duplicate(&self) -> Instance {
        Instance::delivered()
    }

    fn address_and_holders(&self) -> (usize, usize) {
        (0, 0)
    }
}

#[cold]
fn wrong_type() -> ! {
    unreachable!("the planner links only slots of the wanted type")
}

impl Clone for Instance {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

/// A trait object that a bean can be seen as.
///
/// `dyn Trait` and `dyn Trait + Send + Sync` are twins: one view each, made from one another.
#[derive(Clone, Copy)]
pub struct View {
    pub(crate) ty: TypeKey,
    pub(crate) from_bean: fn(&Instance) -> Instance,
    pub(crate) twin: TypeId,
    pub(crate) from_twin: fn(&Instance) -> Instance,
    /// What a feature knows of the trait, or of this impl of it.
    #[cfg_attr(not(feature = "intercept"), allow(dead_code, reason = "only features read it"))]
    pub(crate) payload: Option<&'static (dyn Any + Sync)>,
}

impl View {
    pub const fn new<T: ?Sized + 'static, Twin: ?Sized + 'static>(
        from_bean: fn(&Instance) -> Instance,
        from_twin: fn(&Instance) -> Instance,
    ) -> Self {
        Self {
            ty: TypeKey::of::<T>(),
            from_bean,
            twin: TypeId::of::<Twin>(),
            from_twin,
            payload: None,
        }
    }

    #[must_use]
    pub const fn with(self, payload: Option<&'static (dyn Any + Sync)>) -> Self {
        Self { payload, ..self }
    }
}
