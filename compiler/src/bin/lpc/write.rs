//! Writes a file so that nothing is lost.

use std::ffi::c_int;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use lp_base::diagnostic::{Diagnostic, DiagnosticKind, Result};
use signal_hook::consts::signal;

use crate::signals::is_ignored;

#[cfg(unix)]
const ENDING_SIGNALS: [c_int; 4] =
    [signal::SIGINT, signal::SIGTERM, signal::SIGHUP, signal::SIGQUIT];
#[cfg(not(unix))]
const ENDING_SIGNALS: [c_int; 2] = [signal::SIGINT, signal::SIGTERM];

/// After this many symbolic links, a path is taken for a loop, as in Linux.
const MAX_LINKS: usize = 40;

/// Fails if the path leads to one of the sources, or to any file whose name ends in `.lp`.
pub(super) fn refuse_source<'a>(
    path: &Path,
    sources: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let is_named_so =
        |path: &Path| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("lp"));
    let is_source = is_named_so(path)
        || links(path).is_ok_and(|links| links.last().is_some_and(|target| is_named_so(target)))
        || (path.is_file() && sources.into_iter().any(|source| is_same_file(source, path)));
    if !is_source {
        return Ok(());
    }
    let message =
        format!("the output `{}` would overwrite a source file, or pass for one", path.display());
    Err(Diagnostic::error(DiagnosticKind::Io, message)
        .with_hint("give `-o` another name, ending in `.lpb`"))
}

/// Writes all the bytes, or leaves the file as it was.
pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let outcome = links(path).and_then(|mut links| match fs::metadata(path) {
        // The shell has opened the descriptor, and chosen whether to append.
        _ if links.iter().any(|link| names_descriptor(link)) => write_to_descriptor(path, bytes),
        // A device or a pipe has no contents to lose, and must not be replaced by a file.
        Ok(existing) if !existing.is_file() => fs::write(path, bytes),
        existing => without_signals(|is_signalled| {
            replace(&links.pop().unwrap_or_default(), existing.ok(), bytes, is_signalled)
        }),
    });
    outcome.map_err(|error| Diagnostic::io(&format!("cannot write `{}`", path.display()), &error))
}

/// Whether this is `/dev/fd/1` or the like.
fn names_descriptor(path: &Path) -> bool {
    let directory = path.parent().and_then(|parent| parent.canonicalize().ok());
    directory.is_some_and(|path| {
        path.ends_with("fd") && (path.starts_with("/proc") || path.starts_with("/dev"))
    })
}

fn write_to_descriptor(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Opened again, a file has a position of its own, and later output would cover these bytes.
    if is_same_file(path, Path::new("/dev/stdout")) {
        return io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
    }
    File::options().append(true).open(path)?.write_all(bytes)
}

/// The flags of the signal handlers. A handler cannot be removed, so between writes it does what the signal would have done.
#[derive(Default)]
struct Signals {
    received: Arc<AtomicUsize>,
    is_idle: Arc<AtomicBool>,
}

impl Signals {
    fn catch() -> io::Result<Self> {
        let signals = Self::default();
        for signal in ENDING_SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&signals.is_idle))?;
            signal_hook::flag::register_usize(
                signal,
                Arc::clone(&signals.received),
                signal as usize,
            )?;
        }
        // Once this is caught, a write past `ulimit -f` fails as any other does.
        #[cfg(unix)]
        signal_hook::flag::register(signal::SIGXFSZ, Arc::default())?;
        Ok(signals)
    }
}

/// Lets `work` finish or clean up before a signal ends the process.
fn without_signals(work: impl FnOnce(&dyn Fn() -> bool) -> io::Result<()>) -> io::Result<()> {
    static SIGNALS: OnceLock<Signals> = OnceLock::new();

    let Signals { received, is_idle } = match SIGNALS.get() {
        Some(signals) => signals,
        None => Signals::catch().map(|signals| SIGNALS.get_or_init(|| signals))?,
    };
    is_idle.store(false, Ordering::SeqCst);
    let outcome = work(&|| received.load(Ordering::SeqCst) != 0);
    is_idle.store(true, Ordering::SeqCst);
    match received.load(Ordering::SeqCst) {
        0 => outcome,
        signal => signal_hook::low_level::emulate_default_handler(signal as c_int).and(outcome),
    }
}

fn replace(
    path: &Path,
    existing: Option<fs::Metadata>,
    bytes: &[u8],
    is_signalled: &dyn Fn() -> bool,
) -> io::Result<()> {
    let directory = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
    // Opened as any file is, so that it gets ordinary permissions and not a temporary's.
    let mut temporary = tempfile::Builder::new()
        .prefix(".lpc")
        .make_in(directory, |path| File::create_new(path))?;
    let file = temporary.as_file_mut();
    if let Some(existing) = existing {
        copy_owner(&existing, file);
        file.set_permissions(existing.permissions())?;
    }
    file.write_all(bytes)?;
    file.sync_all()?;
    if is_signalled() {
        return Err(io::ErrorKind::Interrupted.into());
    }
    temporary.persist(path)?;
    // Syncing the directory makes the rename durable. If that fails, a crash still leaves the old file or the new.
    _ = File::open(directory).and_then(|directory| directory.sync_all());
    Ok(())
}

/// A path, and then each path that its symbolic links lead to. The last need not exist.
fn links(path: &Path) -> io::Result<Vec<PathBuf>> {
    let mut links = vec![path.to_owned()];
    while let Some((link, target)) =
        links.last().and_then(|link| Some((link, link.read_link().ok()?)))
    {
        if links.len() > MAX_LINKS {
            return Err(io::Error::other("too many levels of symbolic links"));
        }
        links.push(link.with_file_name(target));
    }
    Ok(links)
}

/// Copies the owner and the group, as far as this user may.
#[cfg(unix)]
fn copy_owner(from: &fs::Metadata, to: &File) {
    use std::os::unix::fs::{MetadataExt, fchown};

    _ = fchown(to, Some(from.uid()), Some(from.gid()))
        .or_else(|_| fchown(to, None, Some(from.gid())));
}

#[cfg(not(unix))]
fn copy_owner(_: &fs::Metadata, _: &File) {}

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
