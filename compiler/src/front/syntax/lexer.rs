//! Tokens. ASCII and the paper's notation meet here, and lexing never fails.

use lp_runtime::budget::Budget;
use lp_runtime::limits;
use lp_runtime::syntax::{
    CLOSING_ANGLE, MINUS, OPENING_ANGLE, PARALLEL, TIMES, is_line_end, name_length, scalar_length,
    space_length, subscript_numeral,
};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::{opt, value};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::tree::Primitive;
use crate::front::text::Span;

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Underscore,
    Scalar,
    String,
    Primitive(Primitive),
    Scalars,
    Import,
    Type,
    Data,
    Def,
    /// Only after `def`.
    Rec,
    Let,
    In,
    Case,
    Of,
    Iter,
    Lambda,
    /// `⋆`
    Star,
    /// `δ⊤`
    TopElim,
    /// `δ∨`
    OrElim,
    Par,
    Times,
    Semicolon,
    Bar,
    Dot,
    Comma,
    Colon,
    Equals,
    Arrow,
    Or,
    And,
    Not,
    /// `⊤`. The word `Top` is a name, which a constructor may have too.
    Top,
    Bot,
    OpenParenthesis,
    CloseParenthesis,
    OpenAngle,
    CloseAngle,
    OpenBrace,
    CloseBrace,
    Unknown,
    /// What ends a declaration: the keyword of the next, or the empty span at the end of the text.
    End,
}

const KEYWORDS: [(&str, Kind); 15] = [
    ("scalars", Kind::Scalars),
    ("import", Kind::Import),
    ("type", Kind::Type),
    ("data", Kind::Data),
    ("def", Kind::Def),
    ("let", Kind::Let),
    ("in", Kind::In),
    ("case", Kind::Case),
    ("of", Kind::Of),
    ("iter", Kind::Iter),
    ("inl", Kind::Primitive(Primitive::Inl)),
    ("inr", Kind::Primitive(Primitive::Inr)),
    ("fst", Kind::Primitive(Primitive::Fst)),
    ("snd", Kind::Primitive(Primitive::Snd)),
    ("error", Kind::Primitive(Primitive::Error)),
];

pub(in crate::front) fn keywords<'a>() -> impl Iterator<Item = &'a str> {
    KEYWORDS.iter().map(|&(keyword, _)| keyword)
}

impl Kind {
    pub(super) fn starts_item(self) -> bool {
        matches!(self, Self::Scalars | Self::Import | Self::Type | Self::Data | Self::Def)
    }
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    next: Token,
    /// Where the token before that ends.
    position: u32,
    /// The most tokens that there is memory for.
    most_tokens: usize,
}

/// A token, and its share of the tree.
pub(super) const BYTES_PER_TOKEN: usize = 64;

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, offset: usize, budget: &Budget) -> Self {
        let most_tokens = budget.room() / BYTES_PER_TOKEN;
        Self { text, next: token_at(text, offset), position: offset as u32, most_tokens }
    }

    pub(super) fn position(&self) -> u32 {
        self.position
    }

    pub(super) fn peek(&self) -> Token {
        self.next
    }

    pub(super) fn next(&mut self) -> Token {
        let token = self.next;
        self.position = token.span.end;
        self.next = token_at(self.text, token.span.end as usize);
        let Span { start, end } = self.next.span;
        if token.kind == Kind::Def && &self.text[start as usize..end as usize] == "rec" {
            self.next.kind = Kind::Rec;
        }
        token
    }

    /// Refills `tokens` with the next one and all up to the next item, then [`Kind::End`].
    pub(super) fn take_declaration(&mut self, tokens: &mut Vec<Token>) {
        tokens.clear();
        tokens.push(self.next());
        self.take_until(Kind::starts_item, tokens);
    }

    pub(super) fn take_all(&mut self, tokens: &mut Vec<Token>) {
        self.take_until(|_| false, tokens);
    }

    fn take_until(&mut self, stops: fn(Kind) -> bool, tokens: &mut Vec<Token>) {
        // The parser gives up at the limits on nesting and memory, so what lies past them need not be read.
        let mut depth = 0_usize;
        while self.next.kind != Kind::End
            && !stops(self.next.kind)
            && depth <= 4 * limits::NESTING
            && tokens.len() <= self.most_tokens
        {
            match self.next.kind {
                Kind::OpenParenthesis | Kind::OpenAngle => depth += 1,
                Kind::CloseParenthesis | Kind::CloseAngle => depth = depth.saturating_sub(1),
                _ => {}
            }
            tokens.push(self.next());
        }
        tokens.push(Token { kind: Kind::End, ..self.next });
    }
}

