// More related values than one octagon holds: a loop is stable only when every relation among them is.

#[derive(Default)]
pub struct Machine {
    p: i32,
    q: i32,
}

impl Machine {
    // witness: Machine::default().step(0, 9, &[1], 2.0)
    pub fn step(&mut self, mut x0: i32, y0: i8, bytes: &[u8], other: f32) -> i32 {
        let (mut x1, mut y1) = if other > 1.0 { (y0 as i32 & 7, x0 as i8 % 5) } else { (3, 0) };
        let (mut flag, _maybe, _table) = (x0 > 2, (y0 < 5).then_some(x1), [1, 2, x1, 3]);
        if y0 > y1 {
            for (i, &v) in bytes.iter().enumerate() {
                (x0, x1) = (i as i32, v as i32);
                self.q += 1; //~ any
            }
            for i in (0..=1).rev() {
                x1 = i;
            }
        }
        while self.p < self.q {
            flag = !flag;
            if flag && other < 1.0 {
                break;
            }
            x1 += 1; //~ any
            if self.p as i128 - x1 as i128 != -4 {
                for i in 2..x0 {
                    x0 = i;
                }
                y1 += 1; //~ unproven overflow
            }
        }
        x0
    }
}
