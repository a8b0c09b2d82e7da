//! The likelihoods, from their centres to their far tails, and their gradients.

use lp_tests::lpc;

use crate::{check, refuses, run};

/// Each call with the logarithm of its value, from the textbook formula in mpmath at 60 digits.
const LOGARITHMS: &[(&str, f64)] = &[
    ("poissonMass 1e-300 3", -2074.118343163869),
    ("poissonMass 1e-05 0", -1e-05),
    ("poissonMass 0.5 1", -1.1931471805599454),
    ("poissonMass 3 14", -12.810649141385145),
    ("poissonMass 3 15", -14.420087053819246),
    ("poissonMass 3 2000", -11012.299773177587),
    ("poissonMass 20 16", -2.740143729216817),
    ("poissonMass 744 750", -4.253215020522572),
    ("poissonMass 10000.0 8000", -220.26413684652428),
    ("poissonMass 1000000.0 1003000", -12.323698387635039),
    ("poissonMass 1000000000.0 1000100000", -16.280454790927536),
    ("poissonMass 5000 2", -4983.658760797727),
    ("binomialMass 10 0.3 4", -1.6088333502186696),
    ("binomialMass 50 1e-09 50", -1036.1632918473206),
    ("binomialMass 51 0.5 0", -35.35050620855721),
    ("binomialMass 1000 0.3 280", -4.537438727302048),
    ("binomialMass 1000 0.999 1000", -1.0005003335835343),
    ("binomialMass 1000000 0.5 490000", -207.1466823088735),
    ("binomialMass 1000000000 1e-09 3", -2.791759469728055),
    ("binomialMass 1000000000 0.25 250010000", -10.710260864493645),
    ("binomialMass 5000 0.01 4999", -23012.738616898907),
    ("geometricMass 0.25 3", -2.2493405784752336),
    ("geometricMass 1e-09 1000000000", -21.723265837446412),
    ("geometricMass 0.9 5000", -11513.030825485886),
    ("negativeBinomialMass 2.5 0.4 6", -2.6703473974633543),
    ("negativeBinomialMass 0.001 0.5 0", -0.0006931471805599453),
    ("negativeBinomialMass 0.5 1e-06 1000000", -15.387876125889308),
    ("negativeBinomialMass 100000.0 0.3 233000", -7.771308940029272),
    ("negativeBinomialMass 3 0.9 4000", -9194.760751579715),
    ("normalDensity 1 2 0.5", -1.643335713764618),
    ("normalDensity 0 1 100", -5000.918938533205),
    ("normalDensity -3 0.01 -1", -19996.313768347216),
    ("normalDensity 0 1e-08 1e-08", 17.001742210747693),
    ("normalCdf 0 1 0.3", -0.4814101615884812),
    ("normalCdf 1 2 -19", -53.23128515051247),
    ("normalCdf 0 1 -36.9", -685.3328831653506),
    ("normalCdf 0 1 -37.1", -692.7382807156233),
    ("normalCdf 0 1 -300", -45006.62273211866),
    ("normalCdf 0 1 3", -0.0013508099647481938),
    ("exponentialDensity 0.5 3", -2.1931471805599454),
    ("exponentialDensity 2 5000", -9999.30685281944),
    ("gammaDensity 3 2 0.7", -0.7270555267575741),
    ("gammaDensity 0.01 1 1e-200", 451.312368534779),
    ("gammaDensity 1e-10 2 0.5", -23.33270374932279),
    ("gammaDensity 2 1 1e-300", -690.7755278982137),
    ("gammaDensity 1000000.0 10 100300", -10.018124513027084),
    ("gammaDensity 5 3 4000", -11964.508793826599),
    ("betaDensity 2 5 0.3", 0.7705248015812899),
    ("betaDensity 0.5 0.5 1e-100", 113.98452476385289),
    ("betaDensity 0.2 3 0.999", -15.146516333533226),
    ("betaDensity 100000.0 200000.0 0.335", 4.264491138688735),
    ("betaDensity 300 2 1e-05", -3430.953831286743),
];

