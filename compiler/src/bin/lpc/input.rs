//! The arguments by which a command gets its program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lp_base::limits::SOURCE_BYTES;
use lpc::{
    Budget, Diagnostic, Diagnostics, Domain, FileSystem, Loader, Notation, Program, Source, Term,
};
use lpvm::cli::{MemoryFlag, as_typed, file_name, read_input, report};

/// A program, and the term in it to work on.
#[derive(clap::Args, Clone, Debug)]
pub(crate) struct Input {
    /// The source file, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "term", value_parser = as_typed::<PathBuf>())]
    pub(crate) file: Option<PathBuf>,

    /// Use this term for `main`, in the scope of FILE if there is one
    #[arg(short = 'e', long = "eval", value_name = "TERM", allow_hyphen_values = true)]
    #[arg(value_parser = as_typed::<OsString>())]
    term: Option<OsString>,

    #[command(flatten)]
    pub(crate) flags: Flags,
}

/// How a program is read and printed.
#[derive(clap::Args, Clone, Debug)]
pub(crate) struct Flags {
    /// Use this domain whatever the files say, such as real, rational or 'mod 7'
    #[arg(long, value_name = "DOMAIN", value_parser = domain)]
    scalars: Option<Domain>,

    /// Read the program as if it had `import std`
    #[arg(long)]
    std: bool,

    /// Print in the paper's notation
    #[arg(long)]
    unicode: bool,

    #[command(flatten)]
    pub(crate) memory: MemoryFlag,
}

impl Input {
    pub(crate) fn budget(&self) -> Budget {
        self.flags.memory.budget()
    }

    pub(crate) fn program(&self, budget: &Budget) -> Result<Program, Diagnostics> {
        self.program_with(lpc::Options::with_main, budget)
    }

    /// For a command whose `-e` takes open terms and sequents.
    pub(crate) fn proof(&self, budget: &Budget) -> Result<Program, Diagnostics> {
        self.program_with(lpc::Options::with_open_main, budget)
    }

    fn program_with(
        &self,
        main: fn(lpc::Options, Source) -> lpc::Options,
        budget: &Budget,
    ) -> Result<Program, Diagnostics> {
        let term = self.term.iter().map(|term| Source::new("<term>", term.to_string_lossy()));
        checked(self.file.as_deref(), &term.fold(self.flags.options(), main), budget)
    }

    /// The term of `-e`, or else the body of `main`.
    pub(crate) fn main(&self, budget: &Budget) -> Result<Term, Diagnostics> {
        Ok(self.program(budget)?.main()?)
    }

    /// For a command that takes `ARG`s: the first argument, if it was parsed as FILE. With `-e` a file is
    /// optional, so the first word is an argument unless it is `-` or looks like a source file's name.
    pub(crate) fn take_argument(&mut self) -> Option<OsString> {
        let is_file = |path: &Path| {
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            let is_value = path.as_os_str().as_encoded_bytes().starts_with(b"@");
            let is_source = path.is_absolute() || path.is_file();
            path == "-"
                || (is_source && !lpvm::cli::names_data_file(path.as_os_str()))
                || (extension.starts_with("lp") && !is_value)
        };
        self.file.take_if(|file| self.term.is_some() && !is_file(file)).map(PathBuf::into_os_string)
    }

    pub(crate) fn notation(&self) -> Notation {
        self.flags.notation()
    }
}

impl Flags {
    /// The program in a file, which needs no `main`, or an empty one.
    pub(crate) fn program(
        &self,
        file: Option<&Path>,
        budget: &Budget,
    ) -> Result<Program, Diagnostics> {
        checked(file, &self.options(), budget)
    }

    pub(crate) fn options(&self) -> lpc::Options {
        let options = lpc::Options::default()
            .with_domain(self.scalars.clone())
            .with_loader(Arc::new(FileSystem));
        if self.std { options.with_std() } else { options }
    }

    pub(crate) fn notation(&self) -> Notation {
        if self.unicode { Notation::Unicode } else { Notation::Ascii }
    }
}

fn checked(
    file: Option<&Path>,
    options: &lpc::Options,
    budget: &Budget,
) -> Result<Program, Diagnostics> {
    Program::check(&source(file, budget)?, options, budget)
        .inspect(|program| report(program.warnings(), |_| None))
}

fn source(file: Option<&Path>, budget: &Budget) -> Result<Source, Diagnostic> {
    let Some(file) = file else { return Ok(Source::new("", "")) };
    let read = match file == "-" {
        true => lpc::decode_program(file_name(file), &read_input(file, SOURCE_BYTES, budget)?),
        false => FileSystem.read(file, budget),
    };
    read.map_err(|error| match error.kind {
        lpc::DiagnosticKind::Bytecode => {
            error.with_hint(format!("run it with `lpvm run {}`", file.display()))
        }
        _ => error,
    })
}

pub(crate) fn domain(text: &str) -> Result<Domain, String> {
    text.parse().map_err(|error: Diagnostic| {
        let lines = [&error.message].into_iter().chain(&error.notes).chain(&error.hint);
        lines.map(String::as_str).collect::<Vec<_>>().join("; ")
    })
}

/// Splits a command's words into an optional file and the texts after it, or exits with 2.
pub(crate) fn file_and_sources<'a, const N: usize>(
    words: &'a [PathBuf],
    names: [&str; N],
    usage: &str,
) -> (Option<&'a Path>, [Source; N]) {
    let names_a_source = |word: &PathBuf| {
        word.extension().is_some_and(|extension| extension == "lp") && word.is_file()
    };
    let (file, texts) = match words {
        [file, texts @ ..] if texts.len() == N => (Some(file.as_path()), texts),
        [first, ..] if words.len() == N && !names_a_source(first) => (None, words),
        _ => {
            let message = format!("expected `lpc {usage}`; quote a text that has spaces in it\n");
            clap::Error::raw(clap::error::ErrorKind::WrongNumberOfValues, message).exit()
        }
    };

    (file, std::array::from_fn(|at| Source::new(names[at], texts[at].to_string_lossy())))
}
