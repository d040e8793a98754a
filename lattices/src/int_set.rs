//! The reduced product of an interval, a congruence, known bits and a small set of values.

use crate::known_bits::KnownBits;
use crate::strided::Strided;
use crate::{Int, Interval, Lattice};
use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;

/// The most values that are listed when they lie far apart.
const MOST_LISTED: u32 = 32;

thread_local! {
    /// Lists are interned, so that a set stays `Copy`.
    static LISTS: RefCell<HashSet<&'static [i64]>> = RefCell::default();
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct IntSet {
    hull: Strided,
    detail: Detail,
}

/// What the hull does not say.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Detail {
    None,
    Bits(KnownBits),
    /// Sorted.
    List(&'static [i64]),
}

fn interned(values: Vec<i64>) -> &'static [i64] {
    LISTS.with_borrow_mut(|lists| {
        lists.get(&values[..]).copied().unwrap_or_else(|| {
            let list: &[i64] = values.leak();
            lists.insert(list);
            list
        })
    })
}

impl From<Interval> for IntSet {
    fn from(range: Interval) -> Self {
        Self::plain(range.into())
    }
}

impl FromIterator<Int> for IntSet {
    fn from_iter<I: IntoIterator<Item = Int>>(values: I) -> Self {
        let mut values: Vec<Int> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        let hull =
            values.iter().fold(Strided::EMPTY, |hull, &value| hull.join(&Strided::constant(value)));
        if hull.is_bottom() || hull.count() == Some(values.len() as u32) {
            return Self::plain(hull);
        }
        match values.iter().map(|&value| i64::try_from(value).ok()).collect::<Option<Vec<i64>>>() {
            Some(list) if list.len() <= MOST_LISTED as usize => {
                IntSet { hull, detail: Detail::List(interned(list)) }
            }
            _ => Self::detailed(hull, common_bits(values.into_iter())),
        }
    }
}

fn common_bits(values: impl Iterator<Item = Int>) -> KnownBits {
    values.map(KnownBits::of).reduce(KnownBits::either).unwrap_or(KnownBits::NONE)
}

impl IntSet {
    pub const EMPTY: IntSet = Self::plain(Strided::EMPTY);

    const fn plain(hull: Strided) -> Self {
        IntSet { hull, detail: Detail::None }
    }

    fn detailed(hull: Strided, bits: KnownBits) -> Self {
        let is_news = hull.range().is_finite() && !KnownBits::implied_by(&hull).implies(bits);
        IntSet { hull, detail: if is_news { Detail::Bits(bits) } else { Detail::None } }
    }

    /// The members of the hull that have these bits, with each part of the product narrowed by the
    /// others.
    fn reduced(mut hull: Strided, bits: KnownBits) -> Self {
        if hull.is_bottom()
            || !hull.range().is_finite()
            || KnownBits::implied_by(&hull).implies(bits)
        {
            return Self::plain(hull);
        }
        if hull.count().is_some() {
            return hull.values().filter(|&value| bits.allows(value)).collect();
        }
        let bits = bits.both(KnownBits::implied_by(&hull));
        if bits.zeros & bits.ones != 0 {
            return Self::EMPTY;
        }
        if hull.lo() >= 0 && hull.hi() <= Int::from(u64::MAX) {
            let free = !bits.known();
            if 1 << free.count_ones().min(31) <= MOST_LISTED {
                let subsets = std::iter::successors(Some(free), |&subset| {
                    Some(subset.checked_sub(1)? & free)
                });
                return subsets
                    .map(|subset| Int::from(bits.ones | subset))
                    .filter(|&one| hull.contains(one))
                    .collect();
            }
            hull = hull.within(&Interval::new(bits.ones, !bits.zeros));
        }
        let stride = 1 << bits.known().trailing_ones().min(63);
        hull = hull.meet(&Strided::new(*hull.range(), bits.ones.into(), stride, bits.ones != 0));
        if hull.is_bottom() || hull.count().is_some() {
            Self::reduced(hull, bits)
        } else {
            Self::detailed(hull, bits)
        }
    }

    pub fn constant(value: impl Into<Int>) -> Self {
        Self::plain(Strided::constant(value))
    }

    #[inline]
    pub fn range(&self) -> &Interval {
        self.hull.range()
    }

    #[inline]
    pub fn lo(&self) -> Int {
        self.hull.lo()
    }

    #[inline]
    pub fn hi(&self) -> Int {
        self.hull.hi()
    }

    #[inline]
    pub fn as_constant(&self) -> Option<Int> {
        self.hull.as_constant()
    }

    pub fn contains(&self, value: Int) -> bool {
        self.hull.contains(value)
            && match self.detail {
                Detail::None => true,
                Detail::Bits(bits) => bits.allows(value),
                Detail::List(list) => list.binary_search(&value.as_i64()).is_ok(),
            }
    }

