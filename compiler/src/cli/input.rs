//! The arguments by which a command gets its program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lp_runtime::diagnostic::Diagnostics;
use lp_runtime::scalar::Domain;
use lp_runtime::source::Source;
use lp_runtime::types::Notation;

use crate::core::TermId;
use crate::front::{CheckedProgram, Main, read_source};

/// What errors call the term of `-e`.
const TERM_NAME: &str = "<term>";

/// A program, and the term in it to work on.
#[derive(clap::Args, Clone, Debug)]
pub struct Input {
    /// The source file, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "term")]
    pub file: Option<PathBuf>,
    /// Use this term for `main`, in the scope of FILE if there is one
    #[arg(short = 'e', long = "eval", value_name = "TERM", allow_hyphen_values = true)]
    pub term: Option<String>,
    #[command(flatten)]
    pub options: Options,
}

/// How a program is read and printed.
#[derive(clap::Args, Clone, Debug)]
pub struct Options {
    /// Use this domain whatever the files say, such as real, rational or 'mod 7'
    #[arg(long, value_name = "DOMAIN", value_parser = domain)]
    pub scalars: Option<Domain>,
    /// Print in the paper's notation
    #[arg(long)]
    pub unicode: bool,
}

impl Input {
    /// The scope, and the term of `-e` or else the body of `main`.
    pub fn load(&self) -> Result<(CheckedProgram, TermId), Diagnostics> {
        let mut checked = self.checked()?;
        let main = match self.add_term(&mut checked)? {
            Some(term) => term,
            None => checked.main()?,
        };
        Ok((checked, main))
    }

    pub(super) fn checked(&self) -> Result<CheckedProgram, Diagnostics> {
        let main = if self.term.is_some() { Main::Replaced } else { Main::Kept };
        self.options.load_with(self.file.as_deref(), main)
    }

    /// Adds the term of `-e`, if there is one.
    pub(super) fn add_term(
        &self,
        checked: &mut CheckedProgram,
    ) -> Result<Option<TermId>, Diagnostics> {
        let source = |term| Source::new(TERM_NAME, lpvm::cli::as_typed(term));
        self.term.as_deref().map(|term| checked.add_term(source(term))).transpose()
    }

    /// For a command that takes `ARG`s: its first, if that was read as FILE. With `-e` a file is
    /// optional, so the first word is an argument unless it is `-` or looks like a file's name.
    pub fn take_argument(&mut self) -> Option<OsString> {
        let is_file = |path: &Path| {
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            let is_value = path.as_os_str().as_encoded_bytes().starts_with(b"@");
            path == "-"
                || path.is_absolute()
                || path.is_file()
                || (extension.starts_with("lp") && !is_value)
        };
        self.file.take_if(|file| self.term.is_some() && !is_file(file)).map(PathBuf::into_os_string)
    }

    pub fn notation(&self) -> Notation {
        self.options.notation()
    }
}

impl Options {
    /// The scope of a file, which needs no `main`, or an empty one.
    pub fn load(&self, file: Option<&Path>) -> Result<CheckedProgram, Diagnostics> {
        self.load_with(file, Main::Kept)
    }

    fn load_with(&self, file: Option<&Path>, main: Main) -> Result<CheckedProgram, Diagnostics> {
        let source = file.map(read_source).transpose()?;
        let directory = file.and_then(Path::parent).unwrap_or(Path::new(""));
        CheckedProgram::load(source, directory, self.scalars.clone(), main)
    }

    pub fn notation(&self) -> Notation {
        if self.unicode { Notation::Unicode } else { Notation::Ascii }
    }
}

fn domain(text: &str) -> Result<Domain, String> {
    Domain::parse(text).map_err(|error| {
        let lines = [&error.message].into_iter().chain(&error.notes).chain(&error.hints);
        lines.map(String::as_str).collect::<Vec<_>>().join("; ")
    })
}
