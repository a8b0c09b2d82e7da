//! The syntax of the Bayesian Interchange Format, in the dialects that the usual tools write.
//!
//! ```text
//! network NAME { property …; }
//! variable NAME { type discrete [ 2 ] { STATE, STATE }; property …; }
//! probability ( NAME | PARENT, PARENT ) { table 0.1, …; default 0.1, …; (STATE, STATE) 0.1, …; }
//! ```
//!
//! Commas and `|` may be left out. A name may be quoted. Otherwise it may hold nearly anything, so a list is kept as
//! text here, and `lists` divides it once the declarations are known.

use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::{LINE_BREAKS, Place, Source};
use lp_base::syntax::quoted;
use nom::branch::alt;
use nom::bytes::complete::{
    tag, tag_no_case, take_till, take_till1, take_until, take_while, take_while1,
};
use nom::character::complete::{char, digit1, satisfy};
use nom::combinator::{cut, iterator, not, opt, peek, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Offset, Parser};

/// What ends a word. A name may be several words, with commas and semicolons among them.
const WORD_ENDS: &str = ",;{}\"";
/// An error shows what it found up to one of these.
const SHOWN_ENDS: &str = ",;{}\"()|";

/// Every part is a slice of the source, which gives its place.
#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) declarations: Vec<Declaration<'a>>,
    pub(super) blocks: Vec<Block<'a>>,
}

pub(super) struct Declaration<'a> {
    pub(super) name: List<'a>,
    pub(super) count: &'a str,
    pub(super) states: List<'a>,
}

pub(super) struct Block<'a> {
    /// With no `|`, the parents follow the variable here.
    pub(super) variable: List<'a>,
    pub(super) parents: Option<List<'a>>,
    pub(super) rows: Vec<Row<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub(super) key: Key<'a>,
    pub(super) numbers: List<'a>,
    pub(super) text: &'a str,
}

#[derive(Clone, Copy)]
pub(super) enum Key<'a> {
    Table,
    Default,
    States(List<'a>),
}

/// Words, with any commas, semicolons and comments between them.
#[derive(Clone, Copy)]
pub(super) struct List<'a>(pub(super) &'a str);

/// Where parsing stopped, and what should have stood there.
struct Expected<'a> {
    rest: &'a str,
    what: &'static str,
}

type Parsed<'a, T = &'a str> = nom::IResult<&'a str, T, Expected<'a>>;

pub(super) fn parse<'a>(source: &'a Source, account: &Account) -> Result<File<'a>> {
    let mut reader = Reader { source, rest: source.text(), account };
    let mut file = File::default();
    while reader.take(preceded(blank, opt(not(nom::combinator::eof))))?.is_some() {
        let keywords = alt((keyword("network"), keyword("variable"), keyword("probability")));
        match &*reader
            .take(expect("`network`, `variable` or `probability`", keywords))?
            .to_ascii_lowercase()
        {
            "network" => _ = reader.take((block_name, open, many0_count(property), close))?,
            "variable" => file.declarations.push(reader.take(declaration)?),
            _ => file.blocks.push(reader.block()?),
        }
        reader.take(opt(symbol(';')))?;
    }
    Ok(file)
}

/// The place of a slice of the source.
pub(super) fn place(source: &Source, text: &str) -> Place {
    let start = source.text().offset(text);
    source.place(start..start + text.len())
}

struct Reader<'a, 'b> {
    source: &'a Source,
    rest: &'a str,
    account: &'b Account,
}

impl<'a> Reader<'a, '_> {
    fn take<T>(
        &mut self,
        mut parser: impl Parser<&'a str, Output = T, Error = Expected<'a>>,
    ) -> Result<T> {
        self.account.keep(size_of::<T>())?;
        match parser.parse(self.rest) {
            Ok((rest, parsed)) => {
                self.rest = rest;
                Ok(parsed)
            }
            Err(nom::Err::Error(expected) | nom::Err::Failure(expected)) => {
                Err(self.error(expected))
            }
            Err(nom::Err::Incomplete(_)) => unreachable!("the parsers take the input for complete"),
        }
    }

    fn block(&mut self) -> Result<Block<'a>> {
        let (variable, parents) = self.take(terminated(header, open))?;
        let mut rows = Vec::new();
        while let Some(row) = self.take(preceded(many0_count(property), opt(row)))? {
            rows.push(row);
        }
        self.take(expect("a row, `table`, `default` or `}`", symbol('}')))?;
        Ok(Block { variable, parents, rows })
    }

    fn error(&self, Expected { rest, what }: Expected) -> Diagnostic {
        let found =
            word(SHOWN_ENDS)(rest).map_or(&rest[..rest.ceil_char_boundary(1)], |(_, word)| word);
        let (text, at) = match found {
            "" => ("the end of the file".into(), self.source.text().trim_end()),
            _ => (quoted(found), found),
        };
        let at = if found.is_empty() { &at[at.len()..] } else { at };
        let error =
            Diagnostic::error(DiagnosticKind::Network, format!("expected {what}, found {text}"));
        let is_first = blank(self.source.text()).is_ok_and(|(start, _)| start.len() == rest.len());
        let error = match () {
            () if is_first => {
                error.with_note("this is no network in BIF, the Bayesian Interchange Format")
            }
            () if found.is_empty() => error.with_note("the file may have been cut short"),
            () => error,
        };
        error.at(place(self.source, at))
    }
}

