//! A module as text, with the user's names.

use std::fmt::{self, Display, Formatter, Result};

use super::instruction::Immediate;
use super::{Function, FunctionId, Instruction, Verified};
use crate::atom::Atom;
use crate::question::Question;
use crate::types::{Data, Notation, Side, TypeId, TypeNamer};
use lp_base::diagnostic::printable;

// These two limits keep a listing linear in the size of its file.
const MAX_INDENT: usize = 24;
const MAX_TYPE_PARAMETERS: u32 = 26;

impl Verified {
    pub fn listing(&self) -> impl Display {
        fmt::from_fn(|text| Listing { module: self, text }.module())
    }
}

struct Listing<'a, 'b> {
    module: &'a Verified,
    text: &'a mut Formatter<'b>,
}

struct Block {
    locals_outside: usize,
    /// What a `case` takes apart.
    pokeball: Option<TypeId>,
}

impl<'a> Listing<'a, '_> {
    fn module(&mut self) -> Result {
        writeln!(self.text, "scalars {}", self.module.domain)?;
        match self.module.question {
            Some(Question::Best(count)) => writeln!(self.text, "asks for best runs: {count}")?,
            Some(question @ (Question::Marginals | Question::Gradient)) => {
                writeln!(self.text, "asks for {question}")?
            }
            None => {}
        }
        self.module.types.data.values().try_for_each(|data| self.data(data))?;
        self.module.functions.iter().try_for_each(|(id, function)| self.function(id, function))
    }

    fn data(&mut self, data: &Data) -> Result {
        let mut namer = self.namer();
        write!(self.text, "data {}", data.name)?;
        for parameter in 0..data.parameters.min(MAX_TYPE_PARAMETERS) {
            write!(self.text, " {}", namer.variable(parameter))?;
        }
        for (side, constructor) in data.constructors.iter().enumerate() {
            write!(self.text, " {} {}", if side == 0 { '=' } else { '|' }, constructor.name)?;
            match constructor.payload.map(|payload| namer.brief(payload)) {
                Some(payload) if payload.contains(' ') => write!(self.text, " ({payload})")?,
                Some(payload) => write!(self.text, " {payload}")?,
                None => {}
            }
        }
        writeln!(self.text)
    }

    fn function(&mut self, id: FunctionId, function: &Function) -> Result {
        let mut namer = self.namer();
        let tabled = if function.is_tabled { "tabled " } else { "" };
        write!(self.text, "\n{id} {tabled}{}", printable(&function.name))?;
        for (local, &parameter) in function.parameters.iter().enumerate() {
            write!(self.text, " (x{local} : {})", namer.brief(parameter))?;
        }
        writeln!(self.text, " : {}", namer.brief(function.result))?;

        let mut blocks: Vec<Block> = Vec::new();
        let mut locals = function.parameters.len();
        for (at, &instruction) in function.code.iter().enumerate() {
            let enclosing = match instruction {
                Instruction::Arm { .. } | Instruction::Otherwise | Instruction::End => blocks.pop(),
                _ => None,
            };
            locals = enclosing.as_ref().map_or(locals, |block| block.locals_outside);
            let pokeball = match instruction {
                Instruction::Case { pokeball } | Instruction::Inject { pokeball, .. } => {
                    Some(pokeball)
                }
                _ => enclosing.and_then(|block| block.pokeball),
            };
            let indent = 2 * blocks.len().min(MAX_INDENT);
            write!(self.text, "{at:6}  {:indent$}", "")?;
            self.instruction(instruction, pokeball)?;
            match instruction {
                Instruction::Case { .. }
                | Instruction::Otherwise
                | Instruction::Scope
                | Instruction::Share { .. }
                | Instruction::Memo { .. } => {
                    blocks.push(Block { locals_outside: locals, pokeball });
                }
                Instruction::Let
                | Instruction::Iterate { .. }
                | Instruction::Arm { .. }
                | Instruction::Draw
                | Instruction::Repeat => {
                    blocks.push(Block { locals_outside: locals, pokeball });
                    write!(self.text, " -> x{locals}")?;
                    locals += 1;
                }
                _ => {}
            }
            writeln!(self.text)?;
        }
        Ok(())
    }

    fn instruction(&mut self, instruction: Instruction, pokeball: Option<TypeId>) -> Result {
        let module = self.module;
        self.text.write_str(instruction.mnemonic())?;
        for (position, immediate) in instruction.immediates().into_iter().enumerate() {
            let text = match (immediate, pokeball) {
                (Immediate::Constant(id), _) => module.domain.text(&module.constants[id]),
                (Immediate::Local(id), _) => id.to_string(),
                (Immediate::Function(id), _) => {
                    format!("{id} {}", printable(&module.functions[id].name))
                }
                (Immediate::Type(id), _) => self.namer().brief(id),
                (Immediate::Number(side), Some(pokeball)) => self.side_name(pokeball, side as Side),
                (Immediate::Number(number), None) => number.to_string(),
                (Immediate::Signed(number), _) => number.to_string(),
                (Immediate::Character(character), _) => Atom::Char(character).to_string(),
                (Immediate::Truth(truth), _) => Atom::Bool(truth).to_string(),
                (Immediate::Name(name), _) => printable(&module.drawn[name as usize].name),
                (Immediate::Primitive(primitive), _) => primitive.name().to_owned(),
            };
            write!(self.text, "{}{text}", if position == 0 { " " } else { ", " })?;
        }
        Ok(())
    }

    fn side_name(&self, pokeball: TypeId, side: Side) -> String {
        let types = &self.module.types;
        types.side_name(types.sum(pokeball).expect("verified as a pokeball"), side).to_owned()
    }

    fn namer(&self) -> TypeNamer<'a> {
        TypeNamer::new(&self.module.types, Notation::Ascii)
    }
}
