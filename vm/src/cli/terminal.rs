//! Results to standard output, and all else to standard error.

use std::env;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use lp_runtime::diagnostic::{Diagnostic, Diagnostics, Result, Style};

const BUFFER_BYTES: usize = 1 << 16;

/// Ends a command with its exit code, or reports its errors and ends with theirs.
pub fn finish(outcome: Result<u8, Diagnostics>) -> ExitCode {
    outcome.inspect_err(report).unwrap_or_else(|errors| errors.exit_code()).into()
}

/// For the binaries' allocator, so it allocates nothing.
pub fn out_of_memory() -> ! {
    tell("error: out of memory: the system's limit is reached\n");
    std::process::exit(3)
}

pub fn report(errors: &Diagnostics) {
    tell(&errors.render(style_for(&io::stderr())));
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn tell(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

/// Writes a result. A reader that has gone away, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("cannot write the result", &error))
        }
        _ => Ok(()),
    }
}

pub fn stdout_style() -> Style {
    style_for(&io::stdout())
}

fn style_for(stream: &impl IsTerminal) -> Style {
    let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    if stream.is_terminal() && !is_refused { Style::Colour } else { Style::Plain }
}
