//! The primitives of `std`: one table of their numbers in bytecode, their names and their types.
//!
//! What they do to numbers is in [`numbers`], for both back ends. What they do to values is in the
//! reference's `primitives.rs`, and again in the heap.

mod derivatives;
pub mod failure;
pub mod numbers;

use smallvec::SmallVec;

pub use self::derivatives::derivative;
use crate::types::{Type, TypeId, Types};
use lp_scalar::{Domain, Numbers};

/// A type in a signature. `A` is the one variable.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Int,
    Bool,
    Top,
    A,
    DistA,
    DistBool,
    DistTop,
    /// `List (A /\ Top)`
    Entries,
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $number:literal $name:literal $variant:ident($($operand:ident),*) -> $result:ident)+) => {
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

            fn forms(self) -> (&'static [Form], Form) {
                match self {
                    $(Self::$variant => (&[$(Form::$operand),*], Form::$result),)+
                }
            }
        }
    };
}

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
    23 "flip" Flip(Top) -> DistBool
    24 "spread" Spread(A) -> DistA
    /// Equal outcomes add, from left to right.
    25 "collect" Collect(Entries) -> DistA
    26 "entries" Entries(DistA) -> Entries
    27 "total" Total(DistA) -> Top
    /// The total, which must be fit to divide by.
    28 "divisor" Divisor(DistA) -> Top
    29 "weightOf" WeightOf(A, DistA) -> Top
    30 "normalise" Normalise(DistA) -> DistA
    31 "prune" Prune(DistA) -> DistA
    /// Gives its operand. Fails if that has an outcome other than `()`, which the statement `d;` would discard.
    32 "statement" Statement(DistTop) -> DistTop
    /// `y <- d; observe (y == x)`, by one search.
    33 "yields" Yields(DistA, A) -> DistTop
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|primitive| primitive.name() == name)
    }

    pub fn arity(self) -> usize {
        self.forms().0.len()
    }

    /// The types of the operands and of the result, where `A` is `subject`. `None` if any of them is a
    /// list, and the program has no `List`.
    pub fn signature(
        self,
        subject: TypeId,
        types: &mut Types,
    ) -> Option<(SmallVec<[TypeId; 2]>, TypeId)> {
        let (operands, result) = self.forms();
        let mut ty = |form| {
            Some(match form {
                Form::Int => TypeId::INT,
                Form::Bool => TypeId::BOOL,
                Form::Top => TypeId::TOP,
                Form::A => subject,
                Form::DistA => types.intern(Type::Dist(subject)),
                Form::DistBool => types.intern(Type::Dist(TypeId::BOOL)),
                Form::DistTop => types.intern(Type::Dist(TypeId::TOP)),
                Form::Entries => {
                    let entry = types.intern(Type::Pair(subject, TypeId::TOP));
                    types.list_of(entry)?
                }
            })
        };
        Some((operands.iter().map(|&form| ty(form)).collect::<Option<_>>()?, ty(result)?))
    }

    /// What `A` is, given the type of the first operand and of the result. `Top` if there is no `A`.
    pub fn subject(self, first: Option<TypeId>, result: TypeId, types: &Types) -> TypeId {
        let subject = match self.forms() {
            ([Form::A, ..], _) => first,
            ([Form::DistA, ..], _) => first.and_then(|dist| types.outcome(dist)),
            (_, Form::DistA) => types.outcome(result),
            _ => None,
        };
        subject.unwrap_or(TypeId::TOP)
    }

    /// Whether the primitive takes time in proportion to the size of a `Dist` or a list.
    pub fn reads_a_collection(self) -> bool {
        self == Self::Spread
            || self
                .forms()
                .0
                .iter()
                .any(|form| matches!(form, Form::DistA | Form::DistTop | Form::Entries))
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
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            _ => self.name(),
        }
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
            Plus | Minus | Over | Flip | Divisor | Normalise
                if domain.numbers() == Numbers::None =>
            {
                Some("its weights have no `+`, `-` or `/`")
            }
            Sqrt | Conjugate if domain.has_amplitudes() => None,
            Sqrt | Exp | Log | Sin | Cos | Conjugate if domain.numbers() != Numbers::Floating => {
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
