//! Files that earlier releases wrote. They are never regenerated: each must run for ever.

use std::collections::BTreeSet;
use std::fs;

use lp_base::budget::Budget;
use lp_bytecode::primitive::Primitive;
use lp_bytecode::{FORMAT_VERSION, Instruction, Module};
use lp_scalar::Domain;
use lp_tests::{Scratch, files_under, lpvm, repository};

#[test]
fn every_fixture_prints_what_it_did() {
    for name in files_under("tests/fixtures", "lpb") {
        let file = repository().join(&name);
        let expected = fs::read_to_string(file.with_extension("txt")).unwrap();
        assert_eq!(lpvm(&["run", file.to_str().unwrap()]).success(), expected, "{name}");
    }
}

#[test]
fn released_programs_print_what_they_did() {
    let scratch = Scratch::with_samples();
    for name in files_under("tests/fixtures/programs", "lp") {
        let file = repository().join(&name);
        scratch.write("samples/released.lp", fs::read(&file).unwrap());
        let expected = fs::read_to_string(file.with_extension("txt")).unwrap();
        assert_eq!(scratch.lpc(&["run", "samples/released.lp"]).success(), expected, "{name}");
    }
}

#[test]
fn the_fixtures_of_this_format_use_every_instruction_and_domain() {
    let [mut mnemonics, mut primitives, mut domains] = [const { BTreeSet::new() }; 3];
    for name in files_under(&format!("tests/fixtures/v{FORMAT_VERSION}"), "lpb") {
        let module =
            Module::from_bytes(&fs::read(repository().join(name)).unwrap(), &Budget::default())
                .unwrap();
        for instruction in module.functions.values().flat_map(|function| &function.code) {
            mnemonics.insert(instruction.mnemonic());
            if let Instruction::Primitive { primitive, .. } = instruction {
                primitives.insert(primitive.name());
            }
        }
        domains.insert(module.domain.name());
    }
    assert_eq!(mnemonics, Instruction::MNEMONICS.iter().copied().collect());
    assert_eq!(primitives, Primitive::ALL.iter().map(|primitive| primitive.name()).collect());
    assert_eq!(domains, Domain::NAMES.iter().copied().collect());
}

#[test]
fn a_file_from_before_signed_numbers_makes_no_negative_weight() {
    let file = repository().join("tests/fixtures/v2/signs.lpb");
    let run = |argument| lpvm(&["run", file.to_str().unwrap(), argument]);
    assert_eq!(run("0.125").success(), "{(): 0.125}\n");
    assert!(run("0.5").failure(1).contains("0.25 - p"));
}
