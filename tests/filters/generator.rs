//! Random linear filters, as Rust.

use fastrand::Rng;

/// A coefficient in fixed point has so many bits of fraction.
const FRACTION_BITS: u32 = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Form {
    Direct,
    Canonical,
    Transposed,
    Cascade,
    StateSpace,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Number {
    Single,
    Double,
    Fixed,
}

/// One real pole, or a pair, as the coefficients of its polynomial after the leading one.
type Section = Vec<f64>;

#[derive(Debug)]
pub struct Filter {
    pub form: Form,
    pub number: Number,
    pub order: usize,
    pub is_stable: bool,
    has_reset: bool,
    sections: Vec<Section>,
    numerator: Vec<f64>,
}

fn between(random: &mut Rng, least: f64, most: f64) -> f64 {
    least + random.f64() * (most - least)
}

fn product(polynomial: &[f64], section: &Section) -> Vec<f64> {
    let mut result = vec![0.0; polynomial.len() + section.len()];
    for (power, factor) in [1.0].iter().chain(section).enumerate() {
        for (sum, coefficient) in result[power..].iter_mut().zip(polynomial) {
            *sum += factor * coefficient;
        }
    }
    result
}

impl Number {
    fn name(self) -> &'static str {
        ["f32", "f64", "i64"][self as usize]
    }

    fn literal(self, value: f64) -> String {
        match self {
            Number::Fixed => format!("{}", (value * f64::from(1 << FRACTION_BITS)).round()),
            _ => format!("{value:.7}"),
        }
    }

    fn list(self, values: &[f64]) -> String {
        format!(
            "[{}]",
            values.iter().map(|&value| self.literal(value)).collect::<Vec<_>>().join(", ")
        )
    }

    /// A sum of products, brought back to the scale of a signal.
    fn rescaled(self, sum: &str) -> String {
        if self == Number::Fixed {
            format!("(({sum}) >> {FRACTION_BITS})")
        } else {
            format!("({sum})")
        }
    }

    fn sum(self, terms: impl Iterator<Item = (f64, String)>) -> String {
        let products = terms.map(|(factor, signal)| format!("{} * {signal}", self.literal(factor)));
        self.rescaled(&products.collect::<Vec<_>>().join(" + "))
    }
}

fn weighted(factors: &[f64], sign: f64, array: &str) -> Vec<(f64, String)> {
    factors
        .iter()
        .enumerate()
        .map(|(index, factor)| (sign * factor, format!("self.{array}[{index}]")))
        .collect()
}

fn shifted_in(array: &str, order: usize, newest: &str) -> String {
    format!(
        "for i in (1..{order}).rev() {{ self.{array}[i] = self.{array}[i - 1]; }}\nself.{array}[0] = {newest};\n"
    )
}

impl Filter {
    /// Any 90 seeds in a row have each form, type and order together once.
    pub fn draw(seed: u64) -> Self {
        use {Form::*, Number::*};
        let random = &mut Rng::with_seed(seed);
        let order = (seed / 15 % 6 + 1) as usize;
        let is_stable = random.u8(..5) > 0;
        let mut sections: Vec<Section> = Vec::new();
        for first_pole in (0..order).step_by(2) {
            let is_outside = !is_stable && first_pole == 0;
            let radius =
                if is_outside { between(random, 1.002, 1.05) } else { between(random, 0.2, 0.98) };
            let angle = between(random, 0.1, 3.0);
            sections.push(match order - first_pole {
                1 => vec![if random.bool() { radius } else { -radius }],
                _ => vec![-2.0 * radius * angle.cos(), radius * radius],
            });
        }
        Filter {
            form: [Direct, Canonical, Transposed, Cascade, StateSpace][(seed % 5) as usize],
            number: [Single, Double, Fixed][(seed / 5 % 3) as usize],
            order,
            is_stable,
            has_reset: random.bool(),
            sections,
            numerator: (0..=order).map(|_| between(random, -1.0, 1.0)).collect(),
        }
    }

    fn cascade(&self) -> String {
        let number = self.number;
        let row = |(section, &zero): (&Section, &f64)| {
            number.list(&[0.5, zero, -section[0], -section.get(1).unwrap_or(&0.0)])
        };
        let rows: Vec<String> = self.sections.iter().zip(&self.numerator).map(row).collect();
        format!(
            "const SECTIONS: [[{}; 4]; {}] = [{}];\nlet mut y = u;\n\
             for (k, c) in SECTIONS.iter().enumerate() {{\n\
             let next = {};\nself.x[k] = y;\nself.y[2 * k + 1] = self.y[2 * k];\nself.y[2 * k] = next;\ny = next;\n}}\n",
            number.name(),
            rows.len(),
            rows.join(", "),
            number.rescaled(
                "c[0] * y + c[1] * self.x[k] + c[2] * self.y[2 * k] + c[3] * self.y[2 * k + 1]"
            ),
        )
    }

