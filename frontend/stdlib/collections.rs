//! A map is a list of its entries. Keys are compared, but what a search finds is any entry or none.

use crate::borrow::Borrow;
use crate::hash::{Hash, Hasher};
use crate::intrinsics::*;
use crate::slice::{Iter, IterMut, exclusive};

#[derive(Clone, Debug, Default)]
pub struct DefaultHasher;
impl DefaultHasher { pub fn new() -> Self { DefaultHasher } }
impl Hasher for DefaultHasher { fn finish(&self) -> u64 { any() } fn write(&mut self, _: &[u8]) {} }

pub struct Entry<K, V>(&mut Vec<(K, V)>, K, Option<usize>);

impl<K, V> Entry<K, V> {
    pub fn or_insert(self, value: V) -> &mut V { self.or_insert_with(|| value) }
    pub fn or_default(self) -> &mut V where V: Default { self.or_insert_with(V::default) }
    pub fn or_insert_with<F: FnOnce() -> V>(self, make: F) -> &mut V {
        if self.2.is_none() { self.0.push((self.1, make())); scramble(self.0); }
        &mut element_mut(self.0, self.0.any_index()).1
    }
    pub fn and_modify<F: FnOnce(&mut V)>(self, change: F) -> Self {
        if let Some(index) = self.2 { change(&mut element_mut(self.0, index).1); }
        self
    }
}

fn in_order<Q: Ord>(a: &Q, b: &Q) { Q::cmp(a, b); }
fn by_hash<Q: Hash + Eq>(a: &Q, b: &Q) { a.hash(&mut DefaultHasher); b.hash(&mut DefaultHasher); *a == *b; }

macro_rules! maps {
    ($($map:ident $set:ident [$($bound:tt)*] $compare:ident;)*) => {$(
        #[derive(Clone, Debug)]
        pub struct $map<K, V>(Vec<(K, V)>);

        impl<K, V> $map<K, V> {
            pub fn new() -> Self { $map(Vec::new()) }
            pub fn len(&self) -> usize { self.0.len() }
            pub fn is_empty(&self) -> bool { self.0.is_empty() }
            pub fn clear(&mut self) { self.0.clear() }
            pub fn iter(&self) -> Pairs<K, V> { Pairs(self.0.iter()) }
            pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> { self.0.iter().map(|entry| &entry.0) }
            pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> { self.0.iter().map(|entry| &entry.1) }
            pub fn values_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut V> { self.0.iter_mut().map(|entry| &mut entry.1) }
            pub fn iter_mut(&mut self) -> impl DoubleEndedIterator<Item = (&K, &mut V)> { self.0.iter_mut().map(|entry| (&entry.0, &mut entry.1)) }
            fn position<Q: $($bound)*>(&self, key: &Q) -> Option<usize> where K: Borrow<Q> {
                // Even in an empty map the key may be hashed or compared.
                while any() { $compare(key, if self.is_empty() { key } else { K::borrow(&element(&self.0, self.0.any_index()).0) }); }
                if self.is_empty() || any() { None } else { Some(self.0.any_index()) }
            }
            pub fn get<Q: $($bound)*>(&self, key: &Q) -> Option<&V> where K: Borrow<Q> { Some(&element(&self.0, self.position(key)?).1) }
            pub fn get_mut<Q: $($bound)*>(&mut self, key: &Q) -> Option<&mut V> where K: Borrow<Q> { Some(exclusive(self.get(key)?)) }
            pub fn contains_key<Q: $($bound)*>(&self, key: &Q) -> bool where K: Borrow<Q> { self.position(key).is_some() }
            pub fn remove<Q: $($bound)*>(&mut self, key: &Q) -> Option<V> where K: Borrow<Q> {
                let entry = read(element(&self.0, self.position(key)?));
                scramble(&self.0.data);
                shrink(&self.0.data, exact_sub(self.len(), 1));
                Some(entry.1)
            }
            pub fn entry(&mut self, key: K) -> Entry<K, V> where K: $($bound)* {
                let position = self.position::<K>(&key);
                Entry(&mut self.0, key, position)
            }
            pub fn insert(&mut self, key: K, value: V) -> Option<V> where K: $($bound)* {
                match self.position::<K>(&key) {
                    Some(index) => Some(crate::mem::replace(&mut element_mut(&self.0, index).1, value)),
                    None => { self.0.push((key, value)); scramble(&self.0.data); None }
                }
            }
        }

        impl<K, V> Default for $map<K, V> { fn default() -> Self { Self::new() } }
        impl<K: Borrow<Q>, Q: $($bound)*, V> crate::ops::Index<&Q> for $map<K, V> { type Output = V; fn index(&self, key: &Q) -> &V { self.get(key).unwrap() } }
        impl<K, V> IntoIterator for &$map<K, V> { type Item = (&K, &V); type IntoIter = Pairs<K, V>; fn into_iter(self) -> Pairs<K, V> { self.iter() } }
        impl<K: $($bound)*, V, const N: usize> From<[(K, V); N]> for $map<K, V> { fn from(entries: [(K, V); N]) -> Self { Self::from_iter(entries) } }

        impl<K: $($bound)*, V> FromIterator<(K, V)> for $map<K, V> {
            fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
                let mut map = Self::new();
                for entry in Vec::from_iter(entries) { map.insert(read(&entry.0), read(&entry.1)); forget(entry); }
                map
            }
        }

        #[derive(Clone, Debug)]
        pub struct $set<K>($map<K, ()>);

        impl<K> $set<K> {
            pub fn new() -> Self { $set($map::new()) }
            pub fn len(&self) -> usize { self.0.len() }
            pub fn is_empty(&self) -> bool { self.0.is_empty() }
            pub fn clear(&mut self) { self.0.clear() }
            pub fn iter(&self) -> impl DoubleEndedIterator<Item = &K> { self.0.keys() }
            pub fn insert(&mut self, key: K) -> bool where K: $($bound)* { self.0.insert(key, ()).is_none() }
            pub fn contains<Q: $($bound)*>(&self, key: &Q) -> bool where K: Borrow<Q> { self.0.contains_key(key) }
            pub fn remove<Q: $($bound)*>(&mut self, key: &Q) -> bool where K: Borrow<Q> { self.0.remove(key).is_some() }
        }

        impl<K> Default for $set<K> { fn default() -> Self { Self::new() } }
        impl<K: $($bound)*, const N: usize> From<[K; N]> for $set<K> { fn from(keys: [K; N]) -> Self { Self::from_iter(keys) } }
        impl<K: $($bound)*> FromIterator<K> for $set<K> {
            fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self { $set(keys.into_iter().map(|key| (key, ())).collect()) }
        }
    )*};
}
maps!(BTreeMap BTreeSet [Ord] in_order; HashMap HashSet [Hash + Eq] by_hash;);

