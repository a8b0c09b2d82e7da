//! The loader for a front end that has a file system.

#![allow(clippy::disallowed_methods)]

use std::path::{Path, PathBuf};

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::files::read_file;
use lp_base::limits;
use lp_base::source::Source;
use lp_bytecode::MAGIC;

use lpvm::Module;

use crate::api::Network;
use lp_front::Loader;

/// Reads imports from the file system. It comes with the feature `files`.
#[derive(Clone, Copy, Debug, Default)]
pub struct FileSystem;

impl FileSystem {
    /// As [`Module::load`], for the file at a path.
    pub fn load_module(self, path: &Path, budget: &Budget) -> Result<Module> {
        Module::load(&read_file(path, limits::BYTECODE_BYTES, budget)?, budget)
    }

    /// As [`Network::read`], for the file at a path.
    pub fn read_network(self, path: &Path, budget: &Budget) -> Result<Network> {
        Network::read(path, &read_file(path, limits::SOURCE_BYTES, budget)?, budget)
    }
}

impl Loader for FileSystem {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn read(&self, path: &Path, budget: &Budget) -> Result<Source> {
        let bytes = read_file(path, limits::SOURCE_BYTES, budget).map_err(|error| {
            let with_extension = path.with_extension("lp");
            if path.exists() || !with_extension.is_file() {
                return error;
            }
            error.with_hint(format!("did you mean `{}`?", with_extension.display()))
        })?;
        decode_program(path, &bytes)
    }
}

/// As [`Source::decode`], but bytecode gets an error of its own.
pub fn decode_program(name: &Path, bytes: &[u8]) -> Result<Source> {
    if !bytes.starts_with(&MAGIC) {
        return Source::decode(name, bytes);
    }
    let message = format!("`{}` holds bytecode, and `lpc` reads source", name.display());
    Err(Diagnostic::error(DiagnosticKind::Bytecode, message))
}
