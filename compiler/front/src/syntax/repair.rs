//! Makes a tree of a declaration that does not parse, so that an editor can have its names resolved.
//!
//! The tokens are edited until the ordinary grammar accepts them. At an error, what the grammar wants is inserted, again
//! and again, until the unexpected token fits. If the declaration would end first, that token is dropped instead. An
//! inserted token has an empty span, and a name stands in for any missing term, type or pattern. No name is dropped.

use lp_base::diagnostic::{Diagnostic, Result};

use super::input::{Failure, State, Tokens};
use super::lexer::{BYTES_PER_TOKEN, Kind, Lexer, Token};
use super::tree::Declaration;
use super::wanted::Wanted;
use super::{Reader, Ungrouped, declarations};
use crate::text::Span;

/// The tokens are parsed anew after each edit, so a long declaration gets fewer edits.
const MAX_TOKENS_PARSED: usize = 1 << 20;
const MIN_EDITS: usize = 16;
const MAX_EDITS: usize = 256;

type Repaired = (Ungrouped, Declaration);

/// An unexpected token, for whose sake others are being inserted.
struct Trial {
    /// Where the inserted tokens start.
    start: usize,
    /// Where the unexpected token now stands.
    end: usize,
    /// What the grammar wanted in its place.
    wanted: Wanted,
}

impl Reader<'_> {
    /// The byte at which the next item starts.
    pub(crate) fn next_start(&self) -> u32 {
        self.lexer.peek().span.start
    }

    /// The byte at which the last item that was read or skipped ends.
    pub(crate) fn last_end(&self) -> u32 {
        self.lexer.position()
    }

    /// The declaration that an item with a syntax error comes nearest to, unless the item is a line of the header.
    pub(crate) fn repair(&self, item: Span) -> Result<Option<Repaired>> {
        let tokens = self.tokens_to_repair(item)?;
        let header = match tokens[..] {
            [Token { kind: Kind::Scalars | Kind::Import, .. }, ..] => return Ok(None),
            [_, Token { kind: Kind::Rec, .. }, Token { kind: Kind::Name, .. }, ..] => 3,
            [first, Token { kind: Kind::Name, .. }, ..] if first.kind.starts_item() => 2,
            _ => 0,
        };
        if let Some(repaired) = self.edit_until_parsed(tokens.clone())? {
            return Ok(Some(repaired));
        }
        // There are too many errors. Keep only the names after the first, or else only those after the header.
        if let Err(Failure::Expected { tokens_left, .. }) = self.attempt(&tokens) {
            let fewer = only_names_after(tokens.len() - tokens_left, &tokens);
            if let Some(repaired) = self.edit_until_parsed(fewer)? {
                return Ok(Some(repaired));
            }
        }
        let mut fewest = only_names_after(header, &tokens);
        if header > 0 {
            insert(&mut fewest, header, &[Kind::Equals, Kind::Name]);
        }
        self.edit_until_parsed(fewest)
    }

    /// An item's tokens, less those that bind nothing and could only fail again.
    fn tokens_to_repair(&self, item: Span) -> Result<Vec<Token>> {
        let mut lexer =
            Lexer::new(self.text.as_str(), item.start as usize, self.dialect(), &self.account);
        let mut tokens = Vec::new();
        self.account.set(0);
        while lexer.peek().span.start < item.end {
            let token = lexer.next();
            let is_inner_keyword = token.kind.starts_item() && token.span.start > item.start;
            if !is_inner_keyword && !matches!(token.kind, Kind::Unknown | Kind::Iter) {
                self.account.keep(BYTES_PER_TOKEN)?;
                tokens.push(token);
            }
        }
        tokens.push(Token { kind: Kind::End, span: Span { start: item.end, end: item.end } });
        Ok(tokens)
    }

    fn edit_until_parsed(&self, mut tokens: Vec<Token>) -> Result<Option<Repaired>> {
        let mut trial = None;
        for _ in 0..(MAX_TOKENS_PARSED / tokens.len()).clamp(MIN_EDITS, MAX_EDITS) {
            match self.attempt(&tokens) {
                Ok(repaired) => return Ok(Some(repaired)),
                Err(Failure::Expected { what, tokens_left }) => {
                    let index = tokens.len() - tokens_left;
                    trial = mend_unexpected(&mut tokens, index, what, trial);
                }
                Err(Failure::Other(error)) if error.is_fault() => {
                    mend_refused(&mut tokens, &error);
                    trial = None;
                }
                Err(Failure::Other(_)) => return self.account.check_cancelled().map(|()| None),
            }
        }
        Ok(None)
    }

    fn attempt(&self, tokens: &[Token]) -> Result<Repaired, Failure> {
        let state = State {
            text: self.text,
            dialect: self.dialect(),
            budget: &self.account,
            spans: None,
            long_arrows: &Default::default(),
            parsed: Default::default(),
            depths: Default::default(),
        };
        match declarations::declaration(Tokens { rest: tokens, state: &state }) {
            Ok((rest, declaration)) if rest.peek(0) == Kind::End => {
                Ok((state.parsed.take(), declaration))
            }
            Ok((rest, _)) => {
                Err(Failure::Expected { what: Wanted::End, tokens_left: rest.rest.len() })
            }
            Err(nom::Err::Error(failure) | nom::Err::Failure(failure)) => Err(failure),
            Err(nom::Err::Incomplete(_)) => unreachable!("no rule streams"),
        }
    }
}

