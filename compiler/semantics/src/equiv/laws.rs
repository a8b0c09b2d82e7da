//! The laws that `equiv` may assume of a domain: those that it states, and those that a small table is seen to obey.

use lp_scalar::{Domain, Laws, Meaning, Scalar, Sum};

/// The laws of a larger table are not looked for.
const MAX_TABLE_ELEMENTS: u64 = 32;

pub(super) fn sum_commutes(domain: &Domain) -> bool {
    domain.facts().laws != Laws::None
        || table_obeys(domain, |a, b, _| domain.add(a, b) == domain.add(b, a))
}

pub(super) fn sum_is_idempotent(domain: &Domain) -> bool {
    domain.facts().sum == Sum::KeepsBest || table_obeys(domain, |a, _, _| domain.add(a, a) == *a)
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
    domain.is_unit()
        || domain.facts().laws == Laws::CommutativeSemiring
        || table_obeys(domain, laws)
}

fn table_obeys(domain: &Domain, law: impl Fn(&Scalar, &Scalar, &Scalar) -> bool) -> bool {
    let (Meaning::TableElement, Some(count @ ..=MAX_TABLE_ELEMENTS)) =
        (domain.facts().meaning, domain.element_count())
    else {
        return false;
    };
    let all: Vec<_> = (0..count).map(|index| domain.element(index)).collect();
    all.iter().all(|a| all.iter().all(|b| all.iter().all(|c| law(a, b, c))))
}
