//! The numbers that a cycle is solved in.

use std::marker::PhantomData;

use lp_bytecode::refusal::Refusal;
use lp_scalar::Wide;

/// A pivot this near to zero may owe its sign to rounding.
const PIVOT_TOLERANCE: f64 = 1e-6;

/// What elimination needs of its numbers.
pub(super) trait Field {
    type Number: Clone;

    fn zero(&self) -> Self::Number;
    fn one(&self) -> Self::Number;
    fn is_zero(&self, a: &Self::Number) -> bool;
    fn add(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;
    fn multiply(&self, a: &Self::Number, b: &Self::Number) -> Self::Number;

    /// `1 + a + a² + …`, if that converges.
    fn gain(&self, a: &Self::Number) -> Result<Self::Number, Refusal>;

    /// The work of multiplying and adding numbers like this one, and the memory that one holds elsewhere.
    fn cost(&self, a: &Self::Number) -> (u64, usize);
}

/// A floating number. Its size, and a bound on its error, are such numbers too.
pub(super) trait Float: Copy + PartialEq {
    const ZERO: Self;
    const ONE: Self;
    const WORK: u64;

    fn of(double: f64) -> Self;
    /// `None` unless it holds these parts, with room to compute.
    fn of_parts(parts: [Wide; 2]) -> Option<Self>;
    fn parts(self) -> [Wide; 2];
    fn is_in_range(self) -> bool;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;
    fn negated(self) -> Self;
    fn size(self) -> Self;
    /// What rounding takes from the product.
    fn lost_in_product(self, other: Self) -> Self;
    /// The real part.
    fn real(self) -> f64;
    /// By the real parts. It is false for a number that is none.
    fn is_at_most(self, other: Self) -> bool;

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        self.times(Self::of(factor))
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if other.is_at_most(self) { self } else { other }
    }

    /// How many of its last bits are zero.
    fn spare_bits(self) -> u32 {
        self.parts().iter().fold(0, |bits, part| bits | part.mantissa.to_bits()).trailing_zeros()
    }

