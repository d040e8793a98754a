//! Writes random, well-typed state machines with at most one operation that can fail on each line.

use fastrand::Rng;

pub const INTS: [&str; 9] = ["u8", "i8", "u16", "i16", "u32", "i32", "usize", "i64", "u64"];

#[derive(Clone)]
pub enum Line {
    /// A declaration or a bracket, which the program needs.
    Frame(String),
    /// A statement that can be left out.
    Step(String),
    /// An `i128` expression whose values gca must cover.
    Probe(String),
}

pub struct Program {
    pub lines: Vec<Line>,
    /// The types of the two integer parameters of each public method.
    pub types: [&'static str; 2],
}

pub struct Generator {
    pub rng: Rng,
    pub types: [&'static str; 2],
    pub lines: Vec<Line>,
    /// The assignable places of each of the two types.
    pub places: [Vec<String>; 2],
    pub loops: usize,
    /// In the whole program. The rounds of nested loops multiply, and many small programs find more
    /// than a few large ones.
    loops_left: usize,
    in_method: bool,
    can_call: usize,
}

impl Generator {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn frame(&mut self, text: impl Into<String>) {
        self.lines.push(Line::Frame(text.into()));
    }

    fn constant(&mut self, kind: usize) -> String {
        let ty = self.types[kind];
        match self.rng.u8(..30) {
            0 => format!("{ty}::MAX"),
            1 => format!("{ty}::MIN"),
            2 | 3 | 5 if ty.starts_with('i') => format!("(-{}{ty})", self.rng.u8(1..9)),
            4 => format!("{}{ty}", self.rng.u8(..128)),
            6 | 7 => format!("0{ty}"),
            _ => format!("{}{ty}", self.rng.u8(1..8)),
        }
    }

    pub fn place(&mut self, kind: usize) -> String {
        self.places[kind][self.rng.usize(..self.places[kind].len())].clone()
    }

    pub fn value(&mut self, kind: usize) -> String {
        match self.rng.u8(..10) {
            0..=2 => self.constant(kind),
            3 => format!("({} as {})", self.place(1 - kind), self.types[kind]),
            _ => self.place(kind),
        }
    }

    pub fn condition(&mut self) -> String {
        let kind = self.rng.usize(..2);
        let op = self.pick(&["<", "<=", ">", ">=", "==", "!=", "<", ">"]);
        match self.rng.u8(..18) {
            0 => "flag".to_owned(),
            1 => format!("!({})", self.condition()),
            2 | 3 => format!(
                "({}) {} ({})",
                self.condition(),
                self.pick(&["&&", "||", "&", "|"]),
                self.condition()
            ),
            4 => format!(
                "real {op} {}",
                self.pick(&["0.0", "1.5", "-3.0", "100.0", "other", "real"])
            ),
            5 => format!("({} as usize) {op} bytes.len()", self.place(kind)),
            6 => "maybe.is_some()".to_owned(),
            7 => format!(
                "{}.wrapping_add({}) {op} {}",
                self.place(kind),
                self.value(kind),
                self.value(kind)
            ),
            8 if self.in_method => format!("self.mode == Mode::{}", self.pick(&["A", "B", "C"])),
            9 => format!(
                "({} as i128) {} ({} as i128) {op} {}",
                self.place(kind),
                self.pick(&["+", "-"]),
                self.place(kind),
                self.rng.i8(-4..9)
            ),
            10 => format!(
                "{} {} {op} {}",
                self.place(kind),
                self.pick(&["& 3", "% 4", "& 0x11", "/ 3"]),
                self.rng.u8(..3)
            ),
            11 => format!("real.abs() {op} 2.5"),
            _ => format!("{} {op} {}", self.place(kind), self.value(kind)),
        }
    }

