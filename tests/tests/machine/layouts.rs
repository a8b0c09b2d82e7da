//! Every layout of a pokeball, at the sizes where one layout gives way to the next.

use crate::{agreed_result, check, joined};

/// One domain for each way to store a scalar: one word, two words, and either a word or an object.
const DOMAINS: [&str; 5] = ["real", "tropical", "complex", "prob", "nat"];

#[test]
fn enumerations_of_every_width_combine_and_branch() {
    for (width, stride) in [(2, 1), (31, 1), (32, 1), (33, 2), (64, 3), (1024, 101), (1025, 64)] {
        let declaration = joined(width, " | ", |i| format!("C{i}"));
        let sides = |step: usize| {
            joined(width.div_ceil(step), " || ", |i| {
                format!("{}0000000000 * C{}", i + 2, width - 1 - i * step)
            })
        };
        let (dense, sparse) = (sides(stride), sides(3 * stride));
        for domain in DOMAINS {
            let result = agreed_result(&format!(
                "scalars {domain}
                 data Wide = {declaration}
                 def step x = 3 * x || case x of {{ C{last} -> {dense} | _ -> 5 * C0 }} || x
                 def main = iter 2 step ({sparse})",
                last = width - 1
            ));
            assert!(result.contains(&format!("C{}(", width - 1)), "{result}");
        }
    }
}

#[test]
fn a_wide_type_with_payloads_keeps_its_order() {
    let declaration = joined(1100, " | ", |i| format!("C{i} (Top /\\ Top)"));
    let arms = joined(1100, " | ", |i| format!("C{i}(x, _) -> x"));
    let value = "C1099([d], 1) || C31([b], 1) || C0([a], 1) || C1024([c], 1)";
    let source =
        format!("scalars free data W = {declaration} def main = case {value} of {{ {arms} }}");
    check(&source, "[a+(b+(c+d))]");
}

#[test]
fn registers_combine_whether_flat_or_not() {
    // Five qubits have 32 leaves, the most that a flat value holds.
    for qubits in [1, 2, 5, 6] {
        let nest = |layer: &str, core: &str| {
            format!("{}{core}{}", format!("{layer} (").repeat(qubits), ")".repeat(qubits))
        };
        let (mix, sparse) = (nest("layer", "\\x. x"), nest("inr", "7"));
        for domain in DOMAINS {
            let result = agreed_result(&format!(
                "scalars {domain}
                 def layer rest q = case q of {{
                   | inl a -> inl (rest a) || 3 * inr (rest a)
                   | inr b -> 5 * (inl (rest b) || inr (2 * rest b)) }}
                 def mix q = {mix} q
                 def main = iter 2 (\\q. 2 * mix q || 11 * q) ({sparse})"
            ));
            assert_eq!(result.matches("in").count(), (2 << qubits) - 2, "{result}");
        }
    }
}

#[test]
fn scalars_move_between_words_and_objects() {
    let there_and_back = "scalars int
        def main = iter 2 (\\x. x || 9223372036854775807 * x || -9223372036854775807 * x) (inl 3 || inr 5)";
    check(there_and_back, "inl(3) || inr(5)");
}

#[test]
fn a_node_of_two_scalars_is_no_link_of_a_chain() {
    let source = "scalars mod 101
        data D = A | B | C D
        def rec twice d = case d of { C e -> C (twice e) | _ -> 2 * d || 3 * d }
        def main = <5 * (C(A(2) || B(3))), twice (C(A(2) || B(3)))>";
    let expected = "<C(A(10) || B(15)), C(A(50) || B(75))>";
    assert_eq!(crate::result_with(source, &crate::Settings::default()), expected);
}
