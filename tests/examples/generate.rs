//! Prints the program that the random tests make from a domain and a seed, with its arguments in
//! comments: `cargo run -p lp-tests --example generate -- free 7`. A last word `std` asks for a model.

use std::io::{self, ErrorKind, Write};

use lp_tests::generate::{Dialect, Program};

fn main() -> io::Result<()> {
    let usage = "usage: generate DOMAIN SEED [std]";
    let [domain, seed] = [1, 2].map(|place| std::env::args().nth(place).expect(usage));
    let is_model = std::env::args().nth(3).is_some_and(|word| word == "std");
    let make = if is_model { Program::model } else { Program::new };
    let program = make(Dialect::named(&domain), seed.parse().expect(usage));
    match write!(io::stdout(), "{program}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}
