//! The operations of IEEE 754, rounding to nearest, in terms of integers. Each gives the one NaN
//! that `Term::of_float` has, as Rust leaves a NaN's bits open.

use super::{FloatOp, Op, Term, Terms};
use gca_ir::{Arithmetic, Comparison, FloatFunction, IntType};

/// It holds the power of two of any product or quotient.
const SCALE: IntType = IntType { bits: 16, signed: true };
/// Below the last digit of a sum: a guard bit, a round bit and a sticky bit.
const EXTRA_DIGITS: u8 = 3;

#[derive(Clone, Copy)]
struct Format {
    width: u8,
    /// With the leading one, which is not stored.
    precision: u8,
    bias: i32,
}

/// `digits * 2^scale`, with a sign.
#[derive(Clone, Copy)]
struct Finite {
    is_negative: Term,
    digits: Term,
    scale: Term,
}

#[derive(Clone, Copy)]
struct Unpacked {
    /// It means nothing for an infinity or a NaN.
    finite: Finite,
    /// The bits without the sign, whose order is that of the sizes.
    size: Term,
    is_zero: Term,
    is_infinite: Term,
    is_nan: Term,
}

/// What a result is before it is rounded. A NaN goes before an infinity.
struct Unrounded {
    finite: Finite,
    is_infinite: Term,
    is_nan: Term,
}

fn scale(power: i32) -> Term {
    Term::constant(power as u128, SCALE.bits)
}

impl Format {
    fn of_width(width: u8) -> Self {
        match width {
            32 => Format { width, precision: 24, bias: 127 },
            _ => Format { width, precision: 53, bias: 1023 },
        }
    }

    /// That of the subnormal numbers.
    fn least_scale(self) -> i32 {
        2 - self.bias - i32::from(self.precision)
    }

    fn constant(self, value: f64) -> Term {
        Term::of_float(value, self.width)
    }
}

impl Terms {
    /// The operation on these operands, with no float operation left in it. `None` for one that
    /// has no small circuit, such as a remainder.
    pub fn soft_float(&mut self, op: FloatOp, width: u8, a: Term, b: Term) -> Option<Term> {
        let unrounded = match op {
            FloatOp::Arithmetic(Arithmetic::Add) => self.float_sum(a, b),
            FloatOp::Arithmetic(Arithmetic::Sub) => {
                let negated = self.float_negated(b);
                self.float_sum(a, negated)
            }
            FloatOp::Arithmetic(Arithmetic::Mul) => self.float_product(a, b),
            FloatOp::Arithmetic(Arithmetic::Div) => self.float_quotient(a, b),
            FloatOp::Function(FloatFunction::Sqrt) => self.float_root(a),
            FloatOp::Convert => {
                let Unpacked { finite, is_infinite, is_nan, .. } = self.unpack(a);
                Unrounded { finite, is_infinite, is_nan }
            }
            FloatOp::FromInt { is_signed } => {
                let (is_negative, digits) = self.split(a, is_signed);
                let finite = Finite { is_negative, digits, scale: scale(0) };
                Unrounded { finite, is_infinite: Term::FALSE, is_nan: Term::FALSE }
            }
            FloatOp::ToInt { is_signed } => {
                return Some(self.float_to_int(a, IntType { bits: width, signed: is_signed }));
            }
            FloatOp::Function(function) => return self.whole_float(function, a),
            FloatOp::Arithmetic(_) => return None,
        };
        Some(self.round(unrounded, Format::of_width(width)))
    }

    fn shift_left(&mut self, word: Term, by: u8) -> Term {
        self.binary(Op::Shl, word, word.like(by.into()))
    }

    fn shift_right(&mut self, word: Term, by: u8) -> Term {
        self.binary(Op::Shr, word, word.like(by.into()))
    }

    /// With so many zeros below it.
    fn padded(&mut self, word: Term, zeros: u8) -> Term {
        let wide = self.resize(word, false, word.width + zeros);
        self.shift_left(wide, zeros)
    }

    fn is_zero(&mut self, word: Term) -> Term {
        self.equal(word, word.like(0))
    }

    /// Its lowest bit is set unless nothing is left over.
    fn sticky(&mut self, word: Term, left_over: Term) -> Term {
        let is_exact = self.is_zero(left_over);
        let bit = self.choose(is_exact, word.like(0), word.like(1));
        self.or(word, bit)
    }

