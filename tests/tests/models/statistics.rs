//! The functions that make and read distributions, held to sums over all the draws.

use crate::{check, refuses};

#[test]
fn known_distributions_have_their_weights() {
    check(
        "rational",
        &[
            ("entries (binomial 5 1/3) == entries (sumOf 5 {0: 2/3, 1: 1/3})", "True"),
            (
                "(binomial 2 0, categorical [1, 3], weighted [('a', 0.5), ('a', 1)])",
                "<{0: 1}, {0: 1, 1: 3}, {'a': 3/2}>",
            ),
            (
                "(hypergeometric 5 4 3, hypergeometric 0 0 0, mean (hypergeometric 60 20 9))",
                "<{2: 3/5, 3: 2/5}, {0: 1}, 3>",
            ),
            (
                "(geometricMass 1/4 2, negativeBinomialMass 2 1/2 3, binomialMass 3 1/2 4)",
                "<9/64, 1/8, 0>",
            ),
            (
                "(grid 0 1 4, grid 2 5 1, grid 0 1 0, sumOf 2 (uniform [0.5, 1]))",
                "<[0, 1/3, 2/3, 1], [2], [], {1: 1/4, 3/2: 1/2, 2: 1/4}>",
            ),
        ],
    );
    refuses(
        "rational",
        &[
            ("binomial 2 1.5", "from 0 to 1"),
            ("hypergeometric 3 4 1", "population"),
            ("factorial -1", "negative"),
        ],
    );
}

#[test]
fn statistics_divide_by_the_total() {
    let with_d = |term| format!("let d = {{-1: 1, 0: 0, 2: 2, 5: 1}} in {term}");
    for domain in ["rational", "real", "prob"] {
        let shares = "map (\\q. quantile q d) [0, 0.25, 0.26, 0.75, 0.76, 1]";
        check(domain, &[(&with_d(shares), "[-1, -1, 2, 2, 5, 5]")]);
        let figures = "(4 * probability (\\x. x > 0) d, mean d, 2 * variance d, mode d)";
        check(domain, &[(&with_d(figures), "<3, 2, 9, 2>")]);
        check(
            domain,
            &[("map (\\k. quantile (k / 10) (uniform [1..10])) [1..10] == [1..10]", "True")],
        );
    }
    check("real", &[("entropy {1: 3, 2: 3, 3: 0} == log 2", "True")]);
    refuses("rational", &[("quantile 0.5 {}", "zero"), ("mode {1: 0}", "some weight")]);
}

#[test]
fn a_pool_agrees_with_listing_every_throw() {
    let listed = |summary| format!("do {{ throws <- repeat n d; return ({summary}) }}");
    let cases = [
        ("sumHighest k n d", listed("sum (take k (reverse (sort throws)))")),
        ("sumLowest k n d", listed("sum (take k (sort throws))")),
        (
            "pool n d (\\seen face hits. (face, hits) :: seen) []",
            listed("map (\\face. (face, count (\\x. x == face) throws)) [-1, 2, 3]"),
        ),
    ];
    for (domain, d) in [("nat", "{-1: 1, 2: 3, 3: 2}"), ("rational", "{-1: 1/2, 2: 0, 3: 1/3}")] {
        for (pooled, listed) in &cases {
            let term = format!(
                "let d = {d} in all (\\n. all (\\k. entries ({pooled}) == entries ({listed})) [0..n + 1]) [0..4]"
            );
            check(domain, &[(&term, "True")]);
        }
    }
}

#[test]
fn a_large_pool_in_a_floating_domain_is_near_the_exact_one() {
    for term in ["sumHighest 5 60 d", "pool 60 d (\\most _ hits. max most hits) 0"] {
        let model =
            format!("let d = {{1: 1, 2: 0.5, 4: 0.25}} in let p = {term} in (total p, mean p)");
        let figures = |domain| {
            let text = crate::run(domain, &model).unwrap();
            let number = |part: &str| {
                part.split('/').map(|side| side.parse::<f64>().unwrap()).reduce(|a, b| a / b)
            };
            Vec::from_iter(text.trim_matches(['<', '>']).split(", ").filter_map(number))
        };
        for (exact, floating) in figures("rational").into_iter().zip(figures("real")) {
            assert!((floating / exact - 1.0).abs() < 1e-12, "{term}: {floating} and {exact}");
        }
    }
}

#[test]
fn a_gate_acts_on_the_bits_that_it_names() {
    check("nat", &[("onBits [3, 0] (\\n. {n: 1, (n + 1) % 4: 2}) (return 10)", "{3: 2, 10: 1}")]);
    refuses(
        "nat",
        &[
            ("onBits [0, 0] return (return 0)", "distinct"),
            ("onBits [0,] (\\_. return 2) (return 0)", "fit"),
        ],
    );
}

#[test]
fn the_long_run_of_a_chain_is_its_fixed_point() {
    let chain = "let step n = {min 3 (n + 1): 0.25, max 0 (n - 1): 0.75} in let law = stationary step 0 in ";
    let is_fixed =
        "all (\\(n, share). abs (weightOf n (bind law step) - share) < 1e-12) (entries law)";
    let result = crate::run("real", &format!("{chain}(length (entries law), {is_fixed})"));
    assert_eq!(result.unwrap(), "<4, True>");
}
