//! Writes each form of term, in any of its notations and with few parentheses.

use std::fmt;

use super::Generator;
use super::types::{Spelling, Type};

/// A written term.
#[derive(Clone)]
pub(super) struct Text {
    text: String,
    tightness: Tightness,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    /// It ends in a `\` or a `let`, which would swallow what follows.
    OpenEnded,
    Binder,
    Sequence,
    Par,
    Product,
    Application,
    Atom,
}

impl Text {
    pub(super) fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), tightness: Tightness::Atom }
    }

    pub(super) fn let_in(left: &str, bound: &Self, body: &Self) -> Self {
        Self { text: format!("let {left} = {bound} in {body}"), tightness: Tightness::Binder }
    }

    pub(super) fn iterate(count: usize, function: &Self, start: &Self) -> Self {
        let [function, start] = [function, start].map(|term| term.at(Tightness::Atom));
        Self { text: format!("iter {count} {function} {start}"), tightness: Tightness::Application }
    }

    fn at(&self, tightness: Tightness) -> String {
        if self.tightness < tightness { format!("({self})") } else { self.to_string() }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Generator {
    pub(super) fn writes_as_paper(&mut self) -> bool {
        self.mixes_notations && self.rng.bool()
    }

    fn either<T>(&mut self, ascii: T, paper: T) -> T {
        if self.writes_as_paper() { paper } else { ascii }
    }

    pub(super) fn spelling(&mut self) -> Spelling {
        Spelling::new(self.writes_as_paper(), self.options.wide)
    }

    /// `(text : type)`, for a term or a pattern.
    pub(super) fn annotate(&mut self, text: impl fmt::Display, ty: &Type) -> String {
        format!("({text} : {})", self.spelling().write(ty))
    }

    /// A literal, unless the program has no scalars.
    pub(super) fn literal(&mut self) -> Option<&'static str> {
        let domain = self.options.domain;
        let is_extreme = self.uses_extremes && !domain.extremes.is_empty() && self.one_in(5);
        let literals = if is_extreme { domain.extremes } else { domain.literals };
        self.rng.choice(literals.split_whitespace().collect::<Vec<_>>())
    }

    pub(super) fn star(&mut self) -> Text {
        let is_one = self.options.domain.has_one && self.one_in(8);
        let Some(literal) = self.literal().filter(|_| !is_one) else {
            return Text::atom(self.either("()", "⋆"));
        };
        let fits_subscript = literal.starts_with('[') || literal.parse::<u64>().is_ok();
        let star = if fits_subscript { self.either("", "⋆_") } else { "" };
        Text::atom(format!("{star}{literal}"))
    }

    pub(super) fn par(&mut self, left: Text, right: Text) -> Text {
        let symbol = self.either(" || ", " ∥ ");
        self.infix(Tightness::Par, left.at(Tightness::Par) + symbol, right, Tightness::Product)
    }

    /// `s • t`, or the term alone if the program has no scalars.
    pub(super) fn scale(&mut self, term: Text) -> Text {
        match self.literal() {
            Some(literal) => self.product(Text::atom(literal), term),
            None => term,
        }
    }

    /// `δ⊤(weight, term)`
    pub(super) fn weigh(&mut self, weight: Text, term: Text) -> Text {
        if self.writes_as_paper() {
            Text::atom(format!("δ⊤({weight}, {term})"))
        } else if self.rng.bool() {
            self.product(weight, term)
        } else {
            let left = weight.at(Tightness::Par) + "; ";
            self.infix(Tightness::Sequence, left, term, Tightness::Sequence)
        }
    }

    fn product(&mut self, weight: Text, term: Text) -> Text {
        let left = weight.at(Tightness::Application) + self.either(" * ", " • ");
        self.infix(Tightness::Product, left, term, Tightness::Product)
    }

    pub(super) fn apply(&mut self, function: Text, argument: Text) -> Text {
        let left = function.at(Tightness::Application) + " ";
        self.infix(Tightness::Application, left, argument, Tightness::Atom)
    }

    fn infix(
        &mut self,
        tightness: Tightness,
        left: String,
        right: Text,
        wanted: Tightness,
    ) -> Text {
        if right.tightness == Tightness::Binder && self.one_in(3) {
            return Text { text: left + &right.text, tightness: Tightness::OpenEnded };
        }
        Text { text: left + &right.at(wanted), tightness }
    }

    /// Applies `inl`, `inr`, `fst`, `snd`, `error` or a constructor with a payload.
    pub(super) fn call(&mut self, head: &str, argument: Text) -> Text {
        if self.one_in(3) {
            return self.apply(Text::atom(head), argument);
        }
        let paper = match head {
            "fst" => self.pick(&["π₁", "π1"]),
            "snd" => self.pick(&["π₂", "π2"]),
            "error" => "δ⊥",
            _ => head,
        };
        Text::atom(format!("{}({argument})", self.either(head, paper)))
    }

    /// `binders` is one or more patterns, or `name : type`.
    pub(super) fn lambda(&mut self, binders: &str, body: Text) -> Text {
        let text = self.either(format!("\\{binders}. {body}"), format!("λ{binders}.{body}"));
        Text { text, tightness: Tightness::Binder }
    }

    /// A tuple of terms or of patterns. A single part stands in parentheses.
    pub(super) fn tuple(&mut self, parts: &[impl ToString]) -> String {
        let is_round = parts.len() == 1 || self.one_in(3);
        let (open, close) =
            if is_round { ("(", ")") } else { self.either(("<", ">"), ("⟨", "⟩")) };
        let parts: Vec<_> = parts.iter().map(ToString::to_string).collect();
        format!("{open}{}{close}", parts.join(", "))
    }
}
