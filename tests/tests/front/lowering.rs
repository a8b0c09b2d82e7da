//! What each surface form means in core, printed with every parenthesis.

use lp_front::core::{Program, Term, TermId, VarId};

use crate::{accepted, last_body};

const PRELUDE: &str = r"scalars int
data T = A | B Top | C (Top /\ Top /\ Top)
def f x = x
def g x y = x
";

#[track_caller]
fn check(term: &str, expected: &str) {
    check_program(&format!("{PRELUDE}def main = {term}"), expected);
}

#[track_caller]
fn check_program(source: &str, expected: &str) {
    let scope = accepted(source);
    assert_eq!(show(&scope.program, last_body(&scope)), expected, "{source}");
}

fn show(program: &Program, id: TermId) -> String {
    let part = |id: TermId| show(program, id);
    let name = |variable: VarId| &program.variables[variable].name;
    match program.terms[id].term {
        Term::Atom(atom) => atom.to_string(),
        Term::Operation(operation, _) => panic!("{operation:?} is not in the calculus"),
        Term::Var(x) => name(x).clone(),
        Term::Definition(definition) => program.definitions[definition].name.clone(),
        Term::Par(t, u) => format!("({} ∥ {})", part(t), part(u)),
        Term::Star(ref s) => program.domain.text(s),
        Term::Scale(ref s, t) => format!("({} • {})", program.domain.text(s), part(t)),
        Term::TopElim(t, u) => format!("δ⊤({}, {})", part(t), part(u)),
        Term::BotElim(t) => format!("δ⊥({})", part(t)),
        Term::Lambda(x, t) => format!("(λ{}.{})", name(x), part(t)),
        Term::Apply(t, u) => format!("({} {})", part(t), part(u)),
        Term::Pair(t, u) => format!("⟨{}, {}⟩", part(t), part(u)),
        Term::First(t) => format!("π₁({})", part(t)),
        Term::Second(t) => format!("π₂({})", part(t)),
        Term::Inject(sum, side, t) => {
            format!("{}({})", program.types.side_name(sum, side), part(t))
        }
        Term::Case(ref case) => {
            let arms =
                case.arms.iter().map(|arm| format!(", {}.{}", name(arm.payload), part(arm.body)));
            let otherwise = case.otherwise.map(|body| format!(", else {}", part(body)));
            format!("δ∨({}{})", part(case.scrutinee), arms.chain(otherwise).collect::<String>())
        }
        Term::Let { variable, bound, body } => {
            format!("[{} = {}] {}", name(variable), part(bound), part(body))
        }
        Term::Iterate { count, function, start } => {
            format!("iter({count}, {}, {})", part(function), part(start))
        }
    }
}

#[test]
fn operators_group_by_precedence_and_associativity() {
    check("1 || 2 || 3", "((1 ∥ 2) ∥ 3)");
    check("1; 2; 3", "δ⊤(1, δ⊤(2, 3))");
    check("2 * 3 * 4", "(2 • (3 • 4))");
    check("1; 2 * f 3 || 4", "δ⊤(1, ((2 • (f 3)) ∥ 4))");
    check("g 1 -2", "((g 1) -2)");
    check("iter 2 f f 3", "(iter(2, f, f) 3)");
    check("iter 1e3 f 1", "iter(1000, f, 1)");
}

#[test]
fn a_lambda_or_let_takes_all_that_follows() {
    check(r"2 * \x. x || x; x", "(2 • (λx.δ⊤((x ∥ x), x)))");
    check(r"g 1 \x. f x", "((g 1) (λx.(f x)))");
    check("1 || let x = 2 in x || x", "(1 ∥ [x = 2] (x ∥ x))");
    check("let h x y = y in h", "[h = (λx.(λy.y))] h");
}

#[test]
fn only_a_literal_scales() {
    check(
        r"\w. <2 * w, w * 2, () * 2, (2 || 3) * 4>",
        "(λw.⟨(2 • w), ⟨δ⊤(w, 2), ⟨δ⊤(1, 2), δ⊤((2 ∥ 3), 4)⟩⟩⟩)",
    );
    check_program("scalars unit <2 * inl(3), 2; ()>", "⟨inl(()), δ⊤((), ())⟩");
    check_program("scalars tropical ()", "0");
}

#[test]
fn a_call_is_one_atom_only_for_a_constructor_or_a_primitive() {
    check("g B(1) inl()", "((g B(1)) inl(1))");
    check("g f(2)", "((g f) 2)");
    check("g B (2)", "((g (λx.B(x))) 2)");
    check("<A, A(5), A(), B 2, C(1, 2, 3)>", "⟨A(1), ⟨A(5), ⟨A(1), ⟨B(2), C(⟨1, ⟨2, 3⟩⟩)⟩⟩⟩⟩");
    check("fst(f, 1) 2", "(π₁(⟨f, 1⟩) 2)");
}

#[test]
fn an_operation_with_no_argument_is_eta_expanded() {
    check("<inr, snd, error>", "⟨(λx.inr(x)), ⟨(λp.π₂(p)), (λx.δ⊥(x))⟩⟩");
}

#[test]
fn patterns_are_projections_from_left_to_right() {
    check(r"\<a, b>. a", "(λp.[a = π₁(p)] [b = π₂(p)] a)");
    check(r"\<(), _, ()>. 5", "(λp.δ⊤(π₁(p), [p = π₂(p)] δ⊤(π₂(p), 5)))");
    check(r"\() y. y", "(λw.(λy.δ⊤(w, y)))");
    check("let () = 2 in let _ = 3 in 4", "[w = 2] δ⊤(w, [_ = 3] 4)");
}

#[test]
fn arms_stand_in_declaration_order_and_a_bare_one_weighs() {
    check("case A of { C _ -> 3 | A -> 1 | B x -> x }", "δ∨(A(1), w.δ⊤(w, 1), x.x, _.3)");
    check("case A of { A v -> 1 | _ -> 2 }", "δ∨(A(1), v.1, else 2)");
}

#[test]
fn the_two_notations_give_one_term() {
    let pairs = [
        (r"\x. <x || x, 2 * x>", "λx.⟨x ∥ x, 2 • x⟩"),
        ("<(), 12, -3, 7, 2>", "⟨⋆, ⋆₁₂, ⋆₋₃, ⋆_[2+5], ⋆_2⟩"),
        (r"\p. fst(p); error(snd(p))", "λp.δ⊤(π₁(p), δ⊥(π2 p))"),
        (r"\s. case s of { inl x -> x | inr y -> y }", "λs.δ∨(s, x.x, y.y)"),
        (
            r"\s. case s of { inl x -> x; x | inr (y : ~A) -> 1 }",
            "λs.case s of {inl(x) → x; x; inr(y : A ⇒ ⊥) => 1}",
        ),
        (r"case A of { A -> \x. x | _ -> f }", "case A of { A → λx. x; _ → f }"),
        ("g -1 2 -- comment", "g\u{a0}−1\u{2003}2 −− comment"),
    ];
    for (ascii, paper) in pairs {
        let scope = accepted(&format!("{PRELUDE}def main = {ascii}"));
        check(paper, &show(&scope.program, last_body(&scope)));
    }
}

#[test]
fn the_parameters_of_a_recursive_definition_come_before_its_patterns() {
    check_program(
        r"data N = Z | S N def rec h () = \n. case n of { Z -> Z | S k -> h () k }",
        "(λw.(λn.δ⊤(w, δ∨(n, w.δ⊤(w, Z(())), k.((h ()) k)))))",
    );
}
