//! Numerals and bracket arithmetic, in each domain.

use std::str::FromStr;

use lp_scalar::Domain;

use crate::{TABLE, entry};

/// Each literal prints as expected, and what is printed reads back as the same scalar.
#[track_caller]
fn check(domain: &str, cases: &[(&str, &str)]) {
    let scalars = Domain::from_str(domain).unwrap();
    for &(literal, expected) in cases {
        let scalar = scalars.literal(literal).unwrap_or_else(|error| panic!("{literal}: {error}"));
        assert_eq!(scalars.text(&scalar), expected, "{literal} in {domain}");
        assert_eq!(scalars.literal(expected).unwrap(), scalar, "{expected} in {domain}");
    }
}

#[test]
fn unit_ignores_a_literal_and_bool_tests_it_for_zero() {
    check("unit", &[("2", "()"), ("[a]", "()"), ("[1/sqrt(2)]", "()")]);
    check(
        "bool",
        &[("0", "0"), ("1e-4000", "1"), ("[true]", "1"), ("[false]", "0"), ("[pi]", "1")],
    );
}

#[test]
fn amplitudes_are_exact_or_refused() {
    let omega = "[sqrt(2)/2+sqrt(2)*i/2]";
    check(
        "quantum",
        &[
            ("[1/sqrt(2)]", "[sqrt(2)/2]"),
            ("[exp(i*pi/4)]", omega),
            ("[sqrt(i)]", omega),
            ("[(-1)^(1/4)]", omega),
        ],
    );
    check(
        "quantum",
        &[
            ("[exp(i*pi)]", "-1"),
            ("[exp(-i*pi/2)]", "[-i]"),
            ("[exp(i*pi/4)^(8*10^20)]", "1"),
            ("[exp(0)]", "1"),
        ],
    );
    check(
        "quantum",
        &[
            ("[cos(pi/3)]", "1/2"),
            ("[sin(-3*pi/4)]", "[-sqrt(2)/2]"),
            ("[tan(pi/4)]", "1"),
            ("[sin(7*pi/6)]", "-1/2"),
        ],
    );
    check(
        "quantum",
        &[
            ("[1/(1+sqrt(2))]", "[-1+sqrt(2)]"),
            ("[sqrt(3-2*sqrt(2))]", "[-1+sqrt(2)]"),
            ("[sqrt(-8)]", "[2*sqrt(2)*i]"),
        ],
    );
    check(
        "quantum",
        &[
            ("[8^(2/3)]", "4"),
            ("[abs(1+i)]", "[sqrt(2)]"),
            ("[0.1-0.5i]", "[1/10-i/2]"),
            ("[sqrt(-5-12i)]", "[2-3*i]"),
        ],
    );
    let quantum = Domain::from_str("quantum").unwrap();
    for outside in [
        "[sqrt(3)]",
        "[pi]",
        "[1+pi]",
        "[exp(1)]",
        "[exp(i*pi/8)]",
        "[exp(i*pi/3)]",
        "[2^(1/4)]",
        "[2^i]",
        "[inf]",
        "[ln(2)]",
    ] {
        assert!(
            quantum.literal(outside).unwrap_err().message.ends_with("not a scalar of `quantum`"),
            "{outside}"
        );
    }
    assert!(quantum.literal("[(1+sqrt(2))^(10^9)]").unwrap_err().is_limit());
    assert_eq!(quantum.literal("[1/(sqrt(8)-2*sqrt(2))]").unwrap_err().message, "division by zero");
}

#[test]
fn exact_domains_compute_without_rounding() {
    check("nat", &[("007", "7"), ("1e3", "1000"), ("2.50e1", "25"), ("6/3", "2"), ("-0", "0")]);
    check("nat", &[("0e99999999999999999999", "0"), ("[2^64]", "18446744073709551616")]);
    check("int", &[("−2", "-2"), ("[-2^2]", "-4"), ("[2^3^2]", "512"), ("[1-2-3]", "-4")]);
    check("int", &[("[(-1)^(10^30+1)]", "-1"), ("[0^0]", "1"), ("[i*i]", "-1"), ("[2*-3]", "-6")]);
    check("rational", &[("0.1", "1/10"), ("-2/4", "-1/2"), ("1e−3", "1/1000"), ("1.5/2", "3/4")]);
    check(
        "rational",
        &[("[2^-2]", "1/4"), ("[1/2^2]", "1/4"), ("[8/4/2]", "1"), ("[2^-1*4]", "2")],
    );
    check("mod 7", &[("-1", "6"), ("1/2", "4"), ("[10^30]", "1"), ("0.5", "4"), ("-14", "0")]);
    check("mod 9223372036854775783", &[("1/2", "4611686018427387892")]);
}

