//! What later stages rely on: core terms form a tree, and each carries its right type.

use std::collections::HashSet;

use lp_base::diagnostic::Style;
use lp_bytecode::types::{Substitution, Type, TypeId, Types};
use lp_front::CheckedProgram;
use lp_front::core::{Program, Term, TermId, VarId};
use lp_tests::generate::{Dialect, Generator, Options};

#[test]
fn random_programs_lower_to_well_typed_core() {
    for seed in 0..300 {
        let domain = Dialect::ALL[seed as usize % Dialect::ALL.len()];
        let options = Options { domain, data: true, size: 30, ..Options::default() };
        crate::accepted(&Generator::new(seed, options).program().source);
    }
}

#[test]
fn a_damaged_program_is_refused_or_is_well_typed_too() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    let mut refused = 0;
    for seed in 0..40 {
        let options = Options { data: true, size: 12, ..Options::default() };
        let source = Generator::new(seed, options).program().source;
        let words: Vec<&str> = source.split_inclusive(|c: char| !c.is_alphanumeric()).collect();
        for _ in 0..10 {
            let mut damaged = words.clone();
            damaged[random.usize(..words.len())] = words[random.usize(..words.len())];
            match CheckedProgram::from_text(&damaged.concat()) {
                Ok(scope) => {
                    check(&scope.program);
                    accepted += 1;
                }
                Err(errors) => {
                    assert!(errors.render(Style::Plain).contains("<text>:"));
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 20 && refused > 20, "{accepted} accepted, {refused} refused");
}

/// Checks each term against its parts by the typing rule of its form.
pub(crate) fn check(program: &Program) {
    let types = &mut program.types.clone();
    let of = |term: TermId| program.terms[term].ty;
    let declared = |variable: VarId| program.variables[variable].ty;
    let mut has_parent = HashSet::new();
    let polymorphic: HashSet<VarId> = (program.terms.values())
        .filter_map(|typed| match typed.term {
            Term::Let { variable, .. } => Some(variable),
            _ => None,
        })
        .collect();
    for (id, typed) in program.terms.iter() {
        let ty = typed.ty;
        let (holds, parts) = match typed.term {
            Term::Atom(atom) => (ty == TypeId::of_atom(atom), vec![]),
            // The verifier checks the types of these terms.
            Term::Operation(_, ref operands) => (true, operands.to_vec()),
            Term::Var(x) if polymorphic.contains(&x) => {
                (is_instance(types, declared(x), ty), vec![])
            }
            Term::Var(x) => (declared(x) == ty, vec![]),
            Term::Definition(d) => {
                (is_instance(types, of(program.definitions[d].body), ty), vec![])
            }
            Term::Par(t, u) => (of(t) == ty && of(u) == ty, vec![t, u]),
            Term::Star(_) => (ty == TypeId::TOP, vec![]),
            Term::Scale(_, t) => (of(t) == ty && !program.domain.is_unit(), vec![t]),
            Term::TopElim(t, u) => (of(t) == TypeId::TOP && of(u) == ty, vec![t, u]),
            Term::BotElim(t) => (of(t) == TypeId::BOT, vec![t]),
            Term::Lambda(x, t) => (types[ty] == Type::Function(declared(x), of(t)), vec![t]),
            Term::Apply(t, u) => (types[of(t)] == Type::Function(of(u), ty), vec![t, u]),
            Term::Pair(t, u) => (types[ty] == Type::Pair(of(t), of(u)), vec![t, u]),
            Term::First(t) => (matches!(types[of(t)], Type::Pair(a, _) if a == ty), vec![t]),
            Term::Second(t) => (matches!(types[of(t)], Type::Pair(_, b) if b == ty), vec![t]),
            Term::Inject(sum, side, t) => {
                (types.sum(ty) == Some(sum) && types.payload(ty, side) == Some(of(t)), vec![t])
            }
            Term::Case(ref case) => {
                let whole = of(case.scrutinee);
                let bodies: Vec<_> =
                    case.arms.iter().map(|arm| arm.body).chain(case.otherwise).collect();
                let holds = types.sum(whole) == Some(case.sum)
                    && case.arms.is_sorted_by(|a, b| a.side < b.side)
                    && case.otherwise.is_some()
                        == (case.arms.len() < types.side_count(case.sum) as usize)
                    && case
                        .arms
                        .iter()
                        .all(|arm| types.payload(whole, arm.side) == Some(declared(arm.payload)))
                    && bodies.iter().all(|&body| of(body) == ty);
                (holds, [bodies, vec![case.scrutinee]].concat())
            }
            Term::Let { variable, bound, body } => {
                (declared(variable) == of(bound) && of(body) == ty, vec![bound, body])
            }
            Term::Iterate { function, start, .. } => (
                types[of(function)] == Type::Function(ty, ty) && of(start) == ty,
                vec![function, start],
            ),
        };
        assert!(holds, "{id} has the wrong type: {typed:?}");
        assert!(
            parts.into_iter().all(|part| part < id && has_parent.insert(part)),
            "{id} shares a part"
        );
    }
}

fn is_instance(types: &mut Types, general: TypeId, instance: TypeId) -> bool {
    let mut substitution = Substitution::default();
    types.match_instance(general, instance, &mut substitution);
    types.substitute(general, &mut substitution) == instance
}
