// A write through a cell that borrows a value must reach that value.

use std::cell::Cell;

// witness: number()
pub fn number() -> u8 {
    let mut divisor = 1u8;
    Cell::from_mut(&mut divisor).set(0);
    100 / divisor //~ unproven division-by-zero
}

#[derive(Clone, Copy)]
pub struct Gear(u8);

// witness: elements()
pub fn elements() -> u8 {
    let mut gears = vec![Gear(1), Gear(2)];
    for cell in Cell::as_slice_of_cells(Cell::from_mut(&mut gears)) {
        cell.set(Gear(0));
    }
    gears.first().map_or(0, |gear| 100 / gear.0) //~ unproven division-by-zero
}
