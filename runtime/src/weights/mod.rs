//! The domain of a run, and the choice of the code that does its arithmetic.
//!
//! [`AnyWeights`] serves every domain, and asks at run time which it has. Each line of `specialised!` compiles the hot
//! loops again for one domain. The bits are the same either way, so a line is only ever a matter of speed.

mod traced;

use std::rc::Rc;

use lp_scalar::domains::{Complexes, Naturals, Probabilities, Reals, Residues, Tropical};
use lp_scalar::{Arithmetic, Cell, Domain, Facts, Scalar};

pub use self::traced::{Tape, Traced};

/// What the weights of one run are: scalars, or the gates of a tape that holds scalars.
pub struct RunDomain {
    pub scalars: Domain,
    pub tape: Option<Rc<dyn Tape>>,
    pub(crate) one: Option<Scalar>,
    /// The cell of the weight that scaling may skip, if the shape says that there is one.
    pub(crate) neutral: Cell,
    pub(crate) shape: Shape,
    /// Whether each cell is a double.
    pub(crate) has_doubles: bool,
    /// Whether the domain's own cells have two words, and this run's have one: a double if that holds the weight.
    pub(crate) is_narrowed: bool,
    specialisation: Specialisation,
    /// The modulus, if the domain has one.
    residues: Residues,
}

/// How weights lie in memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub(crate) cell_words: usize,
    pub(crate) has_large_elements: bool,
    pub(crate) one_is_neutral: bool,
    pub(crate) is_taped: bool,
}

