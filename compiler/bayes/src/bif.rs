//! The syntax of the Bayesian Interchange Format, in the dialects that the usual tools write.
//!
//! ```text
//! network NAME { property …; }
//! variable NAME { type discrete [ 2 ] { STATE, STATE }; property …; }
//! probability ( NAME | PARENT, PARENT ) { table 0.1, …; default 0.1, …; (STATE, STATE) 0.1, …; }
//! ```
//!
//! Commas and `|` may be left out. A name may be quoted, and else is any run of characters that ends no list.

use lp_base::budget::Account;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::{LINE_BREAKS, Place, Source};
use lp_base::syntax::quoted;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till, take_till1, take_until, take_while1};
use nom::character::complete::{char, digit1, satisfy};
use nom::combinator::{cut, iterator, not, opt, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Offset, Parser};

/// What a name cannot hold unless it is quoted. A state, such as `(0_5]`, may hold more than a variable.
const AFTER_STATE: &str = ",;{}\"";
const AFTER_VARIABLE: &str = ",;{}\"()|";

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

/// Words, with any commas and comments between them.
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
            "network" => {
                _ = reader.take((opt(list(AFTER_STATE)), open, many0_count(property), close))?
            }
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
        let variable = expect("a variable", verify(list(AFTER_VARIABLE), |it| !it.0.is_empty()));
        let parents = opt(preceded(symbol('|'), list(AFTER_VARIABLE)));
        let header =
            delimited(expect("`(`", symbol('(')), (variable, parents), expect("`)`", symbol(')')));
        let ((variable, parents), mut rows) = (self.take(terminated(header, open))?, Vec::new());
        while let Some(row) = self.take(preceded(many0_count(property), opt(row)))? {
            rows.push(row);
        }
        self.take(expect("a row, `table`, `default` or `}`", symbol('}')))?;
        Ok(Block { variable, parents, rows })
    }

    fn error(&self, Expected { rest, what }: Expected) -> Diagnostic {
        let found = word(AFTER_VARIABLE)(rest)
            .map_or(&rest[..rest.ceil_char_boundary(1)], |(_, word)| word);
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
    /// Each word, with its quotes.
    pub(super) fn words(self) -> impl Iterator<Item = &'a str> {
        self.tokens().filter(|&token| token != ",")
    }

    /// What stands between the commas, where a name with spaces in it has no quotes.
    pub(super) fn phrases(self) -> Vec<&'a str> {
        let tokens: Vec<_> = self.tokens().collect();
        let phrases =
            tokens.split(|&token| token == ",").filter_map(|words| words.first().zip(words.last()));
        phrases
            .map(|(first, last)| &self.0[self.0.offset(first)..self.0.offset(last) + last.len()])
            .collect()
    }

    fn tokens(self) -> impl Iterator<Item = &'a str> {
        iterator(self.0, token(AFTER_STATE))
    }
}

/// A word or a phrase as a name.
pub(super) fn unquoted(word: &str) -> &str {
    word.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(word)
}

fn declaration(input: &str) -> Parsed<'_, Declaration<'_>> {
    let name = expect("a name", verify(list(AFTER_STATE), |it| !it.0.is_empty()));
    let kind = (expect("`type`", keyword("type")), expect("`discrete`", keyword("discrete")));
    let count = expect("the number of states", digit1);
    let count = delimited(expect("`[`", symbol('[')), count, expect("`]`", symbol(']')));
    let (before, after) =
        ((open, many0_count(property), kind), (opt(symbol(';')), many0_count(property), close));
    (name, before, count, delimited(open, list(AFTER_STATE), close), after)
        .map(|(name, _, count, states, _)| Declaration { name, count, states })
        .parse(input)
}

fn row(input: &str) -> Parsed<'_, Row<'_>> {
    let (start, _) = blank(input)?;
    let (rest, word) = alt((keyword("table"), keyword("default"), tag("("))).parse(start)?;
    let (rest, body) = terminated(list(AFTER_STATE), expect("`;`", symbol(';'))).parse(rest)?;
    let (key, numbers) = match word {
        "(" => {
            // A state may hold a `)`, and a number cannot.
            let closing = |word: &str| {
                Some(body.0.offset(word) + word.rfind(')').filter(|_| !word.starts_with('"'))?)
            };
            let Some(end) = body.words().filter_map(closing).last() else {
                return Err(nom::Err::Failure(Expected {
                    rest: &start[start.offset(rest) - 1..],
                    what: "`)` and a row",
                }));
            };
            (Key::States(List(&body.0[..end])), List(&body.0[end + 1..]))
        }
        _ if word.eq_ignore_ascii_case("table") => (Key::Table, body),
        _ => (Key::Default, body),
    };
    Ok((rest, Row { key, numbers, text: &start[..start.offset(rest)] }))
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

fn list<'a>(ends: &'static str) -> impl Parser<&'a str, Output = List<'a>, Error = Expected<'a>> {
    preceded(blank, recognize(many0_count(token(ends)))).map(List)
}

fn token<'a>(ends: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = Expected<'a>> {
    preceded(blank, alt((word(ends), tag(","), string)))
}

fn word(ends: &'static str) -> impl Fn(&str) -> Parsed<'_> {
    move |input| {
        let is_end = |&(at, c): &(usize, char)| {
            !c.is_ascii_alphanumeric()
                && (c.is_whitespace()
                    || ends.contains(c)
                    || ["//", "/*"].iter().any(|it| input[at..].starts_with(it)))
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
