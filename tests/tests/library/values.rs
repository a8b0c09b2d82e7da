//! Arguments that are built in code, and results that are passed on.

use std::sync::Arc;

use lp_value::api::pass_arguments;
use lpc::{
    Budget, BuiltPart, Diagnostic, DiagnosticKind, Limit, Module, Optimisation, Question, Source,
    Value, ValueBuilder,
};

use crate::{compiled, program, text};

type Built = Result<BuiltPart, Diagnostic>;

const PRELUDE: &str = "scalars rational
    import std
    data Sky = Sun | Rain
    data Tree A = Leaf A | Fork (Tree A /\\ Tree A)";

fn module(main: &str) -> Module {
    compiled(&program(&format!("{PRELUDE}\n{main}")))
}

fn identity_at(ty: &str) -> Module {
    module(&format!("def main (x : {ty}) = x"))
}

fn gradient_of(main: &str) -> Module {
    let main = program(&format!("{PRELUDE}\n{main}")).main().unwrap();
    main.asking(Question::Gradient)
        .unwrap()
        .compile(Optimisation::Full, &Budget::default())
        .unwrap()
}

fn builder(module: &Module, budget: &Budget) -> ValueBuilder {
    ValueBuilder::new(&module.main_type().parameters(1).unwrap()[0], module.domain(), budget)
}

fn built(
    module: &Module,
    build: impl FnOnce(&mut ValueBuilder) -> Built,
) -> Result<Value, Diagnostic> {
    let mut builder = builder(module, &Budget::default());
    let whole = build(&mut builder)?;
    builder.finish(whole)
}

fn run(module: &Module, arguments: &[Value]) -> Result<Value, Diagnostic> {
    Ok(module.run_values(arguments, &Budget::default().with_max_memory(64 << 20))?.value)
}

fn result_of(source: &str) -> Value {
    run(&compiled(&program(source)), &[]).unwrap()
}

/// A full `Tree` of this depth, in which both halves of each fork are one part.
fn doubled(builder: &mut ValueBuilder, leaf: BuiltPart, depth: usize) -> Built {
    (0..depth).try_fold(builder.sides([("Leaf", leaf)])?, |half, _| {
        let halves = builder.pair(half, half)?;
        builder.sides([("Fork", halves)])
    })
}

#[test]
fn each_form_can_be_built() {
    let module =
        identity_at("Dist (List Int) /\\ String /\\ Char /\\ Bool /\\ Sky /\\ Sky /\\ List Top");
    let value = built(&module, |builder| {
        let numbers = [builder.int(2)?, builder.int(-1)?];
        let [long, empty] = [builder.list(numbers)?, builder.list([])?];
        let [third, one] = [builder.ratio(-1, -3)?, builder.one()?];
        let weights = [builder.real(0.1)?, builder.literal("[2^70]")?, builder.complex(0.5, 0.0)?];
        let components = [
            builder.dist([(long, third), (empty, one), (long, third)])?,
            builder.string("é\"")?,
            builder.char('x')?,
            builder.bool(true)?,
            builder.constructor("Rain")?,
            builder.sides([("Rain", third), ("Sun", one)])?,
        ];
        components
            .into_iter()
            .try_rfold(builder.list(weights)?, |rest, first| builder.pair(first, rest))
    })
    .unwrap();
    let rest =
        r#""é\"", 'x', True, Rain, Sun(1) || Rain(1/3), [1/10, 1180591620717411303424, 1/2]>"#;
    assert_eq!(text(&value), format!("<{{[2, -1]: 1/3, []: 1, [2, -1]: 1/3}}, {rest}"));
    assert_eq!(text(&run(&module, &[value]).unwrap()), format!("<{{[]: 1, [2, -1]: 2/3}}, {rest}"));
}