impl<'a> List<'a> {
    /// Each word, with its quotes, and each comma and semicolon.
    pub(super) fn tokens(self) -> impl Iterator<Item = &'a str> {
        iterator(self.0, alt((token, preceded(blank, tag(";")))))
    }

    /// The offset of each of these characters that is in no comment and no quotes.
    pub(super) fn offsets_of(self, characters: &'static [char]) -> impl Iterator<Item = usize> {
        self.tokens().filter(|token| !token.starts_with('"')).flat_map(move |word| {
            word.match_indices(characters).map(move |(at, _)| self.0.offset(word) + at)
        })
    }

    /// The list from its first token to its last.
    fn trimmed(self) -> Self {
        let Some((first, last)) = self.tokens().next().zip(self.tokens().last()) else {
            return Self(&self.0[self.0.len()..]);
        };
        Self(self.between(first, last))
    }

    /// The text from one part of the list up to the end of a later part.
    pub(super) fn between(self, first: &str, last: &str) -> &'a str {
        &self.0[self.0.offset(first)..self.0.offset(last) + last.len()]
    }
}

/// A word or a phrase as a name.
pub(super) fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word)
}

fn declaration(input: &str) -> Parsed<'_, Declaration<'_>> {
    let name = expect("a name", verify(block_name, |name| !name.0.is_empty()));
    let kind = (expect("`type`", keyword("type")), expect("`discrete`", keyword("discrete")));
    let count = expect("the number of states", digit1);
    let count = delimited(expect("`[`", symbol('[')), count, expect("`]`", symbol(']')));
    let before = (open, many0_count(property), kind);
    let after = (opt(symbol(';')), many0_count(property), close);
    (name, before, count, delimited(open, list(name_token), close), after)
        .map(|(name, _, count, states, _)| Declaration { name, count, states })
        .parse(input)
}

/// The name before a `{`. It ends with its line or at `type discrete`, so that it does not hide a missing brace.
fn block_name(input: &str) -> Parsed<'_, List<'_>> {
    let line_break = (take_while(is_space_in_line), satisfy(|c| LINE_BREAKS.contains(&c)));
    let end = alt((recognize(line_break), recognize((keyword("type"), keyword("discrete")))));
    let parts = many0_count(preceded(not(end), name_token));
    preceded(blank, recognize(parts)).map(List).parse(input)
}

/// `( NAME | PARENT, PARENT )`. A name may hold parentheses, so the closing one is the last before the `{`.
fn header(input: &str) -> Parsed<'_, (List<'_>, Option<List<'_>>)> {
    let (start, _) = expect("`(`", symbol('(')).parse(input)?;
    let (rest, text) = recognize(many0_count(name_token)).map(List).parse(start)?;
    let closing = match symbol('{').parse(rest) {
        Ok(_) => text.offsets_of(&[')']).last(),
        // The brace is missing, so the text runs on into the rows.
        Err(_) => {
            let mut depth = 1;
            text.offsets_of(&['(', '[', ')', ']']).find(|&at| {
                depth += if start[at..].starts_with(['(', '[']) { 1 } else { -1 };
                depth <= 0 && start[at..].starts_with(')')
            })
        }
    };
    let Some(closing) = closing else { return failure(blank(rest)?.0, "`)`") };
    let family = List(&start[..closing]).trimmed();
    let (variable, parents) = match family.offsets_of(&['|']).next() {
        Some(bar) => (List(&family.0[..bar]).trimmed(), Some(List(&family.0[bar + 1..]).trimmed())),
        None => (family, None),
    };
    if variable.0.is_empty() {
        return failure(blank(start)?.0, "a variable");
    }
    Ok((&start[closing + 1..], (variable, parents)))
}

fn row(input: &str) -> Parsed<'_, Row<'_>> {
    let (start, _) = blank(input)?;
    let (rest, word) = row_start(start)?;
    let (end, body) = if word == "(" { keyed_body(rest)? } else { list(token).parse(rest)? };
    // The last row may leave its semicolon out.
    let (rest, _) = expect("`;`", alt((char(';'), peek(char('}'))))).parse(end)?;
    let (key, numbers) = match word {
        "(" => {
            // A state may hold a `)`, and a number cannot.
            let Some(closing) = body.offsets_of(&[')']).last() else {
                return failure(blank(end)?.0, "`)` and a row");
            };
            (Key::States(List(&body.0[..closing]).trimmed()), List(&body.0[closing + 1..]))
        }
        _ if word.eq_ignore_ascii_case("table") => (Key::Table, body),
        _ => (Key::Default, body),
    };
    Ok((rest, Row { key, numbers, text: start[..start.offset(rest)].trim_end() }))
}

fn row_start(input: &str) -> Parsed<'_> {
    alt((keyword("table"), keyword("default"), preceded(blank, tag("(")))).parse(input)
}

