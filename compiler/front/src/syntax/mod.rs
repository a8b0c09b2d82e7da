//! From text to syntax trees, one declaration at a time.
//!
//! The keyword that starts a declaration ends the one before it. So a syntax error spoils only
//! its own declaration, and only one declaration's tokens are in memory at once.

mod brackets;
mod calls;
mod connectives;
mod declarations;
mod fields;
mod hints;
mod input;
mod kinds;
mod lexer;
mod long_arrows;
mod lossless;
mod models;
mod operators;
mod patterns;
mod records;
mod recovery;
mod repair;
mod sequents;
mod terms;
pub(super) mod tree;
mod types;
mod unexpected;
mod wanted;

use std::cell::RefCell;

use lp_base::budget::{Account, Budget};
use lp_base::diagnostic::Diagnostic;

pub(super) use self::calls::Ungrouped;
pub(super) use self::connectives::foreign_connective;
use self::hints::ErrorSite;
pub(super) use self::hints::foreign_word;
use self::input::{Failure, Parsed, State, Tokens};
pub use self::kinds::SyntaxKind;

pub(super) use self::fields::positions as field_positions;
use self::lexer::{BYTES_PER_TOKEN, Kind, Lexer, Token};
pub(super) use self::lexer::{is_name, keywords, keywords_of};
pub(super) use self::long_arrows::note_long_arrows;
pub use self::lossless::{SyntaxNode, SyntaxTree};
pub(super) use self::recovery::{LostDeclaration, Role, find_declaration};
use self::tree::{Conjecture, Declaration, ExprId, Judgement, TypeExprId};
use self::wanted::Wanted;
use super::text::{Dialect, Span, Text};

const NEEDS_STD: &str = "`import std` at the top of the file allows this syntax";

/// Reads the items of a source in order.
pub(super) struct Reader<'a> {
    text: &'a Text,
    lexer: Lexer<'a>,
    /// The tokens of the declaration last read.
    tokens: Vec<Token>,
    has_no_terms: bool,
    /// Counts the memory of those tokens, and of the tree that is made of them.
    account: Account,
    /// What each rule has read, if a lossless tree is wanted.
    spans: Option<RefCell<Vec<(SyntaxKind, Span)>>>,
    /// Each `-->` after a type that has had no warning yet.
    long_arrows: RefCell<Vec<Span>>,
}

pub(super) enum Item {
    /// The keyword, and the domain after it.
    Scalars(Span, Span),
    /// The path, with its quotes.
    Import(Span),
    /// The word `std`.
    ImportStd(Span),
    Declaration(Ungrouped, Declaration),
}

