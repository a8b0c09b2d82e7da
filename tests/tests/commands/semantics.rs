//! Answers worked out from the rules, so that a fault shared by the machine and the reference shows.

use lp_tests::Scratch;

use crate::check;

#[track_caller]
fn check_free(term: &str, expected: &str) {
    check(&format!("scalars free\n{term}"), &[], expected);
}

#[test]
fn par_is_not_commutative_associative_or_idempotent() {
    check_free("<[y] || [x], [x] || [x]>", "<[y+x], [x+x]>");
    check_free("<[x] || [y] || [z], [x] || ([y] || [z])>", "<[(x+y)+z], [x+(y+z)]>");
}

#[test]
fn scaling_does_not_distribute_and_one_is_not_neutral() {
    check_free("<[k] * ([x] || [y]), [k] * [x] || [k] * [y]>", "<[k*(x+y)], [(k*x)+(k*y)]>");
    check_free("<1 * [x], [j] * [k] * [x], ([j] * [k]); [x]>", "<[1*x], [j*(k*x)], [(j*k)*x]>");
}

#[test]
fn a_side_that_one_operand_has_is_kept_as_it_is() {
    check_free("inr([x]) || (inl([y]) || inr([z]))", "inl([y]) || inr([x+z])");
    check_free("(inr([x]) || inl([y])) || inl([z])", "inl([y+z]) || inr([x])");
}

#[test]
fn arms_combine_in_the_order_of_the_declaration() {
    check_free(
        "data Suit = Club | Diamond | Heart | Spade
         def hand = [s] * Spade || Heart([h]) || Club([c]) || Diamond([d])
         def main = case hand of { Spade _ -> [x] | Diamond w -> w | _ -> [y] }",
        "[(c*y)+(d+((h*y)+x))]",
    );
}

#[test]
fn functions_combine_result_by_result_and_are_not_linear() {
    check_free(r"([k] * ((\a b. b) || (\a b. a; b))) [x] [y]", "[k*(y+(x*y))]");
    check(
        r"scalars int  def square n = n * n  def main = <square (3 * 2), 3 * square 2>",
        &[],
        "<36, 12>",
    );
}

#[test]
fn a_side_of_weight_zero_still_runs_its_arm() {
    let source =
        "scalars nat\ndef main (v : Top \\/ Top) = case v of { inl _ -> 100 | inr _ -> 1 }";
    check(source, &["inl(0) || inr(7)"], "101");
    check(source, &["inr(7)"], "1");
}

#[test]
fn case_does_not_distribute_over_par() {
    let square = "scalars nat\ndef square v = case v of { inl n -> n * n | inr n -> n }";
    let both = "def main = <square (inl 3 || inl 4), square (inl 3) || square (inl 4)>";
    check(&format!("{square}\n{both}"), &[], "<49, 25>");
}

#[test]
fn an_outer_case_sees_the_merged_result_of_an_inner_one() {
    check(
        "scalars nat
         def main (v : Top \\/ Top) =
           case (case v of { inl n -> inr n | inr n -> inr n }) of { inl _ -> 0 | inr n -> n * n }",
        &["inl(3) || inr(4)"],
        "49",
    );
}

#[test]
fn floating_point_is_neither_reordered_nor_fused() {
    check(
        "scalars real\ndef main a b c = <a || b || (c : Top), a || (b || c)>",
        &["0.1", "0.2", "0.3"],
        "<0.6000000000000001, 0.6>",
    );
    // A fused multiply-add would keep the 5.55e-17 that rounding the product loses.
    check("scalars real\ndef main (a : Top) = 0.1 * a || -1", &["10"], "0");
}

#[test]
fn exact_numbers_outgrow_a_word() {
    check(r"scalars nat  iter 7 (\n. n * n) 2", &[], "340282366920938463463374607431768211456");
    check(r"scalars rational  iter 70 (\n. 1/2 * n) 3", &[], "3/1180591620717411303424");
}

#[test]
fn the_domain_decides_what_one_program_means() {
    let scratch = Scratch::with_file("main.lp", "scalars nat\n2 * (inl 3 || inl 4) || inr 0");
    for (domain, expected) in [
        ("unit", "inl(()) || inr(())"),
        ("bool", "inl(1) || inr(0)"),
        ("int", "inl(14) || inr(0)"),
        ("mod 5", "inl(4) || inr(0)"),
        ("complex", "inl(14) || inr(0)"),
        ("viterbi", "inl(8) || inr(0)"),
        ("tropical", "inl(5) || inr(0)"),
        ("free", "inl([2*(3+4)]) || inr(0)"),
    ] {
        let result = scratch.lpc(&["run", "main.lp", "--scalars", domain]).success();
        assert_eq!(result.trim_end(), expected, "{domain}");
    }
}

#[test]
fn a_printed_value_is_a_program_and_an_argument_for_itself() {
    let types = "scalars complex\ndata Tree = Leaf | Fork (Tree /\\ (Top \\/ Tree))";
    let value = "Leaf([-2i]) || Fork(Leaf(1e-30), inl(-1) || inr(Leaf([0.5+1i])))";
    check(&format!("{types}\ndef main = {value}"), &[], value);
    check(&format!("{types}\ndef main (tree : Tree) = tree"), &[value], value);
}
