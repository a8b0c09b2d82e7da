//! The values that `main` is applied to.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Arc;

use lp_runtime::diagnostic::{Diagnostic, Result};
use lp_runtime::scalar::Domain;
use lp_runtime::source::Source;
use lp_runtime::types::{Notation, Type, TypeId, TypeNamer, Types};
use lp_runtime::value::{self, ValueGraph};

#[derive(Debug, Default, clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// Values to apply `main` to, each as `run` prints it, or `@file`, or `-` for standard input
    #[arg(value_name = "ARG")]
    arguments: Vec<OsString>,
}

impl Arguments {
    /// Takes back a word that the command line's parser read as the file.
    pub fn prepend(&mut self, word: OsString) {
        self.arguments.insert(0, word);
    }

    /// The values, checked against `main`'s parameters, and the type of the result.
    pub fn read(
        &self,
        main_type: TypeId,
        types: &mut Types,
        domain: &Domain,
    ) -> Result<(Vec<ValueGraph>, TypeId)> {
        let (mut parameters, mut result) = (Vec::new(), main_type);
        while parameters.len() < self.arguments.len() {
            let Type::Function(parameter, rest) = types[result] else {
                return Err(self.too_many(parameters.len(), main_type, types));
            };
            parameters.push(parameter);
            result = rest;
        }
        let mut values = Vec::new();
        for (word, parameter) in self.arguments.iter().zip(parameters) {
            let source = Arc::new(source(word, values.len() + 1)?);
            values.push(value::read(&source, parameter, types, domain).map_err(|error| {
                if Path::new(word).is_file() {
                    error.with_hint(format!("to read the file, write `@{}`", word.display()))
                } else {
                    error
                }
            })?);
        }
        Ok((values, result))
    }

    fn too_many(&self, taken: usize, main_type: TypeId, types: &Types) -> Diagnostic {
        let takes = match taken {
            0 => "no arguments".to_owned(),
            1 => "1 argument".to_owned(),
            _ => format!("{taken} arguments"),
        };
        let main_type = TypeNamer::new(types, Notation::Ascii).brief(main_type);
        let error = Diagnostic::fault(format!(
            "`main` takes {takes}, but was given {}",
            self.arguments.len()
        ))
        .with_note(format!("its type is `{main_type}`"));
        match taken {
            0 => error,
            _ => error.with_hint("quote a value that has spaces in it: '0.5 * Sun'"),
        }
    }
}

fn source(word: &OsStr, number: usize) -> Result<Source> {
    match word.to_string_lossy().strip_prefix('@') {
        Some(path) => Source::read(path),
        None if word == "-" => Source::read(word),
        None => Source::from_bytes(format!("<argument {number}>"), word.as_encoded_bytes())
            .map(|Source { name, text }| Source::new(name, super::as_typed(&text))),
    }
}
