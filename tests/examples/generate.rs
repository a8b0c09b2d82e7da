//! Prints the program that the random tests make from a domain and a seed, with its arguments in
//! comments: `cargo run --example generate -- free 7`.

use lp_tests::generate::{Dialect, Program};

fn main() {
    let usage = "usage: generate DOMAIN SEED";
    let [domain, seed] = [1, 2].map(|place| std::env::args().nth(place).expect(usage));
    print!("{}", Program::new(Dialect::named(&domain), seed.parse().expect(usage)));
}
