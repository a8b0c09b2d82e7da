//! The probabilities of a network. Each row is divided by its sum exactly, whatever the domain.

use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use lp_base::limits::NETWORK_DIGITS;
use lp_base::syntax::quoted;
use lp_scalar::{Calculation, Domain, Scalar};
use nom::Parser;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, opt, recognize};
use nom::sequence::preceded;
use rustc_hash::FxHashMap;

use super::network::Probability;

/// The memory for one number: its value, its text, and its entries in the hash tables.
const BYTES_PER_NUMBER: usize = 192;

pub(super) struct Numbers<'a> {
    fractions: Domain,
    /// The least and the greatest sum of a row.
    bounds: [Scalar; 2],
    written: FxHashMap<&'a str, Probability>,
    by_value: FxHashMap<Scalar, Probability>,
    values: Vec<Scalar>,
    pub(super) numerals: Vec<String>,
    account: &'a Account,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(account: &'a Account) -> Result<Self> {
        let fractions: Domain = "rational".parse()?;
        let zero = fractions.literal("0")?;
        let bounds = [fractions.literal("0.99")?, fractions.literal("1.01")?];
        let (written, by_value, values, numerals) = Default::default();
        let mut numbers = Self { fractions, bounds, written, by_value, values, numerals, account };
        numbers.intern(zero, |_| "0".into())?;
        Ok(numbers)
    }

    /// Reads one probability. The caller gives an error its place.
    pub(super) fn read(&mut self, word: &'a str) -> Result<Probability> {
        if let Some(&known) = self.written.get(word) {
            return Ok(known);
        }
        let (is_negative, numeral) = numeral(word)?;
        let probability = self.intern(self.fractions.literal(&numeral)?, |_| numeral)?;
        if is_negative && probability != Probability::ZERO {
            return Err(Diagnostic::error(
                DiagnosticKind::Network,
                format!("the probability {} is negative", quoted(word)),
            ));
        }
        self.account.keep(BYTES_PER_NUMBER / 4)?;
        self.written.insert(word, probability);
        Ok(probability)
    }

    /// Divides a row by its sum. The inner error is the text of a sum that is not within 1% of one.
    pub(super) fn normalise(&mut self, row: &mut [Probability]) -> Result<Result<(), String>> {
        let mut sum = self.values[0].clone();
        for entry in row.iter().filter(|&&entry| entry != Probability::ZERO) {
            self.account.tick()?;
            sum = self.fractions.add(&sum, &self.values[entry.0 as usize]);
        }
        if self.fractions.is_one(&sum) {
            return Ok(Ok(()));
        }
        let [least, greatest] =
            self.bounds.each_ref().map(|bound| self.fractions.compare(&sum, bound));
        if least.is_lt() || greatest.is_gt() {
            let doubles: Domain = "prob".parse()?;
            return Ok(Err(doubles.text(&doubles.literal(&self.fractions.text(&sum))?)));
        }
        for entry in row.iter_mut().filter(|entry| **entry != Probability::ZERO) {
            let proportion =
                self.fractions.calculate(Calculation::Divide, &self.values[entry.0 as usize], &sum);
            let proportion = proportion.expect("the sum is near one");
            let fractions = self.fractions.clone();
            *entry = self.intern(proportion, |proportion| fractions.text(proportion))?;
        }
        Ok(Ok(()))
    }

    fn intern(
        &mut self,
        value: Scalar,
        numeral: impl FnOnce(&Scalar) -> String,
    ) -> Result<Probability> {
        let next = Probability(self.values.len() as u32);
        let probability = *self.by_value.entry(value.clone()).or_insert(next);
        if probability == next {
            self.account.keep(BYTES_PER_NUMBER + 4 * self.fractions.heap_bytes(&value))?;
            self.numerals.push(numeral(&value));
            self.values.push(value);
        }
        Ok(probability)
    }
}

/// Whether a number such as `+.50E-03` has a minus, and the rest of it as the language writes it.
fn numeral(word: &str) -> Result<(bool, String)> {
    let exponent = preceded(one_of("eE"), recognize((opt(one_of("+-")), digit1)));
    let mut number = all_consuming((
        opt(one_of("+-")),
        digit0::<_, ()>,
        opt(preceded(char('.'), digit0)),
        opt(exponent),
    ));
    let parts = number.parse(word).ok().map(|(_, parts)| parts);
    let Some((sign, whole, fraction, exponent)) = parts.filter(|(_, whole, fraction, _)| {
        !whole.is_empty() || fraction.is_some_and(|digits| !digits.is_empty())
    }) else {
        return Err(Diagnostic::error(
            DiagnosticKind::Network,
            format!("expected a probability, found {}", quoted(word)),
        ));
    };
    let exponent = exponent.map_or(Some(0), |digits| digits.parse::<isize>().ok());
    let Some(exponent) =
        exponent.filter(|exponent| exponent.unsigned_abs().max(word.len()) <= NETWORK_DIGITS)
    else {
        let message = format!(
            "a probability passes the limit of {NETWORK_DIGITS} on its length and on its exponent"
        );
        return Err(Diagnostic::limit(Limit::Fixed, message));
    };
    let mut numeral = if whole.is_empty() { "0" } else { whole }.to_owned();
    let fraction = fraction.unwrap_or_default().trim_end_matches('0');
    numeral.extend([".", fraction].into_iter().filter(|_| !fraction.is_empty()));
    numeral.extend((exponent != 0).then(|| format!("e{exponent}")));
    Ok((sign == Some('-'), numeral))
}
