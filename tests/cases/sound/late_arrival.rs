// A second way into a state of a loop brings no new value, only fewer facts about an old one.

// witness: by_range(50, &[0; 10])
pub fn by_range(index: usize, table: &[u8; 10]) -> u8 {
    let mut state = 0;
    loop {
        match state {
            0 if index < 10 => state = 1,
            0 => state = 9,
            1 => state = 2,
            2 => state = 3,
            3 => return table[index], //~ unproven out-of-bounds
            _ => state = 1,
        }
    }
}

// witness: by_relation(50, &[0; 10])
pub fn by_relation(index: usize, table: &[u8]) -> u8 {
    let mut state = 0;
    if index == 0 || table.is_empty() || index > 1000 || table.len() > 1000 {
        return 0;
    }
    loop {
        match state {
            0 if index <= table.len() => state = 1,
            1 => state = 2,
            2 => state = 3,
            3 => return table[index - 1], //~ unproven out-of-bounds
            0 => state = 9,
            _ => state = 1,
        }
    }
}
