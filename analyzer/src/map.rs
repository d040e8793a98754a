//! A persistent map whose merge skips what two versions share, so that a join costs what differs.
//!
//! Okasaki and Gill, "Fast Mergeable Integer Maps" (1998).

use std::rc::Rc;

#[derive(Clone)]
enum Node<V> {
    Leaf(u64, V),
    /// The keys agree above `bit`. Those without it go left.
    Branch {
        prefix: u64,
        bit: u64,
        children: [Rc<Node<V>>; 2],
    },
}

#[derive(Clone)]
pub struct Map<V>(Option<Rc<Node<V>>>);

impl<V> Default for Map<V> {
    fn default() -> Self {
        Map(None)
    }
}

fn above(key: u64, bit: u64) -> u64 {
    key & !(bit | (bit - 1))
}

impl<V> Node<V> {
    /// The smallest key that could be in it, and the bit that it branches on, which is zero for a
    /// leaf.
    fn extent(&self) -> (u64, u64) {
        match *self {
            Node::Leaf(key, _) => (key, 0),
            Node::Branch { prefix, bit, .. } => (prefix, bit),
        }
    }

    fn for_each<'a>(&'a self, visit: &mut impl FnMut(u64, &'a V)) {
        match self {
            Node::Leaf(key, value) => visit(*key, value),
            Node::Branch { children, .. } => {
                children.iter().for_each(|child| child.for_each(visit))
            }
        }
    }
}

fn link<V>(a: Rc<Node<V>>, b: Rc<Node<V>>) -> Rc<Node<V>> {
    let key = a.extent().0;
    let other = b.extent().0;
    let bit = 1 << (key ^ other).ilog2();
    Rc::new(Node::Branch {
        prefix: above(key, bit),
        bit,
        children: if key & bit == 0 { [a, b] } else { [b, a] },
    })
}

fn insert<V: Clone>(node: &mut Rc<Node<V>>, key: u64, value: V) {
    match node.extent() {
        (stored_key, 0) if stored_key == key => match Rc::get_mut(node) {
            Some(leaf) => *leaf = Node::Leaf(key, value),
            None => *node = Rc::new(Node::Leaf(key, value)),
        },
        (prefix, bit) if bit != 0 && above(key, bit) == prefix => {
            if let Node::Branch { children, .. } = Rc::make_mut(node) {
                insert(&mut children[usize::from(key & bit != 0)], key, value);
            }
        }
        _ => *node = link(node.clone(), Rc::new(Node::Leaf(key, value))),
    }
}

/// Removes the keys from `first` to `last`. Returns false if none is left, and the caller then
/// drops the node.
fn remove<V: Clone>(node: &mut Rc<Node<V>>, first: u64, last: u64) -> bool {
    let (lowest, bit) = node.extent();
    let highest = lowest | bit | bit.saturating_sub(1);
    if highest < first || last < lowest {
        return true;
    }
    if first <= lowest && highest <= last {
        return false;
    }
    let Node::Branch { children, .. } = Rc::make_mut(node) else {
        unreachable!("a leaf is wholly in or out")
    };
    match children.each_mut().map(|child| remove(child, first, last)) {
        [false, false] => return false,
        [true, true] => {}
        [left_stays, _] => *node = children[usize::from(!left_stays)].clone(),
    }
    true
}

type Difference<'a, V> = (u64, Option<&'a V>, Option<&'a V>);

fn diff<'a, V>(a: &'a Rc<Node<V>>, b: &'a Rc<Node<V>>, found: &mut Vec<Difference<'a, V>>) {
    if Rc::ptr_eq(a, b) {
        return;
    }
    let (a_key, a_bit) = a.extent();
    let (b_key, b_bit) = b.extent();
    match (&**a, &**b) {
        (Node::Leaf(_, left), Node::Leaf(_, right)) if a_key == b_key => {
            found.push((a_key, Some(left), Some(right)))
        }
        (Node::Branch { children: left, .. }, Node::Branch { children: right, .. })
            if (a_key, a_bit) == (b_key, b_bit) =>
        {
            left.iter().zip(right).for_each(|(left, right)| diff(left, right, found));
        }
        (Node::Branch { children, .. }, _) if a_bit > b_bit && above(b_key, a_bit) == a_key => {
            let side = usize::from(b_key & a_bit != 0);
            diff(&children[side], b, found);
            children[1 - side].for_each(&mut |key, value| found.push((key, Some(value), None)));
        }
        (_, Node::Branch { children, .. }) if b_bit > a_bit && above(a_key, b_bit) == b_key => {
            let side = usize::from(a_key & b_bit != 0);
            diff(a, &children[side], found);
            children[1 - side].for_each(&mut |key, value| found.push((key, None, Some(value))));
        }
        _ => {
            a.for_each(&mut |key, value| found.push((key, Some(value), None)));
            b.for_each(&mut |key, value| found.push((key, None, Some(value))));
        }
    }
}

