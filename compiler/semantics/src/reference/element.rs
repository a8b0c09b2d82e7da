//! The elements of the sets that types denote.

use std::rc::Rc;

use lp_base::diagnostic::Result;
use lp_bytecode::atom::Atom;
use lp_bytecode::types::{Side, Sum};
use smallvec::SmallVec;

use super::Interpretation;
use super::bimagma::BiMagma;
use super::environment::Environment;
use super::meter::Meter;
use super::shared::{Counted, Shared};
use lp_front::core::{DefinitionId, TermId};

/// `⊥` denotes the empty set, so it has no variant.
pub enum Element<S: BiMagma> {
    /// `⟦⊤⟧ = S`
    Scalar(S::Scalar),
    /// `⟦A ∧ B⟧ = ⟦A⟧ × ⟦B⟧`
    Pair(Shared<[Self; 2]>),
    /// `⟦A ∨ B⟧`: the sides that are present, at least one, in ascending order.
    Pokeball(Sum, Shared<Sides<S>>),
    /// `⟦A ⇒ B⟧`: any function at all.
    Function(Function<S>),
    /// `⟦Int⟧`, `⟦Char⟧` and `⟦Bool⟧`
    Atom(Atom),
    /// `⟦Dist A⟧`: a pokeball with a bare side for each plain value, which may have none.
    Dist(Shared<Dist<S>>),
    /// `⟦Map A B⟧`: a finite function from plain values, as its entries in ascending order.
    Map(Shared<Vec<[Self; 2]>>),
}

pub struct Function<S: BiMagma>(Shared<Closure<S, Body<S>>>);

struct Closure<S: BiMagma, F: ?Sized> {
    origin: Origin<S>,
    body: F,
}

/// How a function was made. Two functions with equal origins count as the same argument of a tabled call.
pub(super) enum Origin<S: BiMagma> {
    Lambda(TermId, Environment<Element<S>>),
    /// A tabled definition, with its first arguments.
    Tabled(DefinitionId, Vec<Element<S>>),
    /// `f ∗ g`, or `s • f` with the scalar first.
    Pointwise([Element<S>; 2]),
    Unknown,
}

pub struct Dist<S: BiMagma> {
    /// In ascending order of outcome.
    pub(super) entries: Vec<(Element<S>, S::Scalar)>,
    /// Whether the `Dist` comes from a tabled call that is still being solved.
    pub(super) is_open: bool,
}

