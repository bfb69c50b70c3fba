//! The look-ups that a context and a scope have in common.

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
            match look_up::by_shortcut::<T>(self.chain()) {
                Some(ready) => Ok(Arc::clone(ready)),
                None => look_up::fetch(self.chain()),
            }
        }

        /// Borrows the bean of type `T`. No reference count is touched, so threads do not contend.
        ///
        /// # Errors
        ///
        /// As for [`get`](Self::get), and `ScopeMismatch` for a prototype.
        #[inline]
        pub fn get_ref<T: ?Sized + Send + Sync + 'static>(&self) -> Result<&T> {
            match look_up::by_shortcut::<T>(self.chain()) {
                Some(ready) => Ok(ready),
                None => Ok(look_up::lend(self.chain(), key::<T>())?.arc::<T>()),
            }
        }

        /// The bean with that name or alias, as a `T`.
        ///
        /// # Errors
        ///
        /// As for [`get`](Self::get), and `TypeMismatch` if it is no `T`.
        pub fn get_named<T: ?Sized + Send + Sync + 'static>(&self, name: &str) -> Result<Arc<T>> {
            let slot = look_up::by_name(self.chain(), name, key::<T>())?;
            Ok(typed(obtain(self.chain(), slot)?))
        }

        /// Every bean of type `T`, by `#[order]` and then in definition order. There may be none.
        ///
        /// # Errors
        ///
        /// If any of them cannot be built.
        pub fn get_all<T: ?Sized + Send + Sync + 'static>(&self) -> Result<Vec<Arc<T>>> {
            let slots = look_up::all_of(self.chain(), key::<T>())?;
            slots.into_iter().map(|slot| Ok(typed(obtain(self.chain(), slot)?))).collect()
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
            let slot = look_up::by_type(self.chain(), key::<T>())?;
            Ok(typed(obtain_in(self.chain(), slot, Mode::Async).await?))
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
            let slot = look_up::by_name(self.chain(), name, key::<T>())?;
            Ok(typed(obtain_in(self.chain(), slot, Mode::Async).await?))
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
            for slot in look_up::all_of(self.chain(), key::<T>())? {
                beans.push(typed(obtain_in(self.chain(), slot, Mode::Async).await?));
            }
            Ok(beans)
        }
    };
}

pub(super) use look_ups;
