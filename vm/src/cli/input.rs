//! Files named on the command line, where `-` is standard input.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use lp_base::files::{read_file, read_stream};

/// What messages call a file.
pub fn file_name(path: &Path) -> &Path {
    if path == "-" { Path::new("<stdin>") } else { path }
}

/// Reads a file, and gives up as soon as it passes `limit` bytes.
pub fn read_input(path: &Path, limit: usize, budget: &Budget) -> Result<Vec<u8>> {
    static IS_READ: AtomicBool = AtomicBool::new(false);

    if path != "-" {
        return read_file(path, limit, budget);
    }
    if IS_READ.swap(true, Ordering::Relaxed) {
        let message = "standard input can be read only once, but `-` stands twice";
        return Err(Diagnostic::error(DiagnosticKind::Usage, message)
            .with_hint("put one of the two in a file; an argument is then `@file`"));
    }
    read_stream(io::stdin().lock(), file_name(path), limit, budget)
}