#[test]
fn a_part_of_another_type_is_refused() {
    type Build = fn(&mut ValueBuilder) -> Built;
    let cases: [(&str, Build, &str); 9] = [
        ("Int", |builder| builder.one(), "expected `Int`, but found a weight"),
        ("List Int", |builder| builder.string("a"), "expected `List Int`, but found a string"),
        (
            "List Bool",
            |builder| builder.int(3).and_then(|three| builder.list([three])),
            "expected `Bool`, but found the `Int` `3`",
        ),
        (
            "Bool",
            |builder| builder.constructor("True"),
            "expected `Bool`, but found the constructor `True`",
        ),
        ("Sky", |builder| builder.constructor("Snow"), "`Snow` is not a constructor of `Sky`"),
        ("Tree Int", |builder| builder.constructor("Leaf"), "`Leaf` needs a payload of type `Int`"),
        ("Sky", |builder| builder.sides([]), "a value needs at least one constructor"),
        (
            "Sky",
            |builder| {
                builder
                    .one()
                    .and_then(|one| builder.sides([("Sun", one), ("Rain", one), ("Sun", one)]))
            },
            "the constructor `Sun` is given twice",
        ),
        (
            "Dist Int",
            |builder| builder.int(1).and_then(|one| builder.dist([(one, one)])),
            "expected `Top`, but found the `Int` `1`",
        ),
    ];
    for (ty, build, message) in cases {
        let error = built(&identity_at(ty), build).unwrap_err();
        assert_eq!((&error.kind, &*error.message), (&DiagnosticKind::Argument, message));
    }

    let module = identity_at("Int");
    let foreign = builder(&module, &Budget::default()).int(1);
    assert!(built(&module, |_| foreign).unwrap_err().message.contains("another builder"));
}

#[test]
fn building_is_deep_and_within_the_budget() {
    let module = module(
        "data Chain = End | Link Chain\ndef rec main c = case c of { End -> 0 | Link d -> 1 + main d }",
    );
    let chain = |builder: &mut ValueBuilder| {
        (0..200_000)
            .try_fold(builder.constructor("End")?, |rest, _| builder.sides([("Link", rest)]))
    };
    assert_eq!(text(&run(&module, &[built(&module, chain).unwrap()]).unwrap()), "200000");
    let error =
        chain(&mut builder(&module, &Budget::default().with_max_memory(1 << 20))).unwrap_err();
    assert_eq!(error.kind, DiagnosticKind::Limit(Limit::Memory));
}

#[test]
fn read_and_built_arguments_mix() {
    let module = module("def main (xs : List Int) (n : Int) = sum xs + n");
    let budget = Budget::default();
    let parameters = module.main_type().parameters(2).unwrap();
    let list =
        Value::read(&Source::new("xs.json", "[1, 2]"), &parameters[0], module.domain(), &budget);
    let mut builder = ValueBuilder::new(&parameters[1], module.domain(), &budget);
    let four = builder.int(4).unwrap();
    let arguments = [list.unwrap(), builder.finish(four).unwrap()];
    assert_eq!(text(&run(&module, &arguments).unwrap()), "7");

    let too_many = DiagnosticKind::TooManyArguments { taken: 2 };
    assert_eq!(module.main_type().parameters(3).unwrap_err().kind, too_many);
    assert_eq!(run(&module, &[&arguments[..], &arguments].concat()).unwrap_err().kind, too_many);
}

#[test]
fn a_result_of_another_module_is_matched_by_the_names_of_its_constructors() {
    let result = result_of(
        "scalars rational
        data Other = Other  data Weather = Rain | Sun  data Seq A = Cons (A /\\ Seq A) | Nil
        def main = <Other, Cons(1/4 * Rain || Sun, Cons(Rain, Nil))>",
    );
    let module = module("data Unit = Other\ndef main (x : Unit /\\ List Sky) = snd x");
    assert_eq!(text(&run(&module, &[result]).unwrap()), "[Sun(1) || Rain(1/4), Rain]");
}

#[test]
fn probabilities_pass_in_the_domain_that_they_have() {
    let budget = Budget::default();
    let probabilities = |main| {
        result_of(&format!("scalars nat\nimport std\ndef main = {main}"))
            .probabilities(&budget)
            .unwrap()
    };
    let die = probabilities("{1: 1, 2: 3}");
    assert_eq!(text(&run(&identity_at("Dist Int"), &[die]).unwrap()), "{1: 1/4, 2: 3/4}");
    let of_weights = probabilities("({2: 1, 3: 3} : Dist Top)");
    let error = run(&identity_at("Dist Top"), &[of_weights]).unwrap_err();
    assert_eq!(
        error.message,
        "argument 1 has scalars of `nat`, but `main` takes those of `rational`"
    );
}

