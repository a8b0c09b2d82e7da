//! Weights as polynomials in the weights of the arguments.
//!
//! No term branches on a scalar, so one run on unknowns stands for all arguments of one shape.

use std::collections::BTreeMap;
use std::rc::Rc;

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_scalar::{Domain, Scalar};
use smallvec::SmallVec;

use super::choices::Cases;
use super::weights::Weights;
use crate::reference::{BiMagma, Meter};

/// The polynomials over a commutative semiring.
pub(super) struct Polynomials {
    coefficients: Domain,
    zero: Scalar,
    one: Scalar,
}

/// Monomials in ascending order, each with a coefficient other than zero.
type Polynomial = Rc<[(Monomial, Scalar)]>;

/// Unknowns in ascending order, each with a positive exponent.
type Monomial = SmallVec<[(u32, u64); 2]>;

/// What making one term of a polynomial costs, beside a step of evaluation.
const STEPS_PER_TERM: usize = 3;

impl Polynomials {
    /// The domain must be a commutative semiring with the numerals 0 and 1.
    pub(super) fn over(domain: &Domain) -> Result<Self> {
        let (zero, one) = (domain.literal("0")?, domain.literal("1")?);
        Ok(Self { coefficients: domain.clone(), zero, one })
    }

    /// Gathers like terms.
    fn collect(
        &self,
        terms: impl Iterator<Item = Result<(Monomial, Scalar)>>,
        meter: &Meter,
    ) -> Result<Polynomial> {
        let mut gathered = BTreeMap::new();
        for term in terms {
            let (monomial, coefficient) = term?;
            meter.spend(STEPS_PER_TERM + monomial.len(), size_of_val(&monomial[..]))?;
            let total = gathered.entry(monomial).or_insert_with(|| self.zero.clone());
            *total = self.coefficients.sum(total, &coefficient, meter)?;
        }
        Ok(gathered.into_iter().filter(|(_, coefficient)| *coefficient != self.zero).collect())
    }
}

impl BiMagma for Polynomials {
    type Scalar = Polynomial;

    fn constant(&self, scalar: &Scalar) -> Polynomial {
        (*scalar != self.zero).then(|| (Monomial::new(), scalar.clone())).into_iter().collect()
    }

    fn sum(&self, a: &Polynomial, b: &Polynomial, meter: &Meter) -> Result<Polynomial> {
        self.collect(a.iter().chain(b.iter()).cloned().map(Ok), meter)
    }

    fn product(&self, a: &Polynomial, b: &Polynomial, meter: &Meter) -> Result<Polynomial> {
        let pairs = a.iter().flat_map(|left| b.iter().map(move |right| (left, right)));
        let terms = pairs.map(|((m, c), (n, d))| {
            Ok((multiply_monomials(m, n)?, self.coefficients.product(c, d, meter)?))
        });
        self.collect(terms, meter)
    }
}

impl Weights for Polynomials {
    fn argument(&self, cases: &Cases) -> Result<Polynomial> {
        let monomial = Monomial::from_elem((cases.fresh_unknown(), 1), 1);
        Ok(Rc::new([(monomial, self.one.clone())]))
    }
}

fn multiply_monomials(left: &Monomial, right: &Monomial) -> Result<Monomial> {
    let mut product = left.clone();
    for &(unknown, exponent) in right {
        match product.binary_search_by_key(&unknown, |factor| factor.0) {
            Err(at) => product.insert(at, (unknown, exponent)),
            Ok(at) => {
                let total = product[at].1.checked_add(exponent);
                product[at].1 = total.ok_or_else(|| {
                    Diagnostic::error(DiagnosticKind::Unsupported, "a degree passes 2^64")
                })?;
            }
        }
    }
    Ok(product)
}
