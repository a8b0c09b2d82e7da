//! Runs the binaries as a user does, in a directory of their own.

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};
use std::{env, fs, iter, thread};

use tempfile::TempDir;

use crate::binaries;

/// A command that takes longer than this has hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// Runs `lpc` in an empty directory.
pub fn lpc(arguments: &[&str]) -> Output {
    Scratch::new().lpc(arguments)
}

/// Runs `lpvm` in an empty directory.
pub fn lpvm(arguments: &[&str]) -> Output {
    Scratch::new().lpvm(arguments)
}

/// A temporary directory to run commands in. It is removed when dropped.
pub struct Scratch(TempDir);

impl Default for Scratch {
    fn default() -> Self {
        Self::new()
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().expect("a temporary directory"))
    }

    pub fn with_file(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, contents);
        scratch
    }

    /// A directory with a copy of `samples/` in it.
    pub fn with_samples() -> Self {
        let scratch = Self::new();
        for name in
            ["lp", "bif", "csv"].map(|extension| crate::files_under("samples", extension)).concat()
        {
            scratch.write(&name, fs::read(crate::repository().join(&name)).expect("a sample"));
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and makes the directories that lead to it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a parent")).expect("the directory is made");
        fs::write(path, contents).expect("the file is written");
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).expect(name)
    }

    pub fn lpc(&self, arguments: &[&str]) -> Output {
        self.pipe("", "lpc", arguments)
    }

    pub fn lpvm(&self, arguments: &[&str]) -> Output {
        self.pipe("", "lpvm", arguments)
    }

    /// Runs `lpc` or `lpvm` with the given standard input.
    pub fn pipe(&self, input: impl AsRef<[u8]>, binary: &str, arguments: &[&str]) -> Output {
        Output::of(self.command(binary).args(arguments), input.as_ref())
    }

    /// Runs a line of `sh`, with both binaries on the path.
    pub fn shell(&self, line: &str) -> Output {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path = iter::once(binaries::directory().to_owned()).chain(env::split_paths(&inherited));
        let path = env::join_paths(path).expect("a search path");
        Output::of(self.start("sh".as_ref()).args(["-c", line]).env("PATH", path), b"")
    }

    /// `lpc` or `lpvm`, not yet started, for a test that needs the process itself.
    pub fn command(&self, binary: &str) -> Command {
        self.start(&binaries::binary(binary))
    }

    fn start(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env_remove("CLICOLOR_FORCE");
        // The REPL keeps its history under these.
        command.env("HOME", self.0.path()).env_remove("XDG_STATE_HOME").env_remove("XDG_DATA_HOME");
        command
    }
}

/// What a finished command left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub code: i32,
}

impl Output {
    /// Runs a command to its end. Death by a signal fails the test, and so does a hang.
    fn of(command: &mut Command, input: &[u8]) -> Self {
        // Files, unlike pipes, never fill up while we wait.
        let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().expect("a file"));
        stdin.write_all(input).and_then(|()| stdin.rewind()).expect("the input is written");
        let duplicate = |file: &fs::File| file.try_clone().expect("a second handle");
        command.stdin(stdin).stdout(duplicate(&stdout)).stderr(duplicate(&stderr));

        let status = wait(command.spawn().expect("the command starts"));
        let [stdout, stderr] = [stdout, stderr].map(|mut file| {
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("the output is read");
            String::from_utf8_lossy(&bytes).into_owned()
        });
        let code = status.code().unwrap_or_else(|| panic!("{command:?}: {status}\n{stderr}"));
        Self { stdout, stderr, code }
    }

    /// The standard output of a command that must have exited with 0.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// The standard error of a command that must have exited with `code`.
    #[track_caller]
    pub fn failure(self, code: i32) -> String {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self.stderr
    }

    /// The command, what it printed and its exit code, for a snapshot.
    pub fn transcript(&self, command: &str) -> String {
        format!("$ {command}\n{}{}[exit {}]\n", self.stdout, self.stderr, self.code)
    }
}

fn wait(mut child: Child) -> ExitStatus {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(status) = child.try_wait().expect("the child's status") {
            return status;
        }
        thread::sleep(Duration::from_millis(1) + start.elapsed() / 20);
    }
    child.kill().and_then(|()| child.wait()).expect("the child is stopped");
    panic!("the command ran for more than {PATIENCE:?}");
}