    fn expression(&mut self, kind: usize) -> String {
        let a = self.value(kind);
        let b = self.value(kind);
        let ty = self.types[kind];
        let index = format!("({} as usize{})", self.place(kind), self.pick(&["", " & 3", " & 1"]));
        match self.rng.u8(..44) {
            0..=5 => format!("{a} {} {b}", self.pick(&["+", "-", "+", "-", "*", "/", "%"])),
            6 | 7 => format!("{a} {} {b}", self.pick(&["&", "|", "^", ">>", "<<"])),
            8..=10 => format!(
                "{a}.{}_{}({b})",
                self.pick(&["wrapping", "saturating"]),
                self.pick(&["add", "sub", "mul", "div"])
            ),
            11 | 12 => format!(
                "{a}.{}({b})",
                self.pick(&["min", "max", "rem_euclid", "div_euclid", "wrapping_rem"])
            ),
            13 => format!("{a}.clamp({b}, {})", self.value(kind)),
            14 => format!(
                "{a}.checked_{}({b}).unwrap_or({})",
                self.pick(&["add", "sub", "mul", "div", "rem"]),
                self.value(kind)
            ),
            15 if ty.starts_with('i') => format!(
                "{a}.{}() as {ty}",
                self.pick(&["abs", "signum", "wrapping_abs", "unsigned_abs", "saturating_neg"])
            ),
            15 | 16 => format!(
                "{a}.{} as {ty}",
                self.pick(&[
                    "pow(2)",
                    "wrapping_pow(3)",
                    "isqrt()",
                    "count_ones()",
                    "leading_zeros()",
                    "wrapping_neg()",
                    "wrapping_shl(9)"
                ])
            ),
            17 => format!("{a}.abs_diff({b}) as {ty}"),
            18 => format!("table[{index}] as {ty}"),
            19 => format!("TABLE[{index} & 7] as {ty}"),
            20 => format!("{}[{index}] as {ty}", self.pick(&["bytes", "list"])),
            21 => format!("{}.len() as {ty}", self.pick(&["bytes", "list"])),
            22 => format!("real as {ty}"),
            23 => format!(
                "maybe.{} as {ty}",
                self.pick(&[
                    "unwrap()",
                    "unwrap_or(3)",
                    "take().unwrap_or_default()",
                    "map_or(1, |v| v ^ 1)"
                ])
            ),
            24 => format!("{ty}::try_from({}).unwrap_or({b})", self.value(1 - kind)),
            25 => format!("if {} {{ {a} }} else {{ {b} }}", self.condition()),
            26 => format!(
                "{}.iter().{} as {ty}",
                self.pick(&["table", "list", "bytes"]),
                self.pick(&[
                    "count()",
                    "copied().max().unwrap_or(0)",
                    "position(|&v| v == 1).unwrap_or(9)",
                    "rev().skip(1).step_by(2).fold(0, |all, &v| all | v)"
                ])
            ),
            27 => format!("bytes[{index}..].len() as {ty}"),
            28 => format!("!{a}"),
            29 | 30 => {
                format!(
                    "{a} {} {}",
                    self.pick(&["&", "&", "|", "^"]),
                    self.pick(&["0x51", "0x70", "0x0C", "1", "!3"])
                )
            }
            31 => format!("{a} {} {}", self.pick(&["/", "%", ">>"]), self.rng.u8(2..5)),
            32 => format!("larger({a}, {b})"),
            33 => format!(
                "twice({a}, |v| v.{}({b}))",
                self.pick(&["wrapping_add", "saturating_sub", "min", "wrapping_mul"])
            ),
            34 => format!("[{a}, {b}, {}][{index} & 1]", self.value(kind)),
            35 => format!(
                "u16::from_{}_bytes([{a} as u8, {} as u8]) as {ty}",
                self.pick(&["be", "le"]),
                self.value(1 - kind)
            ),
            36 => format!("{a}.to_{}_bytes()[0] as {ty}", self.pick(&["be", "le"])),
            37 => format!("countdown({a} as u8 & 7, {}) as {ty}", self.value(0)),
            38 => format!(
                "match shape {{ Shape::Pair {{ low, .. }} if low > 1 => low as {ty}, \
                 Shape::One(v) => v as {ty}, _ => {a} }}"
            ),
            39 => format!("OTHER[{index} % 5] as {ty}"),
            40 => format!(
                "(f64::from(real).{} * 3.0) as {ty}",
                self.pick(&["powi(2)", "exp()", "ln()", "abs()", "powf(0.5)", "round()"])
            ),
            _ => a,
        }
    }

