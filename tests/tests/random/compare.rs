//! One program by every route.

use std::collections::HashSet;

use lp_base::budget::Budget;
use lp_base::diagnostic::{Diagnostic, Diagnostics};
use lp_base::source::Source;
use lp_bytecode::types::{Notation, Type, TypeId, Types};
use lp_bytecode::{Module, Verified};
use lp_codegen::emit;
use lp_codegen::optimise::Level;
use lp_front::CheckedProgram;
use lp_scalar::Domain;
use lp_semantics::reference;
use lp_tests::ENGINES;
use lp_tests::generate::Program;
use lp_value::{Node, ValueGraph};
use lpvm::machine::Run;
use lpvm::{Engine, Statistics};

/// A program that needs more than this without optimisation is too slow to compare.
fn patience() -> Budget {
    Budget::default().with_max_steps(20_000).with_max_memory(32 << 20)
}

pub(crate) enum Verdict {
    Agree,
    TooLarge,
}

/// Runs a program on each engine, optimised and not, with a roomy heap and a tiny one. Each result
/// must be that of the reference semantics, and the same code must take the same steps.
pub(crate) fn routes(program: &Program) -> Result<Verdict, String> {
    let scope = CheckedProgram::from_text(&program.source)
        .map_err(|errors| describe("checking", errors))?;
    let main = scope.main().map_err(|error| describe("finding main", error))?;
    let compile = |level| {
        let bytes = emit::compile(&scope.program, main, level, &Budget::default())?.to_bytes();
        Module::from_bytes(&bytes, &Budget::default())?.verify(&Budget::default())
    };
    let [plain, optimised] = [Level::None, Level::Full].map(|level| {
        compile(level).map_err(|error| describe(&format!("compiling at {level:?}"), error))
    });
    let (plain, optimised) = (plain?, optimised?);
    if run(&plain, program, &patience(), Engine::Interpreter, false)
        .is_err_and(|error| error.is_limit())
    {
        return Ok(Verdict::TooLarge);
    }

    let core = &scope.program;
    let expected = arguments(program, core.terms[main].ty, &core.types, &core.domain)
        .and_then(|arguments| reference::denote(core, main, &arguments, &Budget::default()))
        .map_err(|error| describe("the reference", error))?;
    for (module, name) in [(&plain, "not optimised"), (&optimised, "optimised")] {
        let mut first_steps = None;
        for (engine, tiny_heap) in
            ENGINES.iter().flat_map(|&engine| [(engine, false), (engine, true)])
        {
            let route = format!("the machine ({engine:?}, {name}, tiny heap: {tiny_heap})");
            let budget = Budget::default().with_max_steps(1_000_000);
            let (found, Statistics { steps, .. }) =
                run(module, program, &budget, engine, tiny_heap)
                    .map_err(|error| describe(&route, error))?;
            if *first_steps.get_or_insert(steps) != steps {
                return Err(format!("{route} takes {steps} steps, and the first {first_steps:?}"));
            }
            if !is_same(&found, &expected) {
                let found = text(&found, &module.types, &module.domain);
                let expected = text(&expected, &core.types, &core.domain);
                return Err(format!("{route} gives\n  {found}\nand the reference\n  {expected}"));
            }
        }
    }
    Ok(Verdict::Agree)
}

fn run(
    module: &Verified,
    program: &Program,
    budget: &Budget,
    engine: Engine,
    tiny_heap: bool,
) -> Result<(ValueGraph, Statistics), Diagnostic> {
    let arguments = arguments(program, module.main_type(), &module.types, &module.domain)?;
    Run { arguments: &arguments, tiny_heap, ..Run::new(module, engine, budget) }.finish()
}

fn arguments(
    program: &Program,
    mut ty: TypeId,
    types: &Types,
    scalars: &Domain,
) -> Result<Vec<ValueGraph>, Diagnostic> {
    let mut types = types.clone();
    let read = |text: &String| {
        let Type::Function(parameter, result) = types[ty] else {
            panic!("main takes no such argument")
        };
        ty = result;
        lp_value::read(
            &Source::new("<argument>", text),
            parameter,
            &mut types,
            scalars,
            &Budget::default(),
        )
    };
    program.arguments.iter().map(read).collect()
}

/// Compares the bits of scalars, since their text hides the sign of a zero.
fn is_same(a: &ValueGraph, b: &ValueGraph) -> bool {
    let (mut pending, mut seen) = (vec![(a.root, b.root)], HashSet::new());
    while let Some((left, right)) = pending.pop() {
        match (&a.nodes[left], &b.nodes[right]) {
            _ if !seen.insert((left, right)) => {}
            (Node::Function, Node::Function) => {}
            (Node::Atom(x), Node::Atom(y)) if x == y => {}
            (Node::Dist(xs), Node::Dist(ys)) if xs.len() == ys.len() => {
                pending.extend(
                    xs.as_flattened().iter().copied().zip(ys.as_flattened().iter().copied()),
                );
            }
            (Node::Scalar(x), Node::Scalar(y)) if x == y => {}
            (Node::Pair(x1, x2), Node::Pair(y1, y2)) => pending.extend([(*x1, *y1), (*x2, *y2)]),
            (Node::Pokeball(_, xs), Node::Pokeball(_, ys))
                if xs.iter().map(|(side, _)| side).eq(ys.iter().map(|(side, _)| side)) =>
            {
                pending.extend(xs.iter().zip(ys).map(|((_, x), (_, y))| (*x, *y)));
            }
            _ => return false,
        }
    }
    true
}

fn text(value: &ValueGraph, types: &Types, scalars: &Domain) -> String {
    lp_value::text(value, types, scalars, Notation::Ascii).unwrap_or_else(|error| error.to_string())
}

fn describe(stage: &str, errors: impl Into<Diagnostics>) -> String {
    format!("{stage} fails\n{}", errors.into().render(lp_base::diagnostic::Style::Plain))
}
