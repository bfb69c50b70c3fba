//! Maps that grow through `&self` and lend out plain references, with no lock on reads.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;

use foldhash::fast::FixedState;

const BITS_PER_LEVEL: u32 = 2;
const BRANCHES: usize = 1 << BITS_PER_LEVEL;

/// A search tree on the bits of the key's hash. Empty, it owns no memory.
pub(crate) struct AppendMap<K, V>(OnceLock<Box<Node<K, V>>>);

struct Node<K, V> {
    key: K,
    value: V,
    children: [AppendMap<K, V>; BRANCHES],
}

impl<K, V> Default for AppendMap<K, V> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

fn branch(hash: &mut u64) -> usize {
    *hash = hash.rotate_left(BITS_PER_LEVEL);
    *hash as usize % BRANCHES
}

impl<K: Hash + Eq, V> AppendMap<K, V> {
    pub(crate) fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let mut node = self.0.get()?;
        let mut hash = FixedState::default().hash_one(key);
        while node.key.borrow() != key {
            node = node.children[branch(&mut hash)].0.get()?;
        }
        Some(&node.value)
    }

    pub(crate) fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let mut node = self.0.get_mut()?;
        let mut hash = FixedState::default().hash_one(key);
        while node.key != *key {
            node = node.children[branch(&mut hash)].0.get_mut()?;
        }
        Some(&mut node.value)
    }

    pub(crate) fn get_or_insert_with(&self, key: K, make: impl FnOnce() -> V) -> &V
    where
        K: Clone,
    {
        let mut hash = FixedState::default().hash_one(&key);
        let mut make = Some(make);
        let mut map = self;
        loop {
            let node = map.0.get_or_init(|| {
                let make = make.take().expect("the walk ends at the node it creates");
                Box::new(Node { key: key.clone(), value: make(), children: Default::default() })
            });
            if node.key == key {
                return &node.value;
            }
            map = &node.children[branch(&mut hash)];
        }
    }
}

/// A growing list under each key. Writers must take turns.
pub(crate) struct AppendLists<K, V>(AppendMap<(K, usize), V>);

impl<K, V> Default for AppendLists<K, V> {
    fn default() -> Self {
        Self(AppendMap::default())
    }
}

impl<K: Hash + Eq + Copy, V> AppendLists<K, V> {
    pub(crate) fn get(&self, key: K) -> impl Iterator<Item = &V> {
        (0..).map_while(move |index| self.0.get(&(key, index)))
    }

    pub(crate) fn push(&self, key: K, value: V) {
        self.0.get_or_insert_with((key, self.len(key)), || value);
    }

    /// Doubles, then bisects, so that pushing stays logarithmic.
    fn len(&self, key: K) -> usize {
        let has = |index| self.0.get(&(key, index)).is_some();
        let (mut low, mut high) = (0, 0);
        while has(high) {
            (low, high) = (high + 1, high * 2 + 1);
        }
        while low < high {
            let middle = low.midpoint(high);
            if has(middle) { low = middle + 1 } else { high = middle }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_keep_every_value_in_order() {
        let lists = AppendLists::default();
        (0..300).for_each(|value| lists.push(value % 3, value));
        assert!(lists.get(1).copied().eq((1..300).step_by(3)));
        assert_eq!(lists.get(3).count(), 0);
    }
}
