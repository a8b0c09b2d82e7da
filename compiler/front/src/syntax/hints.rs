//! Syntax hints, for forms that come from other languages, word processors and LaTeX.

use lp_base::diagnostic::nearest_name;
use lp_base::syntax::{comment_length, is_line_end};

use super::connectives::{foreign_connective, foreign_symbol};
use super::lexer::{Kind, Token};
use super::wanted::{FIELD, Wanted};
use crate::text::{Dialect, Text};

const FUNCTION: &str = "a function is written `\\x. t`";
const CASE: &str = "a case is written `case t of { inl x -> u | inr y -> v }`";
const COMMENT: &str = "a comment starts with `--` and ends with its line";
const DEFINITION: &str = "a definition is written `def name x = t`";
const KEYWORD: &str = "a keyword cannot be used as a name";
const ONE_PATTERN: &str = "a constructor takes one pattern, as in `Cons(x, rest)` or `S (S k)`";
const APPEND: &str = "lists are joined by `append xs ys`";
const NOT_EQUAL: &str = "\"not equal\" is written `a != b`";
const POWER: &str = "a power is written `a ^ b`";
const ELEMENT: &str = "an element is `m ! k` of a map such as `array xs`, or `nth n xs` of a list";
const WHERE: &str = "there is no `where`: write `let x = t in u`, with the names first";
const SIGNATURE: &str = "a type goes in the definition itself: `def name : A = t`";
const UNIT: &str = "the proof of `⊤` is written `()` or `⋆`";
const TYPE_OPERATORS: &str = "types are joined by `->`, `\\/` and `/\\`";

/// What to write for a keyword of another language, which is only a name here.
pub(crate) fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "fun" | "fn" | "lambda" | "function" => FUNCTION,
        "match" | "switch" => CASE,
        "if" | "then" | "else" => {
            "`if` needs `import std`; without it, write `case b of { T -> t | F -> u }`"
        }
        "do" => "`do` needs `import std` at the top of the file",
        "true" | "false" => "the truth values are `True` and `False`, which come with `import std`",
        "mod" => "the remainder is written `a % b`, with `import std`",
        "where" => WHERE,
        "forall" => "type variables need no quantifier",
        _ => return None,
    })
}

/// The token at which parsing stopped, among the others of its declaration.
#[derive(Clone, Copy)]
pub(super) struct ErrorSite<'a> {
    pub text: &'a Text,
    pub tokens: &'a [Token],
    pub index: usize,
    pub expected: Wanted,
    pub dialect: Dialect,
    pub has_no_terms: bool,
}