pub struct Pairs<K, V>(Iter<(K, V)>);
impl<K, V> Iterator for Pairs<K, V> { type Item = (&K, &V); fn next(&mut self) -> Option<(&K, &V)> { let entry = self.0.next()?; Some((&entry.0, &entry.1)) } }

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VecDeque<T>(Vec<T>);

impl<T> VecDeque<T> {
    pub fn new() -> Self { VecDeque(Vec::new()) }
    pub fn with_capacity(count: usize) -> Self { VecDeque(Vec::with_capacity(count)) }
    pub fn len(&self) -> usize { self.0.len() }
    pub fn is_empty(&self) -> bool { self.0.is_empty() }
    pub fn clear(&mut self) { self.0.clear() }
    pub fn push_back(&mut self, value: T) { self.0.push(value) }
    pub fn push_front(&mut self, value: T) { self.0.insert(0, value) }
    pub fn pop_back(&mut self) -> Option<T> { self.0.pop() }
    pub fn pop_front(&mut self) -> Option<T> { if self.is_empty() { None } else { Some(self.0.remove(0)) } }
    pub fn front(&self) -> Option<&T> { self.0.first() }
    pub fn back(&self) -> Option<&T> { self.0.last() }
    pub fn get(&self, index: usize) -> Option<&T> { self.0.get(index) }
    pub fn iter(&self) -> Iter<T> { self.0.iter() }
    pub fn iter_mut(&mut self) -> IterMut<T> { self.0.iter_mut() }
}

impl<T> Default for VecDeque<T> { fn default() -> Self { Self::new() } }
impl<T> crate::ops::Index<usize> for VecDeque<T> { type Output = T; fn index(&self, index: usize) -> &T { &self.0[index] } }
impl<T> IntoIterator for &VecDeque<T> { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
