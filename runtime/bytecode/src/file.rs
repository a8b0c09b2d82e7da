//! The `.lpb` file, as `docs/bytecode.md` specifies it.

use std::num::NonZeroU32;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::instruction::Immediate;
use super::wire::{Reader, Writer};
use super::{Function, Instruction, Module, Site};
use crate::question::{Drawn, Question};
use crate::types::{Constructor, Data, DataId, Type, TypeId, Types};
use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::source::Source;
use lp_scalar::Domain;

/// As in PNG: no text starts with it, and a transfer that changes line ends or drops the high bit breaks it.
pub const MAGIC: [u8; 8] = *b"\x89LPB\r\n\x1a\n";
pub const FORMAT_VERSION: u32 = 3;

/// A type's entry, and its slot in the table that interns it.
const BYTES_PER_TYPE: usize = 80;
const CHECKSUM_AT: usize = MAGIC.len() + 4;
const BODY_AT: usize = CHECKSUM_AT + 4;

/// The flags of a function.
const IS_TABLED: u8 = 1;
const NAMES_DRAWS: u8 = 2;

/// Writes the checksum of a file's body into its header.
pub fn seal(file: &mut [u8]) {
    if let Some((header, body)) = file.split_at_mut_checked(BODY_AT) {
        header[CHECKSUM_AT..].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
    }
}

impl Module {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        out.bytes.extend(MAGIC);
        out.bytes.extend(FORMAT_VERSION.to_le_bytes());
        out.bytes.resize(BODY_AT, 0);
        self.domain.encode(&mut out.bytes);
        out.list(self.constants.values(), |out, s| self.domain.encode_scalar(s, &mut out.bytes));

        let mut numbers = SecondaryMap::new();
        out.list(self.used_types().into_iter().enumerate(), |out, (number, id)| {
            numbers[id] = number as u32;
            write_type(out, &self.types[id], &numbers);
        });
        out.list(self.types.data.values(), |out, data| write_data(out, data, &numbers));
        out.list(self.functions.values(), |out, function| write_function(out, function, &numbers));
        out.list(self.types.list, |out, list| out.number(list.as_u32()));
        out.number(self.types.has_plain_notation);
        let directory = common_directory(&self.sources);
        out.list(&self.sources, |out, source| {
            out.name(source.name().strip_prefix(directory).unwrap_or(source.name()));
            out.name(source.text());
        });
        if let Some(question) = self.question {
            write_question(&mut out, question);
            out.list(&self.drawn, |out, drawn| {
                out.name(&drawn.name);
                out.number(numbers[drawn.ty]);
            });
        }
        seal(&mut out.bytes);
        out.bytes
    }

    pub fn from_bytes(file: &[u8], budget: &Budget) -> Result<Self> {
        let account = budget.holding(file.len())?;
        let (version, rest) = checked_body(file)?;
        let mut reader = Reader { rest, version, types: Vec::new(), account };
        let damaged = |error: Diagnostic| Reader::damaged(&error.message);
        let domain = Domain::decode(&mut reader.rest).map_err(damaged)?;
        let constants = reader.table(|r| domain.decode_scalar(&mut r.rest).map_err(damaged))?;

        let mut types = Types::default();
        types.allow(file.len());
        for _ in 0..reader.read::<u32>()? {
            let id = types.intern(read_type(&mut reader)?);
            reader.types.push(id);
            reader.account.keep(BYTES_PER_TYPE)?;
        }
        reader.list(|reader| read_data(reader).map(|data| types.declare(data)))?;
        let functions = reader.table(read_function)?;
        let mut sources = Vec::new();
        if version >= 2 {
            types.list = reader.list(Reader::read)?.pop().map(DataId::from_u32);
            types.has_plain_notation = reader.read()?;
            sources = reader.list(|reader| Ok(Source::new(reader.text()?, reader.text()?)))?;
        }
        let mut question = None;
        let mut drawn = Vec::new();
        if version >= 2 && !reader.rest.is_empty() {
            question = Some(read_question(&mut reader)?);
            drawn = reader.list(|reader| Ok(Drawn { name: reader.read()?, ty: reader.read()? }))?;
        }
        if !reader.rest.is_empty() {
            return Err(Reader::damaged("there are bytes after its end"));
        }
        Ok(Self { domain, types, constants, functions, sources, question, drawn }
            .migrated_from(version))
    }

    /// The types that the file needs, parts first.
    fn used_types(&self) -> Vec<TypeId> {
        let mut pending: Vec<_> = self.named_types().collect();
        let mut used = EntitySet::new();
        while let Some(id) = pending.pop() {
            if used.insert(id) {
                pending.extend(self.types[id].parts());
            }
        }
        used.iter().collect()
    }
}