// The expected digits are those of mpmath at 50 places, on the nearest double to each operand.
#[test]
fn functions_keep_their_digits() {
    check("real", &[("[cos(1.3)]", "0.26749882862458735"), ("[sin(1e22)]", "-0.8522008497671888")]);
    check(
        "real",
        &[("[ln(1+1e-20)]", "1e-20"), ("[log2(1024)]", "10"), ("[log10(1e-400)]", "-400")],
    );
    check("real", &[("[4*atan(1)]", "3.141592653589793"), ("[acos(-1)]", "3.141592653589793")]);
    check("real", &[("[tan(1)]", "1.5574077246549023"), ("[exp(1)]", "2.718281828459045")]);
    check("complex", &[("[sqrt(-4+1e-30i)]", "[2.5e-31+2i]"), ("[sqrt(-5-12i)]", "[2-3i]")]);
    check("complex", &[("[ln(-1e500)]", "[1151.2925464970228+3.141592653589793i]")]);
}

/// C libraries round this one way or the other, by the processor.
#[test]
fn a_constant_has_the_bits_that_libm_gives() {
    check("real", &[("[cos(1.31)]", "0.2578500325326696")]);
}

#[test]
fn large_powers_are_rounded_or_reduced() {
    check("prob", &[("[0.99^100000]", "3.30719463674615e-437")]);
    check("real", &[("[(1+1e-9)^1000000000]", "2.7182818270999043"), ("1e-200000", "0")]);
    check("mod 1000003", &[("[3^1000002]", "1"), ("[2^-1000002]", "1")]);
}

#[test]
fn functions_are_exact_where_they_can_be() {
    check("rational", &[("[sqrt(9/4)]", "3/2"), ("[8^(2/3)]", "4"), ("[4^-0.5]", "1/2")]);
    check("rational", &[("[exp(0)+cos(0)+sin(0)+log(1)]", "2"), ("[sqrt(0)]", "0")]);
    check("rational", &[("[(1+i)*(1-i)]", "2"), ("[sqrt(-4)/i]", "2"), ("[(1/32)^0.2]", "1/2")]);
}

#[test]
fn doubles_read_back() {
    check("real", &[("0.1", "0.1"), ("3.0", "3"), ("-0.0", "0"), ("[0.1+0.2]", "0.3")]);
    check("real", &[("1e16", "1e16"), ("1e15", "1000000000000000"), ("0.000001", "1e-6")]);
    check("real", &[("5e-324", "5e-324"), ("-1e-400", "0"), ("[1e400/1e399]", "10")]);
    check("real", &[("9007199254740993", "9007199254740992"), ("1/3", "0.3333333333333333")]);
    check("real", &[("[inf]", "[inf]"), ("[-inf]", "[-inf]"), ("[inf-inf]", "[nan]")]);
    check("real", &[("[0*inf]", "[nan]"), ("[log(0)]", "[-inf]"), ("[exp(-inf)]", "0")]);
    check("real", &[("[1/sqrt(2)]", "0.7071067811865475"), ("[pi]", "3.141592653589793")]);
    check("real", &[("[cos(pi)]", "-1"), ("[exp(1)]", "2.718281828459045"), ("[1/inf]", "0")]);
    check("real", &[("[(-pi)^2]", "9.869604401089358"), ("[2^0.5]", "1.4142135623730951")]);
    check("tropical", &[("[inf]", "[inf]"), ("[-log(0.5)]", "0.6931471805599453")]);
}

