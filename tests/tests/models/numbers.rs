//! The two kinds of number: definitions for both, conversions, powers, and signs in `prob`.

use lp_tests::{Scratch, lpc};

use crate::{check, refuses};

fn types(domain: &str, lines: &str) -> String {
    let scratch = Scratch::with_file("model.lp", format!("scalars {domain}\nimport std\n{lines}"));
    scratch.lpc(&["check", "model.lp"]).success()
}

#[test]
fn a_definition_is_as_general_as_its_arithmetic() {
    for (definition, expected) in [
        ("f x = x * x", "number -> number"),
        ("f a b = a / b", "number -> number2 -> Top"),
        ("f x = x + length \"ab\"", "number -> number"),
        ("f xs = length xs + 1", "List A -> Int"),
        ("f k = 0.5 * k + k % 2", "Int -> Top"),
        ("f k = k % 2 + 0.5 * k", "Int -> Top"),
        ("f x = exp (x * length \"ab\")", "Top -> Top"),
        ("f x = 0.5 * x", "A -> A"),
        ("f (x : number) = exp x", "number -> Top"),
        ("f b = if b then 1 else -1", "Bool -> number"),
        ("f p = {0: 1 - p, 1: p}", "Top -> Dist Int"),
        ("f = [1, 2]", "List number"),
        ("f = 3", "Int"),
        ("f = reverse [1, 2]", "List Int"),
    ] {
        assert_eq!(
            types("real", &format!("def {definition}")),
            format!("f : {expected}\n"),
            "{definition}"
        );
    }
    assert_eq!(types("real", "def main x = x + 1"), "main : Int -> Int\n");
    assert_eq!(
        types("tropical", "def f x = x * x\ndef g x = x + x"),
        "f : Int -> Int\ng : number -> number\n"
    );
}

#[test]
fn each_use_has_the_arithmetic_of_its_own_kind() {
    let definitions = "def half x = x / 2
        def shrink x n = if n == 0 then x else half x * n
        def rec count x n = if n <= 0 then return x else again (x + 1) (n - 1)
        def rec again x n = do { y <- count x n; return (y + y) }
        def main = ";
    for (term, expected) in [
        ("(shrink 3 1, shrink 0.5 0, shrink 3 0.5)", "<3/2, 1/2, 3/4>"),
        ("(count 1 1, count 0.25 2, again 0.25 0)", "<{4: 1}, {9: 1}, {1/2: 1}>"),
        ("(sum [], sum [0.5, 1], product [2, 3], abs -0.5)", "<0, 3/2, 6, 1/2>"),
    ] {
        check("rational", &[(&format!("{definitions}{term}"), expected)]);
    }
    // Only the `Int` overflows.
    let square = "def square x = x * x\ndef main = square ";
    check("rational", &[(&format!("{square}4294967296.0"), "18446744073709551616")]);
    refuses("rational", &[(&format!("{square}4294967296"), "overflows")]);
    refuses("bool", &[("sum [(), ()]", "has no `+`")]);
}

#[test]
fn an_int_becomes_a_weight_where_one_is_needed() {
    let with_k = |term| {
        format!(
            "def half x = 0.5 * x\ndef square x = x * x\ndef main = let k = length \"abc\" in {term}"
        )
    };
    for (term, expected) in [
        (
            "(0.5 * k, k * 0.5, k + 0.25, 0.25 - k, k > 2.5, 2.5 == k)",
            "<3/2, 3/2, 13/4, -11/4, True, False>",
        ),
        ("(max k 0.5, [k, 0.5], if k > 1 then k else 0.5, weigh k)", "<3, [3, 1/2], 3, {(): 3}>"),
        ("(half k, half 3, k * return 'a')", "<3/2, 3/2, {'a': 3}>"),
        ("(expect (\\x. x * x) (uniform [1..k]), expect square (uniform [1..k]))", "<14/3, 14/3>"),
        ("(map half [1..2], map (\\x. if x > 1.5 then x else 0.5) [1..2])", "<[1/2, 1], [1/2, 2]>"),
    ] {
        check("rational", &[(&with_k(term), expected)]);
    }
    // The `Int`s are subtracted first, which `nat` could not do.
    check("nat", &[(&with_k("weigh (1 - k + 5)").replace("0.5", "2"), "{(): 3}")]);
}

