//! The primitives of `std`: one table of their numbers in bytecode, their names and their types.
//!
//! What they do to numbers is in [`numbers`], for both back ends. What they do to values is in the
//! reference's `primitives.rs`, and again in the heap.

mod derivatives;
pub mod failure;
pub mod numbers;
mod signature;

use smallvec::SmallVec;

pub use self::derivatives::derivative;
use self::signature::{Form, Signature};
use crate::types::{TypeId, Types};
use lp_scalar::{Domain, Numbers};

/// `Dist(A)` as a [`Form`].
macro_rules! form {
    ($name:ident $(($($part:ident $(($($inner:tt)*))?),+))?) => {
        Form::$name $(($(&form!($part $(($($inner)*))?)),+))?
    };
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $number:literal $name:literal $variant:ident($($operand:ident $(($($of:tt)*))?),*)
        -> $result:ident $(($($result_of:tt)*))?)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Primitive {
            $($(#[$doc])* $variant = $number,)+
        }

        impl Primitive {
            /// In the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name in a listing and, after `_`, in the source of `std`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            fn forms(self) -> Signature {
                match self {
                    $(Self::$variant => Signature {
                        operands: &[$(form!($operand $(($($of)*))?)),*],
                        result: form!($result $(($($result_of)*))?),
                    },)+
                }
            }
        }
    };
}

/// Why a domain of costs has no powers or other repeated products.
pub const STAR_ADDS: &str = "its weights are costs, which `*` adds";