#[test]
fn a_result_that_does_not_fit_is_refused() {
    for (source, ty, message) in [
        (
            "scalars real\ndef main = 0.5",
            "Top",
            "has scalars of `real`, but `main` takes those of `rational`",
        ),
        (
            "scalars rational\ndef main = <1, 2>",
            "Top",
            "has type `Top /\\ Top`, but `main` takes `Top`",
        ),
        (
            "scalars rational\ndata Sky = Sun | Snow\ndef main = Sun",
            "Sky",
            "has type `Sky`, but `main` takes `Sky`",
        ),
        (
            "scalars rational\ndata Sky = Sun\ndef main = Sun",
            "Sky",
            "has type `Sky`, but `main` takes `Sky`",
        ),
        (
            "scalars rational\ndata S = Sun | Rain S\ndef main = Sun",
            "Sky",
            "has type `S`, but `main` takes `Sky`",
        ),
        (
            "scalars rational\ndef main = <1, \\(x : Top). x>",
            "Top /\\ (Top -> Top)",
            "holds a function",
        ),
    ] {
        let error = run(&identity_at(ty), &[result_of(source)]).unwrap_err();
        assert_eq!(error.message, format!("argument 1 {message}"));
    }

    let seven = result_of("scalars mod 7\ndef main = 6");
    assert!(run(&compiled(&program("scalars mod 5\ndef main (x : Top) = x")), &[seven]).is_err());
    let answer = run(&gradient_of("def main = flip [1/2]"), &[]).unwrap();
    let error = run(&identity_at("Dist Bool"), &[answer]).unwrap_err();
    assert!(error.message.contains("the answer to a question"), "{}", error.message);
}

#[test]
fn a_value_is_copied_only_to_renumber_it_and_keeps_its_sharing() {
    let budget = Budget::default();
    let passed = |value: &Value, module: &Module| {
        let module = lp_bytecode::Module::from_bytes(&module.to_bytes(), &budget).unwrap();
        let module = module.verify(&budget).unwrap();
        let values = std::slice::from_ref(value);
        let passed = pass_arguments(
            values,
            module.main_type(),
            &module.types,
            &module.domain,
            &budget.account(),
        );
        passed.unwrap().0.remove(0).nodes
    };
    let own = identity_at("Tree Int");
    let tree =
        built(&own, |builder| builder.int(7).and_then(|leaf| doubled(builder, leaf, 100))).unwrap();
    assert!(Arc::ptr_eq(&passed(&tree, &own), &tree.graph().nodes));

    let other = compiled(&program(
        "scalars rational
        import std
        data Bush A = Fork (Bush A /\\ Bush A) | Leaf A
        def main (x : Bush Int) = 0",
    ));
    assert_eq!(passed(&tree, &other).len(), 202);
}

#[test]
fn a_gradient_has_a_derivative_for_each_occurrence_of_a_shared_weight() {
    let module = gradient_of(
        "def main (x : Top /\\ Top /\\ Dist Top /\\ Sky) =
        let <a, b, d, _> = x in do { p <- d; weigh (a * b * b * p) }",
    );
    let shared = built(&module, |builder| {
        let one = builder.one()?;
        let components = [one, one, builder.dist([(one, one)])?];
        let sun = builder.sides([("Sun", one)])?;
        components.into_iter().try_rfold(sun, |rest, first| builder.pair(first, rest))
    });
    let expected = "total: 1\nargument 1: <1, 2, {(): 1}, Sun>";
    assert_eq!(text(&run(&module, &[shared.unwrap()]).unwrap()), expected);
    let written = Source::new("<x>", "<1, 1, {1: 1}, Sun>");
    assert_eq!(text(&module.run(&[written], &Budget::default()).unwrap().value), expected);
}

#[test]
fn too_many_occurrences_for_a_gradient_meet_the_limit_on_memory() {
    let module = gradient_of("def main (x : Tree Top) = return 1");
    for depth in [24, 100] {
        let tree = built(&module, |builder| {
            builder.ratio(1, 2).and_then(|leaf| doubled(builder, leaf, depth))
        });
        assert_eq!(
            run(&module, &[tree.unwrap()]).unwrap_err().kind,
            DiagnosticKind::Limit(Limit::Memory)
        );
    }
}

#[test]
fn an_argument_that_shares_its_parts_stays_small_in_a_run() {
    let module = identity_at("Tree Int");
    let tree =
        built(&module, |builder| builder.int(7).and_then(|leaf| doubled(builder, leaf, 100)));
    assert_eq!(run(&module, &[tree.unwrap()]).unwrap().graph().nodes.len(), 202);
}