    fn simple_statement(&mut self) -> String {
        let kind = self.rng.usize(..2);
        let target = self.place(kind);
        let value = self.value(kind);
        let first = self.value(0);
        match self.rng.u8(..47) {
            0..=4 => format!("{target} {}= {value};", self.pick(&["+", "-", "+"])),
            5 | 6 => format!("{target} {}= 1;", self.pick(&["+", "-", "+"])),
            7 => format!("flag = {};", self.condition()),
            8 => format!("table[{target} as usize {}] = {first};", self.pick(&["", "& 3", "& 3"])),
            9 => format!(
                "real = {} {} {value} as f32;",
                self.pick(&["real", "other", "0.1"]),
                self.pick(&["+", "-", "*", "/", "%"])
            ),
            10 => format!(
                "real = real.{};",
                self.pick(&[
                    "abs()",
                    "floor()",
                    "sqrt()",
                    "sin()",
                    "max(other)",
                    "min(7.5)",
                    "clamp(-2.0, 9.0)",
                    "fract()",
                    "signum()",
                    "rem_euclid(3.0)"
                ])
            ),
            11 => format!(
                "maybe = {};",
                if self.rng.bool() {
                    format!("Some({first})")
                } else {
                    format!("{first}.checked_sub(2)")
                }
            ),
            12 => format!("*(if {} {{ &mut x0 }} else {{ &mut x1 }}) = {first};", self.condition()),
            13 => self
                .pick(&[
                    "core::mem::swap(&mut x0, &mut x1);",
                    "table.reverse();",
                    "table.swap(0, 3);",
                    "table[1..3].fill(x0);",
                    "table.copy_within(0..2, 1);",
                ])
                .to_owned(),
            14 => self
                .pick(&[
                    "list.push(x0);",
                    "maybe = list.pop();",
                    "list.clear();",
                    "list.insert(0, x1);",
                    "list.truncate(1);",
                    "list.extend_from_slice(&table[..2]);",
                ])
                .to_owned(),
            15 => format!(
                "{{ let by = {first}; let mut add = |by| x0 = x0.wrapping_add(by); add(by) }}"
            ),
            16 => format!("assert!(({}) | flag);", self.condition()),
            17 if self.loops > 0 => {
                format!("if {} {{ {}; }}", self.condition(), self.pick(&["break", "continue"]))
            }
            18 => format!("if {} {{ return x0; }}", self.condition()),
            19 | 20 if self.can_call > 0 && self.loops < 2 => {
                format!(
                    "x1 = helper{}(&mut x0, y0, bytes, other);",
                    self.rng.usize(..self.can_call)
                )
            }
            21 | 22 if self.in_method => {
                format!("self.mode = Mode::{};", self.pick(&["A", "B", "C"]))
            }
            23 if self.in_method => self
                .pick(&[
                    "self.cell.set(x0);",
                    "x1 = self.cell.get();",
                    "hook(self);",
                    "table = self.table;",
                    "self.table = table;",
                ])
                .to_owned(),
            24 => self.pick(&["unsafe { SHARED = x0 };", "x1 = unsafe { SHARED };"]).to_owned(),
            25 => {
                format!("x0 = (if flag {{ &Low as &dyn Limit }} else {{ &High }}).limit({first});")
            }
            26 => format!(
                "shape = {};",
                [
                    format!("Shape::One({first})"),
                    format!("Shape::Pair {{ low: {first}, high: y1 }}"),
                    "Shape::Empty".to_owned()
                ][self.rng.usize(..3)]
            ),
            27 => "if let Shape::Pair { low, high } = &mut shape \
                 { *low = low.wrapping_add(1); y1 = *high; }"
                .to_owned(),
            28 => format!("table[{target} as usize & 3] {}= 1;", self.pick(&["+", "-"])),
            29 => format!(
                "(x0, y0) = if {} {{ ({}, {}) }} else {{ (x1, {}) }};",
                self.condition(),
                self.constant(0),
                self.constant(1),
                self.constant(1)
            ),
            _ => format!("{target} = {};", self.expression(kind)),
        }
    }

