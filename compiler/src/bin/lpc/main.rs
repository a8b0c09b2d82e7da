//! The `lpc` command. It parses the command line, calls the library, and prints.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod commands;
mod input;
mod lsp;
mod question;
mod repl;
mod sequent;
mod signals;
mod write;

#[global_allocator]
static ALLOCATOR: lpvm::cli::Allocator = lpvm::cli::Allocator;

fn main() -> std::process::ExitCode {
    commands::main()
}
