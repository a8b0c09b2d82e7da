//! The error for a token that the grammar does not allow where it stands.

use lp_base::diagnostic::{Diagnostic, DiagnosticKind};

use super::SyntaxError;
use super::hints::{ErrorSite, intended_item};
use super::lexer::{Kind, Token, is_std_keyword};
use super::wanted::Wanted;
use crate::text::{Dialect, Text};

pub(super) fn explain(site: ErrorSite) -> SyntaxError {
    let ErrorSite { text, tokens, index, expected, dialect, .. } = site;
    let before = &tokens[..index];
    let found = tokens[index];
    let is_last = found.span.start == found.span.end;
    let is_end = is_last || (found.kind == Kind::End && text.starts_line(found.span));
    let open = open_brackets(before);
    let mut error = match open.last() {
        Some(&innermost) if is_end || closes_outer(found, &open) => unclosed(text, innermost),
        _ if is_end => match before.last() {
            Some(last) => text.error(
                DiagnosticKind::Syntax,
                last.span,
                format!("expected {expected} after {}", text.quote(last.span)),
            ),
            None => text.error(
                DiagnosticKind::Syntax,
                found.span,
                format!("expected {expected}, found nothing"),
            ),
        },
        _ => misplaced(text, found, expected, dialect),
    };
    if let Some(hint) = site.hint(is_end) {
        error = error.with_hint(hint);
    }
    SyntaxError { error, is_unfinished: is_last && !before.is_empty() }
}

/// The error for a whole term that has declarations after it.
pub(super) fn bare_term(text: &Text, tokens: &[Token]) -> SyntaxError {
    let span = tokens[0].span.to(tokens[tokens.len() - 2].span);
    let hint = match intended_item(text.slice(tokens[0].span)) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => "give it a name: `def main = …`".into(),
    };
    let error = text
        .error(DiagnosticKind::Syntax, span, "a bare term cannot stand beside declarations")
        .with_hint(hint);
    SyntaxError { error, is_unfinished: false }
}

fn misplaced(text: &Text, found: Token, expected: Wanted, dialect: Dialect) -> Diagnostic {
    let written = text.slice(found.span);
    let shown = match written.chars().next() {
        Some('[' | '"' | '\'')
            if found.kind == Kind::Unknown && (dialect == Dialect::Std || written != "'") =>
        {
            return unclosed(text, found);
        }
        Some(hidden) if found.kind == Kind::Unknown && hidden.escape_debug().len() > 2 => {
            format!("character U+{:04X}", u32::from(hidden))
        }
        _ if super::keywords().any(|keyword| keyword == written)
            || found.kind != Kind::Name && is_std_keyword(written) =>
        {
            format!("keyword `{written}`")
        }
        _ => text.quote(found.span),
    };
    if expected == Wanted::End || found.kind == Kind::Unknown {
        return text.error(DiagnosticKind::Syntax, found.span, format!("unexpected {shown}"));
    }
    text.error(DiagnosticKind::Syntax, found.span, format!("expected {expected}, found {shown}"))
}

fn unclosed(text: &Text, bracket: Token) -> Diagnostic {
    text.error(
        DiagnosticKind::Syntax,
        bracket.span,
        format!("unclosed {}", text.quote(bracket.span)),
    )
    .with_label("this is never closed")
}

/// The brackets still open after some tokens that parsed, outermost first.
fn open_brackets(tokens: &[Token]) -> Vec<Token> {
    let mut open = Vec::new();
    for &token in tokens {
        if closer(token.kind).is_some() {
            open.push(token);
        } else if open.last().is_some_and(|last| closer(last.kind) == Some(token.kind)) {
            open.pop();
        }
    }
    open
}

/// Whether a token closes an open bracket, but not the innermost.
fn closes_outer(token: Token, open: &[Token]) -> bool {
    let closed = open.iter().rev().position(|bracket| closer(bracket.kind) == Some(token.kind));
    closed.is_some_and(|depth| depth > 0)
}

fn closer(opener: Kind) -> Option<Kind> {
    match opener {
        Kind::OpenParenthesis => Some(Kind::CloseParenthesis),
        Kind::OpenAngle => Some(Kind::CloseAngle),
        Kind::OpenBrace => Some(Kind::CloseBrace),
        Kind::OpenBracket => Some(Kind::CloseBracket),
        _ => None,
    }
}
