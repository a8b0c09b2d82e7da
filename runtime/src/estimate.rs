//! Weights with a bound on their error.

use lp_scalar::{Domain, Scalar, Wide};

/// The greatest relative error that the limit of a recursion may have in a floating domain.
pub const ACCURACY: f32 = 1e-9;

/// A weight, and a bound on the relative error that it has from the limit of a recursion.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub weight: Scalar,
    pub error: f32,
}

impl Estimate {
    pub fn sum(&self, other: &Self, domain: &Domain) -> Self {
        let sum = Self {
            weight: domain.add(&self.weight, &other.weight),
            error: self.error.max(other.error),
        };
        if sum.error > 0.0
            && domain.rounds_sums()
            && let Some((a, b)) = self.size(domain).zip(other.size(domain))
        {
            return sum.after_cancellation(a.max(b), domain);
        }
        sum
    }

    /// Allows for cancellation: if terms of size 1 leave a sum of 0.001, its relative error is 1,000 times theirs.
    fn after_cancellation(self, terms: Wide, domain: &Domain) -> Self {
        let size = self.size(domain).filter(|size| !size.is_zero());
        let gain = size.map_or(1.0, |size| terms.divide(size).to_f64().max(1.0));
        Self { error: self.error * gain as f32, ..self }
    }

    /// Rounds a limit to exactly 1 if it lies within its error bound of 1, so that `1 - total d` is
    /// 0 and not -1e-16.
    pub fn snapped_to_one(self, domain: &Domain) -> Self {
        let distance = domain
            .parts(&self.weight)
            .map(|[re, im]| re.subtract(Wide::ONE).abs().max(im.abs()).to_f64() as f32);
        match distance.zip(domain.one()) {
            Some((distance, weight))
                if distance < self.error && distance + self.error <= ACCURACY =>
            {
                Self { weight, error: distance + self.error }
            }
            _ => self,
        }
    }

    fn size(&self, domain: &Domain) -> Option<Wide> {
        domain.parts(&self.weight).map(|[re, im]| re.abs().max(im.abs()))
    }

    pub fn product(&self, other: &Self, domain: &Domain) -> Self {
        Self {
            weight: domain.multiply(&self.weight, &other.weight),
            error: self.error + other.error,
        }
    }
}
