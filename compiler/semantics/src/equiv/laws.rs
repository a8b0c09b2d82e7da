//! What `equiv` may assume of a domain. Of one that is not named here it assumes nothing.

use lp_scalar::Domain::{self, *};
use lp_scalar::Scalar;

/// The laws of a larger table are not looked for.
const LARGEST_TABLE: u64 = 32;

/// The laws of `+` and `·` that hold bit for bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Laws {
    None,
    /// Both commute, but rounding spoils associativity and distributivity.
    Commutative,
    CommutativeSemiring,
}

impl Laws {
    pub(super) fn of(domain: &Domain) -> Self {
        match domain {
            Bool(_) | Nat(_) | Int(_) | Rational(_) | Mod(_) | Quantum(_) => {
                Self::CommutativeSemiring
            }
            Real(_) | Complex(_) | Prob(_) | Viterbi(_) => Self::Commutative,
            _ => Self::None,
        }
    }
}

pub(super) fn is_floating(domain: &Domain) -> bool {
    matches!(domain, Real(_) | Complex(_) | Tropical(_) | Prob(_) | Viterbi(_))
}

pub(super) fn sum_commutes(domain: &Domain) -> bool {
    Laws::of(domain) != Laws::None
        || table_obeys(domain, |a, b, _| domain.add(a, b) == domain.add(b, a))
}

pub(super) fn sum_is_idempotent(domain: &Domain) -> bool {
    matches!(domain, Tropical(_) | Viterbi(_))
        || table_obeys(domain, |a, _, _| domain.add(a, a) == *a)
}

/// Whether every term made of `∥` and `•` is a sum that has each unknown once, with a coefficient.
pub(super) fn acts_linearly(domain: &Domain) -> bool {
    let (sum, product) = (|a: &_, b: &_| domain.add(a, b), |a: &_, b: &_| domain.multiply(a, b));
    let laws = |a: &Scalar, b: &Scalar, c: &Scalar| {
        domain.one().is_some_and(|one| product(&one, a) == *a && product(a, &one) == *a)
            && sum(a, b) == sum(b, a)
            && sum(&sum(a, b), c) == sum(a, &sum(b, c))
            && product(&product(a, b), c) == product(a, &product(b, c))
            && product(a, &sum(b, c)) == sum(&product(a, b), &product(a, c))
            && product(&sum(a, b), c) == sum(&product(a, c), &product(b, c))
    };
    domain.is_unit() || Laws::of(domain) == Laws::CommutativeSemiring || table_obeys(domain, laws)
}

fn table_obeys(domain: &Domain, law: impl Fn(&Scalar, &Scalar, &Scalar) -> bool) -> bool {
    let (Table(_), Some(count @ ..=LARGEST_TABLE)) = (domain, domain.element_count()) else {
        return false;
    };
    let all: Vec<_> = (0..count).map(|it| domain.element(it)).collect();
    all.iter().all(|a| all.iter().all(|b| all.iter().all(|c| law(a, b, c))))
}