    /// A scale from zero up as the amount by which to shift this word. None exceeds its width.
    fn amount_for(&mut self, word: Term, amount: Term) -> Term {
        let most = scale(word.width.into());
        let is_too_far = self.less(most, amount, false);
        let bounded = self.choose(is_too_far, most, amount);
        let byte = self.resize(bounded, false, 8);
        self.resize(byte, false, word.width)
    }

    fn shift_right_sticky(&mut self, word: Term, amount: Term) -> Term {
        let amount = self.amount_for(word, amount);
        let kept_places = self.binary(Op::Shl, word.like(u128::MAX), amount);
        let lost = self.unless(word, kept_places);
        let shifted = self.binary(Op::Shr, word, amount);
        self.sticky(shifted, lost)
    }

    fn unpack(&mut self, float: Term) -> Unpacked {
        let format = Format::of_width(float.width);
        let stored_digits = format.precision - 1;
        let size = self.and(float, float.like((1 << (format.width - 1)) - 1));
        let exponent = self.shift_right(size, stored_digits);
        let exponent = self.resize(exponent, false, SCALE.bits);
        let is_subnormal = self.is_zero(exponent);

        let fraction = self.resize(float, false, stored_digits);
        let fraction = self.resize(fraction, false, format.precision);
        let with_leading_one = self.or(fraction, fraction.like(1 << stored_digits));
        let normal_scale = self.binary(Op::Add, exponent, scale(format.least_scale() - 1));
        let infinity = format.constant(f64::INFINITY);
        Unpacked {
            finite: Finite {
                is_negative: self.is_negative(float, true),
                digits: self.choose(is_subnormal, fraction, with_leading_one),
                scale: self.choose(is_subnormal, scale(format.least_scale()), normal_scale),
            },
            size,
            is_zero: self.is_zero(size),
            is_infinite: self.equal(size, infinity),
            is_nan: self.less(infinity, size, false),
        }
    }

    /// The same number, with its highest digit set unless it is zero.
    fn normalised(&mut self, mut number: Finite) -> Finite {
        let width = number.digits.width;
        for step in (0..=(width - 1).ilog2()).rev().map(|power| 1 << power) {
            let highest = self.shift_right(number.digits, width - step);
            let has_room = self.is_zero(highest);
            let raised = self.shift_left(number.digits, step);
            let lowered = self.binary(Op::Sub, number.scale, scale(step.into()));
            number.digits = self.choose(has_room, raised, number.digits);
            number.scale = self.choose(has_room, lowered, number.scale);
        }
        number
    }

    fn with_sign(&mut self, is_negative: Term, size: Term) -> Term {
        let negated = self.float_negated(size);
        self.choose(is_negative, negated, size)
    }

    fn round(&mut self, result: Unrounded, format: Format) -> Term {
        let width = result.finite.digits.width.max(format.precision + 2);
        let dropped = width - format.precision;
        let digits = self.resize(result.finite.digits, false, width);
        let is_zero = self.is_zero(digits);
        let number = self.normalised(Finite { digits, ..result.finite });

        // How far the last digit that is kept lies above that of a subnormal number.
        let height =
            self.binary(Op::Add, number.scale, scale(i32::from(dropped) - format.least_scale()));
        let (is_subnormal, depth) = self.split(height, true);
        let lowered = self.shift_right_sticky(number.digits, depth);
        let digits = self.choose(is_subnormal, lowered, number.digits);
        let height = self.choose(is_subnormal, scale(0), height);

        let kept = self.shift_right(digits, dropped);
        let kept = self.resize(kept, false, format.width);
        let rest = self.resize(digits, false, dropped);
        let half = rest.like(1 << (dropped - 1));
        let is_tie = self.equal(rest, half);
        let is_odd = self.resize(kept, false, 1);
        let ways_up = [self.less(half, rest, false), self.and(is_tie, is_odd)];
        let goes_up = self.any(ways_up);

        // The leading one, and a carry out of the digits, add to the exponent.
        let exponent = self.resize(height, false, format.width);
        let exponent = self.shift_left(exponent, format.precision - 1);
        let increment = self.resize(goes_up, false, format.width);
        let size = [kept, increment]
            .into_iter()
            .fold(exponent, |sum, part| self.binary(Op::Add, sum, part));

        let infinity = format.constant(f64::INFINITY);
        let overflows = self.less(scale(2 * format.bias - 1), height, false);
        let size = self.choose(overflows, infinity, size);
        let size = self.choose(is_zero, size.like(0), size);
        let size = self.choose(result.is_infinite, infinity, size);
        let signed = self.with_sign(number.is_negative, size);
        self.choose(result.is_nan, format.constant(f64::NAN), signed)
    }

