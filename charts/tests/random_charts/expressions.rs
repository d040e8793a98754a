//! Random expressions and statements, in either action language.

pub struct Writer {
    pub random: fastrand::Rng,
    pub is_matlab: bool,
    /// The paths of the states, where a label may name states and time.
    pub states: Vec<String>,
    /// The functions that may be called.
    pub functions: Vec<String>,
    /// Whether `E`, `F` and `G` are events, and no plain inputs.
    pub has_events: bool,
    pub is_moore: bool,
    marks: u32,
}

/// Each type, an output of it, and its other data.
const TYPES: [(&str, &str, &[&str]); 6] = [
    ("uint8", "x", &["a", "x", "LIMIT"]),
    ("int16", "y", &["b", "y"]),
    ("int32", "z", &["c", "z"]),
    ("uint32", "u", &["w", "u"]),
    ("double", "f", &["r", "f"]),
    ("single", "g", &["s", "g"]),
];

impl Writer {
    pub fn new(seed: u64) -> Self {
        Writer {
            random: fastrand::Rng::with_seed(seed),
            is_matlab: seed.is_multiple_of(2),
            states: Vec::new(),
            functions: Vec::new(),
            has_events: seed % 5 < 2,
            is_moore: seed % 10 == 9,
            marks: 0,
        }
    }