#[test]
fn complex_numbers_read_back() {
    check("complex", &[("[i]", "[1i]"), ("[-i]", "[-1i]"), ("[0.5+0.5i]", "[0.5+0.5i]")]);
    check("complex", &[("[1/(1+i)]", "[0.5-0.5i]"), ("[sqrt(-1)]", "[1i]"), ("[i^2]", "-1")]);
    check("complex", &[("[1e300+1e-300i]", "[1e300+1e-300i]"), ("[inf*i]", "[inf*i]")]);
    check("complex", &[("[nan-inf*i]", "[nan-inf*i]"), ("[1+nan*i]", "[1+nan*i]")]);
    check("complex", &[("[exp(i*pi)]", "[-1+1.2246467991473532e-16i]"), ("[sqrt(2i)]", "[1+1i]")]);
    check("complex", &[("[log(-1)]", "[3.141592653589793i]"), ("[(-4)^(3/2)]", "[-8i]")]);
}

#[test]
fn wide_exponents_read_back() {
    check("prob", &[("1e-4000", "1e-4000"), ("[0.5^4000]", "7.586078703467379e-1205")]);
    check("prob", &[("2.5e-999999999", "2.5e-999999999"), ("1e400", "1e400"), ("0.0", "0")]);
    check("viterbi", &[("[sqrt(1e-4000)]", "1e-2000"), ("5e-324", "5e-324"), ("1/4", "0.25")]);
    // e^-5000 is 3.36969414830891751…e-2172.
    let prob = Domain::from_str("prob").unwrap();
    let text = prob.text(&prob.literal("[exp(-5000)]").unwrap());
    assert!(text.starts_with("3.36969414830891") && text.ends_with("e-2172"), "{text}");
}

#[test]
fn named_scalars_read_back() {
    check("free", &[("[a]", "[a]"), ("[2]", "2"), ("−1/2", "-1/2"), ("[pi*(b+c)]", "[pi*(b+c)]")]);
    check("free", &[("[a + b*c + -1]", "[(a+(b*c))+-1]"), ("[((e\u{301}))]", "[é]")]);
    check(TABLE, &[("[r]", "[r]"), ("[ s ]", "[s]")]);
    check("table { elements 0 1 add 0 1/1 1 mul 0 0/0 1 }", &[("[1]", "1"), ("0", "0")]);
}

#[test]
fn the_limit_on_digits_is_exact() {
    let nat = Domain::from_str("nat").unwrap();
    assert_eq!(nat.text(&nat.literal("[9*10^99999]").unwrap()).len(), 100_000);
    let long = "1".repeat(100_001);
    let nested = format!("[{}1]", "(".repeat(1_000_000));
    for literal in
        ["[10*10^99999]", "1e100000", "1e999999999", "[9^9^9]", "[0.5^1e30]", &long, &nested]
    {
        assert!(nat.literal(literal).unwrap_err().is_limit(), "{literal:.40}");
    }
}

#[test]
fn errors() {
    let cases = [
        ("nat", "1/2"),
        ("nat", "-1"),
        ("bool", "-1"),
        ("rational", "1/0"),
        ("rational", "[0^-1]"),
        ("rational", "[sqrt(2)]"),
        ("mod 6", "1/2"),
        ("real", "[sqrt(-1)]"),
        ("real", "1e400"),
        ("real", "[2 pi]"),
        ("real", "[0,5]"),
        ("real", "[2**3]"),
        ("real", "[(1]"),
        ("real", "[]"),
        ("real", "[sqr(2)]"),
        ("real", "[sqrt 2]"),
        ("real", "[1-p]"),
        ("real", "[e^2]"),
        ("real", "[pi^(10^30)]"),
        ("prob", "[inf]"),
        ("prob", "1e-500000000000000000"),
        ("free", "[a-b]"),
        (TABLE, "[q]"),
    ];
    let entry = |(domain, literal): (&str, &str)| {
        let scalars = Domain::from_str(domain).unwrap();
        entry(&format!("{literal} in {}", scalars.name()), &scalars.literal(literal).unwrap_err())
    };
    insta::assert_snapshot!(cases.map(entry).concat());
}