    fn float_sum(&mut self, a: Term, b: Term) -> Unrounded {
        let sizes = [a, b].map(|operand| self.unpack(operand).size);
        let is_swapped = self.less(sizes[0], sizes[1], false);
        let [large, small] = [(b, a), (a, b)].map(|(swapped, unswapped)| {
            let operand = self.choose(is_swapped, swapped, unswapped);
            self.unpack(operand)
        });
        let [large_digits, small_digits] = [large, small].map(|operand| {
            let digits = self.padded(operand.finite.digits, EXTRA_DIGITS);
            self.resize(digits, false, digits.width + 1)
        });
        let gap = self.binary(Op::Sub, large.finite.scale, small.finite.scale);
        let aligned = self.shift_right_sticky(small_digits, gap);
        let signs_differ = self.binary(Op::Xor, large.finite.is_negative, small.finite.is_negative);
        let addend = self.negated_if(signs_differ, aligned);
        let digits = self.binary(Op::Add, large_digits, addend);

        let sizes_agree = self.equal(large.size, small.size);
        let cancels = self.and(signs_differ, sizes_agree);
        let infinities_cancel = self.and(cancels, large.is_infinite);
        Unrounded {
            finite: Finite {
                is_negative: self.unless(large.finite.is_negative, cancels),
                digits,
                scale: self.binary(Op::Sub, large.finite.scale, scale(EXTRA_DIGITS.into())),
            },
            is_infinite: large.is_infinite,
            is_nan: self.or(large.is_nan, infinities_cancel),
        }
    }

    fn float_product(&mut self, a: Term, b: Term) -> Unrounded {
        let [a, b] = [a, b].map(|operand| self.unpack(operand));
        let [first, second] = [a, b].map(|operand| {
            self.resize(operand.finite.digits, false, 2 * operand.finite.digits.width)
        });
        let is_infinite = self.or(a.is_infinite, b.is_infinite);
        let has_zero = self.or(a.is_zero, b.is_zero);
        let is_undefined = self.and(is_infinite, has_zero);
        Unrounded {
            finite: Finite {
                is_negative: self.binary(Op::Xor, a.finite.is_negative, b.finite.is_negative),
                digits: self.binary(Op::Mul, first, second),
                scale: self.binary(Op::Add, a.finite.scale, b.finite.scale),
            },
            is_infinite,
            is_nan: self.any([a.is_nan, b.is_nan, is_undefined]),
        }
    }

    /// One step of a long division or a root: appends a digit, and gives what is left.
    fn next_digit(&mut self, digits: &mut Term, rest: Term, subtrahend: Term) -> Term {
        let is_too_small = self.less(rest, subtrahend, false);
        let digit = self.choose(is_too_small, digits.like(0), digits.like(1));
        let earlier = self.shift_left(*digits, 1);
        *digits = self.or(earlier, digit);
        let reduced = self.binary(Op::Sub, rest, subtrahend);
        self.choose(is_too_small, rest, reduced)
    }

    fn float_quotient(&mut self, a: Term, b: Term) -> Unrounded {
        let precision = Format::of_width(a.width).precision;
        let [a, b] = [a, b].map(|operand| self.unpack(operand));
        let [dividend, divisor] = [a, b].map(|operand| self.normalised(operand.finite));
        let subtrahend = self.resize(divisor.digits, false, precision + 1);
        let mut rest = self.resize(dividend.digits, false, precision + 1);
        let mut digits = Term::constant(0, precision + EXTRA_DIGITS);
        for _ in 0..digits.width {
            rest = self.next_digit(&mut digits, rest, subtrahend);
            rest = self.shift_left(rest, 1);
        }
        let digits = self.sticky(digits, rest);
        let gap = self.binary(Op::Sub, dividend.scale, divisor.scale);
        let undefined = [self.and(a.is_zero, b.is_zero), self.and(a.is_infinite, b.is_infinite)];
        Unrounded {
            finite: Finite {
                is_negative: self.binary(Op::Xor, dividend.is_negative, divisor.is_negative),
                digits: self.choose(b.is_infinite, digits.like(0), digits),
                scale: self.binary(Op::Sub, gap, scale(i32::from(digits.width) - 1)),
            },
            is_infinite: self.or(a.is_infinite, b.is_zero),
            is_nan: self.any([a.is_nan, b.is_nan].into_iter().chain(undefined)),
        }
    }

