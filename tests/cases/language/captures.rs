// A closure's writes reach the variable unless it owns a copy.

pub struct Pair {
    list: Vec<u8>,
    divisor: u8,
}

// witness: moves_one_field()
pub fn moves_one_field() -> u8 {
    let mut pair = Pair { list: vec![], divisor: 1 };
    let consume = || {
        drop(pair.list);
        pair.divisor = 0;
    };
    consume();
    1 / pair.divisor //~ fails division-by-zero
}

// witness: inner_closure_moves_one_field()
pub fn inner_closure_moves_one_field() -> u8 {
    let mut pair = Pair { list: vec![], divisor: 1 };
    let mut flip = || {
        let read = move || pair.divisor;
        pair.divisor = read() ^ 1;
    };
    flip();
    1 / pair.divisor //~ fails division-by-zero
}

// witness: copies_a_field_of_unknown_type()
pub fn copies_a_field_of_unknown_type() -> u8 {
    let mut pair = (1u8, std::time::Duration::ZERO);
    let mut clear = || {
        pair.0 = 0;
        pair.1
    };
    clear();
    1 / pair.0 //~ fails division-by-zero
}

fn owner(list: Vec<u8>) -> impl FnOnce() -> Vec<u8> {
    || list
}

pub fn owns_what_it_moves() -> u8 {
    owner(vec![7])()[0] //~ proven
}

// witness: item_hides_variable()
pub fn item_hides_variable() -> u8 {
    let divisor = || 1u8;
    {
        fn divisor() -> u8 {
            0
        }
        1 / divisor() //~ fails division-by-zero
    }
}

// witness: clone_through_a_reference()
pub fn clone_through_a_reference() -> u8 {
    let original: Box<[u8]> = vec![0].into();
    let mut copy = (&original).clone();
    copy[0] = 1;
    1 / original[0] //~ fails division-by-zero
}
