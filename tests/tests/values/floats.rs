//! Rounding and printing of doubles, held to the standard library's, and of wide doubles.

use std::str::FromStr;

use fastrand::Rng;
use lp_scalar::Domain;

fn domain(name: &str) -> Domain {
    Domain::from_str(name).unwrap()
}

fn numeral(rng: &mut Rng, exponent: i64) -> String {
    let digits: String = (0..rng.usize(1..25)).map(|_| rng.digit(10)).collect();
    format!("{}.{digits}e{exponent}", rng.u8(1..10))
}

#[test]
fn numerals_round_to_the_nearest_double() {
    let mut rng = Rng::with_seed(1);
    let real = domain("real");
    for exponent in (-330..308).cycle().take(3000) {
        let text = numeral(&mut rng, exponent);
        let printed = real.text(&real.literal(&text).unwrap());
        assert_eq!(printed.parse::<f64>(), text.parse::<f64>(), "{text}");
    }
}

#[test]
fn prob_has_the_bits_of_real_within_its_range() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..2000 {
        let (exponent, gap) = (rng.i64(-130..130), rng.i64(0..22));
        let texts = [numeral(&mut rng, exponent), numeral(&mut rng, exponent - gap)];
        let [real, prob] = [domain("real"), domain("prob")].map(|scalars| {
            let [a, b] = texts.each_ref().map(|text| scalars.literal(text).unwrap());
            [scalars.add(&a, &b), scalars.add(&b, &a), scalars.multiply(&a, &b)]
                .map(|scalar| scalars.text(&scalar))
        });
        assert_eq!(real, prob, "{texts:?}");
    }
}

#[test]
fn wide_numerals_round_as_exact_arithmetic_does() {
    let mut rng = Rng::with_seed(3);
    let prob = domain("prob");
    for _ in 0..300 {
        let exponent = rng.i64(-3000..3000);
        let text = numeral(&mut rng, exponent);
        assert_eq!(prob.literal(&text).unwrap(), prob.literal(&format!("[1*{text}]")).unwrap());
    }
}

#[test]
fn wide_doubles_print_the_fewest_digits_that_read_back() {
    let mut rng = Rng::with_seed(4);
    let prob = domain("prob");
    let powers_of_two = (1015..1100).flat_map(|n| [format!("[2^{n}]"), format!("[2^-{n}]")]);
    let random = (0..1000).map(|_| {
        let size = 300 + (rng.i64(0..1 << 57) >> rng.u32(..57));
        let exponent = if rng.bool() { size } else { -size };
        numeral(&mut rng, exponent)
    });
    for literal in powers_of_two.chain(random) {
        let weight = prob.literal(&literal).unwrap();
        let text = prob.text(&weight);
        assert_eq!(prob.literal(&text).unwrap(), weight, "{literal} printed as {text}");

        let (digits, exponent) = text.split_once('e').unwrap();
        let digits = digits.replace('.', "");
        let exponent = exponent.parse::<i64>().unwrap() + 2 - digits.len() as i64;
        let cut = digits.parse::<u64>().unwrap() / 10;
        for shorter in [cut, cut + 1].map(|digits| format!("{digits}e{exponent}")) {
            assert_ne!(prob.literal(&shorter).unwrap(), weight, "{text} could be {shorter}");
        }
    }
}

#[test]
fn an_exponent_out_of_range_never_passes_for_an_answer() {
    for scalars in [domain("prob"), domain("viterbi")] {
        for start in ["0.5", "2"].map(|text| scalars.literal(text).unwrap()) {
            let squared = |count| (0..count).fold(start.clone(), |x, _| scalars.multiply(&x, &x));
            assert!(scalars.check_printable(&squared(59)).is_ok());
            let lost = scalars.add(&start, &scalars.multiply(&squared(58), &squared(100)));
            assert!(scalars.check_printable(&lost).unwrap_err().is_limit());
        }
    }
}
