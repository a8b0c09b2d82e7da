//! What the grammar needed at the place of a syntax error.

use std::fmt;

use super::lexer::Kind;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// A keyword or a piece of punctuation.
    Token(Kind),
    Term,
    Type,
    NextArm,
    NextStatement,
    /// A comma, or this closing bracket.
    CommaOr(Kind),
    /// Something that a name would do for, described.
    Name(&'static str),
    Other(&'static str),
    /// All that came before was complete.
    End,
}

pub(super) const FIELD: &str = "the name of a field";

impl fmt::Display for Wanted {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match *self {
            Self::Token(Kind::Dot) => "`.`",
            Self::Token(Kind::Comma) => "`,`",
            Self::Token(Kind::Equals) => "`=`",
            Self::Token(Kind::Arrow) => "`->`",
            Self::Token(Kind::Turnstile) => "`,` or `|-`",
            Self::Token(Kind::In) => "`in`",
            Self::Token(Kind::Of) => "`of`",
            Self::Token(Kind::OpenParenthesis) => "`(`",
            Self::Token(Kind::CloseParenthesis) => "`)`",
            Self::Token(Kind::OpenBrace) => "`{`",
            Self::Token(Kind::CloseBrace) => "`}`",
            Self::Token(Kind::CloseAngle) => "`,` or `>`",
            Self::Token(Kind::Colon) => "`:` and a weight",
            Self::Token(Kind::Then) => "`then`",
            Self::Token(Kind::Else) => "`else`",
            Self::Token(Kind::Draw) => "`<-`",
            Self::Token(Kind::CloseBracket) => "`]`",
            Self::CommaOr(Kind::CloseBracket) => "`,` or `]`",
            Self::CommaOr(_) => "`,` or `}`",
            Self::NextStatement => "`;` or `}`",
            Self::Token(_) => "something else",
            Self::Term => "a term",
            Self::Type => "a type",
            Self::NextArm => "`|` or `}`",
            Self::Name(description) | Self::Other(description) => description,
            Self::End => "nothing more",
        })
    }
}