/// The format version, and the body.
fn checked_body(file: &[u8]) -> Result<(u32, &[u8])> {
    if !file.starts_with(&MAGIC) {
        return Err(Diagnostic::error(DiagnosticKind::Bytecode, "this is not a bytecode file"));
    }
    let field = |at: usize| match file.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&bytes) => Ok(u32::from_le_bytes(bytes)),
        None => Err(Reader::damaged("it ends early")),
    };
    let version = field(MAGIC.len())?;
    match version {
        1..=FORMAT_VERSION => {}
        0 => return Err(Reader::damaged("there is no format version 0")),
        version => {
            let message = format!(
                "the bytecode has format version {version}, which is newer than the version \
                 {FORMAT_VERSION} that this release reads"
            );
            return Err(Diagnostic::error(DiagnosticKind::Bytecode, message)
                .with_hint("upgrade, or build it again from source"));
        }
    }
    if field(CHECKSUM_AT)? != crc32fast::hash(&file[BODY_AT..]) {
        let error = Reader::damaged("its checksum does not match");
        return Err(error.with_hint("build it again from source"));
    }
    Ok((version, &file[BODY_AT..]))
}

/// The position of each type in the file's table.
type Numbers = SecondaryMap<TypeId, u32>;

/// The directory that holds all the sources. The file leaves it out of their names, so that the bytes do not
/// depend on where the sources lie.
fn common_directory(sources: &[Source]) -> &str {
    let files = || sources.iter().map(Source::name).filter(|name| !name.starts_with('<'));
    let first = files().next().unwrap_or_default();
    let mut directories =
        first.rmatch_indices(std::path::is_separator).map(|(at, _)| &first[..=at]);
    directories
        .find(|directory| files().all(|name| name.starts_with(directory)))
        .unwrap_or_default()
}

fn write_type(out: &mut Writer, shape: &Type, numbers: &Numbers) {
    let mut binary = |tag, a, b| [tag, numbers[a], numbers[b]].map(|n| out.number(n));
    match *shape {
        Type::Top => out.number(0u8),
        Type::Bot => out.number(1u8),
        Type::Function(a, b) => _ = binary(2, a, b),
        Type::Pair(a, b) => _ = binary(3, a, b),
        Type::Either(a, b) => _ = binary(4, a, b),
        Type::Map(key, value) => _ = binary(11, key, value),
        Type::Data(data, ref arguments) => {
            out.number(5u8);
            out.number(data.as_u32());
            out.list(arguments, |out, &argument| out.number(numbers[argument]));
        }
        Type::Var(parameter) => {
            out.number(6u8);
            out.number(parameter);
        }
        Type::Int => out.number(7u8),
        Type::Char => out.number(8u8),
        Type::Bool => out.number(9u8),
        Type::Dist(outcome) => _ = [10, numbers[outcome]].map(|number| out.number(number)),
    }
}

fn read_type(reader: &mut Reader) -> Result<Type> {
    Ok(match reader.byte()? {
        0 => Type::Top,
        1 => Type::Bot,
        2 => Type::Function(reader.read()?, reader.read()?),
        3 => Type::Pair(reader.read()?, reader.read()?),
        4 => Type::Either(reader.read()?, reader.read()?),
        5 => Type::Data(DataId::from_u32(reader.read()?), reader.list(Reader::read)?.into()),
        6 => Type::Var(reader.read()?),
        7 => Type::Int,
        8 => Type::Char,
        9 => Type::Bool,
        10 => Type::Dist(reader.read()?),
        11 => Type::Map(reader.read()?, reader.read()?),
        tag => return Err(Reader::damaged(format!("{tag} is no kind of type"))),
    })
}