    fn count(&self) -> Option<u32> {
        if let Detail::List(list) = self.detail {
            Some(list.len() as u32)
        } else {
            self.hull.count()
        }
    }

    fn members(&self) -> impl Iterator<Item = Int> + use<> {
        let (list, hull) = match self.detail {
            Detail::List(list) => (list, None),
            _ => (&[][..], Some(self.hull.values())),
        };
        let set = *self;
        let of_hull =
            hull.into_iter().flatten().filter(move |&value| set.is_plain() || set.contains(value));
        list.iter().map(|&value| Int::from(value)).chain(of_hull)
    }

    /// The members in order, if they are few enough to list.
    pub fn values(&self) -> Option<impl Iterator<Item = Int> + use<>> {
        self.count().map(|_| self.members())
    }

    fn is_plain(&self) -> bool {
        matches!(self.detail, Detail::None)
    }

    fn has_gaps(&self) -> bool {
        self.count().is_some_and(|count| self.hi() - self.lo() >= Int::from(count))
    }

    fn bits(&self) -> KnownBits {
        match self.detail {
            _ if self.has_gaps() => common_bits(self.members()),
            Detail::Bits(bits) => bits.both(KnownBits::implied_by(&self.hull)),
            _ => KnownBits::implied_by(&self.hull),
        }
    }

    /// The members that also lie in a part of the hull.
    fn confined(&self, hull: Strided) -> Self {
        match self.detail {
            Detail::None => Self::plain(hull),
            _ if hull == self.hull => *self,
            Detail::Bits(bits) => Self::reduced(hull, bits),
            Detail::List(_) => self.members().filter(|&value| hull.contains(value)).collect(),
        }
    }

    pub fn without(&self, value: Int) -> Self {
        match self.count() {
            Some(_) if !self.hull.is_narrow() && self.contains(value) => {
                self.members().filter(|&member| member != value).collect()
            }
            _ => self.confined(self.hull.without(value)),
        }
    }

    pub fn within(&self, bounds: &Interval) -> Self {
        self.confined(self.hull.within(bounds))
    }

    /// The members that differ from `anchor` by a multiple of `stride`, or more than those.
    pub fn congruent(&self, anchor: Int, stride: u64) -> Self {
        self.meet(&Self::plain(Strided::new(*self.range(), anchor, stride, false)))
    }

    /// The members whose `&` with the mask can be one of `result`, or more than those.
    pub fn with_masked(&self, mask: Int, result: &Self) -> Self {
        self.meet(&Self::reduced(self.hull, result.bits().masked(mask.as_u64())))
    }

    /// The same congruence and bits over a wider range, for widening to a threshold.
    pub fn stretched(&self, bounds: &Interval) -> Self {
        // Bits that merely follow from the old bounds would undo the widening.
        let width = (self.lo() ^ self.hi()).leading_zeros();
        let bits = if self.is_plain() || self.lo() < 0 {
            KnownBits::NONE
        } else {
            self.bits().lowest(256 - width)
        };
        Self::detailed(self.hull.stretched(bounds), bits)
    }

    /// The exact results of an operation, if there are few pairs of operands.
    fn pairwise(&self, other: &Self, op: fn(&Interval, &Interval) -> Interval) -> Option<Self> {
        (self.count()? * other.count()? <= MOST_LISTED).then_some(())?;
        let pairs = self
            .members()
            .flat_map(|a| other.members().map(move |b| [a, b].map(Interval::constant)));
        pairs
            .map(|[a, b]| op(&a, &b))
            .filter(|result| !result.is_bottom())
            .map(|result| result.as_constant())
            .collect()
    }

    /// Like `pairwise`, where an operand has gaps that its range would lose.
    fn sparsely(&self, other: &Self, op: fn(&Interval, &Interval) -> Interval) -> Option<Self> {
        (self.has_gaps() || other.has_gaps()).then(|| self.pairwise(other, op))?
    }

    pub fn add(&self, other: &Self) -> Self {
        self.sparsely(other, Interval::add)
            .unwrap_or_else(|| Self::plain(self.hull.add(&other.hull)))
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.sparsely(other, Interval::sub)
            .unwrap_or_else(|| Self::plain(self.hull.sub(&other.hull)))
    }

    pub fn mul(&self, other: &Self) -> Self {
        self.sparsely(other, Interval::mul)
            .unwrap_or_else(|| Self::plain(self.hull.mul(&other.hull)))
    }

    pub fn div(&self, divisor: &Self) -> Self {
        self.sparsely(divisor, Interval::div)
            .unwrap_or_else(|| self.range().div(divisor.range()).into())
    }

    pub fn rem(&self, divisor: &Self) -> Self {
        self.sparsely(divisor, Interval::rem).unwrap_or_else(|| {
            // A remainder differs from the dividend by a multiple of the divisor.
            let size = divisor.as_constant().and_then(|size| u64::try_from(size.abs()).ok());
            let stride = size.map_or(1, |size| crate::strided::gcd(size, self.hull.stride()));
            Self::plain(Strided::new(self.range().rem(divisor.range()), self.lo(), stride, false))
        })
    }

