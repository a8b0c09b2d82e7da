//! A printed term never gives one name two meanings.

use lp_tests::Scratch;

#[test]
fn made_up_names_keep_clear_of_constructors() {
    let scratch = Scratch::with_file("a.lp", "data Name = t | x | y | first");
    assert_eq!(scratch.lpc(&["norm", "a.lp", "-e", "inl"]).success(), "\\x'. inl(x')\n");
    let twice = [r"\(f : Name -> Name) a. f a", r"\f a. f (f a)"];
    for terms in [["t", "x"], twice] {
        let output = scratch.lpc(&[&["equiv", "a.lp"], &terms[..]].concat());
        assert_eq!(output.code, 4, "{}", output.stdout);
    }
}

#[test]
fn a_shadowed_definition_prints_apart_from_its_namesake() {
    let define = |arm| format!("def rec walk n = case n of {{ Z -> Z | S k -> {arm} }}\n");
    let library = format!("data Nat = Z | S Nat\n{}def copy = walk", define("S (walk k)"));
    let scratch = Scratch::with_file("lib.lp", library);
    scratch.write("main.lp", format!("import \"lib.lp\"\n{}", define("walk k")));
    let normal = scratch.lpc(&["norm", "main.lp", "-e", r"\n. <copy n, walk n>"]).success();
    assert_eq!(normal, "\\n. <walk' n, walk n>\n");
}