fn token_at(text: &str, offset: usize) -> Token {
    let start = offset + space_length(&text[offset..]);
    let (rest, kind) = alt((word, scalar, symbol)).parse(&text[start..]).unwrap_or(("", Kind::End));
    Token { kind, span: Span::from(start..text.len() - rest.len()) }
}

type Lexed<'a, T = Kind> = IResult<&'a str, T, ()>;

fn word(input: &str) -> Lexed<'_> {
    let (rest, word) = measured(name_length)(input)?;
    let kind = match word {
        "_" => Kind::Underscore,
        "π₁" | "π1" | "π_1" => Kind::Primitive(Primitive::Fst),
        "π₂" | "π2" | "π_2" => Kind::Primitive(Primitive::Snd),
        "δ" | "δ_" => {
            let top = value(Kind::TopElim, char('⊤'));
            let bot = value(Kind::Primitive(Primitive::Error), char('⊥'));
            let or = value(Kind::OrElim, char('∨'));
            return opt(alt((top, bot, or))).map(|kind| kind.unwrap_or(Kind::Name)).parse(rest);
        }
        _ => KEYWORDS.iter().find(|&&(keyword, _)| keyword == word).map_or(Kind::Name, |it| it.1),
    };
    Ok((rest, kind))
}

/// `2`, `[1/sqrt(2)]`, `⋆_2` or `⋆₂`
fn scalar(input: &str) -> Lexed<'_> {
    let plain = preceded(opt(tag("⋆_")), measured(scalar_length));
    let subscript = preceded(char('⋆'), measured(|text| subscript_numeral(text).1));
    value(Kind::Scalar, alt((plain, subscript))).parse(input)
}

fn symbol(input: &str) -> Lexed<'_> {
    let (rest, first) = anychar(input)?;
    let followed_by = |second: &'static str, long: Kind, short: Kind| {
        opt(one_of(second)).map(move |found| found.map_or(short, |_| long)).parse(rest)
    };
    let kind = match first {
        '\\' => return followed_by("/", Kind::Or, Kind::Lambda),
        '/' => return followed_by("\\", Kind::And, Kind::Unknown),
        '|' => return followed_by("|", Kind::Par, Kind::Bar),
        '=' => return followed_by(">", Kind::Arrow, Kind::Equals),
        _ if MINUS.contains(&first) => return followed_by(">", Kind::Arrow, Kind::Unknown),
        '"' => {
            let closed =
                value(Kind::String, (take_till(|c| c == '"' || is_line_end(c)), char('"')));
            return opt(closed).map(|kind| kind.unwrap_or(Kind::Unknown)).parse(rest);
        }
        'λ' => Kind::Lambda,
        '⋆' => Kind::Star,
        _ if PARALLEL.contains(&first) => Kind::Par,
        _ if TIMES.contains(&first) => Kind::Times,
        ';' => Kind::Semicolon,
        '.' => Kind::Dot,
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        '→' | '⇒' => Kind::Arrow,
        '∨' => Kind::Or,
        '∧' => Kind::And,
        '~' | '¬' => Kind::Not,
        '⊤' => Kind::Top,
        '⊥' => Kind::Bot,
        '(' => Kind::OpenParenthesis,
        ')' => Kind::CloseParenthesis,
        _ if OPENING_ANGLE.contains(&first) => Kind::OpenAngle,
        _ if CLOSING_ANGLE.contains(&first) => Kind::CloseAngle,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        _ => Kind::Unknown,
    };
    Ok((rest, kind))
}

/// A parser for what a function measures, where 0 means that it is absent.
fn measured(length: fn(&str) -> usize) -> impl Fn(&str) -> Lexed<'_, &str> {
    move |input| match input.split_at(length(input)) {
        ("", _) => Err(nom::Err::Error(())),
        (taken, rest) => Ok((rest, taken)),
    }
}