type Body<S> = dyn Fn(&Interpretation<'_, S>, Element<S>) -> Result<Meaning<S>>;

pub(crate) type Sides<S> = SmallVec<[(Side, Element<S>); 1]>;

/// What a rule gives: an element, or a premise that is still to be evaluated. For example
/// `let x = t in u` gives `u`, with `x` bound. So a tail call takes no stack.
pub(super) enum Meaning<S: BiMagma> {
    Is(Element<S>),
    Of(TermId, Environment<Element<S>>),
}

impl<S: BiMagma> Element<S> {
    pub fn pair(first: Self, second: Self, meter: &Meter) -> Self {
        Self::Pair(Shared::new(meter.pool.count([first, second], 0)))
    }

    pub(crate) fn pokeball(sum: Sum, sides: impl Into<Sides<S>>, meter: &Meter) -> Self {
        let sides = sides.into();
        let spilled_bytes = if sides.spilled() { size_of_val(&*sides) } else { 0 };
        Self::Pokeball(sum, Shared::new(meter.pool.count(sides, spilled_bytes)))
    }

    pub fn function(
        meter: &Meter,
        function: impl Fn(&Interpretation<'_, S>, Self) -> Result<Self> + 'static,
    ) -> Self {
        Self::function_from(Origin::Unknown, meter, function)
    }

    pub(super) fn function_from(
        origin: Origin<S>,
        meter: &Meter,
        function: impl Fn(&Interpretation<'_, S>, Self) -> Result<Self> + 'static,
    ) -> Self {
        Self::abstraction(origin, meter, move |interpretation, a| {
            interpretation
                .magmas
                .meter
                .deeper()?
                .run(|| function(interpretation, a))
                .map(Meaning::Is)
        })
    }

    pub(super) fn dist(entries: Vec<(Self, S::Scalar)>, is_open: bool, meter: &Meter) -> Self {
        let bytes = size_of_val(&*entries);
        Self::Dist(Shared::new(meter.pool.count(Dist { entries, is_open }, bytes)))
    }

    pub(super) fn map(entries: Vec<[Self; 2]>, meter: &Meter) -> Self {
        let bytes = size_of_val(&*entries);
        Self::Map(Shared::new(meter.pool.count(entries, bytes)))
    }

    pub(super) fn abstraction(
        origin: Origin<S>,
        meter: &Meter,
        body: impl Fn(&Interpretation<'_, S>, Self) -> Result<Meaning<S>> + 'static,
    ) -> Self {
        let body: Rc<Counted<Closure<S, Body<S>>>> = meter.pool.count(Closure { origin, body }, 0);
        Self::Function(Function(Shared::new(body)))
    }

    pub fn as_scalar(&self) -> &S::Scalar {
        let Self::Scalar(scalar) = self else { unreachable!("a proof of ⊤ denotes a scalar") };
        scalar
    }

    pub fn as_pair(&self) -> &[Self; 2] {
        let Self::Pair(pair) = self else { unreachable!("a proof of ∧ denotes a pair") };
        pair
    }

    pub fn as_pokeball(&self) -> &[(Side, Self)] {
        let Self::Pokeball(_, sides) = self else { unreachable!("a proof of ∨ has sides") };
        sides
    }

    pub(super) fn as_function(&self) -> &Body<S> {
        let Self::Function(function) = self else { unreachable!("a proof of ⇒ is a function") };
        &function.0.body
    }

    pub(super) fn origin(&self) -> Option<&Origin<S>> {
        if let Self::Function(function) = self { Some(&function.0.origin) } else { None }
    }

    pub(super) fn as_dist(&self) -> &Dist<S> {
        let Self::Dist(dist) = self else { unreachable!("a term of a `Dist` type denotes one") };
        dist
    }

    pub(super) fn as_map(&self) -> &[[Self; 2]] {
        let Self::Map(entries) = self else { unreachable!("a term of a `Map` type denotes one") };
        entries
    }

    pub(super) fn as_int(&self) -> i64 {
        let &Self::Atom(Atom::Int(number)) = self else {
            unreachable!("an `Int` denotes a number")
        };
        number
    }

    /// The same for all copies of a compound element, so that a walk can visit it once.
    pub fn address(&self) -> Option<usize> {
        match self {
            Self::Scalar(_) | Self::Atom(_) => None,
            Self::Dist(dist) => Some(dist.address()),
            Self::Map(entries) => Some(entries.address()),
            Self::Pair(pair) => Some(pair.address()),
            Self::Pokeball(_, sides) => Some(sides.address()),
            Self::Function(function) => Some(function.0.address()),
        }
    }

    /// The components of a pair, the payloads of a pokeball, or each key and value of a map.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = &Self> {
        let (components, sides): (&[Self], &[(Side, Self)]) = match self {
            Self::Scalar(_) | Self::Function(_) | Self::Atom(_) | Self::Dist(_) => (&[], &[]),
            Self::Pair(pair) => (&pair[..], &[]),
            Self::Map(entries) => (entries.as_flattened(), &[]),
            Self::Pokeball(_, sides) => (&[], sides),
        };
        components.iter().chain(sides.iter().map(|(_, payload)| payload))
    }
}

impl<S: BiMagma> Clone for Element<S> {
    fn clone(&self) -> Self {
        match self {
            Self::Scalar(scalar) => Self::Scalar(scalar.clone()),
            Self::Pair(pair) => Self::Pair(pair.clone()),
            Self::Pokeball(sum, sides) => Self::Pokeball(*sum, sides.clone()),
            Self::Function(function) => Self::Function(Function(function.0.clone())),
            Self::Atom(atom) => Self::Atom(*atom),
            Self::Dist(dist) => Self::Dist(dist.clone()),
            Self::Map(entries) => Self::Map(entries.clone()),
        }
    }
}

impl<S: BiMagma> Clone for Dist<S> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), is_open: self.is_open }
    }
}
