//! The sizes of sets.

/// How many elements a set has, in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    Exactly(u64),
    /// Finitely many, but more than a `u64` holds.
    Huge,
    /// Infinitely many, because the domain has that many scalars.
    Infinite,
    /// Infinitely many, because a data type is recursive.
    Recursive,
}

impl Count {
    pub const ONE: Self = Self::Exactly(1);

    /// The size of `A × B`, where neither is empty.
    pub(super) fn pairs(a: Self, b: Self) -> Self {
        Self::lift(a, b, u64::checked_mul)
    }

    /// The size of `[A, B]`, where neither is empty.
    pub(super) fn functions(a: Self, b: Self) -> Self {
        if b == Self::ONE {
            return b;
        }
        Self::lift(a, b, |a, b| b.checked_pow(a.try_into().ok()?))
    }

    /// The size of the pokeball `(A ⊎ B) ∪ (A × B)`.
    pub(super) fn pokeball(a: Self, b: Self) -> Self {
        Self::lift(a, b, |a, b| a.checked_mul(b)?.checked_add(a)?.checked_add(b))
    }

    /// The number, if it is no more than `limit`.
    pub fn at_most(self, limit: u64) -> Option<u64> {
        match self {
            Self::Exactly(count) if count <= limit => Some(count),
            _ => None,
        }
    }

    fn lift(a: Self, b: Self, exactly: impl Fn(u64, u64) -> Option<u64>) -> Self {
        match (a, b) {
            (Self::Exactly(a), Self::Exactly(b)) => exactly(a, b).map_or(Self::Huge, Self::Exactly),
            _ => a.max(b),
        }
    }
}
