//! Finds `lpc` and `lpvm` for the tests.
//!
//! Cargo builds a binary only for the tests of its own package. So this package builds the source of both
//! commands again, as `lpc-under-test` and `lpvm-under-test`, and links them here under their own names.

use std::env;
use std::io::ErrorKind;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub(crate) fn binary(name: &str) -> PathBuf {
    directory().join(name)
}

/// A directory that holds both commands and nothing else.
pub(crate) fn directory() -> &'static Path {
    static DIRECTORY: LazyLock<PathBuf> = LazyLock::new(link);
    &DIRECTORY
}

fn link() -> PathBuf {
    // A test runs as `TARGET/PROFILE/deps/NAME`.
    let test = env::current_exe().expect("the test's own path");
    let directory = test.ancestors().nth(2).expect("a profile's directory").join("commands");
    std::fs::create_dir_all(&directory).expect("the target directory is writable");
    for name in ["lpc", "lpvm"] {
        match symlink(format!("../{name}-under-test"), directory.join(name)) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => panic!("{name}: {error}"),
            _ => {}
        }
    }
    directory
}