    fn bitwise(
        &self,
        other: &Self,
        on_ranges: fn(&Interval, &Interval) -> Interval,
        on_bits: fn(KnownBits, KnownBits) -> KnownBits,
    ) -> Self {
        self.sparsely(other, on_ranges).unwrap_or_else(|| {
            Self::reduced(
                on_ranges(self.range(), other.range()).into(),
                on_bits(self.bits(), other.bits()),
            )
        })
    }

    pub fn and(&self, other: &Self) -> Self {
        self.bitwise(other, Interval::and, KnownBits::and)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.bitwise(other, Interval::or, KnownBits::or)
    }

    pub fn xor(&self, other: &Self) -> Self {
        self.bitwise(other, Interval::xor, KnownBits::xor)
    }

    fn as_shift(&self) -> Option<u32> {
        u32::try_from(self.as_constant()?).ok().filter(|&by| by < 128)
    }

    /// Multiplication by a power of two, for amounts from 0 to 127.
    pub fn shl(&self, amount: &Self) -> Self {
        let Some(by) = amount.as_shift() else {
            return self
                .pairwise(amount, Interval::shl)
                .unwrap_or_else(|| self.range().shl(amount.range()).into());
        };
        let product = self.mul(&Self::constant(Int::ONE << by));
        if product.count().is_some() {
            product
        } else {
            Self::reduced(product.hull, self.bits().shl(by))
        }
    }

    /// The arithmetic shift, for amounts from 0 to 127.
    pub fn shr(&self, amount: &Self) -> Self {
        self.sparsely(amount, Interval::shr).unwrap_or_else(|| {
            let bits = amount.as_shift().map_or(KnownBits::NONE, |by| self.bits().shr(by));
            Self::reduced(self.range().shr(amount.range()).into(), bits)
        })
    }

    /// The values after reduction modulo the size of a machine type.
    pub fn wrap(&self, machine_type: &Interval) -> Self {
        if self.range().leq(machine_type) {
            return *self;
        }
        if self.count().is_some_and(|count| count <= MOST_LISTED) {
            return self
                .members()
                .map(|value| Interval::constant(value).wrap(machine_type).lo())
                .collect();
        }
        let width = (machine_type.hi() - machine_type.lo() + 1).trailing_zeros();
        Self::reduced(self.hull.wrap(machine_type), self.bits().lowest(width))
    }
}

impl Lattice for IntSet {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.hull.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        match other.detail {
            Detail::None if self.is_plain() => self.hull.leq(&other.hull),
            _ if self.is_bottom() || self.count().is_some() => {
                self.members().all(|value| other.contains(value))
            }
            Detail::None => self.hull.leq(&other.hull),
            Detail::Bits(bits) => self.hull.leq(&other.hull) && self.bits().implies(bits),
            Detail::List(_) => false,
        }
    }

    fn join(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { *other } else { *self };
        }
        let hull = self.hull.join(&other.hull);
        let are_plain = self.is_plain() && other.is_plain();
        let is_few = |set: &Self| set.count().is_some_and(|count| count <= MOST_LISTED);
        if are_plain && hull.is_narrow() {
            Self::plain(hull)
        } else if is_few(self) && is_few(other) {
            self.members().chain(other.members()).collect()
        } else if are_plain {
            Self::plain(hull)
        } else {
            Self::detailed(hull, self.bits().either(other.bits()))
        }
    }

    fn meet(&self, other: &Self) -> Self {
        let is_simple =
            |set: &Self| set.is_plain() && (set.hull.is_narrow() || set.hull.stride() <= 1);
        match (self.detail, other.detail) {
            _ if is_simple(self) && is_simple(other) => Self::plain(self.hull.meet(&other.hull)),
            _ if self.count().is_some() => {
                self.members().filter(|&value| other.contains(value)).collect()
            }
            _ if other.count().is_some() => other.meet(self),
            (Detail::None, Detail::None) => Self::plain(self.hull.meet(&other.hull)),
            _ => Self::reduced(self.hull.meet(&other.hull), self.bits().both(other.bits())),
        }
    }

    fn widen(&self, next: &Self) -> Self {
        Self::plain(self.hull.widen(&next.hull))
    }
}

impl fmt::Display for IntSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.has_gaps() && self.count() <= Some(6) {
            write!(
                out,
                "{}",
                self.members().map(|value| value.to_string()).collect::<Vec<_>>().join(" | ")
            )
        } else if self.range().contains(Int::ZERO) && !self.contains(Int::ZERO) {
            write!(out, "{} but 0", self.range())
        } else {
            write!(out, "{}", self.range())
        }
    }
}
