//! Scalars: the weights of a program, in the domain that it names.
//!
//! A domain is one implementation of [`Arithmetic`] in `domains/`, and one line of the list there.
//! [`Domain`] chooses among them at run time; hot loops use [`Domain::visit`] to be compiled
//! once for each.

mod analysis;
mod arithmetic;
mod cells;
pub mod domains;
mod element;
mod encoding;
mod exported;
mod expression;
mod facts;
mod imported;
mod number;
mod ordinary;
mod signed;
pub mod underflow;
mod words;

use std::fmt::{self, Display};
use std::str::FromStr;

pub use self::analysis::Special;
use self::arithmetic::sealed::Sealed;
pub use self::arithmetic::{Arithmetic, Calculation, Cell};
pub use self::domains::Domain;
use self::domains::{Amplitudes, Double, Probabilities, Rationals, Reals, Unit, with_domain};
pub use self::element::Scalar;
pub use self::exported::Number;
pub use self::expression::names_in;
pub use self::facts::{Facts, Laws, Meaning, Numbers, QuotientKind, Sum};
pub use self::imported::int_of_numeral;
pub use self::number::{Quantity, Wide, is_arithmetic_name};
pub use self::ordinary::Fault;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::{Place, Source};
use lp_base::syntax::Cursor;

/// Work that is compiled once for each domain.
pub trait DomainVisitor {
    type Output;

    fn visit<D: Arithmetic>(self, domain: &D) -> Self::Output;
}

impl Domain {
    /// The domain's name, without its modulus or table.
    pub fn name(&self) -> &'static str {
        self.facts().name
    }

    /// Fails unless weights in this domain can be read as probabilities.
    pub fn check_probabilities(&self) -> Result<()> {
        self.proportion().map(drop)
    }
}

/// Reads `real`, `mod 7` or `table {…}`.
impl FromStr for Domain {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(&Source::new("", text).whole()).map_err(Diagnostic::without_place)
    }
}

/// What the stages do with scalars, each of which must be in this domain.
#[doc(hidden)]
impl Domain {
    /// Reads what follows the word `scalars`: `real`, `mod 7`, `table {…}`.
    pub fn read(place: &Place) -> Result<Self> {
        let mut cursor = Cursor::new(place);
        let domain = Self::read_named(&mut cursor)?;
        if cursor.rest().is_empty() { Ok(domain) } else { Err(cursor.expected("the domain's end")) }
    }

    pub fn visit<V: DomainVisitor>(&self, visitor: V) -> V::Output {
        with_domain!(self, domain => visitor.visit(domain))
    }

    pub fn is_unit(&self) -> bool {
        self.facts().meaning == Meaning::Presence
    }

    pub fn contains(&self, scalar: &Scalar) -> bool {
        with_domain!(self, domain => scalar.is_in(domain))
    }

    /// See [`Arithmetic::shared_bytes`].
    pub fn shared_bytes(&self) -> usize {
        with_domain!(self, domain => domain.shared_bytes())
    }

    /// Whether the scalar stands for a result that the domain could not hold.
    pub fn is_out_of_range(&self, scalar: &Scalar) -> bool {
        with_domain!(self, domain => domain.is_out_of_range(&scalar.borrow(domain)))
    }

    /// Whether nothing can tell the two apart. `0` and `-0` differ in their bits, but no sum or
    /// product shows the difference. Nothing is known of a result that is out of range.
    pub fn are_alike(&self, a: &Scalar, b: &Scalar) -> bool {
        a == b && !self.is_out_of_range(a)
            || self.facts().has_signed_zeros && self.text(a) == self.text(b)
    }

    /// Whether a product of weights that are not zero can round to zero.
    pub fn can_underflow(&self) -> bool {
        self.facts().can_underflow
    }

    /// The significant digits that weights with this total mass have, if they are subnormal.
    pub fn digits_left(&self, total: &Quantity) -> Option<f64> {
        if !self.can_underflow() {
            return None;
        }
        let size =
            if self.has_amplitudes() { total.to_wide().sqrt().to_f64() } else { total.to_f64() };
        underflow::digits_left(size)
    }

    pub fn one(&self) -> Option<Scalar> {
        with_domain!(self, domain => Some(Scalar::new(domain, domain.one()?)))
    }

    pub fn one_is_neutral(&self) -> bool {
        self.facts().one_is_neutral
    }

    pub fn add(&self, a: &Scalar, b: &Scalar) -> Scalar {
        with_domain!(self, domain => {
            Scalar::new(domain, domain.add(&a.borrow(domain), &b.borrow(domain)))
        })
    }

    pub fn multiply(&self, a: &Scalar, b: &Scalar) -> Scalar {
        with_domain!(self, domain => {
            Scalar::new(domain, domain.multiply(&a.borrow(domain), &b.borrow(domain)))
        })
    }