#[test]
fn an_int_never_becomes_a_weight_on_its_way_to_a_mixture() {
    let message = "`||` cannot combine values of `Int`";
    refuses(
        "real",
        &[
            ("let k = length \"ab\" in 0.3 * k || 0.7 * k", message),
            ("let j = 1 in let k = 2 in 0.3 * j || 0.7 * k", message),
            ("def k = 2\ndef main = let a = 0.3 * k in let b = a in b || 0.5", message),
            ("do { k <- uniform [1..2]; let a = k * 0.3; return (a || 0.5) }", message),
            ("let k = length \"ab\" in 0.5 || (if True then 0.5 * k else 1)", message),
        ],
    );
    check(
        "real",
        &[(
            "let k = length \"ab\" in (k * return 1 || return 2, (k : Real) || 0.5)",
            "<{1: 2, 2: 1}, 2.5>",
        )],
    );
    refuses("tropical", &[("2.5 * length \"ab\"", "added to a cost"), ("2 ^ 3", "has no `^`")]);
    check("tropical", &[("(weigh (3 * length \"ab\"), 1.5 + length \"ab\")", "<{(): 6}, 3.5>")]);
}

#[test]
fn powers_group_and_convert_as_in_mathematics() {
    check(
        "rational",
        &[
            (
                "(-2 ^ 2, (-2) ^ 3, 2 ^ 3 ^ 2, 3 * 2 ^ 2, 0 ^ 0, (-1) ^ 9223372036854775807)",
                "<-4, -8, 512, 12, 1, -1>",
            ),
            (
                "((2/3) ^ -2, 1 / 2 ^ 70, [2^3], map (\\n. [n ^ 2]) [3, 4])",
                "<9/4, 1/1180591620717411303424, 8, [[9], [16]]>",
            ),
            ("def pow x n = x ^ n\ndef main = (pow 2 3, pow 0.5 3)", "<8, 1/8>"),
        ],
    );
    check(
        "real",
        &[("def pow x y = x ^ y\ndef main = (pow 2 3, pow 4 0.5, (-2.0) ^ 3.0)", "<8, 2, -8>")],
    );
    check(
        "prob",
        &[("(0.5 ^ 2000 == iter 2000 (\\x. 0.5 * x) 1, 1e-400 ^ 0.5)", "<True, 1e-200>")],
    );
    check(
        "mod 1000",
        &[("((3 : Top) ^ 1000000, combinations 100 50, factorial 5)", "<1, 256, 120>")],
    );
    check("quantum", &[("[exp(i*pi/4)] ^ 4", "-1")]);
    refuses(
        "rational",
        &[
            ("2 ^ 63", "overflows"),
            ("2 ^ -1", "is no `Int`"),
            ("0.0 ^ -1", "divides by zero"),
            ("4.0 ^ 0.5", "has no `^`"),
            ("2/3 ^ 2", "one numeral"),
            ("2 ^ 1/2", "one numeral"),
        ],
    );
    refuses("real", &[("(-8.0) ^ 0.5", "has no value")]);
    let huge = lpc(&[
        "run",
        "--std",
        "--scalars",
        "rational",
        "--max-memory",
        "100M",
        "-e",
        "3.0 ^ 1000000000000",
    ]);
    assert_eq!(huge.code, 3, "{huge:?}");
}

#[test]
fn whole_parts_are_right_at_the_halves() {
    let term = "map (\\w. (floor w, ceiling w, round w)) [2.5, -2.5, 0.49999999999999994, -0.49999999999999994, 3]";
    for domain in ["rational", "real", "prob"] {
        check(domain, &[(term, "[<2, 3, 3>, <-3, -2, -3>, <0, 1, 0>, <-1, 0, 0>, <3, 3, 3>]")]);
    }
    check("prob", &[("floor -1e-400", "-1")]);
    refuses("real", &[("floor 1e19", "no `Int`"), ("round [nan]", "no `Int`")]);
}