/// The states and numbers of a row, after its `(`. A `;` may be part of a state, as in `[0;30)`. It ends the row if
/// it ends its line, or if it stands between a number after a `)` and the next row.
fn keyed_body(input: &str) -> Parsed<'_, List<'_>> {
    let mut rest = input;
    let mut has_closed = false;
    let end = loop {
        let (end, part) = list(token).parse(rest)?;
        let Ok((after, _)) = inner_semicolon(end) else { break end };
        has_closed |= part.offsets_of(&[')']).next().is_some();
        let ends_in_number = part.0.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        let is_row_next = alt((row_start, keyword("property"))).parse(after).is_ok();
        if has_closed && ends_in_number && is_row_next {
            break end;
        }
        rest = after;
    };
    Ok((end, List(&input[..input.offset(end)])))
}

fn property(input: &str) -> Parsed<'_> {
    let text = many0_count(alt((take_till1(|c| c == ';' || c == '"'), string, tag("\""))));
    recognize((keyword("property"), text, expect("`;`", char(';')))).parse(input)
}

fn open(input: &str) -> Parsed<'_, char> {
    expect("`{`", char('{')).parse(input)
}

fn close(input: &str) -> Parsed<'_, char> {
    expect("`}`", char('}')).parse(input)
}

fn list<'a>(
    token: fn(&str) -> Parsed<'_>,
) -> impl Parser<&'a str, Output = List<'a>, Error = Expected<'a>> {
    preceded(blank, recognize(many0_count(token))).map(List)
}

fn token(input: &str) -> Parsed<'_> {
    preceded(blank, alt((word(WORD_ENDS), tag(","), string))).parse(input)
}

fn name_token(input: &str) -> Parsed<'_> {
    alt((token, inner_semicolon)).parse(input)
}

/// A `;` that may be part of a name, since more of the name's list follows on its line.
fn inner_semicolon(input: &str) -> Parsed<'_> {
    let more = (
        take_while(is_space_in_line),
        not(alt((tag("//"), tag("/*")))),
        satisfy(|c| !c.is_whitespace() && c != '}'),
    );
    delimited(blank, tag(";"), peek(more)).parse(input)
}

fn is_space_in_line(c: char) -> bool {
    c.is_whitespace() && !LINE_BREAKS.contains(&c)
}

fn failure<'a, T>(rest: &'a str, what: &'static str) -> Parsed<'a, T> {
    Err(nom::Err::Failure(Expected { rest, what }))
}

fn word(ends: &'static str) -> impl Fn(&str) -> Parsed<'_> {
    move |input| {
        let is_end = |&(at, c): &(usize, char)| {
            !c.is_ascii_alphanumeric()
                && (c.is_whitespace()
                    || ends.contains(c)
                    || ["//", "/*"].iter().any(|opener| input[at..].starts_with(opener)))
        };
        match input.char_indices().find(is_end).map_or(input.len(), |(at, _)| at) {
            0 => Err(nom::Err::Error(Expected { rest: input, what: "a name" })),
            length => Ok((&input[length..], &input[..length])),
        }
    }
}

fn string(input: &str) -> Parsed<'_> {
    recognize((char('"'), take_till(|c| c == '"' || LINE_BREAKS.contains(&c)), char('"')))
        .parse(input)
}

fn keyword<'a>(word: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = Expected<'a>> {
    delimited(blank, tag_no_case(word), not(satisfy(|c| c.is_alphanumeric() || c == '_')))
}

fn symbol<'a>(symbol: char) -> impl Parser<&'a str, Output = char, Error = Expected<'a>> {
    preceded(blank, char(symbol))
}

/// White space and comments.
fn blank<'a>(input: &'a str) -> Parsed<'a, usize> {
    let line = preceded(tag("//"), take_till(|c| LINE_BREAKS.contains(&c)));
    let block = |input: &'a str| {
        let unclosed = |_| {
            nom::Err::Failure(Expected {
                rest: &input[input.len()..],
                what: "the `*/` that ends a comment",
            })
        };
        let (rest, _) = tag("/*")(input)?;
        terminated(take_until::<_, _, Expected>("*/"), tag("*/")).parse(rest).map_err(unclosed)
    };
    many0_count(alt((take_while1(char::is_whitespace), line, block))).parse(input)
}

/// Commits to a parser: if it fails, the error says that `what` was expected, and no alternative is tried.
fn expect<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Expected<'a>>,
) -> impl Parser<&'a str, Output = T, Error = Expected<'a>> {
    cut(move |input| {
        let (rest, _) = blank(input)?;
        parser.parse(rest).map_err(|error| match error {
            nom::Err::Error(_) => nom::Err::Error(Expected { rest, what }),
            failure => failure,
        })
    })
}

impl<'a> ParseError<&'a str> for Expected<'a> {
    fn from_error_kind(rest: &'a str, _: ErrorKind) -> Self {
        Self { rest, what: "something else" }
    }

    fn append(_: &'a str, _: ErrorKind, inner: Self) -> Self {
        inner
    }
}
