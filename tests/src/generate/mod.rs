//! Seeded, well-typed programs, as source text.
//!
//! Terms are made from their types, so each is well typed without a check. The generator shares no
//! code with the compiler: a program that the front end refuses shows a fault in one or the other.

mod case;
mod choose;
mod definition;
mod dialect;
mod model;
mod notation;
mod parametric;
mod pattern;
mod scope;
mod term;
mod tower;
mod translation;
mod types;
mod value;

use std::ops::Range;
use std::{env, fmt};

use fastrand::Rng;

pub use self::dialect::Dialect;
use self::scope::Binding;
pub use self::translation::Translation;
use self::types::Data;
pub use self::types::Type;

/// The seeds of a property test: `0..count`, unless the variable `LP_SEEDS` gives a range such as
/// `1000..50000`.
pub fn seeds(count: u64) -> Range<u64> {
    let Ok(range) = env::var("LP_SEEDS") else { return 0..count };
    let ends = range.split_once("..").and_then(|(from, to)| from.parse().ok().zip(to.parse().ok()));
    let (from, to): (u64, u64) = ends.expect("LP_SEEDS is a range, such as 0..1000");
    assert!(from < to, "LP_SEEDS is an empty range");
    from..to
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub domain: Dialect,
    /// Whether to declare data types, and to use `def rec`.
    pub data: bool,
    /// Whether to use sums of up to 128 leaves, and data types of up to 70 constructors.
    pub wide: bool,
    /// About how many nodes a term has.
    pub size: usize,
    /// About how often loops and recursions, nested in one another, may run a term. Values can grow
    /// exponentially in this.
    pub repetition: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { domain: Dialect::ALL[0], data: false, wide: false, size: 20, repetition: 4 }
    }
}

/// A source file, and arguments for its `main`.
#[derive(Clone, Debug)]
pub struct Program {
    pub source: String,
    pub arguments: Vec<String>,
}

impl Program {
    /// A program that may use everything. Low seeds come in all sizes, and differ between domains.
    pub fn new(domain: Dialect, seed: u64) -> Self {
        let size = [6, 12, 20, 30, 45][(seed % 5) as usize];
        let repetition = if domain.grows { 6 } else { 24 };
        let options =
            Options { domain, data: !seed.is_multiple_of(4), wide: true, size, repetition };
        Generator::new(domain.salted(seed), options).program()
    }

    /// A program that imports `std`. The domain must have a one.
    pub fn model(domain: Dialect, seed: u64) -> Self {
        model::program(domain, seed)
    }

    /// A model whose total is a smooth function of its arguments: two chances, and a `Dist Int` of two outcomes.
    /// With `has_cycles` its recursions need a floating domain.
    pub fn parametric(domain: &str, has_cycles: bool, seed: u64) -> Self {
        parametric::program(domain, has_cycles, seed)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{}", self.source.trim_end())?;
        self.arguments.iter().try_for_each(|text| writeln!(formatter, "-- argument: {text}"))
    }
}

pub struct Generator {
    rng: Rng,
    options: Options,
    /// Whether the paper's notation is mixed with ASCII.
    mixes_notations: bool,
    /// Whether scalars include absorbing values, such as zero and NaN.
    uses_extremes: bool,
    declarations: Vec<String>,
    data: Vec<Data>,
    /// A few types that come up again and again, so that variables fit where terms are wanted.
    palette: Vec<Type>,
    scope: Vec<Binding>,
    names_made: usize,
    /// Off inside a polymorphic `let`, whose type variables no annotation can name.
    may_annotate: bool,
    /// How often the enclosing loops run the term in hand.
    repeats: usize,
    /// The highest value of `repeats` so far, counting the loops inside what is called.
    max_repeats: usize,
}

impl Generator {
    pub fn new(seed: u64, options: Options) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut generator = Self {
            mixes_notations: rng.u8(..4) == 0,
            uses_extremes: rng.u8(..3) == 0,
            rng,
            options,
            declarations: Vec::new(),
            data: Vec::new(),
            palette: Vec::new(),
            scope: Vec::new(),
            names_made: 0,
            may_annotate: true,
            repeats: 1,
            max_repeats: 1,
        };
        generator.declare_types();
        generator
    }

    /// A few definitions, and a `main` that calls each of them and often takes arguments.
    pub fn program(&mut self) -> Program {
        for _ in 0..self.rng.usize(..5) {
            self.define();
        }
        let parameters: Vec<_> =
            (0..self.rng.usize(..4)).map(|_| self.first_order_type()).collect();
        let main = self.main(&parameters);
        let arguments = parameters.iter().map(|ty| self.value(ty)).collect();
        Program { source: format!("{}{main}\n", self.prelude()), arguments }
    }

    /// The `scalars` line and the declarations that the terms made so far rely on.
    pub fn prelude(&self) -> String {
        let scalars = self.options.domain.declaration.map(|domain| format!("scalars {domain}"));
        scalars.iter().chain(&self.declarations).map(|line| format!("{line}\n")).collect()
    }

    /// A closed term of an inhabited type. Its principal type may be more general.
    pub fn term(&mut self, ty: &Type) -> String {
        self.term_under(&[], ty)
    }

    /// A term that may use the given variables. Each `Bot` or type variable that it must produce has
    /// to be the type of one of them, or a component of one that is a tuple.
    pub fn term_under(&mut self, variables: &[(&str, Type)], ty: &Type) -> String {
        self.scoped(|this| {
            this.scope.extend(variables.iter().map(|(name, ty)| Binding::new(name, ty)));
            assert!(this.is_inhabited(ty), "no term of type {ty} can be made");
            this.sized(ty, this.options.size).to_string()
        })
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.rng.usize(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    /// Picks an item, most often from near the end.
    fn pick_recent<T>(&mut self, mut items: Vec<T>) -> Option<T> {
        let count = items.len();
        (count > 0).then(|| items.swap_remove(self.rng.usize(..count).max(self.rng.usize(..count))))
    }

    /// Divides what is left of a size, after one node, between two parts.
    fn split(&mut self, size: usize) -> (usize, usize) {
        let rest = size.saturating_sub(1);
        let first = self.rng.usize(rest / 4..=rest - rest / 4);
        (first, rest - first)
    }

    fn fresh_name(&mut self, stem: &str) -> String {
        self.names_made += 1;
        format!("{stem}{}", self.names_made)
    }
}