/// Makes one edit for the unexpected token at `index`, and gives the trial that is then under way.
fn mend_unexpected(
    tokens: &mut Vec<Token>,
    index: usize,
    wanted: Wanted,
    trial: Option<Trial>,
) -> Option<Trial> {
    let new_trial = Trial { start: index, end: index, wanted };
    let trial = trial.filter(|trial| trial.end == index).unwrap_or(new_trial);
    let missing: &[Kind] = match wanted {
        Wanted::Term | Wanted::Type | Wanted::Name(_) | Wanted::Other(_) => &[Kind::Name],
        Wanted::NextArm => &[Kind::CloseBrace],
        Wanted::NextStatement => &[Kind::EndOfStatement, Kind::Name, Kind::CloseBrace],
        Wanted::Token(kind) | Wanted::CommaOr(kind) if kind != Kind::Unknown => &[kind],
        // A complete term takes any name as an argument, so this name follows a complete type.
        Wanted::End if tokens[index].kind == Kind::Name => &[Kind::And],
        _ => {
            tokens.drain(trial.start..(index + 1).min(tokens.len() - 1));
            // In `\x -> f y`, the token stood for a separator. Without one, `f` and `y` would be parameters.
            if let Wanted::Token(separator @ (Kind::Dot | Kind::Equals | Kind::Arrow)) =
                trial.wanted
            {
                insert(tokens, trial.start, &[separator]);
            }
            return None;
        }
    };
    insert(tokens, index, missing);
    Some(Trial { end: index + missing.len(), ..trial })
}

/// Makes one edit for tokens that a rule has read and then refused.
fn mend_refused(tokens: &mut Vec<Token>, error: &Diagnostic) {
    let Some(refused) = error.place().map(|place| place.range()) else { return };
    let written = &tokens[..tokens.len() - 1];
    match written.iter().position(|token| token.span.range() == refused) {
        Some(only) => _ = tokens.remove(only),
        // Several tokens are refused together only as the last statement of a `do`, which must not name anything.
        None => {
            let after = written.partition_point(|token| token.span.range().end <= refused.end);
            insert(tokens, after, &[Kind::EndOfStatement, Kind::Name]);
        }
    }
}

fn insert(tokens: &mut Vec<Token>, index: usize, kinds: &[Kind]) {
    let byte = tokens[..index].last().map_or(tokens[index].span.start, |before| before.span.end);
    let span = Span { start: byte, end: byte };
    tokens.splice(index..index, kinds.iter().map(|&kind| Token { kind, span }));
}

fn only_names_after(count: usize, tokens: &[Token]) -> Vec<Token> {
    let names = tokens[count..].iter().filter(|token| matches!(token.kind, Kind::Name | Kind::End));
    tokens[..count].iter().chain(names).copied().collect()
}