    /// Each section is a block on the diagonal, and feeds those after it a little.
    fn state_space(&self) -> String {
        let Filter { number, order, .. } = *self;
        let mut matrix = vec![vec![0.0; order]; order];
        for (section, first) in self.sections.iter().zip((0..).step_by(2)) {
            matrix[first + section.len()..].iter_mut().for_each(|row| row[first] = 0.125);
            if let [sum, product] = section[..] {
                let real = -sum / 2.0;
                let imaginary = (product - real * real).sqrt();
                matrix[first][first..first + 2].copy_from_slice(&[real, -imaginary]);
                matrix[first + 1][first..first + 2].copy_from_slice(&[imaginary, real]);
            } else {
                matrix[first][first] = -section[0];
            }
        }
        let rows: Vec<String> = matrix.iter().map(|row| number.list(row)).collect();
        format!(
            "const A: [[{ty}; {order}]; {order}] = [{}];\nconst B: [{ty}; {order}] = {};\n\
             let old = self.x;\nfor i in 0..{order} {{\nlet mut sum = B[i] * u;\n\
             for j in 0..{order} {{ sum += A[i][j] * old[j]; }}\nself.x[i] = {};\n}}\nlet y = {};\n",
            rows.join(", "),
            number.list(&self.numerator[1..]),
            number.rescaled("sum"),
            number.sum(weighted(&self.numerator[..order], 1.0, "x").into_iter()),
            ty = number.name(),
        )
    }

    /// Statements that take `u` to `y`.
    fn body(&self) -> String {
        let Filter { number, order, .. } = *self;
        let poles =
            &self.sections.iter().fold(vec![1.0], |all, section| product(&all, section))[1..];
        let (gain, zeros) = self.numerator.split_first().unwrap();
        let sum = |first: (f64, &str), rest: &[Vec<(f64, String)>]| {
            number.sum([(first.0, first.1.to_owned())].into_iter().chain(rest.concat()))
        };
        match self.form {
            Form::Direct => {
                let output =
                    sum((*gain, "u"), &[weighted(zeros, 1.0, "x"), weighted(poles, -1.0, "y")]);
                format!(
                    "let y = {output};\n{}{}",
                    shifted_in("x", order, "u"),
                    shifted_in("y", order, "y")
                )
            }
            Form::Canonical => {
                let inner = sum((1.0, "u"), &[weighted(poles, -1.0, "x")]);
                let output = sum((*gain, "w"), &[weighted(zeros, 1.0, "x")]);
                format!("let w = {inner};\nlet y = {output};\n{}", shifted_in("x", order, "w"))
            }
            Form::Transposed => {
                let delay = |index: usize| {
                    let later = if index + 1 < order {
                        format!(" + self.x[{}]", index + 1)
                    } else {
                        String::new()
                    };
                    format!(
                        "self.x[{index}] = {}{later};\n",
                        sum((zeros[index], "u"), &[vec![(-poles[index], "y".to_owned())]])
                    )
                };
                format!(
                    "let y = {} + self.x[0];\n{}",
                    sum((*gain, "u"), &[]),
                    (0..order).map(delay).collect::<String>()
                )
            }
            Form::Cascade => self.cascade(),
            Form::StateSpace => self.state_space(),
        }
    }

    /// The product at the end of its `step` is a true alarm, which shows the bounds of the output.
    pub fn module(&self, name: &str) -> String {
        let ty = self.number.name();
        let reset = if self.has_reset { "if restarts { *self = Self::default(); }" } else { "" };
        format!(
            "pub mod {name} {{\n#[derive(Default)]\npub struct Filter {{ x: [{ty}; 6], y: [{ty}; 6] }}\nimpl Filter {{\n\
             pub fn step(&mut self, raw: i16, restarts: bool, probes: bool) -> i64 {{\n{reset}\nlet u = {ty}::from(raw);\n{}\
             if probes {{ y as i64 * i64::MAX }} else {{ y as i64 }}\n}} }} }}\n",
            self.body()
        )
    }
}
