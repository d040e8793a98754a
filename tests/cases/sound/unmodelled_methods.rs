// A method without a model may take `&mut self`, however its receiver is reached.

use core::ops::{Deref, DerefMut, Index, IndexMut};

// witness: through_a_range()
pub fn through_a_range() -> u8 {
    let mut all = [0u8; 4];
    all[1..].chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
    all[3] + 1 //~ unproven overflow
}

// witness: through_a_vector()
pub fn through_a_vector() -> u8 {
    let mut all = vec![[0u8; 2]];
    all[0][..1].chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
    all.first().map_or(0, |row| row[0] + 1) //~ unproven overflow
}

// witness: through_a_result()
pub fn through_a_result() -> u8 {
    let mut all = [0u8; 4];
    if let Ok([last]) = all[2..].get_disjoint_mut([1]) { *last = 255 } //~ any
    all[3] + 1 //~ unproven overflow
}

fn first() -> usize {
    0
}

// witness: through_a_computed_index()
pub fn through_a_computed_index() -> u8 {
    let mut all = [[0u8; 2]; 2];
    let rows = &mut all;
    rows[first()].chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
    all[0][1] + 1 //~ unproven overflow
}

// witness: through_a_closure()
pub fn through_a_closure() -> u8 {
    let mut all = [0u8; 4];
    let mut fill = || all[1..].chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
    fill();
    all[3] + 1 //~ unproven overflow
}

struct Wrapper([u8; 2]);

impl Deref for Wrapper {
    type Target = [u8; 2];

    fn deref(&self) -> &[u8; 2] {
        &self.0
    }
}

impl DerefMut for Wrapper {
    fn deref_mut(&mut self) -> &mut [u8; 2] {
        &mut self.0
    }
}

// witness: through_deref(false)
// witness: through_deref(true)
pub fn through_deref(is_written: bool) -> u8 {
    let mut wrapper = Wrapper([0; 2]);
    if is_written {
        (*wrapper).chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
        wrapper.0[1] + 1 //~ unproven overflow
    } else {
        wrapper.chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
        wrapper.0[1] + 1 //~ unproven overflow
    }
}

#[derive(Default)]
pub struct Frame {
    bytes: [u8; 4],
}

impl Frame {
    pub fn fill(&mut self) {
        self.bytes[..2].chunk_by_mut(|_, _| true).for_each(|run| run.fill(255)); //~ imprecise call
    }

    // witness: { let mut frame = Frame::default(); frame.fill(); frame.next() }
    pub fn next(&self) -> u8 {
        self.bytes[0] + 1 //~ unproven overflow
    }
}

struct Counting<F>(F, u8);

impl<F> Index<u8> for Counting<F> {
    type Output = F;

    fn index(&self, _: u8) -> &F {
        &self.0
    }
}

impl<F> IndexMut<u8> for Counting<F> {
    fn index_mut(&mut self, _: u8) -> &mut F {
        self.1 = 255;
        &mut self.0
    }
}

// witness: called_in_a_container()
pub fn called_in_a_container() -> u8 {
    let mut was_called = false;
    let mut counting = Counting(|| was_called = true, 0);
    counting[0](); //~ imprecise call
    counting.1 + 1 //~ unproven overflow
}

// witness: at_an_index_of_unknown_type()
pub fn at_an_index_of_unknown_type() -> u8 {
    let mut all = [0u8; 2];
    for index in std::collections::LinkedList::from([0usize]) { all[index] = 255 } //~ any
    all[0] + 1 //~ unproven overflow
}

// witness: got_at_an_index_of_unknown_type()
pub fn got_at_an_index_of_unknown_type() -> u8 {
    let mut all = [0u8; 2];
    for index in std::collections::LinkedList::from([0usize]) { all.get_mut(index).map(|cell| *cell = 255); } //~ any
    all[0] + 1 //~ unproven overflow
}
