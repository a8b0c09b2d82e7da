//! Scalars, sources, errors and values: the runtime's edges, and the `lpvm` command.

mod arguments;
mod cells;
mod csv_in;
mod csv_out;
mod diagnostics;
mod echo;
mod floats;
mod formats;
mod json;
mod literals;
mod mutations;
mod plain;
mod probabilities;
mod records;
mod sources;
mod tables;
mod words;

use std::str::FromStr;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result, Style};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, TypeId, Types};
use lp_front::CheckedProgram;
use lp_scalar::Domain;
use lp_value::{Printer, ValueGraph};

const DECLARATIONS: &str = "
    data Weather = Sun | Rain
    data Nat = Z | S Nat
    data List A = Nil | Cons (A /\\ List A)
    data Qubit A = Zero A | One A
    data Tiempo = Sol | Lluvía | 雪";

const TABLE: &str = "table { elements r p s add r p r / p p s / r s s mul r r r / p p p / s s s }";

/// A domain and a type to read and print values at.
struct Setting {
    scalars: Domain,
    types: Types,
    ty: TypeId,
}

impl Setting {
    fn new(domain: &str, ty: &str) -> Self {
        let mut scope = CheckedProgram::from_text(DECLARATIONS).unwrap();
        let ty = scope.add_type(Source::new("<type>", ty), &Budget::default()).unwrap();
        Self { scalars: Domain::from_str(domain).unwrap(), types: scope.program.types, ty }
    }

    fn read(&mut self, text: &str) -> Result<ValueGraph> {
        let source = Source::new("<argument 1>", text);
        lp_value::read(&source, self.ty, &mut self.types, &self.scalars, &Budget::default())
    }

    fn text(&self, value: &ValueGraph, notation: Notation) -> String {
        lp_value::text(value, &self.types, &self.scalars, notation).unwrap()
    }

    /// What one of the printer's methods writes for an argument.
    fn written(
        &mut self,
        text: &str,
        write: impl Fn(&Printer, &mut Vec<u8>) -> std::io::Result<()>,
    ) -> String {
        let value = self.read(text).unwrap();
        let mut out = Vec::new();
        let printer = Printer::new(&value, &self.types, &self.scalars, Notation::Ascii).unwrap();
        write(&printer, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }
}

/// An input beside the error it gets, for a snapshot.
fn entry(input: &str, error: &Diagnostic) -> String {
    let kind = if error.is_limit() { "  (a limit)" } else { "" };
    format!("==== {input}{kind}\n{}\n", error.render(Style::Plain))
}
