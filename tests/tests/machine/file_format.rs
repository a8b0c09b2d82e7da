//! Files that are damaged, cut short or from a later release.

use lp_base::budget::Budget;
use lp_bytecode::{FORMAT_VERSION, MAGIC, Module, seal};
use lp_codegen::optimise::Level;

fn file() -> Vec<u8> {
    let source = "scalars rational
        data List A = Nil | Cons (A /\\ List A)
        def rec total xs = case xs of { Nil -> 0 | Cons(x, rest) -> x || total rest }
        def main = total Cons(1/3, Nil)";
    crate::module(source, Level::Full).to_bytes()
}

fn refusal(file: &[u8]) -> String {
    Module::from_bytes(file, &Budget::default()).expect_err("the file is refused").message.clone()
}

#[test]
fn a_file_reads_back_to_the_same_bytes() {
    assert_eq!(Module::from_bytes(&file(), &Budget::default()).unwrap().to_bytes(), file());
}

#[test]
fn every_flipped_bit_is_noticed() {
    let mut file = file();
    for bit in 0..8 * file.len() {
        file[bit / 8] ^= 1 << (bit % 8);
        assert!(Module::from_bytes(&file, &Budget::default()).is_err(), "bit {bit}");
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn a_file_of_any_other_length_is_refused_even_with_its_checksum() {
    let file = file();
    for length in (MAGIC.len()..file.len()).chain([file.len() + 1]) {
        let mut changed = file.clone();
        changed.resize(length, 0);
        seal(&mut changed);
        assert!(refusal(&changed).contains("damaged"), "{length} bytes");
    }
}

#[test]
fn a_newer_format_is_named() {
    let mut file = file();
    file[MAGIC.len()..][..4].copy_from_slice(&(FORMAT_VERSION + 1).to_le_bytes());
    assert!(refusal(&file).contains(&format!("version {}, which is newer", FORMAT_VERSION + 1)));
}
