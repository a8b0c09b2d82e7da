//! Reaching a limit ends a command with exit code 3. Depth alone is no limit.

use lp_tests::Scratch;

use crate::{check, refuses};

const CHAIN: &str = "scalars nat\ndata Chain = Stop | Link Chain\n";

#[test]
fn the_flags_stop_a_run_and_are_named() {
    let scratch =
        Scratch::with_file("endless.lp", format!("{CHAIN}def main = iter 999999999999 Link Stop"));
    scratch.lpc(&["build", "endless.lp"]).success();
    for run in ["lpc run endless.lp", "lpvm run endless.lpb"] {
        refuses(&scratch, &format!("{run} --max-steps 5000"), 3, &["--max-steps"]);
        refuses(&scratch, &format!("{run} --max-memory 8M"), 3, &["--max-memory"]);
    }
}

#[test]
fn a_run_within_the_flags_ends_well() {
    let command =
        r"lpc run --scalars nat -e 'iter 50 (\n. n || 2) 0' --max-steps 100000 --max-memory 64M";
    assert_eq!(Scratch::new().shell(command).success(), "100\n");
}

#[test]
fn numbers_count_towards_memory() {
    let command =
        r"lpc run --scalars free -e 'iter 999999999999 (\n. n || [x]) [y]' --max-memory 8M";
    refuses(&Scratch::new(), command, 3, &["--max-memory"]);
}

#[test]
fn a_fixed_limit_has_the_same_exit_code() {
    let scratch = Scratch::with_file("deep.lp", "(".repeat(20_000) + &")".repeat(20_000));
    refuses(&scratch, "lpc check deep.lp", 3, &["deep.lp:1:"]);
    refuses(&scratch, "lpc run --scalars int -e '[7^7^7^7]'", 3, &["digits"]);
}

#[test]
fn deep_values_pass_in_through_and_out() {
    let depth = 30_000;
    let chain = |weight| format!("{}Stop({weight}){}", "Link(".repeat(depth), ")".repeat(depth));
    let copy = "def rec copy c = case c of { Stop -> Stop | Link rest -> Link (copy rest) }";
    let scratch =
        Scratch::with_file("main.lp", format!("{CHAIN}{copy}\ndef main c = 2 * c || copy c"));
    scratch.write("chain", chain(5));
    for command in ["run", "denote"] {
        let result = scratch.lpc(&[command, "main.lp", "@chain"]).success();
        assert!(result.trim_end() == chain(15), "lpc {command}");
    }
}

#[test]
fn types_that_double_are_not_expanded() {
    let doublings =
        (1..7).map(|level| format!("def grow{level} x = grow{0} (grow{0} x)\n", level - 1));
    let definitions: String = doublings.collect();
    check(&format!("def grow0 x = <x, x>\n{definitions}def main = fst <(), grow6 ()>"), &[], "()");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_a_limit_too() {
    let scratch = Scratch::with_file("large.lp", " ".repeat(60 << 20));
    refuses(&scratch, "ulimit -d 30000; lpc check large.lp", 3, &["out of memory"]);
}

#[test]
fn the_choice_of_engine_makes_no_run_pass_its_limit() {
    let names = Vec::from_iter((0..1000).map(|number| format!("x{number}")));
    let (pattern, rotated) = (names.join(", "), names[1..].join(", ") + ", x0");
    let wide = format!(
        "def main = fst (iter 1500 (\\<{pattern}>. <{rotated}>) <{}>)",
        ["()"; 1000].join(", ")
    );
    let scratch = Scratch::with_file("wide.lp", wide);
    assert_eq!(scratch.lpc(&["run", "wide.lp", "--max-memory", "12M"]).success(), "()\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_stack_for_native_code_leaves_addresses_for_the_heap() {
    let line = "ulimit -v 500000; lpc run --std -e 'length [1..2000000]' --max-memory 400M";
    assert_eq!(Scratch::new().shell(line).success(), "2000000\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_wide_dist_stays_within_the_limit_on_memory() {
    use wait4::Wait4;

    const LIMIT_MIB: u64 = 100;
    for main in [
        "repeat 40 (flip 0.5)",
        "do { a <- uniform [1..3000]; b <- uniform [1..3000]; return (1000003 * a + b) }",
    ] {
        let scratch =
            Scratch::with_file("a.lp", format!("scalars real\nimport std\ndef main = {main}"));
        let mut command = scratch.command("lpc");
        command.args([
            "run",
            "a.lp",
            "--engine",
            "interpreter",
            "--max-memory",
            &format!("{LIMIT_MIB}M"),
        ]);
        let usage = command.stderr(std::process::Stdio::null()).spawn().unwrap().wait4().unwrap();
        assert_eq!(usage.status.code(), Some(3));
        // The program itself takes some of the rest.
        assert!(usage.rusage.maxrss >> 20 < LIMIT_MIB + 30, "{main}: {usage:?}");
    }
}
