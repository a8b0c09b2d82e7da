//! The formatter's style, and what it keeps.

use fastrand::Rng;
use lp_tests::{files_under, repository};
use lpc::{Budget, SyntaxKind, SyntaxTree};

use crate::{generated, result, samples, source};

#[track_caller]
fn formatted(text: &str) -> String {
    let format = |text: &str| {
        lpc::format(&source(text), &Budget::default())
            .unwrap_or_else(|errors| panic!("{}\n{text}", errors.0[0].render(lpc::Style::Plain)))
    };
    let once = format(text);
    assert!(format(&once) == once, "a second pass changes\n{once}\nto\n{}", format(&once));
    assert_eq!(comments(&once), comments(text), "{text}");
    once
}

fn comments(text: &str) -> Vec<String> {
    let tree = SyntaxTree::parse(&source(text), &Budget::default()).unwrap();
    tree.root()
        .descendants()
        .filter(|node| node.kind() == SyntaxKind::Comment)
        .map(|comment| comment.text().trim_end().to_owned())
        .collect()
}

/// Puts what `filler` gives in the place of each space, and after each opening bracket, comma and bar.
fn respaced(text: &str, mut filler: impl FnMut(&str) -> String) -> String {
    let tree = SyntaxTree::parse(&source(text), &Budget::default()).unwrap();
    let mut out = String::new();
    for item in tree.root().children() {
        if item.kind() == SyntaxKind::ScalarsLine {
            out += item.text();
            continue;
        }
        for leaf in item.descendants().filter(|node| node.children().next().is_none()) {
            match (leaf.kind(), leaf.text()) {
                (SyntaxKind::Space, space) => out += &filler(space),
                (SyntaxKind::Comment, comment) => out.extend([comment, "\n"]),
                (_, sign @ ("," | ";")) => out.extend([&filler(""), sign, &filler("")]),
                (_, open @ ("(" | "{" | "|")) => out.extend([open, &filler("")]),
                (_, close @ (")" | "}" | "]")) => out.extend([&filler(""), close]),
                (_, other) => out += other,
            }
        }
    }
    out
}

fn strewn(text: &str, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut count = 0;
    let rarity = 4 << (seed % 5);
    respaced(text, |space| {
        count += 1;
        match random.u32(..rarity + 4) {
            0 => format!(" -- note {count} | λ 𝔸 \n"),
            1 => format!("\n\n  -- note {count}\n--\n\n\n\t"),
            2 => "\n".into(),
            3 => "   ".into(),
            _ => space.into(),
        }
    })
}

#[test]
fn the_samples_and_std_are_in_the_style() {
    for name in [
        files_under("samples", "lp"),
        files_under("compiler/front/src", "lp"),
        files_under("vm/examples", "lp"),
    ]
    .concat()
    {
        let text = std::fs::read_to_string(repository().join(&name)).unwrap();
        assert!(formatted(&text) == text, "run `lpc fmt {name}`");
    }
}

#[test]
fn generated_programs_with_comments_strewn_in_keep_them_and_their_meaning() {
    for (seed, program) in generated(100) {
        let text = strewn(&program.source, seed);
        assert_eq!(
            result(&formatted(&text), &program.arguments),
            result(&program.source, &program.arguments),
            "{text}"
        );
    }
}

#[test]
fn samples_with_comments_strewn_in_keep_them() {
    for (sample, seed) in samples()
        .flat_map(|sample| lp_tests::generate::seeds(5).map(move |seed| (sample.clone(), seed)))
    {
        let tokens = |text: &str| {
            formatted(text)
                .lines()
                .flat_map(|line| line.split("--").next())
                .collect::<String>()
                .replace([' ', '|'], "")
        };
        assert_eq!(tokens(&strewn(sample.text(), seed)), tokens(sample.text()));
    }
}

#[test]
fn space_within_a_line_makes_no_difference() {
    for (_, program) in generated(30) {
        let wider = respaced(&program.source, |space| space.replace(' ', "  \t"));
        assert_eq!(formatted(&wider), formatted(&program.source));
    }
}

