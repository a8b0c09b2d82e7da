//! The other tools handle a model, or say which form they cannot.

use lp_tests::{Scratch, lpc};
use lpc::{Budget, Source, SyntaxTree};

#[test]
fn the_proof_tools_name_the_form_that_they_lack() {
    for (term, form) in
        [("1 + 2", "`+`"), ("\\b. if b then () else ()", "Bool"), ("return ()", "Dist")]
    {
        for command in [
            &["norm", "-e", term][..],
            &["trace", "-e", term],
            &["derive", "-e", term],
            &["equiv", term, term],
        ] {
            let error = lpc(&[command, &["--std"]].concat()).failure(1);
            assert!(error.lines().next().unwrap().contains(form), "{command:?}: {error}");
        }
    }
}

#[test]
fn the_calculus_within_a_model_is_still_compared() {
    let code = |t, u| lpc(&["equiv", "--std", "--scalars", "nat", t, u]).code;
    assert_eq!(code("\\(x : Top). reverse [x, ()]", "\\x. [(), x]"), 0);
    assert_eq!(code("\\(xs : List Top). reverse xs", "\\xs. xs"), 4);
    assert_eq!(code("\\(xs : List Top). append xs xs", "\\xs. xs"), 4);
    assert_eq!(code("\\(a : Int) (b : Int). a", "\\a b. b"), 1);
}

#[test]
fn the_repl_takes_models() {
    let script = "scalars rational\nimport std\ndef coin = do {\nb <- flip 1/4;\nreturn (if b\nthen 1\nelse 0) }\nmean coin\n";
    let printed = Scratch::new().pipe(script, "lpc", &["repl"]).success();
    assert!(printed.ends_with("coin : Dist Int\n1/4\n"), "{printed}");
    assert_eq!(Scratch::new().pipe("[1..3]\n", "lpc", &["repl", "--std"]).success(), "[1, 2, 3]\n");
}

#[test]
fn the_tree_of_each_prefix_holds_all_of_it() {
    let text = "import std\ndef f = do { (a, 'é') <- {<1, \"\\n\">: 0.5}; -- why\n if a<-1 then [a..2] else [a,] }";
    for (end, _) in text.char_indices() {
        let tree =
            SyntaxTree::parse(&Source::new("main.lp", &text[..end]), &Budget::default()).unwrap();
        let leaves = tree.root().descendants().filter(|node| node.children().next().is_none());
        assert_eq!(leaves.map(|leaf| leaf.text()).collect::<String>(), text[..end]);
    }
}