// The numbers are part of the file format: add at the end, and never renumber.
primitives! {
    0 "add" Add(Int, Int) -> Int
    1 "subtract" Subtract(Int, Int) -> Int
    2 "multiply" Multiply(Int, Int) -> Int
    /// Rounded down.
    3 "quotient" Quotient(Int, Int) -> Int
    /// With the sign of the divisor.
    4 "remainder" Remainder(Int, Int) -> Int
    5 "equal" Equal(A, A) -> Bool
    6 "unequal" Unequal(A, A) -> Bool
    7 "less" Less(A, A) -> Bool
    8 "atMost" AtMost(A, A) -> Bool
    9 "greater" Greater(A, A) -> Bool
    10 "atLeast" AtLeast(A, A) -> Bool
    11 "ratio" Ratio(Int, Int) -> Top
    12 "plus" Plus(Top, Top) -> Top
    13 "minus" Minus(Top, Top) -> Top
    14 "over" Over(Top, Top) -> Top
    15 "sqrt" Sqrt(Top) -> Top
    16 "exp" Exp(Top) -> Top
    17 "log" Log(Top) -> Top
    18 "sin" Sin(Top) -> Top
    19 "cos" Cos(Top) -> Top
    20 "conjugate" Conjugate(Top) -> Top
    /// The weight itself, or the squared magnitude of an amplitude.
    21 "chance" Chance(Top) -> Top
    22 "zero" Zero() -> Top
    23 "flip" Flip(Top) -> Dist(Bool)
    24 "spread" Spread(A) -> Dist(A)
    /// Equal outcomes add, from left to right.
    25 "collect" Collect(List(Pair(A, Top))) -> Dist(A)
    26 "entries" Entries(Dist(A)) -> List(Pair(A, Top))
    27 "total" Total(Dist(A)) -> Top
    /// The total, which must be fit to divide by.
    28 "divisor" Divisor(Dist(A)) -> Top
    29 "weightOf" WeightOf(A, Dist(A)) -> Top
    30 "normalise" Normalise(Dist(A)) -> Dist(A)
    31 "prune" Prune(Dist(A)) -> Dist(A)
    /// Gives its operand. Fails if that has an outcome other than `()`, which the statement `d;` would discard.
    32 "statement" Statement(Dist(Top)) -> Dist(Top)
    /// `y <- d; observe (y == x)`, by one search.
    33 "yields" Yields(Dist(A), A) -> Dist(Top)
    /// Gives its operand. Fails if the domain does not let that weigh an outcome.
    34 "weight" Weight(Top) -> Top
    35 "intPower" IntPower(Int, Int) -> Int
    36 "power" Power(Top, Int) -> Top
    37 "raise" Raise(Top, Top) -> Top
    38 "floor" Floor(Top) -> Int
    39 "combinations" Combinations(Int, Int) -> Top
    40 "tan" Tan(Top) -> Top
    41 "erf" Erf(Top) -> Top
    42 "logGamma" LogGamma(Top) -> Top
    /// Of the standard normal distribution.
    43 "normalCdf" NormalCdf(Top) -> Top
    /// The Poisson mass at a mean and a count, which need not be whole.
    44 "poisson" Poisson(Top, Top) -> Top
    /// Fails the run, with a message and the value that it is about.
    45 "refuse" Refuse(List(Char), A) -> B
    /// Of equal keys, the last wins.
    46 "fromPairs" FromPairs(List(Pair(A, B))) -> Map(A, B)
    /// Fails if a key comes twice.
    47 "mapLiteral" MapLiteral(List(Pair(A, B))) -> Map(A, B)
    48 "array" Array(List(A)) -> Map(Int, A)
    49 "index" Index(Map(A, B), A) -> B
    50 "hasKey" HasKey(Map(A, B), A) -> Bool
    51 "size" Size(Map(A, B)) -> Int
    52 "keys" Keys(Map(A, B)) -> List(A)
    53 "values" Values(Map(A, B)) -> List(B)
    54 "insert" Insert(Map(A, B), Pair(A, B)) -> Map(A, B)
    55 "remove" Remove(Map(A, B), A) -> Map(A, B)
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|primitive| primitive.name() == name)
    }

    pub fn arity(self) -> usize {
        self.forms().operands.len()
    }

    /// The types of the operands and of the result, where the variables `A` and `B` stand for these. `None` if any of
    /// them is a list, and the program has no `List`.
    pub fn instance(
        self,
        variables: [TypeId; 2],
        types: &mut Types,
    ) -> Option<(SmallVec<[TypeId; 2]>, TypeId)> {
        self.forms().instance(variables, types)
    }

    /// What `A` and `B` stand for in an instruction with this subject: the subject itself, or its two sides.
    pub fn variables(self, subject: TypeId, types: &Types) -> Option<[TypeId; 2]> {
        self.forms().variables(subject, types)
    }

    /// As [`Self::instance`], at an instruction's subject.
    pub fn signature(
        self,
        subject: TypeId,
        types: &mut Types,
    ) -> Option<(SmallVec<[TypeId; 2]>, TypeId)> {
        self.instance(self.variables(subject, types)?, types)
    }

    /// The subject that gives these types to the operands and the result. `Top` if there is no variable.
    pub fn subject(
        self,
        operands: impl Iterator<Item = TypeId>,
        result: TypeId,
        types: &mut Types,
    ) -> TypeId {
        self.forms().subject(operands.chain([result]), types)
    }

    /// Whether the primitive may take long: in proportion to the size of a collection, or of a number.
    pub fn is_costly(self) -> bool {
        use Primitive::*;
        let is_collection = |form: &Form| matches!(form, Form::Dist(_) | Form::List(_));
        matches!(self, Spread | Combinations | Keys | Values | Insert | Remove)
            || self.forms().operands.iter().any(is_collection)
    }

    /// For a comparison, whether it holds of operands that are less, equal and greater: a bit each.
    pub const fn accepted_orders(self) -> Option<u8> {
        Some(match self {
            Self::Less => 0b001,
            Self::Equal => 0b010,
            Self::AtMost => 0b011,
            Self::Greater => 0b100,
            Self::Unequal => 0b101,
            Self::AtLeast => 0b110,
            _ => return None,
        })
    }

    /// How a program writes the primitive.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::Add | Self::Plus => "+",
            Self::Subtract | Self::Minus => "-",
            Self::Multiply => "*",
            Self::Quotient => "div",
            Self::Remainder => "%",
            Self::Ratio | Self::Over => "/",
            Self::IntPower | Self::Power | Self::Raise => "^",
            Self::Index => "!",
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            _ => self.name(),
        }
    }

    /// Whether it turns the weights of a `Dist` into numbers.
    pub fn reads_weights(self) -> bool {
        matches!(self, Self::Total | Self::Divisor | Self::WeightOf | Self::Entries)
    }

    /// Whether it gives shares of a total, in which a weight that underflowed may have been the one that mattered.
    pub fn gives_shares(self) -> bool {
        matches!(self, Self::Divisor | Self::Normalise)
    }

    /// What a message calls the primitive, where it has read a `Dist` that is still being solved.
    pub fn as_reader(self) -> &'static str {
        match self {
            Self::Total | Self::Divisor => "`total`",
            Self::WeightOf => "`weightOf`",
            Self::Normalise => "`normalise`",
            Self::Prune => "`prune`",
            _ => "`entries`",
        }
    }

    /// What the domain lacks for this primitive, if anything.
    pub fn lack(self, domain: &Domain) -> Option<&'static str> {
        use Primitive::*;
        match self {
            Plus | Minus | Over | Flip | Divisor | Normalise | Power | Raise | Combinations
                if domain.numbers() == Numbers::None =>
            {
                Some("its weights have no `+`, `-` or `/`")
            }
            Power | Raise | Combinations if domain.has_costs() => Some(STAR_ADDS),
            Raise if domain.numbers() != Numbers::Floating => {
                Some("its weights are exact, so an exponent must be an `Int`")
            }
            Floor if domain.numbers() != Numbers::Floating && !domain.facts().ranks_runs() => {
                Some("its weights are not real numbers")
            }
            Sqrt | Conjugate if domain.has_amplitudes() => None,
            Sqrt | Exp | Log | Sin | Cos | Conjugate | Tan | Erf | LogGamma | NormalCdf
            | Poisson
                if domain.numbers() != Numbers::Floating =>
            {
                Some("its weights are not floating numbers")
            }
            Zero if domain.zero().is_none() => Some("no element of the table is neutral in sums"),
            _ => None,
        }
    }
}

/// Whether an order is among those that a comparison accepts.
#[inline(always)]
pub fn accepts(orders: u8, order: std::cmp::Ordering) -> bool {
    orders >> (order as i8 + 1) & 1 != 0
}
