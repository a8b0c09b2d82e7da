//! Tokens. ASCII and the paper's notation meet here, and lexing never fails.

mod context;
mod formula;

use lp_base::budget::Budget;
use lp_base::limits;
use lp_base::syntax::{
    CLOSING_ANGLE, MINUS, OPENING_ANGLE, PARALLEL, TIMES, is_line_end, name_length, scalar_length,
    space_length, subscript_numeral,
};
use lp_bytecode::primitive;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::{opt, value};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use self::context::Context;
pub(super) use self::formula::long_arrow_length;
use super::tree::Primitive;
use crate::text::{Dialect, Span};

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Underscore,
    /// `?` or `?name`
    Hole,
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
    /// `<->`
    Equivalence,
    /// `|-`
    Turnstile,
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
    /// `std`, after `import`. The kinds from here to `EndOfStatement` occur only after it, but for the
    /// square brackets of a formula.
    Std,
    Character,
    If,
    Then,
    Else,
    Do,
    /// `or`, and `and` or `&&`.
    OrElse,
    AndAlso,
    Comparison(primitive::Primitive),
    Cons,
    Plus,
    Minus,
    Slash,
    Percent,
    Caret,
    /// `!`
    Bang,
    OpenBracket,
    CloseBracket,
    /// `..`
    Range,
    /// `<-`
    Draw,
    /// A `;` in a `do`, outside further brackets.
    EndOfStatement,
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

pub(crate) fn keywords<'a>() -> impl Iterator<Item = &'a str> {
    KEYWORDS.iter().map(|&(keyword, _)| keyword)
}

/// The keywords of a dialect, with `rec`, which is a keyword only after `def`.
pub(crate) fn keywords_of(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    let of_std = context::KEYWORDS.iter().filter(move |_| dialect == Dialect::Std);
    keywords().chain(["rec"]).chain(of_std.map(|&(keyword, _)| keyword))
}

/// Whether `std` reserves the word.
pub(super) fn is_std_keyword(word: &str) -> bool {
    context::KEYWORDS.iter().any(|&(keyword, _)| keyword == word)
}

impl Kind {
    /// Whether a pattern may hold such a token, outside an annotation.
    pub(super) fn is_in_patterns(self) -> bool {
        use Kind::*;
        matches!(self, Name | Underscore | Star | Primitive(_) | Scalar | Character | String | Cons)
    }

    /// How such a token changes the depth of the brackets that a pattern may hold.
    pub(super) fn nesting(self) -> isize {
        match self {
            Self::OpenParenthesis | Self::OpenAngle | Self::OpenBracket => 1,
            Self::CloseParenthesis | Self::CloseAngle | Self::CloseBracket => -1,
            _ => 0,
        }
    }

    pub(super) fn starts_item(self) -> bool {
        matches!(self, Self::Scalars | Self::Import | Self::Type | Self::Data | Self::Def)
    }
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    next: Token,
    /// Where the token before `next` ends.
    position: u32,
    /// The most tokens that there is memory for.
    max_tokens: usize,
    dialect: Dialect,
    /// Used only in the dialect of `std`.
    context: Context,
}

/// The memory for a token and for its part of the tree.
pub(super) const BYTES_PER_TOKEN: usize = 64;

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, offset: usize, dialect: Dialect, budget: &Budget) -> Self {
        let max_tokens = budget.room() / BYTES_PER_TOKEN;
        let context = Context::default();
        let start = Token { kind: Kind::End, span: Span::from(offset..offset) };
        let mut lexer =
            Self { text, next: start, position: offset as u32, max_tokens, dialect, context };
        lexer.next();
        lexer
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.dialect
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
        if self.dialect == Dialect::Formula {
            self.next = formula::token_at(self.text, token.span.end as usize);
            return token;
        }
        if token.kind == Kind::Std {
            self.dialect = Dialect::Std;
        }
        let plain = token_at(self.text, token.span.end as usize);
        self.next = match (token.kind, &self.text[plain.span.range()], self.dialect) {
            (Kind::Def, "rec", _) => Token { kind: Kind::Rec, ..plain },
            (Kind::Import, "std", _) => Token { kind: Kind::Std, ..plain },
            // A path has no escapes.
            (Kind::Import, ..) => plain,
            (.., Dialect::Std) => self.context.token(self.text, token, plain),
            _ => plain,
        };
        token
    }

    /// Refills `tokens` with the next token and all up to the next item, and then [`Kind::End`].
    pub(super) fn take_declaration(&mut self, tokens: &mut Vec<Token>) {
        tokens.clear();
        tokens.push(self.next());
        self.take_until(Kind::starts_item, tokens);
    }

    pub(super) fn take_all(&mut self, tokens: &mut Vec<Token>) {
        self.take_until(|_| false, tokens);
    }

    /// Whether the tokens that were taken may stop short, for want of memory.
    pub(super) fn has_cut_short(&self, tokens: &[Token]) -> bool {
        tokens.len() - 1 > self.max_tokens
    }

    fn take_until(&mut self, stops: fn(Kind) -> bool, tokens: &mut Vec<Token>) {
        // The parser gives up at the limits on nesting and memory, so what lies past them need not be read.
        let mut depth = 0_usize;
        while self.next.kind != Kind::End
            && !stops(self.next.kind)
            && depth <= 4 * limits::NESTING
            && tokens.len() <= self.max_tokens
        {
            depth = depth.saturating_add_signed(self.next.kind.nesting());
            tokens.push(self.next());
        }
        tokens.push(Token { kind: Kind::End, ..self.next });
    }
}

/// Whether a text is one name, and no keyword.
pub(crate) fn is_name(text: &str, dialect: Dialect) -> bool {
    let Token { kind, span } = token_at(text, 0);
    kind == Kind::Name
        && span.range() == (0..text.len())
        && keywords_of(dialect).all(|keyword| keyword != text)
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
        _ => KEYWORDS
            .iter()
            .find(|&&(keyword, _)| keyword == word)
            .map_or(Kind::Name, |&(_, kind)| kind),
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
        // In `|-1 -> t` and `|-- a comment`, the bar starts an arm.
        '|' if let Some(after) = rest.strip_prefix(MINUS)
            && !after.starts_with(|c: char| c.is_ascii_digit() || MINUS.contains(&c)) =>
        {
            return Ok((after, Kind::Turnstile));
        }
        '|' => return followed_by("|", Kind::Par, Kind::Bar),
        '<' if let Some(after) =
            rest.strip_prefix(MINUS).and_then(|rest| rest.strip_prefix('>')) =>
        {
            return Ok((after, Kind::Equivalence));
        }
        '?' => return Ok((&rest[name_length(rest)..], Kind::Hole)),
        '↔' | '⇔' | '⟷' | '⟺' => Kind::Equivalence,
        '⊢' => Kind::Turnstile,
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

/// A parser for the prefix whose length a function gives. It fails if that length is 0.
fn measured(length: fn(&str) -> usize) -> impl Fn(&str) -> Lexed<'_, &str> {
    move |input| match input.split_at(length(input)) {
        ("", _) => Err(nom::Err::Error(())),
        (taken, rest) => Ok((rest, taken)),
    }
}