/// The arithmetic on cells that an [`Algebra`](crate::Algebra) is compiled for.
pub trait Weights: sealed::Sealed + 'static {
    /// `None` if it is known only at run time.
    const SHAPE: Option<Shape>;
    const VECTORISES: bool;

    /// Whether this is the arithmetic of that domain.
    fn serves(domain: &RunDomain) -> bool;
    /// `None` if the result has no cell.
    fn add(domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell>;
    fn multiply(domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell>;
}

/// Work that is compiled once for each kind of [`Weights`].
pub trait WeightsVisitor {
    type Output;

    fn visit<W: Weights>(self) -> Self::Output;
}

mod sealed {
    /// The heap relies on `serves` to hold only for a domain that has the `SHAPE`.
    pub trait Sealed {}
}

pub struct AnyWeights;

/// The weights of a run that asks a question.
struct TapedWeights;

/// Each line has a variant of [`Domain`] and its type, and then how to get its value with no test.
macro_rules! specialised {
    ($($variant:ident($arithmetic:ty) = |$domain:pat_param| $value:expr,)*) => {
        #[derive(Clone, Copy, PartialEq)]
        enum Specialisation {
            None,
            Taped,
            $($variant,)*
        }

        impl Specialisation {
            fn of(domain: &Domain, shape: Shape) -> Self {
                $(if matches!(domain, Domain::$variant(_)) && <$arithmetic>::SHAPE == Some(shape) {
                    return Self::$variant;
                })*
                Self::None
            }
        }

        impl RunDomain {
            /// Does the work with the quickest arithmetic that serves this domain.
            pub fn visit<V: WeightsVisitor>(&self, visitor: V) -> V::Output {
                match self.specialisation {
                    Specialisation::None => visitor.visit::<AnyWeights>(),
                    Specialisation::Taped => visitor.visit::<TapedWeights>(),
                    $(Specialisation::$variant => visitor.visit::<$arithmetic>(),)*
                }
            }
        }

        $(impl sealed::Sealed for $arithmetic {}

        impl Weights for $arithmetic {
            const SHAPE: Option<Shape> = Some(Shape::of(&Self::FACTS));
            const VECTORISES: bool = Self::FACTS.vectorises;

            #[inline(always)]
            fn serves(domain: &RunDomain) -> bool {
                domain.specialisation == Specialisation::$variant
            }

            #[inline(always)]
            fn add($domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell> {
                $value.add_cells(a, b)
            }

            #[inline(always)]
            fn multiply($domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell> {
                $value.multiply_cells(a, b)
            }
        })*
    };
}

specialised! {
    Real(Reals) = |_| Reals,
    Prob(Probabilities<false>) = |_| Probabilities::<false>,
    Viterbi(Probabilities<true>) = |_| Probabilities::<true>,
    Tropical(Tropical) = |_| Tropical,
    Complex(Complexes) = |_| Complexes,
    Nat(Naturals) = |_| Naturals,
    Mod(Residues) = |domain| domain.residues,
}

impl RunDomain {
    /// `tracks` makes room for tracked numbers, where any weight may be an object.
    pub fn new(domain: &Domain, tape: Option<Rc<dyn Tape>>, tracks: bool) -> Self {
        let scalars = domain.for_one_run();
        let (one, facts) = (scalars.one(), scalars.facts());
        let (mut neutral, mut shape) = if tape.is_some() {
            (Some(Traced::ONE.cell()), Shape::TAPED)
        } else {
            let neutral = one.as_ref().filter(|_| facts.one_is_neutral).and_then(Scalar::cell);
            (neutral, Shape { one_is_neutral: neutral.is_some(), ..Shape::of(facts) })
        };
        let is_narrowed = tracks && shape.cell_words > 1;
        if is_narrowed {
            neutral = neutral.and(Some([1_f64.to_bits(), 0]));
        }
        if tracks {
            shape = Shape { cell_words: 1, has_large_elements: true, ..shape };
        }
        let specialisation = match shape {
            Shape::TAPED => Specialisation::Taped,
            _ => Specialisation::of(&scalars, shape),
        };
        let has_doubles = is_narrowed || tape.is_none() && facts.is_doubles;
        let residues =
            if let Domain::Mod(residues) = scalars { residues } else { Residues::default() };
        Self {
            residues,
            scalars,
            tape,
            one,
            neutral: neutral.unwrap_or_default(),
            shape,
            has_doubles,
            is_narrowed,
            specialisation,
        }
    }

    /// `None` if the scalar must be an object. There is no tape.
    pub(crate) fn cell(&self, scalar: &Scalar) -> Option<Cell> {
        if !self.is_narrowed {
            return scalar.cell();
        }
        let double = self.scalars.parts(scalar)?[0].as_double()?;
        let cell = if double == 0.0 { Cell::default() } else { self.cell_of_double(double)? };
        (self.scalar(cell) == *scalar).then_some(cell)
    }

    pub(crate) fn scalar(&self, cell: Cell) -> Scalar {
        if self.is_narrowed {
            self.scalars
                .real(f64::from_bits(cell[0]))
                .expect("a narrowed cell is a number of the domain")
        } else {
            self.scalars.scalar_of_cell(cell)
        }
    }

    /// The cell of a result, if arithmetic on doubles gives it the bits that the domain would. Negative amplitudes
    /// are left out, since their products have an imaginary part of `-0`.
    #[inline(always)]
    pub(crate) fn cell_of_double(&self, result: f64) -> Option<Cell> {
        let fits = result.is_normal() && (result > 0.0 || !self.scalars.has_amplitudes());
        fits.then_some([result.to_bits(), 0])
    }

    pub fn has_large_elements(&self) -> bool {
        self.shape.has_large_elements
    }

    pub fn cell_words(&self) -> usize {
        self.shape.cell_words
    }

    /// Whether a pokeball that holds only the scalar one is an immediate.
    pub fn has_immediate_constructors(&self) -> bool {
        self.shape.one_is_neutral
    }

    /// Whether a weight is the complement of a double, with the processor's sum and product.
    pub fn is_doubles(&self) -> bool {
        self.has_doubles && !self.shape.has_large_elements
    }
}

impl Shape {
    const TAPED: Self =
        Self { cell_words: 1, has_large_elements: false, one_is_neutral: true, is_taped: true };

    const fn of(facts: &Facts) -> Self {
        let &Facts { cell_words, has_large_elements, one_is_neutral, .. } = facts;
        Self { cell_words, has_large_elements, one_is_neutral, is_taped: false }
    }
}

impl sealed::Sealed for AnyWeights {}

impl Weights for AnyWeights {
    const SHAPE: Option<Shape> = None;
    const VECTORISES: bool = false;

    #[inline(always)]
    fn serves(_: &RunDomain) -> bool {
        true
    }

    #[inline]
    fn add(domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell> {
        match domain.tape {
            Some(_) => TapedWeights::add(domain, a, b),
            None if domain.is_narrowed => {
                domain.cell_of_double(f64::from_bits(a[0]) + f64::from_bits(b[0]))
            }
            None => domain.scalars.add_cells(a, b),
        }
    }

    #[inline]
    fn multiply(domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell> {
        match domain.tape {
            Some(_) => TapedWeights::multiply(domain, a, b),
            None if domain.is_narrowed => {
                domain.cell_of_double(f64::from_bits(a[0]) * f64::from_bits(b[0]))
            }
            None => domain.scalars.multiply_cells(a, b),
        }
    }
}

impl sealed::Sealed for TapedWeights {}

impl Weights for TapedWeights {
    const SHAPE: Option<Shape> = Some(Shape::TAPED);
    const VECTORISES: bool = false;

    #[inline(always)]
    fn serves(domain: &RunDomain) -> bool {
        domain.specialisation == Specialisation::Taped
    }

    #[inline(always)]
    fn add(domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell> {
        Some(domain.tape.as_ref()?.add(Traced::of_cell(a), Traced::of_cell(b)).cell())
    }

    #[inline(always)]
    fn multiply(domain: &RunDomain, a: Cell, b: Cell) -> Option<Cell> {
        let product = match (Traced::of_cell(a), Traced::of_cell(b)) {
            (Traced::ONE, other) | (other, Traced::ONE) => other,
            (a, b) => domain.tape.as_ref()?.multiply(a, b),
        };
        Some(product.cell())
    }
}