    pub fn block(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(1..if depth == 0 { 7 } else { 3 }) {
            match self.rng.u8(..if depth < 3 { 26 } else { 14 }) {
                0..=9 => {
                    let statement = self.simple_statement();
                    self.lines.push(Line::Step(statement));
                }
                10..=13 => self.probe(),
                14..=16 => self.branch(depth + 1),
                18 | 19 if self.has_room_for_a_loop() => self.repetition(depth + 1),
                20 if self.has_room_for_a_loop() => self.accumulation(depth + 1),
                21 if self.loops == 0 && self.has_room_for_a_loop() => {
                    self.state_machine(depth + 1)
                }
                22 => self.relation(),
                23..=25 if depth < 2 => self.memory_block(depth + 1),
                _ => self.choice(depth + 1),
            }
        }
    }

    fn has_room_for_a_loop(&mut self) -> bool {
        let has_room = self.loops_left > 0;
        self.loops_left -= usize::from(has_room);
        has_room
    }

    pub fn probe(&mut self) {
        let kind = self.rng.usize(..2);
        let other = self.rng.usize(..2);
        let a = self.place(kind);
        let b = if self.rng.bool() { self.place(other) } else { "0".to_owned() };
        self.lines.push(Line::Probe(format!(
            "{a} as i128 {} {b} as i128",
            if self.rng.u8(..4) == 0 { '+' } else { '-' }
        )));
    }

    fn branch(&mut self, depth: usize) {
        let header = if self.rng.u8(..8) == 0 {
            "if let Some(v) = maybe { x1 = v;".to_owned()
        } else {
            format!("if {} {{", self.condition())
        };
        self.frame(header);
        self.block(depth);
        if self.rng.bool() {
            self.frame("} else {");
            self.block(depth);
        }
        self.frame("}");
    }

    fn choice(&mut self, depth: usize) {
        let (value, patterns) = match self.in_method && self.rng.bool() {
            true => ("self.mode".to_owned(), ["Mode::A", "Mode::B", "_"]),
            false => (self.place(0), ["0 | 5", "1..=3 if flag", "_"]),
        };
        self.frame(format!("match {value} {{"));
        for pattern in patterns {
            self.frame(format!("{pattern} => {{"));
            self.block(depth);
            self.frame("}");
        }
        self.frame("}");
    }

    fn repetition(&mut self, depth: usize) {
        let kind = self.rng.usize(..2);
        let ty = self.types[0];
        let header = match self.rng.u8(..6) {
            0 => format!(
                "for i in {}..{} {{ fuel!(); {} = i;",
                self.value(kind),
                self.value(kind),
                self.place(kind)
            ),
            1 => format!(
                "for i in (0..={}).rev() {{ fuel!(); {} = i;",
                self.value(kind),
                self.place(kind)
            ),
            2 => format!(
                "for (i, &v) in bytes.iter().enumerate() {{ x0 = i as {ty}; x1 = v as {ty};"
            ),
            3 => format!(
                "while {} {{ fuel!(); flag = !flag; if flag && other < 1.0 {{ break; }}",
                self.condition()
            ),
            _ => {
                let counter = self.place(kind);
                let (test, step) =
                    [("<", "add"), ("<=", "add"), (">", "sub"), ("!=", "add")][self.rng.usize(..4)];
                format!(
                    "while {counter} {test} {} {{ fuel!(); {counter} = \
                     {counter}.wrapping_{step}({});",
                    self.value(kind),
                    self.rng.u8(1..3)
                )
            }
        };
        self.frame(header);
        self.loops += 1;
        self.block(depth);
        self.loops -= 1;
        self.frame("}");
    }

