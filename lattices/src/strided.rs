//! An interval with a congruence, which lists its members while it is narrow.

use crate::{Int, Interval, Lattice};

/// The values `lo + k * stride` of an interval. A narrow set lists its members, and a wide one may
/// lack zero.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Strided {
    range: Interval,
    /// Bit `k` stands for `lo + k`. It is zero when the set is too wide to list.
    members: u128,
    /// Zero for a constant.
    stride: u64,
    lacks_zero: bool,
}

pub fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// A divisor of `value` that fits a stride.
fn as_stride(value: Int) -> u64 {
    u64::try_from(value.abs()).unwrap_or_else(|_| 1 << value.trailing_zeros().min(63))
}

fn set_bits(mut bits: u128) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(lowest)
    })
}

impl From<Interval> for Strided {
    fn from(range: Interval) -> Self {
        Self::new(range, range.lo(), 1, false)
    }
}

impl Strided {
    pub const EMPTY: Strided =
        Strided { range: Interval::EMPTY, members: 0, stride: 0, lacks_zero: false };

    pub fn constant(value: impl Into<Int>) -> Self {
        let range = Interval::constant(value);
        if range.is_finite() {
            Strided { range, members: 1, stride: 0, lacks_zero: false }
        } else {
            range.into()
        }
    }

    fn listed(base: Int, members: u128) -> Self {
        if members == 0 {
            return Self::EMPTY;
        }
        let lo = base + Int::from(members.trailing_zeros());
        let members = members >> members.trailing_zeros();
        let stride =
            if members & 2 != 0 { 1 } else { set_bits(members).map(u64::from).fold(0, gcd) };
        Strided {
            range: Interval::new(lo, lo + Int::from(members.ilog2())),
            members,
            stride,
            lacks_zero: false,
        }
    }

    /// The values of `range` that differ from `anchor` by a multiple of `stride`.
    pub fn new(mut range: Interval, anchor: Int, stride: u64, lacks_zero: bool) -> Self {
        if range.is_bottom() {
            return Self::EMPTY;
        }
        let stride = if range.is_finite() { stride.max(1) } else { 1 };
        let step = Int::from(stride);
        if stride > 1 {
            let lo = range.lo() + (anchor - range.lo()).rem_euclid(step);
            range = Interval::new(lo, range.hi() - (range.hi() - anchor).rem_euclid(step));
        }
        if lacks_zero && range.lo() == 0 {
            range = Interval::new(step, range.hi());
        } else if lacks_zero && range.hi() == 0 {
            range = Interval::new(range.lo(), -step);
        }
        if range.is_bottom() {
            return Self::EMPTY;
        }
        let spans_zero = range.contains(Int::ZERO) && (stride == 1 || range.lo() % step == 0);
        let width = range.hi() - range.lo();
        if width >= 128 || !range.is_finite() {
            return Strided { range, members: 0, stride, lacks_zero: lacks_zero && spans_zero };
        }
        let width = width.as_u32();
        let members = match stride {
            1 => u128::MAX >> (127 - width),
            _ => (0..=width).step_by(stride.min(128) as usize).fold(0, |bits, k| bits | 1 << k),
        };
        if lacks_zero && spans_zero {
            return Self::listed(range.lo(), members & !(1 << (-range.lo()).as_u32()));
        }
        Strided { range, members, stride: if width == 0 { 0 } else { stride }, lacks_zero: false }
    }

    #[inline]
    pub fn range(&self) -> &Interval {
        &self.range
    }

    #[inline]
    pub fn lo(&self) -> Int {
        self.range.lo()
    }

    #[inline]
    pub fn hi(&self) -> Int {
        self.range.hi()
    }

    #[inline]
    pub fn as_constant(&self) -> Option<Int> {
        (self.members == 1).then(|| self.lo())
    }

    pub fn contains(&self, value: Int) -> bool {
        if !self.range.contains(value) {
            return false;
        }
        let offset = value - self.lo();
        if self.members != 0 {
            return self.members >> offset.as_u32() & 1 == 1;
        }
        !(self.lacks_zero && value == 0)
            && (self.stride == 1 || offset % Int::from(self.stride) == 0)
    }

    pub fn stride(&self) -> u64 {
        self.stride
    }

    #[inline]
    pub fn is_narrow(&self) -> bool {
        self.members != 0
    }

    /// How many members it has, or a little more, if they are few enough to walk through.
    pub fn count(&self) -> Option<u32> {
        if self.members != 0 {
            return Some(self.members.count_ones());
        }
        let is_sparse =
            self.stride > 1 && self.hi() - self.lo() < Int::from(u128::from(self.stride) << 5);
        is_sparse.then(|| ((self.hi() - self.lo()) / Int::from(self.stride)).as_u32() + 1)
    }

    /// The members in order, where there is a `count`.
    pub fn values(&self) -> impl Iterator<Item = Int> + use<> {
        let lo = self.lo();
        let lacks_zero = self.lacks_zero;
        let (positions, step) = match self.members {
            0 => ((1 << self.count().unwrap_or(0)) - 1, self.stride),
            members => (members, 1),
        };
        set_bits(positions)
            .map(move |k| lo + Int::from(u128::from(k) * u128::from(step)))
            .filter(move |&value| !lacks_zero || value != 0)
    }

