// Everyday safe arithmetic and indexing. No line has a mark, so none may have an alarm.

pub fn last_of_prefix(s: &[u8], n: usize) -> u8 {
    let m = n.min(s.len());
    if m > 0 {
        s[m - 1]
    } else {
        0
    }
}

pub fn binary_search(s: &[i32], k: i32) -> Option<usize> {
    let (mut lo, mut hi) = (0, s.len());
    while lo < hi {
        let mid = lo + (hi - lo) / 2;
        if s[mid] < k {
            lo = mid + 1
        } else if s[mid] > k {
            hi = mid
        } else {
            return Some(mid);
        }
    }
    None
}

pub fn odd_elements(s: &[u8]) -> u32 {
    let mut t = 0u32;
    for i in 0..s.len() / 2 {
        t ^= s[2 * i + 1] as u32;
    }
    t
}

pub fn fourth_elements(s: &[u8]) -> u32 {
    let mut t = 0u32;
    let mut i = 0;
    while i + 4 <= s.len() {
        t ^= s[i + 3] as u32;
        i += 4;
    }
    t
}

pub fn distance(a: u32, b: u32) -> u32 {
    a.max(b) - a.min(b)
}

pub fn guarded_quotient(a: i32, b: i32) -> i32 {
    let x = a.clamp(-1000, 1000);
    let y = b.clamp(-1000, 1000);
    if x > y {
        100 / (x - y)
    } else {
        0
    }
}

pub struct LagFilter {
    y: i32,
}

impl LagFilter {
    pub fn new() -> LagFilter {
        LagFilter { y: 0 }
    }
    pub fn step(&mut self, x: i16) -> i32 {
        self.y += (x as i32 - self.y) / 8;
        self.y * 1000
    }
}

pub struct WeightedFilter {
    y: i32,
}

impl WeightedFilter {
    pub fn new() -> WeightedFilter {
        WeightedFilter { y: 0 }
    }
    pub fn step(&mut self, x: i16) -> i32 {
        self.y = (self.y * 7 + x as i32) / 8;
        self.y * 1000
    }
}

pub struct ShiftFilter {
    y: i32,
}

impl ShiftFilter {
    pub fn new() -> ShiftFilter {
        ShiftFilter { y: 0 }
    }
    pub fn step(&mut self, x: i16) -> i32 {
        self.y = self.y - (self.y >> 4) + x as i32;
        self.y * 100
    }
}

pub fn interpolate(x: u16) -> i32 {
    const XS: [u16; 5] = [0, 10, 100, 1000, 65535];
    const YS: [i32; 5] = [5, -7, 300, 20, 9];
    let mut i = 0;
    while i < 3 && x >= XS[i + 1] {
        i += 1;
    }
    YS[i] + (YS[i + 1] - YS[i]) * ((x - XS[i]) as i32) / ((XS[i + 1] - XS[i]) as i32)
}

pub fn reverse(s: &mut [u8]) {
    if s.is_empty() {
        return;
    }
    let (mut i, mut j) = (0, s.len() - 1);
    while i < j {
        s.swap(i, j);
        i += 1;
        j -= 1;
    }
}

pub fn insertion_sort(s: &mut [u8]) {
    for i in 1..s.len() {
        let mut j = i;
        while j > 0 && s[j - 1] > s[j] {
            s.swap(j - 1, j);
            j -= 1;
        }
    }
}

pub fn triangle(m: &[u8; 64]) -> u8 {
    let mut t = 0;
    for r in 0..8 {
        for c in 0..=r {
            t ^= m[r * 8 + c];
        }
    }
    t
}

pub fn flat_matrix(m: &[u8], w: u8, h: u8) -> u8 {
    let (w, h) = (w as usize, h as usize);
    if m.len() < w * h {
        return 0;
    }
    let mut t = 0;
    for r in 0..h {
        for c in 0..w {
            t ^= m[r * w + c];
        }
    }
    t
}

pub fn average(s: &[u8]) -> u8 {
    if s.is_empty() || s.len() > 1000 {
        return 0;
    }
    let mut t = 0u32;
    for &b in s {
        t += b as u32;
    }
    (t / s.len() as u32) as u8
}

pub fn uncounted(s: &[u8]) -> usize {
    let mut n = 0;
    for &b in s {
        if b > 3 {
            n += 1;
        }
    }
    s.len() - n
}

pub fn rate_limit(cur: i16, tgt: i16) -> i16 {
    let d = (tgt as i32 - cur as i32).clamp(-50, 50);
    i16::try_from(cur as i32 + d).unwrap()
}

pub fn saturating_product(a: u32, b: u32) -> u32 {
    if b != 0 && a > u32::MAX / b {
        u32::MAX
    } else {
        a * b
    }
}

pub fn round_down(a: u32) -> u32 {
    a - a % 10
}

pub fn remainder(a: u32, b: u32) -> u32 {
    if b == 0 {
        0
    } else {
        a - a / b * b
    }
}

pub fn without_mask(a: u32, m: u32) -> u32 {
    a - (a & m)
}

pub fn percent(a: u16, b: u16, t: &[u8; 101]) -> u8 {
    if b == 0 || a > b {
        0
    } else {
        t[(a as u32 * 100 / b as u32) as usize]
    }
}

pub fn scaled_index(s: &[u8], d: usize) -> u8 {
    if s.is_empty() || d == 0 {
        0
    } else {
        s[(s.len() - 1) / d]
    }
}

pub fn set_bits(mut m: u32, t: &[u8; 32]) -> u8 {
    let mut r = 0;
    while m != 0 {
        r ^= t[m.trailing_zeros() as usize];
        m &= m - 1;
    }
    r
}

pub fn from_bytes(low: u8) -> u16 {
    u16::from_le_bytes([low, 0]) + 1
}

pub fn logarithm(x: u8, t: &[u8; 8]) -> u8 {
    if x == 0 {
        0
    } else {
        t[(31 - (x as u32).leading_zeros()) as usize]
    }
}

pub fn low_mask(n: u32) -> u32 {
    if n < 32 {
        (1u32 << n) - 1
    } else {
        0
    }
}

pub fn window(off: u16, len: u16, s: &[u8]) -> u8 {
    let (o, l) = (off as usize, len as usize);
    if o + l > s.len() {
        return 0;
    }
    let mut t = 0;
    for i in 0..l {
        t ^= s[o + i];
    }
    t
}

pub fn tail(off: usize, s: &[u8]) -> u8 {
    if off > s.len() {
        return 0;
    }
    let n = s.len() - off;
    let mut t = 0;
    for i in 0..n {
        t ^= s[off + i];
    }
    t
}

pub fn float_index(x: f32, t: &[u8; 10]) -> u8 {
    if x >= 0.0 && x < 10.0 {
        t[x as usize]
    } else {
        0
    }
}

pub fn scaled_float_index(x: f64, t: &[u8; 10]) -> u8 {
    if x.abs() < 1.0 {
        t[((x + 1.0) * 4.0) as usize]
    } else {
        0
    }
}

pub fn centred_index(x: i32, t: &[u8; 21]) -> u8 {
    if x.unsigned_abs() <= 10 {
        t[(x + 10) as usize]
    } else {
        0
    }
}