    /// A loop that is too long to unroll on a hunch, and that adds to some places.
    fn accumulation(&mut self, depth: usize) {
        let header = self.pick(&[
            "for i in 0..(y0 as u8 & 63) { fuel!();",
            "for i in 0..=(x0 as u8 % 50) { fuel!();",
            "for i in (3..y0 as u8 / 2).rev().step_by(2) { fuel!();",
            "let mut i = x0 as u8 & 127; while i > 2 { fuel!(); i -= 2;",
        ]);
        self.frame(header);
        self.loops += 1;
        for _ in 0..self.rng.usize(1..4) {
            let kind = self.rng.usize(..2);
            let sign = self.pick(&["+", "+", "-"]);
            let amount = format!(
                "({} as {} & {})",
                self.pick(&["i", "x1", "y1", "1"]),
                self.types[kind],
                self.rng.u8(1..4)
            );
            let step = format!("{} {sign}= {amount};", self.place(kind));
            self.lines.push(Line::Step(step));
        }
        if self.rng.bool() {
            self.block(depth.max(2));
        }
        self.loops -= 1;
        self.frame("}");
        self.probe();
    }

    /// The shape of a generated lexer, with states that are written out or that come from a table.
    fn state_machine(&mut self, depth: usize) {
        self.frame("let mut state = 0usize; loop { fuel!(); match state {");
        self.loops += 1;
        for state in 0..4 {
            self.frame(format!("{state} => {{"));
            if self.rng.bool() {
                self.block(depth.max(3));
            }
            let condition = self.condition();
            let next = self.rng.u8(..5);
            let other = self.rng.u8(state + 1..5);
            let next = if self.rng.u8(..6) == 0 {
                "NEXT[state + (x0 as usize & 1)]".to_owned()
            } else {
                next.to_string()
            };
            self.frame(format!(
                "if {condition} {{ state = {next}; continue; }} state = {other}; }}"
            ));
        }
        self.loops -= 1;
        self.frame("_ => break } }");
    }

    /// A check that holds, or nearly holds, only through the definitions of its operands.
    fn relation(&mut self) {
        let [a, b, c] = [0, 1, 0].map(|kind| format!("({} as u8 as u32)", self.place(kind)));
        let term = |it: &mut Self| {
            let [x, y] = [(); 2].map(|()| it.pick(&["a", "b", "c", "a", "b", "2", "3"]));
            match it.pick(&["", "", "+", "*", "/", "%", "&", "|", ">>", "*/", "/*"]) {
                "" => format!("({x} + 0u32)"),
                op @ ("/" | "%") => format!("({x} {op} ({y} | 1u32))"),
                ">>" => format!("(({x} + 0u32) >> 1)"),
                "*/" => format!("(c * {x} / ({y} + 0u32).max(1))"),
                "/*" => format!("({x} / b.max(1) * b)"),
                op => format!("({x} {op} ({y} + 0u32))"),
            }
        };
        let [low, high, first, second, left, right] = [(); 6].map(|()| term(self));
        let one = self.pick(&["<", "<="]);
        let other = self.pick(&["<", "<="]);
        self.frame(format!(
            "{{ let (a, b, c) = ({a}, {b}, {c}); if {low} {one} {high} && \
            {first} {other} {second} {{"
        ));
        let minuend = if self.rng.bool() { high } else { left };
        self.lines.push(Line::Step(format!("let _ = {minuend} - {right};")));
        self.frame("} }");
    }