    pub fn without(&self, value: Int) -> Self {
        if !self.contains(value) {
            *self
        } else if self.members != 0 {
            Self::listed(self.lo(), self.members & !(1 << (value - self.lo()).as_u32()))
        } else if value == self.lo() {
            self.within(&Interval::at_least(value + 1))
        } else if value == self.hi() {
            self.within(&Interval::at_most(value - 1))
        } else {
            Strided { lacks_zero: self.lacks_zero || value == 0, ..*self }
        }
    }

    pub fn within(&self, bounds: &Interval) -> Self {
        let range = self.range.meet(bounds);
        if range == self.range {
            *self
        } else if range.is_bottom() {
            Self::EMPTY
        } else if self.members != 0 {
            let kept = u128::MAX >> (127 - (range.hi() - range.lo()).as_u32());
            Self::listed(range.lo(), self.members >> (range.lo() - self.lo()).as_u32() & kept)
        } else {
            Self::new(range, self.lo(), self.stride, self.lacks_zero)
        }
    }

    /// The same congruence over a wider range, for widening to a threshold.
    pub fn stretched(&self, bounds: &Interval) -> Self {
        Self::new(self.range.join(bounds), self.lo(), self.stride, !self.contains(Int::ZERO))
    }

    fn shifted(&self, by: Int) -> Option<Self> {
        let range = self.range.add(&Interval::constant(by));
        (self.members != 0 && range.is_finite()).then_some(Strided { range, ..*self })
    }

    pub fn add(&self, other: &Self) -> Self {
        let by_constant = |set: &Self, by: &Self| set.shifted(by.as_constant()?);
        by_constant(self, other).or_else(|| by_constant(other, self)).unwrap_or_else(|| {
            let stride = gcd(self.stride, other.stride);
            Self::new(self.range.add(&other.range), self.lo() + other.lo(), stride, false)
        })
    }

    pub fn neg(&self) -> Self {
        if self.members != 0 {
            return Self::listed(
                -self.hi(),
                self.members.reverse_bits() >> self.members.leading_zeros(),
            );
        }
        Strided { range: self.range.neg(), ..*self }
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Self) -> Self {
        let range = self.range.mul(&other.range);
        let scaled = |set: &Self, by: &Self| as_stride(by.as_constant()?).checked_mul(set.stride);
        let stride = scaled(self, other).or_else(|| scaled(other, self)).unwrap_or(1);
        Self::new(
            range,
            range.lo(),
            stride,
            !self.contains(Int::ZERO) && !other.contains(Int::ZERO),
        )
    }

    /// The values after reduction modulo the size of a machine type.
    pub fn wrap(&self, machine_type: &Interval) -> Self {
        if self.range.leq(machine_type) {
            return *self;
        }
        let size = machine_type.hi() - machine_type.lo() + 1;
        let stays_nonzero = !self.contains(Int::ZERO) && self.lo() > -size && self.hi() < size;
        let range = self.range.wrap(machine_type);
        let stride = if self.stride == 0 { 1 } else { gcd(self.stride, as_stride(size)) };
        Self::new(range, self.lo(), stride, stays_nonzero)
    }
}

impl Lattice for Strided {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.range.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        if self.is_bottom() || !self.range.leq(&other.range) {
            return self.is_bottom();
        }
        if other.members != 0 {
            return self.members << (self.lo() - other.lo()).as_u32() & !other.members == 0;
        }
        other.contains(self.lo())
            && self.stride.is_multiple_of(other.stride)
            && !(other.lacks_zero && self.contains(Int::ZERO))
    }

    fn join(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { *other } else { *self };
        }
        let range = self.range.join(&other.range);
        if self.members != 0 && other.members != 0 && range.hi() - range.lo() < 128 {
            let placed = |set: &Self| set.members << (set.lo() - range.lo()).as_u32();
            return Self::listed(range.lo(), placed(self) | placed(other));
        }
        let stride = gcd(gcd(self.stride, other.stride), as_stride(self.lo() - other.lo()));
        Self::new(range, self.lo(), stride, !self.contains(Int::ZERO) && !other.contains(Int::ZERO))
    }

    fn meet(&self, other: &Self) -> Self {
        if self == other {
            return *self;
        }
        let a = self.within(&other.range);
        let b = other.within(&self.range);
        if a.members != 0 && b.members != 0 {
            let lo = a.lo().max(b.lo());
            let placed = |set: &Self| {
                set.members.unbounded_shr(u32::try_from(lo - set.lo()).unwrap_or(u32::MAX))
            };
            return Self::listed(lo, placed(&a) & placed(&b));
        }
        let (a, b) =
            if (a.members != 0, a.stride) >= (b.members != 0, b.stride) { (a, b) } else { (b, a) };
        if a.members != 0 {
            let shared = set_bits(a.members).filter(|&k| b.contains(a.lo() + Int::from(k)));
            return Self::listed(a.lo(), shared.fold(0, |bits, k| bits | 1 << k));
        }
        let a = a.within(&b.range);
        if b.contains(Int::ZERO) { a } else { a.without(Int::ZERO) }
    }

    fn widen(&self, next: &Self) -> Self {
        self.join(next).stretched(&self.range.widen(&next.range)).join(self)
    }
}
