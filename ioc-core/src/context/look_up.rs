//! Look-ups, the same from a context and from a scope.

use std::borrow::Cow;
use std::sync::Arc;

use super::Mode;
use super::chain::ScopeChain;
use super::create::Obtained;
use crate::error::{ErrorKind, Problem, Result};
use crate::plan::{Index, Lifetime, Slot, hints};
use crate::registry::Instance;
use crate::support::TypeKey;

#[inline]
pub(super) fn typed<T: ?Sized + 'static>(obtained: Obtained<'_>) -> Arc<T> {
    match obtained {
        Cow::Borrowed(shared) => shared.cloned(),
        Cow::Owned(prototype) => prototype.into_arc(),
    }
}

#[inline]
pub(super) fn key<T: ?Sized + 'static>() -> &'static TypeKey {
    const { &TypeKey::of::<T>() }
}

impl<'a> ScopeChain<'a> {
    /// The whole of a singleton's look-up, once it is built.
    #[inline(always)]
    pub(super) fn ready_if_open(self, chosen: Option<Slot>) -> Option<&'a Instance> {
        // Closing marks every cell, so outside a scope no phase needs to be read.
        self.ready(chosen?).filter(|_| self.scope.is_none() || self.is_open())
    }

    /// `chosen` is what the plan has on file for the type.
    #[inline]
    pub(super) fn by_type(self, ty: &TypeKey, chosen: Option<Slot>) -> Result<Slot> {
        self.check_open()?;
        Ok(chosen.map_or_else(|| self.plan().look_up(ty), Ok)?)
    }

    pub(super) fn by_name(self, name: &str, ty: &TypeKey) -> Result<Slot> {
        self.check_open()?;
        Ok(self.plan().slot_of(self.plan().require(name)?, ty)?)
    }

    pub(super) fn all_of(self, ty: &TypeKey) -> Result<Vec<Slot>> {
        self.check_open()?;
        Ok(self.plan().ranked(ty.id))
    }

    pub(super) fn fetch(self, slot: Slot) -> Result<Obtained<'a>> {
        match self.ready(slot) {
            Some(ready) => Ok(Cow::Borrowed(ready)),
            None => Ok(self.obtain_now(slot)?),
        }
    }

    pub(super) async fn fetch_async(self, slot: Slot) -> Result<Obtained<'a>> {
        Ok(self.obtain(slot, Mode::Async).await?)
    }

    pub(super) fn fetch_by_type(self, ty: &TypeKey, chosen: Option<Slot>) -> Result<Obtained<'a>> {
        Ok(self.obtain_now(self.by_type(ty, chosen)?)?)
    }

    pub(super) fn lend(self, ty: &TypeKey, chosen: Option<Slot>) -> Result<&'a Instance> {
        let slot = self.by_type(ty, chosen)?;
        if slot.lifetime != Lifetime::Prototype
            && let Cow::Borrowed(shared) = self.fetch(slot)?
        {
            return Ok(shared);
        }
        let bean = self.plan().bean(slot.bean);
        let summary =
            format!("{} is a prototype, so the context has none to lend", hints::located(bean));
        Err(Problem::new(ErrorKind::ScopeMismatch, summary)
            .about(Some(&bean.name), bean.definition.location())
            .help("use `get`")
            .into())
    }
}

/// Writes the public look-ups of a type that has a `chain()`.
macro_rules! look_ups {
    () => {
        /// The bean of type `T`, which may be a `dyn Trait`.
        ///
        /// Among several, the one `#[primary]` wins, or else the only one that is no `#[fallback]`.
        /// For a singleton that is built, this takes no lock and allocates nothing.
        ///
        /// # Errors
        ///
        /// `NoSuchBean`, `NoUniqueBean`, `ScopeNotActive` or `Closed`; and for a bean that has yet
        /// to be built, `CreationFailed`, `CircularDependency` or `AsyncRequired`.
        #[inline]
        pub fn get<T: ?Sized + Send + Sync + 'static>(&self) -> Result<Arc<T>> {
            let chosen = self.chain().plan().chosen(TypeId::of::<T>());
            match self.chain().ready_if_open(chosen) {
                Some(ready) => Ok(Arc::clone(ready.arc())),
                None => self.chain().fetch_by_type(key::<T>(), chosen).map(typed),
            }
        }

        /// Borrows the bean of type `T`. No reference count is touched, so threads do not contend.
        ///
        /// # Errors
        ///
        /// As for [`get`](Self::get), and `ScopeMismatch` for a prototype.
        #[inline]
        pub fn get_ref<T: ?Sized + Send + Sync + 'static>(&self) -> Result<&T> {
            let chosen = self.chain().plan().chosen(TypeId::of::<T>());
            match self.chain().ready_if_open(chosen) {
                Some(ready) => Ok(ready.arc::<T>()),
                None => Ok(self.chain().lend(key::<T>(), chosen)?.arc::<T>()),
            }
        }

        /// The bean with that name or alias, as a `T`.
        ///
        /// # Errors
        ///
        /// As for [`get`](Self::get), and `TypeMismatch` if it is no `T`.
        pub fn get_named<T: ?Sized + Send + Sync + 'static>(&self, name: &str) -> Result<Arc<T>> {
            self.chain().fetch(self.chain().by_name(name, key::<T>())?).map(typed)
        }

        /// Every bean of type `T`, by `#[order]` and then in definition order. There may be none.
        ///
        /// # Errors
        ///
        /// If any of them cannot be built.
        pub fn get_all<T: ?Sized + Send + Sync + 'static>(&self) -> Result<Vec<Arc<T>>> {
            self.chain()
                .all_of(key::<T>())?
                .into_iter()
                .map(|slot| self.chain().fetch(slot).map(typed))
                .collect()
        }

        /// Like [`get`](Self::get), for a bean that may have to be awaited.
        ///
        /// A shared bean is built once, however many ask. If the caller that is building it is
        /// cancelled, the next one takes over.
        ///
        /// # Errors
        ///
        /// As for [`get`](Self::get).
        pub async fn get_async<T: ?Sized + Send + Sync + 'static>(&self) -> Result<Arc<T>> {
            let slot =
                self.chain().by_type(key::<T>(), self.chain().plan().chosen(TypeId::of::<T>()))?;
            self.chain().fetch_async(slot).await.map(typed)
        }

        /// Like [`get_named`](Self::get_named), for a bean that may have to be awaited.
        ///
        /// # Errors
        ///
        /// As for [`get_named`](Self::get_named).
        pub async fn get_named_async<T: ?Sized + Send + Sync + 'static>(
            &self,
            name: &str,
        ) -> Result<Arc<T>> {
            self.chain().fetch_async(self.chain().by_name(name, key::<T>())?).await.map(typed)
        }

        /// Like [`get_all`](Self::get_all), for beans that may have to be awaited.
        ///
        /// # Errors
        ///
        /// If any of them cannot be built.
        pub async fn get_all_async<T: ?Sized + Send + Sync + 'static>(
            &self,
        ) -> Result<Vec<Arc<T>>> {
            let mut beans = Vec::new();
            for slot in self.chain().all_of(key::<T>())? {
                beans.push(typed(self.chain().fetch_async(slot).await?));
            }
            Ok(beans)
        }
    };
}

pub(super) use look_ups;