    /// Whether it is real, and not below zero.
    #[inline(always)]
    fn is_unsigned(self) -> bool {
        self.size() == self
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Complex([Wide; 2]);

pub(super) struct Floats<T>(pub(super) PhantomData<T>);

impl<T: Float> Field for Floats<T> {
    type Number = T;

    fn zero(&self) -> T {
        T::ZERO
    }

    fn one(&self) -> T {
        T::ONE
    }

    #[inline(always)]
    fn is_zero(&self, a: &T) -> bool {
        *a == T::ZERO
    }

    #[inline(always)]
    fn add(&self, a: &T, b: &T) -> T {
        a.plus(*b)
    }

    #[inline(always)]
    fn multiply(&self, a: &T, b: &T) -> T {
        a.times(*b)
    }

    fn gain(&self, a: &T) -> Result<T, Refusal> {
        let pivot = T::ONE.minus(*a);
        match pivot.real() {
            size if size > 0.0 => Ok(T::ONE.over(pivot)),
            size if size > -PIVOT_TOLERANCE => Err(Refusal::TooSensitive),
            _ => Err(Refusal::Diverges),
        }
    }

    fn cost(&self, _: &T) -> (u64, usize) {
        (T::WORK, 0)
    }
}

impl Float for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    const WORK: u64 = 1;

    #[inline(always)]
    fn of(double: f64) -> Self {
        double
    }

    #[inline(always)]
    fn of_parts([re, im]: [Wide; 2]) -> Option<Self> {
        re.as_double().filter(|double| im.is_zero() && double.is_in_range())
    }

    #[inline(always)]
    fn parts(self) -> [Wide; 2] {
        [self.into(), Wide::ZERO]
    }

    #[inline(always)]
    fn spare_bits(self) -> u32 {
        (self.to_bits() | 1 << (Self::MANTISSA_DIGITS - 1)).trailing_zeros()
    }

    /// The product of two such numbers neither underflows nor overflows, and nor does its error.
    #[inline(always)]
    fn is_in_range(self) -> bool {
        self == 0.0 || (1e-130..1e130).contains(&self.abs())
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn over(self, other: Self) -> Self {
        self / other
    }

    #[inline(always)]
    fn negated(self) -> Self {
        -self
    }

    #[inline(always)]
    fn size(self) -> Self {
        self.abs()
    }

    /// Each factor is split into halves whose products are exact, since not every processor has a fused multiply.
    #[inline(always)]
    fn lost_in_product(self, other: Self) -> Self {
        let halves = |whole: f64| {
            let spread = whole * f64::from((1 << 27) + 1);
            let high = spread - (spread - whole);
            (high, whole - high)
        };
        let ((a, b), (c, d)) = (halves(self), halves(other));
        a * c - self * other + a * d + b * c + b * d
    }

    #[inline(always)]
    fn real(self) -> f64 {
        self
    }

    #[inline(always)]
    fn is_at_most(self, other: Self) -> bool {
        self <= other
    }
}

impl Float for Wide {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;
    const WORK: u64 = 10;

    fn of(double: f64) -> Self {
        double.into()
    }

    fn of_parts([re, im]: [Wide; 2]) -> Option<Self> {
        (im.is_zero() && re.is_finite()).then_some(re)
    }

    fn parts(self) -> [Wide; 2] {
        [self, Self::ZERO]
    }

    fn is_in_range(self) -> bool {
        self.is_finite()
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.add(other)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.multiply(other)
    }

    fn over(self, other: Self) -> Self {
        self.divide(other)
    }

    fn negated(self) -> Self {
        Self::negated(self)
    }

    fn size(self) -> Self {
        self.abs()
    }

    fn lost_in_product(self, other: Self) -> Self {
        Self::new(self.mantissa.lost_in_product(other.mantissa), self.exponent + other.exponent)
    }

    fn real(self) -> f64 {
        self.to_f64()
    }

    fn is_at_most(self, other: Self) -> bool {
        self.is_finite() && self.compare(other).is_le()
    }
}

impl Float for Complex {
    const ZERO: Self = Self([Wide::ZERO; 2]);
    const ONE: Self = Self([Wide::ONE, Wide::ZERO]);
    const WORK: u64 = 40;

    fn of(double: f64) -> Self {
        Self(double.parts())
    }

    fn of_parts(parts: [Wide; 2]) -> Option<Self> {
        Some(Self(parts)).filter(|number| number.is_in_range())
    }

    fn parts(self) -> [Wide; 2] {
        self.0
    }

    fn is_in_range(self) -> bool {
        self.0.iter().all(|part| part.is_finite())
    }

    fn plus(self, other: Self) -> Self {
        Self([0, 1].map(|part| self.0[part].add(other.0[part])))
    }

    fn times(self, Self([c, d]): Self) -> Self {
        let [a, b] = self.0;
        Self([a.times(c).minus(b.times(d)), a.times(d).add(b.times(c))])
    }

    fn over(self, Self([c, d]): Self) -> Self {
        let square = c.times(c).add(d.times(d));
        Self(self.times(Self([c, d.negated()])).0.map(|part| part.divide(square)))
    }

    fn negated(self) -> Self {
        Self(self.0.map(Wide::negated))
    }

    fn size(self) -> Self {
        let [re, im] = self.0;
        Self(if im.is_zero() { re.abs() } else { re.times(re).add(im.times(im)).sqrt() }.parts())
    }

    fn lost_in_product(self, Self([c, d]): Self) -> Self {
        let [a, b] = self.0;
        let lost = |p: Wide, q: Wide, r: Wide, s: Wide| {
            lost_in_sum(p.times(q), r.times(s)).add(p.lost_in_product(q)).add(r.lost_in_product(s))
        };
        Self([lost(a, c, b.negated(), d), lost(a, d, b, c)])
    }

    fn real(self) -> f64 {
        self.0[0].to_f64()
    }

    fn is_at_most(self, other: Self) -> bool {
        self.0[0].is_at_most(other.0[0])
    }
}

/// What rounding takes from the sum (Knuth's two-sum).
#[inline(always)]
pub(super) fn lost_in_sum<T: Float>(a: T, b: T) -> T {
    let sum = a.plus(b);
    let part_from_b = sum.minus(a);
    a.minus(sum.minus(part_from_b)).plus(b.minus(part_from_b))
}