fn write_data(out: &mut Writer, data: &Data, numbers: &Numbers) {
    out.name(&data.name);
    out.number(data.parameters);
    out.list(&data.constructors, |out, constructor| {
        out.name(&constructor.name);
        out.list(constructor.payload, |out, payload| out.number(numbers[payload]));
        out.list(&constructor.fields, |out, field| out.name(field));
    });
}

fn read_data(reader: &mut Reader) -> Result<Data> {
    let constructor = |reader: &mut Reader| {
        let name = reader.read()?;
        let payload = match reader.byte()? {
            0 => None,
            1 => Some(reader.read()?),
            _ => return Err(Reader::damaged("a constructor has several payloads")),
        };
        let fields = if reader.version >= 3 { reader.list(Reader::read)? } else { Vec::new() };
        Ok(Constructor { name, payload, fields })
    };
    let name = reader.read()?;
    let parameters = reader.read()?;
    Ok(Data { name, parameters, constructors: reader.list(constructor)? })
}

fn write_function(out: &mut Writer, function: &Function, numbers: &Numbers) {
    out.name(&function.name);
    out.list(&function.parameters, |out, &parameter| out.number(numbers[parameter]));
    out.number(numbers[function.result]);
    out.list(&function.code, |out, instruction| {
        out.bytes.push(instruction.opcode());
        for immediate in instruction.immediates() {
            match immediate {
                Immediate::Constant(id) => out.number(id.as_u32()),
                Immediate::Local(id) => out.number(id.as_u32()),
                Immediate::Function(id) => out.number(id.as_u32()),
                Immediate::Type(id) => out.number(numbers[id]),
                Immediate::Number(number) => out.number(number),
                Immediate::Name(name) => out.number(name),
                Immediate::Signed(number) => out.signed(number),
                Immediate::Character(character) => out.number(character),
                Immediate::Truth(truth) => out.number(truth),
                Immediate::Primitive(primitive) => out.number(primitive as u8),
            }
        }
    });
    let names_draws = !function.draw_names.is_empty();
    out.number(u8::from(function.is_tabled) * IS_TABLED + u8::from(names_draws) * NAMES_DRAWS);
    out.list(&function.sites, |out, &(at, Site { source, start, end })| {
        [at, source, start, end].into_iter().for_each(|number| out.number(number));
    });
    if names_draws {
        out.list(&function.draw_names, |out, (at, name)| {
            out.number(*at);
            out.name(name);
        });
    }
}

fn read_function(reader: &mut Reader) -> Result<Function> {
    let (name, parameters) = (reader.read()?, reader.list(Reader::read)?);
    let (result, code) = (reader.read()?, reader.list(Instruction::read)?);
    let mut function = Function { name, parameters, result, code, ..Function::default() };
    if reader.version >= 2 {
        let flags = reader.byte()?;
        if flags > IS_TABLED | if reader.version >= 3 { NAMES_DRAWS } else { 0 } {
            return Err(Reader::damaged(format!("{flags} is no set of flags for a function")));
        }
        function.is_tabled = flags & IS_TABLED != 0;
        function.sites = reader.list(read_site)?;
        if flags & NAMES_DRAWS != 0 {
            function.draw_names = reader.list(|reader| Ok((reader.read()?, reader.read()?)))?;
        }
    }
    Ok(function)
}

fn write_question(out: &mut Writer, question: Question) {
    match question {
        Question::Best(count) => _ = [1, count.get()].map(|number| out.number(number)),
        Question::Marginals => out.number(2u8),
        Question::Gradient => out.number(3u8),
    }
}

fn read_question(reader: &mut Reader) -> Result<Question> {
    let question = match reader.byte()? {
        1 => NonZeroU32::new(reader.read()?).map(Question::Best),
        2 => Some(Question::Marginals),
        3 => Some(Question::Gradient),
        _ => None,
    };
    question.ok_or_else(|| Reader::damaged("what follows its sources is no question"))
}

fn read_site(reader: &mut Reader) -> Result<(u32, Site)> {
    Ok((
        reader.read()?,
        Site { source: reader.read()?, start: reader.read()?, end: reader.read()? },
    ))
}
