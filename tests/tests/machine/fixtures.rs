//! Files that earlier releases wrote. They are never regenerated: each must run for ever.

use std::collections::BTreeSet;
use std::fs;

use lp_runtime::budget::Budget;
use lp_runtime::bytecode::{FORMAT_VERSION, Instruction, Module};
use lp_tests::{files_under, lpvm, repository};

#[test]
fn every_fixture_prints_what_it_did() {
    for name in files_under("tests/fixtures", "lpb") {
        let file = repository().join(&name);
        let expected = fs::read_to_string(file.with_extension("txt")).unwrap();
        assert_eq!(lpvm(&["run", file.to_str().unwrap()]).success(), expected, "{name}");
    }
}

#[test]
fn the_fixtures_of_this_format_use_every_instruction_and_domain() {
    let (mut mnemonics, mut domains) = (BTreeSet::new(), BTreeSet::new());
    for name in files_under(&format!("tests/fixtures/v{FORMAT_VERSION}"), "lpb") {
        let module =
            Module::from_bytes(&fs::read(repository().join(name)).unwrap(), &Budget::default())
                .unwrap();
        let code = module.functions.values().flat_map(|function| &function.code);
        mnemonics.extend(code.map(|instruction| instruction.mnemonic()));
        domains.insert(module.domain.name());
    }
    assert_eq!(mnemonics, Instruction::MNEMONICS.iter().copied().collect());
    assert_eq!(domains.len(), 13);
}