#[test]
fn combinations_obey_pascals_rule() {
    let rule = "combinations (n + 1) k == combinations n k + combinations n (k - 1)";
    for domain in ["nat", "mod 12"] {
        check(domain, &[(&format!("all (\\n. all (\\k. {rule}) [-1..n + 2]) [0..24]"), "True")]);
    }
    check("nat", &[("combinations 1000000000000 3", "166666666666166666666667000000000000")]);
}

#[test]
fn a_negative_number_is_data_in_prob_and_no_weight() {
    let with_sky =
        |term| format!("data Sky = Sun | Rain\ndef negate x = -1.0 * x\ndef main = {term}");
    for domain in ["prob", "viterbi"] {
        check(
            domain,
            &[(
                &with_sky("(0.25 - 0.5, negate (1.0, -2.0), Some -1.5, exp (log 0.5))"),
                "<-0.25, <-1, 2>, Some(-1.5), 0.5>",
            )],
        );
        for term in [
            "weigh -1",
            "negate Sun",
            "Sun(0 - 1)",
            "negate (return 1)",
            "spread (Some -1.0)",
            "weighted [(1, -1)]",
        ] {
            refuses(domain, &[(&with_sky(term), "`-1` is negative")]);
        }
    }
    check("viterbi", &[("(-1.0 || -2.0, -4.0 || 0.5, 0.0 || -1.0)", "<-1, 0.5, 0>")]);
    assert!(lpc(&["run", "--scalars", "prob", "-e", "(-1)"]).failure(1).contains("negative"));
}

#[test]
fn a_chance_that_rounding_has_pushed_out_is_its_end() {
    check(
        "real",
        &[(
            "(flip (0.34 + 0.56 + 0.1), flip -1e-13, binomial 1 (1 + 1e-13))",
            "<{True: 1}, {False: 1}, {1: 1}>",
        )],
    );
    check("real", &[("weightOf True (flip 1e-13)", "1e-13")]);
    refuses("real", &[("flip (1 + 1e-11)", "from 0 to 1")]);
    refuses("rational", &[("flip (1 + 1e-13)", "from 0 to 1")]);
}

#[test]
fn arithmetic_that_may_be_misread_gets_a_warning() {
    for (domain, term, warning) in [
        ("real", "log 2/5", "read as `log (2/5)`"),
        ("rational", "floor 7/2", "read as `floor (7/2)`"),
        ("real", "(log (2/5), log 2 / 5, flip 2/5)", ""),
        ("real", "let log x = x in log 2/5", ""),
        ("tropical", "30 / 60 * 60.5", "this `*` adds"),
        ("tropical", "1.5 + 2.5 * 3", "this `*` adds"),
        ("tropical", "((1.5 + 1) * return 1, 1 + 2 * 3, 1.5 * 2.5)", ""),
    ] {
        let output = lpc(&["run", "--std", "--scalars", domain, "-e", term]);
        let is_right =
            output.stderr.contains(warning) && output.stderr.is_empty() == warning.is_empty();
        assert!(output.code == 0 && is_right, "{term}: {output:?}");
    }
}

#[test]
fn an_underflow_on_the_way_to_probabilities_gets_a_warning() {
    let model = "do { h <- uniform [1, 2]; for [1..120] \\_. weigh (if h == 1 then 0.001 else 1); return h }";
    let warns = |domain, term: &str, flags: &[&str]| {
        let stderr = ["run", "denote"].map(|command| {
            let output =
                lpc(&[&[command, "--std", "--scalars", domain, "-e", term], flags].concat());
            assert_eq!(output.code, 0, "{output:?}");
            output.stderr
        });
        assert_eq!(stderr[0], stderr[1]);
        stderr[0].contains("underflow") && stderr[0].contains("`scalars prob`")
    };
    assert!(warns("real", model, &["--probabilities"]));
    assert!(warns("real", model, &["--marginals"]));
    assert!(warns("real", &format!("probability (\\h. h == 1) ({model})"), &[]));
    assert!(!warns("real", model, &[]));
    assert!(!warns("prob", model, &["--probabilities"]));
    assert!(!warns("real", "{1: 0, 2: 0.5}", &["--probabilities"]));
}
