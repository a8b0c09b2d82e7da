//! Builds `lpc` and `lpvm` for the tests.
//!
//! Cargo builds a binary only for the tests of its own package, so we ask for these two ourselves.
//! The profile and the target directory are those of the running test: the libraries are there
//! already, and only the two `main`s are left to compile.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The path of an up-to-date `lpc` or `lpvm`.
pub(crate) fn binary(name: &str) -> PathBuf {
    directory().join(name).with_extension(env::consts::EXE_EXTENSION)
}

pub(crate) fn directory() -> &'static Path {
    static DIRECTORY: LazyLock<PathBuf> = LazyLock::new(build);
    &DIRECTORY
}

fn build() -> PathBuf {
    // A test runs as `TARGET/PROFILE/deps/NAME`.
    let test = env::current_exe().expect("the test's own path");
    let directory = test.ancestors().nth(2).expect("a profile's directory");
    let target = directory.parent().expect("a target directory");
    let profile = directory.file_name().expect("a profile's name");
    let built = Command::new(env!("CARGO"))
        .current_dir(crate::repository())
        .args(["build", "--quiet", "--workspace", "--bin", "lpc", "--bin", "lpvm", "--profile"])
        .arg(if profile == "debug" { "dev".as_ref() } else { profile })
        .arg("--target-dir")
        .arg(target)
        .output()
        .expect("cargo starts");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    directory.to_owned()
}
