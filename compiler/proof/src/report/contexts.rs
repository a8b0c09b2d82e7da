//! Names for the long contexts of a tree that would not fit otherwise.

use rustc_hash::FxHashMap;

use super::TreeStyle;
use super::line::{Abbreviation, Line, write_context};
use crate::print::symbols::EQUALS;
use crate::print::{Font, Page, Style};

/// Hypotheses that take fewer columns are written out.
const MIN_COLUMNS: usize = 14;
/// A larger tree is no easier to read for its abbreviations.
const MAX_LINES: usize = 2_000;

type Context = [(String, String)];

/// Names each long context that several lines have, and gives the definition of each name.
pub(super) fn abbreviate(lines: &mut [Line], style: Style) -> Vec<String> {
    let Some(tree_style) =
        lines.first().map(|line| line.tree_style).filter(|_| lines.len() <= MAX_LINES)
    else {
        return Vec::new();
    };
    let mut uses = FxHashMap::<&Context, usize>::default();
    let whole = || lines.iter().filter(|line| !line.lacks_hypotheses).map(|line| &line.context[..]);
    whole().for_each(|context| *uses.entry(context).or_default() += 1);
    let mut numbers = FxHashMap::<&Context, usize>::default();
    let mut definitions = Vec::new();
    // A context comes after those that it extends, since a premise comes after its conclusion.
    for context in whole().filter(|context| uses[context] > 1) {
        let start = longest_named(context, &numbers);
        let rest = &context[start.map_or(0, |abbreviation| abbreviation.covered)..];
        let width = |(name, ty): &(String, String)| {
            ty.chars().count()
                + if tree_style == TreeStyle::Terms { name.chars().count() + 5 } else { 2 }
        };
        if rest.iter().map(width).sum::<usize>() >= MIN_COLUMNS {
            let mut page = Page::whole(style);
            let number = definitions.len() + 1;
            page.word(&Abbreviation { number, covered: 0 }.name(), Font::Italic);
            page.symbol(EQUALS);
            write_context(context, start, tree_style, &mut page);
            definitions.push(page.finish().text);
            numbers.insert(context, number);
        }
    }
    let chosen: Vec<_> = lines
        .iter()
        .map(|line| longest_named(&line.context, &numbers).filter(|_| !line.lacks_hypotheses))
        .collect();
    lines.iter_mut().zip(chosen).for_each(|(line, abbreviation)| line.abbreviation = abbreviation);
    definitions
}

fn longest_named(context: &Context, numbers: &FxHashMap<&Context, usize>) -> Option<Abbreviation> {
    (1..=context.len()).rev().find_map(|covered| {
        Some(Abbreviation { number: *numbers.get(&context[..covered])?, covered })
    })
}
