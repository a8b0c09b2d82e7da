//! One random program written twice: with `Dist`, and in the paper's calculus with `data` and `case`.

use fastrand::Rng;

use super::Dialect;

/// The outcomes are the integers below this. In the calculus they are `C0`, `C1` and so on.
const OUTCOMES: usize = 4;

pub struct Translation {
    /// Its `main` is a `Dist Int`.
    pub model: String,
    /// Its `main` has a side for each of those outcomes.
    pub calculus: String,
}

/// A term of type `Dist Int`.
enum Term {
    Return(Outcome),
    Literal(Vec<(Outcome, &'static str)>),
    Parallel(Box<[Term; 2]>),
    Scale(&'static str, Box<Term>),
    /// A draw from the first term. The second term has the outcome as its last variable.
    Draw(Box<[Term; 2]>),
    IfLess([Outcome; 2], Box<[Term; 2]>),
}

/// A constant plus some of the variables, modulo [`OUTCOMES`].
struct Outcome {
    constant: usize,
    variables: Vec<usize>,
}

impl Translation {
    pub fn new(domain: Dialect, seed: u64) -> Self {
        let term = Term::random(domain, &mut Rng::with_seed(domain.salted(seed)), 5, 0);
        let header = domain.model_header();
        let sides: Vec<_> = (0..OUTCOMES).map(|side| format!("C{side}")).collect();
        Self {
            model: format!("{header}def main : Dist Int = {}\n", term.with_draws(0)),
            calculus: format!(
                "{}data Outcome = {}\ndef main = {}\n",
                header.replace("import std\n", ""),
                sides.join(" | "),
                term.with_cases(&[])
            ),
        }
    }
}

impl Term {
    fn random(domain: Dialect, rng: &mut Rng, depth: usize, bound: usize) -> Self {
        let part = |rng: &mut Rng, bound| Self::random(domain, rng, depth - 1, bound);
        match if depth == 0 { rng.u8(..2) } else { rng.u8(1..9) } {
            0 => Self::Return(Outcome::random(rng, bound)),
            1 => Self::Literal(
                (0..rng.u8(1..6))
                    .map(|_| (Outcome::random(rng, bound), domain.weight(rng)))
                    .collect(),
            ),
            2 => Self::Parallel([part(rng, bound), part(rng, bound)].into()),
            3 => Self::Scale(domain.weight(rng), part(rng, bound).into()),
            4 => Self::IfLess(
                [(); 2].map(|()| Outcome::random(rng, bound)),
                [part(rng, bound), part(rng, bound)].into(),
            ),
            _ => Self::Draw([part(rng, bound), part(rng, bound + 1)].into()),
        }
    }

    fn with_draws(&self, bound: usize) -> String {
        let both = |[a, b]: &[Self; 2]| (a.with_draws(bound), b.with_draws(bound));
        match self {
            Self::Return(outcome) => format!("return {}", outcome.text()),
            Self::Literal(entries) => {
                let entries: Vec<_> = entries
                    .iter()
                    .map(|(outcome, weight)| format!("{}: {weight}", outcome.text()))
                    .collect();
                format!("{{{}}}", entries.join(", "))
            }
            Self::Parallel(parts) => {
                let (left, right) = both(parts);
                format!("({left} || {right})")
            }
            Self::Scale(weight, term) => format!("({weight} * {})", term.with_draws(bound)),
            Self::Draw(parts) => {
                let [source, rest] = &**parts;
                format!(
                    "do {{ x{bound} <- {}; {} }}",
                    source.with_draws(bound),
                    rest.with_draws(bound + 1)
                )
            }
            Self::IfLess([a, b], branches) => {
                let (yes, no) = both(branches);
                format!("(if {} < {} then {yes} else {no})", a.text(), b.text())
            }
        }
    }

    /// `values` has the outcome of each draw around the term.
    fn with_cases(&self, values: &[usize]) -> String {
        match self {
            Self::Return(outcome) => format!("C{}", outcome.value(values)),
            Self::Literal(entries) => {
                let sides: Vec<_> = entries
                    .iter()
                    .map(|(outcome, weight)| format!("C{}({weight})", outcome.value(values)))
                    .collect();
                format!("({})", sides.join(" || "))
            }
            Self::Parallel(parts) => {
                format!("({} || {})", parts[0].with_cases(values), parts[1].with_cases(values))
            }
            Self::Scale(weight, term) => format!("({weight} * {})", term.with_cases(values)),
            Self::Draw(parts) => {
                let arm = |side| {
                    format!("C{side} -> {}", parts[1].with_cases(&[values, &[side]].concat()))
                };
                let arms: Vec<_> = (0..OUTCOMES).map(arm).collect();
                format!("(case {} of {{ {} }})", parts[0].with_cases(values), arms.join(" | "))
            }
            Self::IfLess([a, b], branches) => {
                branches[usize::from(a.value(values) >= b.value(values))].with_cases(values)
            }
        }
    }
}

impl Outcome {
    fn random(rng: &mut Rng, bound: usize) -> Self {
        Self {
            constant: rng.usize(..OUTCOMES),
            variables: (0..bound).filter(|_| rng.bool()).collect(),
        }
    }

    fn text(&self) -> String {
        let terms: String =
            self.variables.iter().map(|variable| format!(" + x{variable}")).collect();
        format!("(({}{terms}) % {OUTCOMES})", self.constant)
    }

    fn value(&self, values: &[usize]) -> usize {
        (self.constant + self.variables.iter().map(|&variable| values[variable]).sum::<usize>())
            % OUTCOMES
    }
}
