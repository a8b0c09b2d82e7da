//! What `equiv` may assume of a domain. Of one that is not named here it assumes nothing.

use lp_runtime::scalar::Domain::{self, *};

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
            Bool(_) | Nat(_) | Int(_) | Rational(_) | Mod(_) => Self::CommutativeSemiring,
            Real(_) | Complex(_) | Prob(_) | Viterbi(_) => Self::Commutative,
            _ => Self::None,
        }
    }
}

pub(super) fn is_floating(domain: &Domain) -> bool {
    matches!(domain, Real(_) | Complex(_) | Tropical(_) | Prob(_) | Viterbi(_))
}
