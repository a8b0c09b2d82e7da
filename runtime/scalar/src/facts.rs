//! All that is true of a domain. Other code asks these facts, and never which domain it has.

/// The facts of one domain. No field has a default, so a new domain must state each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    /// The word after `scalars`.
    pub name: &'static str,
    pub meaning: Meaning,
    pub numbers: Numbers,
    pub sum: Sum,
    pub laws: Laws,
    /// What a weight divided by a total is. `None` if weights cannot be read as probabilities.
    pub proportion: Option<QuotientKind>,
    /// Whether there is a weight for every positive fraction, or one near to it.
    pub has_fractions: bool,
    /// Whether `one · x` and `x · one` are `x`, bit for bit, for every `x`.
    pub one_is_neutral: bool,
    /// Whether a product of weights that are not zero can round to zero.
    pub can_underflow: bool,
    /// Whether `0` and `-0` have different bits.
    pub has_signed_zeros: bool,
    /// Whether the domain has negative numbers, but only as data: none may weigh an outcome or a constructor.
    pub refuses_negative_weights: bool,
    /// Where to look for a number that this domain lacks.
    pub wider_domain_hint: &'static str,

    /// How many words of a [`Cell`](crate::Cell) are used: 1 or 2.
    pub cell_words: usize,
    /// Whether some elements have no cell. Only a domain with one word to a cell may say so.
    pub has_large_elements: bool,
    /// Whether loops over cells gain from the processor's vector instructions.
    pub vectorises: bool,
    /// Whether a cell is a double, with the processor's sum and product.
    pub is_doubles: bool,
}

/// What a weight says of its outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Only that the outcome is there: the domain has one weight.
    Presence,
    /// Whether the outcome is possible.
    Truth,
    /// A count or a probability, of which more is likelier.
    Amount,
    /// A number whose squared magnitude is a probability.
    Amplitude,
    /// A cost. Costs add where probabilities multiply, and less is better.
    Cost,
    /// A count with no order or size.
    Residue,
    /// The operations that made the weight, over names that stand for unknowns.
    Expression,
    /// Whatever the user's table makes of it.
    TableElement,
}

/// What kind of number a domain's weights are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// They have no `+`, `-` or `/`.
    None,
    Exact,
    /// They are made of doubles, and have `sqrt`, `exp` and the like.
    Floating,
}

/// What `∥` does with two weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sum {
    /// It combines them, and loses nothing to rounding.
    Exact,
    /// It adds them and rounds, so the order of a long sum matters.
    Rounded,
    /// It keeps the better of two numbers.
    KeepsBest,
}

/// The laws of the sum and the product that may be assumed to hold bit for bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Laws {
    None,
    /// Both commute, but rounding spoils associativity and distributivity.
    Commutative,
    CommutativeSemiring,
}

/// What dividing one weight by a total gives, in a domain whose weights have a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuotientKind {
    Fraction,
    Double,
    WideDouble,
    /// `a + b√2`
    Surd,
}

impl Facts {
    /// Whether weights are numbers that can be ranked, so that some run is the best.
    pub const fn ranks_runs(&self) -> bool {
        matches!(self.meaning, Meaning::Amount | Meaning::Cost)
    }

    /// Whether weights are probabilities, which `∥` adds and which can be divided by their total.
    pub fn sums_probabilities(&self) -> bool {
        self.meaning == Meaning::Amount && self.has_fractions && self.sum != Sum::KeepsBest
    }

    /// Whether weights are probabilities, of which `∥` keeps the greater.
    pub fn maximises_probabilities(&self) -> bool {
        self.meaning == Meaning::Amount && self.sum == Sum::KeepsBest
    }
}

pub(crate) const TRY_RATIONAL: &str = "`scalars rational` has fractions and negative numbers";
pub(crate) const TRY_COMPLEX: &str = "`scalars complex` has such numbers";
pub(crate) const TRY_REAL_OR_COMPLEX: &str =
    "`scalars real` has negative numbers, and `complex` imaginary ones";
