//! Files as an editor has them: unsaved ones over those on disk, each known by a path and by a URI.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use lpc::{Budget, Diagnostic, FileSystem, Loader, Options, Source};
use walkdir::{DirEntry, WalkDir};

use super::uri::{self, System};
use crate::write::write_whole;

const SYSTEM: System = if cfg!(windows) { System::Windows } else { System::Unix };
/// Directories that hold what tools make, and no sources.
const SKIPPED: [&str; 2] = ["target", "node_modules"];

/// The texts that hide files on disk, by [`identity`].
#[derive(Clone, Default)]
pub(super) struct Overlay(pub(super) BTreeMap<PathBuf, Source>);

impl Overlay {
    pub(super) fn options(&self) -> Options {
        Options::default().with_loader(Arc::new(self.clone()))
    }
}

impl Loader for Overlay {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        Some(identity(path)).filter(|path| self.0.contains_key(path) || path.exists())
    }

    /// Each source is named by its identity, so that documents agree on where a symbol is declared.
    fn read(&self, path: &Path, budget: &Budget) -> Result<Source, Diagnostic> {
        let path = identity(path);
        match self.0.get(&path) {
            Some(source) => Ok(source.clone()),
            // A pipe or a terminal would wait for ever, and standard input is the editor's.
            None if path.exists() && !path.is_file() => {
                let message =
                    format!("cannot read `{}`: it is not an ordinary file", path.display());
                Err(Diagnostic::error(lpc::DiagnosticKind::Io, message))
            }
            None => FileSystem.read(&path, budget),
        }
    }
}

/// The canonical path, even of a file that has yet to be saved.
pub(super) fn identity(path: &Path) -> PathBuf {
    let in_directory = || Some(identity(path.parent()?).join(path.file_name()?));
    path.canonicalize().ok().or_else(in_directory).unwrap_or_else(|| path.to_owned())
}

/// A buffer that is no file, such as `untitled:1`, has its URI for a name.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(bytes) = SYSTEM.path(uri) else { return uri.into() };
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
}

pub(super) fn uri_of(path: &Path) -> Option<String> {
    SYSTEM.uri(path.as_os_str().as_encoded_bytes())
}

/// The URI of a file that starts with the URI of a folder, if the file is in that folder.
pub(super) fn uri_under(folder: &str, file: &Path) -> Option<String> {
    SYSTEM.path(folder)?;
    let steps = file.strip_prefix(identity(&path_of(folder))).ok()?.iter();
    let steps = Vec::from_iter(steps.map(|step| uri::escaped(step.as_encoded_bytes())));
    Some(format!("{}/{}", folder.strip_suffix('/').unwrap_or(folder), steps.join("/")))
}

/// The `.lp` files in a folder, down to some depth.
pub(super) fn sources_under(folder: &Path, depth: usize) -> impl Iterator<Item = PathBuf> {
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !name.starts_with('.') && !SKIPPED.contains(&&*name)
    };
    let entries =
        WalkDir::new(folder).max_depth(depth).into_iter().filter_entry(is_searched).flatten();
    entries
        .filter(|entry| entry.path().extension().is_some_and(|extension| extension == "lp"))
        .map(|entry| identity(entry.path()))
}

/// `std` is inside the compiler, and an editor can open only a file. This writes it to the user's cache.
pub(super) fn std_file(text: &str) -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(env::home_dir()?.join(".cache")))?;
    let mut hash = DefaultHasher::new();
    text.hash(&mut hash);
    let directory = cache.join(format!("lambda-parallel/{:016x}", hash.finish()));
    let path = directory.join("std.lp");
    if fs::read(&path).ok().as_deref() != Some(text.as_bytes()) {
        fs::create_dir_all(directory).ok()?;
        write_whole(&path, text.as_bytes()).ok()?;
        let mut permissions = path.metadata().ok()?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).ok()?;
    }
    Some(identity(&path))
}
