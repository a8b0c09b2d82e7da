//! The command `fmt`.

use std::path::{Path, PathBuf};

use lp_base::decode::encode_like;
use lp_base::limits::SOURCE_BYTES;
use lpc::{Budget, Diagnostic, DiagnosticKind, Diagnostics, Source, decode_program};
use lpvm::cli::{MemoryFlag, as_typed, file_name, print, read_input};

use crate::write::write_whole;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lpc fmt model.lp lib/*.lp    rewrite the files
  lpc fmt --check *.lp         name those that would change, and exit with 1 if any would
  lpc fmt - < model.lp         print the result")]
pub(super) struct Format {
    /// The files to rewrite, or - to read standard input and print the result
    #[arg(value_name = "FILE", required = true, value_parser = as_typed::<PathBuf>(), value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Change nothing, and print the name of each file that would change
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    memory: MemoryFlag,
}

impl Format {
    /// Gives the exit code. One file's error does not stop the others.
    pub(super) fn run(self) -> Result<u8, Diagnostics> {
        let budget = self.memory.budget();
        let mut errors = Vec::new();
        let mut would_change = false;
        for path in &self.files {
            match self.format(path, &budget) {
                Ok(differs) => would_change |= differs && self.check,
                Err(Diagnostics(own)) => errors.extend(own),
            }
        }
        if errors.is_empty() { Ok(would_change.into()) } else { Err(Diagnostics(errors)) }
    }

    /// Tells whether the file was in another style.
    fn format(&self, path: &Path, budget: &Budget) -> Result<bool, Diagnostics> {
        let name = file_name(path);
        let before = read_input(path, SOURCE_BYTES, budget)?;
        let source = decode_program(name, &before)?;
        let text = lpc::format(&source, budget)?;
        let differs = text != source.text();
        if self.check {
            if differs {
                print(|out| Ok(writeln!(out, "{}", name.display())?))?;
            }
            return Ok(differs);
        }
        let after = if differs { encoded(&source, &text, &before)? } else { before };
        if path == "-" {
            print(|out| Ok(out.write_all(&after)?))?;
        } else if differs {
            refuse_protected(path)?;
            write_whole(path, &after)?;
        }
        Ok(differs)
    }
}

/// The new text in the file's own encoding, if no byte is lost on the way.
fn encoded(source: &Source, text: &str, before: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let after = encode_like(text, before);
    if encode_like(source.text(), before) == before
        && Source::decode(source.path(), &after)?.text() == text
    {
        return Ok(after);
    }
    let message = format!(
        "`{}` mixes encodings, so rewriting it would change some characters",
        source.name()
    );
    Err(Diagnostic::error(DiagnosticKind::Io, message).with_hint("save it as UTF-8"))
}

/// [`write_whole`] renames a new file over the old, which the old file's permissions would not prevent.
fn refuse_protected(path: &Path) -> Result<(), Diagnostic> {
    let reason = match path.metadata() {
        Ok(file) if !file.is_file() => "it is not an ordinary file",
        Ok(file) if file.permissions().readonly() => "it is read-only",
        _ => return Ok(()),
    };
    Err(Diagnostic::error(
        DiagnosticKind::Io,
        format!("cannot write `{}`: {reason}", path.display()),
    ))
}
