//! What the tests share: ways to run the two binaries and to check a program, and a generator
//! of well-typed programs.

mod binaries;
mod bits;
mod checked;
mod editor;
mod engines;
pub mod generate;
mod scratch;

use std::path::Path;

pub use self::bits::Bits;
pub use self::checked::{add, load};
pub use self::editor::Editor;
pub use self::engines::{ENGINES, FASTEST_ENGINE, on_every_engine};
pub use self::scratch::{Output, Scratch, lpc, lpvm};

/// The root of the repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this package is in a workspace")
}

/// The files with one extension in a directory of the repository, at any depth: sorted paths from
/// the root, with `/` between their parts. There must be some, or a test of each would test nothing.
#[track_caller]
pub fn files_under(directory: &str, extension: &str) -> Vec<String> {
    let mut files = unsorted_files_under(directory, extension);
    assert!(!files.is_empty(), "{directory} has no `.{extension}` file");
    files.sort();
    files
}

fn unsorted_files_under(directory: &str, extension: &str) -> Vec<String> {
    let mut files = Vec::new();
    for entry in repository().join(directory).read_dir().expect(directory) {
        let entry = entry.expect("a directory's entry");
        let name = format!("{directory}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            files.extend(unsorted_files_under(&name, extension));
        } else if entry.path().extension().is_some_and(|found| found == extension) {
            files.push(name);
        }
    }
    files
}