pub(super) struct SyntaxError {
    pub error: Diagnostic,
    /// Whether the text ended too soon, so that more text could mend the error.
    pub is_unfinished: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a Text, budget: &Budget) -> Self {
        Self::starting_at(0, text, budget)
    }

    pub(super) fn starting_at(offset: usize, text: &'a Text, budget: &Budget) -> Self {
        let lexer = Lexer::new(text.as_str(), offset, text.dialect(), budget);
        Self {
            text,
            lexer,
            tokens: Vec::new(),
            has_no_terms: false,
            account: budget.account(),
            spans: None,
            long_arrows: RefCell::default(),
        }
    }

    pub(super) fn is_at_keyword(&self) -> bool {
        self.lexer.peek().kind.starts_item()
    }

    pub(super) fn item(&mut self) -> Option<Result<Item, SyntaxError>> {
        Some(match self.lexer.peek().kind {
            Kind::End => return None,
            Kind::Scalars => self.scalars(),
            Kind::Import => self.import(),
            _ => self.declaration(),
        })
    }

    /// The warnings about what has been read since the last call.
    pub(super) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let arrows = self.long_arrows.take();
        arrows.into_iter().map(|arrow| long_arrows::warning(self.text, arrow)).collect()
    }

    /// The whole text as one term.
    pub(super) fn term(&mut self) -> Result<(Ungrouped, ExprId), SyntaxError> {
        self.lexer.take_all(&mut self.tokens);
        self.parse(terms::term).map_err(|error| self.suggest_std(error, terms::term))
    }

    /// The whole text as one term, or as a sequent with one.
    pub(super) fn judgement(&mut self) -> Result<(Ungrouped, Judgement), SyntaxError> {
        self.lexer.take_all(&mut self.tokens);
        self.parse(sequents::judgement)
            .map_err(|error| self.suggest_std(error, sequents::judgement))
    }

    /// The whole text as one type.
    pub(super) fn ty(&mut self) -> Result<(Ungrouped, TypeExprId), SyntaxError> {
        self.only_types(types::ty)
    }

    /// The whole text as one formula, or as a sequent with no term.
    pub(super) fn conjecture(&mut self) -> Result<(Ungrouped, Conjecture), SyntaxError> {
        self.only_types(sequents::conjecture)
    }

    fn only_types<T>(
        &mut self,
        rule: fn(Tokens) -> Parsed<T>,
    ) -> Result<(Ungrouped, T), SyntaxError> {
        self.lexer.take_all(&mut self.tokens);
        self.has_no_terms = true;
        self.parse(rule)
    }

    fn declaration(&mut self) -> Result<Item, SyntaxError> {
        self.lexer.take_declaration(&mut self.tokens);
        let (tree, declaration) = self
            .parse(declarations::declaration)
            .map_err(|error| self.suggest_std(error, declarations::declaration))?;
        if matches!(declaration, Declaration::Term(..)) && self.is_at_keyword() {
            return Err(unexpected::bare_term(self.text, &self.tokens));
        }
        Ok(Item::Declaration(tree, declaration))
    }

    fn scalars(&mut self) -> Result<Item, SyntaxError> {
        let keyword = self.lexer.next();
        let name = self.lexer.peek();
        self.tokens = vec![keyword];
        if name.kind != Kind::Name {
            return Err(self.expected_next(Wanted::Name("the name of a domain")));
        }
        self.tokens.push(self.lexer.next());
        match (self.text.slice(name.span), self.lexer.peek().kind) {
            ("mod", Kind::Scalar) => self.tokens.push(self.lexer.next()),
            ("table", Kind::OpenBrace) => loop {
                let kind = self.lexer.peek().kind;
                if kind == Kind::End {
                    return Err(self.expected_next(Wanted::Token(Kind::CloseBrace)));
                }
                self.tokens.push(self.lexer.next());
                if kind == Kind::CloseBrace {
                    break;
                }
            },
            _ => {}
        }
        Ok(Item::Scalars(keyword.span, name.span.to(self.tokens[self.tokens.len() - 1].span)))
    }

    fn import(&mut self) -> Result<Item, SyntaxError> {
        self.tokens = vec![self.lexer.next()];
        match self.lexer.peek().kind {
            Kind::String => Ok(Item::Import(self.lexer.next().span)),
            Kind::Std => Ok(Item::ImportStd(self.lexer.next().span)),
            _ => Err(self.expected_next(Wanted::Other("`std`, or a path in double quotes"))),
        }
    }

    /// Adds a hint if what has just failed to parse would parse with `std`.
    fn suggest_std<T>(
        &self,
        mut syntax: SyntaxError,
        rule: fn(Tokens) -> Parsed<T>,
    ) -> SyntaxError {
        if self.lexer.dialect() == Dialect::Calculus && syntax.error.is_fault() {
            let lexer = Lexer::new(
                self.text.as_str(),
                self.tokens[0].span.start as usize,
                Dialect::Std,
                &self.account,
            );
            let mut again = Reader { lexer, ..Reader::new(self.text, &self.account) };
            again.lexer.take_declaration(&mut again.tokens);
            if again.parse(rule).is_ok() {
                syntax.error = syntax.error.with_hint(NEEDS_STD);
                syntax.is_unfinished = false;
            }
        }
        syntax
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.lexer.dialect()
    }

    fn expected_next(&mut self, what: Wanted) -> SyntaxError {
        self.tokens.push(self.lexer.peek());
        self.unexpected(self.tokens.len() - 1, what)
    }

    fn unexpected(&self, index: usize, expected: Wanted) -> SyntaxError {
        let Self { text, ref tokens, has_no_terms, .. } = *self;
        unexpected::explain(ErrorSite {
            text,
            tokens,
            index,
            expected,
            dialect: self.lexer.dialect(),
            has_no_terms,
        })
    }

    fn parse<T>(&self, rule: fn(Tokens) -> Parsed<T>) -> Result<(Ungrouped, T), SyntaxError> {
        let text = self.text;
        let budget = &*self.account;
        let spans = self.spans.as_ref();
        self.account.set(0);
        let room = match self.lexer.has_cut_short(&self.tokens) {
            true => Err(budget.out_of_memory()),
            false => self.account.keep(self.tokens.len() * BYTES_PER_TOKEN),
        };
        room.map_err(|error| SyntaxError { error, is_unfinished: false })?;
        let dialect = self.lexer.dialect();
        let state = State {
            text,
            dialect,
            budget,
            spans,
            long_arrows: &self.long_arrows,
            parsed: Default::default(),
            depths: Default::default(),
        };
        let (what, tokens_left) = match rule(Tokens { rest: &self.tokens, state: &state }) {
            Ok((rest, parsed)) if rest.peek(0) == Kind::End => {
                return Ok((state.parsed.take(), parsed));
            }
            Ok((rest, _)) => (Wanted::End, rest.rest.len()),
            Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => match failure {
                Failure::Expected { what, tokens_left } => (what, tokens_left),
                Failure::Other(error) => return Err(SyntaxError { error, is_unfinished: false }),
            },
            Err(nom::Err::Incomplete(_)) => unreachable!("no rule streams"),
        };
        Err(self.unexpected(self.tokens.len() - tokens_left, what))
    }
}
