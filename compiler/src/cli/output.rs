//! Writes a file so that nothing is lost.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use lp_runtime::diagnostic::{Diagnostic, Result};

/// Links to follow before a path is taken for a loop of them, as in Linux.
const LINKS: usize = 40;

/// Fails if the path leads to one of the sources, or to any file named as a source is.
pub(super) fn refuse_source<'a>(
    path: &Path,
    sources: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let is_named_so =
        |path: &Path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("lp"));
    let is_source = is_named_so(path)
        || follow_links(path).is_ok_and(|target| is_named_so(&target))
        || (path.is_file() && sources.into_iter().any(|source| is_same_file(source, path)));
    if !is_source {
        return Ok(());
    }
    let message =
        format!("the output `{}` would overwrite a source file, or pass for one", path.display());
    Err(Diagnostic::fault(message).with_hint("give `-o` another name, ending in `.lpb`"))
}

/// Writes all the bytes, or leaves the file as it was.
pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let outcome = match fs::metadata(path) {
        // A device or a pipe has no contents to lose, and must not be replaced by a file.
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        _ => follow_links(path).and_then(|target| replace(&target, bytes)),
    };
    outcome.map_err(|error| Diagnostic::io(&format!("cannot write `{}`", path.display()), &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Opened as any file is, so that it gets ordinary permissions and not a temporary's.
    let mut temporary = tempfile::Builder::new()
        .prefix(".lpc")
        .make_in(path.parent().unwrap_or(Path::new("")), |path| fs::File::create_new(path))?;
    temporary.as_file_mut().write_all(bytes)?;
    temporary.persist(path)?;
    Ok(())
}

/// Where a path leads, even if nothing is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    identity(a) == identity(b)
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().ok() == b.canonicalize().ok()
}
