//! An inference with its judgement printed, ready to be laid out.

use crate::proof::derivation::DeductionRule;
use crate::proof::print::symbols::{COLON, COMMA, ELLIPSIS, SPACE, TURNSTILE};
use crate::proof::print::{Font, Page, Printed, Style};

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
    /// The positions of its premises, which come later in the list.
    pub premises: Vec<usize>,
    /// Whether a limit left out a premise, or a part of the judgement.
    pub is_cut: bool,
}

/// An inference. Its premises are indices of later lines.
pub(super) struct Line {
    pub(super) rule: DeductionRule,
    pub(super) premises: Vec<usize>,
    pub(super) lacks_premises: bool,
    /// Names and their types, first first.
    pub(super) context: Vec<(String, String)>,
    pub(super) lacks_hypotheses: bool,
    pub(super) term: Printed,
    pub(super) ty: Printed,
}

impl Line {
    /// `Γ ⊢ t : A`, and how wide it looks.
    pub(super) fn judgement(&self, style: Style) -> (String, usize) {
        let (mut before, mut between) = (Page::whole(style), Page::whole(style));
        if self.lacks_hypotheses {
            before.symbol(ELLIPSIS);
        }
        for (index, (name, ty)) in self.context.iter().enumerate() {
            if index > 0 || self.lacks_hypotheses {
                before.symbol(COMMA);
            }
            before.word(name, Font::Italic);
            before.symbol(COLON);
            before.formula(ty);
        }
        if style != Style::Latex && before.column() > 0 {
            before.symbol(SPACE);
        }
        before.symbol(TURNSTILE);
        between.symbol(COLON);
        let parts = [&before.finish(), &self.term, &between.finish(), &self.ty];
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
        self.lacks_hypotheses || self.term.is_cut || self.ty.is_cut
    }
}

impl From<Line> for Inference {
    fn from(line: Line) -> Self {
        Self {
            rule: line.rule.name(),
            is_cut: line.lacks_premises || line.is_narrowed(),
            context: line.context,
            term: line.term.text,
            ty: line.ty.text,
            premises: line.premises,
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
