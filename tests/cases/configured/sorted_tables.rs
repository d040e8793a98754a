//! A table that is calibrated later, and stated to increase.
pub static POINTS: [i16; 5] = [-100, 0, 50, 200, 900]; //~ proven
pub static UNSORTED: [i16; 3] = [0, 70, 70]; //~ configured range
pub static UNSTATED: [i16; 3] = [0, 10, 20];

pub fn slope(cell: u8) -> i32 {
    let cell = usize::from(cell % 4);
    1000 / (i32::from(POINTS[cell + 1]) - i32::from(POINTS[cell])) //~ proven
}

pub fn unstated(cell: u8) -> i32 {
    let cell = usize::from(cell % 2);
    1000 / (i32::from(UNSTATED[cell + 1]) - i32::from(UNSTATED[cell])) //~ configured division-by-zero
}

pub fn bisection(u: i16) -> usize {
    let (mut left, mut right) = (0, 4);
    while right - left > 1 { //~ proven
        let middle = (left + right) / 2;
        if u < POINTS[middle] { right = middle } else { left = middle }
    }
    left
}

pub fn stuck_bisection(u: i16) -> usize {
    let (mut left, mut right) = (0, 4);
    while right > left { //~ configured termination
        let middle = (left + right) / 2;
        if u < POINTS[middle] { right = middle } else { left = middle }
    }
    left
}
