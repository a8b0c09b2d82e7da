//! An inference with its judgement printed, ready to be laid out.

use lp_bytecode::types::Notation;

use super::TreeStyle;
use crate::derivation::DeductionRule;
use crate::print::symbols::{COLON, COMMA, ELLIPSIS, SPACE, TURNSTILE};
use crate::print::{Font, Page, Printed, Style};

/// One inference of a natural-deduction tree, which concludes `context ⊢ term : ty`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The rule's name, such as `⇒i`.
    pub rule: String,
    /// The name and the type of each hypothesis.
    pub context: Vec<(String, String)>,
    /// The proof.
    pub term: String,
    /// What it proves.
    pub ty: String,
    /// What stands at its node, in the style of the tree.
    pub judgement: String,
    /// Whether it is a hypothesis that is drawn with no line above it.
    pub is_assumption: bool,
    /// The positions of its premises, which come later in the list.
    pub premises: Vec<usize>,
    /// In the style of formulas, the number of this hypothesis, or the numbers of the hypotheses that this inference
    /// discharges.
    pub numbers: Vec<usize>,
    /// Whether a limit left out a premise, or a part of the judgement.
    pub is_cut: bool,
}

/// An inference. Its premises are indices of later lines.
pub(super) struct Line {
    pub(super) rule: DeductionRule,
    pub(super) premises: Vec<usize>,
    pub(super) lacks_premises: bool,
    /// Names and their types, outermost first.
    pub(super) context: Vec<(String, String)>,
    pub(super) lacks_hypotheses: bool,
    pub(super) term: Printed,
    pub(super) ty: Printed,
    pub(super) tree_style: TreeStyle,
    /// Whether it is a hypothesis that is drawn with no line above it.
    pub(super) is_assumption: bool,
    /// See [`Inference::numbers`].
    pub(super) numbers: Vec<usize>,
    pub(super) abbreviation: Option<Abbreviation>,
}

/// `Γₙ`, which stands for the first `covered` hypotheses.
#[derive(Clone, Copy)]
pub(super) struct Abbreviation {
    pub(super) number: usize,
    pub(super) covered: usize,
}

impl Abbreviation {
    pub(super) fn name(self) -> String {
        format!("Γ{}", in_digits(self.number, "₀₁₂₃₄₅₆₇₈₉"))
    }
}

fn in_digits(number: usize, digits: &str) -> String {
    number
        .to_string()
        .bytes()
        .filter_map(|digit| digits.chars().nth(usize::from(digit - b'0')))
        .collect()
}

pub(super) fn write_context(
    context: &[(String, String)],
    abbreviation: Option<Abbreviation>,
    tree_style: TreeStyle,
    page: &mut Page,
) {
    abbreviation.into_iter().for_each(|abbreviation| page.word(&abbreviation.name(), Font::Italic));
    for (index, (name, ty)) in
        context.iter().enumerate().skip(abbreviation.map_or(0, |abbreviation| abbreviation.covered))
    {
        if index > 0 {
            page.symbol(COMMA);
        }
        if tree_style == TreeStyle::Terms {
            page.word(name, Font::Italic);
            page.symbol(COLON);
        }
        page.formula(ty);
    }
}

impl Line {
    /// The numbers of the line's hypotheses as a superscript, if there are any.
    pub(super) fn superscript(&self, style: Style) -> String {
        let joined = |digits| {
            self.numbers
                .iter()
                .map(|&number| in_digits(number, digits))
                .collect::<Vec<_>>()
                .join(",")
        };
        match style {
            _ if self.numbers.is_empty() => String::new(),
            Style::Latex => format!("^{{{}}}", joined("0123456789")),
            Style::Text(Notation::Ascii) => format!("^{}", joined("0123456789")),
            Style::Text(Notation::Unicode) => joined("⁰¹²³⁴⁵⁶⁷⁸⁹"),
        }
    }

    /// `Γ ⊢ t : A` or the part of it that the tree's style shows, and its width in columns.
    pub(super) fn judgement(&self, style: Style) -> (String, usize) {
        if self.is_assumption && !self.numbers.is_empty() {
            return (
                format!("[{}]{}", self.ty.text, self.superscript(style)),
                self.ty.columns + "[]1".len(),
            );
        } else if self.tree_style == TreeStyle::Formulas {
            return (self.ty.text.clone(), self.ty.columns);
        }
        let (mut before, mut between) = (Page::whole(style), Page::whole(style));
        if self.lacks_hypotheses {
            before.symbol(ELLIPSIS);
            self.context.iter().take(1).for_each(|_| before.symbol(COMMA));
        }
        write_context(&self.context, self.abbreviation, self.tree_style, &mut before);
        if style != Style::Latex && before.column() > 0 {
            before.symbol(SPACE);
        }
        before.symbol(TURNSTILE);
        between.symbol(COLON);
        let (before, between) = (before.finish(), between.finish());
        let parts: &[_] = if self.tree_style == TreeStyle::Terms {
            &[&before, &self.term, &between, &self.ty]
        } else {
            &[&before, &self.ty]
        };
        (
            parts.iter().map(|part| &*part.text).collect(),
            parts.iter().map(|part| part.columns).sum(),
        )
    }

    pub(super) fn bytes(&self) -> usize {
        let context = self.context.iter().map(|(name, ty)| name.len() + ty.len());
        size_of::<Self>() + self.term.text.len() + self.ty.text.len() + context.sum::<usize>()
    }

    pub(super) fn is_narrowed(&self) -> bool {
        self.lacks_hypotheses
            || self.term.is_cut && self.tree_style == TreeStyle::Terms
            || self.ty.is_cut
    }
}

impl Inference {
    pub(super) fn new(line: Line, style: Style) -> Self {
        Self {
            judgement: line.judgement(style).0,
            is_assumption: line.is_assumption,
            rule: line.rule.name(),
            is_cut: line.lacks_premises || line.is_narrowed(),
            context: line.context,
            term: line.term.text,
            ty: line.ty.text,
            premises: line.premises,
            numbers: line.numbers,
        }
    }
}

impl DeductionRule {
    pub(super) fn name(self) -> String {
        match self {
            Self::Named(name) => name.into(),
            Self::Logical { connective, letter, side: None } => format!("{connective}{letter}"),
            Self::Logical { connective, letter, side: Some(side) } => {
                format!("{connective}{letter}{}", side + 1)
            }
        }
    }
}