#[test]
fn each_form_has_its_spacing() {
    let examples = [
        (
            r"def  f<a,b>(c:A/\B):~A->B=\ x:A .(x;a)||2*inl(b)",
            r"def f <a, b> (c : A /\ B) : ~A -> B = \x : A. (x; a) || 2 * inl(b)",
        ),
        ("data T A=|C(A)|D   A|E", "data T A = C(A) | D A | E"),
        (
            "import std\ndata P=P{a:Int,b:Int}\ndef f p m=P{..p,a=m!p.b^2+[1:2]!1}",
            "import std\ndata P = P { a : Int, b : Int }\ndef f p m = P { ..p, a = m ! p.b ^ 2 + [1: 2] ! 1 }",
        ),
        ("def f=δ∨( t,x.⟨x,⋆⟩,y. λz.z )∥δ⊤(a,b)", "def f = δ∨(t, x.⟨x, ⋆⟩, y. λz.z) ∥ δ⊤(a, b)"),
        ("def f=case x of{|inl a=>a;inr b=>b}", "def f = case x of { inl a => a; inr b => b }"),
        ("def f=g C(x) C (x)(y)", "def f = g C(x) C (x) (y)"),
        (
            "import std def f=do{x<-d;let y=x+1;return[ x,y ,];}",
            "import std\ndef f = do { x <- d; let y = x + 1; return [x, y,]; }",
        ),
        (
            "import std\ndef f=(n-1,n -1,- 1,- -n,- n,a<b,[ 1 .. n ],{a:1/2,b:1 /2})",
            "import std\ndef f = (n - 1, n -1, - 1, - -n, -n, a < b, [1..n], {a: 1/2, b: 1 / 2})",
        ),
        ("import std\ndef f=[1/sqrt(2)]*< -1,2>", "import std\ndef f = [1/sqrt(2)] * < -1, 2>"),
        (
            "import std\ndef f [a,b] (x::y)=if a then\"--\"else  '|'",
            "import std\ndef f [a, b] (x :: y) = if a then \"--\" else '|'",
        ),
        ("scalars   mod  7 type  P", "scalars mod 7\ntype P"),
    ];
    for (before, after) in examples {
        assert_eq!(formatted(before), format!("{after}\n"));
    }
}

#[test]
fn a_form_breaks_if_it_was_broken_or_is_too_long() {
    let text = "\n\nimport std\n\n\n\ndata Sky = Sun\n| Rain\ndef f x = case x of { Sun -> 1 |   -- wet\nRain -> do { a <- d;\n\n\nb\n}\n}
        def g = let alpha = someFunction withAnArgument andAnother in let beta = someFunction alpha andYetAnother in beta -- done
        def h = if a then b\nelse if c then d else e\n\n\n";
    let expected = "import std

data Sky =
  | Sun
  | Rain
def f x = case x of {
  | Sun  -> 1 -- wet
  | Rain -> do {
      a <- d;

      b } }
def g =
  let alpha = someFunction withAnArgument andAnother in
  let beta = someFunction alpha andYetAnother in
  beta -- done
def h =
  if a then b
  else if c then d
  else e
";
    assert_eq!(formatted(text), expected);
}

#[test]
fn a_break_or_a_comment_beside_a_separator_goes_to_its_usual_side() {
    let examples = [
        ("x || -- one\ny || -- two\nz", "x -- one\n  || y -- two\n  || z"),
        ("let a = b\nin let c = d\nin a", "let a = b in\n  let c = d in\n  a"),
        ("do { a <- b -- one\n; c }", "do {\n  a <- b; -- one\n  c }"),
        ("[\na -- one\n, b\n, c,\n]", "[\n  a, -- one\n  b,\n  c,\n]"),
        (
            "case x of { A -> a\n| -- two\nB -> \"\u{c}\" }",
            "case x of {\n  | A -> a\n  -- two\n  | B -> \"\u{c}\" }",
        ),
    ];
    for (before, after) in examples {
        let text = formatted(&format!("import std\ndef f = {before}"));
        assert_eq!(text["import std\ndef f =".len()..].trim(), after);
    }
}

#[test]
fn a_comment_may_stand_in_the_brackets_of_a_table_element() {
    let text = "scalars table { elements p add p mul p } def main = [ -- one\np -- two\n]";
    assert_eq!(result(&formatted(text), &[]), "[p]");
}

#[test]
fn line_ends_and_empty_files_are_kept() {
    let text = "scalars table { elements 0\n  add 0\n  mul 0 }\n-- a\ndef  f = (a,\nb)";
    for end in ["\r\n", "\r"] {
        assert_eq!(formatted(&text.replace('\n', end)), formatted(text).replace('\n', end));
    }
    assert_eq!(
        ["", " \n\n", "\n -- a", "\u{feff} ()"].map(formatted),
        ["", "", "-- a\n", "\u{feff}()\n"]
    );
}

#[test]
fn long_and_deep_terms_take_space_in_proportion() {
    let nested = |open: &str, close: &str| {
        format!("import std\ndef f = {}x{}", open.repeat(3000), close.repeat(3000))
    };
    let shapes = [
        ("f (", ")"),
        ("\\x. ", ""),
        ("a :: ", ""),
        ("", " + a"),
        ("", " / a % b"),
        ("if a then b else ", ""),
        ("case a of { b -> ", " }"),
        ("[a, ", "]"),
    ];
    for text in shapes.map(|(open, close)| nested(open, close)) {
        assert!(formatted(&text).len() < 100 * text.len());
    }
}
