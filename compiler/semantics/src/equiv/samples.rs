//! Scalars to try as the weights of an argument.

use fastrand::Rng;
use lp_scalar::{Domain, Meaning, Numbers, Scalar};

use lp_front::core::Program;

/// Where floating-point arithmetic is least like arithmetic. A domain skips the literals that it cannot read.
const AWKWARD: [&str; 9] =
    ["0", "0.1", "1e16", "-1e16", "1e308", "5e-324", "[inf]", "[i]", "[0.1+0.7i]"];

/// Draws the weights of one context, as source text.
pub(super) struct Samples<'a> {
    domain: &'a Domain,
    /// Numbers are drawn up to this; 0 asks for the plainest weight every time.
    spread: u64,
    names_used: u64,
    /// The prefix that makes a numeral a weight, where it could be an `Int`.
    star: &'static str,
}

impl<'a> Samples<'a> {
    pub(super) fn new(program: &'a Program, spread: u64) -> Self {
        let star =
            if program.types.has_plain_notation && !program.domain.is_unit() { "⋆_" } else { "" };
        Self { domain: &program.domain, spread, names_used: 0, star }
    }

    pub(super) fn weight(&mut self, rng: &mut Rng) -> String {
        if self.domain.facts().meaning == Meaning::Expression {
            return self.fresh_name(rng);
        }
        if self.spread == 0 {
            return self.plainest();
        }
        if let Some(count) = self.domain.element_count() {
            return self.literal(&self.domain.element(rng.u64(..count.min(self.spread + 1))));
        }
        loop {
            if let Ok(scalar) = self.domain.literal(&self.numeral(rng)) {
                return self.literal(&scalar);
            }
        }
    }

    pub(super) fn plainest(&self) -> String {
        self.literal(&self.domain.one().unwrap_or_else(|| self.domain.element(0)))
    }

    pub(super) fn literal(&self, scalar: &Scalar) -> String {
        format!("({}{})", self.star, self.domain.text(scalar))
    }

    /// In `free`, names that differ from all others are as good as unknowns.
    fn fresh_name(&mut self, rng: &mut Rng) -> String {
        self.names_used += 1;
        match self.spread {
            0 => format!("[x{}]", self.names_used),
            spread => format!("[x{}y{}]", self.names_used, rng.u64(..=spread)),
        }
    }

    fn numeral(&self, rng: &mut Rng) -> String {
        let sign = if self.spread > 2 && rng.u8(..4) == 0 { "-" } else { "" };
        let number = rng.u64(..=self.spread);
        let is_floating = self.domain.numbers() == Numbers::Floating;
        match rng.u8(..4) {
            0 | 1 if is_floating && self.spread > 2 => format!("{sign}0.{number}"),
            2 if is_floating && self.spread > 4 => AWKWARD[rng.usize(..AWKWARD.len())].to_owned(),
            _ => format!("{sign}{number}"),
        }
    }
}