impl ErrorSite<'_> {
    pub(super) fn hint(&self, is_at_end: bool) -> Option<String> {
        if is_at_end {
            return self.early_end().map(String::from);
        }
        let fixed = [
            Self::after_where,
            Self::connective,
            Self::std_syntax,
            Self::comment,
            Self::symbol,
            Self::foreign_keyword,
            Self::misplaced_keyword,
            Self::form,
        ];
        (self
            .decimal_comma()
            .or_else(|| self.keyword_case())
            .or_else(|| self.comment_in_brackets()))
        .or_else(|| fixed.iter().find_map(|hint| hint(self)).map(String::from))
    }

    /// `t where x = u` parses as an application, up to the `=`.
    fn after_where(&self) -> Option<&'static str> {
        let words = self.before().iter().rev().take_while(|token| token.kind == Kind::Name);
        let has_where = words.map(|token| self.text.slice(token.span)).any(|word| word == "where");
        (has_where && self.found() == Kind::Equals).then_some(WHERE)
    }

    fn connective(&self) -> Option<&'static str> {
        let rest = &self.text.as_str()[self.tokens[self.index].span.start as usize..];
        let word = |token: &Token| foreign_connective(self.text.slice(token.span));
        let hint = match self.found() {
            Kind::Unknown if self.dialect == Dialect::Formula && rest.starts_with('\\') => Some(
                "of LaTeX, only connectives and brackets are read; an atom is a name, such as `A` or `φ`",
            ),
            Kind::Bar | Kind::Par if self.has_no_terms && !rest.starts_with("|=") => {
                foreign_connective("or")
            }
            _ => foreign_symbol(rest).or_else(|| {
                self.tokens[self.index.saturating_sub(1)..=self.index].iter().find_map(word)
            }),
        };
        hint.filter(|_| self.is_in_type())
    }

    /// Hints for the syntax that `std` adds.
    fn std_syntax(&self) -> Option<&'static str> {
        use Kind::*;
        let is_operator = matches!(self.found(), Percent | Slash)
            && !self.text.starts_line(self.tokens[self.index].span);
        if self.dialect != Dialect::Std || self.comment().is_some() && !is_operator {
            return None;
        }
        Some(match (self.found(), self.found_text(), self.expected) {
            (Draw | Let | Equals, _, Wanted::NextStatement | Wanted::Token(In))
                if self.starts_statement() =>
            {
                "each statement of a `do` ends with `;`, and a `let` there needs no `in`"
            }
            (Draw, ..) | (_, "~", Wanted::NextStatement) => {
                "a draw starts a statement of a `do`: `do { x <- d; return x }`"
            }
            (Slash, ..) if self.previous() == Slash => {
                "integers are divided by `div a b`, and a comment starts with `--`"
            }
            (Plus | Times | Slash | Percent | Comparison(_), _, _)
                if self.previous() == OpenParenthesis =>
            {
                "an operator is no function: write `\\a b. a + b`, or `\\x. x > 1`"
            }
            (Colon, _, Wanted::Token(Arrow)) => "the pattern for a list is `x :: rest`",
            (Cons, _, Wanted::Token(Equals)) => SIGNATURE,
            (_, _, Wanted::Token(Else))
                if self.before().iter().any(|token| self.text.slice(token.span) == "elif") =>
            {
                "write `else if`"
            }
            (Bang, ..) if self.previous() == Bang => ELEMENT,
            (Bar, _, Wanted::Token(Equals | Arrow)) => {
                "there are no guards: write `if c then t else u` after the `=` or `->`"
            }
            (If, _, Wanted::Token(Arrow)) => {
                "there are no guards: write `if c then t else u` after the `->`"
            }
            (Arrow, _, Wanted::End) if self.has_signature() => SIGNATURE,
            (_, "$", _) => "put the argument in parentheses: `f (g x)`",
            (_, "`", _) => "a function stands before its arguments: `div a b`",
            (_, "@", _) => APPEND,
            (CloseAngle | Comparison(_), ">", _)
                if self.is_glued() && self.previous() == OpenAngle =>
            {
                NOT_EQUAL
            }
            (Equals, _, Wanted::NextStatement) => {
                "a draw is `x <- d`, a name is `let x = t`, and a comparison is `a == b`"
            }
            (Equals, _, Wanted::Token(Then | CloseParenthesis)) if self.previous() != Slash => {
                "a comparison is written `a == b`"
            }
            (Equals, ..) if self.previous() == Slash => NOT_EQUAL,
            (Equals | Arrow, _, Wanted::Token(Colon))
            | (Comma | CloseBrace, _, Wanted::Token(Colon)) => {
                "a `Dist` is written `{Sun: 0.9, Rain: 0.1}`, and a list `[a, b]`"
            }
            (_, _, Wanted::Token(Else)) => {
                "an `if` needs an `else`; in a `do`, that may be `else return ()`"
            }
            (_, _, Wanted::Token(OpenBrace)) if self.previous() == Do => {
                "a `do` has braces: `do { x <- d; return x }`"
            }
            (Unknown, "<" | "<=", _) | (_, _, Wanted::Token(CloseAngle))
                if self.found() != Comma =>
            {
                "a comparison inside `< >` needs parentheses; elsewhere, write `a < b` with both spaces"
            }
            (_, _, Wanted::Token(Comma)) => {
                "`a <b` opens a tuple; a comparison is `a < b` or `a<b`"
            }
            (Plus, ..) if self.previous() == Plus => APPEND,
            (Times, ..) if self.previous() == Times => POWER,
            (_, "!", _) => "negation is `not b`",
            (_, "&", _) => "write `a and b`",
            (Bar, _, Wanted::CommaOr(CloseBracket)) => {
                "there are no comprehensions: use `map` and `filter`"
            }
            (Range, ..) => "a range is written `[a..b]`, and has no step",
            (Semicolon | EndOfStatement, _, Wanted::CommaOr(_)) => "elements are separated by `,`",
            (
                OrElse | AndAlso | If | Then | Else | Do,
                _,
                Wanted::Name(_) | Wanted::Token(Dot | Equals),
            ) => KEYWORD,
            _ => return None,
        })
    }

    /// Whether a line starts with `name ::`, which parses as a list up to the first arrow.
    fn has_signature(&self) -> bool {
        let starts = |pair: &[Token]| {
            pair[1].kind == Kind::Cons && self.text.is_in_first_column(pair[0].span)
        };
        self.before().windows(2).any(starts)
    }

    /// Whether the token, or what is before it on its line, seems to begin another statement.
    fn starts_statement(&self) -> bool {
        let line =
            self.tokens[..=self.index].iter().rposition(|token| self.text.starts_line(token.span));
        let follows_end =
            |at: usize| matches!(self.tokens[at - 1].kind, Kind::EndOfStatement | Kind::OpenBrace);
        self.found() == Kind::Draw || line.is_some_and(|at| at > 0 && !follows_end(at))
    }

    fn decimal_comma(&self) -> Option<String> {
        let whole = self.before().last()?;
        let fraction = self.tokens.get(self.index + 1)?;
        let numeral = self.text.with_decimal_point(whole.span, fraction.span)?;
        Some(format!("a decimal is written with a point: `{numeral}`"))
    }

    /// In `[3--1]`, the bracket is never closed.
    fn comment_in_brackets(&self) -> Option<String> {
        let line = self.text.after(self.tokens[self.index].span).split(is_line_end).next()?;
        let inside = line.split_once(']').filter(|_| self.found_text() == "[")?.0;
        let has_comment = inside.char_indices().any(|(at, _)| comment_length(&inside[at..]) > 0);
        has_comment.then(|| {
            "`--` starts a comment, in brackets too; put a space between two minus signs".into()
        })
    }

    fn keyword_case(&self) -> Option<String> {
        // Constructors may be called `Type` or `In`, so only the first word of a line is suspect. If parsing stopped at
        // `of`, `in`, `{` or `=`, as in `f (Case x of …`, any earlier word is.
        let is_suspect = |token: &&Token| {
            matches!(self.found(), Kind::Of | Kind::In | Kind::OpenBrace | Kind::Equals)
                || self.text.starts_line(token.span)
        };
        self.before().iter().rev().filter(is_suspect).find_map(|token| {
            let word = self.text.slice(token.span);
            let keyword = super::keywords()
                .find(|keyword| *keyword != word && keyword.eq_ignore_ascii_case(word))?;
            Some(format!("keywords are in lower case: `{keyword}`, not `{word}`"))
        })
    }

    /// The token before counts too, since the `(` of `(*` parses.
    fn comment(&self) -> Option<&'static str> {
        let opens_comment = |token: &Token| {
            let rest = &self.text.as_str()[token.span.start as usize..];
            ["//", "/*", "(*", "{-", "#", "%", "—", "–"]
                .iter()
                .any(|opener| rest.starts_with(opener))
        };
        let last_two = &self.tokens[self.index.saturating_sub(1)..=self.index];
        let is_suffix = self.is_glued() && self.previous() == Kind::Scalar;
        let is_minus = matches!(self.found_text(), "–" | "—") && self.next_is_glued(Kind::Scalar);
        (last_two.iter().any(opens_comment) && !is_suffix && !is_minus).then_some(COMMENT)
    }

    fn symbol(&self) -> Option<&'static str> {
        let in_type = self.is_in_type();
        Some(match self.found_text() {
            "+" | "*" | "×" | "&" | "||" | "⊕" | "⊗" if in_type => TYPE_OPERATORS,
            "+" | "⊕" => {
                "terms are combined with `||`, and scalars are added in brackets: `[1 + 2]`"
            }
            "-" | "−" => {
                "there is no subtraction of terms: write `t || -1 * u`, or `[1 - 2]` for scalars"
            }
            "–" | "—" => "write a minus sign as `-`",
            "/" | "^" => {
                "write a fraction as `1/2`, and other arithmetic in brackets: `[1/sqrt(2)]`"
            }
            "%" => "write a percentage as a decimal or a fraction: `0.25`, `25/100`",
            "·" | "×" | "∙" | "⋅" | "∗" => "a term is scaled with `*` or `•`",
            "“" | "”" | "„" | "«" | "»" | "‘" => {
                "a path goes in straight double quotes: `\"file.lp\"`"
            }
            "’" | "′" => "a prime is the straight apostrophe `'`",
            "∀" => foreign_word("forall")?,
            "↦" => FUNCTION,
            "&" => "a pair is written `<a, b>`",
            "★" | "☆" => UNIT,
            _ if self.previous() == Kind::Import => "an import is written `import \"file.lp\"`",
            _ => return None,
        })
    }

    /// `fun x` and `match t with` parse as applications, up to the punctuation after them.
    fn foreign_keyword(&self) -> Option<&'static str> {
        use Kind::*;
        if !matches!(self.found(), Arrow | Dot | Colon | Bar | OpenBrace | Equals | Of) {
            return None;
        }
        let words = self.before().iter().rev().map(|token| self.text.slice(token.span));
        words.filter_map(foreign_word).find(|&hint| hint == FUNCTION || hint == CASE)
    }

    /// The declaration ends too soon.
    fn early_end(&self) -> Option<&'static str> {
        Some(match self.expected {
            Wanted::Token(Kind::In) => {
                "a `let` needs a body: `let x = t in u`; at the top of a file, write `def`"
            }
            Wanted::Token(Kind::Equals) if self.tokens[0].kind == Kind::Def => SIGNATURE,
            Wanted::Term if self.previous() == Kind::Semicolon => {
                "`;` stands between two terms; a definition needs nothing at its end"
            }
            _ => return None,
        })
    }

    fn misplaced_keyword(&self) -> Option<&'static str> {
        super::keywords().find(|&keyword| keyword == self.found_text())?;
        Some(match (self.found(), self.expected) {
            (_, Wanted::Name(FIELD)) => {
                "add a `_`: the field `type_` still reads the column `type`"
            }
            (Kind::Primitive(_), _) if self.is_in_arm_pattern() => ONE_PATTERN,
            (Kind::Iter, Wanted::End | Wanted::Token(Kind::CloseParenthesis)) => {
                "as an argument, `iter` needs parentheses: `f (iter 3 g x)`"
            }
            (kind, _) if kind.starts_item() => "no declaration can stand here, only in a file",
            (Kind::End, _) | (_, Wanted::Name(_)) => KEYWORD,
            (_, Wanted::Token(Kind::Equals | Kind::Dot | Kind::Arrow)) => KEYWORD,
            _ => return None,
        })
    }

    /// The right tokens, in another language's arrangement.
    fn form(&self) -> Option<&'static str> {
        use Kind::*;
        Some(match (self.found(), self.expected) {
            (Arrow | Comma | Equals, Wanted::Token(Dot)) => {
                "a function is written `\\x y. t`, with a dot"
            }
            (Colon, Wanted::Token(Dot)) => {
                "of several parameters, each has its parentheses: `\\(x : A) y. t`"
            }
            (Dot, _) if self.next_is_glued(Scalar) || self.previous() == Scalar => {
                "a decimal has digits on both sides of its point: `0.5`, `1.0`"
            }
            (CloseBrace, _) if self.previous() == OpenBrace => {
                "a `case` needs an arm; `Bot` is eliminated by `error(t)`"
            }
            (_, Wanted::Token(Of | OpenBrace)) | (Dot | Colon | Equals, Wanted::Token(Arrow)) => {
                CASE
            }
            (Arrow | Comma, Wanted::NextArm) => "arms are separated by `|`",
            (Name | Underscore | OpenParenthesis, Wanted::Token(Arrow)) => ONE_PATTERN,
            (Name | OpenParenthesis, _) if self.is_in_arm_pattern() => ONE_PATTERN,
            (Equals, Wanted::End | Wanted::Token(CloseParenthesis) | Wanted::Type) => DEFINITION,
            (Colon, Wanted::Type) => "an annotation has one colon: `name : A`",
            (Bar, Wanted::End) if self.tokens[0].kind == Type => {
                "a type with constructors is declared with `data`"
            }
            (Bar, Wanted::End | Wanted::Token(CloseParenthesis)) if !self.is_in_type() => {
                "terms are combined with `||`"
            }
            (Comma | Of, _) if self.tokens[0].kind == Data => {
                "constructors are written as in `Nil | Cons (A /\\ List A)`"
            }
            (Comma, Wanted::End) if self.has_no_terms => {
                "hypotheses need a `|-` after them: `A, B |- C`"
            }
            (Turnstile, _) => {
                "a sequent has one `|-`, and is for the proof tools: it stands in no file, and is not run"
            }
            (Comma, _) if self.is_in_type() => "the type of a pair is `A /\\ B`",
            (Comma, Wanted::End) => "a tuple needs brackets: `<a, b>`",
            (Colon, Wanted::End) => "an annotation needs parentheses: `(t : A)`",
            (OpenAngle | Scalar, _) if self.is_in_type() => "a type takes arguments as in `List A`",
            (Or | And, _) if !self.is_in_type() => {
                "`\\/` and `/\\` join types; for terms there are `||` and `<a, b>`"
            }
            (Underscore, _) if self.previous() == Star => "a weight is written `⋆_2` or `⋆_[1/2]`",
            (Top | Times, Wanted::Term) => UNIT,
            _ => return None,
        })
    }

    /// Whether a type is being read: the nearest token that no type holds introduces one.
    fn is_in_type(&self) -> bool {
        use Kind::*;
        let mut depth = 0_usize;
        for token in self.before().iter().rev() {
            match token.kind {
                CloseParenthesis => depth += 1,
                OpenParenthesis => depth = depth.saturating_sub(1),
                Name | Top | Bot | Arrow | Equivalence | Or | And | Not => {}
                Colon => return depth == 0,
                _ => break,
            }
        }
        self.has_no_terms || matches!(self.tokens[0].kind, Type | Data)
    }

    fn is_in_arm_pattern(&self) -> bool {
        use Kind::*;
        let in_pattern = |kind| {
            matches!(kind, Name | Primitive(_) | Underscore | Comma)
                || matches!(kind, OpenParenthesis | CloseParenthesis | OpenAngle | CloseAngle)
        };
        let opener = self.before().iter().rev().find(|token| !in_pattern(token.kind));
        opener.is_some_and(|token| matches!(token.kind, OpenBrace | Bar)) && !self.is_in_type()
    }

    fn before(&self) -> &[Token] {
        &self.tokens[..self.index]
    }

    fn previous(&self) -> Kind {
        self.before().last().map_or(Kind::End, |token| token.kind)
    }

    fn found(&self) -> Kind {
        self.tokens[self.index].kind
    }

    fn found_text(&self) -> &str {
        self.text.slice(self.tokens[self.index].span)
    }

    fn is_glued(&self) -> bool {
        self.before()
            .last()
            .is_some_and(|token| token.span.end == self.tokens[self.index].span.start)
    }

    fn next_is_glued(&self, kind: Kind) -> bool {
        let end = self.tokens[self.index].span.end;
        self.tokens
            .get(self.index + 1)
            .is_some_and(|next| next.kind == kind && next.span.start == end)
    }
}

/// The keyword that starts an item, if the word looks like a misspelling of one.
pub(super) fn intended_item(word: &str) -> Option<&'static str> {
    nearest_name(word, ["scalars", "import", "type", "data", "def"])
}