    pub fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.random.usize(..all.len())].clone()
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.random.usize(..count) == 0
    }

    fn element(&mut self, array: &str) -> String {
        match (self.is_matlab, self.random.bool()) {
            (true, true) => format!("{array}(mod(a, 3) + 1)"),
            (true, false) => format!("{array}({})", self.random.u8(1..=3)),
            (false, true) => format!("{array}[a %% 3]"),
            (false, false) => format!("{array}[{}]", self.random.u8(0..3)),
        }
    }

    /// One number, in MATLAB.
    fn of_arrays(&mut self) -> &'static str {
        self.pick(&[
            "sum(row)",
            "prod(packet.raw(2:end))",
            "max(row .* int8([1 2 3]))",
            "min(abs(row))",
            "mean([r, 2, f])",
            "dot(double(row), [0.5 1 2])",
            "any(packet.raw > a)",
            "all(row)",
            "isequal(row(1:2), packet.raw(2:3))",
            "grid(mod(a, 6) + 1)",
            "grid(2, :) * double(row(:))",
            "polyval([1 2 3], r)",
            "typecast(packet.raw(1:2), 'int16')",
            "bitget(w, mod(a, 32) + 1)",
            "bitset(a, 3, p)",
            "bitcmp(a)",
            "size(grid, 2) + hex2dec('1F')",
        ])
    }

    fn array_statement(&mut self) -> &'static str {
        match self.is_matlab {
            true => self.pick(&[
                " row(1:2) = row(2:3);",
                " row = row(end:-1:1) - int8(b);",
                " row([3 1]) = b;",
                " row = packet.raw;",
                " row(1:2) = typecast(y, 'int8');",
                " grid(:, mod(a, 3) + 1) = [r; 1];",
                " grid = [grid(2, :); double(row(:)')];",
                " grid = [0 1; 0.5 0] * grid;",
                " grid = reshape(grid', 2, 3);",
            ]),
            false => self.pick(&[" row = packet.raw;", " row = row + b;", " row = -row;"]),
        }
    }

    /// In MATLAB it has this type. C mixes types freely.
    pub fn number(&mut self, wanted: usize, depth: u32) -> String {
        let kind = if !self.is_matlab && self.one_in(4) { self.random.usize(..6) } else { wanted };
        let (ty, _, data) = TYPES[kind];
        let is_float = kind >= 4;
        if depth == 0 || self.one_in(4) {
            return match self.random.usize(..8) {
                0 if kind == 0 => self.element("packet.raw"),
                1 => format!("{ty}({})", self.element("row")),
                2 => format!("{ty}({})", self.pick(&["packet.speed", "p", "mode", "r", "c", "w"])),
                3 if !self.functions.is_empty() => {
                    format!(
                        "{ty}({}({}))",
                        self.pick(&self.functions.clone()),
                        self.number(1, depth.saturating_sub(1))
                    )
                }
                4 if self.is_matlab && self.one_in(2) => format!("{ty}({})", self.of_arrays()),
                _ => self.pick(data).to_owned(),
            };
        }
        let left = self.number(kind, depth - 1);
        let literal = self.pick(&["1", "2", "3", "7", "100", "1000", "0.1", "2.5"]);
        let right =
            if self.random.bool() { self.number(kind, depth - 1) } else { literal.to_owned() };
        let whole = self.pick(&["1", "2", "3", "7"]);
        match (self.random.usize(..12), self.is_matlab) {
            (0..4, _) => format!("({left} {} {right})", self.pick(&["+", "-", "+", "*"])),
            (4, _) => format!("({left} / {literal})"),
            (5, _) => format!("{}({left}, {right})", self.pick(&["min", "max"])),
            (6, _) => {
                format!("{}({left})", self.pick(&["abs", "-", "floor", "ceil", "round", "sign"]))
            }
            (7, _) => format!("{ty}({})", self.any_number(depth - 1)),
            (8, true) => format!(
                "{}({left}, {})",
                self.pick(&["mod", "rem"]),
                if is_float { right } else { self.pick(&[whole, data[0]]).to_owned() }
            ),
            (9, true) if !is_float => {
                format!(
                    "{}({left}, {whole})",
                    self.pick(&["bitand", "bitor", "bitxor", "bitshift"])
                )
            }
            (8, false) => format!("({left} %% {whole})"),
            (9, false) => format!("({left} {} {right})", self.pick(&["&", "|", "^"])),
            (10, false) => format!("({left} {} {whole})", self.pick(&["<<", ">>"])),
            _ => format!("({literal} - {left})"),
        }
    }

    fn any_number(&mut self, depth: u32) -> String {
        let kind = self.random.usize(..6);
        self.number(kind, depth)
    }

    pub fn condition(&mut self, depth: u32) -> String {
        let comparison = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
        let count = self.random.u8(1..5);
        match self.random.usize(..12) {
            0..3 if depth > 0 => {
                format!(
                    "({} {} {})",
                    self.condition(depth - 1),
                    self.pick(&["&&", "||"]),
                    self.condition(depth - 1)
                )
            }
            3 if depth > 0 => format!("!({})", self.condition(depth - 1)),
            4 => format!("{} {comparison} {}", self.any_number(1), self.any_number(1)),
            5 => format!("{} {comparison} {count}", self.any_number(1)),
            6 => format!("mode {comparison} {}", self.pick(&["Mode.Run", "m"])),
            7 if !self.states.is_empty() => format!("in({})", self.pick(&self.states.clone())),
            8 if !self.states.is_empty() => {
                format!("{}({count}, tick)", self.pick(&["after", "before", "at", "every"]))
            }
            9 if !self.states.is_empty() => self
                .pick(&[
                    "after(0.25, sec)",
                    "before(300, msec)",
                    "after(a, tick)",
                    "after(r, sec)",
                    "temporalCount(tick) > 2",
                    "after(double(a) * 100, msec)",
                    "after(LIMIT / 100, tick)",
                ])
                .to_owned(),
            10 => self
                .pick(&[
                    "hasChanged(a)",
                    "hasChangedTo(p, true)",
                    "hasChangedFrom(mode, Mode.Idle)",
                    "hasChanged(x)",
                ])
                .to_owned(),
            _ => self.pick(&["p", "q"]).to_owned(),
        }
    }

    /// It always adds its own mark to `log`, so that the order of all actions shows.
    pub fn action(&mut self) -> String {
        self.marks += 1;
        let sum = format!("log * 31 + {}", self.marks);
        let mark = if self.is_matlab {
            format!("log = mod({sum}, 10007);")
        } else {
            format!("log = ({sum}) %% 10007;")
        };
        let kind = self.random.usize(..6);
        mark + &match self.random.usize(..9) {
            0..3 => format!(" {} = {};", TYPES[kind].1, self.number(kind, 2)),
            3 => format!(" t = {};", self.condition(1)),
            4 => format!(" {} = {};", self.element("row"), self.any_number(1)),
            5 => self
                .pick(&[" m = mode;", " x++;", " y -= b;", " row = 2;", " [x, y] = split(c);"])
                .to_owned(),
            6 => self.array_statement().to_owned(),
            7 if self.one_in(2) => self.pick(&[" send(toggled);", " send(called);"]).to_owned(),
            _ => String::new(),
        }
    }
}
