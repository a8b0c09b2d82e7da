//! Powers, whole parts, binomial coefficients and special functions, in whichever domain has them.

use lp_base::budget::Budget;
use lp_base::diagnostic::Result;

use crate::number::special;
use crate::{Calculation, Domain, Fault, Numbers, Quantity, Scalar, Wide};

/// A function of one real number that bracket arithmetic does not have.
#[derive(Clone, Copy)]
pub enum Special {
    Erf,
    LogGamma,
    Digamma,
    NormalCdf,
    NormalDensity,
}

#[doc(hidden)]
impl Domain {
    /// `base ^ exponent`, exactly where the domain is exact. The outer error is a limit.
    pub fn whole_power(
        &self,
        base: &Scalar,
        exponent: i64,
        budget: &Budget,
    ) -> Result<Result<Scalar, Fault>> {
        // A double would round a larger exponent, and might lose the sign of the result.
        if self.real_part(base).is_ok() && exponent.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
            return Ok(self.real_power(base, exponent as f64));
        }
        let Some(one) = self.one() else { return Ok(Err(Fault::OutsideDomain)) };
        let mut power = one.clone();
        let mut square = base.clone();
        let mut rest = exponent.unsigned_abs();
        while rest > 0 {
            // The result is about this long, so one that cannot fit is refused before the work.
            budget.reserve(
                self.heap_bytes(&square).saturating_mul(rest.try_into().unwrap_or(usize::MAX)),
            )?;
            if rest % 2 == 1 {
                power = self.multiply(&power, &square);
            }
            rest /= 2;
            if rest > 0 {
                square = self.multiply(&square, &square);
            }
        }
        Ok(if exponent < 0 { self.calculate(Calculation::Divide, &one, &power) } else { Ok(power) })
    }

    /// `base ^ exponent` in a floating domain. In `complex` it is the principal value.
    pub fn power(&self, base: &Scalar, exponent: &Scalar) -> Result<Scalar, Fault> {
        let real = self.real_part(exponent).and_then(|real| self.real_power(base, real.to_f64()));
        match real {
            Err(Fault::OutsideDomain) if self.has_amplitudes() && !self.is_zero(base) => {
                self.apply("exp", &self.multiply(exponent, &self.apply("log", base)?))
            }
            _ => real,
        }
    }

    fn real_power(&self, base: &Scalar, exponent: f64) -> Result<Scalar, Fault> {
        let base = self.real_part(base)?;
        if base.is_zero() && exponent < 0.0 {
            return Err(Fault::DivisionByZero);
        }
        self.of_real(special::power(base, exponent))
    }

    /// The greatest whole number that is not above a weight.
    pub fn floor(&self, weight: &Scalar) -> Result<i64, Fault> {
        let number = match self.numbers() {
            Numbers::Floating => Quantity::Rounded(self.real_part(weight)?),
            Numbers::Exact | Numbers::None => self.mass(weight).ok_or(Fault::OutsideDomain)?,
        };
        let floor = match number {
            Quantity::Exact(fraction) => fraction.floor().try_into().ok(),
            // A double would take a tiny negative number for zero.
            Quantity::Rounded(wide) if wide.exponent < 0 => Some(-i64::from(wide.is_negative())),
            Quantity::Rounded(wide) => {
                i64::try_from(wide.to_f64().floor() as i128).ok().filter(|_| wide.is_finite())
            }
        };
        floor.ok_or(Fault::Overflow)
    }

    /// The number of ways to choose `k` of `n`. It never divides a weight, so it is right in `mod N` too.
    pub fn combinations(&self, n: i64, k: i64, budget: &Budget) -> Result<Result<Scalar, Fault>> {
        if !(0..=n).contains(&k) {
            return Ok(self.ratio(0, 1));
        }
        let k = k.min(n - k);
        let _held = budget.holding((k as usize).saturating_mul(size_of::<i64>() + 1))?;
        let mut product = self.ratio(1, 1);
        for factor in
            cancelled_factors(n, k as usize, budget)?.into_iter().filter(|&factor| factor > 1)
        {
            budget.tick()?;
            product =
                product.and_then(|product| Ok(self.multiply(&product, &self.ratio(factor, 1)?)));
        }
        Ok(product)
    }

    pub fn special(&self, function: Special, operand: &Scalar) -> Result<Scalar, Fault> {
        let x = self.real_part(operand)?;
        match function {
            Special::Erf => self.of_real(Some(special::erf(x))),
            Special::LogGamma => self.of_real(Some(special::log_gamma(x))),
            Special::Digamma => self.of_real(Some(special::digamma(x.to_f64()).into())),
            Special::NormalCdf => self.of_tail(special::normal_cdf(x.to_f64())),
            Special::NormalDensity => self.of_tail(special::normal_density(x.to_f64())),
        }
    }

    /// `mean^count × e^-mean / count!`, for a count that need not be whole.
    pub fn poisson(&self, mean: &Scalar, count: &Scalar) -> Result<Scalar, Fault> {
        let (mean, count) = (self.real_part(mean)?, self.real_part(count)?);
        if mean.is_negative() || count.is_negative() {
            return Err(Fault::OutsideDomain);
        }
        self.of_tail(special::poisson(mean, count.to_f64()))
    }

    /// The weight as a real number, in a floating domain.
    fn real_part(&self, weight: &Scalar) -> Result<Wide, Fault> {
        match self.parts(weight) {
            Some([re, im]) if im.is_zero() => Ok(re),
            _ => Err(Fault::OutsideDomain),
        }
    }

    fn of_real(&self, number: Option<Wide>) -> Result<Scalar, Fault> {
        self.nearest([number.ok_or(Fault::OutsideDomain)?, Wide::ZERO])
    }

    /// `None` stands for a mass too small to compute, which is zero where weights underflow anyway.
    fn of_tail(&self, mass: Option<Wide>) -> Result<Scalar, Fault> {
        self.of_real(mass.or_else(|| self.can_underflow().then(crate::underflow::vanished)))
    }
}

/// The numbers from `n - k + 1` to `n`, with the prime factors of `k!` divided out of them.
fn cancelled_factors(n: i64, k: usize, budget: &Budget) -> Result<Vec<i64>> {
    let first = n - k as i64 + 1;
    let mut factors = Vec::from_iter((0..k as i64).map(|offset| first + offset));
    let mut is_composite = vec![false; k + 1];
    for prime in 2..=k {
        if is_composite[prime] {
            continue;
        }
        budget.tick()?;
        (prime..=k).step_by(prime).for_each(|multiple| is_composite[multiple] = true);
        // Each power of the prime divides so many of 1 to k, and at least as many of any k numbers in a row.
        for power in std::iter::successors(Some(prime), |power| power.checked_mul(prime))
            .take_while(|&power| power <= k)
        {
            let start = (-first).rem_euclid(power as i64) as usize;
            for factor in factors[start..].iter_mut().step_by(power).take(k / power) {
                *factor /= prime as i64;
            }
        }
    }
    Ok(factors)
}
