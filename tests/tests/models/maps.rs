//! Maps, as dictionaries and as arrays.

use crate::{check, refuses};

#[test]
fn a_map_is_made_and_read() {
    check(
        "rational",
        &[
            ("([\"b\": 1, \"a\": 2,], [:])", "<[\"a\": 2, \"b\": 1], [:]>"),
            (
                "(fromPairs [(1, 'a'), (0, 'b'), (1, 'c')], array \"xy\")",
                "<[0: 'b', 1: 'c'], [0: 'x', 1: 'y']>",
            ),
            (
                "let m = tabulate (\\k. k / 2) [3, 1] in (keys m, values m, pairs m, size m)",
                "<[1, 3], [1/2, 3/2], [<1, 1/2>, <3, 3/2>], 2>",
            ),
            (
                "(lookup 1 [1: 'a'], lookup 2 [1: 'a'], mapValues not [1: True])",
                "<Some('a'), None, [1: False]>",
            ),
            ("groupBy (\\n. n % 2) [3, 2, 1, 4]", "[0: [2, 4], 1: [3, 1]]"),
            ("array [array [1, 2], array [3, 4]] ! 1 ! 0 ^ 2", "9"),
            ("([1: \\n. n + 1] ! 1) 2", "3"),
        ],
    );
}

#[test]
fn insert_and_remove_keep_the_order_at_every_place() {
    let agree = "all (\\k. insert k 9 m == fromPairs (append (pairs m) [(k, 9)]) \
        and remove k m == fromPairs (filter (\\(j, _). j != k) (pairs m))) [0..6]";
    // Weights lie unboxed, in one word or two, and other values do not.
    for (domain, value) in [("real", "1"), ("real", "0.5"), ("prob", "0.5"), ("rational", "1e40")] {
        check(domain, &[(&format!("let m = [1: {value}, 3: 2, 5: 3] in {agree}"), "True")]);
    }
    check("prob", &[("remove 1 [1: 0.5] == [:]", "True")]);
}

#[test]
fn maps_are_plain_values_in_the_order_of_their_entries() {
    check(
        "rational",
        &[
            (
                "sort [[2: 0], [1: 5, 2: 0], [:], [1: 5], [1: 4, 3: 0]]",
                "[[:], [1: 4, 3: 0], [1: 5], [1: 5, 2: 0], [2: 0]]",
            ),
            (
                "do { k <- uniform [1, 2]; return (insert k 0.5 [1: 0.5, 2: 0.5]) }",
                "{[1: 1/2, 2: 1/2]: 1}",
            ),
            (
                "def rec f m = if size m == 0 then return 0 else f (remove 1 m)\ndef main = f [1: 'a']",
                "{0: 1}",
            ),
        ],
    );
}

#[test]
fn a_misuse_of_a_map_is_named() {
    refuses(
        "rational",
        &[
            ("[\"a\": 1] ! \"b\"", "no key `\"b\"`"),
            ("array [1, 2] ! -1", "no key `-1`"),
            ("[1: 'a', 2 - 1: 'b']", "`1` is in this map twice"),
            ("[0.5 * None: 1]", "a key must be a plain value"),
            ("[not: 1]", "needs plain values"),
            ("return [1: not]", "needs plain values"),
            ("return [1: 0.5 * None]", "must be a plain value"),
            ("0.5 * [1: 0.5]", "cannot scale"),
            ("0.5 * Some [1: 0.5]", "holds no weight"),
            ("Some [1: 0.5] || Some [1: 0.5]", "holds no weight"),
        ],
    );
}
