//! Text that a user wrote, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Diagnostic, Result};
use crate::limits;

/// A decoded file, argument or line of the REPL. Lines end in `\n`.
#[derive(Debug)]
pub struct Source {
    /// What an error calls it: a path, `<stdin>`, `<argument 1>`.
    pub name: String,
    pub text: String,
}

/// A range of bytes in a source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(file_name(path), &read_bytes(path, limits::SOURCE_BYTES)?)
    }

    /// Decodes UTF-8, UTF-16 or Windows-1252, whichever the bytes are.
    pub fn from_bytes(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Result<Self> {
        let (name, bytes) = (name.into(), bytes.as_ref());
        if bytes.len() > limits::SOURCE_BYTES {
            return Err(too_large(&name, limits::SOURCE_BYTES));
        }
        let (text, ..) = guess_encoding(bytes).decode(bytes);
        if text.contains('\0') {
            return Err(Diagnostic::fault(format!("`{name}` is not a text file")));
        }
        Ok(Self::new(name, text))
    }

    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Self { name: name.into(), text }
    }
}

impl Place {
    pub fn whole(source: Arc<Source>) -> Self {
        Self { range: 0..source.text.len(), source }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }
}

/// What messages call a file.
pub fn file_name(path: &Path) -> String {
    if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads a file, or standard input for `-`, and gives up as soon as it passes `limit` bytes.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let name = file_name(path);
    let unreadable = |error| Diagnostic::io(&format!("cannot read `{name}`"), &error);
    let input: Box<dyn Read> = if path == "-" {
        static IS_READ: AtomicBool = AtomicBool::new(false);
        if IS_READ.swap(true, Ordering::Relaxed) {
            return Err(Diagnostic::fault(
                "standard input can be read only once, but `-` stands twice",
            )
            .with_hint("put one of the two in a file; an argument is then `@file`"));
        }
        Box::new(io::stdin().lock())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
            return Err(too_large(&name, limit));
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit { Err(too_large(&name, limit)) } else { Ok(bytes) }
}

fn too_large(name: &str, limit: usize) -> Diagnostic {
    Diagnostic::limit(format!("`{name}` passes the limit of {} MiB for one file", limit >> 20))
}

/// The encoding to use if there is no byte-order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Text in one-byte encodings has no zeros; in UTF-16 each ASCII character has one.
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if bytes.len().is_multiple_of(2) && even.max(odd) * 32 > sample.len() {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// One stray byte in a comment should not turn each `λ` of a UTF-8 file into two characters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut well_formed, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().len() == bytes.len() {
            return true;
        }
        well_formed += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    well_formed > stray
}
