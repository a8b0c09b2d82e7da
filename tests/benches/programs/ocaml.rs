//! Builds a twin in OCaml, times it, and checks its answer.

use std::process::Command;

use lp_tests::Scratch;

use crate::measure::{Cost, least_cost};

const BUILD: &str =
    "ocamlc -w -a twin.ml -o bytecode && ocamlopt -w -a -unsafe -inline 200 twin.ml -o native";
/// The default collector, and one with more room. Both lift the limit on the stack of bytecode.
const COLLECTORS: [&str; 2] = ["l=1G", "l=1G,s=8M,o=400"];
/// A twin adds its doubles in an order of its own.
const TOLERANCE: f64 = 1e-9;

/// The cost of the twin as bytecode and as native code, each under the collector that suits it
/// better.
pub(crate) fn costs(source: &str, answer: &str) -> [Cost; 2] {
    let scratch = Scratch::with_file("twin.ml", source);
    scratch.shell(BUILD).success();
    ["bytecode", "native"].map(|program| {
        let [default, roomy] = COLLECTORS.map(|collector| {
            let mut command = Command::new("sh");
            command
                .args(["-c", r#"ulimit -s "$(ulimit -H -s)" && exec "$0""#])
                .arg(scratch.path(program));
            command.env("OCAMLRUNPARAM", collector);
            let (cost, printed) = least_cost(&mut [command]);
            assert!(
                agree(printed.trim_end(), answer),
                "OCaml prints {printed}, and we print {answer}"
            );
            cost
        });
        default.least(roomy)
    })
}

fn agree(theirs: &str, ours: &str) -> bool {
    let [theirs, ours] = [theirs, ours].map(|text| text.split(['(', ')']).collect::<Vec<_>>());
    let are_close = |(a, b): (&&str, &&str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(x), Ok(y)) if b.contains('.') => (x - y).abs() <= TOLERANCE * y.abs(),
        _ => a == b,
    };
    theirs.len() == ours.len() && theirs.iter().zip(&ours).all(are_close)
}