    fn function(&mut self, header: String, extra_places: [&[&str]; 2]) {
        let [a, b] = self.types;
        let constants = [self.constant(0), self.constant(1)];
        self.frame(header);
        self.frame(format!(
            "let (mut x1, mut y1) = if other > 1.0 {{ (y0 as {a} & 7, x0 as {b} % 5) }} \
             else {{ ({}, {}) }};",
            constants[0], constants[1]
        ));
        self.frame(
            "let (mut flag, mut real, mut maybe, mut table, mut list) = (x0 > 2, 0.5f32, \
            (y0 < 5).then_some(x1), [1, 2, x1, 3], vec![2, x1, 4]);",
        );
        self.frame("let mut shape = if flag { Shape::One(x1) } else { Shape::Empty };");
        let names = [["x0", "x1"], ["y0", "y1"]];
        self.places = [0, 1].map(|kind| {
            names[kind].iter().chain(extra_places[kind]).map(|&place| place.to_owned()).collect()
        });
        self.block(0);
        (0..2).for_each(|_| self.probe());
        self.frame("x0 }");
    }
}

pub fn generate(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let types @ [a, b] = [(); 2].map(|()| INTS[rng.usize(..INTS.len())]);
    let loops_left = [0, 1, 1, 2][rng.usize(..4)];
    let mut it = Generator {
        rng,
        types,
        lines: Vec::new(),
        places: [vec![], vec![]],
        loops: 0,
        loops_left,
        in_method: false,
        can_call: 0,
    };
    let table: Vec<String> = (0..8).map(|_| it.constant(0)).collect();
    it.frame(format!(
        "static TABLE: [{a}; 8] = [{}]; static mut SHARED: {a} = 1;",
        table.join(", ")
    ));
    it.frame(format!(
        "trait Limit {{ fn limit(&self, v: {a}) -> {a} {{ v.max(7) }} }} struct \
        Low; struct High; impl Limit for High {{}}"
    ));
    it.frame(format!("impl Limit for Low {{ fn limit(&self, v: {a}) -> {a} {{ v.min(3) }} }}"));
    let next: Vec<String> = (0..5).map(|_| it.rng.u8(..5).to_string()).collect();
    it.frame(format!(
        "const NEXT: [usize; 5] = [{}]; static OTHER: [u16; 5] = [3, 700, 0x5A5A, 0, {}];",
        next.join(", "),
        it.rng.clone().u16(..)
    ));
    it.frame(format!(
        "#[derive(Clone, Copy)] enum Shape {{ Empty, One({a}), Pair {{ low: {a}, high: {b} }} }}"
    ));
    it.memory_items();
    it.frame("fn larger<T: PartialOrd>(a: T, b: T) -> T { if a < b { b } else { a } }");
    it.frame(
        "fn twice<T, F: FnMut(T) -> T>(start: T, mut change: F) -> T \
        { let once = change(start); change(once) }",
    );
    it.frame(format!(
        "fn countdown(n: u8, v: {a}) -> {a} {{ if n == 0 {{ v }} else \
         {{ countdown(n - 1, v / 2).wrapping_add(1) }} }}"
    ));
    it.frame("#[derive(Clone, Copy, Default, PartialEq)] enum Mode { #[default] A, B, C }");
    it.frame(format!(
        "#[derive(Default)] pub struct Machine {{ mode: Mode, p: {a}, q: {a}, r: \
        {b}, table: [{a}; 4], cell: core::cell::Cell<{a}> }}"
    ));
    for index in 0..it.rng.usize(..2) {
        it.function(
            format!(
                "fn helper{index}(out: &mut {a}, mut y0: {b}, bytes: &[u8], other: f32) \
                 -> {a} {{ let mut x0 = *out;"
            ),
            [&["(*out)"], &[]],
        );
        it.can_call += 1;
    }
    it.in_method = true;
    it.frame(format!(
        "impl Machine {{ pub fn poke(&self, v: {a}) {{ self.cell.set(v & 3); unsafe \
         {{ SHARED = v & 1 }} }}"
    ));
    for index in 0..2 {
        let header = format!(
            "pub fn step{index}(&mut self, mut x0: {a}, mut y0: {b}, bytes: &[u8], other: \
             f32, hook: &dyn Fn(&Machine)) -> {a} {{"
        );
        it.function(header, [&["self.p", "self.q", "self.p"], &["self.r"]]);
    }
    it.frame("}");
    Program { lines: it.lines, types }
}
