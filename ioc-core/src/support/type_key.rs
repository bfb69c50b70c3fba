use std::any::{TypeId, type_name};
use std::collections::HashMap;
use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, Hasher};

/// A type's identity together with its name.
#[derive(Clone, Copy)]
pub struct TypeKey {
    pub(crate) id: TypeId,
    // A function, because `type_name` cannot be called in a constant.
    name: fn() -> &'static str,
}

impl TypeKey {
    /// The key of `T`.
    pub const fn of<T: ?Sized + 'static>() -> Self {
        Self { id: TypeId::of::<T>(), name: type_name::<T> }
    }

    /// Stands in for the declaring type that a free function does not have.
    pub const fn of_function(path: fn() -> &'static str) -> Self {
        Self { id: TypeId::of::<fn()>(), name: path }
    }

    pub(crate) fn name(&self) -> &'static str {
        (self.name)()
    }
}

impl PartialEq for TypeKey {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for TypeKey {}

impl fmt::Display for TypeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&without_modules(self.name(), is_standard))
    }
}

impl fmt::Debug for TypeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// `alloc::sync::Arc<dyn app::Mailer>` as `Arc<dyn Mailer>`.
pub(crate) fn short_type_name(name: &str) -> String {
    without_modules(name, |_| true)
}

/// People know `String`, not `alloc::string::String`.
fn is_standard(path: &str) -> bool {
    ["std::", "core::", "alloc::"].iter().any(|root| path.starts_with(root))
}

fn without_modules(name: &str, shorten: fn(&str) -> bool) -> String {
    name.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'))
        .map(|path| match path.rsplit_once("::") {
            Some((_, last)) if shorten(path) => last,
            _ => path,
        })
        .collect()
}

/// A map by type. A `TypeId` is a hash already, so it is not hashed again.
pub(crate) type TypeMap<V> = HashMap<TypeId, V, BuildHasherDefault<PassThrough>>;

#[inline(always)]
pub(crate) fn type_hash(ty: TypeId) -> u64 {
    BuildHasherDefault::<PassThrough>::default().hash_one(ty)
}

#[derive(Default)]
pub(crate) struct PassThrough(u64);

impl Hasher for PassThrough {
    #[inline]
    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }

    // Only reached if the standard library changes how a `TypeId` hashes.
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| hash.rotate_left(8) ^ u64::from(byte));
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
