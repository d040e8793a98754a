//! Where two states parted. Symbols born since then are known to one side only, so a join need not
//! relate them.

use super::symbol::next_id;
use std::rc::Rc;

/// Older forks are forgotten beyond this, which only makes a join try more relations.
const MOST_REMEMBERED: u32 = 256;

struct Fork {
    first_new_id: u64,
    depth: u32,
    before: Forks,
}

/// The branches that a state has taken since the last join that undid them.
#[derive(Clone, Default)]
pub struct Forks(Option<Rc<Fork>>);

impl Forks {
    /// For a state that shares no symbol with any other.
    pub fn unrelated() -> Self {
        Forks(Some(Rc::new(Fork { first_new_id: 0, depth: 1, before: Forks::default() })))
    }

    fn depth(&self) -> u32 {
        self.0.as_ref().map_or(0, |fork| fork.depth)
    }

    pub fn push(&mut self) {
        if self.depth() < MOST_REMEMBERED {
            self.0 = Some(Rc::new(Fork {
                first_new_id: next_id(),
                depth: self.depth() + 1,
                before: self.clone(),
            }));
        }
    }

    /// What the two have in common, and the id from which symbols are newer than that.
    pub fn common(&self, other: &Forks) -> (Forks, u64) {
        let mut sides = [self, other];
        let mut first_new_id = u64::MAX;
        loop {
            let deeper = usize::from(sides[1].depth() > sides[0].depth());
            match (&sides[deeper].0, &sides[1 - deeper].0) {
                (Some(fork), other)
                    if !other.as_ref().is_some_and(|other| Rc::ptr_eq(fork, other)) =>
                {
                    sides[deeper] = &fork.before;
                    first_new_id = first_new_id.min(fork.first_new_id);
                }
                _ => return (sides[0].clone(), first_new_id),
            }
        }
    }
}
