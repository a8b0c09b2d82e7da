//! What the printer writes reads back as the same term, and no parenthesis is spare.

use lp_base::budget::Budget;
use lp_base::source::Source;
use lp_bytecode::types::Notation;
use lp_proof::{Term, UpTo, normalise};

use crate::random::{Sample, Shape, samples};
use crate::{add, ascii, load};

#[test]
fn random_terms_read_back() {
    for sample in samples(100, Shape::Any) {
        let program = &sample.scope.program;
        let reduction = sample.some_reduction();
        let ends = [
            Term::as_written(program, sample.root, &Budget::default()),
            normalise(program, sample.root, &Budget::default()),
        ];
        let ends = ends.map(Result::unwrap);
        for term in reduction.short_steps().map(|(_, term)| term).step_by(4).chain(&ends) {
            for notation in [Notation::Ascii, Notation::Unicode] {
                let text = term.text(notation).unwrap();
                assert!(reads_as(&sample, &text, term), "{sample}\n{text}");
            }
        }
    }
}

#[test]
fn no_parenthesis_of_a_random_term_is_spare() {
    let mut tried = 0;
    for sample in samples(60, Shape::Any) {
        let term =
            Term::as_written(&sample.scope.program, sample.root, &Budget::default()).unwrap();
        let text = ascii(&term);
        let mut opened = Vec::new();
        for (at, character) in text.char_indices() {
            match character {
                '(' => opened.push(at),
                ')' => {
                    let start = opened.pop().unwrap();
                    // Parentheses are part of the notation in `inl(t)`, `()` and `[a*(b+c)]`.
                    let is_in_scalar = text[..start].rfind('[') > text[..start].rfind(']');
                    if is_in_scalar
                        || at == start + 1
                        || text[..start].ends_with(char::is_alphanumeric)
                    {
                        continue;
                    }
                    let without = [&text[..start], &text[start + 1..at], &text[at + 1..]].concat();
                    assert!(!reads_as(&sample, &without, &term), "{text}\n{without}");
                    tried += 1;
                }
                _ => {}
            }
        }
    }
    assert!(tried > 100);
}

fn reads_as(sample: &Sample, text: &str, term: &Term) -> bool {
    let mut scope = sample.scope.clone();
    let source = Source::new("<printed>", format!("({text} : {})", sample.ty()));
    scope.add_term(source, &Budget::default()).is_ok_and(|root| {
        Term::as_written(&scope.program, root, &Budget::default())
            .unwrap()
            .is_same(term, UpTo::Alpha)
            .unwrap()
    })
}

const PRELUDE: &str = "scalars rational
data Light = Red | Amber | Green
data List A = Nil | Cons (A /\\ List A)
";

/// Checks a term that is written as the printer writes it.
#[track_caller]
fn check(in_ascii: &str, in_unicode: &str) {
    let mut scope = load(PRELUDE);
    for text in [in_ascii, in_unicode] {
        let root = add(&mut scope, text);
        let term = Term::as_written(&scope.program, root, &Budget::default()).unwrap();
        assert_eq!(ascii(&term), in_ascii);
        assert_eq!(term.text(Notation::Unicode).unwrap(), in_unicode);
    }
}

#[test]
fn each_form_reads_and_prints_in_both_notations() {
    check(r"\x y. <x, y, -1/2>", "λx.λy.⟨x, y, ⋆_-1/2⟩");
    check(r"\p. <<snd(p), fst(p)>, error(fst(p))>", "λp.⟨⟨π₂(p), π₁(p)⟩, δ⊥(π₁(p))⟩");
    check(r"\x. (x; x); 2 * x || x", "λx.δ⊤(δ⊤(x, x), 2 • x ∥ x)");
    check(r"\x. x || (x || x) || 2 * (x; x)", "λx.x ∥ (x ∥ x) ∥ 2 • δ⊤(x, x)");
    check(r"\f. f (\x. x) \y. y", "λf.f (λx.x) λy.y");
    check(r"2 * (\x. x) || \y. y", "2 • (λx.x) ∥ λy.y");
    check(
        r"\s. case s of { inl x -> inr(x) | inr y -> inl(<y, y>) }",
        "λs.δ∨(s, x.inr(x), y.inl(⟨y, y⟩))",
    );
    check(r"\s. case s of { inl x -> x | _ -> 1 }", "λs.case s of { inl x → x | _ → ⋆_1 }");
    check(
        r"\l. case l of { Red -> Nil(1) | Amber w -> Cons(w, Nil(w)) | _ -> Nil(2) }",
        "λl.case l of { Red → Nil(⋆_1) | Amber w → Cons(w, Nil(w)) | _ → Nil(⋆_2) }",
    );
    check(r"\f. let g = iter 3 f \x. x in g", "λf.let g = iter 3 f λx.x in g");
}