impl<V: Clone> Map<V> {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn get(&self, key: u64) -> Option<&V> {
        let mut node = self.0.as_deref()?;
        loop {
            match node {
                Node::Leaf(stored_key, value) => return (*stored_key == key).then_some(value),
                Node::Branch { bit, children, .. } => node = &children[usize::from(key & bit != 0)],
            }
        }
    }

    pub fn get_mut(&mut self, key: u64) -> Option<&mut V> {
        self.get(key)?;
        let mut node = self.0.as_mut()?;
        loop {
            match Rc::make_mut(node) {
                Node::Leaf(_, value) => return Some(value),
                Node::Branch { bit, children, .. } => {
                    node = &mut children[usize::from(key & *bit != 0)]
                }
            }
        }
    }

    pub fn insert(&mut self, key: u64, value: V) {
        match &mut self.0 {
            Some(root) => insert(root, key, value),
            None => self.0 = Some(Rc::new(Node::Leaf(key, value))),
        }
    }

    pub fn remove(&mut self, key: u64) {
        if self.get(key).is_some() {
            self.remove_range(key, key);
        }
    }

    pub fn remove_range(&mut self, first: u64, last: u64) {
        self.0.take_if(|root| !remove(root, first, last));
    }

    pub fn values(&self) -> Vec<&V> {
        let mut values = Vec::new();
        self.0.iter().for_each(|root| root.for_each(&mut |_, value| values.push(value)));
        values
    }

    pub fn keys_below(&self, end: u64) -> Vec<u64> {
        let mut low = self.clone();
        let mut keys = Vec::new();
        low.remove_range(end, u64::MAX);
        low.0.iter().for_each(|root| root.for_each(&mut |key, _| keys.push(key)));
        keys
    }

    /// The entries that the two maps do not share, in order of key. Equal values may be among them.
    pub fn differences<'a>(&'a self, other: &'a Self) -> Vec<Difference<'a, V>> {
        let mut found = Vec::new();
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => diff(a, b, &mut found),
            (Some(a), None) => a.for_each(&mut |key, value| found.push((key, Some(value), None))),
            (None, Some(b)) => b.for_each(&mut |key, value| found.push((key, None, Some(value)))),
            (None, None) => {}
        }
        found.sort_unstable_by_key(|&(key, ..)| key);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::Map;
    use std::collections::BTreeMap;

    #[test]
    fn agrees_with_a_btree_map() {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut versions = vec![(Map::default(), BTreeMap::new())];
        for step in 0..4000 {
            let (mut map, mut reference) =
                versions[rng.usize(versions.len().saturating_sub(5)..versions.len())].clone();
            let key = rng.u64(..48) << (rng.u32(..3) * 29);
            if rng.u8(..8) == 0 {
                let last = key + rng.u64(..9);
                map.remove_range(key, last);
                reference.retain(|stored_key, _| !(key..=last).contains(stored_key));
            } else {
                map.insert(key, step);
                reference.insert(key, step);
            }
            assert_eq!(map.get(key), reference.get(&key));
            assert_eq!(
                map.keys_below(1 << 33),
                reference.range(..1 << 33).map(|(&key, _)| key).collect::<Vec<_>>()
            );
            let (other, mut patched) = versions[rng.usize(..versions.len())].clone();
            for (key, old, new) in other.differences(&map) {
                assert_eq!(old.copied(), patched.remove(&key));
                patched.extend(new.map(|&new| (key, new)));
            }
            assert_eq!(patched, reference);
            versions.push((map, reference));
        }
    }
}
