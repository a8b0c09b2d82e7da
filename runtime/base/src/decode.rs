//! Sources from bytes, in the encodings that people's tools write.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Diagnostic, DiagnosticKind, Limit, Result};
use crate::limits;
use crate::source::Source;

impl Source {
    /// Decodes UTF-8, UTF-16 or Windows-1252, whichever the bytes are.
    pub fn decode(name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<Self> {
        let name = name.as_ref();
        let bytes = bytes.as_ref();
        if bytes.len() > limits::SOURCE_BYTES {
            return Err(too_large(name, limits::SOURCE_BYTES));
        }
        let (text, ..) = guess_encoding(bytes).decode(bytes);
        if text.contains('\0') {
            let message = format!("`{}` is not a text file", name.display());
            return Err(Diagnostic::error(DiagnosticKind::Io, message));
        }
        Ok(Self::new(name, text))
    }

    /// As [`Self::decode`], but plain UTF-8 stays where it is, so that a large file is not held twice.
    #[doc(hidden)]
    pub fn decode_in_place(name: impl AsRef<Path>, bytes: Vec<u8>) -> Result<Self> {
        if bytes.len() > limits::SOURCE_BYTES
            || Encoding::for_bom(&bytes).is_some()
            || bytes.contains(&0)
        {
            return Self::decode(name, bytes);
        }
        match String::from_utf8(bytes) {
            Ok(text) => Ok(Self::new(name, text)),
            Err(error) => Self::decode(name, error.as_bytes()),
        }
    }

    /// Fails for a text whose offsets would not fit in 32 bits. Decoding can triple the bytes.
    #[doc(hidden)]
    pub fn check_size(&self) -> Result<()> {
        let fits = self.text().len() <= 3 * limits::SOURCE_BYTES;
        if fits { Ok(()) } else { Err(too_large(self.path(), limits::SOURCE_BYTES)) }
    }
}

pub fn too_large(name: &Path, limit: usize) -> Diagnostic {
    let message =
        format!("`{}` passes the limit of {} MiB for one file", name.display(), limit >> 20);
    Diagnostic::limit(Limit::Fixed, message)
}

/// A text in the encoding of the bytes that an earlier one was decoded from, with their byte-order mark.
pub fn encode_like(text: &str, earlier: &[u8]) -> Vec<u8> {
    let (encoding, bom_length) =
        Encoding::for_bom(earlier).unwrap_or_else(|| (guess_encoding(earlier), 0));
    let mut bytes = earlier[..bom_length].to_vec();
    if encoding == UTF_16LE || encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(if encoding == UTF_16LE {
            u16::to_le_bytes
        } else {
            u16::to_be_bytes
        }));
    } else {
        bytes.extend_from_slice(&encoding.encode(text).0);
    }
    bytes
}

/// The encoding to use if there is no byte-order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let utf16 = utf16_order(bytes).filter(|_| bytes.len().is_multiple_of(2));
    utf16.unwrap_or_else(|| if is_mostly_utf8(bytes) { UTF_8 } else { WINDOWS_1252 })
}

/// Which UTF-16 these first bytes of a text look like, if either. Text in one-byte encodings has
/// no zeros; in UTF-16 each ASCII character has one.
pub fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) * 32 > sample.len()).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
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
