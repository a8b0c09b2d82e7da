//! `docs/limits.md` gives the figures that the code has.

use lp_base::limits;

use crate::page::Page;

#[test]
fn the_fixed_limits_are_listed_with_their_values() {
    let page = Page::read("docs/limits.md");
    for (constant, value) in [
        ("SOURCE_BYTES", limits::SOURCE_BYTES as u64),
        ("BYTECODE_BYTES", limits::BYTECODE_BYTES as u64),
        ("TABLE_COLUMNS", limits::TABLE_COLUMNS as u64),
        ("TABLE_HEADER_ROWS", limits::TABLE_HEADER_ROWS as u64),
        ("NESTING", limits::NESTING as u64),
        ("CONSTRUCTORS", limits::CONSTRUCTORS as u64),
        ("SCALAR_DIGITS", limits::SCALAR_DIGITS as u64),
        ("OUTCOMES", limits::OUTCOMES as u64),
        ("SHARED_ENTRIES", limits::SHARED_ENTRIES as u64),
        ("MEMO_ENTRIES", limits::MEMO_ENTRIES as u64),
        ("UNUSED_SHARED_ENTRIES", limits::UNUSED_SHARED_ENTRIES as u64),
        ("UNUSED_MEMO_ENTRIES", limits::UNUSED_MEMO_ENTRIES as u64),
        ("DIAGNOSIS_STEPS", limits::DIAGNOSIS_STEPS),
        ("TABLED_CALLS", limits::TABLED_CALLS),
        ("NESTED_CALLS", limits::NESTED_CALLS),
        ("QUESTION_OPERATIONS", limits::QUESTION_OPERATIONS as u64),
        ("NETWORK_ENTRIES", limits::NETWORK_ENTRIES as u64),
        ("NETWORK_DIGITS", limits::NETWORK_DIGITS as u64),
        ("TYPES", limits::TYPES as u64),
        ("PRINTED_NODES", limits::PRINTED_NODES),
        ("PRINTED_ATOMS", limits::PRINTED_ATOMS),
        ("WIDE_EXPONENT", limits::WIDE_EXPONENT as u64),
    ] {
        let row = page.prose.iter().find_map(|row| row.split_once(&format!(" | `{constant}`")));
        let figure = row.and_then(|(before, _)| before.rsplit("| ").next()).expect(constant);
        assert_eq!(number(figure), value, "{constant}");
    }
}

/// Reads `10,000`, `2^31` or `64 MiB`.
fn number(figure: &str) -> u64 {
    match (figure.split_once('^'), figure.split_once(' ')) {
        (Some((base, exponent)), _) => number(base).pow(number(exponent) as u32),
        (_, Some((count, "MiB"))) => number(count) << 20,
        (_, Some((count, "GiB"))) => number(count) << 30,
        _ => figure.replace(',', "").parse().expect(figure),
    }
}
