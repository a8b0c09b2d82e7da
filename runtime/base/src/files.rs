//! Reading files, for the front ends that have any. Nothing else in the libraries touches a file.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::budget::Budget;
use crate::decode::too_large;
use crate::diagnostic::{Diagnostic, Result};

const PIECE_BYTES: usize = 64 << 10;

/// Reads a file, and gives up as soon as it passes `limit` bytes.
pub fn read_file(path: &Path, limit: usize, budget: &Budget) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    let length = file
        .metadata()
        .ok()
        .filter(|metadata| metadata.is_file())
        .map_or(0, |metadata| metadata.len());
    if length > limit as u64 {
        return Err(too_large(path, limit));
    }
    budget.reserve(length as usize)?;
    read_into(Vec::with_capacity(length as usize), file, path, limit, budget)
}

/// As [`read_file`], for a stream that errors call `name`.
pub fn read_stream(
    input: impl Read,
    name: &Path,
    limit: usize,
    budget: &Budget,
) -> Result<Vec<u8>> {
    read_into(Vec::new(), input, name, limit, budget)
}

fn read_into(
    mut bytes: Vec<u8>,
    mut input: impl Read,
    name: &Path,
    limit: usize,
    budget: &Budget,
) -> Result<Vec<u8>> {
    let account = budget.account();
    loop {
        let piece = input.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes);
        let length = piece.map_err(|error| unreadable(name, &error))?;
        account.add(length);
        account.check()?;
        if bytes.len() > limit {
            return Err(too_large(name, limit));
        }
        if length < PIECE_BYTES {
            return Ok(bytes);
        }
    }
}

fn unreadable(name: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::io(&format!("cannot read `{}`", name.display()), error)
}
