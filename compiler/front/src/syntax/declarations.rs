//! The grammar of declarations.

use lp_base::diagnostic::DiagnosticKind;
use nom::Parser;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;

use super::input::{Parsed, Tokens, expect, fatal, require, token};
use super::kinds::SyntaxKind;
use super::lexer::Kind;
use super::records;
use super::terms::{function_body, term};
use super::tree::{ConstructorDeclaration, Declaration, TypeHeader};
use super::types::{starts_type, ty};
use super::wanted::Wanted;

pub(super) fn declaration(input: Tokens) -> Parsed<Declaration> {
    match input.peek(0) {
        Kind::Type if [input.peek(1), input.peek(2)] == [Kind::Name, Kind::End] => {
            Ok((input.skip(2), Declaration::Proposition(input.skip(1).first().span)))
        }
        Kind::Type => alias(input.skip(1)),
        Kind::Data => data(input.skip(1)),
        Kind::Def => definition(input.skip(1)),
        _ => term(input).map(|(rest, body)| (rest, Declaration::Term(body, input.span_to(rest)))),
    }
}

fn alias(input: Tokens) -> Parsed<Declaration> {
    (type_header, ty).map(|(header, body)| Declaration::Alias { header, body }).parse(input)
}

fn data(input: Tokens) -> Parsed<Declaration> {
    let (rest, (header, _, first)) =
        (type_header, opt(token(Kind::Bar)), constructor).parse(input)?;
    let (rest, mut constructors) = many0(preceded(token(Kind::Bar), constructor)).parse(rest)?;
    constructors.insert(0, first);
    if let Some(record) =
        constructors.iter().find(|side| constructors.len() > 1 && !side.fields.is_empty())
    {
        let error = input.state.text.error(
            DiagnosticKind::Syntax,
            record.name,
            "a record has only one constructor",
        );
        let hint = "declare the record by itself, and let a constructor of this type hold it";
        return Err(fatal(error.with_hint(hint)));
    }
    Ok((rest, Declaration::Data { header, constructors }))
}

/// `List A =`
fn type_header(input: Tokens) -> Parsed<TypeHeader> {
    let name = expect(Wanted::Name("the name of the type"), token(Kind::Name));
    (name, many0(token(Kind::Name)), require(Kind::Equals))
        .map(|(name, parameters, _)| TypeHeader { name, parameters })
        .parse(input)
}

fn constructor(input: Tokens) -> Parsed<ConstructorDeclaration> {
    let (rest, name) = expect(Wanted::Name("a constructor"), token(Kind::Name))(input)?;
    let (rest, (fields, payload)) = if records::starts_record(input) {
        records::declaration(rest, ty)
            .map(|(rest, (fields, tuple))| (rest, (fields, Some(tuple))))?
    } else if starts_type(rest.peek(0)) {
        ty.map(|payload| (Vec::new(), Some(payload))).parse(rest)?
    } else {
        (rest, Default::default())
    };
    input.record(SyntaxKind::Constructor, rest);
    Ok((rest, ConstructorDeclaration { name, payload, fields }))
}

fn definition(input: Tokens) -> Parsed<Declaration> {
    (
        opt(token(Kind::Rec)),
        expect(Wanted::Name("the name of the definition"), token(Kind::Name)),
        function_body,
    )
        .map(|(rec, name, body)| Declaration::Definition {
            name,
            is_recursive: rec.is_some(),
            body,
        })
        .parse(input)
}
