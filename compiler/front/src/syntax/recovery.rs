//! What can be told about a declaration from its tokens alone, when it does not parse.

use lp_base::budget::Budget;

use super::Reader;
use super::hints::intended_item;
use super::lexer::{Kind, Lexer, Token};
use crate::text::{Span, Text};

/// What an item with a syntax error would have brought into scope.
pub(crate) enum LostDeclaration {
    Domain,
    Name(Role, Span),
    /// Names that cannot be told, such as those of an import.
    AnyName,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Value,
    Type,
}

impl Reader<'_> {
    /// Moves on, after a syntax error, to the next keyword that starts both an item and a line.
    /// A keyword inside a line may well be a misplaced name, or a word of a foreign comment.
    pub(crate) fn recover(&mut self) -> Vec<LostDeclaration> {
        let mut lost_declarations = self.lost_declarations();
        while self.lexer.peek().kind != Kind::End && !self.text.starts_line(self.lexer.peek().span)
        {
            self.lexer.take_declaration(&mut self.tokens);
            lost_declarations.extend(self.lost_declarations());
        }
        lost_declarations
    }

    fn lost_declarations(&self) -> Vec<LostDeclaration> {
        let mut lost_declarations: Vec<_> = declared_names(&self.tokens)
            .map(|(role, span)| LostDeclaration::Name(role, span))
            .collect();
        for (index, token) in self.tokens.iter().enumerate() {
            match token.kind {
                Kind::Scalars => lost_declarations.push(LostDeclaration::Domain),
                Kind::Import => lost_declarations.push(LostDeclaration::AnyName),
                // A declaration may have lost its keyword: `Def f x = …`, or `f x = …`.
                Kind::Name if self.text.is_in_first_column(token.span) => {
                    let line = line_from(self.text, &self.tokens[index..]);
                    lost_declarations.extend(misspelt_item(self.text, line));
                }
                _ => {}
            }
        }
        lost_declarations
    }
}

/// Where a name is declared in the text after a place.
pub(crate) fn find_declaration(
    text: &Text,
    after: Span,
    name: &str,
    role: Role,
    budget: &Budget,
) -> Option<Span> {
    let mut lexer = Lexer::new(text.as_str(), after.end as usize, text.dialect(), budget);
    let mut tokens = Vec::new();
    while lexer.peek().kind != Kind::End {
        lexer.take_declaration(&mut tokens);
        let found =
            declared_names(&tokens).find(|&(own, span)| own == role && text.name(span) == name);
        if let Some((_, span)) = found {
            return Some(span);
        }
    }
    None
}

/// The names that a declaration seems to declare, whether or not it parses.
fn declared_names(tokens: &[Token]) -> impl Iterator<Item = (Role, Span)> {
    tokens.windows(2).filter(|pair| pair[1].kind == Kind::Name).filter_map(|pair| {
        let role = match pair[0].kind {
            Kind::Def | Kind::Rec => Role::Value,
            Kind::Type | Kind::Data => Role::Type,
            Kind::Equals | Kind::Bar | Kind::Par | Kind::Comma
                if matches!(tokens[0].kind, Kind::Data | Kind::Type) =>
            {
                Role::Value
            }
            _ => return None,
        };
        Some((role, pair[1].span))
    })
}

/// The tokens from the first up to the end of its line.
fn line_from<'a>(text: &Text, tokens: &'a [Token]) -> &'a [Token] {
    let length = tokens[1..].iter().take_while(|token| !text.starts_line(token.span)).count();
    &tokens[..=length]
}

/// What a line that starts with a name would have declared, had it started with a keyword.
fn misspelt_item(text: &Text, line: &[Token]) -> Vec<LostDeclaration> {
    match intended_item(text.slice(line[0].span)) {
        Some("scalars") => vec![LostDeclaration::Domain],
        Some("import" | "data") => vec![LostDeclaration::AnyName],
        _ if line.iter().any(|token| token.kind == Kind::Equals) => {
            let names = line.iter().take(3).filter(|token| token.kind == Kind::Name);
            let roles = |token: &Token| {
                [Role::Value, Role::Type].map(|role| LostDeclaration::Name(role, token.span))
            };
            names.flat_map(roles).collect()
        }
        _ => Vec::new(),
    }
}
