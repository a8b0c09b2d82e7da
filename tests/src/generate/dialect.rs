//! The scalar domains, each with literals that tell its operations apart.

use fastrand::Rng;

/// A scalar domain, or one variant of it.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub name: &'static str,
    /// What follows the word `scalars`. The parallel calculus has no such line.
    pub declaration: Option<&'static str>,
    /// Everyday literals, with spaces between them.
    pub(super) literals: &'static str,
    /// Zeros, infinities and numbers at the edge of a representation.
    pub(super) extremes: &'static str,
    pub(super) has_one: bool,
    /// Whether a scalar can grow without bound, so that long loops are too dear.
    pub(super) grows: bool,
}

/// No operation here is commutative, associative or idempotent, and `one` is not neutral.
const LAWLESS: &str = "table { elements p q r s \
    add q s p r / r r s p / s p q q / p q s r \
    mul r p s q / s r p p / q s s r / p r q p  one q }";

/// As `LAWLESS` but for `one`, which must be neutral if a list is to stay plain when it is taken apart.
const WITH_NEUTRAL_ONE: &str = "table { elements p q r s \
    add q s p r / r r s p / s p q q / p q s r \
    mul r p s q / p q r s / q r s r / p s q p  one q }";

const WITHOUT_ONE: &str =
    "table { elements 0 1 2  add 1 2 0 / 0 0 2 / 2 1 1  mul 2 0 1 / 1 2 2 / 0 1 0 }";

const WIDE_EXPONENTS: &str = "0 1e-300 1e300 1e-4000 1e4000 5e-324 1e16";

impl Dialect {
    pub const ALL: [Self; 18] = [
        Self { declaration: None, ..Self::new("parallel", "", "") },
        Self::new("unit", "1 2 0.5", "0"),
        Self::new("bool", "1 1 1 0 [true]", "0 2 [false]"),
        Self::growing(
            "nat",
            "1 2 3 5 7 11",
            "0 4294967296 140737488355328 281474976710655 4611686018427387904 \
             9223372036854775807 18446744073709551615 [10^30]",
        ),
        Self::growing(
            "int",
            "1 2 3 -1 -2 -5 7",
            "0 -4294967296 2147483648 -140737488355328 4611686018427387903 \
             -4611686018427387904 9223372036854775807 -9223372036854775808 [-10^30]",
        ),
        Self::growing(
            "rational",
            "1 2 -1 1/2 1/3 -2/7 0.1 5/3",
            "0 1/4294967295 2147483647/2 -2147483648 65537/65536 9223372036854775807/3 1e-25",
        ),
        Self::new("mod 2", "0 1 1", "-1 3"),
        Self::new("mod 7", "1 2 3 4 5 6", "0 -1 1/3 100"),
        Self::new(
            "mod 9223372036854775783",
            "1 2 -1 -3 1/2 1/3 6148914691236517205",
            "0 4294967296 9223372036854775782 4611686018427387904",
        ),
        Self::new(
            "real",
            "1 0.1 0.3 -0.7 1/3 3 1e3 [sqrt(2)]",
            "0 -0.0 1e16 -1e16 1e308 5e-324 [inf] [-inf] [nan]",
        ),
        Self::new(
            "complex",
            "1 -1 0.3 [i] [0.1+0.7i] [1/sqrt(2)] [-1/3-2i]",
            "0 -0.0 1e308 [1e-200*i] [inf] [nan]",
        ),
        Self::new("prob", "1 0.1 0.3 0.5 1/3 0.999 7", WIDE_EXPONENTS),
        Self::new("viterbi", "1 0.1 0.3 0.5 1/3 0.999 7", WIDE_EXPONENTS),
        Self::new("tropical", "0 1 0.1 2.5 -0.3 7 1/3", "[inf] -0.0 1e16 1e308"),
        Self::growing("free", "[a] [b] [c] [d] [f] [g] [h] [k] [m] [n] 2", "0 1 [a*(b+c)]"),
        Self { declaration: Some(LAWLESS), ..Self::new("table", "[p] [q] [r] [s]", "") },
        Self {
            declaration: Some(WITHOUT_ONE),
            has_one: false,
            ..Self::new("table without one", "0 1 2", "")
        },
        Self::growing(
            "quantum",
            "1 -1 1/2 [i] [1/sqrt(2)] [exp(i*pi/4)] [1-sqrt(2)]",
            "0 1/3 8191 -8192 [2^-47] [3*sqrt(2)*i/7]",
        ),
    ];

    /// The domain of [`Self::ALL`] with this name.
    pub fn named(name: &str) -> Self {
        let found = Self::ALL.into_iter().find(|domain| domain.name == name);
        found.unwrap_or_else(|| panic!("no domain is named {name}"))
    }

    /// The domains in which `return` has a meaning.
    pub fn with_one() -> Vec<Self> {
        Self::ALL.into_iter().filter(|domain| domain.has_one).collect()
    }

    /// The same domain, fit for the functions of `std`.
    pub(super) fn for_std(self) -> Self {
        if self.declaration == Some(LAWLESS) {
            Self { declaration: Some(WITH_NEUTRAL_ONE), ..self }
        } else {
            self
        }
    }

    /// A seed that differs between domains.
    pub(super) fn salted(self, seed: u64) -> u64 {
        self.name.bytes().fold(seed, |seed, byte| seed.wrapping_mul(31) ^ u64::from(byte))
    }

    /// The first lines of a file that imports `std`.
    pub(super) fn model_header(self) -> String {
        self.declaration.map(|declaration| format!("scalars {declaration}\n")).unwrap_or_default()
            + "import std\n"
    }

    /// A weight, which is now and then an extreme one.
    pub(super) fn weight(self, rng: &mut Rng) -> &'static str {
        let literals = if rng.u8(..12) == 0 { self.extremes } else { self.literals };
        rng.choice(literals.split_whitespace().collect::<Vec<_>>()).unwrap_or("()")
    }

    const fn new(name: &'static str, literals: &'static str, extremes: &'static str) -> Self {
        Self { name, declaration: Some(name), literals, extremes, has_one: true, grows: false }
    }

    const fn growing(name: &'static str, literals: &'static str, extremes: &'static str) -> Self {
        Self { grows: true, ..Self::new(name, literals, extremes) }
    }
}
