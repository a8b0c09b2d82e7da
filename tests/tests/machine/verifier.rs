//! One module for each check of the verifier, which that check alone refuses.

use lp_base::budget::Budget;
use lp_bytecode::Instruction::{self, *};
use lp_bytecode::primitive;
use lp_bytecode::types::{Constructor, Data, DataId, Type, TypeId};
use lp_bytecode::{ConstantId, Function, FunctionId, LocalId, Module};
use lp_codegen::optimise::Level;

/// A valid module whose second function is `identity : Top -> Top`, and the type `Top \/ Top`.
fn base() -> (Module, TypeId) {
    let mut module = crate::module("()", Level::None);
    let (name, parameters) = ("identity".into(), vec![TypeId::TOP]);
    module.functions.push(Function {
        name,
        parameters,
        code: vec![local(0)],
        ..Function::default()
    });
    let either = module.types.intern(Type::Either(TypeId::TOP, TypeId::TOP));
    (module, either)
}

fn local(index: u32) -> Instruction {
    Local { local: LocalId::from_u32(index) }
}

fn verdict(module: Module) -> String {
    module
        .verify(&Budget::default())
        .map_or_else(|error| error.message.clone(), |_| "accepted".into())
}

/// The verdict on each program as the code of `main`. Exactly one must be accepted.
fn verdicts(module: &Module, programs: &[&[Instruction]]) -> String {
    let verdicts = programs.iter().map(|&code| {
        let mut module = module.clone();
        module.functions[FunctionId::MAIN].code = code.into();
        let mnemonics: Vec<_> = code.iter().map(|instruction| instruction.mnemonic()).collect();
        format!("[{}]\n    {}\n", mnemonics.join(" "), verdict(module))
    });
    let verdicts: String = verdicts.collect();
    assert_eq!(verdicts.matches("accepted").count(), 1);
    verdicts
}

#[test]
fn a_constant_of_another_domain_is_refused() {
    let domains = ["nat", "real", "mod 7", "mod 11", "free", "rational"];
    let module = |domain| crate::module(&format!("scalars {domain}\n10"), Level::None);
    for (own, other) in domains.into_iter().zip(domains.into_iter().cycle().skip(1)) {
        let mut mixed = module(own);
        assert_eq!(verdict(mixed.clone()), "accepted");
        mixed.constants = module(other).constants;
        assert!(verdict(mixed).contains("constant"), "{other} in {own}");
    }
}

#[test]
fn code_is_checked() {
    let (mut module, pokeball) = base();
    let open = module.types.intern(Type::Var(0));
    let [main, identity, missing] = [0, 1, 2].map(FunctionId::from_u32);
    let star = Star { constant: ConstantId::from_u32(0) };
    let (inl, case) = (Inject { pokeball, side: 0 }, Case { pokeball });
    let [left, right, third] = [0, 1, 2].map(|side| Arm { side });
    let programs: &[&[Instruction]] = &[
        &[star, inl, case, left, local(0), Otherwise, star, End],
        &[],
        &[star, star],
        &[star, inl],
        &[star, Par],
        &[star, star, inl, Par],
        &[star, inl, star, Scale],
        &[Star { constant: ConstantId::from_u32(1) }],
        &[local(0)],
        &[star, Let, star, End, local(0), Par],
        &[Global { function: missing }],
        &[Global { function: identity }],
        &[Call { function: main }],
        &[star, inl, Call { function: identity }],
        &[star, Closure { function: identity, captured: 1 }],
        &[star, star, Apply { arguments: 1 }],
        &[Closure { function: identity, captured: 0 }, Apply { arguments: 0 }],
        &[Closure { function: identity, captured: 0 }, star, inl, Apply { arguments: 1 }],
        &[star, Absurd { result: TypeId::TOP }],
        &[star, First],
        &[star, Inject { pokeball, side: 2 }],
        &[star, Inject { pokeball: open, side: 0 }],
        &[star, End],
        &[star, Let, star],
        &[star, star, Let, star, Par, End],
        &[star, Iterate { count: 2 }, star, inl, End],
        &[star, left, star, End],
        &[star, case, Otherwise, star, End],
        &[star, Case { pokeball: TypeId::TOP }, Otherwise, star, End],
        &[star, inl, case, End],
        &[star, inl, case, star, Otherwise, star, End],
        &[star, inl, case, left, star, End],
        &[star, inl, case, right, star, left, star, End],
        &[star, inl, case, left, star, third, star, End],
        &[star, inl, case, Otherwise, star, left, star, End],
        &[star, inl, case, left, star, right, star, Otherwise, star, End],
        &[star, inl, case, left, star, right, star, inl, End],
        &[star, inl, case, left, star, Otherwise, local(0), End],
    ];
    let verdicts = verdicts(&module, programs);
    insta::assert_snapshot!(verdicts);
}

