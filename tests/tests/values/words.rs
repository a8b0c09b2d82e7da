//! The direct way from a decimal to a scalar gives the bits that the literal does.

use fastrand::Rng;
use lp_scalar::Domain;
use lp_tests::generate::seeds;

/// Where rounding is hardest, where doubles end, and what is no numeral.
const EDGES: &str = "0 -0 -0.0 0e5 1e-400 1e400 4.9e-324 2.2250738585072011e-308 2.2250738585072012e-308
    2.2250738585072014e-308 1.7976931348623157e308 1.7976931348623159e308 9007199254740993 9007199254740993.0000001
    1e23 8.41e21 0.1 -0.5 007 1. .5 1.e3 1e +1 -- 1-2 1/2 inf nan 1e99999999999999999999 -9223372036854775808";

fn decimal(rng: &mut Rng) -> String {
    let digits =
        |rng: &mut Rng, most| (0..rng.usize(1..most)).map(|_| rng.digit(10)).collect::<String>();
    let (sign, whole, fraction) = (["", "-"][rng.usize(..2)], digits(rng, 8), digits(rng, 22));
    match rng.u8(..4) {
        0 => format!("{sign}{whole}"),
        1 => format!("{sign}{whole}.{}", digits(rng, 4)),
        2 => format!("{sign}{whole}.{fraction}"),
        _ => format!("{sign}{whole}.{fraction}e{}", rng.i32(-330..330)),
    }
}

#[test]
fn a_plain_decimal_has_the_bits_of_its_literal() {
    let random = seeds(3000).map(|seed| decimal(&mut Rng::with_seed(seed)));
    let texts: Vec<_> = EDGES.split_whitespace().map(String::from).chain(random).collect();
    for name in [
        "real", "prob", "viterbi", "tropical", "complex", "rational", "int", "nat", "mod 10",
        "quantum", "bool",
    ] {
        let domain: Domain = name.parse().unwrap();
        let mut direct = 0;
        for text in &texts {
            let literal = domain.literal(text).ok();
            let stored = literal.as_ref().and_then(|scalar| domain.word_of(scalar));
            direct += usize::from(domain.word_of_decimal(text).is_some());
            for word in domain.word_of_decimal(text).into_iter().chain(stored) {
                assert!(word < Domain::WORD_BOUND);
                assert_eq!(Some(domain.scalar_of_word(word)), literal, "{text} in {name}");
            }
        }
        assert!(
            direct > texts.len() / 10 || ["quantum", "bool"].contains(&name),
            "{name}: {direct}"
        );
    }
}
