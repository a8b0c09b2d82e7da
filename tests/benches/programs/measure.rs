//! The time and memory of whole processes.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

const RUNS: usize = 5;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    /// The peak resident size.
    pub(crate) mebibytes: u64,
}

impl Cost {
    pub(crate) fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

/// The quickest of a few runs of the commands, one after the other, and what they print.
pub(crate) fn least_cost(commands: &mut [Command]) -> (Cost, String) {
    let runs = (0..RUNS).map(|_| run(commands));
    let quicker = |(least, earlier): (Cost, String), (cost, printed)| {
        assert_eq!(printed, earlier, "two runs differ");
        (least.least(cost), earlier)
    };
    runs.reduce(quicker).expect("a run")
}

fn run(commands: &mut [Command]) -> (Cost, String) {
    let start = Instant::now();
    let mut bytes = 0;
    let mut printed = String::new();
    for command in commands {
        let mut child = command.stdout(Stdio::piped()).spawn().expect("the command starts");
        child.stdout.take().expect("a pipe").read_to_string(&mut printed).expect("UTF-8");
        let ended = child.wait4().expect("the command ends");
        assert!(ended.status.success(), "{command:?} failed");
        bytes = bytes.max(ended.rusage.maxrss);
    }
    (Cost { seconds: start.elapsed().as_secs_f64(), mebibytes: bytes >> 20 }, printed)
}