#[test]
fn the_code_of_models_is_checked() {
    let (mut module, _) = base();
    let open = module.types.intern(Type::Var(0));
    let (star, int) = (Star { constant: ConstantId::from_u32(0) }, Int { number: 1 });
    let gather = |outcome, count| Gather { outcome, count };
    let empty = gather(TypeId::INT, 0);
    let primitive = |name, subject| Primitive {
        primitive: primitive::Primitive::named(name).unwrap(),
        subject,
    };
    let (total, add) = (primitive("total", TypeId::INT), primitive("add", TypeId::TOP));
    let programs: &[&[Instruction]] = &[
        &[
            Scope,
            int,
            star,
            gather(TypeId::INT, 1),
            Draw,
            local(0),
            Share { keys: 1 },
            empty,
            End,
            End,
            End,
            total,
        ],
        &[int, star, add],
        &[int, add],
        &[empty, primitive("total", TypeId::BOOL)],
        &[empty, primitive("entries", TypeId::INT)],
        &[star, int, gather(TypeId::INT, 1), total],
        &[int, star, gather(TypeId::INT, 2), total],
        &[gather(open, 0), total],
        &[star, Draw, empty, End, total],
        &[empty, Draw, star, End],
        &[star, star, Repeat, star, End],
        &[int, star, Repeat, int, End],
        &[Share { keys: 1 }, empty, End, total],
        &[star, Inject { pokeball: TypeId::BOOL, side: 0 }],
        &[int, Case { pokeball: TypeId::INT }, Otherwise, star, End],
        &[empty, primitive("size", TypeId::INT)],
    ];
    insta::assert_snapshot!(verdicts(&module, programs));
}

#[test]
fn the_declarations_of_models_are_checked() {
    let refused = |change: &dyn Fn(&mut Module), cause: &str| {
        let mut module =
            crate::module("scalars real\nimport std\nflip (sum [1, 2] / 4)", Level::None);
        change(&mut module);
        let verdict = verdict(module);
        assert!(verdict.contains(cause), "{verdict}");
    };
    refused(&|module| module.sources.clear(), "no source has");
    refused(&|module| module.types.list = Some(DataId::from_u32(99)), "shape of `List`");
}

#[test]
fn declarations_are_checked() {
    let refused = |change: &dyn Fn(&mut Module), cause: &str| {
        let (mut module, _) = base();
        change(&mut module);
        let verdict = verdict(module);
        assert!(verdict.contains(cause), "{verdict}");
    };
    let declare = |module: &mut Module, constructors: &[(&str, Option<Type>)]| {
        let constructors = constructors.iter().map(|(name, payload)| Constructor {
            fields: Vec::new(),
            name: (*name).into(),
            payload: payload.clone().map(|payload| module.types.intern(payload)),
        });
        let data = Data { name: "T".into(), parameters: 0, constructors: constructors.collect() };
        module.types.declare(data);
    };
    let first = DataId::from_u32(0);
    refused(&|module| module.functions.clear(), "must be a global");
    refused(
        &|module| module.functions[FunctionId::MAIN].parameters.push(TypeId::TOP),
        "must be a global",
    );
    refused(
        &|module| module.functions[FunctionId::MAIN].result = module.types.intern(Type::Var(0)),
        "a variable",
    );
    refused(
        &|module| _ = module.types.intern(Type::Data(first, [].into_iter().collect())),
        "no data0",
    );
    refused(&|module| declare(module, &[]), "0 constructors");
    let record = |module: &mut Module, fields: &[&str], payload: Type, count: usize| {
        let constructor = Constructor {
            name: "R".into(),
            payload: Some(module.types.intern(payload)),
            fields: fields.iter().map(|&field| field.into()).collect(),
        };
        module.types.declare(Data {
            name: "R".into(),
            parameters: 0,
            constructors: vec![constructor; count],
        });
    };
    let pair = || Type::Pair(TypeId::INT, TypeId::INT);
    refused(&|module| record(module, &["a", "b"], Type::Int, 1), "is no record");
    refused(&|module| record(module, &["a", "a"], pair(), 1), "is no record");
    refused(&|module| record(module, &["a", "b"], pair(), 2), "is no record");
    refused(&|module| record(module, &["a = 1, b"], Type::Int, 1), "is no name");
    refused(
        &|module| declare(module, &[("C", Some(Type::Var(0)))]),
        "a parameter that it does not have",
    );
    refused(
        &|module| {
            declare(module, &[("C", Some(Type::Data(first, [TypeId::TOP].into_iter().collect())))])
        },
        "no data0 with 1",
    );
    refused(&|module| declare(module, &[("C(1) || D", None)]), "is no name");
}
