//! Where imported files come from. The library itself opens none.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Result};
use lp_base::source::Source;

/// Finds the files that a program imports. Each path is that of an `import`, joined to the
/// directory of the source that holds it.
pub trait Loader: Send + Sync {
    /// The one path by which a file is known however it is reached, or `None` if there is no file.
    fn identify(&self, path: &Path) -> Option<PathBuf>;

    /// The file, with `path` for its name.
    fn read(&self, path: &Path, budget: &Budget) -> Result<Source>;
}

/// Files in memory, by paths that have no `.` or `..` in them.
impl Loader for HashMap<PathBuf, String> {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
                _ => plain.push(component),
            }
        }
        self.contains_key(&plain).then_some(plain)
    }

    fn read(&self, path: &Path, _: &Budget) -> Result<Source> {
        let missing = || {
            Diagnostic::io(
                &format!("cannot read `{}`", path.display()),
                &io::ErrorKind::NotFound.into(),
            )
        };
        Ok(Source::new(path, &self[&self.identify(path).ok_or_else(missing)?]))
    }
}
