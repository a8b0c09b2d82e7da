//! Divides a list into names. Tools write names without quotes, so a comma or a space may stand between two names
//! or inside one, as in `(0, 30], (30, 60]`.
//!
//! A declaration is divided by its count and its brackets. Any other list is matched against the declared names.

use std::borrow::Cow;
use std::collections::BTreeSet;

use lp_base::budget::Account;
use lp_base::diagnostic::Result;
use lp_base::syntax::normal_name;
use nom::Offset;
use rustc_hash::FxHashMap;

use super::bif::{List, unquoted};

/// Distinct names in order, as they are written.
#[derive(Default)]
pub(super) struct Names<'a> {
    pub(super) written: Vec<&'a str>,
    positions: FxHashMap<Cow<'a, str>, usize>,
    /// How many phrases each name has, for the names that have commas and no quotes.
    phrase_counts: BTreeSet<usize>,
}

/// One name in a reading of a list.
struct Step<'a> {
    name: &'a str,
    /// How many phrases of the list have been read with this name.
    end: usize,
    previous: Option<usize>,
}

impl<'a> Names<'a> {
    /// If the name is there already, this fails with the text that first declared it.
    pub(super) fn add(&mut self, name: &'a str) -> Result<(), &'a str> {
        let position =
            *self.positions.entry(normal_name(unquoted(name))).or_insert(self.written.len());
        self.written.get(position).map_or(Ok(()), |&earlier| Err(earlier))?;
        self.written.push(name);
        self.phrase_counts.extend(Some(List(name).phrases().len()).filter(|&count| count > 1));
        Ok(())
    }

    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(&*normal_name(unquoted(name))).copied()
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &'a str> + Clone {
        self.written.iter().map(|name| unquoted(name))
    }
}

impl<'a> List<'a> {
    /// Each word, with its quotes.
    pub(super) fn words(self) -> impl Iterator<Item = &'a str> {
        self.tokens().filter(|&token| token != ",")
    }

    /// What stands between the commas.
    pub(super) fn phrases(self) -> Vec<&'a str> {
        let tokens: Vec<_> = self.tokens().collect();
        let phrases = tokens.split(|&token| token == ",");
        phrases.filter_map(|words| Some(self.between(words.first()?, words.last()?))).collect()
    }

    /// The words as names, for a list with spaces in place of commas. A `;` shows that it is no such list.
    pub(super) fn spaced_names(self) -> Option<Vec<&'a str>> {
        self.words().map(|word| (word != ";").then_some(word)).collect()
    }

    /// What stands between the commas that are in no brackets.
    pub(super) fn bracketed_names(self) -> Vec<&'a str> {
        self.split_outside_brackets(|_| true)
    }

    /// The list as so many names, by the first rule that gives that many.
    pub(super) fn counted_names(self, count: usize) -> Option<Vec<&'a str>> {
        let fitting = |names: Vec<&'a str>| (names.len() == count).then_some(names);
        fitting(self.phrases())
            .or_else(|| fitting(self.spaced_names()?))
            .or_else(|| fitting(self.bracketed_names()))
            // Tools put a space after the comma between two names, and `1,000` has none.
            .or_else(|| fitting(self.split_outside_brackets(|separator| separator != ",")))
    }

    /// The ways to read the list as declared names, of which two are enough to show that it is ambiguous.
    /// `names_at` gives what may stand at each position, and `may_end` tells whether so many names are a whole list.
    pub(super) fn readings<'b>(
        self,
        names_at: impl Fn(usize) -> Option<&'b Names<'b>>,
        may_end: impl Fn(usize) -> bool,
        account: &Account,
    ) -> Result<Vec<Vec<&'a str>>> {
        let account = account.account();
        let phrases = self.phrases();
        let mut steps = Vec::<Step>::new();
        // The last step of each reading so far. At most two reach the same phrase with the same number of names.
        let mut frontier = vec![None::<usize>];
        let mut complete = Vec::new();
        let mut count = 0;
        while let Some(names) = names_at(count).filter(|_| !frontier.is_empty()) {
            count += 1;
            let mut arrivals = FxHashMap::<usize, usize>::default();
            for previous in std::mem::take(&mut frontier) {
                let start = previous.map_or(0, |step| steps[step].end);
                let ends =
                    [&1].into_iter().chain(&names.phrase_counts).map(|length| start + length);
                for end in ends.take_while(|&end| end <= phrases.len()) {
                    account.keep(size_of::<Step>())?;
                    let name = self.between(phrases[start], phrases[end - 1]);
                    let arrived = arrivals.entry(end).or_default();
                    if *arrived < 2 && names.position(name).is_some() {
                        *arrived += 1;
                        complete.extend(
                            (end == phrases.len() && may_end(count)).then_some(steps.len()),
                        );
                        frontier.push(Some(steps.len()));
                        steps.push(Step { name, end, previous });
                    }
                }
            }
        }
        let reading = |&last: &usize| {
            let backwards = std::iter::successors(Some(last), |&step| steps[step].previous);
            let mut names: Vec<_> = backwards.map(|step| steps[step].name).collect();
            names.reverse();
            names
        };
        Ok(complete.iter().take(2).map(reading).collect())
    }

    /// Joins the phrases inside brackets, and those with a text between them that is no separator. Any closing
    /// bracket matches any opening one, as in an interval.
    fn split_outside_brackets(self, is_separator: fn(&str) -> bool) -> Vec<&'a str> {
        let mut names = Vec::<&str>::new();
        let mut depth = 0_usize;
        for phrase in self.phrases() {
            let gap = |name: &str| &self.0[self.0.offset(name) + name.len()..self.0.offset(phrase)];
            match names.last_mut() {
                Some(name) if depth > 0 || !is_separator(gap(name)) => {
                    *name = self.between(name, phrase)
                }
                _ => names.push(phrase),
            }
            for bracket in List(phrase).offsets_of(&['(', '[', ')', ']']) {
                let opens = phrase[bracket..].starts_with(['(', '[']);
                depth = if opens { depth + 1 } else { depth.saturating_sub(1) };
            }
        }
        names
    }
}