#[test]
fn each_is_right_to_ten_digits() {
    for &(call, expected) in LOGARITHMS {
        for domain in if expected.abs() < 700.0 { &["prob", "real"][..] } else { &["prob"] } {
            let found: f64 = run(domain, &format!("log ({call})")).unwrap().parse().unwrap();
            assert!(
                (found - expected).abs() < 1e-10,
                "{call} in {domain}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn each_is_zero_outside_its_support_and_right_at_its_ends() {
    let ends = "[poissonMass 0 0, poissonMass 0 1, poissonMass 1 -1, binomialMass 99 0 0, binomialMass 99 1 98, \
        geometricMass 1 0, exponentialDensity 2 -1, gammaDensity 1 2 0, gammaDensity 2 2 0, betaDensity 2 2 1.5]";
    check("prob", &[(ends, "[1, 0, 0, 1, 0, 1, 0, 2, 0, 0]")]);
    check(
        "real",
        &[("(normalDensity 0 1 1e9, normalCdf 0 1 -1e9, poissonMass 1e18 1)", "<0, 0, 0>")],
    );
    refuses(
        "prob",
        &[
            ("poissonMass -1 2", "not negative"),
            ("normalDensity 0 0 1", "positive deviation"),
            ("gammaDensity 0.5 1 0", "infinite"),
            ("betaDensity 0 1 0.5", "positive"),
        ],
    );
}

#[test]
fn gradients_agree_with_finite_differences() {
    for (term, at) in [
        ("poissonMass x 6", 4.0),
        ("poissonMass x 300", 250.0),
        ("1 + poissonMass (x * x) 1 + x", 0.0),
        ("binomialMass 10 x 3", 0.2),
        ("binomialMass 500 x 130", 0.2),
        ("geometricMass x 70", 0.1),
        ("negativeBinomialMass x 0.4 6", 2.5),
        ("negativeBinomialMass 2.5 x 6", 0.4),
        ("normalDensity x 2 1", 0.3),
        ("normalDensity 0 x 50", 1.2),
        ("normalCdf 0 1 x", -0.5),
        ("normalCdf 0 x -45", 1.1),
        ("exponentialDensity x 3", 0.5),
        ("gammaDensity x 2 0.7", 0.3),
        ("gammaDensity x 2 20", 30.0),
        ("gammaDensity 3 x x", 1.5),
        ("betaDensity x 5 0.3", 2.0),
        ("betaDensity 0.5 x (x / 10)", 4.0),
        ("exp (logGamma x) * (2 + erf x) * tan x", 0.7),
        ("exp (logGamma x)", -1.3),
        ("x ^ 3 * 2 ^ x * x ^ x", 1.5),
        ("variance (binomial 4 x) * entropy (flip x)", 0.3),
        ("mean (sumHighest 2 60 {1: 1, 2: x})", 0.02),
    ] {
        let logarithm = |x: f64| -> f64 {
            run("prob", &format!("let x = ({x:?} : Real) in log ({term})"))
                .unwrap()
                .parse()
                .unwrap()
        };
        let step = 1e-5;
        let expected = (logarithm(at + step) - logarithm(at - step)) / (2.0 * step);
        for command in ["run", "denote"] {
            if command == "denote" && term.contains("sumHighest") {
                continue;
            }
            let model = format!("\\(x : Real). weigh ({term})");
            let printed = lpc(&[
                command,
                "--std",
                "--scalars",
                "prob",
                "--gradient",
                "-e",
                &model,
                "--",
                &at.to_string(),
            ])
            .success();
            let found: f64 = printed.rsplit(' ').next().unwrap().trim().parse().unwrap();
            assert!(
                (found - expected).abs() < 1e-6 * expected.abs().max(1.0),
                "{term}: {found}, not {expected}"
            );
        }
    }
}
