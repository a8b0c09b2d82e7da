//! Values given to `main` on the command line.

use lp_tests::Scratch;

use crate::{TRAFFIC, check, refuses, traffic};

#[test]
fn weights_may_be_written_inside_before_or_not_at_all() {
    check(TRAFFIC, &["Amber"], "Red(1)");
    check(TRAFFIC, &["Amber(1/3) || Red(2/3)"], "Red(1/2) || Green(1/2)");
    check(TRAFFIC, &["0.2 * Green || 0.8 * Amber"], "Red(4/5) || Amber(1/10) || Green(1/10)");
}

#[test]
fn main_takes_arguments_in_turn() {
    let source = "scalars int\ndef main (a : Top) (b : Top /\\ Top) = a * b";
    check(source, &["3", "<1, -2>"], "<3, -6>");
    check(source, &["3"], "<fun>");
}

#[test]
fn a_negative_number_is_an_argument_and_not_a_flag() {
    let source = "scalars rational\ndef main (a : Top) (b : Top) = a || b";
    check(source, &["-3", "-1/2"], "-7/2");
    let scratch = Scratch::with_file("main.lp", source);
    let result = scratch.shell("lpc run main.lp -1e-2 -1/2 --scalars real").success();
    assert_eq!(result, "-0.51\n");
}

#[test]
fn an_argument_may_come_from_a_file_or_a_pipe() {
    let scratch = traffic();
    scratch.write("a light.txt", "\u{feff}-- seen at noon\r\nAmber\r\n");
    assert_eq!(scratch.shell("lpvm run traffic.lpb '@a light.txt'").success(), "Red(1)\n");
    let twice = "lpvm run traffic.lpb Amber | lpc run traffic.lp -";
    assert_eq!(scratch.shell(twice).success(), "Red(1/4) || Green(3/4)\n");
}

#[test]
fn a_wrong_argument_names_its_place_and_the_type_expected() {
    let scratch = traffic();
    for run in ["lpc run traffic.lp", "lpc denote traffic.lp", "lpvm run traffic.lpb"] {
        refuses(&scratch, &format!("{run} 'Red || Blue'"), 1, &[":1:8", "Blue", "Light"]);
        refuses(&scratch, &format!("{run} '<Red, Red>'"), 1, &["Light"]);
        refuses(&scratch, &format!("{run} 'Red([i])'"), 1, &["rational"]);
        refuses(&scratch, &format!("{run} Red Red"), 1, &["argument"]);
        refuses(&scratch, &format!("{run} @absent.txt"), 1, &["absent.txt"]);
    }
}

#[test]
fn a_function_cannot_be_an_argument() {
    let scratch = Scratch::with_file("main.lp", "def main f = f ()");
    refuses(&scratch, r"lpc run main.lp '\x. x'", 1, &["function"]);
}

#[test]
fn standard_input_cannot_give_both_the_program_and_an_argument() {
    refuses(&traffic(), "lpc run - - < traffic.lp", 1, &["standard input", "only once"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_name_of_an_argument_file_need_not_be_utf8() {
    let line = r#"name=$(printf 'caf\351'); echo 3 > "$name"; lpc run --scalars nat -e '\x. 2 * x' "@$name""#;
    assert_eq!(lp_tests::Scratch::new().shell(line).success(), "6\n");
}

#[test]
fn an_argument_takes_the_symbols_of_a_program() {
    for value in ["inl(2) ‖ inr(−3)", "inl(2•⋆) ∥ inr(-3)", "1; inl(2) || inr([-3])"] {
        let expected = "inl(2) || inr(-3)";
        check(&format!("scalars int\ndef main = {value}"), &[], expected);
        check(r"scalars int def main (x : Top \/ Top) = x", &[value], expected);
    }
}

#[test]
fn a_file_with_no_at_sign_gets_that_hint_and_no_other() {
    let source = "scalars real\nimport std\ndef main (name : String) = name";
    let scratch = Scratch::with_file("main.lp", source);
    for file in ["a.csv", "notes", "2024.json"] {
        scratch.write(file, "1");
    }
    for (words, file) in [
        ("main.lp a.csv", "a.csv"),
        ("main.lp notes", "notes"),
        ("main.lp 2024.json", "2024.json"),
        ("main.lp absent.tsv", "absent.tsv"),
        ("main.lp '\"a\"' a.csv", "a.csv"),
        ("--std -e '\\(n : List Int). n' a.csv", "a.csv"),
    ] {
        for command in ["run", "denote"] {
            let error = scratch.shell(&format!("lpc {command} {words}")).failure(1);
            assert!(
                error.contains(&format!("help: to read the file, write `@{file}`\n")),
                "{error}"
            );
        }
    }
}

#[test]
fn a_fraction_for_an_int_gets_a_hint_that_works() {
    let scratch = Scratch::new();
    let run = |term| format!("lpc run --std --scalars rational -e '{term}' 0.5");
    refuses(&scratch, &run(r"\p. flip (p / 2)"), 1, &["(p : Real)"]);
    let annotated = scratch.shell(&run(r"\(p : Real). flip (p / 2)")).success();
    assert_eq!(annotated, "{False: 3/4, True: 1/4}\n");
}