    /// The bytes that the scalar alone keeps allocated.
    pub fn heap_bytes(&self, scalar: &Scalar) -> usize {
        with_domain!(self, domain => domain.heap_bytes(&scalar.borrow(domain)))
    }

    /// The scalar's size in blocks, by which arithmetic on large numbers is charged. At one step for each
    /// operation, repeated squaring would outrun any limit on steps.
    pub fn blocks(&self, scalar: &Scalar) -> usize {
        const BLOCK_BYTES: usize = 32;

        self.heap_bytes(scalar) / BLOCK_BYTES
    }

    /// The scalar that a numeral or a `[…]` stands for. Its errors have no place.
    pub fn literal(&self, text: &str) -> Result<Scalar> {
        with_domain!(self, domain => Ok(Scalar::new(domain, domain.literal(text)?)))
    }

    /// Fails, with a limit, for a scalar whose text would not read back.
    pub fn check_printable(&self, scalar: &Scalar) -> Result<()> {
        with_domain!(self, domain => domain.check_printable(&scalar.borrow(domain)))
    }

    /// A literal for the scalar, or `[…]` if it fails [`Self::check_printable`].
    pub fn display(&self, scalar: &Scalar) -> impl Display {
        fmt::from_fn(move |out| match self.check_printable(scalar) {
            Ok(()) => with_domain!(self, domain => domain.write(&scalar.borrow(domain), out)),
            Err(_) => out.write_str("[…]"),
        })
    }

    pub fn text(&self, scalar: &Scalar) -> String {
        self.display(scalar).to_string()
    }

    pub fn json(&self, scalar: &Scalar) -> impl Display {
        fmt::from_fn(
            move |out| with_domain!(self, domain => domain.write_json(&scalar.borrow(domain), out)),
        )
    }

    /// How many scalars there are, if the domain is finite.
    pub fn element_count(&self) -> Option<u64> {
        with_domain!(self, domain => domain.element_count())
    }

    /// The nth scalar of a finite domain.
    pub fn element(&self, index: u64) -> Scalar {
        assert!(self.element_count().is_some_and(|count| index < count), "no such element");
        with_domain!(self, domain => Scalar::new(domain, domain.unpack([index, 0])))
    }

    /// What a weight adds to a total, in a domain whose weights have a size.
    pub fn mass(&self, scalar: &Scalar) -> Option<Quantity> {
        with_domain!(self, domain => domain.mass(&scalar.borrow(domain)))
    }

    /// What a weight divided by a total is. Fails if weights cannot be read as probabilities.
    pub fn proportion(&self) -> Result<QuotientKind> {
        self.facts().proportion.ok_or_else(|| {
            Diagnostic::error(
                DiagnosticKind::Probabilities,
                format!("weights in `{}` cannot be read as probabilities", self.name()),
            )
            .with_hint("use a domain of numbers, such as `rational`, `real` or `prob`")
        })
    }

    pub fn encode(&self, out: &mut Vec<u8>) {
        encoding::put_bytes(self.to_string().as_bytes(), out);
    }

    pub fn decode(bytes: &mut &[u8]) -> Result<Self> {
        let domain = encoding::take_text(bytes).and_then(|text| text.parse().ok());
        domain.ok_or_else(|| {
            Diagnostic::error(DiagnosticKind::Scalar, "the scalar domain is malformed")
        })
    }

    pub fn encode_scalar(&self, scalar: &Scalar, out: &mut Vec<u8>) {
        with_domain!(self, domain => domain.encode(&scalar.borrow(domain), out));
    }

    pub fn decode_scalar(&self, bytes: &mut &[u8]) -> Result<Scalar> {
        with_domain!(self, domain => domain.decode(bytes).map(|element| Scalar::new(domain, element)))
            .ok_or_else(|| {
                Diagnostic::error(
                    DiagnosticKind::Scalar,
                    format!("a scalar of `{}` is malformed", self.name()),
                )
            })
    }
}

impl Default for Domain {
    fn default() -> Self {
        Self::Unit(Unit)
    }
}

impl Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())?;
        with_domain!(self, domain => domain.write_parameters(out))
    }
}

impl QuotientKind {
    /// The domain that such proportions are in.
    pub fn domain(self) -> Domain {
        match self {
            Self::Fraction => Domain::Rational(Rationals),
            Self::Double => Domain::Real(Reals),
            Self::WideDouble => Domain::Prob(Probabilities),
            Self::Surd => Domain::Quantum(Amplitudes),
        }
    }

    pub fn scalar(self, proportion: Quantity) -> Scalar {
        match (self, proportion) {
            (Self::Fraction, Quantity::Exact(fraction)) => Scalar::new(&Rationals, fraction),
            (Self::Fraction | Self::Surd, _) => unreachable!("exact masses have exact proportions"),
            (Self::Double, proportion) => Scalar::new(&Reals, Double::new(proportion.to_f64())),
            (Self::WideDouble, proportion) => {
                Scalar::new(&Probabilities::<false>, proportion.to_wide())
            }
        }
    }
}
