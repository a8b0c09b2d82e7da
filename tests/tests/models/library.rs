//! Each function of `std`, on values that follow from its definition.

use lp_tests::{Scratch, lpc};

use crate::check;

#[test]
fn functions_on_plain_values_give_known_results() {
    check(
        "nat",
        &[
            (
                "(not True, min \"b\" \"ab\", max (1, 'a') (1, 'b'), abs -3)",
                "<False, \"ab\", <1, 'b'>, 3>",
            ),
            (
                "(map (\\n. n * n) [1..3], filter (\\n. n % 2 == 0) [1..5], [3..2])",
                "<[1, 4, 9], [2, 4], []>",
            ),
            ("(fold (\\a n. a - n) 9 [1, 2], length \"héé\", sum [1..4])", "<6, 3, 10>"),
            (
                "(append \"ab\" \"c\", reverse \"abc\", sort \"banana\")",
                "<\"abc\", \"cba\", \"aaabnn\">",
            ),
            (
                "(zip [1, 2] \"x\", take 5 [1, 2], take -1 [1], drop 1 [1, 2])",
                "<[<1, 'x'>], [1, 2], [], [2]>",
            ),
            ("(nth 1 \"ab\", nth 2 \"ab\", orElse 'z' (nth -1 \"ab\"))", "<Some('b'), None, 'z'>"),
            (
                "(contains 2 [1, 2], all (\\n. n > 1) [1, 2], any (\\n. n > 1) [1, 2])",
                "<True, False, True>",
            ),
            ("sort (map (\\n. n * 37 % 101) [1..100]) == [1..100]", "True"),
            (
                "(minimum [3, 1], maximum \"\", maximumBy snd [(1, 5), (2, 5)])",
                "<Some(1), None, Some(1, 5)>",
            ),
            ("sortBy fst [(2, 'b'), (1, 'z'), (2, 'a')]", "[<1, 'z'>, <2, 'b'>, <2, 'a'>]"),
            ("map (\\f. f 1) (sortBy (\\f. f 0) [\\n. n + 5, \\n. n + 2])", "[3, 6]"),
            (
                "(unique \"banana\", concat [\"ab\", \"\", \"c\"], replicate 2 'x')",
                "<\"ban\", \"abc\", \"xx\">",
            ),
            (
                "(scan max 0 [2, 1, 3], enumerate \"a\", count not [True, False])",
                "<[0, 2, 2, 3], [<0, 'a'>], 1>",
            ),
        ],
    );
}

#[test]
fn making_and_conditioning_give_known_weights() {
    check(
        "rational",
        &[
            ("(flip 1/3, flip 0, flip 1)", "<{False: 2/3, True: 1/3}, {False: 1}, {True: 1}>"),
            (
                "(uniform [2, 1, 2], uniform \"\", choose [2, 1, 2])",
                "<{1: 1/3, 2: 2/3}, {}, {1: 1, 2: 2}>",
            ),
            (
                "data W = Sun | Rain\ndef main = spread (1/4 * Rain || 2 * Sun)",
                "{Sun: 2, Rain: 1/4}",
            ),
            (
                "(observe True, observe False, weigh 0, yields (flip 1/3) True)",
                "<{(): 1}, {}, {(): 0}, {(): 1/3}>",
            ),
        ],
    );
}

#[test]
fn loops_make_a_draw_in_each_round() {
    check(
        "rational",
        &[
            ("for [2..4] (\\n. weigh (1 / n))", "{(): 1/24}"),
            ("steps (\\s n. choose [s, s + n]) 0 [1, 1, 2]", "{0: 1, 1: 2, 2: 2, 3: 2, 4: 1}"),
            ("repeat 2 {'a': 1, 'b': 2}", "{\"aa\": 1, \"ab\": 2, \"ba\": 2, \"bb\": 4}"),
        ],
    );
}

#[test]
fn reading_a_dist_gives_known_figures() {
    let with_d = |term| format!("let d = {{-2: 1, 0: 0, 4: 3}} in {term}");
    for (term, expected) in [
        ("entries d", "[<-2, 1>, <0, 0>, <4, 3>]"),
        ("(total d, weightOf 4 d, weightOf 5 d)", "<4, 3, 0>"),
        ("(mean d, expect (\\n. n * n / 1) d)", "<2.5, 13>"),
        ("chances (\\n. n >= 0) d", "[<False, 0.25>, <True, 0.75>]"),
        ("prune (normalise d)", "{-2: 0.25, 4: 0.75}"),
    ] {
        check("real", &[(&with_d(term), expected)]);
        check("prob", &[(&with_d(term), expected)]);
    }
}

#[test]
fn each_domain_reads_in_its_own_way() {
    check(
        "tropical",
        &[("(zero, normalise {1: 3, 2: 5}, total {1: 3, 2: 5})", "<[inf], {1: 0, 2: 2}, 3>")],
    );
    check("viterbi", &[("(total {1: 0.25, 2: 0.5}, 0.25 + 0.5)", "<0.5, 0.75>")]);
    check(
        "complex",
        &[
            ("normalise {1: 3, 2: [4i]}", "{1: 0.6, 2: [0.8i]}"),
            ("chances fst {(0, 0): 1, (0, 1): -1, (1, 0): [1+i]}", "[<0, 0.5>, <1, 0.5>]"),
            ("(sqrt -4, conjugate [1+i])", "<[2i], [1-1i]>"),
        ],
    );
    check("mod 7", &[("uniform [1..3]", "{1: 5, 2: 5, 3: 5}")]);
    check("real", &[("(sqrt 9, exp 0, log 1, sin 0, cos 0)", "<3, 1, 0, 0, 1>")]);
}

#[test]
fn a_function_that_would_mislead_is_refused() {
    let uses = [
        ("flip", "flip 1"),
        ("uniform", "uniform [1,]"),
        ("mean", "mean (return 1)"),
        ("expect", "expect (\\_. 1) (return 1)"),
        ("chances", "chances not (return True)"),
        ("binomial", "binomial 2 1"),
        ("poissonMass", "poissonMass 1 1"),
        ("variance", "variance (return 1)"),
        ("pool", "sumHighest 1 1 (return 1)"),
        ("weighted", "weighted [(1, 1)]"),
    ];
    for (domain, expected) in [
        ("prob", ""),
        ("tropical", "flip uniform mean expect chances binomial poissonMass variance pool"),
        ("complex", "flip uniform mean expect binomial poissonMass variance pool"),
        ("quantum", "flip uniform mean expect binomial poissonMass variance pool"),
        ("viterbi", "mean expect chances variance pool"),
    ] {
        let is_refused = |term| {
            let output = lpc(&["run", "--std", "--scalars", domain, "-e", term]);
            assert!(matches!(output.code, 0 | 1), "{output:?}");
            output.code == 1
        };
        let refused: Vec<_> =
            uses.iter().filter(|usage| is_refused(usage.1)).map(|usage| usage.0).collect();
        assert_eq!(refused.join(" "), expected, "{domain}");
    }
}

#[test]
fn a_later_name_of_the_library_gives_way_to_an_import_in_either_order() {
    for imports in ["import std import \"mine.lp\"", "import \"mine.lp\" import std"] {
        let scratch =
            Scratch::with_file("mine.lp", "import std type Map = Int def round (n : Map) = n + 1");
        scratch.write("main.lp", format!("{imports} (round 3 : Map)"));
        assert_eq!(scratch.lpc(&["run", "main.lp"]).success(), "4\n", "{imports}");
    }
    check("free", &[("[size] * [count]", "[size*count]")]);
}