    fn float_root(&mut self, float: Term) -> Unrounded {
        let precision = Format::of_width(float.width).precision;
        let operand = self.unpack(float);
        let number = self.normalised(operand.finite);

        // The radicand has two digits for each of the root, and an even scale.
        let count = precision + 2;
        let padding = 2 * count - precision;
        let radicand = self.padded(number.digits, padding);
        let power = self.binary(Op::Sub, number.scale, scale(i32::from(padding) - 1));
        let is_scale_even = self.resize(power, false, 1);
        let halved = self.shift_right(radicand, 1);
        let radicand = self.choose(is_scale_even, radicand, halved);

        let mut digits = Term::constant(0, count + 2);
        let mut rest = digits;
        for position in (0..count).rev() {
            let pair = self.shift_right(radicand, 2 * position);
            let pair = self.resize(pair, false, 2);
            let pair = self.resize(pair, false, rest.width);
            let [earlier, quadrupled] = [rest, digits].map(|word| self.shift_left(word, 2));
            let dividend = self.or(earlier, pair);
            let subtrahend = self.or(quadrupled, digits.like(1));
            rest = self.next_digit(&mut digits, dividend, subtrahend);
        }
        let is_below_zero = self.unless(number.is_negative, operand.is_zero);
        Unrounded {
            finite: Finite {
                is_negative: number.is_negative,
                digits: self.sticky(digits, rest),
                scale: self.wrapped(Arithmetic::Shr, (power, SCALE), (scale(1), SCALE)),
            },
            is_infinite: operand.is_infinite,
            is_nan: self.or(operand.is_nan, is_below_zero),
        }
    }

    /// As `as` does it: towards zero, to the nearest limit, and from NaN to zero.
    fn float_to_int(&mut self, float: Term, int: IntType) -> Term {
        let format = Format::of_width(float.width);
        let operand = self.unpack(float);
        let digits = self.resize(operand.finite.digits, false, int.bits.max(format.precision));
        let (has_fraction, distance) = self.split(operand.finite.scale, true);
        let amount = self.amount_for(digits, distance);
        let [lowered, raised] = [Op::Shr, Op::Shl].map(|op| self.binary(op, digits, amount));
        let size = self.choose(has_fraction, lowered, raised);
        let size = self.resize(size, false, int.bits);
        let within = self.negated_if(operand.finite.is_negative, size);

        let [least, most] = Term::limits(int);
        let beyond = 2f64.powi(i32::from(int.bits) - i32::from(int.signed));
        let lowest = if int.signed { -beyond } else { 0.0 };
        let is_too_high = self.compare_floats(Comparison::Ge, float, format.constant(beyond));
        let is_too_low = self.compare_floats(Comparison::Le, float, format.constant(lowest));
        [(is_too_high, most), (is_too_low, least), (operand.is_nan, least.like(0))]
            .into_iter()
            .fold(within, |otherwise, (condition, then)| self.choose(condition, then, otherwise))
    }

    /// `None` unless the function rounds to a whole number.
    fn whole_float(&mut self, function: FloatFunction, float: Term) -> Option<Term> {
        let format = Format::of_width(float.width);
        let Unpacked { finite, size, is_zero, is_nan, .. } = self.unpack(float);
        let (has_fraction, places) = self.split(finite.scale, true);
        let amount = self.amount_for(size, places);
        let whole_places = self.binary(Op::Shl, size.like(u128::MAX), amount);
        let fraction_places = self.not(whole_places);

        // What is added to the bits before the fraction is cut, and whether a number below one
        // becomes one.
        let (addend, becomes_one) = match function {
            FloatFunction::Trunc => (size.like(0), Term::FALSE),
            FloatFunction::Round => {
                let below_half = self.shift_right(fraction_places, 1);
                let half = self.unless(fraction_places, below_half);
                (half, self.compare(Comparison::Ge, size, format.constant(0.5), false))
            }
            FloatFunction::Floor | FloatFunction::Ceil => {
                let is_ceiling = Term::truth(function == FloatFunction::Ceil);
                let grows = self.binary(Op::Xor, finite.is_negative, is_ceiling);
                (self.choose(grows, fraction_places, size.like(0)), self.unless(grows, is_zero))
            }
            _ => return None,
        };
        let raised = self.binary(Op::Add, size, addend);
        let cut = self.and(raised, whole_places);
        let is_small = self.less(size, format.constant(1.0), false);
        let small = self.choose(becomes_one, format.constant(1.0), size.like(0));
        let whole = self.choose(has_fraction, cut, size);
        let whole = self.choose(is_small, small, whole);
        let signed = self.with_sign(finite.is_negative, whole);
        Some(self.choose(is_nan, format.constant(f64::NAN), signed))
    }
}
