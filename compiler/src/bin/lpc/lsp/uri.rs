//! Converts between `file:` URIs and paths. It touches no file, so one system can test the rules of another.
//!
//! A URI is kept as the string that the editor sent. Editors leave brackets, spaces and accents unescaped, which a strict
//! parser would refuse, and some take another spelling for another file.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Whose rules a path follows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum System {
    Unix,
    Windows,
}

impl System {
    /// The bytes of the path that a URI names, unless it names no file that this system can reach.
    pub(super) fn path(self, uri: &str) -> Option<Vec<u8>> {
        let (_, location) =
            uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
        let location = Vec::from_iter(percent_decode_str(location));
        match self {
            Self::Unix => {
                let Some(with_host) = location.strip_prefix(b"//") else {
                    return location.starts_with(b"/").then_some(location);
                };
                let (host, path) =
                    with_host.split_at(with_host.iter().position(|&byte| byte == b'/')?);
                (host.is_empty() || host.eq_ignore_ascii_case(b"localhost")).then(|| path.to_vec())
            }
            Self::Windows => Some(windows_path(str::from_utf8(&location).ok()?).into_bytes()),
        }
    }

    /// The URI of a path, unless the path is relative.
    pub(super) fn uri(self, path: &[u8]) -> Option<String> {
        if self == Self::Unix {
            return path.starts_with(b"/").then(|| format!("file://{}", escaped(path)));
        }
        let path = str::from_utf8(path).ok()?.replace('\\', "/");
        // A canonical path starts `\\?\UNC\host` or `\\?\C:`.
        let local = path.strip_prefix("//?/").unwrap_or(&path);
        if let Some((drive, rest)) = split_drive(local) {
            return Some(format!("file:///{drive}:{}", escaped(rest.as_bytes())));
        }
        let remote = path.strip_prefix("//?/UNC/").or(local.strip_prefix("//"))?;
        Some(format!("file://{}", escaped(remote.as_bytes())))
    }
}

pub(super) fn escaped(path: &[u8]) -> String {
    percent_encode(path, ESCAPED).to_string()
}

fn windows_path(location: &str) -> String {
    let location = location.replace('\\', "/");
    let bare = location.trim_start_matches('/');
    let slashes = location.len() - bare.len();
    let path = match split_drive(bare.strip_prefix("localhost/").unwrap_or(bare)) {
        Some((drive, rest)) => format!("{drive}:/{}", rest.trim_start_matches('/')),
        // `file://host/folder`, or the same after an empty host: `file:////host/folder`.
        None if slashes == 2 || slashes > 3 => format!("//{bare}"),
        None => format!("/{bare}"),
    };
    path.replace('/', "\\")
}

/// The letter of `C:/…` or of the older `C|/…`, and what follows the colon.
fn split_drive(path: &str) -> Option<(&str, &str)> {
    let rest =
        path.strip_prefix(|letter: char| letter.is_ascii_alphabetic())?.strip_prefix([':', '|'])?;
    (rest.is_empty() || rest.starts_with('/')).then(|| (&path[..1], rest))
}
